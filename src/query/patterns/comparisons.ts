// The SQL that compares one stored value with what the caller gave. jsonb orders by type first, so each
// comparison reads the value only if it is of the operand's type.

import { type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { keepingDigits } from '../../columns/floats.js';
import { sqlAsJson } from '../json.js';
import { constant, jsonParameter, listParameter, textParameter } from '../parameters.js';
import { subjectOf } from '../places.js';
import { isBigintSql, isPlaceholder, isPlainObject, isSql } from '../values.js';
import { instantIn, secondsOf } from './instants.js';
import { type Compare, type Deferred, type Equal, needsValue, operandOf, resolve } from './tree.js';
import type { Digits } from './view-operands.js';

function ofType(type: string, stored: SQL, read: SQL): SQL {
  return sql`(CASE WHEN jsonb_typeof(${stored}) = '${sql.raw(type)}' THEN ${read} END)`;
}

const stringIn = (stored: SQL): SQL => ofType('string', stored, sql`${stored} #>> '{}'`);
const numberIn = (stored: SQL): SQL => ofType('number', stored, sql`${stored}::numeric`);

const digitsIn = (stored: SQL): SQL =>
  sql`coalesce(${numberIn(stored)}, substring(${stringIn(stored)} FROM '^-?[0-9]{1,255}(?:[.][0-9]{1,255})?$')::numeric)`;

/** How the operands of one JavaScript type are ordered. */
interface Order {
  takes(operand: unknown): boolean;
  read(stored: SQL): SQL;
  /** Never empty, which stands for an operand of another type. */
  encode(operand: never): string;
  decode(text: SQL): SQL;
}

const asNumeric = (text: SQL): SQL => sql`${text}::numeric`;

const orders: readonly Order[] = [
  { takes: (it) => typeof it === 'number', read: numberIn, encode: String, decode: asNumeric },
  {
    takes: (it) => typeof it === 'string',
    // By code point, as jsonpath does, so that no result depends on the locale.
    read: (stored) => sql`${stringIn(stored)} COLLATE "C"`,
    encode: JSON.stringify,
    decode: (text) => sql`(${text}::jsonb #>> '{}')`,
  },
  {
    takes: (it) => typeof it === 'boolean',
    read: (stored) => ofType('boolean', stored, sql`${stored}::boolean`),
    encode: String,
    decode: (text) => sql`${text}::boolean`,
  },
  {
    takes: (it) => typeof it === 'bigint' || isPlainObject(it),
    read: digitsIn,
    encode: (it: bigint | Digits) => (typeof it === 'bigint' ? String(it) : it.digits),
    decode: asNumeric,
  },
  {
    takes: (it) => it instanceof Date,
    read: instantIn,
    encode: secondsOf,
    decode: asNumeric,
  },
];

function errorIfNull({ place, operator }: Pick<Compare, 'place' | 'operator'>): { error: string } {
  return { error: `${subjectOf(place)} takes a value for is('${operator}', …), not null` };
}

/** Only Postgres knows the operand's type. A time is an instant, and anything else its JSON. */
function compareWithSql(stored: SQL, operator: string, operand: SQLWrapper): SQL {
  if (isBigintSql(operand)) return sql`${digitsIn(stored)} ${sql.raw(operator)} ${operand}`;
  const isTime = sql`pg_typeof(${operand}) IN ('timestamptz'::regtype, 'timestamp'::regtype, 'date'::regtype)`;
  const time = instantIn(sqlAsJson(operand));
  const path = constant(`strict $ ? (@ != null && @ ${operator} $operand)`);
  return sql`CASE WHEN ${isTime} THEN ${instantIn(stored)} ${sql.raw(operator)} ${time}
    ELSE jsonb_path_exists(${stored}, ${path}, jsonb_build_object('operand', ${keepingDigits(operand)})) END`;
}

export function compileOrder(test: Compare, stored: SQL): SQL {
  if (isSql(test.operand)) return compareWithSql(stored, test.operator, test.operand);
  const compare = ({ read, decode }: Order, text: SQL): SQL =>
    sql`${read(stored)} ${sql.raw(test.operator)} ${decode(text)}`;
  if (!isPlaceholder(test.operand)) {
    const order = orders.find(({ takes }) => takes(test.operand)) as Order;
    return compare(order, textParameter(test.operand, order.encode as (it: unknown) => string));
  }
  // The value's type is not known yet. Postgres drops the other branches once it is.
  const branches = orders.map((order) => {
    const toText = (given: unknown): string => {
      const operand = operandOf(test, given);
      return order.takes(operand) ? order.encode(operand as never) : '';
    };
    const text = sql`nullif(${textParameter(test.operand, toText, { text: '' })}, '')`;
    return sql`WHEN ${text} IS NOT NULL THEN ${compare(order, text)}`;
  });
  const refuseNull = textParameter(test.operand, () => '', errorIfNull(test));
  return sql`CASE ${sql.join(branches, sql` `)} ELSE ${refuseNull} IS NULL END`;
}

export function compileLike(test: Compare, stored: SQL): SQL {
  const toText = (given: unknown): string => {
    const pattern = operandOf(test, given) as string;
    // Postgres would raise on a last backslash that escapes nothing.
    return pattern.replaceAll('\\\\', '').endsWith('\\') ? `${pattern}\\` : pattern;
  };
  const pattern = textParameter(test.operand, toText, errorIfNull(test));
  return sql`${stringIn(stored)} ${sql.raw(test.operator.toUpperCase())} ${pattern}`;
}

const textsOf = ({ choices }: Equal): string[] => choices.flatMap(({ text }) => text ?? []);
const instantsOf = ({ choices }: Equal): string[] =>
  choices.flatMap(({ value }) => (value instanceof Date ? secondsOf(value) : []));

export function compileEqual(test: Equal, stored: SQL): SQL {
  const [texts, instants] = [textsOf(test), instantsOf(test)];
  const value = needsValue(test) ? stored : sql`coalesce(${stored}, 'null')`;
  const isListed =
    texts.length === 1
      ? sql`${value} = ${jsonParameter(texts[0], String)}`
      : sql`${value} = ANY (${listParameter(test, () => texts, 'jsonb')})`;
  if (instants.length === 0) return isListed;
  const isInstant = sql`${instantIn(stored)} = ANY (${listParameter(test, () => instants, 'numeric')})`;
  return texts.length === 0 ? isInstant : sql`(${isListed} OR ${isInstant})`;
}

export function compileDeferred(test: Deferred, stored: SQL): SQL {
  const { placeholder, isList, place } = test;
  const ifNull = isList ? errorIfNull({ place, operator: 'in' }) : undefined;
  const texts = listParameter(placeholder, (it) => textsOf(resolve(test, it)), 'jsonb', ifNull);
  const instants = listParameter(placeholder, (it) => instantsOf(resolve(test, it)), 'numeric', {
    text: '',
  });
  return sql`(coalesce(${stored}, 'null') = ANY (${texts})
    OR ${instants} <> '{}' AND ${instantIn(stored)} = ANY (${instants}))`;
}
