// Column builders for the values that Drizzle's own would misread.

import { customType, type PgColumn } from 'drizzle-orm/pg-core';
import { type ColumnTypeName, columnTypes, type ElementOf } from '../plan/column-types.js';
import { parseArrayText, printArrayText } from '../values/array-text.js';
import { codecs, type Point } from '../values/codecs.js';

/** Spelled through `customType`, as the builder classes differ between the Drizzle lines. */
export type Builder<T> = ReturnType<
  ReturnType<typeof customType<{ data: T; driverData: unknown }>>
>;

function builder<T>(
  name: string,
  sqlType: string,
  decode: (value: unknown) => T,
  encode: (value: T) => unknown,
): Builder<T> {
  const define = customType<{ data: unknown; driverData: unknown }>({
    dataType: () => sqlType,
    fromDriver: decode,
    toDriver: encode as (value: unknown) => unknown,
  });
  return define(name) as unknown as Builder<T>;
}

/** A timestamptz as a `Date`, right for every year and session time zone. */
export function instant(name: string): Builder<Date> {
  const { decode, encode } = codecs.instant;
  return builder(name, columnTypes.timestamptz.sqlType, decode, encode);
}

/** A PostGIS point. Unlike Drizzle's, it sends its SRID, so it can be compared with the column. */
export function geopoint(name: string): Builder<Point> {
  return builder(name, columnTypes.geopoint.sqlType, codecs.point.decode, codecs.point.encode);
}

/** A jsonb value. Drizzle 0.45's parses twice, which turns the string "1" into a number. */
export function jsonValue<T = unknown>(name: string): Builder<T> {
  return builder<T>(name, 'jsonb', (value) => value as T, JSON.stringify);
}

/** A Postgres array whose elements may be NULL. Drizzle 0.45's turns a NULL number into 0. */
export function listOf<TType extends ColumnTypeName>(
  name: string,
  typeName: TType,
): Builder<(ElementOf<TType> | null)[]> {
  const type = columnTypes[typeName];
  const codec = codecs[type.codec] as {
    decode(value: unknown): ElementOf<TType>;
    encode(value: ElementOf<TType>): string;
  };
  const separator = type.needsPostgis ? ':' : ',';
  return builder<(ElementOf<TType> | null)[]>(
    name,
    `${type.sqlType}[]`,
    (value) =>
      (Array.isArray(value) ? value : parseArrayText(String(value), separator)).map((element) =>
        element === null ? null : codec.decode(element),
      ),
    (list) =>
      printArrayText(
        list.map((element) => (element === null ? null : codec.encode(element))),
        separator,
      ),
  );
}

/** A column of the table under another name, with its type and its conversions. */
export function tableColumn<TColumn extends PgColumn>(
  name: string,
  column: TColumn,
): Builder<TColumn['_']['data']> {
  const build = (table: unknown): unknown =>
    Object.assign(Object.create(Object.getPrototypeOf(column)), column, {
      name,
      table,
      keyAsName: false,
      // Drizzle 1.0 wraps an array's conversions here, and the original's are wrapped already.
      postBuild(): unknown {
        return this;
      },
    });
  return Object.assign(jsonValue<TColumn['_']['data']>(name), { build });
}
