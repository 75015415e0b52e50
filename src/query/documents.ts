// The column that `valueAt`, `matches` and `patch` are given, and the SQL to name and enter its values.

import { Column, is, isSQLWrapper, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { JsonAlchemyError } from '../errors.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import { constant } from './parameters.js';
import { rootOf } from './places.js';
import { refusal } from './values.js';

export interface Document {
  readonly value: SQLWrapper;
  readonly type: 'json' | 'jsonb';
}

export function isColumn(value: unknown): value is PgColumn {
  return isSQLWrapper(value) && is(value, Column);
}

/** `value` is a column, or one of our expressions, which know their type too. */
export function documentOf(value: unknown, caller: string): Document {
  if (!isSQLWrapper(value) || !('getSQLType' in value))
    throw refusal(rootOf(caller), 'a json or jsonb column, such as forms.data', value);
  const type = sqlTypeOf(value as PgColumn).toLowerCase();
  if (type === 'json' || type === 'jsonb') return { value, type };
  const given = isColumn(value) ? `the column "${value.name}"` : 'the field';
  throw new JsonAlchemyError(
    /^jsonb?\[/.test(type)
      ? `${caller}: ${given} is an array of documents. Use Drizzle's array operators, or set it whole.`
      : `${caller}: ${given} is of type ${type}. Pass a json or jsonb column.`,
    { code: 'invalid-argument' },
  );
}

/**
 * Computes `value` once, for `body` to use under `name`. OFFSET keeps the planner from computing it
 * again at each mention. Our names begin with `ja_`, so that they hide none in the caller's SQL.
 */
export function named(name: SQL, value: SQL, body: SQL): SQL {
  return sql`(SELECT ${body} FROM (SELECT ${value} OFFSET 0) ${name}(${name}))`;
}

/** `->` with a text key, since `#>` would also take "0" for the first element of an array. */
export function descend(value: SQLWrapper, keys: readonly string[]): SQL {
  if (keys.length === 0) return sql`${value}`;
  return sql`(${sql.join([value, ...keys.map(constant)], sql` -> `)})`;
}
