import type { QualifiedName } from '../postgres/quote.js';
import type { Routine } from '../postgres/routine.js';
import type { Lock } from './locks.js';
import type { Settings } from './settings.js';

/**
 * In order. `scan` checks all rows and stops no query, `enforce` briefly stops writers, and `rescan` checks
 * the rows that were written in between. The next three stop no query. `build` stops writers, and takes as
 * long as the table is large. The others may stop readers, and are brief. `extend` lets a build work in
 * place, and is left out unless it can be committed before that build.
 */
export const phases = [
  'scan',
  'enforce',
  'rescan',
  'check',
  'statistics',
  'copy',
  'extend',
  'build',
  'drop view',
  'swap',
  'drop',
  'clean up',
] as const;

export type Phase = (typeof phases)[number];

/** One statement, and all that it takes to run it. */
export interface Operation {
  readonly sql: string;
  /** Completes "Could not …". */
  readonly doing: string;
  readonly phase: Phase;
  readonly locks?: readonly Lock[];
  readonly settings?: Settings;
  /** What it calls, or leaves for its object to call. */
  readonly routines?: readonly Routine[];
  /** The rows whose statistics it leaves missing. With no `predicate`, all. */
  readonly needsAnalyze?: { readonly table: QualifiedName; readonly predicate?: string | null };
  /** The order that it gives a view's columns, which a later migration must keep to. */
  readonly columns?: readonly string[];
  /**
   * By default it runs in a transaction with its neighbours. One that runs `alone` is outside any.
   * One that runs `in batches` is a query of `last`, which is repeated until that is NULL.
   */
  readonly runs?: 'alone' | 'in batches';
  /** SQL that holds if `prebuild` has left it nothing to build. Default: its object is there. */
  readonly isDone?: string;
  /** It replaces its object by itself, and so needs no transaction around it. */
  readonly isInPlace?: boolean;
  /** Linters of migrations refuse its kind: a plain CREATE INDEX or DROP INDEX, or a step of a swap. */
  readonly alarmsLinters?: boolean;
  /** Drops what it builds under a temporary name, if it or a later transaction fails. */
  readonly undo?: string;
}

/** The settings from which a batch reads the previous one's `last`, and the most rows to take. */
export const batchSettings = { after: 'jsonalchemy.after', size: 'jsonalchemy.batch_size' };

/** An operation for each statement, all alike in the rest. */
export function operationsOf(rest: Omit<Operation, 'sql'>, ...statements: string[]): Operation[] {
  return statements.map((sql) => ({ ...rest, sql }));
}

export function locksOf(operations: readonly Operation[]): Lock[] {
  return operations.flatMap(({ locks = [] }) => locks);
}

export function routinesOf(operations: readonly Operation[]): Routine[] {
  return [...new Set(operations.flatMap(({ routines = [] }) => routines))];
}

/** Cuts a list wherever an operation differs from the one before it in `field`. */
export function groupNeighbours(
  operations: readonly Operation[],
  field: 'settings' | 'runs',
): [Operation, ...Operation[]][] {
  const groups: [Operation, ...Operation[]][] = [];
  for (const operation of operations) {
    const last = groups.at(-1);
    if (last && last[0][field] === operation[field]) last.push(operation);
    else groups.push([operation]);
  }
  return groups;
}
