import type { SqlValue } from '../document-types.js';
import type { Given, GivenItems, Taken, TakenItems } from '../expected-types.js';
import { changeKey } from '../operators.js';
import type { Addition, Change, Default, ElementUpdate, Merge, Removal } from './types.js';

/**
 * Adds to a number in a `patch`, where a missing one counts as 0.
 *
 * @example
 * patch(orders, { attempts: increment(1) });
 * // In short: data || jsonb_build_object('attempts', coalesce((data ->> 'attempts')::numeric, 0) + 1)
 */
export function increment<T extends number | bigint | string | SqlValue<unknown>>(
  amount: T,
): Change<'increment', T> {
  return { [changeKey]: 'increment', operand: amount };
}

/**
 * Adds elements to the end of an array in a `patch`, where a missing one counts as empty.
 *
 * @example
 * patch(orders, { tags: append('late') });
 * // In short: data || jsonb_build_object('tags', coalesce(data -> 'tags', '[]') || '["late"]')
 */
export function append<const T extends readonly unknown[], TExpected = never>(
  ...items: GivenItems<T, TExpected>
): Addition<'append', TakenItems<T, TExpected>, TExpected> {
  return { [changeKey]: 'append', operand: items as never };
}

/**
 * Appends those of the elements that the array lacks, each once.
 *
 * @example
 * patch(shipments.data, { tags: addMissing('late') });
 * // In short: CASE WHEN data -> 'tags' ? 'late' THEN data ELSE jsonb_insert(data, '{tags,-1}', '"late"', true) END
 */
export function addMissing<const T extends readonly unknown[], TExpected = never>(
  ...items: GivenItems<T, TExpected>
): Addition<'addMissing', TakenItems<T, TExpected>, TExpected> {
  return { [changeKey]: 'addMissing', operand: items as never };
}

/**
 * Changes keys of a map or object in a `patch`, and keeps its other keys. Each takes any change.
 *
 * @example
 * patch(orders, { labels: merge({ team: 'red', draft: remove() }) });
 * // In short: data || jsonb_build_object('labels', (data -> 'labels') - 'draft' || '{"team":"red"}')
 */
export function merge<const T extends object, TExpected = never>(
  members: Given<T, TExpected>,
): Merge<Taken<T, TExpected>, TExpected> {
  return { [changeKey]: 'merge', operand: members as never };
}

/**
 * Takes a property out of the document in a `patch`, or a key out of a map in a `merge`.
 *
 * @example
 * patch(orders, { error: remove() });
 * // In short: data - 'error'
 */
export function remove(): Change<'remove', undefined> {
  return { [changeKey]: 'remove', operand: undefined };
}

/**
 * Sets a property in a `patch` only where it is missing or null.
 *
 * @example
 * patch(shipments.data, { state: setIfMissing('new') });
 * // In short: '{"state":"new"}' || data
 */
export function setIfMissing<const T, TExpected = never>(
  value: Given<T, TExpected>,
): Default<Taken<T, TExpected>, TExpected> {
  return { [changeKey]: 'setIfMissing', operand: value as never };
}

/**
 * Changes each element of an array that matches the pattern. A missing array stays missing.
 *
 * @example
 * patch(shipments.data, { lines: updateWhere({ sku: 'a-1' }, { packed: true }) });
 * // In short: jsonb_agg(CASE WHEN line -> 'sku' = '"a-1"' THEN line || '{"packed":true}' ELSE line END)
 */
export function updateWhere<const TPattern, const T, TExpectedPattern = never, TExpected = never>(
  pattern: Given<TPattern, TExpectedPattern>,
  changes: Given<T, TExpected>,
): ElementUpdate<
  'updateWhere',
  Taken<TPattern, TExpectedPattern>,
  Taken<T, TExpected>,
  TExpectedPattern,
  TExpected
> {
  return { [changeKey]: 'updateWhere', operand: { target: pattern, changes } as never };
}

/**
 * Removes each element of an array that matches the pattern. A missing array stays missing.
 *
 * @example
 * patch(shipments.data, { lines: removeWhere({ qty: 0 }) });
 * // In short: jsonb_agg(line) FILTER (WHERE line -> 'qty' <> '0')
 */
export function removeWhere<const TPattern, TExpected = never>(
  pattern: Given<TPattern, TExpected>,
): Removal<Taken<TPattern, TExpected>, TExpected> {
  return { [changeKey]: 'removeWhere', operand: pattern as never };
}

/**
 * Changes the element at a position, from the end if negative. If there is none, the statement fails.
 *
 * @example
 * patch(shipments.data, { lines: updateAt(-1, { packed: true }) });
 * // In short: jsonb_set(data, '{lines,-1,packed}', 'true')
 */
export function updateAt<const T, TExpected = never>(
  position: number | SqlValue<number>,
  changes: Given<T, TExpected>,
): ElementUpdate<'updateAt', number, Taken<T, TExpected>, never, TExpected> {
  return { [changeKey]: 'updateAt', operand: { target: position, changes } as never };
}
