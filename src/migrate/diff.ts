// Compares what a database or a history of migrations has with what the source wants.

import { describeObject } from '../objects/kinds.js';
import {
  type DbObject,
  hasSameDefinition,
  type ObjectIdentity,
  type Present,
} from '../objects/model.js';
import { isView } from '../objects/views.js';
import { displayName, keyOfName, type QualifiedName } from '../postgres/quote.js';
import { countOf } from '../text.js';
import { type ForeignStatement, TableChanges } from './foreign.js';
import { findRenamed } from './renames.js';

export interface Changes {
  readonly put: readonly DbObject[];
  /** What each of `put` takes the place of. It has another name if the view was renamed. */
  readonly formers: ReadonlyMap<DbObject, Present>;
  readonly drop: readonly Present[];
}

export function isEmpty({ put, drop }: Changes): boolean {
  return put.length + drop.length === 0;
}

/** The views that go on under another name. */
export function renamedIn({ formers }: Changes): Present[] {
  return [...formers].flatMap(([it, former]) =>
    keyOfName(it) === keyOfName(former) ? [] : former,
  );
}

/** `foreign` are the statements that run in the same change. */
export function changesBetween(
  present: readonly Present[],
  wanted: readonly DbObject[],
  foreign: readonly ForeignStatement[] = [],
): Changes {
  const byName = new Map(present.map((object) => [keyOfName(object), object]));
  const formerOf = (object: QualifiedName): Present | undefined => byName.get(keyOfName(object));
  const rebuilt = new Set(
    wanted.filter((it) => !hasSameDefinition(it, formerOf(it))).map(keyOfName),
  );
  const put = wanted.filter(
    (it) => formerOf(it)?.hash !== it.hash || (it.parent && rebuilt.has(keyOfName(it.parent))),
  );
  const kept = new Set(wanted.flatMap((it) => [it, ...(it.companions ?? [])]).map(keyOfName));
  const gone = present.filter((object) => !kept.has(keyOfName(object)));

  // A view whose table is dropped is gone before another could take its place.
  const tables = new TableChanges(foreign, wanted);
  const added = put.filter((it) => !formerOf(it));
  const formers = findRenamed(
    added,
    gone.filter((it) => !tables.has(it.table, 'drop')),
  );
  for (const object of put) {
    const former = formerOf(object);
    if (former) formers.set(object, former);
  }
  const succeeded = new Set(formers.values());
  return { put, formers, drop: gone.filter((it) => !succeeded.has(it)) };
}

function listObjects(sign: string, objects: readonly ObjectIdentity[]): string[] {
  const named = objects.filter(({ kind }) => kind !== 'index').map(describeObject);
  const indexCount = objects.length - named.length;
  const indexes = indexCount > 0 ? [countOf(indexCount, 'index', 'indexes')] : [];
  return [...named, ...indexes].map((line) => `  ${sign} ${line}`);
}

/** A line for each view, and one for all indexes. */
export function describeChanges(changes: Changes): string[] {
  const { put, formers, drop } = changes;
  const kept = put.filter((it) => hasSameDefinition(it, formers.get(it)));
  const made = put.filter((it) => !hasSameDefinition(it, formers.get(it)));
  const inherited = [...formers].filter(([it, former]) => keyOfName(it) !== keyOfName(former));
  // The user may take a view for renamed, if a new one comes as it goes.
  const hasNewView = put.some((it) => isView(it) && !formers.has(it));
  return [
    ...listObjects('+', made),
    ...listObjects('~', kept),
    ...listObjects('-', [...renamedIn(changes), ...drop]),
    ...inherited.map(
      ([it, former]) => `  ${displayName(it)} takes the place of ${displayName(former)}.`,
    ),
    ...(hasNewView ? drop.filter(isView) : []).map(
      (it) => `  No new view takes over the grants of ${displayName(it)}.`,
    ),
  ];
}
