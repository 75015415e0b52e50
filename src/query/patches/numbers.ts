// The SQL for `increment`, in exact decimal arithmetic.

import { type SQL, sql } from 'drizzle-orm';
import { matchNumber } from '../../column-types/shared/numbers.js';
import type { Property } from '../../columns/origin.js';
import { textParameter } from '../parameters.js';
import type { Place } from '../places.js';
import { writingOf } from '../property-values.js';
import { isBigintSql, isPlaceholder, isSql, refusal } from '../values.js';
import { given, readAs, withGiven } from './sql-values.js';
import { cannotPatch, isMissing, nearest, nearestName, within, wrongKind } from './stored.js';

function amountOf(amount: unknown, place: Place, isWhole: boolean): SQL {
  if (isSql(amount)) {
    const wrong = wrongKind(place, 'increment() was given', given, ', not a number');
    const number = sql`CASE WHEN jsonb_typeof(${given}) = 'number' THEN ${given}::numeric ELSE ${wrong} END`;
    return withGiven(amount, number);
  }
  const toDigits = (it: unknown): string => {
    const isNumeric = ['number', 'bigint', 'string'].includes(typeof it) && matchNumber(String(it));
    if (isNumeric && (!isWhole || /^[+-]?\d+$/.test(String(it)))) return String(it);
    throw refusal(place, `an increment that is ${isWhole ? 'a whole' : 'a finite'} number`, it);
  };
  const error = cannotPatch(place, 'increment() takes a number, not null');
  return sql`${textParameter(amount, toDigits, { error })}::numeric`;
}

const storedText = sql`(${nearest} #>> '{}')`;

/** The column's reader says what counts as a number, before and after. */
function incrementProperty(stored: SQL, amount: unknown, place: Place, property: Property): SQL {
  const { type, form } = writingOf(property);
  const isWhole = type.writer.adds === 'integer' || form === 'integer';
  const isReadable = sql.raw(`${readAs(property, nearestName)} IS NOT NULL`);
  const unread = (problem: string): SQL =>
    wrongKind(place, problem, nearest, ` that is not ${type.reads}`);
  const before = sql`CASE WHEN ${isMissing(nearest)} THEN 0 WHEN ${isReadable} THEN ${storedText}::numeric ELSE ${unread('it holds')} END`;
  const exact = sql`${before} + ${amountOf(amount, place, isWhole)}`;
  const sum = isWhole ? sql`trim_scale(${exact})` : sql`(${exact})`;
  return within(
    within(stored, sql`to_jsonb(${sum}${sql.raw(form === 'string' ? '::text' : '')})`),
    sql`CASE WHEN ${isReadable} THEN ${nearest} ELSE to_jsonb(${unread('the sum would be')}) END`,
  );
}

/** A JSON number stays one. Otherwise a bigint adds to a string of digits, which is how it is stored. */
function incrementJson(stored: SQL, amount: unknown, place: Place): SQL {
  const isNumber = sql`jsonb_typeof(${nearest}) = 'number'`;
  const wrong = wrongKind(place, 'it holds', nearest, ', not a number');
  const sumIf = (isReadable: SQL): SQL =>
    sql`CASE WHEN ${isReadable} THEN ${storedText}::numeric WHEN ${isMissing(nearest)} THEN 0 ELSE ${wrong} END + ${amountOf(amount, place, false)}`;
  const asNumber = sql`to_jsonb(${sumIf(isNumber)})`;
  const isKnownBigint = typeof amount === 'bigint' || isBigintSql(amount);
  if (!isKnownBigint && !isPlaceholder(amount)) return within(stored, asNumber);
  const isBigint = isKnownBigint
    ? sql`true`
    : sql`${textParameter(amount, (it) => typeof it)} = 'bigint'`;
  const asString = sql`to_jsonb((${sumIf(sql`${storedText} ~ '^-?[0-9]+$'`)})::text)`;
  return within(
    stored,
    sql`CASE WHEN ${isBigint} AND (${isNumber}) IS NOT TRUE THEN ${asString} ELSE ${asNumber} END`,
  );
}

export function compileIncrement(stored: SQL, amount: unknown, place: Place): SQL {
  const property = place.outline?.property;
  return property?.type
    ? incrementProperty(stored, amount, place, property)
    : incrementJson(stored, amount, place);
}
