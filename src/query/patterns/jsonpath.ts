// As much of a pattern as jsonpath can say. Postgres runs that several times as fast as a subquery, and
// a GIN index serves its equalities. Only strict mode is used, since lax mode unwraps arrays.

import { joinByHalves } from '../parameters.js';
import { type Choice, type Equal, isScalar, type Test } from './tree.js';

/** True of every value that passes the test. If `isExact`, it is true of no other. */
export interface Predicate {
  readonly text: string;
  readonly isExact: boolean;
}

/** Jsonpath tries choices one by one, where SQL hashes a long list. */
const mostChoices = 100;

/** Of an array that must be equal, so many elements are enough for an index to go by. */
const mostElements = 8;

function join(parts: readonly Predicate[], operator: '&&' | '||'): Predicate {
  return joinByHalves(parts, (left, right) => ({
    text: `(${left.text} ${operator} ${right.text})`,
    isExact: left.isExact && right.isExact,
  }));
}

function allOf(parts: readonly (Predicate | undefined)[]): Predicate | undefined {
  const known = parts.filter((it) => it !== undefined);
  if (known.length === 0) return undefined;
  const { text, isExact } = join(known, '&&');
  return { text, isExact: isExact && known.length === parts.length };
}

function anyOf(parts: readonly (Predicate | undefined)[]): Predicate | undefined {
  const isKnown = parts.length > 0 && parts.every((it) => it !== undefined);
  return isKnown ? join(parts as Predicate[], '||') : undefined;
}

const isLiteral = (value: unknown): boolean =>
  ['string', 'number', 'boolean'].includes(typeof value);

function choicePredicate(choice: Choice, path: string): Predicate | undefined {
  if (isScalar(choice)) return { text: `${path} == ${choice.text}`, isExact: true };
  if (!Array.isArray(choice.value)) return undefined;
  return allOf(
    choice.value
      .slice(0, mostElements)
      .map((item, at) =>
        isLiteral(item)
          ? { text: `${path}[${at}] == ${JSON.stringify(item)}`, isExact: false }
          : undefined,
      ),
  );
}

function equalPredicate({ choices }: Equal, path: string): Predicate | undefined {
  if (choices.length > mostChoices) return undefined;
  return anyOf(choices.map((it) => choicePredicate(it, path)));
}

/** Nothing is negated, so the "unknown" of a missing key or another type counts as false. */
export function predicateOf(test: Test, path = '@'): Predicate | undefined {
  switch (test.kind) {
    case 'equal':
      return equalPredicate(test, path);
    case 'order':
      if (!isLiteral(test.operand)) return undefined;
      return { text: `${path} ${test.operator} ${JSON.stringify(test.operand)}`, isExact: true };
    case 'object':
      return allOf(
        test.members.map(([key, it]) => predicateOf(it, `${path}.${JSON.stringify(key)}`)),
      );
    case 'any':
      return anyOf(test.tests.map((it) => predicateOf(it, path)));
    case 'some': {
      const inner = predicateOf(test.test);
      const elements = path + elementsStep(test.isArrayOnly);
      return inner && { ...inner, text: `exists(${elements} ? (${inner.text}))` };
    }
    default:
      return undefined;
  }
}

/** `.**{1}` gives the elements of an array, the values of an object, and nothing of a scalar. */
export function elementsStep(isArrayOnly: boolean): string {
  return isArrayOnly ? '[*]' : '.**{1}';
}

/** As a filter, since an error outside one would make `@?` NULL. With no predicate it is true of all. */
export function jsonpathOf(predicate: Predicate | undefined): string {
  return predicate ? `strict $ ? (${predicate.text})` : 'strict $';
}
