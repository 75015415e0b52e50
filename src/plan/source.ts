// Fits a schema to one view: to the rows that its filter lets through, and the paths that it uses.

import type { JsonViewOptions } from '../config.js';
import { findPins } from '../filter/pins.js';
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

type Context = Pick<ViewPlan, 'document' | 'filter'>;

const unquote = (constant: string): string =>
  constant.replace(/^['(]|[')]$/g, '').replaceAll("''", "'");

function pinsOf({ document, filter }: Context): Pin[] {
  const pins = filter ? findPins(filter.tree) : [];
  const inDocument = pins
    .filter(({ column, path }) => path && column.name === document.name)
    .map(({ keys, value }) => ({
      steps: keys.map((it) => unquote(it.replace(/^E/, ''))),
      text: unquote(value),
    }));
  const inTable = pins.flatMap(({ column, path, value }) => {
    const names = path ? [] : [...new Set([column.name, column.key])];
    return names.map((name) => ({ steps: [name], text: unquote(value), isByName: true }));
  });
  return [...inDocument, ...inTable];
}

export function fitSchema(
  loaded: LoadedSchema,
  context: Context,
  options: JsonViewOptions,
  selection: Selection,
): ViewSchema {
  const { narrow: isNarrowed = !loaded.isPlain, pick, omit } = options;
  const pins = isNarrowed ? pinsOf(context) : [];
  const whole = pins.reduce(narrow, loaded.root);
  const assertSound = (root: SchemaNode): SchemaNode[] => {
    const nodes = [...reachableFrom(root)];
    for (const { fault } of nodes) if (fault) throw fault;
    return nodes;
  };
  if (!pick && !omit) assertSound(whole);
  const shape = shapeOfDocument(whole, options.unwrap, !!options.enforce);
  const start = shape.kind === 'object' ? [] : [context.document.name];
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
