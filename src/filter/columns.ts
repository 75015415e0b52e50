// Finds the table's columns in a filter. Drizzle quotes them, and raw SQL may not.

import { identifier } from '../postgres/quote.js';
import type { TableColumn, TableInfo } from '../postgres/table-info.js';
import { isColumn, printTerm, type Term } from './tree.js';

/** With no quotes or table these are always syntax, even where a column has the name. */
const reservedWords = /^(and|or|not|in|case|when|then|else|end|from|to|null|true|false)$/i;

/** `parts` are those of a quoted name, which may begin with the schema and the table. */
export function findColumn(parts: readonly string[], table: TableInfo): TableColumn | undefined {
  const [name, tableName = table.name, schema = table.schema] = parts.toReversed();
  if (tableName !== table.name || schema !== table.schema) return undefined;
  return table.columns.find((it) => it.name === name);
}

/** In the table's order. Any bare word may be one, so there can be too many. */
export function columnsNamed(terms: readonly Term[], table: TableInfo): TableColumn[] {
  const namesIn = (term: Term): readonly string[] =>
    isColumn(term) ? (term.written ?? [term.column.name]) : term === ' ' ? [] : [printTerm(term)];
  const names = new Set(terms.flatMap(namesIn));
  return table.columns.filter(({ name }) => names.has(name));
}

function spells(term: Term | undefined, name: string): boolean {
  if (typeof term !== 'string') return false;
  return term === identifier(name) || (/^[a-z_]/i.test(term) && term.toLowerCase() === name);
}

/** Whether a bare word is a type, a function or a field of EXTRACT that only looks like a column. */
function isSyntax(terms: readonly Term[], at: number): boolean {
  const wordsIn = (from: number, to: number): string[] =>
    terms.slice(Math.max(from, 0), to).flatMap((it) => (it === ' ' ? [] : printTerm(it)));
  const before = wordsIn(at - 4, at).join(' ');
  const [word = '', after = ''] = wordsIn(at, at + 3);
  return (
    reservedWords.test(word) ||
    /(^| )([.:]|as|at|at time|with|without|time|extract \()$/i.test(before) ||
    /^([(.]$|e?'|with(out)?$)/i.test(after) ||
    /^at time$/i.test(`${word} ${after}`)
  );
}

/** Makes a column of each name that has no quotes. */
export function resolveBareNames(terms: readonly Term[], table: TableInfo): Term[] {
  const resolved: Term[] = [];
  for (let at = 0; at < terms.length; at++) {
    const start = spells(terms[at], table.schema) && terms[at + 3] === '.' ? at + 2 : at;
    const isQualified = spells(terms[start], table.name) && terms[start + 1] === '.';
    const end = isQualified ? start + 2 : at;
    const column = table.columns.find(({ name }) => spells(terms[end], name));
    if (column && (isQualified || !isSyntax(terms, at))) {
      const written = terms.slice(at, end + 1).map((it) => printTerm(it));
      resolved.push({ kind: 'column', column, written });
      at = end;
    } else resolved.push(terms[at] as Term);
  }
  return resolved;
}
