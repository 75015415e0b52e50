// Every use of what Drizzle does not document, on 0.45 and on 1.0, but for drizzle-hooks.ts. Edge bundles
// include this file, so it imports nothing from Node, and a bundler can drop each function that is not called.

import { type Column, is, SQL, type SQLChunk, type SQLWrapper, sql } from 'drizzle-orm';
import {
  IndexBuilder,
  type PgColumn,
  PgDialect,
  type PgTable,
  pgSchema,
} from 'drizzle-orm/pg-core';

// Dialects and databases

/** Drizzle 0.45 reads `casing`. 1.0 reads `codecs`, without which it leaves JSON unencoded. */
export function dialectFor(casing: 'snake_case' | 'camelCase' | undefined): PgDialect {
  const json = { normalizeParam: JSON.stringify };
  return new PgDialect({ casing, codecs: { json, jsonb: json } } as ConstructorParameters<
    typeof PgDialect
  >[0]);
}

/** A dialect with the database's `casing`, which Drizzle 0.45 keeps only as a function. */
export function dialectOf(db: object): PgDialect {
  const { dialect } = db as { dialect?: { casing?: { convert(key: string): string } } };
  const converted = dialect?.casing?.convert('aB_c');
  if (converted === 'a_b_c') return dialectFor('snake_case');
  return dialectFor(converted === 'aBC' ? 'camelCase' : undefined);
}

export function isTransaction(db: object): boolean {
  return 'rollback' in db;
}

/** Drizzle before 0.45.2 puts a name in double quotes as it is. */
export function escapesQuotesInNames(): boolean {
  return new PgDialect().escapeName('"') !== '"""';
}

/** Shows the errors of 0.45's `migrate`. `Dialect` is the class as drizzle-kit has loaded it. */
export function watchMigrateErrors(
  Dialect: typeof PgDialect,
  show: (error: unknown) => void,
): void {
  const prototype = Dialect.prototype as { migrate?: (...args: unknown[]) => Promise<void> };
  const { migrate } = prototype;
  if (!migrate) return;
  prototype.migrate = function (...args): Promise<void> {
    return migrate.apply(this, args).catch((error: unknown) => {
      show(error);
      throw error;
    });
  };
}

/** The AWS Data API has named parameters. */
export function isDataApi(dialect: PgDialect): boolean {
  return dialect.escapeParam(0) === ':1';
}

// Tables and schemas

function copyWith<T extends object>(original: T, members: object): T {
  return Object.assign(Object.create(Object.getPrototypeOf(original)), original, members);
}

export function tableOf(column: Column): PgTable {
  return (column as unknown as { table: PgTable }).table;
}

/** The name of a column's table, through any alias. */
export function originalTableName(column: Column): { schema: string; name: string } {
  const table = tableOf(column) as unknown as Record<symbol, string | undefined>;
  return {
    schema: table[Symbol.for('drizzle:Schema')] ?? 'public',
    name: String(table[Symbol.for('drizzle:OriginalName')]),
  };
}

/** A copy of the table, whose third argument gives what `change` makes of the original's entries. */
export function withExtraConfig(
  table: PgTable,
  change: (entries: unknown[]) => unknown[],
): PgTable {
  type ExtraConfig = (columns: unknown) => object;
  const key = Symbol.for('drizzle:ExtraConfigBuilder');
  const original = (table as unknown as Record<symbol, ExtraConfig | undefined>)[key];
  const changed: ExtraConfig = (columns) => change(Object.values(original?.(columns) ?? []).flat());
  return copyWith(table, { [key]: changed });
}

/** Undefined for an entry of a table's third argument that is no index, or has no name. */
export function indexNameOf(entry: unknown): string | undefined {
  if (!is(entry, IndexBuilder)) return undefined;
  return (entry as unknown as { config: { name?: string } }).config.name;
}

/** Marks a Postgres schema as not drizzle-kit's. Undefined on Drizzle 0.45, which cannot. */
export function existingSchema(name: string): unknown {
  return (pgSchema(name) as { existing?: () => unknown }).existing?.();
}

// Columns

/** The name in Postgres, which under `casing` Drizzle 0.45 knows only as it prints. */
export function columnName(column: PgColumn, dialect: PgDialect): string {
  const quoted = dialect.sqlToQuery(sql`${column}`, 'indexes').sql;
  return quoted.slice(1, -1).replaceAll('""', '"');
}

