import { stringFormats } from '../column-types/index.js';
import { isNotFinite } from '../plan/type-hints.js';
import type { JsonType } from '../schema/node.js';
import { type ExportFormat, exportFormats, type Unwrapped, unwrap } from '../schema/wrappers.js';

export type StringFormat = 'uuid' | 'date' | 'date-time' | 'date-time-no-tz' | 'decimal' | 'plain';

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

/** A duration is spelled so too, and would be a time in the first years after 1970. */
function mayBeDuration(value: unknown): boolean {
  return Math.abs(Number((value as { seconds?: unknown }).seconds)) < 1e8;
}

function unwrapAny(value: unknown, found: Set<ExportFormat>): Unwrapped | undefined {
  for (const format of exportFormats) {
    const wrapped = unwrap(value, format);
    if (!wrapped || mayBeDuration(value)) continue;
    found.add(format);
    return wrapped;
  }
  return undefined;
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
  /** Some string is not a word such as "NaN". */
  hasOtherStrings = false;
  #stringCount = 0;
  #timeCount = 0;
  /** Undefined once there are many, or one is long. */
  #strings: Set<string> | undefined = new Set();
  items?: Observation;
  /** Set once the objects here count as maps. */
  mapValues?: Observation;

  /** With `exports`, an export's wrapper counts as the scalar that it holds, and its format is added there. */
  add(given: unknown, exports?: Set<ExportFormat>, depth = 0): void {
    const wrapped = exports && depth > 0 ? unwrapAny(given, exports) : undefined;
    const value = wrapped ? wrapped.value : given instanceof Date ? given.toJSON() : given;
    this.count++;
    if (depth > deepest) return;
    if (value === null || value === undefined) this.types.add('null');
    else if (typeof value === 'boolean') this.types.add('boolean');
    else if (typeof value === 'string') {
      this.types.add('string');
      this.#addString(value, wrapped?.format === 'decimal' ? 'decimal' : formatOf(value));
    } else if (typeof value === 'number' || typeof value === 'bigint') {
      this.types.add(wrapped?.type === 'number' ? 'number' : typeOfNumber(value));
      if (Number(value) !== 0 && !Number.isNaN(value)) this.#widen(Number(value), Number(value));
      this.hasUnsafeInteger ||= Math.abs(Number(value)) > Number.MAX_SAFE_INTEGER;
    } else if (Array.isArray(value)) {
      this.types.add('array');
      for (const element of value) {
        this.items ??= new Observation();
        this.items.add(element, exports, depth + 1);
      }
    } else {
      this.types.add('object');
      this.objectCount++;
      for (const [key, member] of Object.entries(value as object)) {
        if (member !== undefined) this.#memberAt(key).add(member, exports, depth + 1);
      }
    }
  }

  /** Its strings are short, and each occurs twice or more on average. */
  get hasLabels(): boolean {
    const distinct = this.#strings?.size ?? Infinity;
    return this.#stringCount >= Math.max(shortString.leastCount, 2 * distinct);
  }

  get hasMostlyTimes(): boolean {
    return 2 * this.#timeCount >= this.#stringCount;
  }

  /** What has been seen of the elements, with each value that is no array as one more. */
  withLoneElements(): Observation {
    const all = new Observation();
    all.#absorb(this);
    all.items = undefined;
    all.types.delete('array');
    if (this.items) all.#absorb(this.items);
    return all;
  }

  #addString(text: string, format: StringFormat): void {
    this.#stringCount++;
    if (format.startsWith('date')) this.#timeCount++;
    this.hasOtherStrings ||= !isNotFinite(text);
    this.#remember(text);
    this.formats.add(format);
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
    this.#timeCount += other.#timeCount;
    this.hasOtherStrings ||= other.hasOtherStrings;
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
