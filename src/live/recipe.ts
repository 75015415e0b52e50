// What the routines need to build a live view's tables, as data. The main table keeps it in its comment,
// so a migration that knows nothing of a run-time view can still drop its tables and bring them back.

import { hashOf } from '../hash.js';
import type { ViewPlan } from '../plan/model.js';
import { identifier, unsplittableJson as json, regclassText } from '../postgres/quote.js';
import { currentFormat } from '../sql/marks.js';
import { companionName, samplingOf } from '../sql/repeats.js';
import { columnExpression, copyScope, joinsOf } from '../sql/select.js';
import { compareText } from '../text.js';
import { columnHash, inStoredOrder, type LiveTable, type LiveTables } from './tables.js';

interface TableRecipe {
  readonly id: string;
  readonly name: string;
  /** The names of the columns that identify a row. */
  readonly key: readonly string[];
  /** SQL that follows the source in FROM. */
  readonly joins: string;
  /** `value` is SQL. A column whose `hash` stays the same need not be filled again. */
  readonly columns: readonly { name: string; value: string; hash: string }[];
  /** `keys` is SQL. One with a `companion` is slowed by repeats, and `reindex` may give it that B-tree. */
  readonly indexes: readonly { name: string; method: string; keys: string; companion?: string }[];
  /** The names of further indexes that stay while a change is under way. */
  readonly leaving?: readonly string[];
}

export interface Recipe {
  readonly format: number;
  /** Of the main table. */
  readonly name: string;
  readonly source: string;
  /** What the SQL calls the source. */
  readonly alias: string;
  /** The names of the columns of the source's primary key. */
  readonly key: readonly string[];
  readonly filter?: string;
  /** The filter as an index would take it. */
  readonly predicate?: string;
  readonly pins: readonly { column: string; path: string; value: string }[];
  /** Changes with anything that changes what the triggers write. */
  readonly writes: string;
  /**
   * What a reader needs: SELECT on the `view` alone, on the `table` too, or also to pass its `policies`.
   * Undefined while a change is under way, which leaves readers as they are.
   */
  readonly readers?: 'view' | 'table' | 'policies';
  /** As Drizzle has the table. The database decides, and this only makes a migration ask it. */
  readonly hasRowSecurity?: boolean;
  readonly tables: readonly TableRecipe[];
}

export function appliesPolicies({ securityInvoker, bypassRowSecurity }: ViewPlan): boolean {
  return securityInvoker && !bypassRowSecurity;
}

function tableRecipe(plan: ViewPlan, table: LiveTable): TableRecipe {
  const { id, name, relation, indexes } = table;
  const scope = copyScope(plan, relation);
  const columns = inStoredOrder(relation.columns).map((it) => ({
    name: it.name,
    value: columnExpression(scope, it),
    hash: columnHash(it),
  }));
  const listed = indexes.map((it) => ({
    name: it.index.name,
    method: it.index.method,
    keys: it.index.expression,
    companion: samplingOf(plan, it) && companionName(it.index.name),
  }));
  listed.sort((a, b) => compareText(a.name, b.name));
  const joins = joinsOf(scope, relation).join(' ').replace(/\n */g, ' ');
  const leaving = table.leaving?.flatMap(({ index }) => [index.name, companionName(index.name)]);
  return { id, name, key: relation.rowKey, joins, leaving, columns, indexes: listed };
}

/** The recipe of tables that a change is extending. */
export function interimRecipe(plan: ViewPlan, [main, ...arrays]: LiveTables): Recipe {
  const { filter, table } = plan;
  const tables = [main, ...arrays.sort((a, b) => compareText(a.id, b.id))].map((it) =>
    tableRecipe(plan, it),
  );
  const pins = [...(filter?.pinned ?? []), ...(filter?.pinnedPaths ?? [])];
  return {
    format: currentFormat,
    name: main.name,
    source: regclassText(table),
    alias: identifier(table.name),
    key: table.primaryKey.map(({ name }) => name),
    filter: filter?.sql,
    predicate: filter?.predicate,
    pins: pins.map((pin) => ({ path: '', ...pin })),
    writes: hashOf([filter?.sql, tables.map(({ joins, columns }) => [joins, columns])], 12),
    tables,
  };
}

export function recipeFor(plan: ViewPlan, live: LiveTables): Recipe {
  const { tables, ...rest } = interimRecipe(plan, live);
  if (!appliesPolicies(plan))
    return { ...rest, readers: plan.securityInvoker ? 'table' : 'view', tables };
  return { ...rest, readers: 'policies', hasRowSecurity: plan.table.hasRowSecurity, tables };
}

/** JSON with a line for each column and index, since it is read in migrations. */
export function writeRecipe({ tables, ...rest }: Recipe): string {
  const open = (members: object): string => json(members).slice(0, -1);
  const list = (items: readonly object[]): string => `[${items.map((it) => `\n    ${json(it)}`)}]`;
  const texts = tables.map(
    ({ columns, indexes, ...table }) =>
      `\n  ${open(table)},"columns":${list(columns)},"indexes":${list(indexes)}}`,
  );
  return `${open(rest)},"tables":[${texts}]}`;
}
