import { type Placeholder, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { JsonAlchemyError } from '../errors.js';
import {
  assertComparable,
  isPlaceholder,
  jsonParameter,
  jsonText,
  refusal,
  textParameter,
} from './values.js';

type MemberOf<T> = unknown extends T
  ? unknown
  : T extends readonly (infer Item)[]
    ? NonNullable<Item>
    : T extends Date
      ? never
      : T extends object
        ? keyof T
        : never;

type ValueOf<TField> = TField extends { _: { data: infer Data } }
  ? Data
  : TField extends { _: { type: infer Type } }
    ? Type
    : unknown;

/** A field or a column. */
interface Container extends SQLWrapper {
  getSQLType?(): string;
  mapToDriverValue(value: unknown): unknown;
}

function inList(field: Container, element: unknown): SQL {
  const listOf = (it: unknown): unknown[] => {
    if (it === null) throw refusal('has', 'an element to look for', it);
    assertComparable(it, 'has');
    return [it];
  };
  const list = isPlaceholder(element)
    ? sql.param(element, { mapToDriverValue: (it) => field.mapToDriverValue(listOf(it)) })
    : sql.param(listOf(element), field);
  return sql`${field} @> ${list}`;
}

function inJson(field: Container, member: unknown): SQL {
  const json = jsonParameter(member, (it) => jsonText(it, 'has'));
  const key = textParameter(member, (it) => (typeof it === 'string' ? it : jsonText(it, 'has')));
  // `?` finds keys and string elements, but also matches a lone string.
  if (typeof member === 'string')
    return sql`${field} ? ${key} AND jsonb_typeof(${field}) <> 'string'`;
  // `@>` is for an index. By itself it would match an element that only contains the one wanted.
  const elements = sql`SELECT jsonb_path_query(${field}, 'strict $[*]', '{}', true)`;
  const asElement = sql`${field} @> jsonb_build_array(${json}) AND ${json} IN (${elements})`;
  return sql`(${field} ? ${key} AND jsonb_typeof(${field}) = 'object' OR ${asElement})`;
}

/**
 * Tests whether a map has the key or an array the element, for a field or for a view's column.
 *
 * It is false, not NULL, where the map or array is missing.
 *
 * @example
 * await db.select().from(forms).where(has(fieldsOf(orders).labels, 'team'));
 * // In short: SELECT … FROM forms WHERE data -> 'labels' ? 'team'
 */
export function has<TField extends SQLWrapper>(
  field: TField,
  key: MemberOf<ValueOf<TField>> | Placeholder,
): SQL<boolean> {
  const container = field as unknown as Container;
  const type = container?.getSQLType?.() ?? '';
  if (type !== 'jsonb' && !type.endsWith('[]')) {
    throw new JsonAlchemyError(
      `has takes a field or column that is an array or jsonb${type && `, not one of type ${type}`}.`,
    );
  }
  const test = type === 'jsonb' ? inJson(container, key) : inList(container, key);
  return sql`(${test} AND ${field} IS NOT NULL)`;
}
