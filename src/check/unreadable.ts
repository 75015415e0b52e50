// Finds the stored values that a view reads as NULL. The view's own expressions decide, so this
// can never disagree with it. The comparison is made with the parsed text of the document, since a
// `json` column can hold values that never reach those expressions.

import { columnTypes } from '../column-types/index.js';
import type {
  ColumnPlan,
  ColumnSource,
  RelationPlan,
  ValueSource,
  ViewPlan,
} from '../plan/model.js';
import { identifier, qualified } from '../postgres/quote.js';
import { hasFormerReader } from '../sql/readers.js';
import { asJsonb, columnExpression, fromClause, storedValue } from '../sql/select.js';
import { type Fault, type Steps, valueAt } from './fault.js';
import { cannotParse, unparsableFinder } from './unparsable.js';

export interface CheckedRow extends Record<string, string | null> {
  key: string;
  document: string;
  nulls: string;
  /** For each of `boundedColumns`, whether it is too long. */
  cut: string;
}

type ValueColumn = ColumnPlan & { readonly source: ValueSource };

/** For one row of a view: its array positions, and for each column what of it is NULL. */
type Nulls = [positions: number[], cells: (null | string | number[])[]];

function valueColumns({ columns, arrays }: RelationPlan): ValueColumn[] {
  return columns.filter(
    (column): column is ValueColumn =>
      column.source.kind === 'value' &&
      column.source.level === arrays.length &&
      !column.source.part,
  );
}

/** The table's columns that the view reads only up to a length. */
function boundedColumns({ relations: [main] }: ViewPlan): (ColumnSource & { kind: 'table' })[] {
  return (main?.columns ?? []).flatMap(({ source }) =>
    source.kind === 'table' && source.maxBytes ? source : [],
  );
}

const overBound = (bytes: number | undefined): string =>
  `over the ${bytes} bytes that a composite index leaves for it`;

function nullsQuery(plan: ViewPlan, relation: RelationPlan): string {
  const positions = relation.columns
    .filter(({ source }) => source.kind === 'position')
    .map((column) => columnExpression(plan, column));
  const cells = valueColumns(relation).map((column) => {
    const value = columnExpression(plan, column);
    const elements = column.source.isList ? `ELSE to_json(array_positions(${value}, NULL))` : '';
    const stored = `coalesce((${storedValue(plan, column.source)})::text, '')`;
    return `CASE WHEN (${value}) IS NULL THEN to_json(${stored}) ${elements} END`;
  });
  return `to_json(ARRAY(SELECT json_build_array(ARRAY[${positions}]::integer[], ARRAY[${cells}]::json[])
    ${fromClause(plan, relation, '(SELECT) AS "one row"')}))`;
}

/** A `CheckedRow` for each document of the view. */
export function checkQuery(plan: ViewPlan): string {
  const { table, document, filter } = plan;
  const keys = table.primaryKey.map(({ name, key, sqlType, readsAs }) => {
    const mayNotFit = /^(bigint|numeric)/.test(sqlType) && readsAs !== 'number';
    return `${identifier(name)}${mayNotFit ? '::text' : ''} AS ${identifier(key)}`;
  });
  const stored = identifier(document.name);
  const text = document.sqlType.endsWith(']') ? `to_json(ARRAY(SELECT unnest(${stored})))` : stored;
  const cuts = boundedColumns(plan).map(
    ({ column, maxBytes }) => `octet_length(${identifier(column.name)}) > ${maxBytes}`,
  );
  const inner = {
    ...plan,
    filter: undefined,
    document: { ...document, name: 'parsed', sqlType: 'jsonb' },
  };
  return `SELECT key, document, cut, to_json(ARRAY[${plan.relations.map((it) => nullsQuery(inner, it))}])::text AS nulls
    FROM (
      SELECT (SELECT to_json(k.*)::text FROM (SELECT ${keys.join() || 'ctid::text'}) k) AS key,
        ${text}::text AS document, ${asJsonb(stored, document.sqlType)} #> '{}' AS parsed,
        to_json(ARRAY[${cuts}]::boolean[])::text AS cut
      FROM ${qualified(table)} WHERE ${stored} IS NOT NULL AND (${filter?.sql ?? true}) OFFSET 0
    ) ${identifier(table.name)}`;
}

function whyUnread(column: ValueColumn, value: unknown): string {
  const type = column.source.type && columnTypes[column.source.type];
  const reason = `not ${type ? type.reads : 'JSON'}`;
  if (column.source.maxBytes) return overBound(column.source.maxBytes);
  if (hasFormerReader(column))
    return `${reason}, to the earlier reader that this view was made with`;
  return type?.whyUnread?.(value) ?? reason;
}

function faultOf(
  document: unknown,
  steps: Steps,
  why: (value: unknown) => string,
  stored: string,
): Fault[] {
  const value = valueAt(document, steps);
  if (value === undefined || value === null) return [];
  const isRounded =
    typeof value === 'number' && (value === 0 || Math.abs(value) > Number.MAX_SAFE_INTEGER);
  const cause = ['', 'null'].includes(stored) ? cannotParse : why(value);
  const exact = isRounded && /^-?\d/.test(stored) ? stored : value;
  return [{ steps, value: exact, reason: `reads as NULL: ${cause}` }];
}

/** Returns a function that lists the unreadable values of a row of `checkQuery`. */
export function unreadableFinder(plan: ViewPlan): (document: unknown, row: CheckedRow) => Fault[] {
  const relations = plan.relations.map((it) => ({ arrays: it.arrays, columns: valueColumns(it) }));
  const bounded = boundedColumns(plan).map(({ column, maxBytes }): Fault => {
    const reason = `is in a row whose column "${column.name}" reads as NULL: ${overBound(maxBytes)}`;
    return { steps: [], value: undefined, reason };
  });
  const isParsed = plan.document.sqlType.startsWith('jsonb');
  return (document, row) => {
    const [found, cut]: [Nulls[][], boolean[]] = [JSON.parse(row.nulls), JSON.parse(row.cut)];
    const findUnparsable = isParsed ? undefined : unparsableFinder(document, row.document);
    const inDocument = relations.flatMap(({ arrays, columns }, at) =>
      (found[at] ?? []).flatMap(([positions, cells]) => {
        const element = arrays.flatMap((steps, level) => [...steps, positions[level] as number]);
        return cells.flatMap((cell, position) => {
          const column = columns[position] as ValueColumn;
          if (cell === null && (column.source.type || !findUnparsable)) return [];
          const steps = [...element, ...column.source.steps];
          if (cell === null) return findUnparsable?.(steps) ?? [];
          const why = (value: unknown): string => whyUnread(column, value);
          return typeof cell === 'string'
            ? faultOf(document, steps, column.source.isList ? () => 'not an array' : why, cell)
            : cell.flatMap((n) => faultOf(document, [...steps, n - 1], why, 'an element'));
        });
      }),
    );
    return [...inDocument, ...bounded.filter((_, at) => cut[at])];
  };
}
