// The SQL for whether one stored value passes a test.

import { type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { descend, named } from '../documents.js';
import { listParameter } from '../parameters.js';
import { isPlaceholder } from '../values.js';
import { compileDeferred, compileEqual, compileLike, compileOrder } from './comparisons.js';
import { elementsStep, jsonpathOf, type Predicate, predicateOf } from './jsonpath.js';
import { asReadName, needsValue, type Test } from './tree.js';

const element = sql.raw('ja_element');

export function satisfies(stored: SQLWrapper, predicate: Predicate): SQL {
  return sql`${stored} @? ${jsonpathOf(predicate)}::text::jsonpath`;
}

/** Whether the document contains one of the samples that `toSamples` makes of a value or placeholder. */
export function containsAny(
  document: SQLWrapper,
  value: unknown,
  toSamples: (value: unknown) => readonly string[],
  samplesIfNull: readonly string[] = [],
): SQL {
  const known = isPlaceholder(value) ? undefined : toSamples(value);
  if (known?.length === 1) return sql`${document} @> ${known[0]}::text::jsonb`;
  const ifNull = { text: samplesIfNull.join('\n') };
  return sql`${document} @> ANY (${listParameter(value, (it) => known ?? toSamples(it), 'jsonb', ifNull)})`;
}

export function allTrue(conditions: readonly SQL[]): SQL {
  return sql`(${sql.join([...conditions], sql` AND `)})`;
}

/** No rows for a value of another kind. Not `jsonb_path_query`, whose time is quadratic in its rows. */
export function elementsOf(stored: SQLWrapper, isArrayOnly: boolean): SQL {
  const path = sql.raw(`'strict $${elementsStep(isArrayOnly)}'`);
  return sql`jsonb_array_elements(jsonb_path_query_array(${stored}, ${path}, '{}', true))`;
}

function anyElement(stored: SQL, isArrayOnly: boolean, condition: SQL): SQL {
  const elements = sql`${elementsOf(stored, isArrayOnly)} ${element}(${element})`;
  return sql`EXISTS (SELECT FROM ${elements} WHERE ${condition})`;
}

/** It never raises. It may be NULL in place of false, and `stored` is NULL where the value is missing. */
export function compileTest(test: Test, stored: SQL): SQL {
  switch (test.kind) {
    case 'equal':
      return compileEqual(test, stored);
    case 'deferred':
      return compileDeferred(test, stored);
    case 'order':
      return compileOrder(test, stored);
    case 'like':
      return compileLike(test, stored);
    case 'sql':
      return sql`${stored} = nullif(${test.json}, 'null')`;
    case 'not':
      return sql`(${compileTest(test.test, stored)}) IS NOT TRUE`;
    case 'asRead': {
      const name = sql.raw(asReadName);
      return named(name, named(name, stored, test.value), compileTest(test.test, name));
    }
    case 'any': {
      const conditions = test.tests.map((it) => compileTest(it, stored));
      return sql`(${sql.join(conditions, sql` OR `)})`;
    }
    case 'object': {
      const members = test.members.map(([key, it]) => compileTest(it, descend(stored, [key])));
      if (test.members.some(([, it]) => needsValue(it))) return allTrue(members);
      return allTrue([sql`jsonb_typeof(${stored}) = 'object'`, ...members]);
    }
    case 'some': {
      const predicate = predicateOf(test);
      if (predicate?.isExact) return satisfies(stored, predicate);
      return anyElement(stored, test.isArrayOnly, compileTest(test.test, element));
    }
    case 'every': {
      const types = sql.raw(test.isArrayOnly ? "'array'" : "'array', 'object'");
      const fails = compileTest({ kind: 'not', test: test.test }, element);
      return sql`(jsonb_typeof(${stored}) IN (${types}) AND NOT ${anyElement(stored, test.isArrayOnly, fails)})`;
    }
  }
}
