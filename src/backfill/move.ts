// The SQL for a document with its values moved from their older paths, and for those that are left.

import {
  type FallbackProperty,
  fallbackPropertiesOf,
  isSameArrays,
  isSamePath,
  olderLocation,
  overlaps,
  ownFallback,
  parentAt,
  pathsRead,
  readsAsObject,
} from '../plan/locations.js';
import type { OlderPath, RelationPlan, ViewPlan } from '../plan/model.js';
import {
  atOlderPath,
  atPath,
  type Candidate,
  candidatesOf,
  isPresent,
  locate,
  storedAs,
} from '../sql/locations.js';
import { converted, hasRoomFor, pathSql, put, readCandidate, without } from '../sql/moves.js';

/** One older path of one property. */
export interface Move {
  readonly property: FallbackProperty;
  readonly older: OlderPath;
  /** The older path has a column of its own, which would lose its value. */
  readonly isRead: boolean;
}

export function movesOf({ relations }: ViewPlan): Move[] {
  return fallbackPropertiesOf(relations).flatMap((property) => {
    const read = pathsRead(relations, property.arrays);
    const isRead = ({ steps }: OlderPath): boolean => read.some((it) => overlaps(it, steps));
    return (ownFallback(property)?.from ?? []).map((older) => ({
      property,
      older,
      isRead: isRead(older),
    }));
  });
}

function isReadable(property: FallbackProperty, candidate: Candidate): string {
  const { jsonb } = candidate;
  const { type, isList, holds } = property;
  if (readsAsObject(property)) return `(jsonb_typeof(${jsonb}) = 'object' OR ${jsonb} = '[]')`;
  if (!type) return holds ? `jsonb_typeof(${jsonb}) = '${holds}'` : 'true';
  const read = readCandidate(property, candidate);
  if (!isList) return `(${read}) IS NOT NULL`;
  const nulls = `jsonb_path_query_array(${jsonb}, 'strict $[*] ? (@ == null)', '{}', true)`;
  return `(cardinality(array_positions(${read}, NULL)) = jsonb_array_length(${nulls})) IS TRUE`;
}

/** Whether `value` at the property's own path says all that the older one does. */
function isSame(property: FallbackProperty, older: Candidate, value: string): string {
  if (!older.type) return `${older.jsonb} = ${value}`;
  const [before, after] = [older, storedAs(value)].map((it) => readCandidate(property, it));
  return `(${isReadable(property, older)} AND ${before} = ${after})`;
}

function ownValue(holder: string, property: FallbackProperty): string {
  return (candidatesOf(holder, property)[0] as Candidate).jsonb;
}

/** What to put at the property's own path. NULL where nothing is to be moved, or can be. */
function valueToMove(holder: string, property: FallbackProperty, moves: readonly Move[]): string {
  const branches = moves.map(({ older, isRead }) => {
    const candidate = atOlderPath(holder, property, older);
    const value = converted(property, candidate);
    const isWhole = older.type
      ? isSame(property, candidate, value)
      : isReadable(property, candidate);
    return `WHEN ${isPresent(candidate.jsonb)} THEN CASE WHEN ${isRead ? false : isWhole} THEN ${value} END`;
  });
  const stays = `${isPresent(ownValue(holder, property))} OR NOT ${hasRoomFor(holder, property)}`;
  return `CASE WHEN ${stays} THEN NULL ${branches.join(' ')} END`;
}

/** A parent that is read from a default must be stored, or its other keys would go when it gets this one. */
function withValue(holder: string, property: FallbackProperty, value: string): string {
  const parents = (property.fallbacks ?? [])
    .slice(0, -1)
    .map(({ depth }) => parentAt(property, depth));
  const withParents = parents.reduce(
    (sql, it) => put(sql, it.steps, locate(holder, it).jsonb),
    holder,
  );
  return `CASE WHEN ${value} IS NULL THEN ${holder} ELSE ${put(withParents, property.steps, value)} END`;
}

function isSpare(holder: string, { property, older, isRead }: Move): string {
  if (isRead) return 'false';
  const candidate = atOlderPath(holder, property, older);
  const isNull = `(${isPresent(candidate.jsonb)}) IS NOT TRUE`;
  return `(${isNull} OR ${isSame(property, candidate, ownValue(holder, property))})`;
}

/** It, and the moves of other properties from the same older path. */
function sharingPath({ property, older }: Move, all: readonly Move[]): Move[] {
  return all.filter(
    (it) =>
      isSameArrays(it.property.arrays, property.arrays) && isSamePath(it.older.steps, older.steps),
  );
}

/** It removes the older path if each property that reads it can spare it. */
function withoutOlder(
  holder: string,
  move: Move,
  all: readonly Move[],
  canSpare: (move: Move) => string | undefined,
): string {
  const conditions = sharingPath(move, all).map(canSpare);
  return without(
    holder,
    `CASE WHEN ${conditions.join(' AND ')} THEN ${pathSql(move.older.steps)} END`,
  );
}

/** Values that are each computed once, in order, and may use the earlier ones. */
class Steps {
  readonly #prefix: string;
  readonly #items: string[] = [];

