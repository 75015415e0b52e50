// A caller's pattern, checked, as a tree.

import { isSQLWrapper, type Placeholder, type SQL, sql } from 'drizzle-orm';
import { JsonAlchemyError } from '../../errors.js';
import { preparedForTest } from '../fallbacks.js';
import { encode, sqlAsJson } from '../json.js';
import { operatorOf } from '../operators.js';
import { assertDepth, inside, type Place, subjectOf } from '../places.js';
import {
  afterToJson,
  assertComparable,
  isBigintSql,
  isPlaceholder,
  isPlainObject,
  refusal,
  storableText,
} from '../values.js';
import type { Comparison, Quantifier } from './types.js';
import { digitsAt, spellingAt } from './view-operands.js';

export const asReadName = 'ja_read';

export const orderOperators = ['<', '<=', '>', '>='] as const;
export const likeOperators = ['like', 'ilike'] as const;

/** A value that the stored one may equal, with its JSON text. A `Date` has none, since an instant has many. */
export interface Choice {
  readonly value: unknown;
  readonly text?: string;
}

export interface Equal {
  readonly kind: 'equal';
  readonly choices: readonly Choice[];
}

/** An `Equal` whose choices come when the statement runs. */
export interface Deferred {
  readonly kind: 'deferred';
  readonly placeholder: Placeholder;
  readonly isList: boolean;
  readonly place: Place;
}

/** `operand` may be a placeholder, and for an order, SQL. */
export interface Compare {
  readonly kind: 'order' | 'like';
  readonly operator: string;
  readonly operand: unknown;
  readonly place: Place;
}

export type Test =
  | Equal
  | Deferred
  | Compare
  | { readonly kind: 'sql'; readonly json: SQL }
  | { readonly kind: 'object'; readonly members: readonly (readonly [string, Test])[] }
  | { readonly kind: 'not'; readonly test: Test }
  /** `value` is SQL for the element as its view reads it, from `asReadName`. */
  | { readonly kind: 'asRead'; readonly value: SQL; readonly test: Test }
  | { readonly kind: 'any'; readonly tests: readonly Test[] }
  | { readonly kind: 'some' | 'every'; readonly test: Test; readonly isArrayOnly: boolean };

/** A Date and a bigint keep their meaning, where other objects stand for what they turn into. */
export function plain(value: unknown): unknown {
  return value instanceof Date || typeof value === 'bigint' ? value : afterToJson(value);
}

function parseValue(value: unknown, place: Place, takesSql: boolean): Test {
  if (value === undefined) {
    throw new JsonAlchemyError(
      `${subjectOf(place)} is undefined in the pattern. Leave the key out to match anything, or write null to match a missing one.`,
      { code: 'invalid-argument' },
    );
  }
  assertComparable(value, place);
  const spelled = spellingAt(place, value);
  if (spelled) return { kind: 'equal', choices: [{ value: spelled, text: spelled }] };
  if (value instanceof Date) return { kind: 'equal', choices: [{ value }] };
  // Apps store a bigint as a string, and other programs as a number.
  if (typeof value === 'bigint') {
    const asNumber = { value, text: String(value) };
    return { kind: 'equal', choices: [asNumber, { value, text: `"${value}"` }] };
  }
  if (takesSql && isBigintSql(value)) {
    const spellings = [sql`${value}`, value as SQL].map(sqlAsJson);
    return { kind: 'any', tests: spellings.map((json) => ({ kind: 'sql', json })) };
  }
  const json = encode(value, place, { isStrict: true, fromSql: takesSql ? sqlAsJson : undefined });
  if (typeof json !== 'string') return { kind: 'sql', json };
  return { kind: 'equal', choices: [{ value, text: json }] };
}

function listIn(operand: unknown, place: Place): unknown[] {
  if (Array.isArray(operand)) return Array.from(operand);
  throw refusal(place, "an array for is('in', …)", operand);
}

/** What a placeholder's value stands for. The SQL is written by then, so it cannot be a further pattern. */
export function resolve({ isList, place }: Deferred, given: unknown): Equal {
  const choices = (isList ? listIn(given, place) : [given]).map(plain).flatMap((value) => {
    if (isPlainObject(value) || operatorOf(value))
      throw refusal(place, 'a scalar or an array for a placeholder', value);
    return (parseValue(value, place, false) as Equal).choices;
  });
  return { kind: 'equal', choices };
}

