import { type Database, holds } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import type { ViewPlan } from '../plan/model.js';
import { displayName, regclassLiteral } from '../postgres/quote.js';
import { citusAdvice, citusRefusal } from './routines/check.js';
import { isLive } from './tables.js';

/** Building would refuse too. This tells before anything else has changed. */
export async function assertNotOnCitus(db: Database, plans: readonly ViewPlan[]): Promise<void> {
  const live = [...new Set(plans.filter(isLive))];
  const hasCitus = "to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL";
  if (live.length === 0 || !(await holds(db, hasCitus))) return;
  for (const { name, table } of live) {
    const isDistributed = `to_regclass(${regclassLiteral(table)}) IN (SELECT logicalrelid FROM pg_catalog.pg_dist_partition)`;
    if (await holds(db, isDistributed))
      throw new JsonAlchemyError(
        `View "${name}": ${citusRefusal(displayName(table))}. ${citusAdvice}`,
      );
  }
}
