import { type Database, holds, reading, run } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import type { ViewPlan } from '../plan/model.js';
import {
  displayName,
  distinctNames,
  keyOfName,
  type QualifiedName,
  regclassLiteral,
} from '../postgres/quote.js';
import { citusAdvice, citusRefusal } from './routines/check.js';
import { isLive } from './tables.js';

export async function isDistributed(db: Database, table: QualifiedName): Promise<boolean> {
  if (!(await holds(db, "to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL"))) return false;
  const distributed = 'SELECT logicalrelid FROM pg_catalog.pg_dist_partition';
  return holds(db, `to_regclass(${regclassLiteral(table)}) IN (${distributed})`);
}

/** A reference table has none. */
export async function distributionColumnOf(
  db: Database,
  table: QualifiedName,
): Promise<string | undefined> {
  if (!(await isDistributed(db, table))) return undefined;
  const [found] = await run<{ name: string }>(
    db,
    `SELECT pg_catalog.column_to_column_name(logicalrelid, partkey) AS name FROM pg_catalog.pg_dist_partition
      WHERE logicalrelid = ${regclassLiteral(table)}::regclass AND partkey IS NOT NULL`,
    reading,
  );
  return found?.name;
}

/** Building would refuse too. This tells before anything else has changed. */
export async function assertNotOnCitus(db: Database, plans: readonly ViewPlan[]): Promise<void> {
  const live = plans.filter(isLive);
  for (const table of distinctNames(live.map((it) => it.table))) {
    if (!(await isDistributed(db, table))) continue;
    const { name } = live.find((it) => keyOfName(it.table) === keyOfName(table)) as ViewPlan;
    throw new JsonAlchemyError(
      `View "${name}": ${citusRefusal(displayName(table))}. ${citusAdvice}`,
      { code: 'unsupported' },
    );
  }
}
