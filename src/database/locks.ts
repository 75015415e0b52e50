// While a statement waits for a lock, every later query on that table waits behind it. So a change
// takes all its locks first, waits only briefly, and tries again after a pause.

import {
  identifier,
  isInOwnSchemas,
  keyOfName,
  literal,
  ownSchemas,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { compareText } from '../text.js';

/** From the weakest. The first stops only VACUUM and DDL, the next two writers, and the last readers. */
const modes = [
  'SHARE UPDATE EXCLUSIVE',
  'SHARE',
  'SHARE ROW EXCLUSIVE',
  'ACCESS EXCLUSIVE',
] as const;
const [vacuumMode] = modes;

export interface Lock extends QualifiedName {
  readonly mode: (typeof modes)[number];
  /** A view, a materialized view or a live table. */
  readonly isOurs?: boolean;
  readonly mayBeMissing?: boolean;
}

export function lockTable({ schema, name }: QualifiedName, mode: Lock['mode']): Lock {
  return { schema, name, mode };
}

export function lockView(view: QualifiedName): Lock {
  return { ...lockTable(view, 'ACCESS EXCLUSIVE'), isOurs: true };
}

/** Keeps autovacuum off a materialized view or a live table that is about to go. */
export function lockOutVacuum(copy: QualifiedName): Lock {
  return { ...lockTable(copy, vacuumMode), isOurs: true };
}

/** A change tries for this long, and pauses between tries for about that long. */
export const patience = { seconds: 60, pauseSeconds: 2 };

export function stopsWriters({ mode }: Lock): boolean {
  return mode !== vacuumMode;
}

export function stopsReaders({ mode }: Lock): boolean {
  return mode === 'ACCESS EXCLUSIVE';
}

/** Each relation once, in its strongest mode. Views come first, as they do for a query. */
function sortLocks(locks: readonly Lock[]): Lock[] {
  const byStrength = locks.toSorted((a, b) => modes.indexOf(a.mode) - modes.indexOf(b.mode));
  return [...new Map(byStrength.map((it) => [keyOfName(it), it])).values()].sort(
    (a, b) =>
      Number(b.isOurs ?? false) - Number(a.isOurs ?? false) ||
      compareText(keyOfName(a), keyOfName(b)),
  );
}

/** Locks that are taken together. `timeout` is SQL for the milliseconds to wait for each. */
export interface LockRound {
  readonly locks: readonly Lock[];
  readonly timeout: string;
}

const pastDeadlockTimeout =
  "(SELECT setting::integer * 3 / 2 FROM pg_settings WHERE name = 'deadlock_timeout')";

/**
 * Milliseconds to wait for each lock. Together they stay under Postgres's one second before it looks
 * for a deadlock, so that it is we who give way, and not the app's transaction.
 */
export function waitForEach(count: number): number {
  return Math.max(Math.floor(800 / Math.max(count, 1)), 50);
}

/**
 * Autovacuum yields only to a statement that has waited for `deadlock_timeout`. So the first round
 * waits that long, in a mode that no query queues behind, and the second is brief.
 */
export function planLocks(wanted: readonly Lock[], held: readonly Lock[] = []): LockRound[] {
  const heldKeys = new Set(held.map(keyOfName));
  const againstVacuum = wanted
    .filter((it) => !(it.isOurs && stopsWriters(it)) && !heldKeys.has(keyOfName(it)))
    .map((it): Lock => ({ ...it, mode: vacuumMode }));
  const againstQueries = sortLocks(wanted.filter(stopsWriters));
  return [
    { locks: sortLocks(againstVacuum), timeout: pastDeadlockTimeout },
    { locks: againstQueries, timeout: String(waitForEach(againstQueries.length)) },
  ].filter(({ locks }) => locks.length > 0);
}

/**
 * PL/pgSQL. LOCK would take a view's tables too, refuse a materialized view, and leave out a TOAST
 * table. So for ours, an ALTER that changes nothing stands in.
 */
export function lockCommand(lock: Lock): string {
  if (lock.isOurs) {
    const change = stopsReaders(lock) ? `SET SCHEMA ${identifier(lock.schema)}` : 'RESET (nothing)';
    if (!ownSchemas.includes(lock.schema))
      return `ALTER TABLE IF EXISTS ${qualified(lock)} ${change};`;
    // A live table may be in either of our schemas.
    const found = `pg_class WHERE relname = ${literal(lock.name)} AND ${isInOwnSchemas}`;
    return `EXECUTE concat((SELECT 'ALTER TABLE IF EXISTS ' || oid::regclass || ' ${change}' FROM ${found}));`;
  }
  const command = `LOCK ${qualified(lock)} IN ${lock.mode} MODE;`;
  return lock.mayBeMissing
    ? `IF to_regclass(${regclassLiteral(lock)}) IS NOT NULL THEN ${command} END IF;`
    : command;
}

/** A condition on pg_locks. */
export function isOnAny(relations: readonly QualifiedName[]): string {
  const oids = new Set(relations.map((it) => `to_regclass(${regclassLiteral(it)})`));
  return `relation IN (${[...oids].join(', ')})`;
}

/** A query for the sessions that have held one of these relations for a while, as text. */
export function blockersOf(relations: readonly QualifiedName[]): string {
  return `SELECT string_agg(DISTINCT format('pid %s (%s)', pid, left(query, 200)), ', ') FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE granted AND pid <> pg_backend_pid() AND ${isOnAny(relations)} AND (xact_start < clock_timestamp() - interval '50 ms') IS NOT FALSE`;
}
