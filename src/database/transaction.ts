// The transaction that every change runs in. It keeps no session state, so it works through a
// transaction pooler and inside a caller's transaction.

import { setTimeout } from 'node:timers/promises';
import { isTransaction } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { doBlock, keyOfName, type QualifiedName } from '../postgres/quote.js';
import {
  advisoryLockOn,
  BusyError,
  databaseLock,
  tryAdvisoryLocks,
  waitForAdvisoryLock,
} from './advisory-locks.js';
import { isLeased } from './lease.js';
import {
  blockersOf,
  isOnAny,
  type Lock,
  lockCommand,
  patience,
  planLocks,
  waitForEach,
} from './locks.js';
import { type Database, holds, inTransaction, run, sqlStateOf } from './session.js';
import { citusSettings, setLocal, withSettings } from './settings.js';

export const lockNotAvailable = '55P03';
const deadlock = '40P01';
const deadlockAttempts = 5;

/** Where a change is made. */
export interface Target {
  readonly db: Database;
  /** The tables that it changes, and then any views. Without them, it waits for all other changes. */
  readonly relations?: readonly QualifiedName[];
  /** Waits once for each lock, for this many milliseconds. 0 is no limit. */
  readonly lockTimeout?: number;
  readonly hasLease?: boolean;
}

export interface Transaction {
  readonly tx: Database;
  /** Only one call may name locks that stop the app's queries, as raising a lock can deadlock them. */
  lock(locks: readonly Lock[]): Promise<void>;
}

type Work<T> = (transaction: Transaction) => Promise<T>;

function pause(milliseconds: number): Promise<void> {
  return setTimeout(milliseconds * (0.75 + Math.random() / 2));
}

export async function retryDeadlocks<T>(work: (isRetry: boolean) => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work(attempt > 1);
    } catch (error) {
      if (sqlStateOf(error) !== deadlock || attempt === deadlockAttempts) throw error;
      await pause(100 * attempt);
    }
  }
}

/** `asked` gets the locks that `work` asks for. */
async function tryOnce<T>(target: Target, work: Work<T>, asked: Lock[]): Promise<T> {
  const { db, relations, lockTimeout, hasLease } = target;
  return inTransaction(db, async (tx) => {
    const named = relations?.map((it) => advisoryLockOn(keyOfName(it)));
    await tryAdvisoryLocks(tx, [{ ...databaseLock, isShared: !!named }, ...(named ?? [])]);
    // A caller's transaction cannot wait for a lease: the build may be waiting for it.
    const mustWait = relations && !hasLease && !isTransaction(db);
    if (mustWait && (await holds(tx, isLeased(relations)))) throw new BusyError();

    const brief = String(lockTimeout ?? waitForEach(1));
    const lock = async (locks: readonly Lock[]): Promise<void> => {
      const commands = planLocks(locks, asked).flatMap((round) => [
        `PERFORM set_config('lock_timeout', ${lockTimeout ?? round.timeout}::text, true);`,
        ...round.locks.map(lockCommand),
      ]);
      if (commands.length === 0) return;
      asked.push(...locks);
      const body = `BEGIN ${commands.join(' ')} SET LOCAL lock_timeout = ${brief}; END`;
      await run(tx, doBlock(body), 'lock the table and its views');
    };
    await setLocal(tx, citusSettings);
    return withSettings(tx, { lock_timeout: brief, client_min_messages: 'warning' }, () =>
      work({ tx, lock }),
    );
  });
}

async function explainWait(
  db: Database,
  cause: Error,
  asked: readonly QualifiedName[],
): Promise<Error> {
  if (asked.length === 0) return cause;
  const [row] = await run<{ blockers: string | null; hasWritten: boolean }>(
    db,
    `SELECT (${blockersOf(asked)}) AS blockers, EXISTS (SELECT FROM pg_locks
      WHERE pid = pg_backend_pid() AND mode = 'RowExclusiveLock' AND ${isOnAny(asked)}) AS "hasWritten"`,
    'find who holds a lock',
  );
  const lines = [
    cause.message,
    row?.blockers && `It is held by ${row.blockers}.`,
    row?.hasWritten &&
      'This transaction has written to the table, and two that do so block each other. Create the view before any write.',
  ];
  return new JsonAlchemyError(lines.filter(Boolean).join('\n  '), { code: 'lock-timeout', cause });
}

/** Starts again while the app's transactions hold a table, and lets its queries through in between. */
async function retryLocks<T>(target: Target, work: Work<T>): Promise<T> {
  const { db, lockTimeout } = target;
  // A caller's transaction may hold locks of its own, which others would wait for all the while.
  const seconds = isTransaction(db) ? 1 : patience.seconds;
  const deadline = lockTimeout === undefined ? Date.now() + seconds * 1000 : 0;
  for (let delay = 100; ; delay = Math.min(2 * delay, patience.pauseSeconds * 1000)) {
    let asked: Lock[] = [];
    try {
      return await retryDeadlocks(() => {
        asked = [];
        return tryOnce(target, work, asked);
      });
    } catch (error) {
      if (sqlStateOf(error) !== lockNotAvailable) throw error;
      if (Date.now() > deadline) throw await explainWait(db, error as Error, asked);
      await pause(delay);
    }
  }
}

const queues = new WeakMap<Database, Map<string, Promise<unknown>>>();

/** Calls for one table line up here, so that only one of them at a time holds up its writers. */
function enqueue<T>({ db, relations: [table] = [] }: Target, work: () => Promise<T>): Promise<T> {
  const queue = queues.get(db) ?? new Map<string, Promise<unknown>>();
  const key = table ? keyOfName(table) : '';
  const result = (queue.get(key) ?? Promise.resolve()).then(work);
  const settled = result
    .catch(() => {})
    .finally(() => queue.get(key) === settled && queue.delete(key));
  queues.set(db, queue.set(key, settled));
  return result;
}

/** Runs `work` in a transaction, once none of our other changes is at work on the same relations. */
export async function changeAtomically<T>(target: Target, work: Work<T>): Promise<T> {
  const { db, lockTimeout } = target;
  let deadline: number | undefined;
  for (let delay = 20; ; delay = Math.min(2 * delay, 300)) {
    try {
      return await enqueue(target, () => retryLocks(target, work));
    } catch (error) {
      if (!(error instanceof BusyError)) throw error;
      const { lock } = error;
      deadline = lock && lockTimeout ? (deadline ?? Date.now() + lockTimeout) : undefined;
      if (deadline && Date.now() >= deadline) throw error;
      if (!lock || !isTransaction(db)) await pause(delay);
      else {
        // Its connection is taken in any case, and only Postgres can see two of these deadlock.
        const timeout = lockTimeout === undefined ? undefined : { lock_timeout: `${lockTimeout}` };
        await inTransaction(db, (tx) =>
          withSettings(tx, timeout, () => waitForAdvisoryLock(tx, lock)),
        ).catch(async (cause) => {
          throw await explainWait(db, cause, target.relations ?? []);
        });
      }
    }
  }
}
