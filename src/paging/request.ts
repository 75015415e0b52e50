// Checks an untrusted request against a view, and makes a tree of it. Every message here may be shown to
// the sender, so none names a key that the request may not use.

import { distance } from 'fastest-levenshtein';
import { type FilterOperator, isSortable, operatorsOf } from '../columns/operators.js';
import { InvalidRequestError } from '../errors.js';
import { limits } from '../limits.js';
import { isRecord, pointerTo } from '../schema/json.js';
import { compareText, countOf, suggest } from '../text.js';
import type { PageColumn } from './columns.js';
import { describeOperand, readOperand } from './values.js';

export type Criterion =
  | { readonly kind: 'AND' | 'OR'; readonly operands: readonly Criterion[] }
  | { readonly kind: 'NOT'; readonly operand: Criterion }
  | {
      readonly kind: 'test';
      readonly key: string;
      readonly operator: FilterOperator;
      readonly values: readonly string[];
    };

export interface SortKey extends PageColumn {
  readonly isDescending: boolean;
}

export interface ParsedRequest {
  readonly where: Criterion;
  readonly orderBy: readonly SortKey[];
  readonly limit: number;
  readonly after?: string;
}

type Columns = ReadonlyMap<string, PageColumn>;

function refuse(pointer: string, problem: string): never {
  throw new InvalidRequestError(pointer, problem);
}

const longestShownKey = 100;

function refuseKey(parent: string, key: string, what: string, known: Iterable<string>): never {
  const shown = key
    .slice(0, longestShownKey)
    .toWellFormed()
    .replace(/\p{Cc}/gu, '?');
  const near = [...known].filter(
    (it) => distance(it.toLowerCase(), shown.toLowerCase()) < Math.min(it.length, 3),
  );
  return refuse(pointerTo(parent, shown), `is not ${what}.${suggest(shown, near)}`);
}

