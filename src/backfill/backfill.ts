// Goes through a view's rows until a whole pass finds nothing more to move. That last pass is the proof,
// since the app may have written an older path behind an earlier one.

import { setTimeout } from 'node:timers/promises';
import { Tally } from '../check/tally.js';
import type { Database } from '../database/session.js';
import type { ViewPlan } from '../plan/model.js';
import { type Batches, keyOf, openBatches } from './batches.js';
import { type Move, movesOf } from './move.js';
import { type BackfillProblem, lockedProblem, problemsIn, refusedProblem } from './problems.js';
import type { BatchRow, Key } from './statements.js';

export interface BackfillProgress {
  /** From 1. The last pass only makes sure. */
  readonly pass: number;
  /** The rows that this pass has read. */
  readonly rows: number;
  /** The rows that all passes have changed. */
  readonly changed: number;
}

export interface BackfillOptions {
  /** The most rows in one transaction. Default: 500. */
  readonly batchSize?: number;
  /** Counts what would move, and changes nothing. */
  readonly dryRun?: boolean;
  /** Stops after the batch that is under way, and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Called after each batch, with no lock held. The next batch waits for a promise that it returns. */
  readonly onProgress?: (progress: BackfillProgress) => unknown;
}

export interface BackfillResult {
  /** The rows in the view. */
  readonly rows: number;
  /** The rows that were changed, or that a dry run would change. */
  readonly changed: number;
  /** The rows with a value that could not be moved. */
  readonly left: number;
  /** The first 100 of those values. */
  readonly problems: readonly BackfillProblem[];
  /** No row has an older path, so `from` can go. */
  readonly isComplete: boolean;
}

export interface Report extends BackfillResult {
  readonly tally: Tally<BackfillProblem>;
}

const mostPasses = 4;
const mostProblems = 100;
const samplesOfEach = 3;
/** In milliseconds: how long a pass waits for locked rows in all, and between its tries. */
const patience = { total: 5000, pause: 50 };

class Pass {
  rows = 0;
  changed = 0;
  left = 0;
  hasLocked = false;
  readonly problems: BackfillProblem[] = [];
  readonly tally = new Tally<BackfillProblem>(samplesOfEach);

  addRow(problems: readonly BackfillProblem[]): void {
    this.rows++;
    if (problems.length > 0) this.left++;
    this.hasLocked ||= problems.some(({ kind }) => kind === 'locked');
    for (const it of problems) this.tally.add(it);
    this.problems.push(...problems.slice(0, mostProblems - this.problems.length));
  }
}

/** `waitLeft` is for rows that are locked. The first pass has none, since a later one will find them. */
async function runPass(
  batches: Batches,
  moves: readonly Move[],
  { batchSize = 500, dryRun, signal }: BackfillOptions,
  waitLeft: number,
  afterBatch: (pass: Pass) => unknown,
): Promise<Pass> {
  const pass = new Pass();
  for (let after: Key | undefined, deadline: number | undefined; ; ) {
    signal?.throwIfAborted();
    const rows = await batches.read(batchSize, after);
    const movable = rows.filter(({ bytes }) => bytes !== null);
    const {
      changed,
      locked,
      refused = [],
    } = dryRun ? { changed: movable.length, locked: [] } : await batches.write(movable);
    pass.changed += changed;
    if (locked.length > 0) {
      deadline ??= Date.now() + waitLeft;
      waitLeft = deadline - Date.now();
      if (waitLeft > 0) {
        await setTimeout(patience.pause);
        continue;
      }
    }
    deadline = undefined;
    const unwritten = new Map([
      ...locked.map((row) => [row, [lockedProblem(row)]] as const),
      ...refused.map(([row, message]) => [row, [refusedProblem(row, message)]] as const),
    ]);
    for (const row of rows) pass.addRow(unwritten.get(row) ?? problemsIn(row, moves));
    await afterBatch(pass);
    if (rows.length < batchSize) return pass;
    after = keyOf(rows.at(-1) as BatchRow);
  }
}

function reportOf(
  { rows, left, problems, tally, changed: lastChanged }: Pass,
  changed: number,
): Report {
  return { rows, changed, left, problems, tally, isComplete: left === 0 && lastChanged === 0 };
}

export async function backfill(
  db: Database,
  plan: ViewPlan,
  options: BackfillOptions,
): Promise<Report> {
  const moves = movesOf(plan);
  if (moves.length === 0) return reportOf(new Pass(), 0);
  const batches = await openBatches(db, plan, moves);
  for (let number = 1, changed = 0; ; number++) {
    const pass = await runPass(batches, moves, options, number > 1 ? patience.total : 0, (it) =>
      options.onProgress?.({ pass: number, rows: it.rows, changed: changed + it.changed }),
    );
    changed += pass.changed;
    const isSettled = pass.changed === 0 && (number > 1 || !pass.hasLocked);
    if (isSettled || options.dryRun || number === mostPasses) return reportOf(pass, changed);
  }
}
