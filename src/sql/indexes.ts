import type { IndexMethod } from '../column-types/index.js';
import { hashOf } from '../hash.js';
import { tableComposites, tableIndexedColumns } from '../plan/checks.js';
import type {
  ColumnPlan,
  CompositeIndex,
  RelationPlan,
  TableColumn,
  ViewPlan,
} from '../plan/model.js';
import { withSuffix } from '../plan/names.js';
import { identifier, type QualifiedName, qualified } from '../postgres/quote.js';
import { wordsOf } from '../text.js';
import { indexExpression } from './select.js';

/** Starts the name of an index while it is being built concurrently, or is about to be dropped. */
export const scratchPrefix = 'jsonalchemy_building_';

export function scratchPrefixOf(owner: string): string {
  return `${scratchPrefix}${hashOf(owner, 12)}_`;
}

/** A name for an index that the owner's next change drops. */
export function scratchName(owner: string, ...identity: unknown[]): string {
  return scratchPrefixOf(owner) + hashOf(identity, 12);
}

export interface TableIndex {
  readonly name: string;
  readonly table: QualifiedName;
  readonly method: string;
  readonly expression: string;
  /** The parts of `expression`, where it has several. */
  readonly keys?: readonly string[];
  readonly predicate?: string | null;
  readonly isUnique?: boolean;
}

/** An index, and the columns of a view that it holds. */
export interface ColumnIndex {
  readonly relation: RelationPlan;
  readonly columns: readonly ColumnPlan[];
  readonly index: TableIndex;
  readonly hash: string;
}

export function createIndex(
  index: TableIndex,
  modifier?: 'CONCURRENTLY' | 'IF NOT EXISTS',
): string {
  const verb = ['CREATE', index.isUnique && 'UNIQUE', 'INDEX', modifier].filter(Boolean).join(' ');
  return (
    `${verb} ${identifier(index.name)} ON ${qualified(index.table)}\n` +
    `  USING ${index.method} (${index.expression})${index.predicate ? ` WHERE ${index.predicate}` : ''}`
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

/** What an index holds, before its place is known. */
interface Wish {
  readonly columns: readonly ColumnPlan[];
  readonly method: IndexMethod;
  readonly isUnique?: boolean;
}

function wishesOf(
  relation: RelationPlan,
  singles: readonly ColumnPlan[],
  composites: readonly CompositeIndex[] = [],
): Wish[] {
  const named = (name: string): ColumnPlan =>
    relation.columns.find((it) => it.name === name) as ColumnPlan;
  return [
    ...singles.flatMap((it) => (it.index ? { columns: [it], method: it.index } : [])),
    ...composites.map(
      ({ on, isUnique }): Wish => ({ columns: on.map(named), method: 'btree', isUnique }),
    ),
  ];
}

function bodyOf(
  method: IndexMethod,
  keys: readonly string[],
): Pick<TableIndex, 'method' | 'expression' | 'keys'> {
  if (method === 'trigram') return { method: 'gin', expression: `${keys[0]} gin_trgm_ops` };
  return { method, expression: keys.join(', '), ...(keys.length > 1 && { keys }) };
}

function wordsFor({ path, source }: ColumnPlan): string {
  if (source.kind === 'table') return source.column.name;
  return `${path?.join(' ')} ${(source.kind === 'value' && source.part) || ''}`;
}

/**
 * The indexes on the user's table. Each is named for its definition and not for its view. So a
 * renamed view keeps its indexes, and a changed index can be built while the old one still serves.
 */
export function tableIndexes(plan: ViewPlan, owner: string): ColumnIndex[] {
  const relation = plan.relations[0] as RelationPlan;
  const wishes = wishesOf(relation, tableIndexedColumns(plan), tableComposites(plan));
  return wishes.map(({ columns, method, isUnique }) => {
    const definition = {
      table: { schema: plan.table.schema, name: plan.table.name },
      ...bodyOf(
        method,
        columns.map((it) => indexExpression(plan, it)),
      ),
      predicate: plan.filter?.predicate,
      isUnique,
    };
    const hash = hashOf([definition, typesRead(plan, columns), owner], 12);
    const name = indexName([plan.table.name, ...columns.map(wordsFor)].join(' '), hash);
    return { relation, columns, index: { ...definition, name }, hash };
  });
}

/** The indexes on `copy`, which is a relation's materialized view or live table. None is unique. */
export function copyIndexes(relation: RelationPlan, copy: QualifiedName): ColumnIndex[] {
  const table = { schema: copy.schema, name: copy.name };
  const stem = relation.storage === 'live' ? 'live' : copy.name;
  const indexes = wishesOf(relation, relation.columns, relation.indexes).map(
    ({ columns, method }) => {
      const names = columns.map(({ name }) => name);
      const definition = { table, ...bodyOf(method, names.map(identifier)) };
      const hash = hashOf(definition, 12);
      const name = indexName([stem, ...names].join(' '), hash);
      return { relation, columns, index: { ...definition, name }, hash };
    },
  );
  return [...new Map(indexes.map((it) => [it.hash, it])).values()];
}

export function keyIndex({ schema, name, rowKey }: RelationPlan): TableIndex {
  const expression = rowKey.map(identifier).join(', ');
  const definition = { table: { schema, name }, method: 'btree', expression };
  return { ...definition, name: indexName(`${name} key`, hashOf(definition, 12)) };
}
