// The tables behind a live view. They are named for their rows and columns, so indexes, the order of
// properties and the way that readers are checked can all change under one name.

import { columnTypes } from '../column-types/index.js';
import { hashOf } from '../hash.js';
import { legacyTableNames } from '../legacy/live.js';
import { typeOfSource } from '../plan/columns.js';
import { identityOfRows } from '../plan/locations.js';
import type { ColumnPlan, RelationPlan, ViewPlan } from '../plan/model.js';
import { keyOfName, ownSchema, type QualifiedName } from '../postgres/quote.js';
import { type ColumnIndex, copyIndexes, typesRead } from '../sql/indexes.js';
import { compareText } from '../text.js';

/** One relation's table. Its schema is `ownSchema`, wherever a policy may have moved it. */
export interface LiveTable extends QualifiedName {
  /** Tells it from the view's other tables, under any name. */
  readonly id: string;
  readonly relation: RelationPlan;
  readonly indexes: readonly ColumnIndex[];
  /** Indexes that a change keeps until its end, and need not build if they are missing. */
  readonly leaving?: readonly ColumnIndex[];
}

/** The main table first. */
export type LiveTables = readonly [LiveTable, ...LiveTable[]];

export function isLive({ relations: [main] }: ViewPlan): boolean {
  return main?.storage === 'live';
}

export function livePrefix(owner: string): string {
  return `live_${hashOf(owner, 10)}_`;
}

/** Equal for two plans of the same rows, told apart in the same way. */
export function rowsHash(plan: ViewPlan): string {
  const { table, document, filter } = plan;
  const key = table.primaryKey.map(({ name, sqlType }) => [name, sqlType]);
  return hashOf([keyOfName(table), document.name, filter?.sql, typesRead(plan), key], 12);
}

/** Equal for two columns of the same values. */
export function columnHash({ source, sqlType }: ColumnPlan): string {
  if (source.kind === 'position') return hashOf(source.level);
  if (source.kind === 'table')
    return hashOf([source.column.name, source.column.sqlType, source.maxBytes]);
  const { level, steps, type, version = 1, isList = false, precision, part, maxBytes } = source;
  const { fallbacks, unwrap } = source;
  const further = fallbacks || unwrap ? [fallbacks, unwrap] : [];
  return hashOf([
    sqlType,
    level,
    steps,
    type,
    version,
    isList,
    precision,
    part,
    maxBytes,
    ...further,
  ]);
}

export function idOf(relation: RelationPlan): string {
  return hashOf(identityOfRows(relation));
}

export function liveTable(relation: RelationPlan, name: string): LiveTable {
  const table = { schema: ownSchema, name };
  return { ...table, id: idOf(relation), relation, indexes: copyIndexes(relation, table) };
}

export function tableName(main: string, relation: RelationPlan): string {
  return relation.path ? `${main}_${idOf(relation)}` : main;
}

function tablesNamed(plan: ViewPlan, nameOf: (it: RelationPlan, at: number) => string): LiveTables {
  return plan.relations.map((it, at) => liveTable(it, nameOf(it, at))) as unknown as LiveTables;
}

/** A table for each of the plan's relations, in their order. */
export function liveTables(plan: ViewPlan, owner: string): LiveTables {
  const contents = plan.relations.map((relation) => {
    const columns = relation.columns.map((it) => it.name + columnHash(it));
    return hashOf([idOf(relation), relation.rowKey, columns.sort(compareText)], 12);
  });
  const main = livePrefix(owner) + hashOf([plan.name, rowsHash(plan), contents.sort()], 12);
  return tablesNamed(plan, (relation) => tableName(main, relation));
}

/** The same, as an earlier release named them. */
export function legacyTables(plan: ViewPlan, owner: string): LiveTables {
  const names = legacyTableNames(plan, livePrefix(owner));
  return tablesNamed(plan, (_, at) => names[at] as string);
}

/** Keys and values of a fixed width come first, and the narrow ones last, so no order pads a row less. */
export function inStoredOrder(columns: readonly ColumnPlan[]): ColumnPlan[] {
  const rank = (column: ColumnPlan): number => {
    const { source } = column;
    const type = typeOfSource(source);
    const isList = source.kind === 'value' && source.isList;
    const width = type && !isList ? columnTypes[type].width : undefined;
    if (width === undefined) return source.kind === 'table' ? 0 : 2;
    return width % 8 === 0 ? 1 : 3 + 1 / width;
  };
  return columns.toSorted((a, b) => rank(a) - rank(b) || compareText(a.name, b.name));
}
