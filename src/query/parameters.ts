// Every driver sends text as it is, so each value travels as text and Postgres casts it.

import { type SQL, sql } from 'drizzle-orm';
import { literal } from '../postgres/quote.js';
import { isPlaceholder } from './values.js';

/** Drizzle 1.0 sends a placeholder's null past its encoder, so SQL must say what that stands for. */
export type IfNull = { readonly text: string } | { readonly error: string };

/** Text as part of the statement. A key is written so, for GROUP BY and expression indexes to know it. */
export function constant(text: string): SQL {
  return sql.raw(literal(text));
}

/** A placeholder's value is converted when the statement runs. */
export function textParameter(
  value: unknown,
  toText: (value: unknown) => string,
  ifNull: IfNull = { text: 'null' },
): SQL {
  if (!isPlaceholder(value)) return sql`${toText(value)}::text`;
  const text = sql`${sql.param(value, { mapToDriverValue: toText })}::text`;
  if ('text' in ifNull) return sql`coalesce(${text}, ${constant(ifNull.text)})`;
  // A failed cast shows its text. With the parameter in it, Postgres cannot compute it ahead.
  return sql`coalesce(${text}, coalesce(${text}, ${constant(ifNull.error)})::integer::text)`;
}

export function jsonParameter(
  value: unknown,
  toText: (value: unknown) => string,
  ifNull?: IfNull,
): SQL {
  return sql`${textParameter(value, toText, ifNull)}::jsonb`;
}

/** An array of `type`, from texts with no line break. Unlike an array's own text, Postgres parses it once. */
export function listParameter(
  value: unknown,
  toTexts: (value: unknown) => readonly string[],
  type: 'jsonb' | 'numeric',
  ifNull?: IfNull,
): SQL {
  const lines = textParameter(value, (it) => toTexts(it).join('\n'), ifNull);
  return sql`string_to_array(${lines}, chr(10))::${sql.raw(type)}[]`;
}

/** Joins by halves. A long chain would be deep, and `||` would copy its first operands for each later one. */
export function joinByHalves<T>(parts: readonly T[], join: (left: T, right: T) => T): T {
  if (parts.length === 1) return parts[0] as T;
  const half = Math.ceil(parts.length / 2);
  return join(joinByHalves(parts.slice(0, half), join), joinByHalves(parts.slice(half), join));
}
