// Finds a view's live tables in a database.

import { type Database, reading, run } from '../database/session.js';
import type { ViewPlan } from '../plan/model.js';
import { literal } from '../postgres/quote.js';
import { relationNamed } from './routines/catalog.js';
import { isLive, type LiveTable, legacyTables, liveTables } from './tables.js';

/** Those of these tables that are there, each in the schema that it is really in. */
export async function locate(db: Database, tables: readonly LiveTable[]): Promise<LiveTable[]> {
  const rows = await run<{ name: string; schema: string }>(
    db,
    `SELECT name, relnamespace::regnamespace::text AS schema
    FROM unnest(ARRAY[${tables.map(({ name }) => literal(name))}]) name JOIN pg_class c ON c.oid = ${relationNamed('name')}`,
    reading,
  );
  return tables.flatMap((it) => {
    const table = rows.find(({ name }) => name === it.name);
    if (!table) return [];
    const indexes = it.indexes.map((made) => ({ ...made, index: { ...made.index, table } }));
    return { ...it, ...table, indexes };
  });
}

/** A view's live tables, under today's names or those of an earlier release. The main one is first. */
export async function findLiveTables(
  db: Database,
  plan: ViewPlan,
  owner: string,
): Promise<LiveTable[]> {
  if (!isLive(plan)) return [];
  for (const tablesOf of [liveTables, legacyTables]) {
    const found = await locate(db, tablesOf(plan, owner));
    if (found[0] && !found[0].relation.path) return found;
  }
  return [];
}
