import { stringFormats } from '../column-types/index.js';
import type { JsonType } from '../schema/node.js';

export type StringFormat = 'uuid' | 'date' | 'date-time' | 'date-time-no-tz' | 'plain';

/** More keys than this in one place are data, not property names. */
const mostProperties = 1000;
/** Below this depth nothing is described. */
const deepest = 48;

const shortString = { length: 100, mostDistinct: 1000, leastCount: 10 };

function formatOf(text: string): StringFormat {
  if (text.length > 40) return 'plain';
  if (stringFormats.uuid?.(text)) return 'uuid';
  // Stricter than the readers, for which "20240101" and any 13 digits are dates.
  const [date, clock, offset] =
    /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d[:.\d]*(Z|[+-][\d:]+)?)?$/i.exec(text) ?? [];
  const format = offset ? 'date-time' : clock ? 'date-time-no-tz' : 'date';
  return date && stringFormats[format]?.(text) ? format : 'plain';
}

function typeOfNumber(value: number | bigint): JsonType {
  const isWhole = typeof value === 'bigint' || Number.isInteger(value);
  return isWhole && Math.abs(Number(value)) < 2 ** 63 ? 'integer' : 'number';
}

/** What has been seen at one place in the documents. Its size does not grow with their number. */
export class Observation {
  count = 0;
  objectCount = 0;
  hasUnsafeInteger = false;
  /** Of the numbers but 0, which often stands for "never". */
  least = Infinity;
  greatest = -Infinity;
  readonly types = new Set<JsonType>();
  readonly formats = new Set<StringFormat>();
  readonly properties = new Map<string, Observation>();
  #stringCount = 0;
  /** Undefined once there are many, or one is long. */
  #strings: Set<string> | undefined = new Set();
  items?: Observation;
  /** Set once the objects here count as maps. */
  mapValues?: Observation;

  add(given: unknown, depth = 0): void {
    const value = given instanceof Date ? given.toJSON() : given;
    this.count++;
    if (depth > deepest) return;
    if (value === null || value === undefined) this.types.add('null');
    else if (typeof value === 'boolean') this.types.add('boolean');
    else if (typeof value === 'string') {
      this.types.add('string');
      this.#stringCount++;
      this.#remember(value);
      if (!this.formats.has('plain')) this.formats.add(formatOf(value));
    } else if (typeof value === 'number' || typeof value === 'bigint') {
      this.types.add(typeOfNumber(value));
      if (Number(value) !== 0) this.#widen(Number(value), Number(value));
      this.hasUnsafeInteger ||= Math.abs(Number(value)) > Number.MAX_SAFE_INTEGER;
    } else if (Array.isArray(value)) {
      this.types.add('array');
      for (const element of value) {
        this.items ??= new Observation();
        this.items.add(element, depth + 1);
      }
    } else {
      this.types.add('object');
      this.objectCount++;
      for (const [key, member] of Object.entries(value as object)) {
        if (member !== undefined) this.#memberAt(key).add(member, depth + 1);
      }
    }
  }

  /** Its strings are short, and each occurs twice or more on average. */
  get hasLabels(): boolean {
    const distinct = this.#strings?.size ?? Infinity;
    return this.#stringCount >= Math.max(shortString.leastCount, 2 * distinct);
  }

  #remember(text: string): void {
    const isShort = text.length <= shortString.length;
    if (!isShort || Number(this.#strings?.add(text).size) > shortString.mostDistinct)
      this.#strings = undefined;
  }

  /** Forgets the keys, and keeps what was seen of their values. */
  becomeMap(): Observation {
    this.mapValues ??= new Observation();
    for (const member of this.properties.values()) this.mapValues.#absorb(member);
    this.properties.clear();
    return this.mapValues;
  }

  #widen(least: number, greatest: number): void {
    this.least = Math.min(this.least, least);
    this.greatest = Math.max(this.greatest, greatest);
  }

  #memberAt(key: string): Observation {
    const known = this.mapValues ?? this.properties.get(key);
    if (known) return known;
    if (this.properties.size === mostProperties) return this.becomeMap();
    const member = new Observation();
    this.properties.set(key, member);
    return member;
  }

  #absorb(other: Observation): void {
    this.count += other.count;
    this.#widen(other.least, other.greatest);
    this.objectCount += other.objectCount;
    this.#stringCount += other.#stringCount;
    if (!other.#strings) this.#strings = undefined;
    for (const text of other.#strings ?? []) this.#remember(text);
    this.hasUnsafeInteger ||= other.hasUnsafeInteger;
    for (const type of other.types) this.types.add(type);
    for (const format of other.formats) this.formats.add(format);
    for (const [key, member] of other.properties) this.#memberAt(key).#absorb(member);
    if (other.mapValues) this.becomeMap().#absorb(other.mapValues);
    if (!other.items) return;
    this.items ??= new Observation();
    this.items.#absorb(other.items);
  }
}
