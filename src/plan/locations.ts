// What a plan says of where its values may be stored. The SQL, `check`, `patch` and `backfill` share it.

import type { Fallback, Location, OlderPath, RelationPlan, ValueSource } from './model.js';

type Steps = readonly unknown[];

export function startsWith(path: Steps, start: Steps): boolean {
  return start.length <= path.length && start.every((key, at) => path[at] === key);
}

export function isSamePath(left: Steps, right: Steps): boolean {
  return left.length === right.length && startsWith(left, right);
}

export function isSameArrays(left: readonly Steps[], right: readonly Steps[]): boolean {
  return left.length === right.length && left.every((it, at) => isSamePath(it, right[at] as Steps));
}

/** One is the other, or is inside it. */
export function overlaps(left: Steps, right: Steps): boolean {
  return startsWith(left, right) || startsWith(right, left);
}

/** That of the value itself, and not of a parent. */
export function ownFallback({ steps, fallbacks }: Location): Fallback | undefined {
  return fallbacks?.find(({ depth }) => depth === steps.length);
}

export function olderPathsOf(location: Location): (readonly string[])[] {
  return ownFallback(location)?.from?.map(({ steps }) => steps) ?? [];
}

/** Whether `[]` stands for an empty object there. */
export function readsAsObject(location: Location): boolean {
  const own = ownFallback(location);
  return [own, ...(own?.from ?? [])].some((it) => it?.as === 'object');
}

/** The parent that the first `depth` steps lead to. */
export function parentAt({ steps, fallbacks }: Location, depth: number): Location {
  return { steps: steps.slice(0, depth), fallbacks: fallbacks?.filter((it) => it.depth <= depth) };
}

/** An older path goes through the parents that it shares with the property, wherever those are stored. */
export function olderLocation(location: Location, { steps }: OlderPath): Location {
  const shared = location.steps.findIndex((key, at) => key !== steps[at]);
  return { steps, fallbacks: parentAt(location, shared).fallbacks };
}

/** Every path at which the value may be found. */
export function placesOf(location: Location): (readonly string[])[] {
  const { steps } = location;
  if (!location.fallbacks?.length || steps.length === 0) return [steps];
  const own = placesOf(parentAt(location, steps.length - 1)).map((it) => [
    ...it,
    ...steps.slice(-1),
  ]);
  const older = ownFallback(location)?.from ?? [];
  return [...own, ...older.flatMap((it) => placesOf(olderLocation(location, it)))];
}

/** What decides which rows of a document a relation has. */
export type Rows = Pick<RelationPlan, 'arrays' | 'arrayFallbacks' | 'member'>;

/** The enclosing arrays and its own, each from the level before. */
export function arraysOf({ arrays, arrayFallbacks }: Rows): Location[] {
  return arrays.map((steps, level) => ({ steps, fallbacks: arrayFallbacks?.[level] }));
}

/** To hash or compare. Equal for two relations of the same elements. */
export function identityOfRows({ arrays, arrayFallbacks, member }: Rows): unknown {
  return arrayFallbacks || member ? { arrays, arrayFallbacks, member } : arrays;
}

/** A scalar, object or array that has a fallback of its own. Only a scalar or a list has a type. */
export interface FallbackProperty extends Omit<ValueSource, 'kind' | 'level'> {
  /** The steps to each array around it. */
  readonly arrays: readonly (readonly string[])[];
  /** It is an object with columns, or an array with a view. */
  readonly holds?: 'object' | 'array';
}

/** Each once, and the outer ones first. */
export function fallbackPropertiesOf(relations: readonly RelationPlan[]): FallbackProperty[] {
  const found = new Map<string, FallbackProperty>();
  const add = (arrays: RelationPlan['arrays'], value: Omit<FallbackProperty, 'arrays'>): void => {
    for (const { depth } of value.fallbacks ?? []) {
      const own =
        depth === value.steps.length
          ? value
          : { ...parentAt(value, depth), holds: 'object' as const };
      const key = JSON.stringify([arrays, own.steps]);
      if (!found.has(key)) found.set(key, { arrays, ...own });
    }
  };
  for (const relation of relations) {
    const { arrays, columns, member } = relation;
    for (const [level, array] of arraysOf(relation).entries())
      add(arrays.slice(0, level), { ...array, holds: 'array' });
    for (const { source } of columns) {
      if (source.kind !== 'value' || source.part || source.level < arrays.length) continue;
      const { steps, fallbacks, type, version, isList, writes, spelling, unwrap } = source;
      add(arrays, { steps, fallbacks, type, version, isList, writes, spelling, unwrap });
    }
    if (member) add(arrays, { steps: member.steps, fallbacks: member.fallbacks });
  }
  const depthOf = ({ arrays, steps }: FallbackProperty): number =>
    arrays.flat().length + steps.length;
  return [...found.values()].sort((a, b) => depthOf(a) - depthOf(b));
}

/** The paths of the values that the view shows, from the element that `arrays` lead to. */
export function pathsRead(
  relations: readonly RelationPlan[],
  arrays: RelationPlan['arrays'],
): (readonly string[])[] {
  return relations.flatMap((relation) => {
    if (!isSameArrays(relation.arrays.slice(0, arrays.length), arrays)) return [];
    if (relation.arrays.length > arrays.length)
      return relation.arrays.slice(arrays.length, arrays.length + 1);
    return relation.columns.flatMap(({ source }) =>
      source.kind === 'value' && source.level === arrays.length ? [source.steps] : [],
    );
  });
}
