// Makes a database match a set of objects, all or nothing: inspect, compare, schedule and execute.

import { locksOf, type Operation } from '../database/operation.js';
import { type Database, oidsOf, reading, run } from '../database/session.js';
import { changeAtomically, type Target, type Transaction } from '../database/transaction.js';
import { isTransaction } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { describeObject } from '../objects/kinds.js';
import type { DbObject, Present } from '../objects/model.js';
import { isFromCodegen } from '../objects/owners.js';
import { displayName, keyOfName, type QualifiedName } from '../postgres/quote.js';
import { markOf } from '../sql/marks.js';
import { type Changes, changesBetween, isEmpty } from './diff.js';
import { execute, runStages, withLease } from './executor.js';
import type { ForeignStatement } from './foreign.js';
import {
  guardsOf,
  type Schedule,
  type Stages,
  schedule,
  sortOperations,
  splitTransactions,
  undoBuilds,
} from './scheduler.js';

export interface Job {
  readonly wanted: readonly DbObject[];
  /** What is there to be compared with `wanted`. It may also throw, to refuse the job. */
  findPresent(tx: Database): Promise<Present[]>;
  /** The same, to check the result. It need not look for edits. */
  findResult(tx: Database): Promise<Present[]>;
  /** Changes to tables that must be in the same transaction, with all of ours that they may meet. */
  readonly foreign?: {
    readonly statements: readonly ForeignStatement[];
    readonly installed: readonly Present[];
  };
  /** What ends the transaction that completes the job. */
  finish?(tx: Database): Promise<Operation[]>;
}

/** Else IF NOT EXISTS and OR REPLACE would make someone else's object ours. */
export async function assertNamesFree(tx: Database, { put, formers }: Changes): Promise<void> {
  const freed = new Set([...formers.values()].map(keyOfName));
  const added = put.filter((it) => !freed.has(keyOfName(it)));
  if (added.length === 0) return;
  const [taken] = await run<QualifiedName & { holder: string; owner: string | null }>(
    tx,
    `SELECT nspname AS schema, relname AS name, pg_describe_object(c.tableoid, c.oid, 0) AS holder, (${markOf('c')})[2] AS owner
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE c.oid IN (${oidsOf(added)})`,
    reading,
  );
  if (!taken) return;
  const object = added.find((it) => keyOfName(it) === keyOfName(taken)) as DbObject;
  const origin = !taken.owner
    ? 'drizzle-jsonalchemy did not create'
    : isFromCodegen(taken.owner)
      ? "comes from a config, of an `owner` that is not this view's"
      : 'was created at run time';
  throw new JsonAlchemyError(
    `The view "${object.plan.name}" needs the name ${displayName(object)}, which is taken by ${taken.holder}, which ${origin}. Rename or drop it, or rename the view.`,
    { code: 'name-taken' },
  );
}

interface Work {
  readonly changes: Changes;
  readonly scheduled: Schedule;
  /** The transactions that are still to run. */
  readonly rest: readonly Stages[];
}

async function assertDone(tx: Database, job: Job): Promise<void> {
  const left = changesBetween(await job.findResult(tx), job.wanted);
  if (isEmpty(left)) return;
  const names = [...left.put, ...left.drop].map(describeObject).join(', ');
  throw new JsonAlchemyError(`These still differ from the source after the change: ${names}.`, {
    code: 'drift',
  });
}

async function complete(
  transaction: Transaction,
  job: Job,
  changes: Changes,
  stages: Stages,
): Promise<void> {
  const put = new Set(changes.put);
  const guards = job.wanted.filter((it) => !put.has(it)).flatMap(guardsOf);
  await runStages(transaction, [...stages, sortOperations(guards)]);
  if (!isEmpty(changes)) await assertDone(transaction.tx, job);
  if (job.finish) await runStages(transaction, [await job.finish(transaction.tx)]);
}

/** Runs the job's first transaction. Returns undefined, with nothing built, if it needs more and has no lease. */
async function begin(target: Target, job: Job): Promise<Work | undefined> {
  return changeAtomically(target, async (transaction) => {
    const { statements, installed } = job.foreign ?? {};
    const changes = changesBetween(await job.findPresent(transaction.tx), job.wanted, statements);
    await assertNamesFree(transaction.tx, changes);
    const scheduled = schedule(changes, statements, installed);
    const [first, ...rest] = splitTransactions(scheduled, !isTransaction(target.db));
    if (rest.length > 0 && !target.hasLease) {
      // Waits here for whoever would hold up the last, while there is nothing to undo.
      await transaction.lock(locksOf([first, ...rest].flat(2)));
      return undefined;
    }
    if (rest.length > 0) await runStages(transaction, first);
    else await complete(transaction, job, changes, first);
    return { changes, scheduled, rest };
  });
}

/** If this fails too, what is left serves no view, and the next change drops it or puts it to use. */
export async function discard(target: Target, undo: readonly Operation[]): Promise<void> {
  await execute({ ...target, lockTimeout: target.lockTimeout ?? 1000 }, undo).catch(() => {});
}

export async function apply(target: Target, job: Job): Promise<Changes> {
  const work = await begin(target, job);
  if (!work) return withLease(target, (leased) => apply(leased, job));
  const { changes, scheduled, rest } = work;
  try {
    for (const stages of rest) {
      await changeAtomically(target, (it) =>
        stages === rest.at(-1) ? complete(it, job, changes, stages) : runStages(it, stages),
      );
    }
  } catch (error) {
    await discard(target, undoBuilds(changes, scheduled));
    throw error;
  }
  await execute(target, scheduled.afterCommit);
  return changes;
}
