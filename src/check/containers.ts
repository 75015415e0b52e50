// The objects and arrays that a view reads through. Where one is of another kind, all inside it is NULL.

import { arraysOf, isSameArrays, parentAt, readsAsObject } from '../plan/locations.js';
import type { Location, RelationPlan, ViewPlan } from '../plan/model.js';
import type { Json } from '../schema/json.js';
import { parseSchema } from '../schema/parse.js';
import type { ContainerType } from '../schema/shape.js';
import { Summarizer } from '../schema/summarize.js';
import { locate } from '../sql/locations.js';
import { rootAt } from '../sql/select.js';

export interface Container extends Location {
  readonly holds: ContainerType;
  /** The other JSON types that the schema says it may have. */
  readonly mayBe: readonly string[];
}

/** Only a whole document keeps its columns where the schema lets it be something else. */
export function typesOfDocument(schema: Json): string[] {
  // Without a keyword that it knows, the parser would take it for no schema.
  const root = parseSchema({
    url: 'inline://schema/',
    label: 'the stored schema',
    content: { allOf: [], ...(schema as object) },
  });
  const { kinds = [] } = new Summarizer().summarize(root);
  return [...kinds].map((it) => (it === 'integer' || it === 'fraction' ? 'number' : it));
}

/** Those in one row of a relation. */
export function containersIn(
  { relations }: ViewPlan,
  { arrays, columns, member }: RelationPlan,
  documentTypes: readonly string[],
): Container[] {
  const isInner = (it: RelationPlan): boolean =>
    !member && it.arrays.length > 0 && isSameArrays(it.arrays.slice(0, -1), arrays);
  const inner = relations.filter(isInner).flatMap((it) => arraysOf(it).slice(-1));
  const values = columns.flatMap(({ source }) =>
    source.kind === 'value' && source.level === arrays.length ? source : [],
  );
  const objects = [...values, ...inner].flatMap((it) =>
    it.steps.map((_, depth) => parentAt(it, depth)),
  );
  const containerOf = (location: Location, holds: ContainerType): [string, Container] => {
    const mayBe = arrays.length + location.steps.length === 0 ? documentTypes : [];
    return [JSON.stringify(location.steps), { ...location, holds, mayBe }];
  };
  const all = [
    ...objects.map((it) => containerOf(it, 'object')),
    ...inner.map((it) => containerOf(it, 'array')),
  ];
  return [...new Map(all).values()];
}

/** A condition in the scope of the relation's rows. */
export function isOfWrongKind(plan: ViewPlan, level: number, container: Container): string {
  const { jsonb } = locate(rootAt(plan, level), container);
  const allowed = new Set(['null', container.holds, ...container.mayBe]);
  const isOther = `jsonb_typeof(${jsonb}) NOT IN (${[...allowed].map((it) => `'${it}'`).join(', ')})`;
  return readsAsObject(container) ? `(${isOther} AND ${jsonb} <> '[]')` : isOther;
}
