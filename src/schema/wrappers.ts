// The objects that exports from MongoDB and Firestore put around a scalar.

import { isRecord } from './json.js';

export const exportFormats = ['mongodb', 'firestore'] as const;
export type ExportFormat = (typeof exportFormats)[number];

/** What a wrapper holds, in a schema's words. */
export interface Wrapped {
  readonly type: 'string' | 'integer' | 'number';
  readonly format?: string;
}

const time: Wrapped = { type: 'string', format: 'date-time' };
const uuid: Wrapped = { type: 'string', format: 'uuid' };

const mongodbWrappers = new Map<string, Wrapped>([
  ['$oid', { type: 'string' }],
  ['$date', time],
  ['$numberInt', { type: 'integer' }],
  ['$numberLong', { type: 'integer', format: 'int64' }],
  ['$numberDouble', { type: 'number' }],
  ['$numberDecimal', { type: 'string', format: 'decimal' }],
  ['$uuid', uuid],
]);

/** Firestore's web library adds `type`. */
const firestoreKeys = ['_nanoseconds,_seconds', 'nanoseconds,seconds', 'nanoseconds,seconds,type'];

/** What an object with these keys may hold. Undefined if it is no wrapper. */
export function wrappedUnder(keys: readonly string[], format: ExportFormat): Wrapped[] | undefined {
  if (format === 'firestore')
    return firestoreKeys.includes(keys.toSorted().join()) ? [time] : undefined;
  const all = keys.flatMap((key) => mongodbWrappers.get(key) ?? []);
  return all.length > 0 && all.length === keys.length ? all : undefined;
}

export interface Unwrapped extends Wrapped {
  /** A time is cut to milliseconds, and a number is rounded as JSON.parse would. */
  readonly value: unknown;
}

function timeAt(milliseconds: number): string | null {
  return new Date(milliseconds).toJSON();
}

/** The canonical form of a uuid is binary data of the subtype 4. */
function uuidIn(binary: unknown): Unwrapped | undefined {
  if (!isRecord(binary) || !/^0?4$/.test(String(binary.subType))) return undefined;
  const hex = Buffer.from(String(binary.base64), 'base64').toString('hex');
  return { ...uuid, value: hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') };
}

function unwrapMongodb(key: string, inner: unknown): Unwrapped | undefined {
  if (key === '$binary') return uuidIn(inner);
  const wrapped = mongodbWrappers.get(key);
  if (key === '$date' && typeof inner !== 'string')
    return { ...time, value: timeAt(Number(isRecord(inner) ? inner.$numberLong : inner)) };
  if (!wrapped || typeof inner !== 'string') return undefined;
  return { ...wrapped, value: wrapped.type === 'string' ? inner : Number(inner) };
}

/** For inferring and validating. What a view reads is decided by src/sql/wrappers.ts. */
export function unwrap(value: unknown, format: ExportFormat): Unwrapped | undefined {
  if (!isRecord(value)) return undefined;
  const keys = Object.keys(value);
  const [key = ''] = keys;
  if (format === 'mongodb') return keys.length === 1 ? unwrapMongodb(key, value[key]) : undefined;
  if (keys.length > 3 || !wrappedUnder(keys, format)) return undefined;
  const seconds = value._seconds ?? value.seconds;
  const nanoseconds = value._nanoseconds ?? value.nanoseconds;
  if (typeof seconds !== 'number' || typeof nanoseconds !== 'number') return undefined;
  return { ...time, value: timeAt(Math.floor(seconds) * 1000 + nanoseconds / 1e6) };
}
