import { is, Param, Placeholder, type SQL } from 'drizzle-orm';
import type { PgDialect } from 'drizzle-orm/pg-core';
import { JsonAlchemyError } from '../errors.js';
import { identifier, literal } from '../postgres/quote.js';
import { isStorable } from '../text.js';
import { type Condition, parseCondition, printCondition, tokenize } from './condition.js';
import type { Filter, TableColumn, TableInfo } from './model.js';
import { standsForText } from './parameters.js';

const changingWords =
  /^(current_(date|time|timestamp|user|role|schema|catalog)|localtime(stamp)?|session_user)$/i;
const changingFunctions =
  /^(now|random|age|current_setting|timeofday|gen_random_uuid|(clock|statement|transaction)_timestamp)$/i;
const relativeDates = /^'\s*(now|today|tomorrow|yesterday)\s*'$/i;

function arrayText(values: readonly unknown[]): string {
  const element = (value: unknown): string => {
    if (value === null) return 'NULL';
    return Array.isArray(value) ? arrayText(value) : `"${textOf(value).replace(/["\\]/g, '\\$&')}"`;
  };
  return `{${values.map(element).join(',')}}`;
}

function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  if (Array.isArray(value)) return arrayText(value);
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function constantOf(value: unknown): string {
  if (is(value, Placeholder) || is(value, Param)) {
    throw new JsonAlchemyError('`where` has a placeholder, but a view takes none. Give a value.');
  }
  if (value === undefined) {
    throw new JsonAlchemyError('`where` compares with undefined. Give a value, or use isNull().');
  }
  if (value === null || typeof value === 'boolean') return String(value);
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value))) {
    return value < 0 ? `(${value})` : String(value);
  }
  const text = textOf(value);
  if (isStorable(text)) return literal(text);
  throw new JsonAlchemyError(
    `\`where\` has the text ${JSON.stringify(text)}, which Postgres cannot hold. ` +
      'Remove the NUL or the lone surrogate.',
  );
}

function unquote(token: string): string {
  return token.slice(1, -1).replaceAll(token.charAt(0).repeat(2), token.charAt(0));
}

/** Joins each dotted chain of quoted names into one token. */
function joinChains(source: readonly string[]): {
  tokens: string[];
  chains: Map<string, string[]>;
} {
  const tokens: string[] = [];
  const chains = new Map<string, string[]>();
  for (let at = 0; at < source.length; at++) {
    const token = source[at] as string;
    if (token.startsWith('"')) {
      const names = [unquote(token)];
      for (; source[at + 1] === '.' && source[at + 2]?.startsWith('"'); at += 2) {
        names.push(unquote(source[at + 2] as string));
      }
      const chain = names.map(identifier).join('.');
      chains.set(chain, names);
      tokens.push(chain);
    } else tokens.push(token);
  }
  return { tokens, chains };
}

function findUnindexable(words: readonly string[]): string | undefined {
  if (words.some((word) => /^select$/i.test(word))) return 'a subquery';
  const call = words.find((word, at) => changingFunctions.test(word) && words[at + 1] === '(');
  return call ? `${call}()` : words.find((word) => changingWords.test(word));
}

function leavesOf(condition: Condition): (readonly string[])[] {
  return condition.op ? condition.operands.flatMap(leavesOf) : [condition.tokens];
}

/** The parts of the form `column = constant` or `column ->> 'key' = constant` that must all hold. */
function pinsIn(
  condition: Condition,
  columns: ReadonlyMap<string, TableColumn>,
): Filter['pinnedPaths'] {
  if (condition.op) {
    return condition.op === 'OR' ? [] : condition.operands.flatMap((it) => pinsIn(it, columns));
  }
  const words = condition.tokens.filter((token) => token !== ' ');
  const [operator, value = ''] = words.splice(-2);
  const [name = '', ...steps] =
    words[0] === '(' && words.at(-1) === ')' ? words.slice(1, -1) : words;
  const column = columns.get(name);
  const isConstant = /^(E?'.*'|\(?-?[\d.e+-]+\)?|true|false)$/s.test(value);
  const outline = steps.map((token) => (/^E?'/.test(token) ? 'k' : token)).join('');
  const isPath = /^jsonb?$/.test(column?.sqlType ?? '') && /^(->k)*->>k$/.test(outline);
  if (!column || operator !== '=' || !isConstant || (steps.length > 0 && !isPath)) return [];
  return [{ column: column.name, path: steps.join(''), value }];
}

/** Turns a Drizzle condition into SQL that a view and an index can hold. */
export function describeFilter(
  where: SQL,
  table: TableInfo,
  dialect: PgDialect,
): Filter | undefined {
  const { sql, params } = dialect.sqlToQuery(where);
  return filterOfSql(sql, table, params);
}

export function filterOfSql(
  sql: string,
  table: TableInfo,
  params: readonly unknown[] = [],
): Filter | undefined {
  const { tokens: source, chains } = joinChains(tokenize(sql));
  const typeOf = (token: string): string | undefined =>
    table.columns.find(({ name }) => name === chains.get(token)?.at(-1))?.sqlType;
  const tokens = source.map((token, at) => {
    if (!/^\$\d+$/.test(token)) return token;
    const value = params[Number(token.slice(1)) - 1];
    const isUnquoted = ['number', 'bigint', 'boolean'].includes(typeof value);
    return constantOf(isUnquoted && standsForText(source, at, typeOf) ? String(value) : value);
  });
  const words = tokens.filter((token) => token !== ' ');
  if (words.length === 0) return undefined;
  const unindexable = findUnindexable(words);
  const columns = new Map<string, TableColumn>();
  for (const [chain, names] of chains) {
    const [name, tableName = table.name, schema = table.schema] = names.toReversed();
    const isOwn = tableName === table.name && schema === table.schema;
    const column = isOwn ? table.columns.find((it) => it.name === name) : undefined;
    if (unindexable === 'a subquery' && names.length === 1) continue;
    if (column) columns.set(chain, column);
    else if (
      names.length > 1 &&
      unindexable !== 'a subquery' &&
      words[words.indexOf(chain) - 1] !== ':'
    ) {
      throw new JsonAlchemyError(
        `\`where\` reads ${chain}, which is not a column of "${table.name}". ` +
          'Filter on that table only, or use a subquery with `indexes: false`.',
      );
    }
  }
  const condition = parseCondition(tokens);
  for (const leaf of leavesOf(condition)) {
    const relative = leaf.find((token) => relativeDates.test(token));
    if (relative && leaf.some((token) => /^(date|time)/.test(columns.get(token)?.sqlType ?? ''))) {
      throw new JsonAlchemyError(
        `\`where\` has the date ${relative}, which Postgres would fix at the day of the push. ` +
          'Give a date, or use now() with `indexes: false`.',
      );
    }
  }
  const print = (prefix: string): string =>
    printCondition(condition, (token) => {
      const column = columns.get(token);
      return column ? prefix + identifier(column.name) : token;
    });
  const pins = pinsIn(condition, columns);
  const named = new Set([...columns.values()].map(({ name }) => name));
  return {
    sql: print(`${identifier(table.name)}.`),
    predicate: print(''),
    columns: table.columns.filter(({ name }) => named.has(name) || words.includes(name)),
    pinned: pins.flatMap(({ column, path, value }) => (path ? [] : { column, value })),
    pinnedPaths: pins.filter(({ path }) => path),
    unindexable,
  };
}
