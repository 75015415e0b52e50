// Which of the table's own columns a view carries, and under which keys.

import type { PgColumn, PgDialect } from 'drizzle-orm/pg-core';
import type { JsonViewOptions } from '../config.js';
import { columnName, tableOf } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { displayName } from '../postgres/quote.js';
import { suggest } from '../text.js';
import type { TableColumn, ViewPlan } from './model.js';

export interface Carried {
  /** Those of the main view. An array view carries only the primary key. */
  readonly columns: readonly TableColumn[];
  /** The keys that the user chose. */
  readonly keys: ReadonlyMap<TableColumn, string>;
}

/** It carries those among `indexed` in any case, since a copy's index needs them. */
export function carriedBy(
  { table, document, filter }: Pick<ViewPlan, 'table' | 'document' | 'filter'>,
  options: JsonViewOptions,
  dialect: PgDialect,
  indexed: readonly unknown[],
): Carried {
  const { include } = options;
  const find = (entry: PgColumn | string): TableColumn => {
    const name = typeof entry === 'string' ? entry : columnName(entry, dialect);
    const isOwn = typeof entry === 'string' || tableOf(entry) === tableOf(options.column);
    const column = isOwn && table.columns.find((it) => it.name === name || it.key === entry);
    if (column) return column;
    const known = table.columns.map(({ key }) => key);
    throw new JsonAlchemyError(
      `\`include\` names "${name}", which is not a column of ${displayName(table)}.` +
        suggest(name, known),
      { code: 'invalid-definition' },
    );
  };
  const listed = new Map<TableColumn, string>();
  for (const [key, entry] of Object.entries(typeof include === 'object' ? include : [])) {
    const column = find(entry);
    if (listed.has(column) && !Array.isArray(include)) {
      throw new JsonAlchemyError(
        `\`include\` gives the column "${column.name}" the keys "${listed.get(column)}" and "${key}". Keep one.`,
        { code: 'invalid-definition' },
      );
    }
    listed.set(column, key);
  }
  const columns = table.columns.filter((column) => {
    if (table.primaryKey.includes(column) || listed.has(column) || indexed.includes(column))
      return true;
    if (column === document || include === true) return column !== document;
    return include === undefined && !filter?.pinned.some((pin) => pin.column === column.name);
  });
  return { columns, keys: Array.isArray(include) ? new Map() : listed };
}
