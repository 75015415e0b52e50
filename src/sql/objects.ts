import { columnTypes } from '../plan/column-types.js';
import type { ColumnPlan, RelationPlan, ViewPlan } from '../plan/model.js';
import type { PlannedView } from '../plan/plan.js';
import { writeRecord } from '../plan/record.js';
import { hashOf } from '../text.js';
import {
  type ColumnIndex,
  copyIndexes,
  createIndex,
  keyIndex,
  type TableIndex,
  tableIndexes,
  typesRead,
} from './indexes.js';
import { isLive, liveHash, liveQuery, liveRecipe, liveTables } from './live.js';
import { keyOfName, ownSchema, type QualifiedName, qualified, regclassLiteral } from './quote.js';
import { selectStatement } from './select.js';

/** A table is a main live table, with all its parts. */
export type ObjectKind = 'index' | 'view' | 'materialized view' | 'table';

/** What tells whether an object in a database or a migration is the one that we want. */
export interface ObjectIdentity extends QualifiedName {
  readonly kind: ObjectKind;
  readonly hash: string;
}

export interface DbObject extends ObjectIdentity {
  /** The name of the `jsonView` that it serves. */
  readonly view: string;
  /** The statement that creates it, or for a table its recipe. */
  readonly create: string;
  /** Checks that must hold for as long as the object exists. */
  readonly guards: readonly string[];
  readonly afterCreate: readonly string[];
  /** For a main view, its `ViewRecord`. It is kept in the view's comment. */
  readonly note?: string;
  /** Set for an index on the user's table. */
  readonly tableIndex?: TableIndex;
}

/** Codegen's objects have one owner. Each run-time view has its own. */
export const codegenOwner = 'codegen';

export function runtimeOwner(viewName: string): string {
  return `runtime-${hashOf(viewName, 24)}`;
}

export function callOf(procedure: string, ...relations: QualifiedName[]): string {
  return `CALL ${ownSchema}.${procedure}_v1(${relations.map((it) => regclassLiteral(it)).join(', ')})`;
}

function typeGuards(columns: readonly ColumnPlan[]): string[] {
  const needsPostgis = columns.some(
    ({ source }) => source.kind === 'value' && source.type && columnTypes[source.type].needsPostgis,
  );
  return needsPostgis ? [callOf('require_postgis')] : [];
}

function copyGuards(
  { bypassRowSecurity, table }: ViewPlan,
  columns: readonly ColumnPlan[],
): string[] {
  return [
    ...typeGuards(columns),
    ...(bypassRowSecurity ? [] : [callOf('refuse_row_security', table)]),
  ];
}

function indexObject(view: string, index: TableIndex, hash: string, isUnique = false): DbObject {
  const create = createIndex(index, isUnique ? 'UNIQUE INDEX' : 'INDEX');
  const { name, table } = index;
  return {
    kind: 'index',
    schema: table.schema,
    name,
    hash,
    view,
    create,
    guards: [],
    afterCreate: [],
  };
}

function viewObject(
  plan: ViewPlan,
  { schema, name, columns }: RelationPlan,
  made: Pick<DbObject, 'kind' | 'create' | 'guards' | 'afterCreate'>,
): DbObject {
  const hash = hashOf([made.create, made.afterCreate, typesRead(plan, columns)], 12);
  return { ...made, schema, name, hash, view: plan.name };
}

function plainView(plan: ViewPlan, relation: RelationPlan): DbObject {
  const options = plan.securityInvoker ? ' WITH (security_invoker = true)' : '';
  return viewObject(plan, relation, {
    kind: 'view',
    create: `CREATE VIEW ${qualified(relation)}${options} AS\n${selectStatement(plan, relation)}`,
    guards: typeGuards(relation.columns),
    afterCreate: [],
  });
}

function materializedView(plan: ViewPlan, relation: RelationPlan): DbObject[] {
  const limit = plan.securityInvoker ? [callOf('limit_readers', relation, plan.table)] : [];
  const copy = viewObject(plan, relation, {
    kind: 'materialized view',
    create: `CREATE MATERIALIZED VIEW ${qualified(relation)} AS\n${selectStatement(plan, relation)}`,
    guards: copyGuards(plan, relation.columns),
    afterCreate: [...limit, callOf('analyze', relation)],
  });
  const indexes = [keyIndex(relation), ...copyIndexes(relation, copy).map(({ index }) => index)];
  // An index goes when its relation is replaced, so it must count as changed then too.
  return [
    copy,
    ...indexes.map((it, at) => indexObject(plan.name, it, hashOf([it, copy.hash], 12), at === 0)),
  ];
}

function liveViews(plan: ViewPlan, owner: string): DbObject[] {
  return liveTables(plan, owner).map((live, at) => {
    const relation = plan.relations[at] as RelationPlan;
    return viewObject(plan, relation, {
      kind: 'view',
      create: `CREATE VIEW ${qualified(relation)} AS\n${liveQuery(plan, live)}`,
      guards: [],
      afterCreate: [callOf('require_owner_reads', relation, live)],
    });
  });
}

/** What takes long to build, and can be built before the views need it. */
function foundationsOf(plan: ViewPlan, owner: string): DbObject[] {
  if (!isLive(plan)) {
    return tableIndexes(plan, owner).map(({ column, index, hash }) => ({
      ...indexObject(plan.name, index, hash),
      guards: typeGuards([column]),
      tableIndex: index,
    }));
  }
  return [
    {
      ...(liveTables(plan, owner)[0] as QualifiedName),
      kind: 'table',
      hash: liveHash(plan),
      view: plan.name,
      create: liveRecipe(plan, owner),
      guards: copyGuards(
        plan,
        plan.relations.flatMap(({ columns }) => columns),
      ),
      afterCreate: [],
    },
  ];
}

/** The main view first. */
function viewsOf(plan: ViewPlan, owner: string): DbObject[] {
  if (isLive(plan)) return liveViews(plan, owner);
  return plan.relations.flatMap((it) =>
    it.storage === 'view' ? plainView(plan, it) : materializedView(plan, it),
  );
}

/** What must exist for a stored plan. */
export function objectNamesOf(plan: ViewPlan, owner: string): Omit<ObjectIdentity, 'hash'>[] {
  return [...foundationsOf(plan, owner), ...viewsOf(plan, owner)];
}

/** The index of each column that has one, wherever its storage puts it. */
export function columnIndexesOf(plan: ViewPlan, owner: string): ColumnIndex[] {
  const copies = isLive(plan) ? liveTables(plan, owner) : plan.relations;
  return plan.relations.flatMap((relation, at) => {
    if (relation.storage !== 'view') return copyIndexes(relation, copies[at] as QualifiedName);
    return at === 0 ? tableIndexes(plan, owner) : [];
  });
}

/**
 * All that the plans need in the database, in the order to create it: indexes and live tables
 * first, so that the locks which replace views are held only after the slow part.
 */
export function objectsOf(views: readonly PlannedView[], owner = codegenOwner): DbObject[] {
  const objects = [
    ...views.flatMap(({ plan }) => foundationsOf(plan, owner)),
    ...views.flatMap((view) => {
      const [main, ...rest] = viewsOf(view.plan, owner) as [DbObject, ...DbObject[]];
      const note = writeRecord(view);
      return [{ ...main, note, hash: `${main.hash}-${hashOf(note)}` }, ...rest];
    }),
  ];
  // Two views with the same filter and property share one index.
  return [...new Map(objects.map((object) => [keyOfName(object), object])).values()];
}
