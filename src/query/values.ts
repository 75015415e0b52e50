// Tells the caller's values apart, and refuses the wrong ones.

import { Column, is, isSQLWrapper, Placeholder, type SQLWrapper } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { dataTypeOf } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import { isStorable } from '../text.js';
import { operatorOf } from './operators.js';
import { type Place, subjectOf } from './places.js';

/** Drizzle 0.45's `is` throws on an object with no prototype. */
export function isPlaceholder(value: unknown): value is Placeholder {
  return isSQLWrapper(value) && is(value, Placeholder);
}

/** A column, a field, `sql` or a subquery. */
export function isSql(value: unknown): value is SQLWrapper {
  return isSQLWrapper(value) && !is(value, Placeholder);
}

/** A column or field that Drizzle reads as a `bigint`. */
export function isBigintSql(value: unknown): boolean {
  if (!isSql(value)) return false;
  if (is(value, Column))
    return dataTypeOf(value) === 'bigint' && !sqlTypeOf(value as PgColumn).endsWith(']');
  return (value as { isBigint?: boolean }).isBigint === true;
}

/** Not a Map, an operator or SQL, whose members are not its content. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  const isObject = Object.prototype.toString.call(value) === '[object Object]';
  return isObject && !operatorOf(value) && !isSQLWrapper(value);
}

/** What `JSON.stringify` would take in the value's place. An invalid Date stays, to be refused. */
export function afterToJson(value: unknown): unknown {
  const convert = (value as { toJSON?: unknown } | null | undefined)?.toJSON;
  return typeof convert === 'function' ? (convert.call(value) ?? value) : value;
}

function describe(value: unknown): string {
  if (typeof value === 'string')
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Date)
    return value.toJSON() ? `the Date ${value.toJSON()}` : 'an invalid Date';
  if (operatorOf(value)) return `${operatorOf(value)}()`;
  if (isSQLWrapper(value)) return isPlaceholder(value) ? 'a placeholder' : 'SQL';
  if (Array.isArray(value)) return 'an array';
  return isPlainObject(value) ? 'an object' : `an instance of ${value.constructor?.name}`;
}

export function refusal(place: Place, takes: string, value: unknown): JsonAlchemyError {
  return new JsonAlchemyError(`${subjectOf(place)} takes ${takes}, not ${describe(value)}.`, {
    code: 'invalid-argument',
  });
}

/** Postgres takes NaN for the greatest number, so a comparison with it would match without a word. */
export function assertComparable(value: unknown, place: Place): void {
  for (const it of Array.isArray(value) ? value : [value]) {
    if (it === undefined || Number.isNaN(it instanceof Date ? it.getTime() : it)) {
      throw refusal(place, 'a value to compare with', it);
    }
  }
}

export function storableText(text: string, place: Place): string {
  if (isStorable(text)) return text;
  throw refusal(place, 'text with no NUL or lone surrogate', text);
}

/** Beyond 32 bits, Postgres has no operator for a position. */
export function isPosition(value: unknown): value is number {
  return Number.isInteger(value) && Math.abs(value as number) < 2 ** 31;
}
