import type { Fixed, Given, Taken } from '../expected-types.js';
import { patternKey } from '../operators.js';
import type { Comparison, ComparisonOperator, OperandOf, Quantifier } from './types.js';

/**
 * Compares a value in a pattern. `!=` is the opposite of the plain value, and the other operators
 * match only the operand's JSON type. A `Date` compares with ISO 8601 strings as an instant.
 *
 * @example
 * matches(shipments.data, { attempts: is('>', 2), state: is('in', ['new', 'packed']) });
 * // In short: (data -> 'attempts')::numeric > 2 AND data -> 'state' IN ('"new"', '"packed"')
 */
export function is<TOperator extends ComparisonOperator, const TOperand, TExpected = never>(
  operator: TOperator,
  operand: OperandOf<TOperator, TOperand, TExpected>,
): Comparison<TOperator, Fixed<OperandOf<TOperator, TOperand, TExpected>>, TExpected> {
  return { [patternKey]: 'is', operator, operand: operand as never };
}

/**
 * Matches an array that has a matching element, or a map that has a matching value.
 *
 * With `'array'` it matches no map, which lets a `jsonb_path_ops` index find the rows.
 *
 * @example
 * matches(shipments.data, { lines: some({ sku: 'a-1' }) });
 * // In short: data @? '$.lines.**{1} ? (@.sku == "a-1")'
 */
export function some<const TGiven, TExpected = never>(
  pattern: Given<TGiven, TExpected>,
  only?: 'array',
): Quantifier<Taken<TGiven, TExpected>, TExpected> {
  return { [patternKey]: 'some', pattern: pattern as never, only };
}

/**
 * Matches an array or map whose elements or values all match. An empty one does, and a missing one does not.
 *
 * @example
 * matches(shipments.data, { lines: every({ packed: true }) });
 * // In short: NOT EXISTS (SELECT FROM jsonb_array_elements(data -> 'lines') e WHERE e -> 'packed' <> 'true')
 */
export function every<const TGiven, TExpected = never>(
  pattern: Given<TGiven, TExpected>,
  only?: 'array',
): Quantifier<Taken<TGiven, TExpected>, TExpected> {
  return { [patternKey]: 'every', pattern: pattern as never, only };
}
