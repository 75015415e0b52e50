// A shortcut gives the same values as its type's reader, by another expression. An index serves only the
// very expression that it was built on. So a column that has an index keeps the shortcut that it had, or
// goes on without one, and neither an upgrade nor a new value of an enum rebuilds the index.

import { columnTypes } from '../column-types/index.js';
import type { Shortcut } from '../column-types/shared/column-type.js';
import { isStorable } from '../text.js';
import { tableComposites } from './checks.js';
import type { ColumnPlan, ValueSource, ViewPlan } from './model.js';

/** How a column of the main view was read before. */
export interface EarlierReading
  extends Pick<ValueSource, 'type' | 'version' | 'part' | 'shortcut'> {
  readonly path: readonly string[];
}

type ValueColumn = ColumnPlan & { readonly source: ValueSource };

/** A CASE tries its values one by one, and an index's whole expression must fit a row of the catalog. */
const most = { values: 8, length: 40 };

function shortcutOf({ type, isList, maxBytes }: ValueSource): Shortcut | undefined {
  return type && !isList && !maxBytes ? columnTypes[type].reader.shortcut : undefined;
}

/**
 * A copy is read only as it is written, and a `json` column costs far more to parse than to read. The
 * target of an upsert must be a call of a reader.
 */
function eligibleColumns({ document, relations }: ViewPlan): ValueColumn[] {
  if (document.sqlType !== 'jsonb') return [];
  return relations.flatMap(({ storage, columns, indexes = [] }) => {
    const unique = new Set(indexes.flatMap((it) => (it.isUnique ? it.on : [])));
    return columns.filter(
      (it): it is ValueColumn =>
        storage === 'view' &&
        it.source.kind === 'value' &&
        !!shortcutOf(it.source) &&
        !unique.has(it.name),
    );
  });
}

function newShortcut({ source, enum: choices = [] }: ValueColumn): ValueSource['shortcut'] {
  if (!shortcutOf(source)?.needsValues) return true;
  const values = choices.filter((it) => typeof it === 'string');
  const isShort = (it: string): boolean => it.length <= most.length && isStorable(it);
  return values.length > 0 && values.length <= most.values && values.every(isShort)
    ? values.toSorted()
    : undefined;
}

function setShortcuts(plan: ViewPlan, chosen: Map<ColumnPlan, ValueSource['shortcut']>): ViewPlan {
  const set = (column: ColumnPlan): ColumnPlan =>
    chosen.has(column) && column.source.kind === 'value'
      ? { ...column, source: { ...column.source, shortcut: chosen.get(column) } }
      : column;
  const relations = plan.relations.map((it) => ({ ...it, columns: it.columns.map(set) }));
  return { ...plan, relations };
}

export function withShortcuts(plan: ViewPlan): ViewPlan {
  return setShortcuts(plan, new Map(eligibleColumns(plan).map((it) => [it, newShortcut(it)])));
}

/** The columns whose shortcut, or lack of one, is part of an index on the table. */
export function boundToIndexes(plan: ViewPlan): ValueColumn[] {
  const main = new Set(plan.relations[0]?.columns);
  const inComposites = new Set(tableComposites(plan).flatMap(({ on }) => on));
  return eligibleColumns(plan).filter(
    (it) => main.has(it) && (it.index || inComposites.has(it.name)),
  );
}

export function keepShortcuts(plan: ViewPlan, earlier: readonly EarlierReading[]): ViewPlan {
  const keyOf = ({ path, type, version = 1, part }: EarlierReading): string =>
    JSON.stringify([path, type, version, part]);
  const byKey = new Map(earlier.map((it) => [keyOf(it), it]));
  const kept = boundToIndexes(plan).flatMap((column) => {
    const before = byKey.get(keyOf({ ...column.source, path: column.source.steps }));
    return before ? [[column, before.shortcut] as const] : [];
  });
  return setShortcuts(plan, new Map(kept));
}
