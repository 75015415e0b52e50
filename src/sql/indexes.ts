import { tableIndexedColumns } from '../plan/checks.js';
import type { IndexMethod } from '../plan/column-types.js';
import type { ColumnPlan, RelationPlan, TableColumn, ViewPlan } from '../plan/model.js';
import { withSuffix } from '../plan/names.js';
import { hashOf, wordsOf } from '../text.js';
import { identifier, type QualifiedName, qualified } from './quote.js';
import { indexExpression } from './select.js';

/** Starts the name of an index while it is being built concurrently. */
export const scratchPrefix = 'jsonalchemy_building_';

export interface TableIndex {
  readonly name: string;
  readonly table: QualifiedName;
  readonly method: string;
  readonly expression: string;
  readonly predicate?: string | null;
}

/** The index of one column. */
export interface ColumnIndex {
  readonly column: ColumnPlan;
  readonly index: TableIndex;
  readonly hash: string;
}

export function createIndex(
  index: TableIndex,
  modifier: 'INDEX' | 'UNIQUE INDEX' | 'INDEX CONCURRENTLY',
): string {
  return (
    `CREATE ${modifier} ${identifier(index.name)} ON ${qualified(index.table)}\n` +
    `  USING ${index.method} (${index.expression})` +
    (index.predicate ? `\n  WHERE ${index.predicate}` : '')
  );
}

/** The table's columns behind a view's document, its filter, and these of its columns. */
export function columnsRead(
  { document, filter }: ViewPlan,
  columns: readonly ColumnPlan[],
): TableColumn[] {
  const carried = columns.flatMap(({ source }) => (source.kind === 'table' ? source.column : []));
  return [document, ...(filter?.columns ?? []), ...carried];
}

/** A retyped column changes what unchanged SQL means, so types are part of every hash. */
export function typesRead(plan: ViewPlan, columns: readonly ColumnPlan[] = []): string[] {
  return columnsRead(plan, columns).map(({ sqlType }) => sqlType);
}

function indexName(words: string, hash: string): string {
  return withSuffix(wordsOf(words).join('_').toLowerCase(), hash);
}

/**
 * The indexes on the user's table. Each is named for its definition and not for its view. So a
 * renamed view keeps its indexes, and a changed index can be built while the old one still serves.
 */
export function tableIndexes(plan: ViewPlan, owner: string): ColumnIndex[] {
  return tableIndexedColumns(plan).map((column) => {
    const definition = {
      table: { schema: plan.table.schema, name: plan.table.name },
      method: column.index as IndexMethod,
      expression: indexExpression(plan, column),
      predicate: plan.filter?.predicate,
    };
    const hash = hashOf([definition, typesRead(plan), owner], 12);
    const part = column.source.kind === 'value' ? column.source.part : undefined;
    const name = indexName(`${plan.table.name} ${column.path?.join(' ')} ${part ?? ''}`, hash);
    return { column, index: { ...definition, name }, hash };
  });
}

/** The indexes on `copy`, which is a relation's materialized view or live table. */
export function copyIndexes(relation: RelationPlan, copy: QualifiedName): ColumnIndex[] {
  const table = { schema: copy.schema, name: copy.name };
  const stem = relation.storage === 'live' ? 'live' : copy.name;
  return relation.columns.flatMap((column) => {
    if (!column.index) return [];
    const definition = { table, method: column.index, expression: identifier(column.name) };
    const hash = hashOf(definition, 12);
    return {
      column,
      index: { ...definition, name: indexName(`${stem} ${column.name}`, hash) },
      hash,
    };
  });
}

export function keyIndex({ schema, name, rowKey }: RelationPlan): TableIndex {
  const expression = rowKey.map(identifier).join(', ');
  const definition = { table: { schema, name }, method: 'btree', expression };
  return { ...definition, name: indexName(`${name} key`, hashOf(definition, 12)) };
}
