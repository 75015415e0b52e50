import { getTableColumns, sql } from 'drizzle-orm';
import { getTableConfig, type PgColumn, PgDialect, type PgTable } from 'drizzle-orm/pg-core';
import type { Casing } from '../config.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import type { TableColumn, TableInfo } from './model.js';

/** Drizzle 0.45 reads `casing`. 1.0 reads `codecs`, without which it leaves JSON unencoded. */
export function dialectFor(casing: Casing | undefined): PgDialect {
  const json = { normalizeParam: JSON.stringify };
  return new PgDialect({ casing, codecs: { json, jsonb: json } } as ConstructorParameters<
    typeof PgDialect
  >[0]);
}

export function tableOf(column: PgColumn): PgTable {
  return (column as unknown as { table: PgTable }).table;
}

export function holdsDocuments(column: PgColumn): boolean {
  return /^jsonb?(\[\d*\])?$/.test(sqlTypeOf(column));
}

function readsAs(column: PgColumn): TableColumn['readsAs'] {
  const { baseColumn } = column as { baseColumn?: PgColumn };
  if (baseColumn) return readsAs(baseColumn);
  // Drizzle 1.0 adds a word: 'number int32', 'object date'.
  const [word] = column.dataType.replace('object ', '').split(' ');
  return (['number', 'bigint', 'date', 'string', 'array'] as const).find((it) => it === word);
}

export function columnName(column: PgColumn, dialect: PgDialect): string {
  const quoted = dialect.sqlToQuery(sql`${column}`, 'indexes').sql;
  return quoted.slice(1, -1).replaceAll('""', '"');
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
