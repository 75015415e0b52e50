// A record does not list the values of an enum type, since a migration can add one at any time.

import { valueTypeOf } from '../columns/operators.js';
import { type Database, oidsOf, reading, run } from '../database/session.js';
import type { ViewPlan } from '../plan/model.js';

/** By the name of the table's column. */
export type EnumValues = ReadonlyMap<string, readonly string[]>;

/** For the columns of a view's table that are of an enum type, or an array of one. */
export async function findEnumValues(db: Database, { table }: ViewPlan): Promise<EnumValues> {
  const mayHaveEnum = table.columns.some(
    (it) => it.readsAs === 'string' && !valueTypeOf(it.sqlType).kind,
  );
  if (!mayHaveEnum) return new Map();
  const rows = await run<{ name: string; labels: string }>(
    db,
    `SELECT attname AS name, json_agg(enumlabel ORDER BY enumsortorder)::text AS labels
    FROM pg_attribute JOIN pg_type t ON t.oid = atttypid JOIN pg_enum ON enumtypid IN (t.oid, typelem)
    WHERE attrelid IN (${oidsOf([table])}) GROUP BY attname`,
    reading,
  );
  return new Map(rows.map(({ name, labels }) => [name, JSON.parse(labels)]));
}
