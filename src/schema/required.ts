// Whether a serialized schema requires a property.

import { isRecord, type Json, type JsonObject, valueAt } from './json.js';
import { followIn, listIn } from './serialize.js';

/** A property's key, or null for each element of an array. */
export type Step = string | null;

/** Narrows the elements at the end of the path to those whose discriminator has this text. */
export interface Member {
  readonly steps: readonly string[];
  readonly text: string;
}

/**
 * Whether every valid value at `start` has something at `steps` inside it. So a property of an optional or
 * nullable object is not required, and one of a union only if each alternative requires it.
 */
export function isRequired(
  root: Json,
  start: readonly Step[],
  steps: readonly string[],
  member?: Member,
): boolean {
  const path = [...start, ...steps];
  const resolve = (schema: unknown): unknown =>
    (isRecord(schema) && followIn(root, schema as JsonObject)) || schema;

  function isOtherMember(branch: Json): boolean {
    const tag = member?.steps.reduce(
      (it, key) => resolve(valueAt(it, ['properties', key])),
      resolve(branch),
    );
    const values = valueAt(tag, ['enum']);
    return Array.isArray(values) && !values.some((it) => String(it) === member?.text);
  }

  /** Whether the schema at `depth` requires the key at `goal`. Each step may be required by another part. */
  function requires(
    given: unknown,
    depth: number,
    goal: number,
    known: Map<unknown, boolean>[],
  ): boolean {
    if (!isRecord(given)) return given === false;
    const [schema, answers] = [given as JsonObject, known[depth] as Map<unknown, boolean>];
    if (answers.has(schema)) return answers.get(schema) as boolean;
    answers.set(schema, false);
    const step = path[depth];
    const types = [schema.type ?? []].flat();
    const isOnTheWay = depth < start.length;
    const holds = (it: unknown): boolean => requires(it, depth, goal, known);
    const isOwn =
      (depth === goal
        ? listIn(schema, 'required').includes(step as string)
        : requires(
            step === null ? schema.items : valueAt(schema, ['properties', String(step)]),
            depth + 1,
            goal,
            known,
          )) &&
      (isOnTheWay || types.every((it) => it === 'object'));
    const holdsForAll = (branches: readonly Json[]): boolean =>
      branches.length > 0 &&
      branches.every((it) => (depth === start.length && isOtherMember(it)) || holds(it));
    const answer =
      isOwn ||
      // A null on the way to an array has no elements.
      (isOnTheWay && types.join() === 'null') ||
      [followIn(root, schema), ...listIn(schema, 'allOf')].some(holds) ||
      holdsForAll(listIn(schema, 'anyOf')) ||
      holdsForAll(listIn(schema, 'oneOf'));
    answers.set(schema, answer);
    return answer;
  }

  return steps.every((_, at) =>
    requires(
      root,
      0,
      start.length + at,
      path.map(() => new Map()),
    ),
  );
}
