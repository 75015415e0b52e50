// What a view keeps of its plan for `selectPage`.

import type { RelationPlan, ViewPlan } from '../plan/model.js';

/** All by the view's keys. */
export interface Paging {
  /** The columns that tell its rows apart. Empty if the table has no primary key. */
  readonly rowKey: readonly string[];
  /** The columns of each of its composite indexes. */
  readonly indexes?: readonly (readonly string[])[];
}

/** Registered, since loaders can give two files separate copies of this package. */
export const pagingKey = Symbol.for('drizzle-jsonalchemy.paging');

/** Tells a view how its rows are told apart, for `selectPage`. */
export function withPaging<TView extends object>(view: TView, paging: Paging): TView {
  return Object.defineProperty(view, pagingKey, { value: paging });
}

export function pagingOf(
  { table, filter }: ViewPlan,
  { columns, rowKey, indexes }: RelationPlan,
): Paging {
  const named = (names: readonly string[]): typeof columns =>
    names.flatMap((name) => columns.filter((it) => it.name === name));
  const all = table.primaryKey.length > 0 ? named(rowKey) : [];
  // A column that the filter pins tells no rows apart, and an index need not have it.
  const varying = all.filter(
    ({ source }) =>
      source.kind !== 'table' || !filter?.pinned.some((it) => it.column === source.column.name),
  );
  return {
    rowKey: (varying.length > 0 ? varying : all).map(({ key }) => key),
    ...(indexes && { indexes: indexes.map(({ on }) => named(on).map(({ key }) => key)) }),
  };
}
