// Makes a filter's tree, from a Drizzle condition or from a stored record.

import type { SQL } from 'drizzle-orm';
import type { PgDialect } from 'drizzle-orm/pg-core';
import { JsonAlchemyError } from '../errors.js';
import type { TableColumn, TableInfo } from '../postgres/table-info.js';
import { columnsNamed, findColumn, resolveBareNames } from './columns.js';
import { parseCondition } from './conditions.js';
import { constantOf } from './constants.js';
import { standsForText } from './parameters.js';
import { findPins } from './pins.js';
import { printTerms } from './print.js';
import { hasDate } from './time-text.js';
import { typeTimes } from './time-types.js';
import { joinNames, stringValue, tokenize, unescapeNames } from './tokens.js';
import {
  type Condition,
  isColumn,
  isConstant,
  printTerm,
  type Term,
  termsOf,
  testsOf,
} from './tree.js';

/** What records hold. It goes into hashes and the names of indexes, so its text never changes. */
export interface StoredFilter {
  /** With constants in place of parameters, and columns qualified by the table's name. */
  readonly sql: string;
  /** The same with bare columns, for an index. */
  readonly predicate: string;
  readonly columns: readonly TableColumn[];
  /** The columns that it holds to one value with `=`, and that value in SQL. */
  readonly pinned: readonly { readonly column: string; readonly value: string }[];
  /** The same for text inside a JSON column. `path` is SQL, such as `->>'kind'`. */
  readonly pinnedPaths: readonly {
    readonly column: string;
    readonly path: string;
    readonly value: string;
  }[];
  /** What an index predicate would not allow in it. */
  readonly unindexable?: string;
}

export interface Filter extends StoredFilter {
  readonly tree: Condition;
}

const changingWords =
  /^(current_(date|time|timestamp|user|role|schema|catalog)|localtime(stamp)?|session_user)$/i;
const changingFunctions =
  /^(now|random|age|current_setting|timeofday|gen_random_uuid|(clock|statement|transaction)_timestamp)$/i;
const relativeDates = /^'\s*(now|today|tomorrow|yesterday)\s*'$/i;

function findUnindexable(words: readonly string[]): string | undefined {
  if (words.some((word) => /^select$/i.test(word))) return 'a subquery';
  const call = words.find((word, at) => changingFunctions.test(word) && words[at + 1] === '(');
  return call ? `${call}()` : words.find((word) => changingWords.test(word));
}

function printFilter(
  tree: Condition,
  table: TableInfo,
  { columns, unindexable }: Pick<Filter, 'columns' | 'unindexable'>,
): Filter {
  const pins = findPins(tree).map(({ column, path, value }) => ({
    column: column.name,
    path,
    value,
  }));
  return {
    sql: printTerms(termsOf(tree), table),
    predicate: printTerms(termsOf(tree)),
    columns,
    pinned: pins.flatMap(({ column, path, value }) => (path ? [] : { column, value })),
    pinnedPaths: pins.filter(({ path }) => path),
    unindexable,
    tree,
  };
}

/** `foreign` is a name from another table, outside a subquery. */
function parseFilter(
  source: readonly string[],
  table: TableInfo,
  params: readonly unknown[] = [],
): { filter: Filter; foreign?: string } {
  const { tokens, names } = joinNames(source);
  const words = tokens.filter((token) => token !== ' ');
  const unindexable = findUnindexable(words);
  const hasSubquery = unindexable === 'a subquery';
  const typeOf = (token: string): string | undefined =>
    table.columns.find(({ name }) => name === names.get(token)?.at(-1))?.sqlType;
  const terms = tokens.map((token, at): Term => {
    if (/^\$\d+$/.test(token)) {
      const value = params[Number(token.slice(1)) - 1];
      const isUnquoted = ['number', 'bigint', 'boolean'].includes(typeof value);
      return constantOf(isUnquoted && standsForText(tokens, at, typeOf) ? String(value) : value);
    }
    const [text, parts] = [stringValue(token), names.get(token)];
    if (text !== undefined) return { kind: 'constant', sql: token, text };
    // In a subquery, a name with no table may be of any.
    const column = parts && !(hasSubquery && parts.length === 1) && findColumn(parts, table);
    return column ? { kind: 'column', column } : token;
  });
  const columns = columnsNamed(terms, table);
  const tree = parseCondition(terms, (test) =>
    typeTimes(hasSubquery ? test : resolveBareNames(test, { ...table, columns })),
  );
  // After `::`, it is a type.
  const foreign = [...names].find(
    ([name, parts]) =>
      !hasSubquery &&
      parts.length > 1 &&
      !findColumn(parts, table) &&
      words[words.indexOf(name) - 1] !== ':',
  );
  return { filter: printFilter(tree, table, { columns, unindexable }), foreign: foreign?.[0] };
}

