import { columnTypes } from '../plan/column-types.js';
import type { ColumnPlan, RelationPlan, ValueSource, ViewPlan } from '../plan/model.js';
import { identifier, literal, qualified } from './quote.js';
import { readerName } from './routines/reader.js';
import { readScalar } from './routines/readers.js';

// `->` with a text key, since `#>` would also take "0" for the first element of an array.
function descend(root: string, steps: readonly string[]): string {
  return [root, ...steps.map(literal)].join(' -> ');
}

function descendAsText(root: string, steps: readonly string[]): string {
  const last = steps.at(-1);
  if (last === undefined) return `${root} #>> '{}'`;
  return `${descend(root, steps.slice(0, -1))} ->> ${literal(last)}`;
}

function readValue(
  { steps, type: typeName, isList, part }: ValueSource,
  root: string,
  sqlType: string,
): string {
  const jsonb = descend(root, steps);
  if (!typeName) return `nullif(${jsonb}, 'null')`;
  const type = columnTypes[typeName];
  const value = isList
    ? `${readerName(`to_${type.reader}_array`)}(${jsonb})`
    : readScalar(type.reader, jsonb, descendAsText(root, steps));
  if (part) {
    const inUtc = type.temporal === 'instant' ? `${value} AT TIME ZONE 'UTC'` : value;
    return `extract(${part} FROM ${inUtc})::${sqlType}`;
  }
  return type.needsPostgis ? `${value}::${sqlType}` : value;
}

/** The document as jsonb. `qualifier` is empty, or a table's name and a dot. */
function documentOf({ document }: ViewPlan, qualifier: string): string {
  const column = qualifier + identifier(document.name);
  return document.sqlType === 'json' ? `${readerName('to_jsonb')}(${column})` : column;
}

function elementAlias({ table }: ViewPlan, level: number): string {
  return /^item\d+$/.test(table.name) ? `element${level}` : `item${level}`;
}

function rootAt(plan: ViewPlan, level: number): string {
  if (level > 0) return `${elementAlias(plan, level)}.value`;
  return documentOf(plan, `${identifier(plan.table.name)}.`);
}

/** The stored value behind a column, as jsonb, in the scope of `fromClause`. */
export function storedValue(
  plan: ViewPlan,
  { level, steps }: Pick<ValueSource, 'level' | 'steps'>,
): string {
  return descend(rootAt(plan, level), steps);
}

/** A column's value, in the scope of `fromClause`. */
export function columnExpression(plan: ViewPlan, { source, sqlType }: ColumnPlan): string {
  if (source.kind === 'value') return readValue(source, rootAt(plan, source.level), sqlType);
  if (source.kind === 'position') return `(${elementAlias(plan, source.level)}.n - 1)::integer`;
  return `${identifier(plan.table.name)}.${identifier(source.column.name)}`;
}

/** What an index on the table holds for a column of the main view. */
export function indexExpression(plan: ViewPlan, { source, sqlType }: ColumnPlan): string {
  return `(${readValue(source as ValueSource, documentOf(plan, ''), sqlType)})`;
}

/** FROM and WHERE. `rows` stands in for the table, and must go by its name. */
export function fromClause(
  plan: ViewPlan,
  { arrays }: Pick<RelationPlan, 'arrays'>,
  rows = qualified(plan.table),
): string {
  const joins = arrays.map((steps, level) => {
    const array = `${readerName('to_array')}(${storedValue(plan, { level, steps })})`;
    const alias = elementAlias(plan, level + 1);
    return `CROSS JOIN jsonb_array_elements(${array})\n  WITH ORDINALITY AS ${alias}(value, n)`;
  });
  return [`FROM ${rows}`, ...joins, ...(plan.filter ? [`WHERE ${plan.filter.sql}`] : [])].join(
    '\n',
  );
}

/** The query of a view. It reads the table, never another view. */
export function selectStatement(plan: ViewPlan, relation: RelationPlan, rows?: string): string {
  const columns = relation.columns.map(
    (column) => `  ${columnExpression(plan, column)} AS ${identifier(column.name)}`,
  );
  return `SELECT\n${columns.join(',\n')}\n${fromClause(plan, relation, rows)}`;
}
