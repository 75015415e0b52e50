// The upkeep of live tables: filling them beside writers, and repairing them.

import { livePrefix } from '../sql/live.js';
import type { DbObject } from '../sql/objects.js';
import { literal, ownSchema, type QualifiedName, regclassLiteral } from '../sql/quote.js';
import { markOf, noteOf } from '../sql/routines/marks.js';
import { changeAtomically } from './apply.js';
import { reading } from './inspect.js';
import { type Database, inTransaction, run, sqlStateOf } from './session.js';

/** The hash of a live table that is still being filled. It matches no source. */
const unfinished = '0';
const lockNotAvailable = '55P03';
/** Rows in a batch of the backfill. A writer to one of them waits for the batch. */
const largestBatch = 1000;

/** Drops the live tables that an owner's interrupted backfills left. Needs `changeAtomically`. */
export async function sweepUnfinished(tx: Database, owner: string): Promise<void> {
  const prefix = livePrefix(owner);
  const leftovers = await run<{ oid: string }>(
    tx,
    `SELECT c.oid::text FROM pg_class c, ${markOf('c')} mark
    WHERE relkind = 'r' AND relname BETWEEN '${prefix}0' AND '${prefix}g'
      AND mark[2] = '${owner}' AND mark[3] = '${unfinished}'`,
    reading,
  );
  for (const { oid } of leftovers) {
    await run(tx, `CALL ${ownSchema}.remove_v1(${oid})`, 'drop an unfinished live table');
  }
}

async function backfill(db: Database, oid: string, doing: string): Promise<void> {
  let after = 'NULL';
  for (let size = largestBatch; ; ) {
    const query = `SELECT ${ownSchema}.backfill_v1(${oid}, ${after}, ${size})::text AS last`;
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

/**
 * Starts the triggers on empty tables, then copies the rows in short transactions. Returns the
 * statement that marks the tables as complete. It goes by OID, so it fails if they were replaced.
 */
export async function fillBesideWriters(
  db: Database,
  table: DbObject,
  owner: string,
  lockTimeout?: number,
): Promise<string[]> {
  const doing = `fill the live tables of the view "${table.view}"`;
  const [recipe, by] = [table.create, owner].map(literal);
  const findOid = `SELECT to_regclass(${regclassLiteral(table)})::oid::text AS oid`;
  const oid = await changeAtomically(
    db,
    async (tx) => {
      // One that is there has readers, so it is repaired in the transaction that follows.
      if ((await run<{ oid: string | null }>(tx, findOid, reading))[0]?.oid) return undefined;
      await run(
        tx,
        `CALL ${ownSchema}.build_live_v1(${recipe}, ${by}, '${unfinished}', false)`,
        doing,
      );
      return (await run<{ oid: string }>(tx, findOid, reading))[0]?.oid;
    },
    lockTimeout,
  );
  if (oid === undefined) return [];
  await backfill(db, oid, doing);
  for (const { name } of JSON.parse(table.create).tables) {
    await run(db, `CALL ${ownSchema}.analyze_v1('${ownSchema}.${name}')`, doing);
  }
  return [`CALL ${ownSchema}.mark_v1(${oid}, ${by}, '${table.hash}', ${recipe})`];
}

export const missingLiveTable = 'its live table is missing';

/** What is wrong with a view's live tables, if anything. It reads all their rows, and locks none. */
export async function findLiveFault(
  db: Database,
  main: QualifiedName,
): Promise<string | undefined> {
  const [row] = await run<{ fault: string | null }>(
    db,
    `SELECT CASE WHEN unit IS NULL THEN '${missingLiveTable}'
      ELSE coalesce(${ownSchema}.live_fault_v1(unit),
        'rows that differ from the table: ' || nullif(${ownSchema}.live_drift_v1(unit), 0)) END AS fault
    FROM to_regclass(${regclassLiteral(main)}) unit`,
    'compare the live tables with their source',
  );
  return row?.fault ?? undefined;
}

/** Restores missing parts and corrects the rows. Writers wait meanwhile; readers do not. */
export async function repairLive(db: Database, main: QualifiedName, view: string): Promise<void> {
  const doing = `repair the live tables of the view "${view}"`;
  await changeAtomically(db, async (tx) => {
    const [row] = await run<{ arguments: string }>(
      tx,
      `SELECT format('%L, %L, %L', ${noteOf('c.oid')}, mark[2], mark[3]) AS arguments
      FROM pg_class c, ${markOf('c')} mark WHERE c.oid = ${regclassLiteral(main)}::regclass`,
      doing,
    );
    await run(tx, `CALL ${ownSchema}.build_live_v1(${row?.arguments}, true)`, doing);
  });
}
