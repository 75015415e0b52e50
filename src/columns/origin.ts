// What a main view keeps of its plan, for the queries that go to its table.

import type { SQL } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import type { RelationPlan, ValueSource, ViewPlan } from '../plan/model.js';
import { camelCase } from '../text.js';

/** Where a column is in the document, and how it is read and written. */
export interface Property extends Omit<ValueSource, 'kind' | 'level' | 'steps'> {
  readonly path: readonly string[];
  /** It is in a unique index, and so can be the target of an upsert. */
  readonly isUnique?: boolean;
}

/** An object whose properties have columns, or an array that has a view. */
export interface Container {
  readonly path: readonly string[];
  readonly holds: 'object' | 'array';
}

type Properties = Readonly<Record<string, Property>>;
type Containers = Readonly<Record<string, Container>>;
type Nested = readonly (Property | Container)[];

export interface Origin<
  TProperties = Properties,
  TContainers = Containers,
  TNested = Nested,
  TDocument = unknown,
> {
  /** The table's `json` or `jsonb` column. */
  readonly column: PgColumn;
  /** Its name in Postgres, where Drizzle 0.45's `casing` gives it another than the column knows. */
  readonly columnName?: string;
  /** Flat: text and the table's columns, with no parameter. */
  readonly where?: SQL;
  /** By their keys in the view. */
  readonly properties: TProperties;
  /** By their keys in `patch`. */
  readonly containers?: TContainers;
  /** The typed properties of the arrays' elements, and the arrays inside those. A path has no positions. */
  readonly nested?: TNested;
  /** Only its type counts. */
  readonly document?: TDocument;
}

/** Registered, since loaders can give two files separate copies of this package. */
export const originKey = Symbol.for('drizzle-jsonalchemy.origin');

/**
 * Tells a view where its columns come from, for `fieldsOf`, `filterOf` and `patch`.
 *
 * Like the rest of Drizzle's `_`, what it adds there is only a type. That has no name, which an app's
 * declaration files would have to import.
 */
export function withFields<
  TView extends object,
  const TProperties extends Properties,
  const TContainers extends Containers = Record<never, never>,
  const TNested extends Nested = [],
  TDocument = unknown,
>(
  view: TView,
  origin: Origin<TProperties, TContainers, TNested, TDocument>,
): TView & {
  readonly _: {
    readonly properties: TProperties;
    readonly containers: TContainers;
    readonly nested: TNested;
    readonly document: TDocument;
  };
} {
  return Object.defineProperty(view, originKey, { value: origin }) as never;
}

/** Without the members that say nothing, as generated code shows them. */
function stated(property: Property): Property {
  const members = Object.entries(property).filter(
    ([name, it]) => it !== undefined && it !== false && !(name === 'version' && it === 1),
  );
  return Object.fromEntries(members) as unknown as Property;
}

export function propertiesOf({ columns, indexes = [] }: RelationPlan): Record<string, Property> {
  return Object.fromEntries(
    columns.flatMap(({ key, name: column, source }) => {
      if (source.kind !== 'value') return [];
      const { kind: _kind, level: _level, steps, ...reading } = source;
      const isUnique = indexes.some((it) => it.isUnique && it.on.includes(column));
      return [[key, stated({ path: steps, ...reading, isUnique })]];
    }),
  );
}

/** Each has the key that a column would have, or its exact path where that is taken or shared. */
export function containersOf({ relations, document }: ViewPlan): Record<string, Container> {
  const [main, ...others] = relations as [RelationPlan, ...RelationPlan[]];
  const arrays = others.flatMap(({ arrays }) => (arrays.length === 1 ? arrays : []));
  const leaves = [...Object.values(propertiesOf(main)).map(({ path }) => path), ...arrays];
  const objects = new Map(
    leaves.flatMap((path) =>
      path.slice(1).map((_, at) => [JSON.stringify(path.slice(0, at + 1)), path.slice(0, at + 1)]),
    ) as [string, string[]][],
  );
  const all = [
    ...[...objects.values()].map((path) => ({ path, holds: 'object' as const })),
    ...arrays.map((path) => ({ path, holds: 'array' as const })),
  ];
  const exactOf = ({ path }: Container): string =>
    path.length > 0 ? path.join('.') : document.name;
  const keyed = new Map<string, Container>();
  const taken = new Set(['', '__proto__', ...main.columns.map(({ key }) => key)]);
  let waiting: Container[] = all;
  for (const keyOf of [(it: Container): string => camelCase(exactOf(it)), exactOf]) {
    const claims = waiting.map(keyOf);
    const isFree = (key: string): boolean =>
      !taken.has(key) && !keyed.has(key) && claims.indexOf(key) === claims.lastIndexOf(key);
    waiting = waiting.filter((it) => !(isFree(keyOf(it)) && keyed.set(keyOf(it), it)));
  }
  return Object.fromEntries(keyed);
}

export function nestedOf({ relations }: ViewPlan): (Property | Container)[] {
  return relations.slice(1).flatMap(({ arrays, columns }) => {
    const start = arrays.flat();
    const properties = columns.flatMap(({ source }) => {
      if (source.kind !== 'value' || source.level < arrays.length || source.part) return [];
      const { steps, type, version, isList, maxBytes, writes } = source;
      const path = [...start, ...steps];
      return type ? stated({ path, type, version, isList, maxBytes, writes }) : [];
    });
    return arrays.length > 1 ? [{ path: start, holds: 'array' }, ...properties] : properties;
  });
}
