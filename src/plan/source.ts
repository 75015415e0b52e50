// Fits a schema to one view: to the rows that its filter lets through, and the paths that it uses.

import type { JsonViewOptions } from '../config.js';
import { limits } from '../limits.js';
import type { LoadedSchema } from '../schema/load.js';
import { isRuledOut, narrow, type Pin } from '../schema/narrow.js';
import { reachableFrom, type SchemaNode } from '../schema/node.js';
import { prune } from '../schema/prune.js';
import { type Shape, shapeOfDocument } from '../schema/shape.js';
import type { ViewPlan } from './model.js';
import type { Selection } from './selection.js';

export interface ViewSchema {
  readonly shape: Shape;
  /** What types and validators are made from. */
  readonly schema: SchemaNode;
  readonly notices: readonly string[];
}

type Around = Pick<ViewPlan, 'document' | 'filter'>;

const unquote = (constant: string): string =>
  constant.replace(/^['(]|[')]$/g, '').replaceAll("''", "'");

function pinsOf({ document, filter }: Around): Pin[] {
  const inDocument = (filter?.pinnedPaths ?? [])
    .filter(({ column }) => column === document.name)
    .map(({ path, value }) => ({
      steps: (path.match(/'(?:[^']|'')*'/g) ?? []).map(unquote),
      text: unquote(value),
    }));
  const inTable = (filter?.pinned ?? []).flatMap(({ column, value }) => {
    const names = new Set([
      column,
      filter?.columns.find(({ name }) => name === column)?.key ?? column,
    ]);
    return [...names].map((name) => ({ steps: [name], text: unquote(value), isByName: true }));
  });
  return [...inDocument, ...inTable];
}

export function fitSchema(
  loaded: LoadedSchema,
  around: Around,
  options: JsonViewOptions,
  selection: Selection,
): ViewSchema {
  const { narrow: isNarrowed = !loaded.isPlain, pick, omit } = options;
  const pins = isNarrowed ? pinsOf(around) : [];
  const whole = pins.reduce(narrow, loaded.root);
  const assertSound = (root: SchemaNode): SchemaNode[] => {
    const nodes = [...reachableFrom(root)];
    for (const { fault } of nodes) if (fault) throw fault;
    return nodes;
  };
  if (!pick && !omit) assertSound(whole);
  const shape = shapeOfDocument(whole);
  const start = shape.kind === 'object' ? [] : [around.document.name];
  const used = prune(whole, start, (path) => selection.useOf(path));
  const notices = [
    ...(loaded.notices ?? []),
    ...pins
      .filter((it) => isRuledOut(loaded.root, it))
      .map(
        ({ steps, text }) =>
          `\`where\` holds ${JSON.stringify(steps.join('.'))} to ${JSON.stringify(text)}, which is none of its values in the schema.`,
      ),
    ...new Set(assertSound(used).flatMap((it) => it.notices ?? [])),
  ];
  return { shape, schema: reachableFrom(whole).size > limits.wholeSchema ? used : whole, notices };
}
