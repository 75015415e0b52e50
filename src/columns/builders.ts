// Column builders for the values that Drizzle's own would misread. Where it has a type for them
// they keep its class, which is what drizzle-zod and the like go by, and change only the conversions.

import { type SQL, sql } from 'drizzle-orm';
import { customType, type doublePrecision, jsonb, type PgColumn } from 'drizzle-orm/pg-core';
import {
  type ColumnTypeName,
  columnTypes,
  currentNameOf,
  type ElementOf,
  type FormerTypeName,
} from '../column-types/index.js';
import { buildAsCopy, hasCodec, overrideColumn, withoutCodec } from '../drizzle-internals.js';
import { parseArrayText, printArrayText } from './array-text.js';
import { ownTypeKey } from './own-types.js';
import { inJson, prepareDrizzle } from './statements.js';

/** Spelled through `customType`, as the builder classes differ between the Drizzle lines. */
export type Builder<T> = ReturnType<
  ReturnType<typeof customType<{ data: T; driverData: unknown }>>
>;

/** The members of a column that Drizzle leaves to us to convert. */
function ownMembers(sqlType: string): object {
  return { ...withoutCodec((value: SQL) => inJson(value, sqlType)), [ownTypeKey]: sqlType };
}

/** A column of one of our types. */
export function typedColumn<TType extends ColumnTypeName>(
  name: string,
  typeName: TType,
): Builder<ElementOf<TType>> {
  const { builder, codec, sqlType } = columnTypes[typeName];
  prepareDrizzle();
  const members = {
    ...ownMembers(sqlType),
    getSQLType: (): string => sqlType,
    mapFromDriverValue: codec.decode,
    mapToDriverValue: codec.encode,
  };
  return overrideColumn(builder.create(name, builder.config as never), () =>
    builder.needsCodec ? members : {},
  ) as Builder<ElementOf<TType>>;
}

/** A timestamptz as a `Date`, right for every year and session time zone. */
export function instant(name: string): Builder<Date> {
  return typedColumn(name, 'date-time');
}

/** Drizzle's `doublePrecision`, with all its digits under any `extra_float_digits`. */
export const float8 = ((name: string): unknown =>
  typedColumn(name, 'number')) as typeof doublePrecision;

/** A PostGIS point. Unlike Drizzle's, it sends its SRID, so it can be compared with the column. */
export function geopoint(name: string): Builder<ElementOf<'geopoint'>> {
  return typedColumn(name, 'geopoint');
}

/** Drizzle 0.45 parses twice, which turns the string "1" into a number, and on Bun encodes twice. */
const jsonOnStable = {
  [ownTypeKey]: 'jsonb',
  mapFromDriverValue: (value: unknown): unknown => value,
  mapToDriverValue: (value: unknown): unknown =>
    'Bun' in globalThis ? sql`${JSON.stringify(value)}::text::jsonb` : JSON.stringify(value),
};

/** A jsonb value. */
export function jsonValue<T = unknown>(name: string): Builder<T> {
  prepareDrizzle();
  return overrideColumn(jsonb(name), (it) => (hasCodec(it) ? {} : jsonOnStable)) as Builder<T>;
}

/**
 * postgres.js 3 splits only at commas, and parses a NULL element as if it were the word. No reader gives
 * NaN, so that can be undone, except in text and in booleans, where it gives `false`.
 */
function mendParsedArray(elements: unknown[], sqlType: string, separator: string): unknown[] {
  if (sqlType === 'text') return elements;
  return elements
    .flatMap((it) => (typeof it === 'string' ? it.split(separator) : [it]))
    .map((it) => (it === 'NULL' || Number.isNaN(it) ? null : it));
}

/** A Postgres array whose elements may be NULL. Drizzle 0.45's turns a NULL number into 0. */
export function listOf<TType extends ColumnTypeName | FormerTypeName>(
  name: string,
  typeName: TType,
): Builder<(ElementOf<TType> | null)[]> {
  const { codec, sqlType, needsPostgis } = columnTypes[currentNameOf(typeName)];
  const separator = needsPostgis ? ':' : ',';
  const elementsOf = (value: unknown): unknown[] => {
    if (typeof value !== 'string')
      return mendParsedArray(Array.from(value as unknown[]), sqlType, separator);
    // Floats are sent as JSON, which the Data API does not parse.
    return value.startsWith('[') ? JSON.parse(value) : parseArrayText(value, separator);
  };
  prepareDrizzle();
  const define = customType<{ data: unknown[]; driverData: unknown }>({
    dataType: () => `${sqlType}[]`,
    fromDriver: (value) =>
      elementsOf(value).map((element) => (element === null ? null : codec.decode(element))),
    toDriver: (list) =>
      printArrayText(
        list.map((element) => (element === null ? null : codec.encode(element))),
        separator,
      ),
  });
  // Not Drizzle's array class, whose validators would refuse a NULL element.
  const members = { ...ownMembers(`${sqlType}[]`), dataType: 'array' };
  return overrideColumn(define(name), () => members) as Builder<(ElementOf<TType> | null)[]>;
}

/** A column of the table under another name, with its type and its conversions. */
export function tableColumn<TColumn extends PgColumn>(
  name: string,
  column: TColumn,
): Builder<TColumn['_']['data']> {
  return buildAsCopy(jsonValue(name), column, name);
}