function parseList(operand: unknown, place: Place, depth: number): Test {
  if (isPlaceholder(operand))
    return { kind: 'deferred', placeholder: operand, isList: true, place };
  const tests = listIn(operand, place).map((it) => parsePattern(it, place, depth + 1));
  const choices = tests.flatMap((it) => (it.kind === 'equal' ? it.choices : []));
  const equal: Equal = { kind: 'equal', choices };
  const others = tests.filter((it) => it.kind !== 'equal');
  if (others.length === 0) return equal;
  return { kind: 'any', tests: choices.length > 0 ? [equal, ...others] : others };
}

/** Checks what `<` or `like` is given, which for a placeholder is when the statement runs. */
export function operandOf({ kind, operator, place }: Compare, given: unknown): unknown {
  const operand = plain(given);
  const digits = kind === 'order' && digitsAt(place, operand);
  if (digits) return digits;
  if (typeof operand === 'string') return storableText(operand, place);
  if (kind === 'like') throw refusal(place, `a string for is('${operator}', …)`, operand);
  const isOrdered =
    Number.isFinite(operand instanceof Date ? operand.getTime() : operand) ||
    ['bigint', 'boolean'].includes(typeof operand);
  if (isOrdered) return operand;
  throw refusal(place, `a number, string or Date for is('${operator}', …)`, operand);
}

function parseComparison(
  { operator, operand }: Comparison<string, unknown>,
  place: Place,
  depth: number,
): Test {
  if (operator === '!=') return { kind: 'not', test: parsePattern(operand, place, depth + 1) };
  if (operator === 'in') return parseList(operand, place, depth);
  const isAmong = (operators: readonly string[]): boolean => operators.includes(operator);
  if (!isAmong(orderOperators) && !isAmong(likeOperators)) {
    const known = ['!=', ...orderOperators, 'in', ...likeOperators].join(' ');
    throw refusal(place, `a plain value, or is() with one of ${known}`, operator);
  }
  const test: Compare = {
    kind: isAmong(likeOperators) ? 'like' : 'order',
    operator,
    operand,
    place,
  };
  const comesLater = test.kind === 'order' ? isSQLWrapper(operand) : isPlaceholder(operand);
  return comesLater ? test : { ...test, operand: operandOf(test, operand) };
}

export function parsePattern(given: unknown, place: Place, depth = place.path.length): Test {
  assertDepth(place, depth);
  const kind = operatorOf(given);
  if (kind === 'is') return parseComparison(given as Comparison<string, unknown>, place, depth);
  if (kind === 'some' || kind === 'every') {
    const { pattern, only } = given as Quantifier<unknown>;
    if (only !== undefined && only !== 'array')
      throw refusal(place, `'array' or nothing after the pattern of ${kind}()`, only);
    const test = parsePattern(pattern, inside(place, null), depth + 1);
    return { kind, test, isArrayOnly: only === 'array' };
  }
  if (kind) throw refusal(place, 'a pattern', given);
  if (isPlaceholder(given)) return { kind: 'deferred', placeholder: given, isList: false, place };
  const pattern = isSQLWrapper(given) ? given : plain(given);
  if (!isPlainObject(pattern)) return parseValue(pattern, place, true);
  const members = Object.entries(pattern).map(
    ([key, it]) =>
      [storableText(key, place), parsePattern(it, inside(place, key), depth + 1)] as const,
  );
  const test: Test = { kind: 'object', members };
  const value = preparedForTest(asReadName, place.outline?.fallbacks ?? [], Object.keys(pattern));
  return value === asReadName ? test : { kind: 'asRead', value: sql.raw(value), test };
}

/** A string, number or boolean: what containment and jsonpath compare exactly, and what GIN holds. */
export function isScalar({ value, text }: Choice): boolean {
  return text !== undefined && typeof value !== 'object';
}

/** Whether a key must be there to pass. Only an object has keys, so its parent then needs no test. */
export function needsValue(test: Test): boolean {
  if (test.kind === 'equal') return test.choices.every(({ value }) => value !== null);
  if (test.kind === 'any') return test.tests.every(needsValue);
  return test.kind !== 'not' && test.kind !== 'deferred';
}
