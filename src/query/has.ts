import { type Placeholder, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { JsonAlchemyError } from '../errors.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import type { DataOf } from './document-types.js';
import type { Location } from './field.js';
import { jsonText, nestedAt } from './json.js';
import { jsonParameter, textParameter } from './parameters.js';
import { containsAny, elementsOf } from './patterns/condition.js';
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

/** The whole document contains one of these arrays at the location. The app's own GIN index serves that. */
function containsAt(
  { document, keys }: Location,
  element: unknown,
  toArrays: (element: unknown) => string[],
): SQL {
  const toSamples = (it: unknown): string[] => toArrays(it).map((json) => nestedAt(keys, json));
  return containsAny(document, element, toSamples, [nestedAt(keys, '[]')]);
}

/** What a list of text must contain to have this element. It reads 5 and true as text too. */
function arraysOfText(element: unknown): string[] {
  const text = String(element);
  const asString = jsonText([text], place);
  // The text of an object, an array or a very long number cannot safely be sent as JSON.
  if (/^([[{]|[-\d.]{1000})/.test(text)) return ['[]'];
  const isScalar = /^(-?(0|[1-9]\d*)(\.\d+)?|true|false)$/.test(text);
  return isScalar ? [asString, `[${text}]`] : [asString];
}

function inList(field: Container, element: unknown): SQL {
  const listOf = (it: unknown): unknown[] => {
    if (it === null) throw refusal(place, 'an element to look for', it);
    assertComparable(it, place);
    return [it];
  };
  const list = isPlaceholder(element)
    ? sql.param(element, { mapToDriverValue: (it) => field.mapToDriverValue(listOf(it)) })
    : sql.param(listOf(element), field);
  const test = sql`${field} @> ${list} AND ${field} IS NOT NULL`;
  const { location } = field;
  // Other lists read a value from endless spellings, and have a GIN index of ours by default.
  if (location?.type !== 'text' && location?.type !== 'short-text') return test;
  const contains = containsAt(location, element, arraysOfText);
  // Unbounded text has no index of ours, so where containment is exact its reader would only cost time.
  const isExact =
    location.type === 'text' &&
    typeof element === 'string' &&
    arraysOfText(element).join() === JSON.stringify([element]);
  return sql`${contains} AND ${isExact ? sql`${location.document} IS NOT NULL` : test}`;
}

function inJsonArray(field: Container, element: unknown): SQL {
  const json = jsonParameter(element, (it) => jsonText(it, place));
  // `@>` is for an index. By itself it would match an element that only contains the one wanted.
  const isScalar = !isPlaceholder(element) && (typeof element !== 'object' || element === null);
  const isWhole = isScalar ? undefined : sql` AND ${json} IN (SELECT ${elementsOf(field, true)})`;
  return sql`${field} @> jsonb_build_array(${json})${isWhole}`;
}

function inJson(field: Container, member: unknown, isArrayOnly: boolean): SQL {
  const { location } = field;
  const isThere = sql`${field} IS NOT NULL`;
  // No index on the document finds a key below its root, so it serves only what cannot be a key.
  if (isArrayOnly || (!isPlaceholder(member) && /^[[{]/.test(jsonText(member, place)))) {
    const test = sql`${inJsonArray(field, member)} AND ${isThere}`;
    if (!location) return test;
    return sql`${containsAt(location, member, (it) => [jsonText([it], place)])} AND ${test}`;
  }
  // A number finds the key that spells it.
  const key = textParameter(member, (it) =>
    typeof it === 'string' || typeof it === 'bigint'
      ? storableText(String(it), place)
      : jsonText(it, place),
  );
  // `?` finds keys and string elements, but also matches a lone string.
  if (typeof member === 'string')
    return sql`${field} ? ${key} AND jsonb_typeof(${field}) <> 'string' AND ${isThere}`;
  const isKey = sql`${field} ? ${key} AND jsonb_typeof(${field}) = 'object'`;
  return sql`(${isKey} OR ${inJsonArray(field, member)}) AND ${isThere}`;
}

/**
 * Tests whether a map has the key or an array the element, for a field, a `valueAt` or a column.
 *
 * It is false, not NULL, where the map or array is missing. With `'array'` it looks for no key in JSON,
 * which lets a GIN index on the column find the rows.
 *
 * @example
 * await db.select().from(forms).where(has(fieldsOf(orders).labels, 'team'));
 * // In short: SELECT … FROM forms WHERE data -> 'labels' ? 'team'
 */
export function has<TField extends SQLWrapper>(
  field: TField,
  key: MemberOf<DataOf<TField>> | Placeholder,
  only?: 'array',
): SQL<boolean> {
  const container = field as unknown as Container;
  const type = container?.getSQLType ? sqlTypeOf(field as unknown as PgColumn) : '';
  if (type !== 'jsonb' && !type.endsWith('[]')) {
    const fix = type === 'json' ? ' Pass valueAt(column).' : '';
    throw new JsonAlchemyError(
      `has takes a field or column that is an array or jsonb${type && `, not one of type ${type}`}.${fix}`,
      { code: 'invalid-argument' },
    );
  }
  if (only !== undefined && only !== 'array')
    throw refusal(place, "'array' or nothing as its third argument", only);
  const test = type === 'jsonb' ? inJson(container, key, only === 'array') : inList(container, key);
  return sql`(${test})`;
}
