import type { ViewRecord } from '../plan/record.js';
import { displayName, distinctNames, keyOfName } from '../postgres/quote.js';
import { enforcementKind } from './enforcement.js';
import { indexKind } from './index.js';
import { liveTableKind } from './live-table.js';
import { materializedViewKind } from './materialized-view.js';
import type { DbObject, ObjectIdentity, ObjectKind } from './model.js';
import { viewKind } from './view.js';

/** An object may stand on those of the kinds before its own. */
export const kinds: readonly ObjectKind[] = [
  indexKind,
  liveTableKind,
  viewKind,
  materializedViewKind,
  enforcementKind,
];

export function kindOf({ kind }: Pick<ObjectIdentity, 'kind'>): ObjectKind {
  return kinds.find(({ name }) => name === kind) as ObjectKind;
}

/** All that these views need, in the order to create it. Views with the same filter and property share an index. */
export function objectsOf(records: readonly ViewRecord[], owner: string): DbObject[] {
  return distinctNames(kinds.flatMap((kind) => records.flatMap((it) => kind.objectsOf(it, owner))));
}

/** By `keyOfName`, under each name that a database or a migration may have for them. */
export function byAnyName(objects: readonly DbObject[]): Map<string, DbObject> {
  return new Map(
    objects.flatMap((it) =>
      [it.name, it.legacyName ?? it.name].map((name) => [keyOfName({ ...it, name }), it] as const),
    ),
  );
}

export function describeObject(object: Omit<ObjectIdentity, 'hash'>): string {
  return `${kindOf(object).label} ${displayName(object)}`;
}
