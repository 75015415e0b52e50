// Patterns and changes as plain data, with what they mean in plain TypeScript, and random ones.
// A missing value is `undefined`.

import { sql } from 'drizzle-orm';
import fc from 'fast-check';
import * as query from '../../src/query/index.js';

const isObject = (it) => typeof it === 'object' && it !== null && !Array.isArray(it);
const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);
const memberOf = (it, key) => (isObject(it) ? own(it, key) : undefined);
const isMissing = (it) => it === undefined || it === null;

function isSame(left, right) {
  if (typeof left !== 'object' || typeof right !== 'object' || !left || !right)
    return left === right;
  const keys = Object.keys(left);
  return (
    Array.isArray(left) === Array.isArray(right) &&
    keys.length === Object.keys(right).length &&
    keys.every((key) => isSame(left[key], own(right, key)))
  );
}

/** The stored strings that are times, with their instants. */
const times = new Map([
  ['2020-01-01T00:00:00.000Z', '2020-01-01'],
  ['2020-01-01T05:30:00+05:30', '2020-01-01'],
  ['2020-01-01', '2020-01-01'],
  ['2019-12-31 23:00', '2019-12-31T23:00Z'],
  ['2020-02-29T00:00:00Z', '2020-02-29'],
]);
const instantOf = (it) => (times.has(it) ? Date.parse(times.get(it)) : undefined);
const bigintOf = (it) =>
  typeof it === 'number' || (typeof it === 'string' && /^-?\d+$/.test(it)) ? Number(it) : undefined;

/** Below 0, 0 or above 0, or NaN where the two cannot be compared. */
function compare(stored, operand) {
  if (operand instanceof Date) return instantOf(stored) - operand.getTime();
  if (typeof operand === 'bigint') return bigintOf(stored) - Number(operand);
  if (typeof stored !== typeof operand) return Number.NaN;
  if (typeof stored !== 'string') return stored - operand;
  return Buffer.compare(Buffer.from(stored), Buffer.from(operand));
}

function isLike(stored, pattern, flags) {
  const source = pattern.replace(/\\(.)|./gsu, (it, escaped) =>
    it === '%' ? '.*' : it === '_' ? '.' : `\\u{${(escaped ?? it).codePointAt(0).toString(16)}}`,
  );
  return typeof stored === 'string' && new RegExp(`^${source}$`, `su${flags}`).test(stored);
}

export function isMatch(stored, [kind, first, second]) {
  const membersFor = (only) =>
    Array.isArray(stored) ? stored : isObject(stored) && !only ? Object.values(stored) : undefined;
  switch (kind) {
    case 'value':
      if (first instanceof Date || typeof first === 'bigint') return compare(stored, first) === 0;
      return isSame(stored ?? null, first);
    case 'object':
      return isObject(stored) && first.every(([key, it]) => isMatch(own(stored, key), it));
    case '!=':
      return !isMatch(stored, first);
    case 'in':
      return first.some((it) => isMatch(stored, it));
    case 'like':
    case 'ilike':
      return isLike(stored, first, kind === 'ilike' ? 'i' : '');
    case 'some':
    case 'every':
      return membersFor(second)?.[kind]((it) => isMatch(it, first)) ?? false;
    default: {
      const order = compare(stored, first);
      return { '<': order < 0, '<=': order <= 0, '>': order > 0, '>=': order >= 0 }[kind];
    }
  }
}

/** Gives each value as it is, or with `values` as a placeholder whose value it notes there. */
export function operands(values) {
  return (value) => {
    if (!values) return value;
    const name = `p${Object.keys(values).length}`;
    values[name] = value;
    return sql.placeholder(name);
  };
}

export function patternOf([kind, first, second], give) {
  const inner = (it) => patternOf(it, give);
  if (kind === 'value') return give(first);
  if (kind === 'object') return Object.fromEntries(first.map(([key, it]) => [key, inner(it)]));
  if (kind === 'some' || kind === 'every')
    return (kind === 'some' ? query.some : query.every)(inner(first), second);
  if (kind === '!=') return query.is(kind, inner(first));
  if (kind !== 'in') return query.is(kind, give(first));
  const isPlain = first.every(([it]) => it === 'value');
  return query.is(kind, isPlain ? give(first.map(([, it]) => it)) : first.map(inner));
}

