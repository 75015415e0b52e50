// The keywords that test a value by itself: its type, its `enum`, and those of numbers and strings.

import { literal } from '../postgres/quote.js';
import { isRecord, type Json } from '../schema/json.js';
import { listIn } from '../schema/serialize.js';
import { countOf, isStorable } from '../text.js';
import { formatTests } from './formats.js';
import {
  addTest,
  ifType,
  isAlways,
  type JsonbType,
  mayBe,
  type Place,
  type Scope,
} from './model.js';
import { asDouble, hasFraction, isMultiple, roundNumbers } from './numbers.js';
import { translatePattern } from './regex.js';

/** Returns the place, with the types that are left. */
export function addType(scope: Scope): Place {
  const { schema, place, compiler } = scope;
  if (schema.type === undefined) return place;
  const names = [schema.type].flat() as string[];
  const types = [...new Set(names.map((it) => (it === 'integer' ? 'number' : it)))] as JsonbType[];
  const narrowed = { ...place, types: types.filter((it) => mayBe(place, it)) };
  const { jsonb, path, isNullable } = place;
  const message = `must be ${names.join(' or ')}`;
  if (!place.types?.every((it) => types.includes(it))) {
    const list = types.map(literal).join(', ');
    const isOther = `jsonb_typeof(${jsonb}) ${types.length > 1 ? `NOT IN (${list})` : `<> ${list}`}`;
    const allowed = [...types, ...(isNullable ? ['null'] : [])];
    const is = (operator: string): string[] =>
      allowed.map((it) => `${path.text}.type() ${operator} "${it}"`);
    // A comparison with a missing value is false.
    const text = place.isPresent ? `!(${is('==').join(' || ')})` : is('!=').join(' && ');
    addTest(scope, 'type', isOther, message, { precheck: { ...path, text } });
  }
  if (names.includes('integer') && !names.includes('number') && mayBe(place, 'number')) {
    const text =
      place.isPresent && !isNullable && isAlways(narrowed, 'number')
        ? `${path.text}.floor() != ${path.text}`
        : `exists(${path.text} ? (@.floor() != @))`;
    const precheck = { ...path, text };
    addTest(scope, 'type', compiler.call(hasFraction, jsonb), message, { precheck });
  }
  return narrowed;
}

function scalarsIn(value: Json): Json[] {
  if (Array.isArray(value)) return value.flatMap(scalarsIn);
  return isRecord(value) ? scalarsIn(Object.entries(value) as Json) : [value];
}

/** SQL that holds if the value is there, and is none of these. */
export function isNoneOf({ place, compiler }: Scope, all: readonly Json[]): string {
  // No stored document has any other.
  const values = all.filter((value) =>
    scalarsIn(value).every((it) => typeof it !== 'string' || isStorable(it)),
  );
  if (values.length === 0) return `${place.jsonb} IS NOT NULL`;
  if (isAlways(place, 'string') && values.every((it) => typeof it === 'string'))
    return `${place.text} NOT IN (${values.map(literal).join(', ')})`;
  const isOther = `NOT IN (${values.map((it) => literal(JSON.stringify(it))).join(', ')})`;
  if (!scalarsIn(values).some((it) => typeof it === 'number')) return `${place.jsonb} ${isOther}`;
  return `${place.jsonb} ${isOther} AND ${compiler.call(roundNumbers, place.jsonb)} ${isOther}`;
}

const longestShownList = 200;

export function describeChoices(values: readonly Json[]): string {
  const list = values.map((it) => JSON.stringify(it)).join(', ');
  if (list.length > longestShownList) return 'must be one of the allowed values';
  return values.length === 1 ? `must be ${list}` : `must be one of ${list}`;
}

export function addEnum(scope: Scope): void {
  if (scope.schema.enum === undefined) return;
  const values = listIn(scope.schema, 'enum');
  addTest(scope, 'enum', isNoneOf(scope, values), describeChoices(values));
}

const bounds = [
  { keyword: 'minimum', holds: '>=', fails: '<', margin: 0 },
  { keyword: 'maximum', holds: '<=', fails: '>', margin: 0 },
  { keyword: 'exclusiveMinimum', holds: '>', fails: '<=', margin: 1 },
  { keyword: 'exclusiveMaximum', holds: '<', fails: '>=', margin: -1 },
] as const;

