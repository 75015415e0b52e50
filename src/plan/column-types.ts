import type { Scalar } from '../schema/shape.js';
import type { CodecName, Decoded } from '../values/codecs.js';

export type IndexMethod = 'btree' | 'hash' | 'gist' | 'gin';

/** All that differs between column types. docs/architecture.md says how to add one. */
export interface ColumnType {
  /** Whether a schema asks for this type. The first entry that says yes wins. */
  readonly selects: (scalar: Scalar) => boolean;
  readonly sqlType: string;
  /** Names its functions in sql/routines/readers.ts: `to_<reader>_v1` and `to_<reader>_array_v1`. */
  readonly reader: string;
  /** Completes "reads as NULL: not …" in `check`. */
  readonly reads: string;
  /** The reader returns text, which the view casts. This keeps PostGIS out of our functions. */
  readonly needsPostgis?: boolean;
  readonly index: IndexMethod;
  /** Bytes in a row. Undefined for a type whose values can move out of line. */
  readonly width?: number;
  readonly temporal?: 'instant' | 'wallClock' | 'date';
  /** A column builder of Drizzle's, or of ours where Drizzle's would misread a value. */
  readonly builder: {
    readonly name: string;
    readonly isOurs?: boolean;
    readonly config?: { readonly mode: string };
  };
  /** Its entry in values/codecs.ts, which gives the TypeScript type of an array's elements. */
  readonly codec: CodecName;
}

const format =
  (name: string): ColumnType['selects'] =>
  (scalar) =>
    scalar.format === name;
const typed =
  (type: Scalar['type'], name?: string): ColumnType['selects'] =>
  (scalar) =>
    scalar.type === type && (name === undefined || scalar.format === name);

const isoOrEpoch = 'an ISO 8601 date or time, or milliseconds since 1970';

const types = {
  timestamptz: {
    selects: format('date-time'),
    sqlType: 'timestamp with time zone',
    reader: 'timestamptz',
    reads: isoOrEpoch,
    index: 'btree',
    width: 8,
    temporal: 'instant',
    builder: { name: 'instant', isOurs: true },
    codec: 'instant',
  },
  timestamp: {
    selects: format('date-time-no-tz'),
    sqlType: 'timestamp',
    reader: 'timestamp',
    reads: isoOrEpoch,
    index: 'btree',
    width: 8,
    temporal: 'wallClock',
    builder: { name: 'timestamp', config: { mode: 'string' } },
    codec: 'string',
  },
  date: {
    selects: format('date'),
    sqlType: 'date',
    reader: 'date',
    reads: isoOrEpoch,
    index: 'btree',
    width: 4,
    temporal: 'date',
    builder: { name: 'date' },
    codec: 'string',
  },
  decimal: {
    selects: typed('string', 'decimal'),
    sqlType: 'numeric',
    reader: 'decimal',
    reads: 'a decimal of up to 1,000 digits',
    index: 'btree',
    builder: { name: 'numeric' },
    codec: 'string',
  },
  uuid: {
    selects: typed('string', 'uuid'),
    sqlType: 'uuid',
    reader: 'uuid',
    reads: 'a uuid',
    index: 'btree',
    width: 16,
    builder: { name: 'uuid' },
    codec: 'string',
  },
  geopoint: {
    selects: typed('string', 'geopoint'),
    sqlType: 'geometry(Point, 4326)',
    reader: 'ewkt',
    reads: '"<lng>,<lat>" on the globe',
    needsPostgis: true,
    index: 'gist',
    builder: { name: 'geopoint', isOurs: true },
    codec: 'point',
  },
  int32: {
    selects: typed('integer', 'int32'),
    sqlType: 'integer',
    reader: 'int32',
    reads: 'a 32-bit integer',
    index: 'btree',
    width: 4,
    builder: { name: 'integer' },
    codec: 'number',
  },
  int64: {
    selects: typed('integer', 'int64'),
    sqlType: 'bigint',
    reader: 'int64',
    reads: 'a 64-bit integer',
    index: 'btree',
    width: 8,
    builder: { name: 'bigint', config: { mode: 'bigint' } },
    codec: 'bigint',
  },
  integer: {
    selects: typed('integer'),
    sqlType: 'bigint',
    reader: 'integer',
    reads: 'an integer within ±(2^53−1)',
    index: 'btree',
    width: 8,
    builder: { name: 'bigint', config: { mode: 'number' } },
    codec: 'number',
  },
  number: {
    selects: typed('number'),
    sqlType: 'double precision',
    reader: 'double',
    reads: 'a number that fits double precision',
    index: 'btree',
    width: 8,
    builder: { name: 'doublePrecision' },
    codec: 'number',
  },
  boolean: {
    selects: typed('boolean'),
    sqlType: 'boolean',
    reader: 'boolean',
    reads: 'true or false',
    index: 'btree',
    width: 1,
    builder: { name: 'boolean' },
    codec: 'boolean',
  },
  text: {
    selects: typed('string'),
    sqlType: 'text',
    reader: 'text',
    reads: 'text',
    index: 'hash',
    builder: { name: 'text' },
    codec: 'string',
  },
  /** Text that fits a B-tree. The planner chooses it in place of `text`; see `isBounded`. */
  shortText: {
    selects: () => false,
    sqlType: 'text',
    reader: 'short_text',
    reads: 'text of up to 2,000 bytes',
    index: 'btree',
    builder: { name: 'text' },
    codec: 'string',
  },
} as const satisfies Record<string, ColumnType>;

export type ColumnTypeName = keyof typeof types;
export const columnTypes: Readonly<Record<ColumnTypeName, ColumnType>> = types;

export function typeOfScalar(scalar: Scalar): ColumnTypeName {
  const names = Object.keys(columnTypes) as ColumnTypeName[];
  return names.find((name) => columnTypes[name].selects(scalar)) ?? 'text';
}

const shortFormats =
  /^((idn-)?(email|hostname)|ipv[46]|time|duration|uuid\d|guid|ulid|cuid2?|nanoid|int(32|64))$/;

/** Whether the schema promises a string short enough for a B-tree. */
export function isBounded({ values, maxLength, format }: Scalar): boolean {
  if (values) return values.every((value) => Buffer.byteLength(String(value)) <= 2000);
  return (maxLength ?? Infinity) <= 500 || shortFormats.test(format ?? '');
}

/** The TypeScript type of a value of this column type. */
export type ElementOf<TName extends ColumnTypeName> = Decoded<(typeof types)[TName]['codec']>;