/** The value after the change. Each path that the statement may fail for is added to `faults`. */
export function changed(stored, [kind, first, second], path, faults) {
  const expecting = (isRight, empty) => {
    if (!isMissing(stored) && !isRight) faults.push(path);
    return isRight ? stored : empty;
  };
  const array = () => expecting(Array.isArray(stored), []);
  const kept = (items) => items.filter((it) => it !== undefined);
  switch (kind) {
    case 'set':
      return first;
    case 'remove':
      return undefined;
    case 'setIfMissing':
      return stored ?? first;
    case 'increment':
      return expecting(typeof stored === 'number', 0) + first;
    case 'append':
      return [...array(), ...first];
    case 'addMissing': {
      const items = [...array()];
      for (const item of first) if (!items.some((it) => isSame(it, item))) items.push(item);
      return items;
    }
    case 'merge': {
      const members = new Map(Object.entries(expecting(isObject(stored), {})));
      for (const [key, it] of first)
        members.set(key, changed(members.get(key), it, `${path}/${key}`, faults));
      return Object.fromEntries([...members].filter(([, it]) => it !== undefined));
    }
    case 'updateAt': {
      const items = array();
      if (items.at(first) === undefined) return void faults.push(path);
      return kept(items.with(first, changed(items.at(first), second, `${path}[${first}]`, faults)));
    }
    default: {
      if (isMissing(stored)) return stored;
      const change = kind === 'removeWhere' ? ['remove'] : second;
      return kept(
        array().map((it) => (isMatch(it, first) ? changed(it, change, `${path}[]`, faults) : it)),
      );
    }
  }
}

export function changeOf([kind, first, second], give) {
  const membersOf = (it) =>
    Object.fromEntries(it.map(([key, each]) => [key, changeOf(each, give)]));
  const ofElement = () => (second[0] === 'merge' ? membersOf(second[1]) : changeOf(second, give));
  return {
    set: () => give(first),
    remove: query.remove,
    setIfMissing: () => query.setIfMissing(give(first)),
    increment: () => query.increment(give(first)),
    append: () => query.append(...first.map(give)),
    addMissing: () => query.addMissing(...first.map(give)),
    merge: () => query.merge(membersOf(first)),
    updateAt: () => query.updateAt(give(first), ofElement()),
    updateWhere: () => query.updateWhere(patternOf(first, give), ofElement()),
    removeWhere: () => query.removeWhere(patternOf(first, give)),
  }[kind]();
}

export const keys = fc.oneof(
  { arbitrary: fc.constantFrom('a', 'b'), weight: 3 },
  fc.constantFrom(
    '0',
    '',
    '__proto__',
    'operator',
    `it's "$1" \\`,
    '.**{1} ? (@)',
    '{a,b}\n',
    '😀',
  ),
);
const strings = fc.oneof(
  fc.constantFrom('a', 'A', 'ab', '1', '', 'true', 'null', '%', 'a_', '\\', 'a\nb', '\uffff', '😀'),
  fc.constantFrom(`") || true || ("'; --`, '2023-02-30', 'now', ...times.keys()),
);
const numbers = fc.constantFrom(0, 1, 1, 2, -1, 1.5, 1e21);
const scalars = fc.oneof(numbers, strings, fc.constantFrom(null, true, false));
const entriesOf = (values) =>
  fc.uniqueArray(fc.tuple(keys, values), { maxLength: 3, selector: ([key]) => key });
const some = (values) => fc.array(values, { maxLength: 3 });

const jsonAt = fc.memo((depth) =>
  depth <= 1
    ? scalars
    : fc.oneof(scalars, some(jsonAt()), entriesOf(jsonAt()).map(Object.fromEntries)),
);
export const documents = fc.oneof(
  { arbitrary: entriesOf(jsonAt(3)).map(Object.fromEntries), weight: 8 },
  { arbitrary: some(jsonAt(3)), weight: 2 },
  fc.oneof(scalars, fc.constant(undefined)),
);

