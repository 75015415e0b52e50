// Cuts a view's filter at its columns, so that a query can put those of any alias in their place.

import { identifier } from '../postgres/quote.js';
import { type Condition, parseCondition, tokenize } from './condition.js';
import type { Filter, TableColumn, TableInfo, ViewPlan } from './model.js';

/** SQL text, or a column of the table. */
export type FilterPart = string | TableColumn;

/** `identifier` may give U&"…", which `tokenize` takes for three tokens. */
function tokensOf(sql: string): string[] {
  const tokens: string[] = [];
  for (const token of tokenize(sql)) {
    const isEscaped = token.startsWith('"') && tokens.slice(-2).join('') === 'U&';
    tokens.push(isEscaped ? tokens.splice(-2).join('') + token : token);
  }
  return tokens;
}

/** A filter written as raw SQL may have names with no quotes. */
function spells(token: string | undefined, name: string): boolean {
  return (
    token === identifier(name) || (/^[a-z_]/i.test(token ?? '') && token?.toLowerCase() === name)
  );
}

/** Whether a bare word is a type, a function or a field of EXTRACT that only looks like a column. */
function isSyntax(tokens: readonly string[], at: number): boolean {
  const wordsIn = (from: number, to: number): string[] =>
    tokens.slice(Math.max(from, 0), to).filter((it) => it !== ' ');
  const before = wordsIn(at - 4, at).join(' ');
  const [after = ''] = wordsIn(at + 1, at + 3);
  return (
    /(^| )([.:]|as|at|at time|with|without|time|extract \()$/i.test(before) ||
    /^([(.]$|e?')/i.test(after)
  );
}

function withColumns(
  tokens: readonly string[],
  table: TableInfo,
  { columns }: Filter,
): FilterPart[] {
  const parts: FilterPart[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const start = spells(tokens[at], table.schema) && tokens[at + 3] === '.' ? at + 2 : at;
    const isQualified = spells(tokens[start], table.name) && tokens[start + 1] === '.';
    const end = isQualified ? start + 2 : at;
    const column = columns.find(({ name }) => spells(tokens[end], name));
    if (column && (isQualified || !isSyntax(tokens, at))) {
      parts.push(column);
      at = end;
    } else parts.push(tokens[at] as string);
  }
  return parts;
}

const zonelessTime = /^'(\d{4}-\d\d-\d\d)([ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?'$/;

/** A view is created in UTC, whereas a query would read a time with no zone in its session's. */
function inUtc(parts: readonly FilterPart[]): readonly FilterPart[] {
  const isInstant = (it: FilterPart): boolean =>
    typeof it !== 'string' && /^timestamp.* with time zone$/.test(it.sqlType);
  const isComparison = parts.every(
    (it) =>
      isInstant(it) ||
      (typeof it === 'string' && /^([ <>=!(),:]|'.*'|not|between|and|in|timestamptz)$/i.test(it)),
  );
  if (!isComparison || !parts.some(isInstant)) return parts;
  return parts.map((it) =>
    typeof it === 'string'
      ? it.replace(zonelessTime, (_, day, clock = ' 00:00') => `'${day}${clock}+00'`)
      : it,
  );
}

function partsOf(condition: Condition, table: TableInfo, filter: Filter): readonly FilterPart[] {
  if (!condition.op) return inUtc(withColumns(condition.tokens, table, filter));
  return condition.operands.flatMap((operand, at) => {
    const parts = partsOf(operand, table, filter);
    return [
      ...(at > 0 ? [` ${condition.op} `] : []),
      ...(operand.op ? ['(', ...parts, ')'] : parts),
    ];
  });
}

/** A subquery may read the table again, so the filter stays whole, over a row with the table's name. */
function overOneRow(table: TableInfo, filter: Filter): FilterPart[] {
  const row = filter.columns.flatMap((it, at) => [
    at > 0 ? ', ' : '',
    it,
    ` AS ${identifier(it.name)}`,
  ]);
  return [
    'EXISTS (SELECT FROM (SELECT ',
    ...row,
    `) ${identifier(table.name)} WHERE ${filter.sql})`,
  ];
}

export function filterParts({ table, filter }: ViewPlan): FilterPart[] | undefined {
  if (!filter) return undefined;
  const parts =
    filter.unindexable === 'a subquery'
      ? overOneRow(table, filter)
      : partsOf(parseCondition(tokensOf(filter.sql)), table, filter);
  const joined: FilterPart[] = [];
  for (const part of parts) {
    const continuesText = typeof part === 'string' && typeof joined.at(-1) === 'string';
    joined.push(continuesText ? `${joined.pop()}${part}` : part);
  }
  return joined;
}
