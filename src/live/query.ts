import type { ColumnPlan, ViewPlan } from '../plan/model.js';
import { identifier, ownSchema, type QualifiedName, qualified } from '../postgres/quote.js';

/** The view that gives a live table's rows to readers. */
export function rowsViewOf({ name }: QualifiedName): QualifiedName {
  return { schema: ownSchema, name: `${name}_rows` };
}

/**
 * The query of the view in front of a live table. The planner throws its first FROM item away, but by then
 * the reader has locked the user's table, and so takes its locks in the same order as a TRUNCATE.
 */
export function liveQuery(
  { table }: ViewPlan,
  live: QualifiedName,
  columns: readonly ColumnPlan[],
): string {
  const outputs = columns.map(({ name }) => `live.${identifier(name)}`).join(', ');
  const lockedFirst = `(SELECT EXISTS (SELECT FROM ${qualified(table)})) locked_first`;
  return `SELECT ${outputs}\nFROM ${lockedFirst}, ${qualified(rowsViewOf(live))} live`;
}
