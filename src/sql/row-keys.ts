import { identifier } from '../postgres/quote.js';
import type { TableColumn, TableInfo } from '../postgres/table-info.js';

/** A row's primary key as JSON text, by its keys in Drizzle. `sqlOf` gives the SQL for each column. */
export function keyAsJson(
  { primaryKey }: TableInfo,
  sqlOf: (column: TableColumn, at: number) => string,
): string {
  const parts = primaryKey.map((column, at) => {
    const mayNotFit = /^(bigint|numeric)/.test(column.sqlType) && column.readsAs !== 'number';
    return `${sqlOf(column, at)}${mayNotFit ? '::text' : ''} AS ${identifier(column.key)}`;
  });
  return `(SELECT to_json(ja_key.*)::text FROM (SELECT ${parts.join(', ')}) ja_key)`;
}
