// All that the wrapper assumes of drizzle-kit, on 0.31 ("stable") and 1.0 ("next"), with the
// reasons. docs/architecture.md says why the wrapper hides our objects from kit at all.

import { watchMigrateErrors } from '../../src/drizzle-internals.js';
import { type KitRun, optionOf } from '../../src/kit-guard.js';
import type { KitConfig } from '../load/configs.js';

export function hasFlag(run: KitRun, name: string): boolean {
  return !['false', '0', undefined].includes(optionOf(run, name));
}

export interface Filters {
  readonly tablesFilter: readonly string[];
  readonly schemaFilter: readonly string[];
}

export function filtersOf({ tablesFilter = [], schemaFilter = [] }: Partial<KitConfig>): Filters {
  return { tablesFilter: [tablesFilter].flat(), schemaFilter: [schemaFilter].flat() };
}

/** Without a `schemaFilter`, stable manages `public` alone and next manages every schema. */
export function defaultSchemaFilter(isNext: boolean): string[] {
  return isNext ? [] : ['public'];
}

/** Whether kit's `tablesFilter` or `schemaFilter` lets a name through. */
export function passesFilter(
  patterns: readonly string[],
  matches: (pattern: string) => boolean,
): boolean {
  const isRejected = patterns.some((pattern) => pattern.startsWith('!') && !matches(pattern));
  return patterns.length === 0 || (!isRejected && patterns.some(matches));
}

export function migrationsFolder({ out = 'drizzle' }: KitConfig): string {
  return out;
}

export const breakpoint = '--> statement-breakpoint\n';

/** The relation that a row of one of kit's catalog queries lists, on either line. */
export function relationInRow(
  row: Record<string, unknown>,
): { schema?: unknown; name?: unknown; isIndex?: boolean } | undefined {
  if ('table_name' in row && 'rls_enabled' in row)
    return { schema: row.table_schema, name: row.table_name };
  if ('kind' in row && 'rlsEnabled' in row) return row;
  if ('indexname' in row) return { name: row.indexname, isIndex: true };
  return 'accessMethod' in row && 'metadata' in row ? { name: row.name, isIndex: true } : undefined;
}

/** Kit writes no migration when it sees no change. This has it write an empty one for ours. */
export function emptyMigrationArgs(name: string, config: string | undefined): string[] {
  return ['generate', '--custom', `--name=${name}`, ...(config ? [`--config=${config}`] : [])];
}

/** Stable's `migrate` exits 1 and swallows the error. This prints it on its way out of the ORM. */
export async function revealMigrateErrors(show: (error: unknown) => void): Promise<void> {
  watchMigrateErrors((await import('drizzle-orm/pg-core')).PgDialect, show);
}

/** What `pushSchema` takes after the schema and the database. */
export function pushSchemaArguments(
  isNext: boolean,
  schemas: readonly string[],
  tables: readonly string[],
): unknown[] {
  return isNext ? [{ schemas, tables }] : [schemas, tables];
}
