// A materialized view. One that takes another's place is built beside it, so that readers wait only
// for the renames.

import { type Operation, operationsOf } from '../database/operation.js';
import { hashOf } from '../hash.js';
import type { RelationPlan, ViewPlan } from '../plan/model.js';
import { doBlock, type QualifiedName, qualified, regclassLiteral } from '../postgres/quote.js';
import { limitReaders } from '../sql/guards.js';
import { copyIndexes, keyIndex } from '../sql/indexes.js';
import { companionOf, samplingOf } from '../sql/repeats.js';
import { copyStatement, selectStatement } from '../sql/select.js';
import { buildIndex, type IndexObject, withSampling } from './index.js';
import { type DbObject, hasSameDefinition, type ObjectKind } from './model.js';
import {
  callOn,
  filterSettings,
  findRelations,
  markStatement,
  renameStatement,
  toCreate,
} from './relations.js';
import {
  copyGuards,
  defineView,
  dropView,
  replaceView,
  tablesBehind,
  temporaryName,
  type ViewObject,
  withComment,
} from './views.js';

/** Starts the name of a materialized view, or of its index, while it is built beside the old one. */
const successorPrefix = 'jsonalchemy_next_';

function limitStatements(plan: ViewPlan, name: QualifiedName): string[] {
  return plan.securityInvoker ? [callOn(limitReaders, name, plan.table).sql] : [];
}

function viewAndIndexes(plan: ViewPlan, relation: RelationPlan, owner: string): DbObject[] {
  const view = defineView(
    plan,
    relation,
    owner,
    { kind: 'materialized view', options: '', query: () => selectStatement(plan, relation) },
    [
      ...limitStatements(plan, relation),
      `CALL jsonalchemy.analyze_v1(${regclassLiteral(relation)})`,
    ],
  );
  const indexes = [
    { index: keyIndex(relation), isUnique: true, sampling: undefined },
    ...copyIndexes(relation, view).map((it) => ({
      index: it.index,
      isUnique: false,
      sampling: samplingOf(plan, it),
    })),
  ].map(({ index, isUnique, sampling }): IndexObject => {
    const { name } = index;
    const hash = hashOf([index, view.hash], 12);
    const object = { ...view, kind: 'index', name, hash, parent: index.table } as const;
    return withSampling({ ...object, index: { ...index, isUnique } }, sampling);
  });
  // How the rows are fetched is no part of the hash, so a faster way rebuilds nothing.
  const made: ViewObject = {
    ...view,
    query: () => copyStatement(plan, relation),
    guards: [...view.guards, ...copyGuards(plan, relation)],
    routines: [...view.routines, ...(plan.securityInvoker ? [limitReaders] : [])],
  };
  return [made, ...indexes];
}

/** Before Postgres 17, only a REFRESH writes rows that older snapshots can see. */
function build(
  view: ViewObject,
  indexes: readonly IndexObject[],
  nameOf: (object: DbObject) => QualifiedName,
): Operation[] {
  const name = qualified(nameOf(view));
  const isFilled = `(SELECT relispopulated FROM pg_class WHERE oid = ${regclassLiteral(nameOf(view))}::regclass)`;
  const copy = { ...toCreate(view), phase: 'copy', settings: filterSettings(view.plan) } as const;
  return [
    ...operationsOf(
      copy,
      `CREATE MATERIALIZED VIEW IF NOT EXISTS ${name} AS ${view.query()}\nWITH NO DATA`,
      doBlock(`BEGIN IF NOT ${isFilled} THEN REFRESH MATERIALIZED VIEW ${name}; END IF; END`),
    ),
    ...indexes.flatMap((it) =>
      buildIndex(copy, it, { ...it.index, name: nameOf(it).name, table: nameOf(view) }),
    ),
    ...operationsOf(
      copy,
      doBlock(`BEGIN IF EXISTS (SELECT FROM ${name}) THEN ANALYZE ${name}; END IF; END`),
    ),
  ];
}

export const materializedViewKind: ObjectKind<ViewObject> = {
  name: 'materialized view',
  label: 'materialized view',

  objectsOf: (record, owner) =>
    record.plan.relations
      .filter(({ storage }) => storage === 'materialized')
      .flatMap((it) => viewAndIndexes(record.plan, it, owner))
      .map((it) => withComment(it, record)),

  async find(db, scope) {
    const query = { relkinds: 'm', isSound: 'c.relispopulated', tables: tablesBehind };
    return (await findRelations(db, scope, query)).map(({ note, ...it }) => ({
      ...it,
      record: note,
    }));
  },

  create(view, { former, children }) {
    const indexes = children as readonly IndexObject[];
    const copy = { ...toCreate(view), phase: 'copy' } as const;
    const swap = { ...copy, phase: 'swap' } as const;
    if (hasSameDefinition(view, former)) return operationsOf(swap, markStatement(view));
    const ending = [
      ...[view, ...indexes].map((it) => markStatement(it)),
      ...limitStatements(view.plan, view),
    ];
    if (!former) return [...build(view, indexes, (it) => it), ...operationsOf(copy, ...ending)];

    const successorOf = (it: DbObject): QualifiedName => temporaryName(it, successorPrefix);
    const successor = successorOf(view);
    const drop = `DROP MATERIALIZED VIEW IF EXISTS ${qualified(successor)}`;
    const rename = renameStatement('MATERIALIZED VIEW', successor, view.name);
    const renames = indexes.flatMap((it) => [
      renameStatement('INDEX', successorOf(it), it.name),
      ...(it.companions ?? []).map(({ name }) =>
        renameStatement('INDEX IF EXISTS', companionOf(successorOf(it)), name),
      ),
    ]);
    return [
      { ...copy, sql: drop, undo: drop, alarmsLinters: true },
      ...build(view, indexes, successorOf),
      ...operationsOf(copy, ...limitStatements(view.plan, successor)),
      ...replaceView(view, former, { ...swap, sql: rename, alarmsLinters: true }),
      ...operationsOf({ ...swap, alarmsLinters: true }, ...renames),
      ...operationsOf(swap, ...ending),
    ];
  },

  drop: dropView,
};