function assertNoRelativeDate(test: readonly Term[]): void {
  const relative = test.map((it) => printTerm(it)).find((it) => relativeDates.test(it));
  const isTime = (it: Term): boolean =>
    isColumn(it) && !it.written && /^(date|time)/.test(it.column.sqlType);
  if (!relative || !test.some(isTime)) return;
  throw new JsonAlchemyError(
    `\`where\` has the date ${relative}, which Postgres would fix at the day of the push. ` +
      'Give a date, or use now() with `indexes: false`.',
    { code: 'invalid-definition' },
  );
}

/** Turns a Drizzle condition into a filter that a view and an index can hold. */
export function describeFilter(
  where: SQL,
  table: TableInfo,
  dialect: PgDialect,
): Filter | undefined {
  const { sql, params } = dialect.sqlToQuery(where);
  const tokens = tokenize(sql);
  if (tokens.every((token) => token === ' ')) return undefined;
  const { filter, foreign } = parseFilter(tokens, table, params);
  if (foreign) {
    throw new JsonAlchemyError(
      `\`where\` reads ${foreign}, which is not a column of "${table.name}". ` +
        'Filter on that table only, or use a subquery with `indexes: false`.',
      { code: 'invalid-definition' },
    );
  }
  testsOf(filter.tree).forEach(assertNoRelativeDate);
  return filter;
}

/** A record holds a filter as its SQL alone, or whole but for its tree. */
export function readFilter(stored: StoredFilter | string, table: TableInfo): Filter {
  if (typeof stored === 'string') return parseFilter(unescapeNames(tokenize(stored)), table).filter;
  return { ...stored, tree: readFilter(stored.sql, { ...table, columns: stored.columns }).tree };
}

/** Whether `readFilter` would find all that is stored of the filter in its SQL. */
export function followsFromSql({ tree, ...stored }: Filter, table: TableInfo): boolean {
  // A reader takes two blanks for one, and a number with a sign or a point for several words.
  const hasWideBlank = testsOf(tree).some((test) =>
    test.some((it, at) => it === ' ' && test[at + 1] === ' '),
  );
  const isSplit = (sql: string): boolean => /^(\(-|\d.*[.+-])/.test(sql);
  if (hasWideBlank || findPins(tree).some(({ value }) => isSplit(value))) return false;
  const words = termsOf(tree).flatMap((it): Term[] =>
    isConstant(it) && isSplit(it.sql) ? it.sql.split(/([().+-])/) : [it],
  );
  const { tree: _tree, ...printed } = printFilter(tree, table, {
    columns: columnsNamed(words, table),
  });
  return JSON.stringify(printed) === JSON.stringify(stored);
}

/** Whether a statement that holds the filter may depend on TimeZone, DateStyle or IntervalStyle. */
export function mayHaveTimes({ sql, columns, tree }: Filter): boolean {
  const words = [sql, ...columns.map(({ sqlType }) => sqlType)].join();
  // A domain, a function or another table's column can make a time of a string, and not show it.
  const isDate = (term: Term): boolean => isConstant(term) && hasDate(term.text ?? '');
  return /date|time|interval|range/i.test(words) || termsOf(tree).some(isDate);
}
