// A schema describes today's documents. So one with an older shape is validated as the view reads it:
// with its values at their own paths, its defaults, and no wrappers.

import { type ColumnTypeName, columnTypes } from '../column-types/index.js';
import { limits } from '../limits.js';
import {
  arraysOf,
  type FallbackProperty,
  fallbackPropertiesOf,
  isSameArrays,
  olderPathsOf,
  overlaps,
  pathsRead,
} from '../plan/locations.js';
import type { RelationPlan, ViewPlan } from '../plan/model.js';
import { isRecord, valueAt } from '../schema/json.js';
import { type ExportFormat, unwrap } from '../schema/wrappers.js';
import type { Fault, Steps } from './fault.js';
import { containerTypeOf, elementOf, type Found, isPresent, locate } from './locate.js';

/** How a value of the new document came to be. A `converted` one is in another unit, or is a default. */
interface Change {
  readonly how: 'moved' | 'converted' | 'unwrapped';
  readonly stored: Steps;
}

/** Assignment would treat "__proto__" as the prototype. */
function assign(holder: object, key: string | number, value: unknown): void {
  Object.defineProperty(holder, key, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}

/** False where a parent is of another kind, or is missing and may not be made. */
function put(
  holder: unknown,
  [key, ...rest]: readonly string[],
  value: unknown,
  makesParents: boolean,
): boolean {
  if (!isRecord(holder) || key === undefined) return false;
  if (rest.length === 0) assign(holder, key, value);
  else if (makesParents) assign(holder, key, valueAt(holder, [key]) ?? {});
  return rest.length === 0 || put(valueAt(holder, [key]), rest, value, makesParents);
}

/** With the parents that were only there to hold it. */
function remove(
  holder: unknown,
  steps: readonly string[],
  read: readonly (readonly string[])[],
): void {
  const parent = valueAt(holder, steps.slice(0, -1));
  const key = steps.at(-1) as string;
  if (!isRecord(parent) || !Object.hasOwn(parent, key) || read.some((it) => overlaps(it, steps)))
    return;
  delete parent[key];
  if (steps.length > 1 && Object.keys(parent).length === 0)
    remove(holder, steps.slice(0, -1), read);
}

/** Near enough for a validator, which would else refuse the whole union that the time is in. */
function inOwnUnit(value: unknown, older: ColumnTypeName, property: FallbackProperty): unknown {
  if (Array.isArray(value))
    return value.map((it) => (Array.isArray(it) ? it : inOwnUnit(it, older, property)));
  const count =
    (typeof value === 'object' ? Number.NaN : Number(value)) *
    (older === 'epoch-seconds' ? 1000 : 1);
  const { writer } = columnTypes[property.type as ColumnTypeName];
  const text = writer.write(
    new Date(Number.isNaN(count) && typeof value === 'string' ? value : count),
    property.writes ?? writer.kinds[0],
  );
  return text === undefined ? value : JSON.parse(text);
}

function typed(found: Found, property: FallbackProperty): unknown {
  const value = found.older?.type
    ? inOwnUnit(found.value, found.older.type, property)
    : found.value;
  const type = containerTypeOf(found, property);
  if (type === 'array') return Array.isArray(value) ? value : [value];
  return type === 'object' && Array.isArray(value) && value.length === 0 ? {} : value;
}

/** A document or an element, with what is to be done in it. */
interface Level {
  readonly properties: readonly FallbackProperty[];
  readonly read: readonly (readonly string[])[];
  readonly arrays: readonly { readonly relation: RelationPlan; readonly level: Level }[];
}

function levelAt(
  relations: readonly RelationPlan[],
  all: readonly FallbackProperty[],
  arrays: RelationPlan['arrays'],
): Level {
  const isInner = (it: RelationPlan): boolean =>
    !it.member && it.arrays.length > 0 && isSameArrays(it.arrays.slice(0, -1), arrays);
  return {
    properties: all.filter((it) => isSameArrays(it.arrays, arrays)),
    read: pathsRead(relations, arrays),
    arrays: relations
      .filter(isInner)
      .map((relation) => ({ relation, level: levelAt(relations, all, relation.arrays) })),
  };
}

/** A document as the view reads it, and the way back to what is stored. */
export class DocumentAsRead {
  readonly document: unknown;
  readonly #stored: unknown;
  readonly #changes = new Map<string, Change>();

  /** `copy` is another parse of the same text, which this takes over. */
  constructor(stored: unknown, copy: unknown, level: Level, format: ExportFormat | undefined) {
    this.#stored = stored;
    this.document = copy;
    this.#move({ steps: [], value: copy }, [], level);
    if (format) this.#unwrap(format);
  }

  /** A fault of the new document, at its stored place. None for one that only the conversion made. */
  asStored(fault: Fault): (Fault & { readonly isMoved: boolean })[] {
    const depth =
      fault.steps.findLastIndex((_, at) => this.#changeAt(fault.steps.slice(0, at + 1))) + 1;
    const change = this.#changeAt(fault.steps.slice(0, depth));
    if (!change) return [{ ...fault, value: valueAt(this.#stored, fault.steps), isMoved: false }];
    if (change.how === 'converted' || (change.how === 'unwrapped' && fault.keyword === 'type'))
      return [];
    const steps = [...change.stored, ...fault.steps.slice(depth)];
    const path = fault.steps.filter((it) => typeof it === 'string').join('.');
    return [
      {
        ...fault,
        steps,
        path,
        value: valueAt(this.#stored, steps),
        isMoved: change.how === 'moved',
      },
    ];
  }

  #changeAt(steps: Steps): Change | undefined {
    return this.#changes.get(JSON.stringify(steps));
  }

  /** `holder.steps` are the stored ones, and `place` is where it is now. */
  #move(holder: Found, place: Steps, { properties, read, arrays }: Level): void {
    const found = properties.map((it) => locate(holder, it));
    const inner = arrays.map(
      ({ relation }) =>
        arraysOf(relation)
          .slice(-1)
          .map((it) => locate(holder, it))[0] as Found,
    );
    for (const [at, property] of properties.entries()) {
      const it = found[at] as Found;
      const value = typed(it, property);
      const isChanged = isPresent(it) && (it.older || it.isDefault || value !== it.value);
      if (!isChanged || !put(holder.value, property.steps, value, !it.isDefault)) continue;
      const change = {
        how: it.isDefault || it.older?.type ? 'converted' : 'moved',
        stored: it.steps,
      } as const;
      const steps = [...place, ...property.steps];
      this.#changes.set(JSON.stringify(steps), change);
      if (Array.isArray(value) && !Array.isArray(it.value))
        this.#changes.set(JSON.stringify([...steps, 0]), change);
    }
    for (const steps of properties.flatMap(olderPathsOf)) remove(holder.value, steps, read);
    for (const [at, { relation, level }] of arrays.entries()) {
      const steps = relation.arrays.at(-1) as readonly string[];
      const elements = valueAt(holder.value, steps);
      for (const position of Array.isArray(elements) ? elements.keys() : [])
        this.#move(elementOf(inner[at] as Found, position), [...place, ...steps, position], level);
    }
  }

  #unwrap(format: ExportFormat): void {
    // A queue, since a document can nest deeper than the stack.
    const holders = [{ steps: [] as Steps, value: this.document }];
    for (const { steps: start, value: holder } of holders) {
      if (typeof holder !== 'object' || holder === null || start.length > 2 * limits.pathDepth)
        continue;
      for (const [key, value] of Object.entries(holder)) {
        const steps = [...start, Array.isArray(holder) ? Number(key) : key];
        const plain = unwrap(value, format);
        if (!plain) holders.push({ steps, value });
        else {
          assign(holder, key, plain.value);
          const [fault] = this.asStored({ steps, value, reason: '' });
          if (fault)
            this.#changes.set(JSON.stringify(steps), { how: 'unwrapped', stored: fault.steps });
        }
      }
    }
  }
}

/** Undefined for a view that reads every document as it is stored. */
export function documentReader({
  relations,
}: ViewPlan): ((stored: unknown, text: string) => DocumentAsRead) | undefined {
  const properties = fallbackPropertiesOf(relations);
  const sources = relations.flatMap(({ columns }) => columns.map(({ source }) => source));
  const format = sources.flatMap((it) => (it.kind === 'value' && it.unwrap) || [])[0];
  if (properties.length === 0 && !format) return undefined;
  const level = levelAt(relations, properties, []);
  return (stored, text) => new DocumentAsRead(stored, JSON.parse(text), level, format);
}
