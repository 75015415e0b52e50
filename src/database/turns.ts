// A concurrent index build waits for older transactions, so it deadlocks with one that waits for its
// table. Changes to one table therefore take turns. A build spans many transactions, which a pool
// may send down different connections, so its turn is a row that it renews, and not a lock.

import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { turnsTable } from '../sql/changes.js';
import { scratchPrefix } from '../sql/indexes.js';
import { keyOfName, type QualifiedName } from '../sql/quote.js';
import { changeAtomically } from './apply.js';
import { oidsOf } from './inspect.js';
import { type Database, isTransaction, run } from './session.js';

/** The turn of a process that died ends after this long. */
const renewedUntil = "statement_timestamp() + interval '15 seconds'";
const renewalInterval = 3000;
const doing = 'take turns with other changes';

/** A role that did not install our schema may lack the right, and then only watches for builds. */
async function mayRecordTurns(tx: Database): Promise<boolean> {
  const query = `SELECT 1 WHERE has_table_privilege('${turnsTable}', 'DELETE')`;
  return (await run(tx, query, doing)).length > 0;
}

async function areFree(tx: Database, tables: readonly QualifiedName[]): Promise<boolean> {
  const building = `SELECT 1 FROM pg_stat_progress_create_index JOIN pg_class c ON c.oid = index_relid
    WHERE datname = current_database() AND relid IN (${oidsOf(tables)}) AND starts_with(relname, '${scratchPrefix}')`;
  const held = `SELECT 1 FROM ${turnsTable} WHERE source IN (${oidsOf(tables)}) AND until > clock_timestamp()`;
  const query = (await mayRecordTurns(tx)) ? `${building} UNION ALL ${held}` : building;
  return (await run(tx, query, doing)).length === 0;
}

/** `changeAtomically`, once no concurrent build is at work on these tables. */
export async function changeInTurn<T>(
  db: Database,
  tables: readonly QualifiedName[],
  work: (tx: Database) => Promise<T>,
  lockTimeout?: number,
): Promise<T> {
  // A caller's transaction cannot wait: the build may be waiting for it.
  const attempt = async (tx: Database): Promise<T[]> =>
    isTransaction(db) || (await areFree(tx, tables)) ? [await work(tx)] : [];
  for (;;) {
    const results = await changeAtomically(db, attempt, lockTimeout);
    if (results.length > 0) return results[0] as T;
    await setTimeout(100 + Math.random() * 400);
  }
}

/** Keeps our other changes off these tables for the length of `work`. */
export async function holdingTurn<T>(
  db: Database,
  tables: readonly QualifiedName[],
  work: () => Promise<T>,
): Promise<T> {
  const holder = `'${randomUUID()}'`;
  const isRecorded = await changeInTurn(db, tables, async (tx) => {
    if (!(await mayRecordTurns(tx))) return false;
    await run(
      tx,
      `WITH expired AS (DELETE FROM ${turnsTable} WHERE source IN (${oidsOf(tables)}))
      INSERT INTO ${turnsTable} SELECT DISTINCT ${holder}::uuid, source, ${renewedUntil}
      FROM (${oidsOf(tables)}) tables(source) WHERE source IS NOT NULL`,
      doing,
    );
    return true;
  });
  if (!isRecorded) return work();
  // If either fails the turn runs out by itself, and `work` reports what is wrong with the connection.
  const update = (statement: string): Promise<unknown> =>
    run(db, `${statement} WHERE holder = ${holder}`, doing).catch(() => {});
  let isRenewing = false;
  const timer = setInterval(async () => {
    if (isRenewing) return;
    isRenewing = true;
    await update(`UPDATE ${turnsTable} SET until = ${renewedUntil}`);
    isRenewing = false;
  }, renewalInterval);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    await update(`DELETE FROM ${turnsTable}`);
  }
}

const queues = new WeakMap<Database, Map<string, Promise<unknown>>>();

/** Calls for one table wait here, where they hold none of the app's connections. */
export function queued<T>(db: Database, table: QualifiedName, work: () => Promise<T>): Promise<T> {
  const queue = queues.get(db) ?? new Map<string, Promise<unknown>>();
  const key = keyOfName(table);
  const turn = (queue.get(key) ?? Promise.resolve()).then(work);
  const settled = turn
    .catch(() => {})
    .finally(() => queue.get(key) === settled && queue.delete(key));
  queues.set(db, queue.set(key, settled));
  return turn;
}
