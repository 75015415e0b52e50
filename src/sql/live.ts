// What a live view is made of. routines/live.ts builds it from the recipe.

import type { RelationPlan, ViewPlan } from '../plan/model.js';
import { hashOf } from '../text.js';
import { copyIndexes, createIndex, typesRead } from './indexes.js';
import {
  identifier,
  ownSchema,
  type QualifiedName,
  qualified,
  regclassLiteral,
  regclassText,
} from './quote.js';
import { selectStatement } from './select.js';

export function isLive({ relations: [main] }: ViewPlan): boolean {
  return main?.storage === 'live';
}

export function livePrefix(owner: string): string {
  return `live_${hashOf(owner, 10)}_`;
}

/** Covers all but the view's name, so a renamed view keeps its tables. */
export function liveHash(plan: ViewPlan): string {
  const parts = plan.relations.map((relation) => [
    selectStatement(plan, relation),
    typesRead(plan, relation.columns),
    relation.rowKey,
    relation.columns.map(({ index }) => index),
  ]);
  return hashOf(parts, 12);
}

/** A table for each of the plan's relations, in their order. */
export function liveTables(plan: ViewPlan, owner: string): QualifiedName[] {
  const main = livePrefix(owner) + liveHash(plan);
  return plan.relations.map((_, at) => ({ schema: ownSchema, name: at ? `${main}_${at}` : main }));
}

/**
 * The filter for reading rows by key. CASE hides it from the planner, which for a new tenant would
 * take any index on the filter for the best one. Pinned keys stay in sight, to prune partitions.
 */
function whereByKey({ filter, table }: ViewPlan): string | undefined {
  if (!filter) return undefined;
  const keyPins = filter.pinned
    .filter(({ column }) => table.primaryKey.some(({ name }) => name === column))
    .map(({ column, value }) => ` AND ${identifier(column)} = ${value}`);
  return `WHERE CASE WHEN ${filter.sql} THEN true END${keyPins.join('')}`;
}

export function liveRecipe(plan: ViewPlan, owner: string): string {
  const { filter, table } = plan;
  const tables = liveTables(plan, owner).map((live, at) => {
    const relation = plan.relations[at] as RelationPlan;
    const indexes = copyIndexes(relation, live).map(({ index }) => [
      index.name,
      createIndex(index, 'INDEX'),
    ]);
    return {
      name: live.name,
      query: selectStatement({ ...plan, filter: undefined }, relation),
      key: relation.rowKey.map(identifier).join(', '),
      indexes: Object.fromEntries(indexes),
    };
  });
  const recipe = {
    source: regclassText(table),
    key: table.primaryKey.map(({ name }) => name),
    where: filter && `WHERE ${filter.sql}`,
    whereByKey: whereByKey(plan),
    predicate: filter?.predicate,
    pins: [...(filter?.pinned ?? []), ...(filter?.pinnedPaths ?? [])].map((pin) => ({
      path: '',
      ...pin,
    })),
    tables,
  };
  // Migration tools split at these, and a column's name may have them.
  return JSON.stringify(recipe, null, 2).replaceAll(';', '\\u003b').replaceAll('--', '-\\u002d');
}

/** The query of the view in front of a live table. The subquery keeps it from being written to. */
export function liveQuery(plan: ViewPlan, live: QualifiedName): string {
  const rows = `SELECT * FROM (SELECT * FROM ${qualified(live)}) live`;
  if (!plan.securityInvoker) return rows;
  const source = regclassLiteral(plan.table);
  return `${rows}\nWHERE ${ownSchema}.require_select_v1(${source}, ${plan.bypassRowSecurity})`;
}
