// What plain and materialized views share.

import { type Lock, lockOutVacuum, lockView } from '../database/locks.js';
import { type Operation, operationsOf } from '../database/operation.js';
import { hashOf } from '../hash.js';
import { mayCopyGuardedRows } from '../plan/checks.js';
import { identityOfRows } from '../plan/locations.js';
import type { ColumnPlan, RelationPlan, ViewPlan } from '../plan/model.js';
import { type ViewRecord, writeRecord } from '../plan/record.js';
import {
  displayName,
  doBlock,
  keyOfName,
  ownSchema,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { callOf } from '../postgres/routine.js';
import { limitReaders, refuseRowSecurity } from '../sql/guards.js';
import { typesRead } from '../sql/indexes.js';
import { dependantsOf, refuseDependants } from '../sql/marks.js';
import { moversOf } from '../sql/moves.js';
import type { Call, DbObject, ObjectIdentity, Present } from './model.js';
import { codegenOwner, isFromCodegen } from './owners.js';
import { basisOf, callOn, renameStatement, toCreate } from './relations.js';
import { copyGrants } from './routines/copy-grants.js';
import { formerPrefix, handOver } from './routines/hand-over.js';

export interface ViewObject extends DbObject {
  readonly kind: 'view' | 'materialized view';
  readonly relation: RelationPlan;
  /** ` WITH (…)`, or nothing. */
  readonly options: string;
  /** The live table behind it. */
  readonly live?: QualifiedName;
  /** With these of its columns, in this order. */
  query(columns?: readonly ColumnPlan[]): string;
}

export function isView<T extends Pick<ObjectIdentity, 'kind'>>(
  object: T | undefined,
): object is T & (T extends DbObject ? ViewObject : unknown) {
  return object?.kind === 'view' || object?.kind === 'materialized view';
}

/** `salt` is more text to hash. Released hashes must not change, or their views would be rebuilt. */
export function defineView(
  plan: ViewPlan,
  relation: RelationPlan,
  owner: string,
  definition: Pick<ViewObject, 'kind' | 'options' | 'query'>,
  salt: readonly string[] = [],
): ViewObject {
  const { schema, name, columns } = relation;
  const { kind, options, query } = definition;
  const create = `CREATE ${kind.toUpperCase()} ${qualified(relation)}${options} AS\n${query()}`;
  const hash = hashOf([create, salt, typesRead(plan, columns)], 12);
  return { ...basisOf(plan, owner, [relation]), ...definition, schema, name, hash, relation };
}

/** Gives a main view its record, and the routines that its patches call. An app that takes an `owner` has its views marked anew. */
export function withComment<T extends DbObject>(object: T, record: ViewRecord): T {
  const { owner } = object;
  const isMain = isView(object) && object.relation === record.plan.relations[0];
  const note = isMain ? writeRecord(record) : undefined;
  const covered = [note, isFromCodegen(owner) && owner !== codegenOwner() && owner].filter(Boolean);
  if (covered.length === 0) return object;
  const routines = [...object.routines, ...(isMain ? moversOf(record.plan) : [])];
  return { ...object, note, routines, hash: `${object.hash}-${hashOf(covered)}` };
}

/** The view's columns in the order of these names, and then the others. */
export function sortColumns({ relation }: ViewObject, order: readonly string[] = []): ColumnPlan[] {
  const ranks = new Map(order.map((name, at) => [name, at]));
  const rank = ({ name }: ColumnPlan): number => ranks.get(name) ?? order.length;
  return relation.columns.toSorted((a, b) => rank(a) - rank(b));
}

export function copyGuards(plan: ViewPlan, relation: RelationPlan): Call[] {
  return mayCopyGuardedRows(plan, relation) ? [] : [callOn(refuseRowSecurity, plan.table)];
}

/** A query for the user's tables that the view `c` depends on. */
export const tablesBehind = `SELECT t.oid FROM pg_rewrite r JOIN pg_depend ON (classid, objid) = (r.tableoid, r.oid)
  JOIN pg_class t ON (t.tableoid, t.oid) = (refclassid, refobjid)
  WHERE ev_class = c.oid AND t.oid <> c.oid AND t.relnamespace IS DISTINCT FROM to_regnamespace('${ownSchema}')`;

/** Equal for two views of the very same rows. */
export function rowsOf({ plan, relation }: ViewObject): string {
  const { table, document, filter } = plan;
  return JSON.stringify([keyOfName(table), document.name, filter?.sql, identityOfRows(relation)]);
}

export function locksToDrop(view: Omit<ObjectIdentity, 'hash'>): Lock[] {
  return view.kind === 'view' ? [lockView(view)] : [lockOutVacuum(view), lockView(view)];
}

function refuseIfDependedOn(view: Present): Operation {
  const sql =
    doBlock(`DECLARE target regclass := to_regclass(${regclassLiteral(view)}); dependants text := (${dependantsOf('target')});
BEGIN
  IF dependants IS NOT NULL THEN
    ${refuseDependants('target', 'dependants')};
  END IF;
END`);
  const doing = `drop the ${view.kind} ${displayName(view)}`;
  return { sql, doing, phase: 'drop view', locks: locksToDrop(view) };
}

export function dropView(view: Present): Operation[] {
  const guard = refuseIfDependedOn(view);
  return [guard, { ...guard, sql: `DROP ${view.kind.toUpperCase()} IF EXISTS ${qualified(view)}` }];
}

/** Whether `former` may be some other view altogether, which was only matched for its grants. */
export function mayBeUnrelated(view: ViewObject, former: Present): boolean {
  const { recorded } = former;
  const isRenamed = keyOfName(view) !== keyOfName(former);
  return isRenamed && isView(recorded) && rowsOf(recorded) !== rowsOf(view);
}

/** For an array view that is added to a view which exists already. */
export function inheritGrants(view: ViewObject): Operation[] {
  const { plan } = view;
  const calls = [callOn(copyGrants, plan.relations[0] as RelationPlan, view)];
  if (view.kind === 'materialized view' && plan.securityInvoker)
    calls.push(callOn(limitReaders, view, plan.table));
  const { doing } = toCreate(view);
  return calls.map(({ sql, routine }) => ({ sql, doing, phase: 'clean up', routines: [routine] }));
}

export function temporaryName({ schema, name }: QualifiedName, prefix: string): QualifiedName {
  return { schema, name: prefix + hashOf(name, 16) };
}

/** Puts what `create` makes in the place of `former`, with all that users attached to that. */
export function replaceView(view: ViewObject, former: Present, create: Operation): Operation[] {
  const old = temporaryName(former, formerPrefix);
  const swap = { ...toCreate(view), phase: 'swap', locks: locksToDrop(former) } as const;
  const call = callOf(handOver, `to_regclass(${regclassLiteral(old)})`, regclassLiteral(view));
  return [
    ...(mayBeUnrelated(view, former) ? [refuseIfDependedOn(former)] : []),
    // Where the view's name does change, a linter is right to say so.
    {
      ...swap,
      sql: renameStatement('TABLE IF EXISTS', former, old.name),
      alarmsLinters: former.name === view.name,
    },
    create,
    ...operationsOf({ ...swap, routines: [handOver] }, call),
  ];
}