  constructor(prefix: string) {
    this.#prefix = prefix;
  }

  /** Returns the value's name. */
  add(sql: string): string {
    const name = `${this.#prefix}_${this.#items.length}`;
    this.#items.push(`LATERAL (SELECT ${sql} OFFSET 0) ${name}(${name})`);
    return name;
  }

  /** With commas the planner would search all orders of a long chain, and may fail to find the only one. */
  select(sql: string): string {
    return `(SELECT ${sql} FROM ${this.#items.join('\nCROSS JOIN ')})`;
  }
}

/** `start` is SQL for the document, or for an element of the last of `arrays`. */
export function withValuesMoved(
  start: string,
  plan: ViewPlan,
  all: readonly Move[],
  arrays: RelationPlan['arrays'] = [],
): string {
  const moves = all.filter(({ property }) => isSameArrays(property.arrays, arrays));
  const steps = new Steps(`ja_step${arrays.length}`);
  let holder = steps.add(start);
  const spare = new Map<Move, string>();
  for (const property of new Set(moves.map((it) => it.property))) {
    const own = moves.filter((it) => it.property === property);
    holder = steps.add(withValue(holder, property, steps.add(valueToMove(holder, property, own))));
    // Now, since an object will differ from its older copy once its own keys have moved.
    for (const move of own) spare.set(move, isSpare(holder, move));
  }
  // Last, since several properties may read one older path.
  for (const move of moves) holder = withoutOlder(holder, move, moves, (it) => spare.get(it));
  for (const relation of plan.relations) {
    const inner = relation.arrays;
    const hasMoves = all.some((it) =>
      isSameArrays(it.property.arrays.slice(0, inner.length), inner),
    );
    if (
      relation.member ||
      inner.length === 0 ||
      !isSameArrays(inner.slice(0, -1), arrays) ||
      !hasMoves
    )
      continue;
    holder = steps.add(holder);
    holder = withElementsMoved(holder, relation, (it) => withValuesMoved(it, plan, all, inner));
  }
  // An object or array may also equal its older copy only now.
  const containers = moves.filter(({ property }) => property.holds);
  if (containers.length === 0) return steps.select(holder);
  const moved = steps.add(holder);
  return steps.select(
    containers.reduce(
      (sql, move) => withoutOlder(sql, move, moves, (it) => isSpare(moved, it)),
      moved,
    ),
  );
}

function withElementsMoved(
  holder: string,
  array: RelationPlan,
  move: (element: string) => string,
): string {
  const steps = array.arrays.at(-1) as readonly string[];
  const stored = atPath(holder, { steps }).jsonb;
  const element = `ja_element${array.arrays.length}`;
  const takesLone = ownFallback({ steps, fallbacks: array.arrayFallbacks?.at(-1) })?.as === 'array';
  const elements = `to_jsonb(ARRAY(SELECT ${move(element)} FROM jsonb_array_elements('[]' || (${stored})) ${element}))`;
  const isArray = `jsonb_typeof(${stored}) = 'array'`;
  const value = takesLone
    ? `CASE WHEN ${isPresent(stored)} THEN ${elements} #> CASE WHEN ${isArray} THEN '{}' ELSE '{0}' END::text[] END`
    : `CASE WHEN ${isArray} THEN ${elements} END`;
  return put(holder, steps, value);
}

/** What is stored at the older path, JSON null included. */
export function olderValue(holder: string, { property, older }: Move): string {
  return atPath(holder, olderLocation(property, older)).jsonb;
}

export type Obstacle = 'conflict' | 'parent' | 'unreadable' | 'changes-view' | 'unparsable';

/** Why the value is still at its older path. NULL where there is none, or it stays for another column's sake. */
export function obstacleTo(holder: string, move: Move, all: readonly Move[]): string {
  const { property, older, isRead } = move;
  const candidate = atOlderPath(holder, property, older);
  const isShadowed = isPresent(ownValue(holder, property));
  const before = all.slice(0, all.indexOf(move)).filter((it) => it.property === property);
  const hasEarlier = before.map((it) => isPresent(olderValue(holder, it))).join(' OR ') || 'false';
  const couldGo = sharingPath(move, all).map((it) => isSpare(holder, it));
  const cases: [condition: string, Obstacle | undefined][] = [
    [`(${isPresent(candidate.jsonb)}) IS NOT TRUE`, undefined],
    [`${isShadowed} AND ${couldGo.join(' AND ')}`, 'changes-view'],
    [`${isShadowed} AND (${isRead} OR ${isSpare(holder, move)})`, undefined],
    [isShadowed, 'conflict'],
    [`NOT ${isReadable(property, candidate)}`, 'unreadable'],
    [`NOT ${hasRoomFor(holder, property)}`, 'parent'],
    [hasEarlier, 'conflict'],
  ];
  const branches = cases.map(
    ([condition, it]) => `WHEN ${condition} THEN ${it ? `'${it}'` : 'NULL'}`,
  );
  return `CASE ${branches.join(' ')} ELSE 'changes-view' END`;
}
