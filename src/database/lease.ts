// A concurrent index build waits for older transactions, so it deadlocks with one that waits for its
// table. Changes to one table therefore take turns. A build spans many transactions, which a pool
// may send down different connections, so its turn is a marker that it renews, and not a lock.

import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { doBlock, keyOfName, ownSchema, type QualifiedName } from '../postgres/quote.js';
import { scratchPrefix } from '../sql/indexes.js';
import { type Database, holds, isTransaction, oidsOf, run } from './session.js';
import { createMarker, installSchema, mayCreate } from './setup.js';
import { changeAtomically, type TakeLocks } from './transaction.js';

/** The turn of a process that died ends after this long. */
const turnSeconds = 15;
const renewalInterval = 3000;
const doing = 'take turns with other changes';

/** A marker's comment is when its turn ends, in seconds since 1970, and then the OIDs of its tables. */
const turns = `(SELECT oid::regproc AS marker, proowner, string_to_array(obj_description(oid, 'pg_proc'), ' ')::bigint[] AS fields
  FROM pg_proc WHERE pronamespace = to_regnamespace('${ownSchema}') AND proname BETWEEN 'turn_0' AND 'turn_g') turns`;
const isCurrent = 'fields[1] > extract(epoch FROM clock_timestamp())';

function areFree(tx: Database, tables: readonly QualifiedName[]): Promise<boolean> {
  return holds(
    tx,
    `NOT EXISTS (SELECT FROM pg_stat_progress_create_index JOIN pg_class c ON c.oid = index_relid
      WHERE datname = current_database() AND relid IN (${oidsOf(tables)}) AND starts_with(relname, '${scratchPrefix}'))
    AND NOT EXISTS (SELECT FROM ${turns} WHERE ${isCurrent} AND fields[2:] && ARRAY(${oidsOf(tables)})::bigint[])`,
  );
}

/** `changeAtomically`, once no concurrent build is at work on these tables. */
export async function changeInTurn<T>(
  db: Database,
  tables: readonly QualifiedName[],
  work: (tx: Database, lock: TakeLocks) => Promise<T>,
  lockTimeout?: number,
): Promise<T> {
  // A caller's transaction cannot wait: the build may be waiting for it.
  const attempt = async (tx: Database, lock: TakeLocks): Promise<T[]> =>
    isTransaction(db) || (await areFree(tx, tables)) ? [await work(tx, lock)] : [];
  for (;;) {
    const results = await changeAtomically(db, attempt, lockTimeout);
    if (results.length > 0) return results[0] as T;
    await setTimeout(100 + Math.random() * 400);
  }
}

const sweepEnded = doBlock(`DECLARE ended regproc; BEGIN
  FOR ended IN SELECT marker FROM ${turns} WHERE NOT ${isCurrent} AND pg_has_role(proowner, 'USAGE')
  LOOP EXECUTE format('DROP FUNCTION %s', ended); END LOOP; END`);

/** Keeps our other changes off these tables for the length of `work`. */
export async function holdingTurn<T>(
  db: Database,
  tables: readonly QualifiedName[],
  work: () => Promise<T>,
): Promise<T> {
  const marker = `turn_${randomBytes(12).toString('hex')}`;
  const renew =
    doBlock(`BEGIN EXECUTE format('COMMENT ON FUNCTION ${ownSchema}.${marker} IS %L', array_to_string(
    (extract(epoch FROM clock_timestamp())::bigint + ${turnSeconds}) || ARRAY(${oidsOf(tables)})::bigint[], ' ')); END`);
  const isRecorded = await changeInTurn(db, tables, async (tx) => {
    await installSchema(tx);
    if (!(await mayCreate(tx))) return false;
    for (const statement of [sweepEnded, createMarker(marker), renew])
      await run(tx, statement, doing);
    return true;
  });
  if (!isRecorded) return work();
  // If either fails the turn runs out by itself, and `work` reports what is wrong with the connection.
  const update = (statement: string): Promise<unknown> => run(db, statement, doing).catch(() => {});
  let renewal: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    renewal ??= update(renew).finally(() => {
      renewal = undefined;
    });
  }, renewalInterval);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    await renewal;
    await update(`DROP FUNCTION IF EXISTS ${ownSchema}.${marker}`);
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
