import type { ValueProblem } from '../check/scan.js';
import type { Database } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import { requireView } from '../objects/lookup.js';
import type { ViewName } from '../objects/records.js';
import { faultsIn, positiveInteger } from '../plan/options.js';

export interface CheckOptions {
  /** Stops after this many problems. Default: no limit. */
  readonly limit?: number;
}

const optionRules = { limit: positiveInteger };

/**
 * Lists the stored values that a view reads as NULL, or that break its schema.
 *
 * @example
 * const problems = await checkJsonView(db, 'my_view', { limit: 100 });
 * // [{ key: { id: 4 }, path: 'foo.bar', value: 'five', reason: 'reads as NULL: not an integer…' }]
 */
export async function checkJsonView(
  db: Database,
  name: ViewName,
  options: CheckOptions = {},
): Promise<ValueProblem[]> {
  const faults = faultsIn({ ...options }, optionRules);
  if (faults.length > 0) throw new JsonAlchemyError(`checkJsonView: ${faults.join('\n  ')}`);
  const { limit = Infinity } = options;
  // Not at the top: an app that never checks should not load ajv.
  const { scanView } = await import('../check/scan.js');
  const problems: ValueProblem[] = [];
  await scanView(db, await requireView(db, name), {
    onDocument(findings) {
      for (const finding of findings) problems.push(finding as ValueProblem);
      return problems.length < limit;
    },
  });
  return problems.slice(0, limit);
}
