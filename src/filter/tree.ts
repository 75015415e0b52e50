// A filter as plain data. AND and OR are nodes. Between them SQL stays as it was written, since it is
// hashed, with its columns and constants picked out.

import { identifier } from '../postgres/quote.js';
import type { TableColumn } from '../postgres/table-info.js';

export interface ColumnTerm {
  readonly kind: 'column';
  readonly column: TableColumn;
  /** Its tokens, where raw SQL names it with no quotes. A view and an index keep that spelling. */
  readonly written?: readonly string[];
}

/** `local` is a date or a timestamp with no zone. Arrays and ranges count as their elements. */
export type TimeType = 'timestamptz' | 'timetz' | 'local';

export interface Constant {
  readonly kind: 'constant';
  readonly sql: string;
  /** The value of a string. */
  readonly text?: string;
  /** Set for a string that Postgres reads as a time. */
  readonly timeType?: TimeType;
  /** An expression of its type, where only the database knows which that is. */
  readonly sameTypeAs?: readonly Term[];
}

/** A string is any other token: a word, a symbol, a quoted name or a blank. */
export type Term = ColumnTerm | Constant | string;

export type Condition =
  | { readonly kind: 'AND' | 'OR'; readonly operands: readonly Condition[] }
  | { readonly kind: 'test'; readonly terms: readonly Term[] };

export function isColumn(term: Term | undefined): term is ColumnTerm {
  return typeof term === 'object' && term.kind === 'column';
}

export function isConstant(term: Term | undefined): term is Constant {
  return typeof term === 'object' && term.kind === 'constant';
}

/** `qualifier` is empty, or a table's name and a dot. */
export function printTerm(term: Term, qualifier = ''): string {
  if (isColumn(term)) return term.written?.join('') ?? qualifier + identifier(term.column.name);
  return isConstant(term) ? term.sql : term;
}

/** The terms of each test. */
export function testsOf(condition: Condition): (readonly Term[])[] {
  return condition.kind === 'test' ? [condition.terms] : condition.operands.flatMap(testsOf);
}

/** All its terms in the order that they are printed, with AND, OR and brackets among them. */
export function termsOf(condition: Condition): readonly Term[] {
  if (condition.kind === 'test') return condition.terms;
  return condition.operands.flatMap((operand, at) => [
    ...(at > 0 ? [' ', condition.kind, ' '] : []),
    ...(operand.kind === 'test' ? operand.terms : ['(', ...termsOf(operand), ')']),
  ]);
}
