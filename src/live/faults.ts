// What keeps live tables from being made, and what can be wrong with them.

import { type Database, holds, reading, run } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import type { ViewPlan } from '../plan/model.js';
import { displayName, ownSchema, regclassLiteral } from '../postgres/quote.js';
import { nameOf } from '../postgres/routine.js';
import { isLive, mainLiveTable } from './recipe.js';
import { citusAdvice, citusRefusal } from './routines/build.js';
import { liveDrift } from './routines/sync.js';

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

export const missingLiveTable = 'its live table is missing';

/** The newest installed version of the function that says what is out of order with a live table. */
export async function findFaultFunction(db: Database): Promise<string | undefined> {
  const [row] = await run<{ name: string }>(
    db,
    `SELECT proname AS name FROM pg_proc WHERE pronamespace = to_regnamespace('${ownSchema}')
      AND proname BETWEEN 'live_fault_v1' AND 'live_fault_v9' ORDER BY proname DESC LIMIT 1`,
    reading,
  );
  return row && `${ownSchema}.${row.name}`;
}

/** What is wrong with a view's live tables, if anything. It reads all their rows, and locks none. */
export async function findLiveFault(
  db: Database,
  plan: ViewPlan,
  owner: string,
): Promise<string | undefined> {
  const faultOf = await findFaultFunction(db);
  if (!faultOf) return missingLiveTable;
  const [row] = await run<{ fault: string | null }>(
    db,
    `SELECT CASE WHEN live IS NULL THEN '${missingLiveTable}'
      ELSE coalesce(${faultOf}(live), 'rows that differ from the table: ' || nullif(${nameOf(liveDrift)}(live), 0)) END AS fault
    FROM to_regclass(${regclassLiteral(mainLiveTable(plan, owner))}) live`,
    'compare the live tables with their source',
  );
  return row?.fault ?? undefined;
}
