// Compares what a database or a history of migrations has with what the source wants.

import { type DbObject, isView, type ObjectIdentity, type ViewObject } from '../objects/kinds.js';
import type { ColumnPlan } from '../plan/model.js';
import { displayName, keyOfName, type QualifiedName } from '../postgres/quote.js';
import { companionOf } from '../sql/repeats.js';
import { countOf } from '../text.js';

/** The hash of an object that is not in order. It matches no source. */
export const damaged = '0';
/** The hash of an object that may be there in any version, or not at all. */
export const unknown = '*';

export interface Present extends ObjectIdentity {
  /** The object as its view's record describes it, where there is such a record. */
  readonly recorded?: DbObject;
  /** The user's table behind it. */
  readonly table?: QualifiedName;
  /** For a view, the names of its columns in their order, where that is known. */
  readonly order?: readonly string[];
}

export interface Changes {
  readonly put: readonly DbObject[];
  /** What each of `put` takes the place of. It has another name if the view was renamed. */
  readonly formers: ReadonlyMap<DbObject, Present>;
  readonly drop: readonly Present[];
}

export function isEmpty({ put, drop }: Changes): boolean {
  return put.length + drop.length === 0;
}

/** Whether only its comment differs. */
export function hasSameDefinition(object: DbObject, former: Present | undefined): boolean {
  return former?.hash.split('-')[0] === object.hash.split('-')[0];
}

/**
 * Equal for a view and the one that it becomes when renamed. One that lends its owner's rights must
 * show the very same, or its grants would open something else.
 */
function lineageOf({ plan, relation }: ViewObject): string {
  const isGuarded = plan.securityInvoker && relation.storage !== 'materialized';
  const shown = isGuarded ? [] : relation.columns.map(({ name }) => name);
  return JSON.stringify([
    keyOfName(plan.table),
    plan.document.name,
    plan.filter?.sql,
    relation.arrays,
    shown,
  ]);
}

function findRenamed(added: readonly DbObject[], gone: readonly Present[]): [DbObject, Present][] {
  const groups = new Map<string, { added: ViewObject[]; gone: Present[] }>();
  const groupOf = (view: ViewObject): { added: ViewObject[]; gone: Present[] } => {
    const group = groups.get(lineageOf(view)) ?? { added: [], gone: [] };
    groups.set(lineageOf(view), group);
    return group;
  };
  for (const view of added.filter(isView)) groupOf(view).added.push(view);
  for (const it of gone)
    if (it.recorded && isView(it.recorded) && it.hash !== unknown)
      groupOf(it.recorded).gone.push(it);
  const namesIn = (view: DbObject | undefined): string =>
    (view as ViewObject).relation.columns.map(({ name }) => name).join();
  return [...groups.values()].flatMap((group) =>
    group.added.flatMap((view): [DbObject, Present][] => {
      // Among several on the same rows, the columns must tell.
      const isAlone = group.added.length === 1 && group.gone.length === 1;
      const formers = group.gone.filter((it) => isAlone || namesIn(it.recorded) === namesIn(view));
      const rivals = group.added.filter((it) => namesIn(it) === namesIn(view));
      return formers.length === 1 && rivals.length === 1 ? [[view, formers[0] as Present]] : [];
    }),
  );
}

export function changesBetween(present: readonly Present[], wanted: readonly DbObject[]): Changes {
  const byName = new Map(present.map((object) => [keyOfName(object), object]));
  const companions = wanted.filter((it) => it.kind === 'index' && it.sampling).map(companionOf);
  const wantedKeys = new Set([...wanted, ...companions].map(keyOfName));
  const formerOf = (object: QualifiedName): Present | undefined => byName.get(keyOfName(object));
  const differs = (object: DbObject): boolean => formerOf(object)?.hash !== object.hash;
  // A materialized view that is built again needs all its indexes again.
  const rebuilt = new Set(
    wanted
      .filter((it) => it.kind === 'materialized view' && !hasSameDefinition(it, formerOf(it)))
      .map(keyOfName),
  );
  const put = wanted.filter(
    (it) => differs(it) || (it.kind === 'index' && rebuilt.has(keyOfName(it.index.table))),
  );
  const gone = present.filter((object) => !wantedKeys.has(keyOfName(object)));
  const formers = new Map([
    ...put.flatMap((it): [DbObject, Present][] =>
      formerOf(it) ? [[it, formerOf(it) as Present]] : [],
    ),
    ...findRenamed(
      put.filter((it) => !formerOf(it)),
      gone,
    ),
  ]);
  const succeeded = new Set(formers.values());
  return { put, formers, drop: gone.filter((it) => !succeeded.has(it)) };
}

/** The view's columns in an order that lets it replace `former` in place: as they were, then the new. */
export function extendedColumns(view: ViewObject, former: Present): ColumnPlan[] | undefined {
  const { recorded, order, hash } = former;
  if (
    view.kind !== 'view' ||
    former.kind !== 'view' ||
    recorded?.kind !== 'view' ||
    !order ||
    hash === damaged
  )
    return undefined;
  const typeIn = ({ relation }: ViewObject, name: string): string | undefined =>
    relation.columns.find((it) => it.name === name)?.sqlType;
  if (order.some((name) => !typeIn(view, name) || typeIn(view, name) !== typeIn(recorded, name)))
    return undefined;
  const rank = ({ name }: ColumnPlan): number =>
    order.includes(name) ? order.indexOf(name) : order.length;
  return view.relation.columns.toSorted((a, b) => rank(a) - rank(b));
}

export function describeObject(object: Omit<ObjectIdentity, 'hash'>): string {
  return `${object.kind === 'table' ? 'live table' : object.kind} ${displayName(object)}`;
}

/** The user may take these for renamed or moved, since a new view comes as they go. */
function withoutHeir({ put, formers, drop }: Changes): Present[] {
  const hasNewView = put.some((it) => isView(it) && !formers.has(it));
  return hasNewView ? drop.filter(({ kind }) => kind.endsWith('view')) : [];
}

/** A line for each view, and one for all indexes. */
export function describeChanges(changes: Changes): string[] {
  const { put, formers, drop } = changes;
  const lines = (sign: string, objects: readonly ObjectIdentity[]): string[] => {
    const views = objects.filter(({ kind }) => kind !== 'index').map(describeObject);
    const indexCount = objects.length - views.length;
    const indexes = indexCount > 0 ? [countOf(indexCount, 'index', 'indexes')] : [];
    return [...views, ...indexes].map((line) => `  ${sign} ${line}`);
  };
  const isKept = (object: DbObject): boolean => hasSameDefinition(object, formers.get(object));
  const renamed = [...formers].flatMap(([object, former]) =>
    object.name === former.name ? [] : former,
  );
  return [
    ...lines(
      '+',
      put.filter((it) => !isKept(it)),
    ),
    ...lines('~', put.filter(isKept)),
    ...lines('-', [...renamed, ...drop]),
    ...withoutHeir(changes).map(
      (it) => `  No new view takes over the grants of ${displayName(it)}.`,
    ),
  ];
}
