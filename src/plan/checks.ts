import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import { displayName, keyOfName } from '../sql/quote.js';
import { countOf } from '../text.js';
import { columnTypes } from './column-types.js';
import { typeOfSource } from './columns.js';
import type { ColumnPlan, RelationPlan, ViewPlan } from './model.js';

const narrowIt = 'Narrow it with `pick`, `omit` or `maxDepth`';
const comfortableIndexCount = 32;

/** The columns that get an index on the table itself. */
export function tableIndexedColumns({ relations: [main] }: ViewPlan): ColumnPlan[] {
  return main?.storage === 'view' ? main.columns.filter((column) => column.index) : [];
}

/** The most a row can take. Postgres moves values out of line only when they exceed 24 bytes. */
function widestRow({ columns }: RelationPlan): number {
  const header = 8 * Math.ceil((23 + Math.ceil(columns.length / 8)) / 8);
  return columns.reduce((offset, { source }) => {
    const type = typeOfSource(source);
    const isList = source.kind === 'value' && source.isList;
    const width = type && !isList ? columnTypes[type].width : undefined;
    const alignment = Math.min(width ?? 8, 8);
    return alignment * Math.ceil(offset / alignment) + (width ?? 24);
  }, header);
}

function checkRelation(relation: RelationPlan, { table, bypassRowSecurity }: ViewPlan): void {
  const name = displayName(relation);
  if (relation.columns.length > limits.columns) {
    throw new JsonAlchemyError(
      `${name} would have ${countOf(relation.columns.length, 'column')}, and Postgres allows ` +
        `${countOf(limits.columns, 'column')}. ${narrowIt}.`,
    );
  }
  if (relation.columns.length === 0) {
    throw new JsonAlchemyError(`${name} would have no column. Widen \`pick\` or \`include\`.`);
  }
  if (keyOfName(relation) === keyOfName(table)) {
    throw new JsonAlchemyError(`${name} is the table's own name. Give the view another.`);
  }
  if (relation.storage === 'view') return;
  if (table.primaryKey.length === 0) {
    throw new JsonAlchemyError(
      `${name} is ${relation.storage}, which needs a primary key on ${displayName(table)} to ` +
        "tell rows apart. Add one, or use storage: 'view' without `useMaterializedView`.",
    );
  }
  if (table.hasRowSecurity && !bypassRowSecurity) {
    throw new JsonAlchemyError(
      `${name} would copy rows out of ${displayName(table)}, past its row-level security. ` +
        "Use storage: 'view', or accept that with `bypassRowSecurity: true`.",
    );
  }
  if (widestRow(relation) > limits.rowBytes) {
    throw new JsonAlchemyError(
      `a row of ${name} could take ${countOf(widestRow(relation), 'byte')}, and Postgres stores ` +
        `at most ${countOf(limits.rowBytes, 'byte')}. ${narrowIt}, or use storage: 'view'.`,
    );
  }
}

function checkLive({ filter, table }: ViewPlan): void {
  if (filter?.unindexable) {
    throw new JsonAlchemyError(
      `\`where\` uses ${filter.unindexable}, whose result can change with no write for a trigger ` +
        "to see. Move that part into the view's queries, or use storage: 'view' with `indexes: false`.",
    );
  }
  if (table.primaryKey.some(({ sqlType }) => sqlType.endsWith(']'))) {
    throw new JsonAlchemyError(
      "live storage takes no array in a primary key. Use storage: 'view'.",
    );
  }
}

/** Refuses a plan that Postgres would refuse, now or with some later value. Returns warnings. */
export function checkPlan(plan: ViewPlan): string[] {
  for (const relation of plan.relations) checkRelation(relation, plan);
  if (plan.relations[0]?.storage === 'live') checkLive(plan);
  if (plan.filter?.unindexable && tableIndexedColumns(plan).length > 0) {
    throw new JsonAlchemyError(
      `\`where\` uses ${plan.filter.unindexable}, which Postgres does not allow in an index ` +
        "predicate. Set `indexes: false`, or move that part into the view's queries.",
    );
  }
  return plan.relations.flatMap((relation) => {
    const count = relation.columns.filter((column) => column.index).length;
    if (count <= comfortableIndexCount) return [];
    return (
      `${displayName(relation)} has ${count} indexes, and each slows writes. ` +
      'List the paths that you search by in `indexes`.'
    );
  });
}

/** Views are planned one by one, so one's array view can want the name of another. */
export function assertDistinctNames(plans: readonly ViewPlan[]): void {
  const owners = new Map<string, ViewPlan>();
  for (const plan of plans) {
    for (const relation of plan.relations) {
      const owner = owners.get(keyOfName(relation));
      if (owner) {
        throw new JsonAlchemyError(
          `The views "${owner.name}" and "${plan.name}" both need the name ` +
            `${displayName(relation)}. Rename one, or name its array in \`columns\`.`,
        );
      }
      owners.set(keyOfName(relation), plan);
    }
  }
}
