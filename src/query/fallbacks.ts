// A view may read a property from an older path, a default or a wrapper. A patch works on the property's
// own path, so it first puts there what the view reads.

import {
  type FallbackProperty,
  isSamePath,
  olderPathsOf,
  overlaps,
  ownFallback,
  readsAsObject,
  startsWith,
} from '../plan/locations.js';
import { nameOf } from '../postgres/routine.js';
import { candidatesOf, firstPresent, storedAs } from '../sql/locations.js';
import { converted, hasRoomFor, pathSql, put, without } from '../sql/moves.js';
import { unwrapperOf } from '../sql/wrappers.js';

/** What a patch does at one path of a document or element. */
export interface Touch {
  readonly steps: readonly string[];
  /** `fill` keeps what is stored there, and `open` may change any of its keys. */
  readonly does: 'replace' | 'fill' | 'enter' | 'open' | 'use';
}

/** Whether the old value goes, moves, or moves with the default and unwrapped, as the view reads it. */
type Treatment = 'drop' | 'move' | 'read';

function valueIn(holder: string, property: FallbackProperty, isAsRead: boolean): string {
  const all = candidatesOf(holder, property).map((it) => storedAs(converted(property, it)));
  const hasDefault = ownFallback(property)?.default !== undefined;
  const { jsonb } = firstPresent(hasDefault && !isAsRead ? all.slice(0, -1) : all);
  if (readsAsObject(property)) return `CASE WHEN ${jsonb} = '[]' THEN '{}' ELSE ${jsonb} END`;
  const { unwrap, isList } = property;
  return unwrap && isAsRead ? `${nameOf(unwrapperOf(unwrap, isList))}(${jsonb})` : jsonb;
}

function treatmentOf(
  { steps }: FallbackProperty,
  touches: readonly Touch[],
): Treatment | undefined {
  const touch = touches.findLast((it) => startsWith(steps, it.steps));
  if (touch?.does === 'replace') return 'drop';
  if (touch?.does === 'fill') return 'move';
  if (touch && isSamePath(touch.steps, steps)) return 'read';
  return touch?.does === 'open' ? 'move' : undefined;
}

/** SQL for the document or element that the edits start from. `touches` has parents before their keys. */
export function preparedForEdits(
  holder: string,
  properties: readonly FallbackProperty[],
  touches: readonly Touch[],
): string {
  const treatments = new Map(properties.map((it) => [it, treatmentOf(it, touches)]));
  const edited = touches.filter(({ does }) => does !== 'enter');
  const removed = properties
    .flatMap((it) => (treatments.get(it) ? olderPathsOf(it) : []))
    .filter((older) => !edited.some(({ steps }) => isSamePath(steps, older)));
  const isLost = (older: readonly string[]): boolean =>
    removed.some((it) => overlaps(it, older)) ||
    edited.some(({ steps, does }) => does === 'replace' && startsWith(older.slice(0, -1), steps));
  // Another property may read a path that is about to go, and must not change.
  const bystanders = properties.filter(
    (it) => !treatments.get(it) && olderPathsOf(it).some(isLost),
  );
  for (const property of properties) {
    if (treatments.get(property)) continue;
    if (bystanders.includes(property)) treatments.set(property, 'move');
    if (bystanders.some(({ steps }) => startsWith(steps.slice(0, -1), property.steps)))
      treatments.set(property, 'read');
  }
  const filled = properties.reduce((sql, property) => {
    const treatment = treatments.get(property);
    const isNeeded = treatment === 'read' || (treatment === 'move' && ownFallback(property));
    return isNeeded
      ? put(sql, property.steps, valueIn(holder, property, treatment === 'read'))
      : sql;
  }, holder);
  return removed.reduce((sql, older) => without(sql, pathSql(older)), filled);
}

/** SQL for an element with these of its keys as the view reads them, for a pattern to test. It never raises. */
export function preparedForTest(
  holder: string,
  properties: readonly FallbackProperty[],
  keys: readonly string[],
): string {
  return properties
    .filter(({ steps }) => keys.includes(steps[0] as string))
    .reduce((sql, it) => {
      const value = `CASE WHEN ${hasRoomFor(holder, it)} THEN ${valueIn(holder, it, true)} END`;
      return put(sql, it.steps, value);
    }, holder);
}
