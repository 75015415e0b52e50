// A filter's SQL, for each place that holds it.

import { identifier, literal } from '../postgres/quote.js';
import type { TableColumn, TableInfo } from '../postgres/table-info.js';
import type { Filter } from './filter.js';
import { spellInUtc } from './time-text.js';
import {
  type Condition,
  type Constant,
  isColumn,
  isConstant,
  printTerm,
  type Term,
  termsOf,
} from './tree.js';

/** SQL text, or a column for Drizzle to print. */
export type FilterPart = string | TableColumn;

/** With a table, its name qualifies the columns, as in a view or a trigger. An index takes them bare. */
export function printTerms(terms: readonly Term[], table?: TableInfo): string {
  const qualifier = table ? `${identifier(table.name)}.` : '';
  return terms.map((term) => printTerm(term, qualifier)).join('');
}

/** A condition on a trigger's row. */
export function printOnRow(condition: Condition, row: 'NEW' | 'OLD'): string {
  return termsOf(condition)
    .map((it) => (isColumn(it) ? `${row}.${identifier(it.column.name)}` : printTerm(it)))
    .join('');
}

function joinText(parts: readonly FilterPart[]): FilterPart[] {
  const joined: FilterPart[] = [];
  for (const part of parts) {
    const continuesText = typeof part === 'string' && typeof joined.at(-1) === 'string';
    joined.push(continuesText ? `${joined.pop()}${part}` : part);
  }
  return joined;
}

/** The predicate of an index, for its declaration in generated code. */
export function indexParts({ tree }: Filter): FilterPart[] {
  return joinText(
    termsOf(tree).map((it) => (isColumn(it) && !it.written ? it.column : printTerm(it))),
  );
}

function printInUtc({ sql, text = '', timeType }: Constant): string {
  const spelled = timeType ? spellInUtc(text, timeType) : text;
  return spelled === text ? sql : literal(spelled);
}

/** Leaves it to Postgres whether a string is a timestamptz. No index would match this. */
function printByType(constant: Constant, table: TableInfo): string {
  const { sql, text = '', sameTypeAs } = constant;
  const spelled = printInUtc({ ...constant, timeType: 'timestamptz' });
  if (!sameTypeAs || spelled === sql || !/^\d{4}-\d\d-\d\d([ T][\d:.]+)?$/.test(text))
    return printInUtc(constant);
  const typed = `WHEN false THEN ${printTerms(sameTypeAs, table).trim()}`;
  return `CASE ${typed} WHEN pg_typeof(CASE ${typed} END) = 'timestamptz'::regtype THEN ${spelled} ELSE ${sql} END`;
}

/** The condition for a query on the table or any alias of it, in a session with any settings. */
export function queryParts({ tree, columns, unindexable }: Filter, table: TableInfo): FilterPart[] {
  const terms = termsOf(tree);
  if (unindexable !== 'a subquery')
    return joinText(
      terms.map((it) => (isColumn(it) ? it.column : isConstant(it) ? printInUtc(it) : it)),
    );
  // A subquery may read the table again, so the filter stays whole, over a row with the table's name.
  const row = columns.flatMap((it, at) => [at > 0 ? ', ' : '', it, ` AS ${identifier(it.name)}`]);
  const where = printTerms(
    terms.map((it) => (isConstant(it) ? printByType(it, table) : it)),
    table,
  );
  return joinText([
    'EXISTS (SELECT FROM (SELECT ',
    ...row,
    `) ${identifier(table.name)} WHERE ${where})`,
  ]);
}
