// A plain view: on the user's table, or in front of a live table.

import { lockView } from '../database/locks.js';
import { type Operation, operationsOf } from '../database/operation.js';
import { liveQuery, rowsViewOf } from '../live/query.js';
import { appliesPolicies } from '../live/recipe.js';
import { requireOwnerReads } from '../live/routines/ownership.js';
import { isLive, liveTables } from '../live/tables.js';
import type { ColumnPlan, RelationPlan, ViewPlan } from '../plan/model.js';
import { doBlock, type QualifiedName, qualified, regclassLiteral } from '../postgres/quote.js';
import { selectStatement } from '../sql/select.js';
import { findEditedViews } from './edited-views.js';
import {
  type CreateContext,
  damaged,
  hasSameDefinition,
  type ObjectKind,
  type Present,
} from './model.js';
import {
  callOn,
  filterSettings,
  findRelations,
  markStatement,
  renameStatement,
  toCreate,
} from './relations.js';
import {
  defineView,
  dropView,
  isView,
  mayBeUnrelated,
  replaceView,
  sortColumns,
  tablesBehind,
  type ViewObject,
  withComment,
} from './views.js';

const asReader = ' WITH (security_invoker = true)';

function viewOnTable(plan: ViewPlan, relation: RelationPlan, owner: string): ViewObject {
  const query = (columns = relation.columns): string => {
    const rows = selectStatement(plan, { ...relation, columns });
    // A write through a simple view would run with its owner's rights, past the table's policies.
    return plan.securityInvoker ? rows : `SELECT * FROM (\n${rows}\n) read_only`;
  };
  const options = plan.securityInvoker ? asReader : '';
  return defineView(plan, relation, owner, { kind: 'view', options, query });
}

function viewsOnLiveTables(plan: ViewPlan, owner: string): ViewObject[] {
  return liveTables(plan, owner).map((live) => {
    const { relation } = live;
    const query = (columns = relation.columns): string => liveQuery(plan, live, columns);
    const options = appliesPolicies(plan) ? asReader : '';
    const view = defineView(plan, relation, owner, { kind: 'view', options, query });
    return { ...view, live, routines: options ? [] : [requireOwnerReads] };
  });
}

/** The view's columns in an order that lets it replace `former` in place: as they were, then the new. */
function extendColumns(view: ViewObject, former: Present): ColumnPlan[] | undefined {
  const { recorded, order, hash } = former;
  if (former.kind !== 'view' || !isView(recorded) || !order || hash === damaged) return undefined;
  const typeIn = ({ relation }: ViewObject, name: string): string | undefined =>
    relation.columns.find((it) => it.name === name)?.sqlType;
  const isKept = (name: string): boolean =>
    typeIn(view, name) !== undefined && typeIn(view, name) === typeIn(recorded, name);
  return order.every(isKept) && !mayBeUnrelated(view, former)
    ? sortColumns(view, order)
    : undefined;
}

/** CREATE OR REPLACE resets a view's options, and the user may have set this one. */
function keepingBarrier(view: QualifiedName, statement: string): string {
  return doBlock(`DECLARE is_barrier boolean := (SELECT option_value FROM pg_class, pg_options_to_table(reloptions) WHERE oid = to_regclass(${regclassLiteral(view)}) AND option_name = 'security_barrier'); BEGIN
${statement};
IF is_barrier THEN ALTER VIEW ${qualified(view)} SET (security_barrier = true); END IF; END`);
}

function define(
  view: ViewObject,
  { former, isOnNewTable, isSetAside }: CreateContext,
): Operation[] {
  const create = (verb: string, columns = view.relation.columns): Operation => ({
    ...toCreate(view),
    sql: `${verb} VIEW ${qualified(view)}${view.options} AS ${view.query(columns)}`,
    phase: 'swap',
    settings: filterSettings(view.plan),
    columns: columns.map(({ name }) => name),
  });
  if (!former) return [create(isOnNewTable ? 'CREATE' : 'CREATE OR REPLACE')];
  const extended = isSetAside ? undefined : extendColumns(view, former);
  if (!extended) {
    // No migration tells of a move to another table, so the next one counts on the same order.
    const columns = former.isOnFormerTable ? sortColumns(view, former.order) : undefined;
    return replaceView(view, former, create('CREATE', columns));
  }
  const replace = { ...create('CREATE OR REPLACE', extended), locks: [lockView(former)] };
  const rename = renameStatement('VIEW IF EXISTS', former, view.name);
  return operationsOf(
    { ...replace, isInPlace: former.name === view.name },
    ...(former.name === view.name ? [] : [rename]),
    keepingBarrier(view, replace.sql),
  );
}

export const viewKind: ObjectKind<ViewObject> = {
  name: 'view',
  label: 'view',

  objectsOf(record, owner) {
    const { plan } = record;
    const plain = plan.relations.filter(({ storage }) => storage === 'view');
    const views = isLive(plan)
      ? viewsOnLiveTables(plan, owner)
      : plain.map((it) => viewOnTable(plan, it, owner));
    return views.map((it) => withComment(it, record));
  },

  async find(db, scope) {
    const rows = await findRelations<{ columns: string[] }>(db, scope, {
      relkinds: 'v',
      isSound: 'true',
      tables: tablesBehind,
      details:
        'SELECT array_agg(attname ORDER BY attnum) AS columns FROM pg_attribute WHERE attrelid = c.oid',
    });
    return rows.map(({ note, details, ...it }) => ({
      ...it,
      record: note,
      order: details?.columns,
    }));
  },

  findEdited: findEditedViews,

  create(view, context) {
    const swap = { ...toCreate(view), phase: 'swap' } as const;
    const mark = operationsOf(swap, markStatement(view));
    if (hasSameDefinition(view, context.former) && !context.isSetAside) return mark;
    const checks =
      view.live && !view.options
        ? [callOn(requireOwnerReads, view, rowsViewOf(view.live)).sql]
        : [];
    return [...define(view, context), ...mark, ...operationsOf(swap, ...checks)];
  },

  drop: dropView,
};
