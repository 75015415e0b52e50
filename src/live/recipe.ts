// What a live view is made of. routines/build.ts builds it from the recipe.

import { hashOf } from '../hash.js';
import type { ColumnPlan, RelationPlan, ViewPlan } from '../plan/model.js';
import {
  identifier,
  ownSchema,
  type QualifiedName,
  qualified,
  regclassLiteral,
  regclassText,
  unsplittableJson,
} from '../postgres/quote.js';
import { nameOf } from '../postgres/routine.js';
import { copyIndexes, createIndex, typesRead } from '../sql/indexes.js';
import { partOwner } from '../sql/marks.js';
import { buildIfRepeating, companionMark, samplingOf } from '../sql/repeats.js';
import { copyStatement, selectStatement } from '../sql/select.js';
import { requireFilled, requireSelect, seesAll } from './routines/access.js';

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
    ...(relation.indexes ?? []).map(({ on }) => on),
  ]);
  return hashOf(parts, 12);
}

/** A table for each of the plan's relations, in their order. */
export function liveTables(plan: ViewPlan, owner: string): QualifiedName[] {
  const main = livePrefix(owner) + liveHash(plan);
  return plan.relations.map((_, at) => ({ schema: ownSchema, name: at ? `${main}_${at}` : main }));
}

export function mainLiveTable(plan: ViewPlan, owner: string): QualifiedName {
  return liveTables(plan, owner)[0] as QualifiedName;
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
    const indexes = copyIndexes(relation, live).map((made) => {
      const { index } = made;
      const sampling = samplingOf(plan, made);
      if (!sampling) return [index.name, createIndex(index)];
      const ifRepeating = buildIfRepeating(index, sampling, companionMark(index.name, partOwner));
      return [index.name, `${ifRepeating}; ${createIndex(index, 'IF NOT EXISTS')}`];
    });
    return {
      name: live.name,
      query: copyStatement({ ...plan, filter: undefined }, relation),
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
  return unsplittableJson(recipe, 2);
}

/** The query of the view in front of a live table. Its subquery keeps it from being written to. */
export function liveQuery(
  plan: ViewPlan,
  live: QualifiedName,
  columns: readonly ColumnPlan[],
): string {
  const outputs = columns.map(({ name }) => identifier(name)).join(', ');
  const source = regclassLiteral(plan.table);
  const mayRead = (mayBypass: string): string =>
    `${nameOf(requireSelect)}(${source}, ${mayBypass})`;
  const isFilled = `${nameOf(requireFilled)}(${regclassLiteral(live)})`;
  if (!plan.securityInvoker || plan.bypassRowSecurity) {
    const rows = `SELECT ${outputs} FROM (SELECT * FROM ${qualified(live)}) live\nWHERE ${isFilled}`;
    return plan.securityInvoker ? `${rows}\n  AND ${mayRead('true')}` : rows;
  }
  // With no WHERE of their own, the halves are scanned as the tables themselves would be, though a join
  // sees no statistics through a union. A policy on the copy would fail pg_dump for a read-only role, and
  // an outer join in place of the union would cost min and max their index.
  const seen = qualified({ ...live, name: `${live.name}_seen` });
  const seesAllRows = `${nameOf(seesAll)}(${source})`;
  return (
    `SELECT ${outputs} FROM (\n  SELECT *, true AS ${live.name} FROM ${qualified(live)}\n  UNION ALL SELECT *, false FROM ${seen}\n) live\n` +
    `WHERE ${live.name} = ${seesAllRows}\n  AND ${mayRead(`NOT ${seesAllRows}`)}\n  AND ${isFilled}`
  );
}
