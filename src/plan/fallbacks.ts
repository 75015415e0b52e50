// Resolves and checks `from`, `default`, and the types 'object' and 'array'.

import { columnTypes } from '../column-types/index.js';
import type { ColumnOptions, OlderPathOptions } from '../config.js';
import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import type { ContainerType, Shape } from '../schema/shape.js';
import { quoted } from '../text.js';
import { isSamePath, placesOf, startsWith } from './locations.js';
import type { Fallback, OlderPath } from './model.js';
import type { Reading } from './reading.js';

interface Property {
  readonly path: readonly string[];
  readonly steps: readonly string[];
  readonly shape: Shape;
  readonly reading: Reading;
}

export function columnsError(path: readonly string[], problem: string): JsonAlchemyError {
  return new JsonAlchemyError(`\`columns\` at ${JSON.stringify(path.join('.'))}: ${problem}`, {
    code: 'invalid-definition',
  });
}

function containerTypeIn({ type }: Pick<ColumnOptions, 'type'>): ContainerType | undefined {
  return type === 'object' || type === 'array' ? type : undefined;
}

export function shapeAsTyped(
  shape: Shape,
  path: readonly string[],
  overrides: ColumnOptions,
): Shape {
  const member = containerTypeIn(overrides);
  const typed = member ? shape.as(member) : shape;
  if (typed) return typed;
  throw columnsError(
    path,
    `\`type\` is "${member}", but the schema allows no ${member} there. Add one to its union, or remove \`type\`.`,
  );
}

/** The keys of the property's parents may have dots of their own. */
function keysOf(text: string, own: readonly string[]): string[] {
  const shared =
    own.findLastIndex((_, at) => text.startsWith(`${own.slice(0, at + 1).join('.')}.`)) + 1;
  const start = own.slice(0, shared);
  return [...start, ...text.slice(shared > 0 ? start.join('.').length + 1 : 0).split('.')];
}

function stepsOf(text: string, { path, steps }: Property): string[] {
  const refuse = (problem: string): JsonAlchemyError =>
    columnsError(path, `\`from\` names ${JSON.stringify(text)}, which ${problem}`);
  const keys = keysOf(text, path);
  const array = path.slice(0, path.length - steps.length);
  if (text === path.join('.'))
    throw refuse('is the property itself. Name the path that it had before.');
  if (keys.length <= array.length || !startsWith(keys, array)) {
    const inside = [...array, keys.at(-1)].join('.');
    throw refuse(
      `is outside the element of ${JSON.stringify(array.join('.'))}. ` +
        `Paths start at the document's root, and have the array's present name, as in ${quoted(inside)}.`,
    );
  }
  if (startsWith(keys, path) || startsWith(path, keys)) {
    throw refuse(
      `${keys.length > path.length ? 'is inside' : 'holds'} the property, so old and new documents cannot be told apart. ` +
        'Give the new shape a name of its own.',
    );
  }
  if (keys.length > limits.pathDepth)
    throw refuse(`has over ${limits.pathDepth} keys. Shorten it.`);
  return keys.slice(array.length);
}

function containerTypeOf({ shape, reading }: Property): ContainerType | undefined {
  if (reading.isList || shape.kind === 'rows') return 'array';
  const { form, kinds } = shape.content;
  return shape.kind === 'object' || (form === 'whole' && kinds.join() === 'object')
    ? 'object'
    : undefined;
}

function typeOf(older: OlderPathOptions, property: Property): Omit<OlderPath, 'steps'> {
  const { path, shape, reading } = property;
  const container = containerTypeOf(property);
  const own = reading.type && columnTypes[reading.type];
  const fitting = [
    ...Object.values(columnTypes).flatMap((it) =>
      it.sqlType === own?.sqlType && !it.isInternal ? it.name : [],
    ),
    ...(container ? [container] : []),
    ...(own || shape.kind === 'object' || shape.kind === 'rows' ? [] : ['jsonb', 'array']),
  ];
  const { type } = older;
  if (type === undefined) return {};
  if (!fitting.includes(type)) {
    throw columnsError(
      path,
      `\`from\` gives ${JSON.stringify(older.path)} the type "${type}", which is of another Postgres type than the property. ` +
        `Use ${fitting.map((it) => `"${it}"`).join(' or ')}, or leave \`type\` out.`,
    );
  }
  if (type === 'object' || type === 'array') return { as: type };
  // Other readers of one Postgres type differ only in their range, and there the column's own holds.
  if (type === 'jsonb' || type === own?.name || !own?.temporal) return {};
  return { type, version: columnTypes[type].reader.version };
}

/** `inherited` are those of the property's parents in the same document or element. */
export function fallbacksOf(
  property: Property,
  overrides: ColumnOptions,
  inherited: readonly Fallback[] | undefined,
): readonly Fallback[] | undefined {
  const { path, steps } = property;
  const as = containerTypeIn(overrides);
  const value = overrides.default ?? undefined;
  if (steps.length === 0 && (overrides.from?.length || value !== undefined))
    throw columnsError(
      path,
      'it is the whole document, so it takes no `from` or `default`. Remove them.',
    );
  const from = (overrides.from ?? []).map((entry): OlderPath => {
    const older = typeof entry === 'string' ? { path: entry } : entry;
    return { steps: stepsOf(older.path, property), ...typeOf(older, property) };
  });
  const repeated = from.find(
    (it, at) => from.findIndex((other) => isSamePath(other.steps, it.steps)) < at,
  );
  if (repeated)
    throw columnsError(
      path,
      `\`from\` names ${JSON.stringify(repeated.steps.join('.'))} twice. Remove one.`,
    );
  if (!as && from.length === 0 && value === undefined) return inherited;
  const own = {
    depth: steps.length,
    ...(as && { as }),
    ...(from.length > 0 && { from }),
    ...(value !== undefined && { default: JSON.stringify(value) }),
  };
  const fallbacks = [...(inherited ?? []), own];
  if (placesOf({ steps, fallbacks }).length <= limits.placesOfColumn) return fallbacks;
  throw columnsError(
    path,
    `with the older paths of its parents, it would be looked for in over ${limits.placesOfColumn} places. ` +
      'Backfill the oldest, and remove them from `from`.',
  );
}
