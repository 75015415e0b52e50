import type { ColumnPlan, RelationPlan, ValueSource, ViewPlan } from '../plan/model.js';
import { identifier, literal, qualified } from '../postgres/quote.js';
import { nameOf } from '../postgres/routine.js';
import { arrayOrNull, documentReaderOf } from './document-readers.js';
import { readBounded, readValue } from './readers.js';

/** `isUnpacked`: the document is read through an alias, as the elements of arrays are. */
type Scope = ViewPlan & { readonly isUnpacked?: boolean };

// `->` with a text key, since `#>` would also take "0" for the first element of an array.
function descend(root: string, steps: readonly string[]): string {
  return [root, ...steps.map(literal)].join(' -> ');
}

function descendAsText(root: string, steps: readonly string[]): string {
  const last = steps.at(-1);
  if (last === undefined) return `${root} #>> '{}'`;
  return `${descend(root, steps.slice(0, -1))} ->> ${literal(last)}`;
}

export function readFrom(source: ValueSource, root: string, sqlType: string): string {
  const { steps } = source;
  return readValue(source, sqlType, {
    jsonb: descend(root, steps),
    text: descendAsText(root, steps),
  });
}

/** What a column of documents holds, as jsonb. */
export function asJsonb(column: string, sqlType: string): string {
  const reader = documentReaderOf(sqlType);
  return reader ? `${nameOf(reader)}(${column})` : column;
}

/** `qualifier` is empty, or a table's name and a dot. */
function documentOf({ document }: ViewPlan, qualifier: string): string {
  return asJsonb(qualifier + identifier(document.name), document.sqlType);
}

function elementAlias({ table }: ViewPlan, level: number): string {
  return /^item\d+$/.test(table.name) ? `element${level}` : `item${level}`;
}

function rootAt(plan: Scope, level: number): string {
  if (level > 0 || plan.isUnpacked) return `${elementAlias(plan, level)}.value`;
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
  if (source.kind === 'value') return readFrom(source, rootAt(plan, source.level), sqlType);
  if (source.kind === 'position') return `(${elementAlias(plan, source.level)}.n - 1)::integer`;
  const column = `${identifier(plan.table.name)}.${identifier(source.column.name)}`;
  return source.maxBytes ? readBounded(column, source.maxBytes) : column;
}

/** What an index on the table holds for a column of the main view. */
export function indexExpression(plan: ViewPlan, { source, sqlType }: ColumnPlan): string {
  if (source.kind === 'table') {
    const column = identifier(source.column.name);
    return source.maxBytes ? `(${readBounded(column, source.maxBytes)})` : column;
  }
  return `(${readFrom(source as ValueSource, documentOf(plan, ''), sqlType)})`;
}

/** What follows the table in FROM. */
export function joinsOf(plan: Scope, { arrays }: Pick<RelationPlan, 'arrays'>): string[] {
  const document = documentOf(plan, `${identifier(plan.table.name)}.`);
  // A function, since a lateral subquery would keep the fill from running in parallel.
  const unpacking = `CROSS JOIN jsonb_extract_path(${document}, VARIADIC '{}') ${elementAlias(plan, 0)}(value)`;
  const joins = arrays.map((steps, level) => {
    const array = `${nameOf(arrayOrNull)}(${storedValue(plan, { level, steps })})`;
    const alias = elementAlias(plan, level + 1);
    return `CROSS JOIN jsonb_array_elements(${array})\n  WITH ORDINALITY AS ${alias}(value, n)`;
  });
  return [...(plan.isUnpacked ? [unpacking] : []), ...joins];
}

/** FROM and WHERE. `rows` stands in for the table, and must go by its name. */
export function fromClause(
  plan: Scope,
  relation: Pick<RelationPlan, 'arrays'>,
  rows = qualified(plan.table),
): string {
  const where = plan.filter ? [`WHERE ${plan.filter.sql}`] : [];
  return [`FROM ${rows}`, ...joinsOf(plan, relation), ...where].join('\n');
}

/** The query of a view. It reads the table, never another view. */
export function selectStatement(plan: Scope, relation: RelationPlan, rows?: string): string {
  const columns = relation.columns.map(
    (column) => `  ${columnExpression(plan, column)} AS ${identifier(column.name)}`,
  );
  return `SELECT\n${columns.join(',\n')}\n${fromClause(plan, relation, rows)}`;
}

/**
 * The scope for filling a copy. Each `->` would unpack a large document again, so a copy does it once
 * a row. A view cannot, since it would then match no index.
 */
export function copyScope(plan: ViewPlan, relation: RelationPlan): Scope {
  const reads = relation.columns.filter(
    ({ source }) => source.kind === 'value' && source.level === 0,
  );
  return { ...plan, isUnpacked: reads.length + Math.min(relation.arrays.length, 1) > 1 };
}

export function copyStatement(plan: ViewPlan, relation: RelationPlan): string {
  return selectStatement(copyScope(plan, relation), relation);
}
