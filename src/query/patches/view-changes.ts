// Turns changes by a view's keys into an edit of the document.

import type { Origin } from '../../columns/origin.js';
import { JsonAlchemyError } from '../../errors.js';
import { originOf } from '../origins.js';
import { outlineOf } from '../outlines.js';
import { inside, type Place, pathText, rootOf, subjectOf } from '../places.js';
import { unknownKey } from '../unknown-key.js';
import { isPlainObject, refusal } from '../values.js';
import { type Edit, type MergeEdit, parseChange } from './tree.js';

function pathOfKey(
  view: object,
  { properties, containers = {} }: Origin,
  key: string,
): readonly string[] {
  if (Object.hasOwn(containers, key)) return containers[key]?.path as readonly string[];
  const property = Object.hasOwn(properties, key) ? properties[key] : undefined;
  if (!property) throw unknownKey(view, key, 'patch');
  return property.path;
}

function overlapError({ place }: Edit, other: Edit): JsonAlchemyError {
  return new JsonAlchemyError(
    `${subjectOf(place)} and ${JSON.stringify(other.place.key?.name)} both change ` +
      `${JSON.stringify(pathText(place.path))}. Put the two into one merge(), or leave one out.`,
    { code: 'invalid-argument' },
  );
}

/** `customerCity` and `customer: merge(…)` may stand side by side, if they change different properties. */
function combine(first: Edit, second: Edit): Edit {
  if (first.kind !== 'merge' || second.kind !== 'merge') throw overlapError(first, second);
  for (const [key, edit] of second.members) {
    const earlier = first.members.get(key);
    first.members.set(key, earlier ? combine(earlier, edit) : edit);
  }
  return { ...first, isImplied: first.isImplied && second.isImplied };
}

/** `change` inside a merge for each key on the way to it. */
function editAt(place: Place, [key, ...rest]: readonly string[], change: unknown): Edit {
  if (key === undefined) return parseChange(change, place);
  const members = new Map([[key, editAt(inside(place, key), rest, change)]]);
  return { kind: 'merge', place, members, isImplied: true };
}

export function parseViewChanges(view: object, changes: unknown): Edit {
  const origin = originOf(view, 'patch');
  const root: Place = { ...rootOf('patch'), outline: outlineOf(origin) };
  if (!isPlainObject(changes)) {
    const [array] =
      Object.entries(origin.containers ?? {}).find(([, it]) => it.holds === 'array') ?? [];
    const example = array ? `, such as { ${JSON.stringify(array)}: append(…) }` : '';
    throw refusal(root, `an object of changes by the view's keys${example}`, changes);
  }
  const edits = Object.entries(changes).flatMap(([name, change]) => {
    const path = pathOfKey(view, origin, name);
    if (change === undefined) return [];
    if (origin.properties[name]?.part) {
      throw new JsonAlchemyError(
        `patch: ${JSON.stringify(name)} is computed from the time at ${JSON.stringify(pathText(path))}. Change that instead.`,
        { code: 'invalid-argument' },
      );
    }
    return editAt({ ...root, key: { name, depth: path.length } }, path, change);
  });
  const nothing: MergeEdit = { kind: 'merge', place: root, members: new Map(), isImplied: true };
  return edits.length > 0 ? edits.reduce(combine) : nothing;
}
