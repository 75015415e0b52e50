// Tells which new objects are old ones under another name, so that views keep their grants, and live
// tables their rows.

import { kindOf } from '../objects/kinds.js';
import { type DbObject, type Present, unknown } from '../objects/model.js';
import { isView, rowsOf, type ViewObject } from '../objects/views.js';
import { keyOfName } from '../postgres/quote.js';

function namesIn({ relation }: ViewObject): string[] {
  return relation.columns.map(({ name }) => name);
}

function pathsIn({ relation }: ViewObject): string {
  return JSON.stringify([
    relation.arrays,
    relation.member?.text,
    relation.columns.flatMap(({ path }) => path?.join() ?? []),
  ]);
}

function tableOf({ plan, relation }: ViewObject): string {
  return JSON.stringify([
    keyOfName(plan.table),
    plan.document.name,
    relation.arrays,
    relation.member?.text,
  ]);
}

/** What two views must share to be paired, from the surest sign to the weakest. */
const likenesses: readonly ((view: ViewObject) => string)[] = [
  (view) => rowsOf(view) + JSON.stringify(namesIn(view)),
  (view) => rowsOf(view) + view.relation.storage,
  rowsOf,
  (view) => tableOf(view) + pathsIn(view),
  tableOf,
  pathsIn,
];

/** A wrong guess must open nothing. So a view that lends its owner's rights may show only what the former did. */
function mayInherit(view: ViewObject, former: ViewObject): boolean {
  const { securityInvoker, bypassRowSecurity } = view.plan;
  if (securityInvoker && !bypassRowSecurity) return true;
  if (rowsOf(view) !== rowsOf(former)) return false;
  const checksReader = securityInvoker && view.kind === 'view';
  return checksReader || namesIn(view).every((name) => namesIn(former).includes(name));
}

/** Those that have their key to themselves, by that key. */
function uniqueBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T | undefined> {
  const found = new Map<string, T | undefined>();
  for (const item of items) found.set(keyOf(item), found.has(keyOf(item)) ? undefined : item);
  return found;
}

function findRenamedViews(
  added: readonly DbObject[],
  gone: readonly Present[],
): Map<DbObject, Present> {
  const pairs = new Map<DbObject, Present>();
  const views = new Set(added.filter(isView));
  const formers = new Set(gone.filter((it) => isView(it.recorded) && it.hash !== unknown));
  for (const likeness of formers.size > 0 ? likenesses : []) {
    const candidates = uniqueBy(formers, (it) => likeness(it.recorded as ViewObject));
    for (const [key, view] of uniqueBy(views, likeness)) {
      const former = candidates.get(key);
      if (!view || !former || !mayInherit(view, former.recorded as ViewObject)) continue;
      pairs.set(view, former);
      views.delete(view);
      formers.delete(former);
    }
  }
  return pairs;
}

export function findRenamed(
  added: readonly DbObject[],
  gone: readonly Present[],
): Map<DbObject, Present> {
  const pairs = findRenamedViews(added, gone);
  const viewOf = ({ plan }: DbObject): string => keyOfName({ ...plan.table, name: plan.name });
  const formerViews = new Map(
    [...pairs].map(([it, former]) => [viewOf(it), viewOf(former.recorded as DbObject)]),
  );
  for (const object of added) {
    const { mayTakeOver } = kindOf(object);
    if (!mayTakeOver) continue;
    const view = formerViews.get(viewOf(object)) ?? viewOf(object);
    const former = gone.find(
      (it) => it.kind === object.kind && it.recorded && viewOf(it.recorded) === view,
    );
    const isTaken = [...pairs.values()].some((it) => it === former);
    if (former && !isTaken && mayTakeOver(object, former)) pairs.set(object, former);
  }
  return pairs;
}
