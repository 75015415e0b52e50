import { JsonAlchemyError } from '../errors.js';

export interface Point {
  /** Longitude. */
  x: number;
  /** Latitude. */
  y: number;
}

interface Codec<T> {
  /** Drivers differ in what they parse, so this takes Postgres's text or a parsed value. */
  decode(value: unknown): T;
  encode(value: T): string;
}

const timestampText =
  /^(\d{4,})-(\d\d)-(\d\d)[ T](\d\d):(\d\d):(\d\d)(?:\.(\d+))?([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?( BC)?$/;

/** `new Date(text)` takes the year 0042 for 2042, and fails on the offsets of old local times. */
function decodeInstant(value: unknown): Date {
  if (value instanceof Date) return value;
  const parts = timestampText.exec(String(value));
  if (!parts) {
    throw new JsonAlchemyError(
      `Postgres sent the time "${value}". Drivers need its default: SET DateStyle = ISO.`,
    );
  }
  const at = (group: number): number => Number(parts[group] ?? 0);
  const offsetSeconds = (parts[8] === '-' ? -1 : 1) * (at(9) * 3600 + at(10) * 60 + at(11));
  const millis = Number((parts[7] ?? '').padEnd(3, '0').slice(0, 3));
  const date = new Date(0);
  date.setUTCFullYear(parts[12] ? 1 - at(1) : at(1), at(2) - 1, at(3));
  date.setUTCHours(at(4), at(5), at(6) - offsetSeconds, millis);
  return date;
}

/** Extended well-known binary: a byte-order flag, a header, and last the two coordinates. */
function decodePoint(value: unknown): Point {
  const bytes = Buffer.from(String(value), 'hex');
  const read = (at: number): number => (bytes[0] ? bytes.readDoubleLE(at) : bytes.readDoubleBE(at));
  return { x: read(bytes.length - 16), y: read(bytes.length - 8) };
}

const codec = <T>(decode: Codec<T>['decode'], encode: Codec<T>['encode'] = String): Codec<T> => ({
  decode,
  encode,
});

export const codecs = {
  string: codec<string>(String),
  number: codec<number>(Number),
  bigint: codec<bigint>((value) => BigInt(String(value))),
  boolean: codec<boolean>((value) => value === true || value === 't'),
  instant: codec(decodeInstant, (date) => date.toISOString()),
  point: codec(decodePoint, ({ x, y }) => `SRID=4326;POINT(${x} ${y})`),
};

export type CodecName = keyof typeof codecs;
export type Decoded<TName extends CodecName> = ReturnType<(typeof codecs)[TName]['decode']>;
