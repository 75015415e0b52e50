import { setTimeout } from 'node:timers/promises';
import { JsonAlchemyError, messageOf } from '../errors.js';
import {
  analyzeStatements,
  type Changes,
  type ColumnAddress,
  changesBetween,
  dropStatement,
  grantsAfter,
  putStatements,
  resumeStatement,
  suspendStatement,
} from '../sql/changes.js';
import type { DbObject, ObjectIdentity } from '../sql/objects.js';
import { displayName, literal, ownSchema } from '../sql/quote.js';
import { findMissingSetup, findSuspended, inspect, type Scope } from './inspect.js';
import { type Database, inTransaction, run, sqlStateOf } from './session.js';

/** How long DDL waits for a lock. While it waits, the app's queries queue behind it. */
export const defaultLockTimeout = 2000;
const deadlock = '40P01';
const attempts = 5;

export function describeObject(object: Omit<ObjectIdentity, 'hash'>): string {
  return `${object.kind === 'table' ? 'live table' : object.kind} ${displayName(object)}`;
}

async function exchangeSettings(db: Database, values: readonly string[]): Promise<string[]> {
  const names = ['lock_timeout', 'client_min_messages'];
  const columns = names.map(
    (name, at) =>
      `current_setting('${name}') AS ${name}, set_config('${name}', ${literal(values[at] ?? '')}, true) AS _${at}`,
  );
  const [row] = await run<Record<string, string>>(
    db,
    `SELECT ${columns.join(', ')}`,
    'set a timeout',
  );
  return names.map((name) => row?.[name] ?? '');
}

export async function retryingDeadlocks<T>(work: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (sqlStateOf(error) !== deadlock || attempt === attempts) throw error;
      await setTimeout(Math.random() * 200 * attempt);
    }
  }
}

/**
 * Runs `work` in a transaction, one at a time in a database, with our functions installed.
 * It keeps no session state, so it works through a transaction pooler and in a caller's transaction.
 */
export function changeAtomically<T>(
  db: Database,
  work: (tx: Database) => Promise<T>,
  lockTimeout = defaultLockTimeout,
): Promise<T> {
  return retryingDeadlocks(() =>
    inTransaction(db, async (tx) => {
      // Before the timeout: waiting for this lock holds up nobody but our own changes.
      await run(
        tx,
        `SELECT pg_advisory_xact_lock(hashtext('${ownSchema}'), 1)::text`,
        'get a lock',
      );
      const before = await exchangeSettings(tx, [String(lockTimeout), 'warning']);
      await install(tx);
      const result = await work(tx);
      await exchangeSettings(tx, before);
      return result;
    }),
  );
}

async function install(tx: Database): Promise<void> {
  const missing = await findMissingSetup(tx);
  for (const statement of [...missing.map((step) => step.sql), ...grantsAfter(missing)]) {
    await run(tx, statement, `install the functions of the schema "${ownSchema}"`);
  }
}

export async function runGuards(tx: Database, wanted: readonly DbObject[]): Promise<void> {
  const views = new Map(wanted.flatMap(({ guards, view }) => guards.map((it) => [it, view])));
  for (const [guard, view] of views) await run(tx, guard, `set up the view "${view}"`);
}

async function applyChanges(tx: Database, { put, drop }: Changes, owner: string): Promise<void> {
  for (const object of put) {
    const purpose = object.name === object.view ? '' : ` for the view "${object.view}"`;
    for (const statement of putStatements({ ...object, guards: [] }, owner)) {
      await run(tx, statement, `create the ${describeObject(object)}${purpose}`);
    }
  }
  for (const object of drop) {
    await run(tx, dropStatement(object, owner), `drop the ${describeObject(object)}`);
  }
}

/** Makes the owner's objects exactly `wanted`, and checks that they are. Needs `changeAtomically`. */
export async function reconcile(
  tx: Database,
  wanted: readonly DbObject[],
  owner: string,
  scope: Scope = { owner },
): Promise<Changes> {
  await runGuards(tx, wanted);
  const pendingChanges = async (): Promise<Changes> =>
    changesBetween((await inspect(tx, scope)).objects, wanted);
  const changes = await pendingChanges();
  let left = changes;
  // Repairing a damaged materialized view takes its sound indexes too, hence a second round.
  for (let round = 0; left.put.length + left.drop.length > 0; round++) {
    if (round === 2) {
      const names = [...left.put, ...left.drop].map(describeObject).join(', ');
      throw new JsonAlchemyError(`These still differ from the source after the change: ${names}.`);
    }
    await applyChanges(tx, left, owner);
    left = await pendingChanges();
  }
  return changes;
}

/** Runs after the change has committed, as it needs none of its locks. */
export async function analyze(db: Database, put: readonly DbObject[]): Promise<void> {
  for (const statement of analyzeStatements(put)) await run(db, statement, 'analyze the table');
}

/** Takes away our objects that read these columns, and keeps what it takes to bring them back. */
export async function suspend(tx: Database, columns: readonly ColumnAddress[]): Promise<void> {
  for (const address of columns) {
    const column = `${displayName(address.table)}."${address.column}"`;
    await run(tx, suspendStatement(address), `make way for the change to the column ${column}`);
  }
}

/** Brings back what was suspended, an owner at a time. Returns why any could not come back. */
export async function resume(tx: Database): Promise<string[]> {
  const failures: string[] = [];
  for (const owner of new Set((await findSuspended(tx)).map((object) => object.owner))) {
    await inTransaction(tx, (savepoint) =>
      run(savepoint, resumeStatement(owner), 'restore a view'),
    ).catch((error: unknown) => failures.push(messageOf(error)));
  }
  return failures;
}
