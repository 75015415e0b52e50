// Turns plans into the objects that a database must have for them.

import { columnTypes } from '../column-types/index.js';
import { hashOf } from '../hash.js';
import {
  isLive,
  liveHash,
  liveQuery,
  liveRecipe,
  liveTables,
  mainLiveTable,
} from '../live/recipe.js';
import { requireOwnerReads } from '../live/routines/access.js';
import { buildLive } from '../live/routines/build.js';
import { mayCopyGuardedRows } from '../plan/checks.js';
import type { ColumnPlan, RelationPlan, ViewPlan } from '../plan/model.js';
import { type ViewRecord, writeRecord } from '../plan/record.js';
import { keyOfName, type QualifiedName, qualified, regclassLiteral } from '../postgres/quote.js';
import { callOf, type Routine } from '../postgres/routine.js';
import { refuseDuplicates } from '../sql/duplicates.js';
import { limitReaders, refuseRowSecurity, requirePostgis, requireTrigrams } from '../sql/guards.js';
import {
  type ColumnIndex,
  columnsRead,
  copyIndexes,
  keyIndex,
  type TableIndex,
  tableIndexes,
  typesRead,
} from '../sql/indexes.js';
import { markText } from '../sql/marks.js';
import { readersOf } from '../sql/readers.js';
import { type Sampling, samplingOf } from '../sql/repeats.js';
import { copyStatement, selectStatement } from '../sql/select.js';
import { type Statistics, statisticsOf } from '../sql/statistics.js';
import { codegenOwner, isFromCodegen } from './owners.js';

/** A table is a main live table, with all its parts. */
export type ObjectKind = 'index' | 'view' | 'materialized view' | 'table';

/** What tells whether an object in a database or a migration is the one that we want. */
export interface ObjectIdentity extends QualifiedName {
  readonly kind: ObjectKind;
  /** Of its definition. What follows a dash covers only its comment. */
  readonly hash: string;
}

export interface Call {
  readonly routine: Routine;
  readonly sql: string;
}

interface Common extends ObjectIdentity {
  readonly owner: string;
  readonly plan: ViewPlan;
  /** The names of the table's columns that it reads. */
  readonly reads: readonly string[];
  readonly routines: readonly Routine[];
  /** Checks that must hold for as long as the object exists. */
  readonly guards: readonly Call[];
}

export interface IndexObject extends Common {
  readonly kind: 'index';
  readonly index: TableIndex;
  /** Set for an index on the user's table. */
  readonly statistics?: readonly Statistics[];
  /** Set for one that repeated values would slow. */
  readonly sampling?: Sampling;
  /** A statement that fails if the rows would not fit it. */
  readonly precondition?: string;
}

export interface ViewObject extends Common {
  readonly kind: 'view' | 'materialized view';
  readonly relation: RelationPlan;
  /** ` WITH (…)`, or nothing. */
  readonly options: string;
  /** With these of its columns, in this order. */
  query(columns?: readonly ColumnPlan[]): string;
  /** Must follow its creation, under the name that it then has. */
  finish(name: QualifiedName): Call[];
  /** For a main view, its record. */
  readonly note?: string;
}

export interface LiveObject extends Common {
  readonly kind: 'table';
  readonly note: string;
}

export type DbObject = IndexObject | ViewObject | LiveObject;

export function isView(object: DbObject): object is ViewObject {
  return object.kind.endsWith('view');
}

export function isTableIndex(
  object: DbObject,
): object is IndexObject & { statistics: readonly Statistics[] } {
  return object.kind === 'index' && object.statistics !== undefined;
}

export function commentOf(object: DbObject): string {
  const mark = markText(object.name, object.owner, object.hash);
  if (object.kind !== 'index') return object.note ? `${mark}\n${object.note}` : mark;
  return object.statistics ? `${mark} statistics=${object.statistics.map((it) => it.name)}` : mark;
}

function call(routine: Routine, ...relations: QualifiedName[]): Call {
  return { routine, sql: callOf(routine, ...relations.map((it) => regclassLiteral(it))) };
}

function commonTo(
  plan: ViewPlan,
  owner: string,
  parts: readonly Pick<RelationPlan, 'arrays' | 'columns'>[],
): Omit<Common, keyof ObjectIdentity> {
  const columns = parts.flatMap((it) => it.columns);
  const needsPostgis = columns.some(
    ({ source }) => source.kind === 'value' && source.type && columnTypes[source.type].needsPostgis,
  );
  return {
    plan,
    owner,
    reads: columnsRead(plan, columns).map(({ name }) => name),
    routines: parts.flatMap((it) => readersOf(plan, it)),
    guards: [
      ...(needsPostgis ? [call(requirePostgis)] : []),
      ...(columns.some(({ index }) => index === 'trigram') ? [call(requireTrigrams)] : []),
    ],
  };
}

function copyGuards(plan: ViewPlan, relation: RelationPlan): Call[] {
  return mayCopyGuardedRows(plan, relation) ? [] : [call(refuseRowSecurity, plan.table)];
}

/** `salt` is text that format 1 hashed too. With it, an unchanged view keeps its hash, and is not rebuilt. */
function viewObject(
  plan: ViewPlan,
  relation: RelationPlan,
  owner: string,
  made: Pick<ViewObject, 'kind' | 'options' | 'query'> & Partial<Pick<ViewObject, 'finish'>>,
  salt: readonly string[] = [],
): ViewObject {
  const { schema, name, columns } = relation;
  const create = `CREATE ${made.kind.toUpperCase()} ${qualified(relation)}${made.options} AS\n${made.query()}`;
  const hash = hashOf([create, salt, typesRead(plan, columns)], 12);
  return {
    ...commonTo(plan, owner, [relation]),
    finish: () => [],
    ...made,
    schema,
    name,
    hash,
    relation,
  };
}

