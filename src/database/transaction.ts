import { setTimeout } from 'node:timers/promises';
import { JsonAlchemyError } from '../errors.js';
import { doBlock, literal, ownSchema } from '../postgres/quote.js';
import {
  blockersOf,
  citusSetting,
  inOrder,
  type Lock,
  lockCommand,
  patience,
  waitForEach,
} from './locks.js';
import { type Database, inTransaction, isTransaction, run, sqlStateOf } from './session.js';

export const lockNotAvailable = '55P03';
const deadlock = '40P01';
const deadlockAttempts = 5;

type Settings = readonly (readonly [name: string, value: string])[];

/** Sets these until the transaction ends, and returns what they were. */
export async function exchangeSettings(tx: Database, settings: Settings): Promise<Settings> {
  const columns = settings.map(
    ([name, value], at) =>
      `current_setting('${name}', true) AS was${at}, set_config('${name}', ${literal(value)}, true) AS is${at}`,
  );
  const [row] = await run<Record<string, string | null>>(
    tx,
    `SELECT ${columns.join(', ')}`,
    'set a timeout',
  );
  return settings.flatMap(([name], at) =>
    row?.[`was${at}`] ? [[name, row[`was${at}`] as string] as const] : [],
  );
}

export async function retryingDeadlocks<T>(work: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (sqlStateOf(error) !== deadlock || attempt === deadlockAttempts) throw error;
      await setTimeout(Math.random() * 200 * attempt);
    }
  }
}

/** Takes these locks. Call it once, before any other that stops the app's queries. */
export type TakeLocks = (locks: readonly Lock[]) => Promise<void>;

async function withBlockers(
  db: Database,
  error: JsonAlchemyError,
  locks: readonly Lock[],
): Promise<JsonAlchemyError> {
  const query = `SELECT (${blockersOf(locks)}) AS blockers`;
  const [row] =
    locks.length > 0
      ? await run<{ blockers: string | null }>(db, query, 'find who holds a lock')
      : [];
  return row?.blockers
    ? new JsonAlchemyError(`${error.message}\n  It is held by ${row.blockers}.`, { cause: error })
    : error;
}

/**
 * Runs `work` in a transaction, one at a time in a database, and again from the start while it cannot
 * get its locks. With a `lockTimeout` it waits once, for that long. It keeps no session state, so it
 * works through a transaction pooler and in a caller's transaction.
 */
export async function changeAtomically<T>(
  db: Database,
  work: (tx: Database, lock: TakeLocks) => Promise<T>,
  lockTimeout?: number,
): Promise<T> {
  let asked: readonly Lock[] = [];
  const attempt = async (tx: Database): Promise<T> => {
    // Before the timeout: waiting for this lock holds up nobody but our own changes.
    await run(tx, `SELECT pg_advisory_xact_lock(hashtext('${ownSchema}'), 1)::text`, 'get a lock');
    const timeout = (count: number): Settings[number] => [
      'lock_timeout',
      String(lockTimeout ?? waitForEach(count)),
    ];
    const before = await exchangeSettings(tx, [
      timeout(1),
      ['client_min_messages', 'warning'],
      citusSetting,
    ]);
    const result = await work(tx, async (locks) => {
      asked = inOrder(locks);
      if (asked.length === 0) return;
      await exchangeSettings(tx, [timeout(asked.length)]);
      await run(
        tx,
        doBlock(`BEGIN ${asked.map(lockCommand).join(' ')} END`),
        'lock the table and its views',
      );
    });
    await exchangeSettings(
      tx,
      before.filter(([name]) => name !== citusSetting[0]),
    );
    return result;
  };
  // A caller's transaction may hold locks of its own, which others would wait for all the while.
  const deadline =
    lockTimeout !== undefined ? 0 : Date.now() + (isTransaction(db) ? 1 : patience.seconds) * 1000;
  for (let pause = 100; ; pause = Math.min(2 * pause, patience.pauseSeconds * 1000)) {
    try {
      return await retryingDeadlocks(() => inTransaction(db, attempt));
    } catch (error) {
      if (sqlStateOf(error) !== lockNotAvailable) throw error;
      if (Date.now() > deadline) throw await withBlockers(db, error as JsonAlchemyError, asked);
      await setTimeout(pause * (0.75 + Math.random() / 2));
    }
  }
}