/** It was declared with no name, so its `name` is its key. */
export function isNamedByKey(column: Column): boolean {
  return column.keyAsName;
}

export function isEnumColumn(column: Column): boolean {
  return column.columnType.startsWith('PgEnum');
}

/** The values of a column of an enum type, or of an array of one. */
export function enumValuesOf(column: Column): readonly string[] | undefined {
  const { baseColumn } = column as { baseColumn?: Column };
  if (baseColumn) return enumValuesOf(baseColumn);
  return isEnumColumn(column) && column.enumValues?.length ? column.enumValues : undefined;
}

/** Of an array on Drizzle 1.0, whose `getSQLType` leaves them out. Otherwise 0. */
export function dimensionsOf(column: Column): number {
  return (column as { dimensions?: number }).dimensions ?? 0;
}

/** What Drizzle makes of a column's values, or of their elements: 'number', 'date' and so on. */
export function dataTypeOf(column: Column): string {
  const { baseColumn } = column as { baseColumn?: Column };
  if (baseColumn) return dataTypeOf(baseColumn);
  // Drizzle 1.0 adds a word: 'number int32', 'object date'.
  return column.dataType.replace('object ', '').split(' ')[0] as string;
}

/** On Drizzle 1.0 a codec of the driver converts a column's values, besides the column itself. */
export function hasCodec(column: object): boolean {
  return 'codec' in column;
}

/** Drizzle 1.0 would convert by `codec` first, and sends nested relations as JSON, which rounds. */
export function withoutCodec(inJson: (value: SQL) => SQL): object {
  return { codec: undefined, jsonSelectIdentifier: inJson };
}

/** Has a builder's column take these members in place of its own. */
export function overrideColumn(builder: object, membersFor: (column: object) => object): object {
  const build = (builder as { build(table: unknown): object }).build.bind(builder);
  return Object.assign(builder, {
    build(table: unknown): object {
      const column = build(table);
      return Object.assign(column, membersFor(column));
    },
  });
}

/** Has a builder give a copy of `column` under another name. */
export function buildAsCopy<T extends object>(builder: T, column: Column, name: string): T {
  const build = (table: unknown): Column =>
    copyWith(column, {
      name,
      table,
      keyAsName: false,
      // Drizzle 1.0 wraps an array's conversions here, and the original's are wrapped already.
      postBuild(): unknown {
        return this;
      },
    });
  return Object.assign(builder, { build });
}

/** Drizzle 0.45 takes a call for each dimension, and 1.0 all of them in the last. */
export function arrayBuilder(element: unknown, dimensions: number): unknown {
  if (dimensions === 0) return element;
  const inner = arrayBuilder(element, dimensions - 1) as { array(brackets: string): unknown };
  return inner.array('[]'.repeat(dimensions));
}

// Expressions

export function chunksOf(expression: SQL): SQLChunk[] {
  return expression.queryChunks;
}

/**
 * Prints as `expression`, but as what `instead` gives in the `extras` of Drizzle 0.45. That rebuilds a
 * field without its decoder, and nothing else asks a nested alias for its `sql`.
 */
export function replaceInExtras(expression: SQL, instead: () => SQL): SQLWrapper {
  return Object.create(SQL.Aliased.prototype, {
    sql: { get: instead },
    getSQL: { value: (): SQL => expression },
    shouldOmitSQLParens: { value: (): boolean => true },
  });
}

/** Names an expression that binds as a column does. It still does when a subquery hands it on. */
export function aliasWithEncoder(expression: SQL, alias: string): SQL.Aliased {
  const column = expression as unknown as Column;
  return Object.assign(new SQL.Aliased(expression, alias), {
    mapToDriverValue: (value: unknown): unknown => column.mapToDriverValue(value),
    getSQLType: (): string => column.getSQLType(),
    clone: (): SQL.Aliased => aliasWithEncoder(expression, alias),
  });
}

/** A column's `name` that Drizzle puts between double quotes as it is, without doubling those inside. */
export function unescapedName(text: string): object {
  const asItIs = (): string => text;
  return { toString: asItIs, replace: asItIs, replaceAll: asItIs, includes: (): boolean => false };
}
