// Our changes keep out of each other's way with advisory locks, one for each thing that they change.
// A lock is only tried, so that a call can give its connection back while it waits.

import { JsonAlchemyError } from '../errors.js';
import { literal, ownSchema } from '../postgres/quote.js';
import { type Database, run } from './session.js';

export interface AdvisoryLock {
  /** SQL for the two arguments of `pg_advisory_xact_lock`. */
  readonly key: string;
  readonly isShared?: boolean;
}

/** Every change shares this one, and a change to all tables takes it for itself. */
export const databaseLock: AdvisoryLock = { key: `hashtext('${ownSchema}'), 1` };

export function advisoryLockOn(name: string): AdvisoryLock {
  return { key: `hashtext('${ownSchema} object'), hashtext(${literal(name)})` };
}

/** Another of our changes is in the way. With no `lock`, it has a lease on the table. */
export class BusyError extends JsonAlchemyError {
  readonly lock?: AdvisoryLock;

  constructor(lock?: AdvisoryLock) {
    super(
      'Could not start: lock timeout, behind another change to JSON views. A transaction that has ' +
        'made a view holds its table, and any function that it installed. Try again when it has ended.',
      { code: 'lock-timeout' },
    );
    this.lock = lock;
  }
}

function callOf(verb: string, { key, isShared }: AdvisoryLock): string {
  return `${verb}_xact_lock${isShared ? '_shared' : ''}(${key})`;
}

/** Takes all of them until the transaction ends, or throws a `BusyError`. */
export async function tryAdvisoryLocks(
  tx: Database,
  locks: readonly AdvisoryLock[],
): Promise<void> {
  const tries = locks.map((it, at) => `WHEN NOT ${callOf('pg_try_advisory', it)} THEN '${at}'`);
  // Opening any relation brings the catalog caches up to date with what the last holder committed.
  const query = `SELECT CASE ${tries.join(' ')} END AS taken, pg_relation_size('pg_catalog.pg_seclabel')::text`;
  const [row] = await run<{ taken: string | null }>(tx, query, 'get a lock');
  if (row?.taken) throw new BusyError(locks[Number(row.taken)]);
}

export async function waitForAdvisoryLock(tx: Database, lock: AdvisoryLock): Promise<void> {
  await run(tx, `SELECT ${callOf('pg_advisory', lock)}::text`, 'wait for another change');
}
