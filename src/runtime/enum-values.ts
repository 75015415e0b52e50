// A record does not list the values of an enum type, since a migration can add one at any time.

import { valueTypeOf } from '../columns/operators.js';
import { type Database, oidsOf, reading, run } from '../database/session.js';
import type { TableInfo } from '../plan/model.js';
import { keyOfName } from '../postgres/quote.js';

/** By the name of the table's column. */
export type EnumValues = ReadonlyMap<string, readonly string[]>;

/** For the table's columns that are of an enum type, or an array of one. */
async function findEnumValues(db: Database, table: TableInfo): Promise<EnumValues> {
  const rows = await run<{ name: string; labels: string }>(
    db,
    `SELECT attname AS name, json_agg(enumlabel ORDER BY enumsortorder)::text AS labels
    FROM pg_attribute JOIN pg_type t ON t.oid = atttypid JOIN pg_enum ON enumtypid IN (t.oid, typelem)
    WHERE attrelid IN (${oidsOf([table])}) GROUP BY attname`,
    reading,
  );
  return new Map(rows.map(({ name, labels }) => [name, JSON.parse(labels)]));
}

/** Asks the database once for each table, however many views it has. */
export function enumValuesFinder(
  db: Database,
): (table: TableInfo) => Promise<EnumValues | undefined> {
  const known = new Map<string, EnumValues>();
  return async (table) => {
    const key = keyOfName(table);
    const mayHaveEnum = table.columns.some(
      (it) => it.readsAs === 'string' && !valueTypeOf(it.sqlType).kind,
    );
    if (mayHaveEnum && !known.has(key)) known.set(key, await findEnumValues(db, table));
    return known.get(key);
  };
}