export function addNumberTests(scope: Scope): void {
  const { schema, place, compiler } = scope;
  if (!mayBe(place, 'number')) return;
  for (const { keyword, holds, fails, margin } of bounds) {
    const limit = schema[keyword];
    if (typeof limit !== 'number') continue;
    // A number just inside an exclusive bound may round to the bound itself.
    const widened = limit + margin * Math.max(Math.abs(limit) / 1e12, 1e-6);
    const text = `${place.path.text} ${fails} ${widened}`;
    const precheck = Number.isFinite(widened) ? { ...place.path, text } : undefined;
    const isBroken = `${compiler.call(asDouble, place.jsonb)} ${fails} ${limit}`;
    addTest(scope, keyword, isBroken, `must be ${holds} ${limit}`, { precheck });
  }
  const { multipleOf: step } = schema;
  if (typeof step !== 'number') return;
  const isBroken =
    step === 0
      ? `${place.jsonb} IS NOT NULL`
      : `NOT ${compiler.call(isMultiple, place.jsonb, String(step))}`;
  addTest(scope, 'multipleOf', ifType(place, 'number', isBroken), `must be a multiple of ${step}`);
}

/** The tests of `min<Size>` and `max<Size>`. `size` gives the SQL that measures the value. */
export function addSizeTests(
  scope: Scope,
  type: JsonbType,
  [name, ...noun]: readonly [keyword: string, singular: string, plural?: string],
  size: () => string,
): void {
  for (const [end, fails, words] of [
    ['min', '<', 'at least'],
    ['max', '>', 'at most'],
  ] as const) {
    const limit = scope.schema[end + name];
    if (typeof limit !== 'number') continue;
    const isBroken = ifType(scope.place, type, `${size()} ${fails} ${limit}`);
    addTest(scope, end + name, isBroken, `must have ${words} ${countOf(limit, ...noun)}`);
  }
}

/** SQL that holds if the text matches. */
export function matchesPattern(
  { schema, compiler }: Scope,
  keyword: string,
  pattern: string,
  text: string,
): string {
  const { regex, length } = translatePattern(pattern, (problem) =>
    compiler.refuse(
      schema,
      keyword,
      `the pattern ${JSON.stringify(pattern.slice(0, 200))} ${problem}. Write it another way`,
    ),
  );
  const matches = `${text} ~ ${compiler.regex(regex)}`;
  if (!length) return matches;
  const isShortEnough = length.max === Infinity ? '' : ` AND length(${text}) <= ${length.max}`;
  return `(${matches} AND length(${text}) >= ${length.min}${isShortEnough})`;
}

export function addStringTests(scope: Scope): void {
  const { schema, place } = scope;
  if (!mayBe(place, 'string')) return;
  addSizeTests(scope, 'string', ['Length', 'character'], () => `length(${place.text})`);
  const { pattern } = schema;
  if (typeof pattern !== 'string') return;
  const isBroken = ifType(
    place,
    'string',
    `NOT ${matchesPattern(scope, 'pattern', pattern, place.text)}`,
  );
  const shown = pattern.length > longestShownList ? '' : ` ${JSON.stringify(pattern)}`;
  addTest(scope, 'pattern', isBroken, `must match the pattern${shown}`);
}

export function addFormat(scope: Scope): void {
  const { schema, place, compiler } = scope;
  const format = String(schema.format);
  if (format === 'regex' && mayBe(place, 'string'))
    compiler.refuse(schema, 'format', 'only JavaScript can test the format "regex". Remove it');
  const test = Object.hasOwn(formatTests, format) ? formatTests[format] : undefined;
  if (!test || !mayBe(place, test.type)) return;
  const { type, routine, more = [] } = test;
  const isValid = compiler.call(routine, type === 'string' ? place.text : place.jsonb, ...more);
  addTest(
    scope,
    'format',
    ifType(place, type, `NOT ${isValid}`),
    `must have the format "${format}"`,
  );
}
