// The SQL for what a change makes of one stored value.

import { type SQL, sql } from 'drizzle-orm';
import { columnTypes } from '../column-types/index.js';
import { matchNumber } from '../column-types/shared/numbers.js';
import type { Property } from '../columns/origin.js';
import { JsonAlchemyError } from '../errors.js';
import { literal } from '../postgres/quote.js';
import { readValue } from '../sql/readers.js';
import { kindOf } from './changes.js';
import {
  elementText,
  isPlaceholder,
  isPlainObject,
  jsonParameter,
  jsonText,
  propertyText,
  refusal,
  textParameter,
} from './values.js';

export interface Target {
  readonly property: Property;
  /** Starts an error about the caller's value. */
  readonly subject: string;
  /** The value before the change, as jsonb. */
  readonly stored: SQL;
}

function cannotPatch(path: readonly string[], problem: string): string {
  return `Cannot patch ${path.length > 0 ? path.join('.') : 'the document'}: ${problem}`;
}

/**
 * Fails the statement. Plain SQL has no RAISE, but a failed cast shows its text. That has the kind
 * of `value` in it, so Postgres cannot compute it ahead.
 */
function compileFailure(path: readonly string[], problem: string, value: SQL, rest: string): SQL {
  const text = (words: string): SQL => sql.raw(literal(words));
  return sql`(${text(cannotPatch(path, `${problem} a JSON `))} || jsonb_typeof(${value}) || ${text(rest)})::integer`;
}

/** JSON null is missing too, as it is in a view. */
export function isMissing(stored: SQL): SQL {
  return sql`coalesce(${stored}, 'null') = 'null'`;
}

/** The stored object or array, or an empty one where it is missing. */
export function container(kind: 'object' | 'array', stored: SQL, path: readonly string[]): SQL {
  const [name, empty] = [sql.raw(`'${kind}'`), sql.raw(kind === 'object' ? "'{}'" : "'[]'")];
  const wrong = compileFailure(path, 'it holds', stored, `, not an ${kind}`);
  // Not `CASE x WHEN`, which Citus garbles in an UPDATE.
  return sql`CASE WHEN jsonb_typeof(${stored}) = ${name} THEN ${stored} WHEN ${isMissing(stored)} THEN ${empty} ELSE to_jsonb(${wrong}) END`;
}

/** Joins by halves, since a chain of `||` would copy its first operands again for each later one. */
export function concatenate(parts: readonly SQL[]): SQL {
  if (parts.length === 1) return parts[0] as SQL;
  const half = Math.ceil(parts.length / 2);
  return sql`(${concatenate(parts.slice(0, half))} || ${concatenate(parts.slice(half))})`;
}

function wrongChangeError({ subject }: Target, change: string, fits: string): JsonAlchemyError {
  return new JsonAlchemyError(
    `${subject} is not ${fits}, so it takes no ${change}(). Give it a value.`,
  );
}

function compileIncrement(target: Target, amount: unknown): SQL {
  const { property, subject, stored } = target;
  const type = property.type && columnTypes[property.type];
  if (!type?.writer.adds || property.isList)
    throw wrongChangeError(target, 'increment', 'a number');
  const form = property.writes ?? type.writer.kinds[0];
  const isWhole = type.writer.adds === 'integer' || form === 'integer';
  const toDigits = (it: unknown): string => {
    const isNumeric = ['number', 'bigint', 'string'].includes(typeof it) && matchNumber(String(it));
    if (isNumeric && (!isWhole || /^[+-]?\d+$/.test(String(it)))) return String(it);
    throw refusal(subject, `an increment that is ${isWhole ? 'a whole' : 'a finite'} number`, it);
  };
  const ifNull = cannotPatch(property.path, 'increment() takes a number, not null');
  const digits = textParameter(amount, toDigits, ifNull);
  // The column's own reader, which its view has installed, says what counts as a number.
  const source = { ...property, kind: 'value', level: 0, steps: [] } as const;
  const value = sql.raw('value');
  const isReadable = sql.raw(
    `${readValue(source, type.sqlType, { jsonb: 'value', text: '' })} IS NOT NULL`,
  );
  const unread = (problem: string): SQL =>
    compileFailure(property.path, problem, value, ` that is not ${type.reads}`);
  const before = sql`CASE WHEN ${isMissing(value)} THEN 0 WHEN ${isReadable} THEN (value #>> '{}')::numeric ELSE ${unread('it holds')} END`;
  const exact = sql`${before} + ${digits}::numeric`;
  const sum = isWhole ? sql`trim_scale(${exact})` : sql`(${exact})`;
  const after = sql`SELECT to_jsonb(${sum}${sql.raw(form === 'string' ? '::text' : '')}) FROM (SELECT ${stored}) stored(value)`;
  return sql`(SELECT CASE WHEN ${isReadable} THEN value ELSE to_jsonb(${unread('the sum would be')}) END FROM (${after} OFFSET 0) sum(value))`;
}

function compileAppend(target: Target, items: readonly unknown[]): SQL {
  const { property, subject, stored } = target;
  if (property.type && !property.isList) throw wrongChangeError(target, 'append', 'an array');
  const toText = (it: unknown): string => elementText(it, property, `${subject} as an element`);
  const added = items.some((it) => isPlaceholder(it))
    ? concatenate(items.map((it) => sql`jsonb_build_array(${jsonParameter(it, toText)})`))
    : jsonParameter(items, () => `[${items.map(toText).join(',')}]`);
  return sql`${container('array', stored, property.path)} || ${added}`;
}

function compileMerge(target: Target, members: unknown): SQL {
  const { property, subject, stored } = target;
  if (property.type) throw wrongChangeError(target, 'merge', 'a map or an object');
  const entriesOf = (it: unknown, isRemoved: boolean): [string, unknown][] => {
    if (!isPlainObject(it)) throw refusal(subject, 'an object to merge', it);
    return Object.entries(it).filter(([, member]) => (kindOf(member) === 'remove') === isRemoved);
  };
  const parameter = (toJson: (it: unknown) => unknown): SQL =>
    textParameter(
      members,
      (it) => jsonText(toJson(it), subject),
      cannotPatch(property.path, 'merge() takes an object, not null'),
    );
  const removed = parameter((it) => entriesOf(it, true).map(([key]) => key));
  const added = parameter((it) => Object.fromEntries(entriesOf(it, false)));
  const keys = sql`ARRAY(SELECT jsonb_array_elements_text(${removed}::jsonb))`;
  const removes = isPlaceholder(members) || entriesOf(members, true).length > 0;
  const kept = sql`${container('object', stored, property.path)}${removes ? sql` - ${keys}` : undefined}`;
  return sql`${kept} || ${added}::jsonb`;
}

/** Never SQL NULL. `change` is anything but `remove()`. */
export function compileChange(target: Target, change: unknown): SQL {
  const kind = kindOf(change);
  if (!kind)
    return jsonParameter(change, (it) => propertyText(it, target.property, target.subject));
  const { operand } = change as { operand: unknown };
  if (kind === 'increment') return compileIncrement(target, operand);
  return kind === 'append'
    ? compileAppend(target, operand as unknown[])
    : compileMerge(target, operand);
}
