import { tableIndexedColumns } from '../plan/checks.js';
import { columnTypes, type IndexMethod } from '../plan/column-types.js';
import type { ColumnPlan, RelationPlan, ViewPlan } from '../plan/model.js';
import { withSuffix } from '../plan/names.js';
import type { PlannedView } from '../plan/plan.js';
import { writeRecord } from '../plan/record.js';
import { hashOf, wordsOf } from '../text.js';
import {
  identifier,
  keyOfName,
  literal,
  ownSchema,
  type QualifiedName,
  qualified,
} from './quote.js';
import { indexExpression, selectStatement } from './select.js';

export type ObjectKind = 'index' | 'view' | 'materialized view';

/** What tells whether an object in a database or a migration is the one that we want. */
export interface ObjectIdentity extends QualifiedName {
  readonly kind: ObjectKind;
  readonly hash: string;
}

export interface DbObject extends ObjectIdentity {
  /** The name of the `jsonView` that it serves. */
  readonly view: string;
  readonly create: string;
  /** Checks that must hold for as long as the object exists. */
  readonly guards: readonly string[];
  readonly afterCreate: readonly string[];
  /** For a main view, its `ViewRecord`. It is kept in the view's comment. */
  readonly note?: string;
  /** Set for an index on the user's table. */
  readonly tableIndex?: TableIndex;
}

export interface TableIndex {
  readonly name: string;
  readonly table: QualifiedName;
  readonly method: string;
  readonly expression: string;
  readonly predicate?: string | null;
}

/** Codegen's objects have one owner. Each run-time view has its own. */
export const codegenOwner = 'codegen';

export function runtimeOwner(viewName: string): string {
  return `runtime-${hashOf(viewName, 24)}`;
}

export function createIndex(
  index: TableIndex,
  modifier: 'INDEX' | 'UNIQUE INDEX' | 'INDEX CONCURRENTLY',
): string {
  return (
    `CREATE ${modifier} ${identifier(index.name)} ON ${qualified(index.table)}\n` +
    `  USING ${index.method} (${index.expression})` +
    (index.predicate ? `\n  WHERE ${index.predicate}` : '')
  );
}

/** A retyped column changes what unchanged SQL means, so types are part of every hash. */
function typesRead({ document, filter }: ViewPlan, columns: readonly ColumnPlan[] = []): string[] {
  const carried = columns.flatMap(({ source }) => (source.kind === 'table' ? source.column : []));
  return [document, ...(filter?.columns ?? []), ...carried].map(({ sqlType }) => sqlType);
}

function indexName(relation: QualifiedName, label: string, hash: string): string {
  return withSuffix(wordsOf(`${relation.name} ${label}`).join('_').toLowerCase(), hash);
}

function guardsOf(columns: readonly ColumnPlan[]): string[] {
  const needsPostgis = columns.some(
    ({ source }) => source.kind === 'value' && source.type && columnTypes[source.type].needsPostgis,
  );
  return needsPostgis ? [`CALL ${ownSchema}.require_postgis_v1()`] : [];
}

/**
 * An index is named for its definition and not for its view. So a renamed view keeps its indexes,
 * and a changed index can be built while the old one still serves.
 */
function tableIndexObject(plan: ViewPlan, column: ColumnPlan, owner: string): DbObject {
  const { schema, name: tableName } = plan.table;
  const definition = {
    table: { schema, name: tableName },
    method: column.index as IndexMethod,
    expression: indexExpression(plan, column),
    predicate: plan.filter?.predicate,
  };
  const hash = hashOf([definition, typesRead(plan), owner], 12);
  const part = column.source.kind === 'value' ? column.source.part : undefined;
  const name = indexName(plan.table, `${column.path?.join(' ')} ${part ?? ''}`, hash);
  const tableIndex = { ...definition, name };
  const create = createIndex(tableIndex, 'INDEX');
  const guards = guardsOf([column]);
  return {
    kind: 'index',
    schema,
    name,
    hash,
    view: plan.name,
    create,
    guards,
    afterCreate: [],
    tableIndex,
  };
}

function copyIndexObjects(relation: RelationPlan, copy: DbObject): DbObject[] {
  const index = (
    label: string,
    method: string,
    names: readonly string[],
    isUnique = false,
  ): DbObject => {
    const expression = names.map(identifier).join(', ');
    const name = indexName(copy, label, hashOf([copy.name, method, expression, isUnique], 12));
    const create = createIndex(
      { name, table: copy, method, expression },
      isUnique ? 'UNIQUE INDEX' : 'INDEX',
    );
    // It goes when its relation is replaced, so it must count as changed then too.
    const hash = hashOf([create, copy.hash], 12);
    return {
      kind: 'index',
      schema: copy.schema,
      name,
      hash,
      view: copy.view,
      create,
      guards: [],
      afterCreate: [],
    };
  };
  return [
    index('key', 'btree', relation.rowKey, true),
    ...relation.columns.flatMap((it) => (it.index ? index(it.name, it.index, [it.name]) : [])),
  ];
}

function relationObjects(plan: ViewPlan, relation: RelationPlan): DbObject[] {
  const { schema, name } = relation;
  const query = selectStatement(plan, relation);
  const guards = guardsOf(relation.columns);
  const describe = (kind: ObjectKind, create: string, afterCreate: string[] = []): DbObject => {
    const hash = hashOf([create, afterCreate, typesRead(plan, relation.columns)], 12);
    return { kind, schema, name, hash, view: plan.name, create, guards, afterCreate };
  };
  if (relation.storage === 'view') {
    const options = plan.securityInvoker ? ' WITH (security_invoker = true)' : '';
    return [describe('view', `CREATE VIEW ${qualified(relation)}${options} AS\n${query}`)];
  }
  const [self, table] = [relation, plan.table].map((it) => literal(qualified(it)));
  if (!plan.bypassRowSecurity) guards.push(`CALL ${ownSchema}.refuse_row_security_v1(${table})`);
  const copy = describe(
    'materialized view',
    `CREATE MATERIALIZED VIEW ${qualified(relation)} AS\n${query}`,
    [
      ...(plan.securityInvoker ? [`CALL ${ownSchema}.limit_readers_v1(${self}, ${table})`] : []),
      `ANALYZE ${qualified(relation)}`,
    ],
  );
  return [copy, ...copyIndexObjects(relation, copy)];
}

function viewObjects(view: PlannedView): DbObject[] {
  const { plan } = view;
  const [main, ...rest] = plan.relations.flatMap((it) => relationObjects(plan, it)) as [
    DbObject,
    ...DbObject[],
  ];
  const note = writeRecord(view);
  return [{ ...main, note, hash: `${main.hash}-${hashOf(note)}` }, ...rest];
}

/**
 * All that the plans need in the database, in the order to create it: the table's indexes first,
 * so that the locks which replace views are held only after the slow part.
 */
export function objectsOf(views: readonly PlannedView[], owner = codegenOwner): DbObject[] {
  const plans = views.map(({ plan }) => plan);
  const objects = [
    ...plans.flatMap((plan) =>
      tableIndexedColumns(plan).map((it) => tableIndexObject(plan, it, owner)),
    ),
    ...views.flatMap(viewObjects),
  ];
  // Two views with the same filter and property share one index.
  return [...new Map(objects.map((object) => [keyOfName(object), object])).values()];
}
