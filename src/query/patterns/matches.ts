// A GIN index serves `@>` and `@?` on the column itself, and nothing inside `coalesce` or IS TRUE. So a
// pattern is taken apart into conditions of that form, and the rest is tested beside them.

import { type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import type { DataOf, JsonColumn } from '../document-types.js';
import { descend, documentOf, named } from '../documents.js';
import type { Expecting } from '../expected-types.js';
import { asSql, nestedAt, objectOf } from '../json.js';
import { textParameter } from '../parameters.js';
import { rootOf } from '../places.js';
import { readable } from '../readable.js';
import { allTrue, compileTest, containsAny, satisfies } from './condition.js';
import { jsonpathOf, predicateOf } from './jsonpath.js';
import {
  type Deferred,
  type Equal,
  isScalar,
  needsValue,
  parsePattern,
  resolve,
  type Test,
} from './tree.js';
import type { Pattern } from './types.js';

/** A test of the value at `keys`. */
interface Part {
  readonly keys: readonly string[];
  readonly test: Test;
}

/** The JSON that says a test's plain equalities, and the parts that it leaves. */
function separate({ keys, test }: Part): { contained?: string; rest: Part[] } {
  if (test.kind === 'equal') {
    const [only, ...others] = test.choices;
    // At the root, an array contains its own elements too.
    const isContained = only && others.length === 0 && isScalar(only) && keys.length > 0;
    return isContained ? { contained: only.text, rest: [] } : { rest: [{ keys, test }] };
  }
  if (test.kind === 'some' && test.isArrayOnly) {
    // Any key will do for the element, since only a test with no rest is taken.
    const { contained, rest } = separate({ keys: [...keys, ''], test: test.test });
    if (contained && rest.length === 0) return { contained: `[${contained}]`, rest };
  }
  if (test.kind !== 'object') return { rest: [{ keys, test }] };
  const members = test.members.map(
    ([key, it]) => [key, separate({ keys: [...keys, key], test: it })] as const,
  );
  const contained = members.flatMap(([key, it]) =>
    it.contained ? [[key, it.contained] as const] : [],
  );
  const rest = members.flatMap(([, it]) => it.rest);
  if (!test.members.some(([, it]) => needsValue(it)))
    rest.push({ keys, test: { kind: 'object', members: [] } });
  return { contained: contained.length > 0 ? (objectOf(contained) as string) : undefined, rest };
}

/** Documents of which a match must contain one. Undefined if it may lack the key, or spell a time any way. */
function samplesOf({ choices }: Equal, keys: readonly string[]): string[] | undefined {
  if (choices.some(({ value, text }) => value === null || !text)) return undefined;
  return choices.map(({ text }) => nestedAt(keys, text as string));
}

function testAt(keys: readonly string[], test: Test): Test {
  return keys.reduceRight((it, key): Test => ({ kind: 'object', members: [[key, it]] }), test);
}

/** A condition for each placeholder that a match must equal. `around` gives the tests on the way to it. */
function deferredPaths(document: SQLWrapper, test: Test, around: (inner: Test) => Test): SQL[] {
  if (test.kind === 'some')
    return deferredPaths(document, test.test, (it) => around({ ...test, test: it }));
  if (test.kind === 'object') {
    return test.members.flatMap(([key, member]) =>
      deferredPaths(document, member, (it) => around(testAt([key], it))),
    );
  }
  if (test.kind !== 'deferred') return [];
  const toPath = (it: unknown): string => jsonpathOf(predicateOf(around(resolve(test, it))));
  const path = textParameter(test.placeholder, toPath, { text: jsonpathOf(undefined) });
  return [sql`${document} @? ${path}::jsonpath`];
}

function deferredSamples(document: SQLWrapper, test: Deferred, keys: readonly string[]): SQL[] {
  if (keys.length === 0) return [];
  const toSamples = (it: unknown): string[] => samplesOf(resolve(test, it), keys) ?? ['{}'];
  return [containsAny(document, test.placeholder, toSamples, ['{}'])];
}

/** Conditions on the whole document, which every match meets. If `isExact`, nothing else does. */
function onDocument(
  document: SQLWrapper,
  { keys, test }: Part,
): { conditions: SQL[]; isExact?: boolean } {
  switch (test.kind) {
    case 'equal': {
      const samples = samplesOf(test, keys);
      return { conditions: samples ? [containsAny(document, test, () => samples)] : [] };
    }
    case 'order': {
      // The function, since no index serves a range, and the planner would try `@?` on its samples.
      const predicate = predicateOf(testAt(keys, test));
      const exists = sql`jsonb_path_exists(${document}, ${jsonpathOf(predicate)}::text::jsonpath)`;
      return predicate ? { conditions: [exists], isExact: true } : { conditions: [] };
    }
    case 'deferred':
      return { conditions: deferredSamples(document, test, keys) };
    case 'sql':
      return { conditions: [sql`${document} @> ${nestedAt(keys, test.json)}`] };
    case 'some':
    case 'any': {
      const predicate = predicateOf(testAt(keys, test));
      const deferred = deferredPaths(document, test, (it) => testAt(keys, it));
      if (!predicate) return { conditions: deferred };
      return {
        conditions: [satisfies(document, predicate), ...deferred],
        isExact: predicate.isExact,
      };
    }
    default:
      return { conditions: [] };
  }
}

function compileMatch(document: SQLWrapper, whole: Test): SQL {
  const { contained, rest } = separate({ keys: [], test: whole });
  const parts = rest.map((part) => [part, onDocument(document, part)] as const);
  const conditions = [
    ...(contained ? [sql`${document} @> ${asSql(contained)}`] : []),
    ...parts.flatMap(([, it]) => it.conditions),
  ];
  const exact = parts.flatMap(([{ keys, test }, { isExact }]) =>
    isExact ? [] : sql`(${compileTest(test, descend(document, keys))}) IS TRUE`,
  );
  const neverNull = conditions.length > 0 ? [sql`${document} IS NOT NULL`] : [];
  return allTrue([...conditions, ...exact, ...neverNull]);
}

/**
 * Tests a `json` or `jsonb` column against a pattern. Its equalities can use a GIN index on the column.
 *
 * It is true or false, never NULL, so `not(…)` gives exactly the other rows.
 *
 * @example
 * await db.select().from(shipments).where(matches(shipments.data, { customer: { city: 'Oslo' } }));
 * // In short: SELECT … FROM shipments WHERE data @> '{"customer":{"city":"Oslo"}}'
 */
export function matches<TColumn extends JsonColumn>(
  column: TColumn,
  pattern: Expecting<Pattern<DataOf<TColumn>>>,
): SQL<boolean> {
  const document = documentOf(column, 'matches');
  const test = parsePattern(pattern, rootOf('matches'));
  if (document.type === 'jsonb') return compileMatch(document.value, test) as SQL<boolean>;
  const parsed = sql.raw('ja_document');
  return named(parsed, readable(document), compileMatch(parsed, test)) as SQL<boolean>;
}
