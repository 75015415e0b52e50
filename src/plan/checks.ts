import { columnTypes } from '../column-types/index.js';
import { escapesQuotesInNames } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import { displayName, keyOfName } from '../postgres/quote.js';
import { countOf } from '../text.js';
import { typeOfSource } from './columns.js';
import type { ColumnPlan, CompositeIndex, RelationPlan, ViewPlan } from './model.js';
import type { Notice } from './notices.js';

const narrowIt = 'Narrow it with `pick`, `omit` or `maxDepth`';
export const comfortableIndexCount = 32;

/** The columns that get an index on the table itself. */
export function tableIndexedColumns({ relations: [main] }: ViewPlan): ColumnPlan[] {
  return main?.storage === 'view' ? main.columns.filter((column) => column.index) : [];
}

/** Only an index on the table can refuse a write or serve an upsert, so a unique one is always there. */
export function tableComposites({ relations: [main] }: ViewPlan): CompositeIndex[] {
  return main?.indexes?.filter((it) => main.storage === 'view' || it.isUnique) ?? [];
}

/** Whether its queries count on indexes on the table itself. */
export function readsByTableIndexes(plan: ViewPlan): boolean {
  const isPlain = plan.relations[0]?.storage === 'view';
  return isPlain && tableIndexedColumns(plan).length + tableComposites(plan).length > 0;
}

/** A live view that runs with its reader's rights applies the table's policies itself. */
export function mayCopyGuardedRows(plan: ViewPlan, { storage }: RelationPlan): boolean {
  return plan.bypassRowSecurity || (storage === 'live' && plan.securityInvoker);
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

function checkRelation(relation: RelationPlan, plan: ViewPlan): void {
  const { table } = plan;
  const name = displayName(relation);
  if (relation.columns.length > limits.columns) {
    throw new JsonAlchemyError(
      `${name} would have ${countOf(relation.columns.length, 'column')}, and Postgres allows ` +
        `${countOf(limits.columns, 'column')}. ${narrowIt}.`,
      { code: 'invalid-definition' },
    );
  }
  if (relation.columns.length === 0) {
    throw new JsonAlchemyError(`${name} would have no column. Widen \`pick\` or \`include\`.`, {
      code: 'invalid-definition',
    });
  }
  if (keyOfName(relation) === keyOfName(table)) {
    throw new JsonAlchemyError(`${name} is the table's own name. Give the view another.`, {
      code: 'invalid-definition',
    });
  }
  if (relation.storage === 'view') return;
  if (table.primaryKey.length === 0) {
    throw new JsonAlchemyError(
      `${name} is ${relation.storage}, which needs a primary key on ${displayName(table)} to ` +
        "tell rows apart. Add one, or use storage: 'view' without `useMaterializedView`.",
      { code: 'invalid-definition' },
    );
  }
  if (table.hasRowSecurity && !mayCopyGuardedRows(plan, relation)) {
    throw new JsonAlchemyError(
      `${name} would copy rows out of ${displayName(table)}, past its row-level security. ` +
        "Use storage: 'live' or 'view' with `securityInvoker`, or accept that with `bypassRowSecurity: true`.",
      { code: 'invalid-definition' },
    );
  }
  if (widestRow(relation) > limits.rowBytes) {
    throw new JsonAlchemyError(
      `a row of ${name} could take ${countOf(widestRow(relation), 'byte')}, and Postgres stores ` +
        `at most ${countOf(limits.rowBytes, 'byte')}. ${narrowIt}, or use storage: 'view'.`,
      { code: 'invalid-definition' },
    );
  }
}

function checkLive({ filter, table }: ViewPlan): void {
  if (filter?.unindexable) {
    throw new JsonAlchemyError(
      `\`where\` uses ${filter.unindexable}, whose result can change with no write for a trigger ` +
        "to see. Move that part into the view's queries, or use storage: 'view' with `indexes: false`.",
      { code: 'invalid-definition' },
    );
  }
  if (table.primaryKey.some(({ sqlType }) => sqlType.endsWith(']'))) {
    throw new JsonAlchemyError(
      "live storage takes no array in a primary key. Use storage: 'view'.",
      { code: 'invalid-definition' },
    );
  }
}

/** Under an older Drizzle, a name with a double quote would be read as SQL. */
export function assertNamesStayText({ relations }: ViewPlan): void {
  const names = relations.flatMap((it) => [
    it.name,
    ...it.columns.flatMap(({ name, key }) => [name, key]),
  ]);
  const unsafe = names.find((it) => it.includes('"'));
  if (unsafe === undefined || escapesQuotesInNames()) return;
  throw new JsonAlchemyError(
    `the name ${JSON.stringify(unsafe)} has a double quote, which this Drizzle does not escape. Upgrade ` +
      'drizzle-orm to 0.45.2, or choose another `name` in `columns`, or `omit` the property.',
    { code: 'unsupported' },
  );
}

/** Refuses a plan that Postgres would refuse, now or with some later value. Returns warnings. */
export function checkPlan(plan: ViewPlan): Notice[] {
  assertNamesStayText(plan);
  for (const relation of plan.relations) checkRelation(relation, plan);
  if (plan.relations[0]?.storage === 'live') checkLive(plan);
  if (plan.filter?.unindexable && readsByTableIndexes(plan)) {
    throw new JsonAlchemyError(
      `\`where\` uses ${plan.filter.unindexable}, which Postgres does not allow in an index ` +
        "predicate. Set `indexes: false`, or move that part into the view's queries.",
      { code: 'invalid-definition' },
    );
  }
  return plan.relations.flatMap((relation) => {
    const count = relation.columns.filter((column) => column.index).length;
    const crowding =
      `${displayName(relation)} has ${count} indexes, and each slows writes. ` +
      'List the paths that you search by in `indexes`.';
    return count > comfortableIndexCount ? { kind: 'many-indexes', text: crowding } : [];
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
          { code: 'invalid-definition' },
        );
      }
      owners.set(keyOfName(relation), plan);
    }
  }
}