function plainView(plan: ViewPlan, relation: RelationPlan, owner: string): ViewObject {
  const query = (columns = relation.columns): string => {
    const rows = selectStatement(plan, { ...relation, columns });
    // A write through a simple view would run with its owner's rights, past the table's policies.
    return plan.securityInvoker ? rows : `SELECT * FROM (\n${rows}\n) read_only`;
  };
  const options = plan.securityInvoker ? ' WITH (security_invoker = true)' : '';
  return viewObject(plan, relation, owner, { kind: 'view', options, query });
}

function materializedView(plan: ViewPlan, relation: RelationPlan, owner: string): DbObject[] {
  const finish = (name: QualifiedName): Call[] =>
    plan.securityInvoker ? [call(limitReaders, name, plan.table)] : [];
  const salt = [
    ...finish(relation).map(({ sql }) => sql),
    `CALL jsonalchemy.analyze_v1(${regclassLiteral(relation)})`,
  ];
  const query = (): string => selectStatement(plan, relation);
  const copy = viewObject(
    plan,
    relation,
    owner,
    { kind: 'materialized view', options: '', query, finish },
    salt,
  );
  const indexes = [
    { index: keyIndex(relation), isUnique: true, sampling: undefined },
    ...copyIndexes(relation, copy).map((it) => ({
      index: it.index,
      isUnique: false,
      sampling: samplingOf(plan, it),
    })),
  ];
  return [
    // How the rows are fetched is no part of the hash, so a faster way rebuilds nothing.
    {
      ...copy,
      query: () => copyStatement(plan, relation),
      guards: [...copy.guards, ...copyGuards(plan, relation)],
    },
    // An index goes when its relation is replaced, so it must count as changed then too.
    ...indexes.map(
      ({ index, isUnique, sampling }): IndexObject => ({
        ...copy,
        kind: 'index',
        name: index.name,
        hash: hashOf([index, copy.hash], 12),
        index: { ...index, isUnique },
        sampling,
      }),
    ),
  ];
}

function liveViews(plan: ViewPlan, owner: string): DbObject[] {
  return liveTables(plan, owner).map((live, at) => {
    const relation = plan.relations[at] as RelationPlan;
    return viewObject(plan, relation, owner, {
      kind: 'view',
      options: '',
      query: (columns = relation.columns) => liveQuery(plan, live, columns),
      finish: (name) => [call(requireOwnerReads, name, live)],
    });
  });
}

function liveTable(plan: ViewPlan, owner: string): LiveObject {
  const common = commonTo(plan, owner, plan.relations);
  return {
    ...common,
    ...mainLiveTable(plan, owner),
    kind: 'table',
    hash: `${liveHash(plan)}-2`,
    note: liveRecipe(plan, owner),
    routines: [...common.routines, buildLive],
    guards: [...common.guards, ...copyGuards(plan, plan.relations[0] as RelationPlan)],
  };
}

/** What takes long to build, and can be built before the views need it. */
function foundationsOf(plan: ViewPlan, owner: string): DbObject[] {
  const indexes = tableIndexes(plan, owner).map((made): IndexObject => {
    const { columns, index, hash } = made;
    const common = commonTo(plan, owner, [{ arrays: [], columns }]);
    const statistics = columns.flatMap((it) => (it.path ? statisticsOf(plan, it) : []));
    return {
      ...common,
      kind: 'index',
      schema: plan.table.schema,
      name: index.name,
      hash: `${hash}-2`,
      index,
      statistics,
      sampling: samplingOf(plan, made),
      precondition: index.isUnique ? refuseDuplicates(plan.name, made) : undefined,
      routines: [...common.routines, ...statistics.flatMap((it) => it.routines)],
    };
  });
  return isLive(plan) ? [...indexes, liveTable(plan, owner)] : indexes;
}

/** The main view first. */
function viewsOf(record: ViewRecord, owner: string): DbObject[] {
  const { plan } = record;
  const views = isLive(plan)
    ? liveViews(plan, owner)
    : plan.relations.flatMap((it) =>
        it.storage === 'view' ? plainView(plan, it, owner) : materializedView(plan, it, owner),
      );
  const note = writeRecord(record);
  return views.map((view, at) => {
    // An app that takes an `owner` has its views marked anew.
    const covered = [
      at === 0 && note,
      isFromCodegen(owner) && owner !== codegenOwner() && owner,
    ].filter(Boolean);
    return covered.length === 0
      ? view
      : { ...view, ...(at === 0 && { note }), hash: `${view.hash}-${hashOf(covered)}` };
  });
}

/** A view's indexes, wherever its storage puts them. */
export function columnIndexesOf(plan: ViewPlan, owner: string): ColumnIndex[] {
  const copies = isLive(plan) ? liveTables(plan, owner) : plan.relations;
  const onCopies = plan.relations.flatMap((relation, at) =>
    relation.storage === 'view' ? [] : copyIndexes(relation, copies[at] as QualifiedName),
  );
  return [...tableIndexes(plan, owner), ...onCopies];
}

/** All that these views need in the database, in the order to create it. */
export function objectsOf(records: readonly ViewRecord[], owner: string): DbObject[] {
  const objects = [
    ...records.flatMap(({ plan }) => foundationsOf(plan, owner)),
    ...records.flatMap((it) => viewsOf(it, owner)),
  ];
  // Two views with the same filter and property share one index.
  return [...new Map(objects.map((object) => [keyOfName(object), object])).values()];
}
