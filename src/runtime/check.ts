import type { ValueProblem } from '../check/scan.js';
import type { JsonViewDefinition } from '../config.js';
import type { Database } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import { requireView } from '../objects/lookup.js';
import type { ViewName } from '../objects/records.js';
import { faultsIn, oneOf, positiveInteger, type Rule } from '../plan/options.js';
import { planDefinition } from './definitions.js';

export interface CheckOptions {
  /** Stops after this many problems. Default: no limit. */
  readonly limit?: number;
  /** Looks only for these. Without `'invalid'`, it costs about one scan of the view. Default: all. */
  readonly kinds?: readonly ValueProblem['kind'][];
}

const allKinds = ['unreadable', 'invalid', 'double-encoded'] as const;

const kindsRule: Rule = (value) =>
  Array.isArray(value) && value.length > 0
    ? value.map(oneOf(...allKinds)).find(Boolean)
    : "must be a list, such as ['unreadable'].";

const optionRules = { limit: positiveInteger, kinds: kindsRule };

/**
 * Lists the stored values that a view reads as NULL, or that break its schema.
 *
 * Given a definition in place of a name, it tells what that view would read, and changes nothing.
 *
 * @example
 * const problems = await checkJsonView(db, 'my_view', { limit: 100 });
 * // [{ key: { id: 4 }, path: 'foo.bar', value: 'five', reason: 'reads as NULL: not an integer…' }]
 */
export async function checkJsonView(
  db: Database,
  view: ViewName | JsonViewDefinition,
  options: CheckOptions = {},
): Promise<ValueProblem[]> {
  const faults = faultsIn({ ...options }, optionRules);
  if (faults.length > 0)
    throw new JsonAlchemyError(`checkJsonView: ${faults.join('\n  ')}`, {
      code: 'invalid-argument',
    });
  const { limit = Infinity, kinds = allKinds } = options;
  // Not at the top: an app that never checks should not load ajv.
  const { scanView } = await import('../check/scan.js');
  const problems: ValueProblem[] = [];
  const isDraft = typeof view === 'object' && view !== null && 'options' in view;
  await scanView(db, await (isDraft ? planDefinition(db, view) : requireView(db, view)), {
    kinds,
    isDraft,
    onDocument(findings) {
      for (const finding of findings) problems.push(finding as ValueProblem);
      return problems.length < limit;
    },
  });
  return problems.slice(0, limit);
}
