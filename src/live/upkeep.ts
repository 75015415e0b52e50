// The upkeep of live tables: filling them beside writers, repairing them, and dropping leftovers.

import { type Lock, lockTable, lockView } from '../database/locks.js';
import {
  type Database,
  holds,
  inTransaction,
  reading,
  run,
  sqlStateOf,
} from '../database/session.js';
import { hasRoutine, install } from '../database/setup.js';
import { changeAtomically, lockNotAvailable } from '../database/transaction.js';
import { JsonAlchemyError } from '../errors.js';
import type { ViewPlan } from '../plan/model.js';
import {
  displayName,
  doBlock,
  literal,
  ownSchema,
  type QualifiedName,
  regclassLiteral,
} from '../postgres/quote.js';
import { callOf, nameOf } from '../postgres/routine.js';
import { dependantsOf, markOf, noteOf, partOwner } from '../sql/marks.js';
import { analyzeStatement } from '../sql/statistics.js';
import { livePrefix, mainLiveTable } from './recipe.js';
import { unfinished } from './routines/access.js';
import {
  buildLive,
  citusAdvice,
  citusRefusal,
  dropLive,
  format1Feeds,
  hasOtherOwner,
  liveFault,
  mendFeeds,
} from './routines/build.js';
import { backfill as backfillRoutine, liveDrift } from './routines/sync.js';

/** Rows in a batch of the backfill. A writer to one of them waits for the batch. */
const largestBatch = 1000;

/** `condition` is on `c`, a row of pg_class, and its `mark`. */
function findUnits(db: Database, condition: string): Promise<{ oid: string }[]> {
  return run(
    db,
    `SELECT c.oid::text FROM pg_class c, ${markOf('c')} mark
    WHERE relkind = 'r' AND relnamespace = to_regnamespace('${ownSchema}') AND mark[2] <> '${partOwner}' AND ${condition}`,
    reading,
  );
}

async function dropUnits(
  db: Database,
  condition: string,
  locks: readonly Lock[],
  lockTimeout?: number,
): Promise<number> {
  if ((await findUnits(db, condition)).length === 0) return 0;
  return changeAtomically(
    db,
    async (tx, lock) => {
      await install(tx, [dropLive]);
      await lock(locks);
      const units = await findUnits(tx, condition);
      for (const { oid } of units)
        await run(tx, callOf(dropLive, oid), 'drop a live table that was left over');
      return units.length;
    },
    lockTimeout,
  );
}

/** Drops the live tables that an owner's interrupted backfills left. */
export async function sweepUnfinished(
  db: Database,
  owner: string,
  lockTimeout?: number,
): Promise<void> {
  const prefix = livePrefix(owner);
  await dropUnits(
    db,
    `relname BETWEEN '${prefix}0' AND '${prefix}g' AND mark[2] = '${owner}' AND mark[3] = '${unfinished}'`,
    [],
    lockTimeout,
  );
}

/** Drops the live tables that outlived both their table and their view, as after DROP SCHEMA. Returns how many. */
export function sweepAbandoned(db: Database): Promise<number> {
  return dropUnits(
    db,
    `to_regclass(c.oid::regclass || '_source') IS NULL AND pg_has_role(relowner, 'USAGE')
    AND (${dependantsOf('c.oid')}) IS NULL`,
    [],
  );
}

/** Building would refuse too. This tells before anything else has changed. */
export async function assertNotOnCitus(db: Database, { name, table }: ViewPlan): Promise<void> {
  if (!(await holds(db, "to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL"))) return;
  if (
    !(await holds(
      db,
      `to_regclass(${regclassLiteral(table)}) IN (SELECT logicalrelid FROM pg_catalog.pg_dist_partition)`,
    ))
  )
    return;
  throw new JsonAlchemyError(`View "${name}": ${citusRefusal(displayName(table))}. ${citusAdvice}`);
}

export async function mendFormat1Feeds(db: Database): Promise<void> {
  if (
    !(await hasRoutine(db, 'feed_v1')) ||
    !(await holds(db, `EXISTS (SELECT FROM ${format1Feeds})`))
  )
    return;
  await changeAtomically(db, async (tx) => {
    await install(tx, [mendFeeds]);
    await run(tx, callOf(mendFeeds), 'replace the triggers of live storage');
  });
}

async function backfill(db: Database, oid: string, doing: string): Promise<void> {
  let after = 'NULL';
  for (let size = largestBatch; ; ) {
    const query = `SELECT ${nameOf(backfillRoutine)}(${oid}, ${after}, ${size})::text AS last`;
    try {
      const [row] = await inTransaction(db, (tx) => run<{ last: string | null }>(tx, query, doing));
      if (!row?.last) return;
      after = literal(row.last);
      size = Math.min(2 * size, largestBatch);
    } catch (error) {
      if (sqlStateOf(error) !== lockNotAvailable || size === 1) throw error;
      size = Math.ceil(size / 4);
    }
  }
}

