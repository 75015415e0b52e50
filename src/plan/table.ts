import { getTableColumns } from 'drizzle-orm';
import { getTableConfig, type PgColumn, type PgDialect, type PgTable } from 'drizzle-orm/pg-core';
import { columnName, dataTypeOf } from '../drizzle-internals.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import type { TableColumn, TableInfo } from './model.js';

export function holdsDocuments(column: PgColumn): boolean {
  return /^jsonb?(\[\d*\])?$/.test(sqlTypeOf(column));
}

function readsAs(column: PgColumn): TableColumn['readsAs'] {
  const word = dataTypeOf(column);
  return (['number', 'bigint', 'date', 'string', 'array'] as const).find((it) => it === word);
}

export function describeTable(table: PgTable, dialect: PgDialect): TableInfo {
  const config = getTableConfig(table);
  const composite = config.primaryKeys[0]?.columns.map((column) => column.name);
  const keyNames = composite ?? config.columns.filter((it) => it.primary).map((it) => it.name);
  const byDrizzleName = new Map<string, TableColumn>(
    Object.entries(getTableColumns(table)).map(([key, column]) => [
      column.name,
      {
        key,
        name: columnName(column, dialect),
        sqlType: sqlTypeOf(column),
        readsAs: readsAs(column),
      },
    ]),
  );
  return {
    schema: config.schema ?? 'public',
    name: config.name,
    columns: [...byDrizzleName.values()],
    primaryKey: keyNames.flatMap((name) => byDrizzleName.get(name) ?? []),
    hasRowSecurity: config.enableRLS || config.policies.length > 0,
  };
}
