import type { Placeholder } from 'drizzle-orm';

/** A symbol, so that no parsed JSON can pass for a change. */
const kindKey: unique symbol = Symbol.for('drizzle-jsonalchemy.change');

/** What `increment`, `append`, `merge` and `remove` give. */
export interface Change<TKind, TOperand> {
  readonly [kindKey]: TKind;
  readonly operand: TOperand;
}

export type ChangeKind = 'increment' | 'append' | 'merge' | 'remove';

/** Undefined for a plain value. */
export function kindOf(value: unknown): ChangeKind | undefined {
  return (value as Partial<Change<ChangeKind, unknown>> | null | undefined)?.[kindKey];
}

/**
 * Adds to a number in a `patch`, where a missing one counts as 0.
 *
 * @example
 * patch(orders, { attempts: increment(1) });
 * // In short: data || jsonb_build_object('attempts', coalesce((data ->> 'attempts')::numeric, 0) + 1)
 */
export function increment<T extends number | bigint | string | Placeholder>(
  amount: T,
): Change<'increment', T> {
  return { [kindKey]: 'increment', operand: amount };
}

/**
 * Adds elements to the end of an array in a `patch`, where a missing one counts as empty.
 *
 * @example
 * patch(orders, { tags: append('late') });
 * // In short: data || jsonb_build_object('tags', coalesce(data -> 'tags', '[]') || '["late"]')
 */
export function append<const T extends readonly unknown[]>(...items: T): Change<'append', T> {
  return { [kindKey]: 'append', operand: items };
}

/**
 * Sets or removes keys of a map or object in a `patch`, and keeps its other keys.
 *
 * @example
 * patch(orders, { labels: merge({ team: 'red', draft: remove() }) });
 * // In short: data || jsonb_build_object('labels', (data -> 'labels') - 'draft' || '{"team":"red"}')
 */
export function merge<const T extends object>(members: T): Change<'merge', T> {
  return { [kindKey]: 'merge', operand: members };
}

/**
 * Takes a property out of the document in a `patch`, or a key out of a map in a `merge`.
 *
 * @example
 * patch(orders, { error: remove() });
 * // In short: data - 'error'
 */
export function remove(): Change<'remove', undefined> {
  return { [kindKey]: 'remove', operand: undefined };
}
