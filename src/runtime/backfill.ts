import { type BackfillOptions, type BackfillResult, backfill } from '../backfill/backfill.js';
import type { Database } from '../database/session.js';
import { isTransaction } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import { requireView } from '../objects/lookup.js';
import type { ViewName } from '../objects/records.js';
import { faultsIn, flag, must, type Rule } from '../plan/options.js';

const optionRules: Record<keyof BackfillOptions, Rule> = {
  batchSize: must(
    `a whole number from 1 to ${limits.batchRows}`,
    (it) => Number.isInteger(it) && Number(it) > 0 && Number(it) <= limits.batchRows,
  ),
  dryRun: flag,
  signal: must('an AbortSignal', (it) => typeof (it as AbortSignal)?.throwIfAborted === 'function'),
  onProgress: must('a function', (it) => typeof it === 'function'),
};

/**
 * Moves stored values from the older paths in a view's `from` to their own, in short batches.
 *
 * The view reads the same before, during and after. It is safe to stop, and to run again.
 *
 * @example
 * const { isComplete, problems } = await backfillJsonView(db, 'my_view', { batchSize: 200 });
 * // In short: UPDATE forms SET data = data - 'old' || jsonb_build_object('new', data -> 'old') WHERE id IN (…)
 */
export async function backfillJsonView(
  db: Database,
  name: ViewName,
  options: BackfillOptions = {},
): Promise<BackfillResult> {
  const faults = faultsIn({ ...options }, optionRules);
  if (isTransaction(db))
    faults.push(
      'A transaction would keep every row locked until its end. Pass the database itself.',
    );
  if (faults.length > 0)
    throw new JsonAlchemyError(`backfillJsonView: ${faults.join('\n  ')}`, {
      code: 'invalid-argument',
    });
  const { tally: _tally, ...result } = await backfill(
    db,
    (await requireView(db, name)).plan,
    options,
  );
  return result;
}
