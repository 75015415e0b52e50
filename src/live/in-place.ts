// Decides whether one view's live tables can become another's, and what they must hold in between.

import type { ColumnPlan, RelationPlan, ViewPlan } from '../plan/model.js';
import { type ColumnIndex, copyIndexes } from '../sql/indexes.js';
import { companionName } from '../sql/repeats.js';
import {
  columnHash,
  type LiveTable,
  type LiveTables,
  liveTable,
  rowsHash,
  tableName,
} from './tables.js';

export interface Copy {
  readonly plan: ViewPlan;
  readonly tables: LiveTables;
  /** An earlier release made it, and kept no record of what each column was filled with. */
  readonly isLegacy?: boolean;
}

export interface InPlace {
  /** The former's tables with all that either view needs. Undefined if the former has all that. */
  readonly interim?: LiveTables;
  /** By their former names: the tables and indexes that the successor keeps. */
  readonly renames: Readonly<Record<string, string>>;
}

/** With this many, a row fits a page whatever their types, and however many were dropped before. */
const mostColumns = 300;

/** A B-tree or a GIN index bounds a string, so one that comes or goes changes the longest values. */
function withoutBound(column: ColumnPlan): ColumnPlan {
  const { source } = column;
  if (source.kind === 'position') return column;
  const unbounded = { ...source, maxBytes: undefined };
  if (unbounded.kind === 'table') return { ...column, source: unbounded };
  const type = unbounded.type === 'short-text' ? 'text' : unbounded.type;
  return { ...column, source: { ...unbounded, type } };
}

function definitionOf({ index }: ColumnIndex): string {
  return `${index.method} ${index.expression}`;
}

/** Undefined where one table cannot serve both. */
function extend(former: LiveTable, wanted: RelationPlan, isLegacy = false): LiveTable | undefined {
  const byName = new Map(wanted.columns.map((it) => [it.name, it]));
  const changed = former.relation.columns.filter(
    (it) => columnHash(byName.get(it.name) ?? it) !== columnHash(it),
  );
  const hasOnlyNewBound = (it: ColumnPlan): boolean => {
    const successor = byName.get(it.name) as ColumnPlan;
    const isSame = columnHash(withoutBound(it)) === columnHash(withoutBound(successor));
    return isSame && it.sqlType === successor.sqlType && !wanted.rowKey.includes(it.name);
  };
  const columns = [
    ...wanted.columns,
    ...former.relation.columns.filter((it) => !byName.has(it.name)),
  ];
  const hasOtherColumns = columns.length > Math.min(byName.size, former.relation.columns.length);
  if (String(former.relation.rowKey) !== String(wanted.rowKey)) return undefined;
  if (changed.some((it) => isLegacy || !hasOnlyNewBound(it))) return undefined;
  if (hasOtherColumns && columns.length > mostColumns) return undefined;

  const takesAnyValue = (it: ColumnIndex): boolean =>
    it.index.method === 'hash' || !it.columns.some((column) => changed.includes(column));
  const indexes = copyIndexes(wanted, former);
  const names = new Set(indexes.map(({ index }) => index.name));
  const leaving = former.indexes.filter((it) => !names.has(it.index.name) && takesAnyValue(it));
  return { ...former, relation: { ...wanted, columns }, indexes, leaving };
}

function renamesOf(from: LiveTable, to: LiveTable): [string, string][] {
  const names = new Map(from.indexes.map((it) => [definitionOf(it), it.index.name]));
  const indexes = to.indexes.flatMap((it): [string, string][] => {
    const [before, after] = [names.get(definitionOf(it)) as string, it.index.name];
    if (it.index.method !== 'hash') return [[before, after]];
    return [
      [before, after],
      [companionName(before), companionName(after)],
    ];
  });
  return [[from.name, to.name], [`${from.name}_pkey`, `${to.name}_pkey`], ...indexes];
}

/** Whether the table still has each column that the former carries, as the interim tables read them. */
function hasCarriedColumns({ tables }: Copy, { table }: ViewPlan): boolean {
  const isThere = ({ source }: ColumnPlan): boolean =>
    source.kind !== 'table' || table.columns.some(({ name }) => name === source.column.name);
  return tables.every(({ relation }) => relation.columns.every(isThere));
}

function contentsOf({ relation, indexes }: LiveTable): string[] {
  return [...relation.columns.map((it) => it.name + columnHash(it)), ...indexes.map(definitionOf)];
}

/** Undefined where new tables must be built beside the old. */
export function planInPlace(former: Copy, wanted: Copy): InPlace | undefined {
  if (rowsHash(former.plan) !== rowsHash(wanted.plan)) return undefined;
  const formers = new Map(former.tables.map((it) => [it.id, it]));
  const extended: LiveTable[] = [];
  for (const { id, relation } of wanted.tables) {
    const old = formers.get(id);
    const table = old
      ? extend(old, relation, former.isLegacy)
      : liveTable(relation, tableName(former.tables[0].name, relation));
    if (!table) return undefined;
    extended.push(table);
  }
  const renames = Object.fromEntries(
    extended.flatMap((it, at) => renamesOf(it, wanted.tables[at] as LiveTable)),
  );
  const lacksSome = wanted.tables.some((it) => {
    const old = formers.get(it.id);
    const had = new Set(old && contentsOf(old));
    return contentsOf(it).some((content) => !had.has(content));
  });
  if (!lacksSome) return { renames };
  if (!hasCarriedColumns(former, wanted.plan)) return undefined;
  const leaving = former.tables
    .filter(({ id }) => !extended.some((it) => it.id === id))
    .map((it) => ({ ...it, indexes: [], leaving: it.indexes }));
  return { interim: [...extended, ...leaving] as unknown as LiveTables, renames };
}