function entriesAt(pointer: string, value: unknown, example: string): [string, unknown][] {
  const isPlain =
    isRecord(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
  return isPlain
    ? Object.entries(value)
    : refuse(pointer, `must be an object, such as ${example}.`);
}

const listOperators = new Set(['in', 'notIn', 'arrayContains', 'arrayContained', 'arrayOverlaps']);

function exampleFor({ type }: PageColumn, given: unknown): string {
  if (given === null || !type.kind) return '{ "isNull": true }';
  return type.isList ? '{ "arrayContains": [1, 2] }' : '{ "in": [1, 2] }';
}

class WhereParser {
  readonly #columns: Columns;
  #conditions = 0;
  #values = 0;

  constructor(columns: Columns) {
    this.#columns = columns;
  }

  /** With a `column`, the keys are operators. In one order, so that equal filters have equal trees. */
  parse(pointer: string, filter: unknown, depth: number, column?: PageColumn): Criterion {
    if (depth > limits.requestDepth)
      refuse(pointer, `is inside more than ${limits.requestDepth} of AND, OR and NOT.`);
    if (column && typeof filter !== 'object') return this.#test(pointer, column, 'eq', filter);
    const example = column ? exampleFor(column, filter) : '{ "key": { "eq": 1 } }';
    const entries = entriesAt(pointer, filter, example);
    if (entries.length === 0) this.#count(pointer);
    const operands = entries
      .sort(([a], [b]) => compareText(a, b))
      .map(([key, value]) => this.#entry(pointer, key, value, depth, column));
    return { kind: 'AND', operands };
  }

  #count(pointer: string): void {
    if (++this.#conditions > limits.requestConditions)
      refuse(pointer, `is past the limit of ${countOf(limits.requestConditions, 'condition')}.`);
  }

  #entry(
    parent: string,
    key: string,
    value: unknown,
    depth: number,
    column?: PageColumn,
  ): Criterion {
    const pointer = pointerTo(parent, key);
    if (key === 'NOT') return { kind: key, operand: this.parse(pointer, value, depth + 1, column) };
    if (key === 'AND' || key === 'OR') {
      if (!Array.isArray(value) || value.length === 0)
        refuse(pointer, 'must be a list of at least one filter.');
      const operands = Array.from(value, (it, at) =>
        this.parse(pointerTo(pointer, at), it, depth + 1, column),
      );
      return { kind: key, operands };
    }
    if (!column) {
      const named =
        this.#columns.get(key) ??
        refuseKey(parent, key, 'a key to filter by', this.#columns.keys());
      return this.parse(pointer, value, depth, named);
    }
    const operators = operatorsOf(column.type);
    const operator = operators.find((it) => it === key);
    if (!operator)
      refuseKey(parent, key, `an operator of this key, which takes ${operators.join(', ')}`, []);
    return this.#test(pointer, column, operator, value);
  }

  #test(pointer: string, column: PageColumn, operator: FilterOperator, given: unknown): Criterion {
    const { key, type } = column;
    const test = (values: readonly string[]): Criterion => ({
      kind: 'test',
      key,
      operator,
      values,
    });
    const operators = operatorsOf(type);
    this.#count(pointer);
    if (!operators.includes(operator))
      refuse(pointer, `must be an object with one of ${operators.join(', ')}.`);
    if (operator === 'isNull' || operator === 'isNotNull')
      return given === true ? test([]) : refuse(pointer, 'must be true.');
    if (!listOperators.has(operator)) {
      const text = this.#value(pointer, column, given);
      if (/like$/i.test(operator)) assertLikePattern(pointer, text);
      return test([text]);
    }
    if (!Array.isArray(given)) refuse(pointer, 'must be a list.');
    this.#values += given.length;
    if (this.#values > limits.requestValues)
      refuse(
        pointer,
        `is past the limit of ${countOf(limits.requestValues, 'value')} in all lists.`,
      );
    return test(Array.from(given, (it, at) => this.#value(pointerTo(pointer, at), column, it)));
  }

  #value(pointer: string, { type }: PageColumn, given: unknown): string {
    const value =
      given instanceof Date ? given.toJSON() : typeof given === 'bigint' ? String(given) : given;
    const hint = given === null ? ' To find missing values, use isNull.' : '';
    return readOperand(value, type) ?? refuse(pointer, `must be ${describeOperand(type)}.${hint}`);
  }
}

function assertLikePattern(pointer: string, pattern: string): void {
  if (pattern.length > limits.likePattern)
    refuse(pointer, `must be at most ${countOf(limits.likePattern, 'character')} long.`);
  if (pattern.replace(/\\./gs, '').endsWith('\\'))
    refuse(pointer, 'must not end in a lone backslash. Write two to match one.');
}

/** With the pointer of the object that each is in. */
function orderEntries(orderBy: unknown): [pointer: string, key: string, direction: unknown][] {
  const parts = Array.isArray(orderBy)
    ? Array.from(orderBy, (it, at) => [pointerTo('/orderBy', at), it] as const)
    : [['/orderBy', orderBy] as const];
  return parts.flatMap(([pointer, part]) => {
    const entries = entriesAt(pointer, part, '{ "key": "desc" }');
    // JavaScript puts such keys first, wherever they were written.
    if (entries.length > 1 && entries.some(([key]) => /^\d+$/.test(key)))
      refuse(
        pointer,
        'has a key of only digits, which loses its place in an object. Give a list of objects with one key each.',
      );
    return entries.map(([key, direction]): [string, string, unknown] => [pointer, key, direction]);
  });
}

function parseOrder(orderBy: unknown, columns: Columns): SortKey[] {
  const entries = orderEntries(orderBy);
  if (entries.length > limits.sortKeys)
    refuse('/orderBy', `must have at most ${countOf(limits.sortKeys, 'key')}.`);
  const sortable = [...columns.values()].filter(({ type }) => isSortable(type));
  return entries.map(([parent, key, direction], at) => {
    const column = sortable.find((it) => it.key === key);
    if (!column)
      refuseKey(
        parent,
        key,
        'a key to sort by',
        sortable.map((it) => it.key),
      );
    if (entries.findIndex((it) => it[1] === key) < at)
      refuse(pointerTo(parent, key), 'is named twice.');
    if (direction !== 'asc' && direction !== 'desc')
      refuse(pointerTo(parent, key), 'must be "asc" or "desc".');
    return { ...column, isDescending: direction === 'desc' };
  });
}

const members = ['where', 'orderBy', 'limit', 'after'];

/** `columns` are those that the request may name. */
export function parseRequest(request: unknown, columns: Columns, maxLimit: number): ParsedRequest {
  const entries = entriesAt('', request, '{ "limit": 20 }');
  for (const [key] of entries)
    if (!members.includes(key)) refuseKey('', key, `one of ${members.join(', ')}`, []);
  const {
    where = {},
    orderBy = {},
    after,
    limit = Math.min(limits.defaultPage, maxLimit),
  } = Object.fromEntries(entries);
  if (!Number.isInteger(limit) || Number(limit) < 1 || Number(limit) > maxLimit)
    refuse('/limit', `must be a whole number from 1 to ${maxLimit.toLocaleString('en-US')}.`);
  if (after !== undefined && after !== null && typeof after !== 'string')
    throw new InvalidRequestError(
      '/after',
      'must be the `next` of an earlier page.',
      'invalid-cursor',
    );
  return {
    where: new WhereParser(columns).parse('/where', where, 0),
    orderBy: parseOrder(orderBy, columns),
    limit: Number(limit),
    after: after ?? undefined,
  };
}
