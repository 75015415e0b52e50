// Finds what is behind a view, and its table's columns in whatever stands for that table.

import { Column, getTableColumns, getTableName, getViewName, is, Table, View } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { type Origin, originKey } from '../columns/origin.js';
import { isNamedByKey, originalTableName, tableOf } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { displayName } from '../postgres/quote.js';

const arrayExample =
  "An array's elements are changed through the main view, as in patch(view, { items: updateWhere(…) }).";

/** `caller` names the export that was called. */
export function originOf(view: unknown, caller: string): Origin {
  const origin = (view as { [originKey]?: Origin } | null | undefined)?.[originKey];
  if (origin) return origin;
  if (is(view, View)) {
    throw new JsonAlchemyError(
      `${caller}: the view "${getViewName(view)}" has no fields. If an earlier version generated it, ` +
        'run `jsonalchemy codegen`. Else pass the main view of a jsonView: not an array view, or one of your own.' +
        (caller === 'patch' ? ` ${arrayExample}` : ''),
      { code: 'invalid-argument' },
    );
  }
  const given = is(view, Table) ? `, not the table "${getTableName(view)}"` : '';
  throw new JsonAlchemyError(
    `${caller}: pass ${caller === 'patch' ? 'a json or jsonb column, ' : ''}a generated view, or the \`view\` of a run-time handle${given}.`,
    { code: 'invalid-argument' },
  );
}

/**
 * `column` as `table` has it: the table, an alias, a subquery, or the columns that a relational query
 * passes. A loaded view knows names in Postgres, and under `casing` Drizzle 0.45 knows only keys.
 */
export function columnIn(table: object | undefined, column: PgColumn, caller: string): PgColumn {
  if (table === undefined) return column;
  const own = Object.entries(getTableColumns(tableOf(column)));
  const [key = ''] = own.find(([, it]) => it.name === column.name) ?? [];
  const given = (is(table, Table) ? getTableColumns(table) : Object(table)) as Record<
    string,
    unknown
  >;
  const columns = [given[key], ...Object.values(given)].filter((it) => is(it, Column));
  const found =
    columns.find((it) => it.name === column.name) ??
    columns.find((it) => isNamedByKey(it) && it.name === key);
  const wanted = displayName(originalTableName(column));
  const sample = found ?? columns[0];
  const other = sample && displayName(originalTableName(sample));
  if (found && other === wanted) return found as PgColumn;
  throw new JsonAlchemyError(
    other === wanted
      ? `${caller}: the view reads the column "${column.name}" of ${wanted}. Pass a table or subquery that has it.`
      : `${caller}: the view reads the table ${wanted}${other ? `, not ${other}` : ''}. Pass that table or an alias of it.`,
    { code: 'invalid-argument' },
  );
}
