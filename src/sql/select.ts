import { arraysOf, type Rows } from '../plan/locations.js';
import type { ColumnPlan, Location, RelationPlan, ValueSource, ViewPlan } from '../plan/model.js';
import { identifier, literal, qualified } from '../postgres/quote.js';
import { nameOf } from '../postgres/routine.js';
import { arrayOrNull, documentReaderOf } from './document-readers.js';
import { candidatesOf, locate } from './locations.js';
import { readBounded, readValue } from './readers.js';

/** `isUnpacked`: the document is read through an alias, as the elements of arrays are. */
type Scope = ViewPlan & { readonly isUnpacked?: boolean };

export function readFrom(source: ValueSource, root: string, sqlType: string): string {
  return readValue(source, sqlType, ...candidatesOf(root, source));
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

/** The document, or an element of the `level`th array, in the scope of `fromClause`. */
export function rootAt(plan: Scope, level: number): string {
  if (level > 0 || plan.isUnpacked) return `${elementAlias(plan, level)}.value`;
  return documentOf(plan, `${identifier(plan.table.name)}.`);
}

/** The stored value behind a column, as jsonb, in the scope of `fromClause`. */
export function storedValue(plan: ViewPlan, value: Location & Pick<ValueSource, 'level'>): string {
  return locate(rootAt(plan, value.level), value).jsonb;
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
export function joinsOf(plan: Scope, rows: Rows): string[] {
  const document = documentOf(plan, `${identifier(plan.table.name)}.`);
  // A function, since a lateral subquery would keep the fill from running in parallel.
  const unpacking = `CROSS JOIN jsonb_extract_path(${document}, VARIADIC '{}') ${elementAlias(plan, 0)}(value)`;
  const joins = arraysOf(rows).map((location, level) => {
    const array = `${nameOf(arrayOrNull)}(${storedValue(plan, { level, ...location })})`;
    const alias = elementAlias(plan, level + 1);
    const elements = `jsonb_array_elements(${array})\n  WITH ORDINALITY AS ${alias}(value, n)`;
    const { member, arrays } = rows;
    if (!member || level < arrays.length - 1) return `CROSS JOIN ${elements}`;
    const source = { ...member, kind: 'value', level: level + 1, type: 'text' } as const;
    const discriminator = readFrom(source, rootAt(plan, source.level), 'text');
    return `JOIN ${elements} ON ${discriminator} = ${literal(member.text)}`;
  });
  return [...(plan.isUnpacked ? [unpacking] : []), ...joins];
}

/** FROM and WHERE. `rows` stands in for the table, and must go by its name. */
export function fromClause(plan: Scope, relation: Rows, rows = qualified(plan.table)): string {
  const where = plan.filter ? [`WHERE ${plan.filter.sql}`] : [];
  return [`FROM ${rows}`, ...joinsOf(plan, relation), ...where].join('\n');
}

/** The same view on one jsonb document, which a subquery with the table's name gives as `parsed`. */
export function onParsed(plan: ViewPlan): ViewPlan {
  return {
    ...plan,
    filter: undefined,
    document: { ...plan.document, name: 'parsed', sqlType: 'jsonb' },
  };
}

/** FROM for the rows that a relation has of one document. `scope` is from `onParsed`. */
export function fromOneDocument(scope: ViewPlan, relation: Rows): string {
  return fromClause(scope, relation, '(SELECT) AS "one row"');
}

/** An array of the row's positions in the arrays around it. */
export function positionsOf(plan: ViewPlan, { columns }: RelationPlan): string {
  const positions = columns.filter(({ source }) => source.kind === 'position');
  return `ARRAY[${positions.map((it) => columnExpression(plan, it))}]::integer[]`;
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