export interface LiveUnit extends QualifiedName {
  readonly source: QualifiedName;
  readonly view: string;
  readonly owner: string;
  readonly recipe: string;
  /** The whole comment that marks it as complete. */
  readonly comment: string;
}

/**
 * Starts the triggers on empty tables, then copies the rows in short transactions. Returns the
 * statement that marks the tables as complete. It goes by OID, so it fails if they were replaced.
 */
export async function fillBesideWriters(
  db: Database,
  unit: LiveUnit,
  lockTimeout?: number,
): Promise<string[]> {
  const doing = `fill the live tables of the view "${unit.view}"`;
  const findOid = `SELECT to_regclass(${regclassLiteral(unit)})::oid::text AS oid`;
  const oid = await changeAtomically(
    db,
    async (tx, lock) => {
      // One that is there has readers, so it is repaired in the transaction that follows.
      if ((await run<{ oid: string | null }>(tx, findOid, reading))[0]?.oid) return undefined;
      await lock([lockTable(unit.source, 'SHARE ROW EXCLUSIVE')]);
      await run(
        tx,
        callOf(buildLive, ...[unit.recipe, unit.owner, unfinished, 'none'].map(literal)),
        doing,
      );
      return (await run<{ oid: string }>(tx, findOid, reading))[0]?.oid;
    },
    lockTimeout,
  );
  if (oid === undefined) return [];
  await backfill(db, oid, doing);
  for (const { name } of JSON.parse(unit.recipe).tables)
    await run(db, analyzeStatement({ schema: ownSchema, name }), doing);
  return [
    doBlock(
      `BEGIN EXECUTE format('COMMENT ON TABLE %s IS %L', ${oid}::regclass, ${literal(unit.comment)}); END`,
    ),
  ];
}

export const missingLiveTable = 'its live table is missing';

/** The function that says what is out of order with a unit. Format 1's serves until ours is installed. */
export async function faultFunction(db: Database): Promise<string | undefined> {
  if (await hasRoutine(db, 'live_fault_v2')) return nameOf(liveFault);
  return (await hasRoutine(db, 'live_fault_v1')) ? `${ownSchema}.live_fault_v1` : undefined;
}

/** What is wrong with a view's live tables, if anything. It reads all their rows, and locks none. */
export async function findLiveFault(
  db: Database,
  plan: ViewPlan,
  owner: string,
): Promise<string | undefined> {
  const faultOf = await faultFunction(db);
  if (!faultOf) return missingLiveTable;
  const [row] = await run<{ fault: string | null }>(
    db,
    `SELECT CASE WHEN unit IS NULL THEN '${missingLiveTable}'
      ELSE coalesce(${faultOf}(unit), 'rows that differ from the table: ' || nullif(${nameOf(liveDrift)}(unit), 0)) END AS fault
    FROM to_regclass(${regclassLiteral(mainLiveTable(plan, owner))}) unit`,
    'compare the live tables with their source',
  );
  return row?.fault ?? undefined;
}

/** Restores missing parts and corrects the rows. Writers wait meanwhile; readers do not. */
export async function repairLive(
  db: Database,
  plan: ViewPlan,
  owner: string,
  fault: string,
): Promise<void> {
  const doing = `repair the live tables of the view "${plan.name}"`;
  // A new owner needs new triggers, and dropping the old ones stops readers. So that step reads no rows.
  const isHandingOver = fault === hasOtherOwner;
  await changeAtomically(db, async (tx, lock) => {
    await install(tx, [buildLive]);
    const views = plan.relations.map(lockView);
    await lock(
      isHandingOver
        ? [...views, lockTable(plan.table, 'ACCESS EXCLUSIVE')]
        : [lockTable(plan.table, 'SHARE ROW EXCLUSIVE')],
    );
    const [row] = await run<{ arguments: string }>(
      tx,
      `SELECT format('%L, %L, %L', ${noteOf('c.oid')}, mark[2], mark[3]) AS arguments
      FROM pg_class c, ${markOf('c')} mark WHERE c.oid = ${regclassLiteral(mainLiveTable(plan, owner))}::regclass`,
      doing,
    );
    await run(
      tx,
      callOf(buildLive, `${row?.arguments}`, isHandingOver ? "'none'" : "'always'"),
      doing,
    );
  });
  const further = isHandingOver ? await findLiveFault(db, plan, owner) : undefined;
  if (further && further !== fault) await repairLive(db, plan, owner, further);
}
