// A view's columns as `selectPage` sees them, and how a value travels to and from each.

import { Column, getViewSelectedFields, is, type SQL, sql, View } from 'drizzle-orm';
import { getViewConfig, type PgView } from 'drizzle-orm/pg-core';
import { printArrayText } from '../columns/array-text.js';
import { valueTypeOf } from '../columns/operators.js';
import { type Origin, originKey } from '../columns/origin.js';
import { type Paging, pagingKey } from '../columns/paging.js';
import { dataTypeOf, enumValuesOf } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import type { Operand } from './values.js';

export interface PageColumn {
  readonly key: string;
  readonly column: Column;
  readonly type: Operand;
  /** Changes with anything that could change its order. */
  readonly identity: unknown;
}

export interface PagedView extends Paging {
  readonly identity: unknown;
  readonly columns: ReadonlyMap<string, PageColumn>;
}

function refuse(problem: string): never {
  throw new JsonAlchemyError(`selectPage: ${problem}`, { code: 'invalid-argument' });
}

export function describeView(view: unknown): PagedView {
  if (!is(view, View))
    refuse('pass a generated view, or the `view` of a run-time handle or one of its `arrays`.');
  const { [pagingKey]: paging, [originKey]: origin } = view as {
    [pagingKey]?: Paging;
    [originKey]?: Origin;
  };
  const { schema = 'public', name } = getViewConfig(view as PgView);
  if (!paging)
    refuse(
      `the view "${name}" is not from a jsonView, or an earlier version generated it. Run \`jsonalchemy codegen\`.`,
    );
  if (paging.rowKey.length === 0)
    refuse(`the rows of "${name}" cannot be told apart. Give its table a primary key.`);
  const columns = Object.entries(getViewSelectedFields(view)).flatMap(
    ([key, column]): [string, PageColumn][] => {
      if (!is(column, Column)) return [];
      const choices = enumValuesOf(column);
      const type = {
        ...valueTypeOf(sqlTypeOf(column), !!choices),
        choices,
        isNumber: dataTypeOf(column) === 'number',
      };
      const { path, type: read, part, precision } = origin?.properties[key] ?? {};
      return [
        [
          key,
          { key, column, type, identity: [column.name, type.name, path, read, part, precision] },
        ],
      ];
    },
  );
  return { ...paging, identity: [schema, name], columns: new Map(columns) };
}

/** Drivers convert a parameter by its type, and some would drop a time's microseconds. So it goes as text. */
export function parameterFor({ type }: PageColumn, value: string | readonly string[]): SQL {
  const isList = typeof value !== 'string';
  // Postgres takes the column's own type for these, whose name we may not know how to spell.
  if (type.kind === undefined || type.kind === 'enum' || (type.kind === 'text' && !isList))
    return isList
      ? sql`ARRAY[${sql.join(
          value.map((it) => sql`${it}`),
          sql`, `,
        )}]::text[]`
      : sql`${value}`;
  const name = type.name === 'char' ? 'bpchar' : type.name;
  return sql`${isList ? printArrayText(value, ',') : value}::text::${sql.raw(name + (isList ? '[]' : ''))}`;
}

/** The column's whole value as text, whatever the session's TimeZone, DateStyle and extra_float_digits. */
export function exactText({ column, type }: PageColumn): SQL {
  switch (type.kind) {
    case 'instant':
      return sql`to_json(${column} AT TIME ZONE 'UTC') #>> '{}'`;
    case 'clock':
    case 'date':
      return sql`to_json(${column}) #>> '{}'`;
    case 'float':
      return sql`CASE WHEN abs(${column}) < 'Infinity' THEN to_char(${column}::float8, '9.9999999999999999EEEE') ELSE ${column}::text END`;
    default:
      return sql`${column}::text`;
  }
}
