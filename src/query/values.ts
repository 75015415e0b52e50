// Checks the caller's values, and makes parameters of them.

import { is, isSQLWrapper, Placeholder, type SQL, sql } from 'drizzle-orm';
import { columnTypes } from '../column-types/index.js';
import type { Property } from '../columns/origin.js';
import { JsonAlchemyError } from '../errors.js';
import { literal } from '../postgres/quote.js';
import { isStorable } from '../text.js';
import { kindOf } from './changes.js';

/** Drizzle 0.45's `is` throws on an object with no prototype. */
export function isPlaceholder(value: unknown): value is Placeholder {
  return isSQLWrapper(value) && is(value, Placeholder);
}

function describe(value: unknown): string {
  if (typeof value === 'string')
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Date)
    return value.toJSON() ? `the Date ${value.toJSON()}` : 'an invalid Date';
  if (kindOf(value)) return `${kindOf(value)}()`;
  if (isSQLWrapper(value)) return isPlaceholder(value) ? 'a placeholder inside a value' : 'SQL';
  if (Array.isArray(value)) return 'an array';
  return isPlainObject(value) ? 'an object' : `an instance of ${value.constructor?.name}`;
}

export function refusal(subject: string, takes: string, value: unknown): JsonAlchemyError {
  return new JsonAlchemyError(`${subject} takes ${takes}, not ${describe(value)}.`);
}

/** Not a Map, a change or SQL, whose members are not its content. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  const isObject = Object.prototype.toString.call(value) === '[object Object]';
  return isObject && !kindOf(value) && !isSQLWrapper(value);
}

/** Postgres takes NaN for the greatest number, so a comparison with it would match without a word. */
export function assertComparable(value: unknown, subject: string): void {
  for (const it of Array.isArray(value) ? value : [value]) {
    if (it === undefined || Number.isNaN(it instanceof Date ? it.getTime() : it)) {
      throw refusal(subject, 'a value to compare with', it);
    }
  }
}

/** `JSON.stringify`, but it refuses what that would turn into null or `{}`, and what jsonb cannot hold. */
export function jsonText(
  value: unknown,
  subject: string,
  ancestors: readonly unknown[] = [],
): string {
  if (ancestors.includes(value))
    throw new JsonAlchemyError(`${subject} takes JSON, not an object that contains itself.`);
  const inner = (it: unknown): string => jsonText(it, subject, [...ancestors, value]);
  if (typeof value === 'string') {
    if (isStorable(value)) return JSON.stringify(value);
    throw refusal(subject, 'text with no NUL or lone surrogate', value);
  }
  if (value === null || typeof value === 'boolean' || Number.isFinite(value))
    return JSON.stringify(value);
  if (Array.isArray(value)) return `[${Array.from(value, inner).join(',')}]`;
  const converted = (value as { toJSON?: () => unknown } | undefined)?.toJSON;
  if (typeof converted === 'function' && converted.call(value) !== null)
    return inner(converted.call(value));
  if (!isPlainObject(value)) throw refusal(subject, 'JSON', value);
  const members = Object.entries(value).filter(([, it]) => it !== undefined);
  return `{${members.map(([key, it]) => `${inner(key)}:${inner(it)}`).join(',')}}`;
}

/** The JSON text of a property's value, or for an array of scalars, of one element. */
export function elementText(
  value: unknown,
  { type, writes, maxBytes }: Property,
  subject: string,
): string {
  if (!type || value === null) return jsonText(value, subject);
  if (maxBytes && typeof value === 'string' && new TextEncoder().encode(value).length > maxBytes)
    throw refusal(subject, `a string of up to ${maxBytes} bytes`, value);
  const { kinds, takes, limitAsNumber, write } = columnTypes[type].writer;
  const text = value === undefined ? undefined : write(value, writes ?? kinds[0]);
  if (text !== undefined) return text;
  const stored =
    typeof writes === 'string' && writes !== 'time' ? `, to store as a JSON ${writes}` : '';
  const limit = limitAsNumber && writes === 'integer' ? ` (${limitAsNumber})` : '';
  throw refusal(subject, takes + limit + stored, value);
}

export function propertyText(value: unknown, property: Property, subject: string): string {
  if (!property.isList || value === null) return elementText(value, property, subject);
  if (!Array.isArray(value)) throw refusal(subject, 'an array', value);
  return `[${Array.from(value, (it) => elementText(it, property, `${subject} as an element`)).join(',')}]`;
}

/**
 * Every driver sends text as it is. A placeholder's value is converted when the statement runs, but
 * for null, which Drizzle 1.0 sends past the encoder. That becomes the text `null`, or with
 * `errorIfNull` fails the statement by a cast that shows it.
 */
export function textParameter(
  value: unknown,
  toText: (value: unknown) => string,
  errorIfNull?: string,
): SQL {
  if (!isPlaceholder(value)) return sql`${toText(value)}::text`;
  const text = sql`${sql.param(value, { mapToDriverValue: toText })}::text`;
  if (!errorIfNull) return sql`coalesce(${text}, 'null')`;
  // With the parameter in it, Postgres cannot compute the cast ahead.
  return sql`coalesce(${text}, coalesce(${text}, ${sql.raw(literal(errorIfNull))})::integer::text)`;
}

export function jsonParameter(value: unknown, toText: (value: unknown) => string): SQL {
  return sql`${textParameter(value, toText)}::jsonb`;
}
