import { type Placeholder, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { JsonAlchemyError } from '../errors.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import type { DataOf } from './document-types.js';
import type { Location } from './field.js';
import { jsonText, nestedAt } from './json.js';
import { jsonParameter, textParameter } from './parameters.js';
import { containsAny } from './patterns/condition.js';
import { rootOf } from './places.js';
import { assertComparable, isPlaceholder, refusal, storableText } from './values.js';

type MemberOf<T> = unknown extends T
  ? unknown
  : T extends readonly (infer Item)[]
    ? NonNullable<Item>
    : T extends Date
      ? never
      : T extends object
        ? keyof T
        : never;

/** A field or a column. */
interface Container extends SQLWrapper {
  readonly location?: Location;
  getSQLType?(): string;
  mapToDriverValue(value: unknown): unknown;
}

const place = rootOf('has');

function inList(field: Container, element: unknown): SQL {
  const listOf = (it: unknown): unknown[] => {
    if (it === null) throw refusal(place, 'an element to look for', it);
    assertComparable(it, place);
    return [it];
  };
  const list = isPlaceholder(element)
    ? sql.param(element, { mapToDriverValue: (it) => field.mapToDriverValue(listOf(it)) })
    : sql.param(listOf(element), field);
  return sql`${field} @> ${list}`;
}

/** A number finds the key that spells it. An object or array is no key. */
function mayBeKey(member: unknown): boolean {
  return !/^[[{]/.test(jsonText(member, place));
}

function inJson(field: Container, member: unknown): SQL {
  const json = jsonParameter(member, (it) => jsonText(it, place));
  const key = textParameter(member, (it) =>
    ['string', 'bigint'].includes(typeof it)
      ? storableText(String(it), place)
      : jsonText(it, place),
  );
  // `?` finds keys and string elements, but also matches a lone string.
  if (typeof member === 'string')
    return sql`${field} ? ${key} AND jsonb_typeof(${field}) <> 'string'`;
  // `@>` is for an index. By itself it would match an element that only contains the one wanted.
  const elements = sql`SELECT jsonb_path_query(${field}, 'strict $[*]', '{}', true)`;
  const asElement = sql`${field} @> jsonb_build_array(${json}) AND ${json} IN (${elements})`;
  if (!isPlaceholder(member) && !mayBeKey(member)) return asElement;
  return sql`(${field} ? ${key} AND jsonb_typeof(${field}) = 'object' OR ${asElement})`;
}

/** JSON that a list of text contains if it has this element. It reads 5 and true as text too. */
function textSamples(element: unknown): string[] {
  const text = String(element);
  const asString = jsonText([text], place);
  // The text of an object, an array or a very long number cannot safely be sent as JSON.
  if (/^([[{]|[-\d.]{1000})/.test(text)) return ['[]'];
  // jsonb would take 1.0 for 1, whose texts differ. So these two only narrow the search.
  return /^(-?(0|[1-9]\d*)(\.\d+)?|true|false)$/.test(text) ? [asString, `[${text}]`] : [asString];
}

/** No index can find a key below the root, so for a map this says only that there is one. */
function jsonSamples(member: unknown): string[] {
  return [jsonText([member], place), ...(mayBeKey(member) ? ['{}'] : [])];
}

/** Adds a condition on the whole document, which every match meets, for the app's own GIN index. */
function withContainment(test: SQL, { document, keys, type }: Location, member: unknown): SQL {
  // Other lists read a value from endless spellings, and have a GIN index of ours by default.
  if (type && type !== 'text' && type !== 'short-text') return test;
  const samplesOf = type ? textSamples : jsonSamples;
  const atKeys = (json: string): string => nestedAt(keys, json);
  const toSamples = (it: unknown): string[] => samplesOf(it).map(atKeys);
  const contains = containsAny(document, member, toSamples, ['[]', '{}'].map(atKeys));
  // Unbounded text has no index of ours, so where containment is exact the reader would only cost time.
  const isExact =
    type === 'text' &&
    !isPlaceholder(member) &&
    samplesOf(member).join() === jsonText([member], place);
  return sql`${contains} AND ${isExact ? sql`${document} IS NOT NULL` : test}`;
}

/**
 * Tests whether a map has the key or an array the element, for a field, a `valueAt` or a column.
 *
 * It is false, not NULL, where the map or array is missing.
 *
 * @example
 * await db.select().from(forms).where(has(fieldsOf(orders).labels, 'team'));
 * // In short: SELECT … FROM forms WHERE data -> 'labels' ? 'team'
 */
export function has<TField extends SQLWrapper>(
  field: TField,
  key: MemberOf<DataOf<TField>> | Placeholder,
): SQL<boolean> {
  const container = field as unknown as Container;
  const type = container?.getSQLType ? sqlTypeOf(field as unknown as PgColumn) : '';
  if (type !== 'jsonb' && !type.endsWith('[]')) {
    const fix = type === 'json' ? ' Pass valueAt(column).' : '';
    throw new JsonAlchemyError(
      `has takes a field or column that is an array or jsonb${type && `, not one of type ${type}`}.${fix}`,
    );
  }
  const isMember = type === 'jsonb' ? inJson(container, key) : inList(container, key);
  const test = sql`${isMember} AND ${field} IS NOT NULL`;
  return sql`(${container.location ? withContainment(test, container.location, key) : test})`;
}
