// While a statement waits for a lock, every later query on that table waits behind it. So a change
// takes all its locks first, waits only briefly, and tries again after a pause.

import {
  identifier,
  keyOfName,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { compareText } from '../text.js';

/** From the weakest. The first two stop writers, and the last readers too. */
const modes = ['SHARE', 'SHARE ROW EXCLUSIVE', 'ACCESS EXCLUSIVE'] as const;

export interface Lock extends QualifiedName {
  readonly mode: (typeof modes)[number];
  /** A view or a materialized view. Its mode is always the strongest. */
  readonly isView?: boolean;
  readonly mayBeMissing?: boolean;
}

export const lockView = ({ schema, name }: QualifiedName): Lock => ({
  schema,
  name,
  isView: true,
  mode: 'ACCESS EXCLUSIVE',
});
export const lockTable = ({ schema, name }: QualifiedName, mode: Lock['mode']): Lock => ({
  schema,
  name,
  mode,
});

/** A change tries for this long, and pauses between tries for about that long. */
export const patience = { seconds: 60, pauseSeconds: 2 };

export function stopsReaders({ mode }: Lock): boolean {
  return mode === 'ACCESS EXCLUSIVE';
}

/** Each relation once, in its strongest mode. Views come first, as they do for a query. */
export function inOrder(locks: readonly Lock[]): Lock[] {
  const byStrength = locks.toSorted((a, b) => modes.indexOf(a.mode) - modes.indexOf(b.mode));
  return [...new Map(byStrength.map((it) => [keyOfName(it), it])).values()].sort(
    (a, b) =>
      Number(b.isView ?? false) - Number(a.isView ?? false) ||
      compareText(keyOfName(a), keyOfName(b)),
  );
}

/**
 * Milliseconds to wait for each lock. Together they stay under Postgres's one second before it looks
 * for a deadlock, so that it is we who give way, and not the app's transaction.
 */
export function waitForEach(count: number): number {
  return Math.max(Math.floor(800 / Math.max(count, 1)), 50);
}

/** PL/pgSQL. LOCK on a view would take its tables too, so an ALTER that changes nothing stands in. */
export function lockCommand(lock: Lock): string {
  if (lock.isView)
    return `ALTER TABLE IF EXISTS ${qualified(lock)} SET SCHEMA ${identifier(lock.schema)};`;
  const command = `LOCK ${qualified(lock)} IN ${lock.mode} MODE;`;
  return lock.mayBeMissing
    ? `IF to_regclass(${regclassLiteral(lock)}) IS NOT NULL THEN ${command} END IF;`
    : command;
}

/** A query for the sessions that have held one of these relations for a while, as text. */
export function blockersOf(locks: readonly Lock[]): string {
  const relations = locks.map((it) => `to_regclass(${regclassLiteral(it)})`).join(', ');
  return `SELECT string_agg(DISTINCT format('pid %s (%s)', pid, left(query, 200)), ', ') FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE granted AND pid <> pg_backend_pid() AND relation IN (${relations}) AND (xact_start < clock_timestamp() - interval '50 ms') IS NOT FALSE`;
}

/** Citus changes a view only in a transaction that has worked on no shards in parallel. Elsewhere it does nothing. */
export const citusSetting = ['citus.multi_shard_modify_mode', 'sequential'] as const;

/** A filter's dates must mean the same whoever creates the view. */
export const timeSettings = [
  ['TimeZone', 'UTC'],
  ['DateStyle', 'ISO, YMD'],
  ['IntervalStyle', 'postgres'],
] as const;
