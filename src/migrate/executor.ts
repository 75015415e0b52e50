// Runs operations. Pushes, commands and run-time calls all change the database through this.

import { draftLease, renewalInterval } from '../database/lease.js';
import {
  batchSettings,
  groupNeighbours,
  locksOf,
  type Operation,
  routinesOf,
} from '../database/operation.js';
import { type Database, inTransaction, run, sqlStateOf } from '../database/session.js';
import { setLocal, withSettings } from '../database/settings.js';
import { install, installSchema, mayCreate } from '../database/setup.js';
import {
  changeAtomically,
  lockNotAvailable,
  retryDeadlocks,
  type Target,
  type Transaction,
} from '../database/transaction.js';
import type { Stages } from './scheduler.js';

/** Rows in a batch. A writer to one of them waits for the batch. */
const largestBatch = 1000;

/** At READ COMMITTED, it means that a writer has just moved a row to another partition. */
const serializationFailure = '40001';

export async function runStages({ tx, lock }: Transaction, stages: Stages): Promise<void> {
  await install(tx, routinesOf(stages.flat()));
  for (const stage of stages) {
    await lock(locksOf(stage));
    for (const group of groupNeighbours(stage, 'settings')) {
      await withSettings(tx, group[0].settings, async () => {
        for (const { sql, doing } of group) await run(tx, sql, doing);
      });
    }
  }
}

async function runAlone(db: Database, { sql, doing, undo }: Operation): Promise<void> {
  await retryDeadlocks(async (isRetry) => {
    if (isRetry && undo) await run(db, undo, doing);
    await run(db, sql, doing);
  });
}

/** A batch that meets a locked row is tried again smaller. */
async function runInBatches(db: Database, { sql, doing }: Operation): Promise<void> {
  for (let [after, size] = ['', largestBatch]; ; ) {
    try {
      const [row] = await inTransaction(db, async (tx) => {
        await setLocal(tx, { [batchSettings.after]: after, [batchSettings.size]: String(size) });
        return run<{ last: string | null }>(tx, sql, doing);
      });
      if (!row?.last) return;
      [after, size] = [row.last, Math.min(2 * size, largestBatch)];
    } catch (error) {
      if (sqlStateOf(error) === serializationFailure) continue;
      if (sqlStateOf(error) !== lockNotAvailable || size === 1) throw error;
      size = Math.ceil(size / 4);
    }
  }
}

/** Runs them in their order. Neighbours share a transaction, unless they say otherwise. */
export async function execute(target: Target, operations: readonly Operation[]): Promise<void> {
  for (const group of groupNeighbours(operations, 'runs')) {
    const { runs } = group[0];
    if (!runs) await changeAtomically(target, (transaction) => runStages(transaction, [group]));
    else for (const it of group) await (runs === 'alone' ? runAlone : runInBatches)(target.db, it);
  }
}

/** Keeps our other changes off the target's tables for the length of `work`. */
export async function withLease<T>(
  target: Target,
  work: (leased: Target) => Promise<T>,
): Promise<T> {
  const { db, relations = [] } = target;
  if (target.hasLease) return work(target);
  const { take, renew, release } = draftLease(relations);
  const doing = 'keep other changes off the table';
  const isTaken = await changeAtomically(target, async ({ tx }) => {
    await installSchema(tx);
    if (!(await mayCreate(tx))) return false;
    for (const statement of take) await run(tx, statement, doing);
    return true;
  });
  // If either fails the lease runs out by itself, and `work` reports what is wrong with the connection.
  const update = async (statement: string): Promise<unknown> =>
    isTaken && run(db, statement, doing).catch(() => {});
  let renewal: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    renewal ??= update(renew).finally(() => {
      renewal = undefined;
    });
  }, renewalInterval);
  try {
    return await work({ ...target, hasLease: true });
  } finally {
    clearInterval(timer);
    await renewal;
    await update(release);
  }
}