const dates = fc.constantFrom('2020-01-01', '2020-02-01').map((it) => new Date(it));
const bigints = fc.constantFrom(1n, 2n);
const tagged = (kind, ...parts) => fc.tuple(fc.constant(kind), ...parts);
const oneOf = (...kinds) => fc.constantFrom(...kinds);
const valuePatterns = tagged('value', fc.oneof(scalars, scalars, some(jsonAt(2)), dates, bigints));
const leafPatterns = fc.oneof(
  valuePatterns,
  fc.tuple(oneOf('<', '<=', '>', '>='), fc.oneof(numbers, strings, dates, bigints, fc.boolean())),
  fc.tuple(
    oneOf('like', 'ilike'),
    oneOf('%', 'a%', '_', 'A_', '\\%', 'a\\_', '\\', '%\\\\', '%"%', '.*'),
  ),
  tagged('in', some(valuePatterns)),
);

/** Mostly in the shape of `sample`, since a pattern that is all chance would seldom match. */
export function patternsFor(sample, depth = 3) {
  if (depth === 0) return leafPatterns;
  const inner = (it) => patternsFor(it, depth - 1);
  const members = typeof sample === 'object' && sample ? Object.values(sample) : [];
  const member = fc.constantFrom(...(members.length > 0 ? members : [undefined])).chain(inner);
  const ownKeys =
    isObject(sample) && members.length > 0 ? fc.constantFrom(...Object.keys(sample)) : keys;
  const objects = fc
    .uniqueArray(fc.oneof(ownKeys, ownKeys, ownKeys, keys), { maxLength: 2, size: 'max' })
    .chain((chosen) =>
      tagged('object', fc.tuple(...chosen.map((key) => tagged(key, inner(memberOf(sample, key)))))),
    );
  const later = fc.constant(sample).chain(inner);
  return fc.oneof(
    { arbitrary: objects, weight: isObject(sample) ? 12 : 1 },
    {
      arbitrary: fc.tuple(
        oneOf('some', 'some', 'every'),
        member,
        oneOf(undefined, undefined, 'array'),
      ),
      weight: members.length > 0 ? 6 : 1,
    },
    { arbitrary: fc.constant(['value', sample ?? null]), weight: isObject(sample) ? 0 : 5 },
    { arbitrary: leafPatterns, weight: members.length > 0 ? 1 : 5 },
    tagged('!=', later),
    tagged('in', some(later)),
  );
}

/** Mostly those that fit `sample`. An element takes no plain object as its value. */
export function changesFor(sample, depth = 3, isElement = false) {
  const values = isElement ? fc.oneof(scalars, some(scalars)) : jsonAt(2);
  const items = some(
    Array.isArray(sample) && sample.length > 0 ? fc.oneof(jsonAt(2), oneOf(...sample)) : jsonAt(2),
  );
  const weightIf = (fits) => (fits ? 24 : isMissing(sample) ? 4 : 1);
  const simple = [
    {
      arbitrary: fc.oneof(tagged('set', values), tagged('setIfMissing', values), tagged('remove')),
      weight: 8,
    },
    {
      arbitrary: tagged('increment', oneOf(1, -2, 0.25)),
      weight: weightIf(typeof sample === 'number'),
    },
    {
      arbitrary: fc.tuple(oneOf('append', 'addMissing'), items),
      weight: Math.min(weightIf(Array.isArray(sample)), 12),
    },
  ];
  if (depth === 0) return fc.oneof(...simple);
  const ownKeys = isObject(sample) ? Object.keys(sample).map((it) => fc.constant(it)) : [];
  const merges = fc
    .uniqueArray(fc.oneof(keys, ...ownKeys), { maxLength: 3 })
    .chain((chosen) =>
      tagged(
        'merge',
        fc.tuple(...chosen.map((key) => tagged(key, changesFor(memberOf(sample, key), depth - 1)))),
      ),
    );
  const ofElements = oneOf(
    ...(Array.isArray(sample) && sample.length > 0 ? sample : [undefined]),
  ).chain((it) =>
    fc.oneof(
      tagged('updateWhere', patternsFor(it, 2), changesFor(it, depth - 1, true)),
      tagged('removeWhere', patternsFor(it, 2)),
      tagged('updateAt', oneOf(0, 0, 1, -1, -2), changesFor(it, depth - 1, true)),
    ),
  );
  return fc.oneof(
    ...simple,
    { arbitrary: merges, weight: weightIf(isObject(sample)) * (isObject(sample) ? 2 : 1) },
    { arbitrary: ofElements, weight: weightIf(Array.isArray(sample)) },
  );
}
