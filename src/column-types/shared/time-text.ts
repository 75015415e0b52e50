// Times in TypeScript: what validators accept, and what drivers send.

import { JsonAlchemyError } from '../../errors.js';
import type { Codec } from './column-type.js';
import { trim } from './numbers.js';
import type { Kept } from './time-readers.js';

const isoPattern =
  /^(\d{4})(-?)(\d\d)\2(\d\d)(?:[Tt ](\d\d)(:?)([0-5]\d)(?:\6([0-5]\d|60)(?:[.,](\d+))?)?(?:[Zz]|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/;
const [firstMillisecond, endMillisecond] = [-62135596800000, 253402300800000];

/** ISO 8601, or milliseconds. The readers take all of that, and some spellings of a zone besides. */
export function isTime(keep: Kept): (raw: string) => boolean {
  return (raw) => {
    const text = trim(raw);
    if (/^\d{12,13}$/.test(text)) return !isTooSmall(Number(text));
    const parts = text.length > 100 ? null : isoPattern.exec(text);
    if (!parts) return false;
    const at = (group: number): number => Number(parts[group] ?? 0);
    const day = new Date(0);
    day.setUTCFullYear(at(1), at(3) - 1, at(4));
    const micros = Number((parts[9] ?? '').padEnd(6, '0').slice(0, 6));
    const seconds = at(5) * 3600 + at(7) * 60 + at(8);
    const isRealDay = at(1) > 0 && day.getUTCMonth() === at(3) - 1 && day.getUTCDate() === at(4);
    if (!isRealDay || (at(5) > 23 && (seconds !== 86400 || micros > 0))) return false;
    const offset = (parts[10] === '-' ? -60 : 60) * (at(11) * 60 + at(12));
    const shift = { date: 0, clock: seconds, instant: seconds - offset }[keep];
    const time = day.getTime() + shift * 1000 + (keep === 'date' ? 0 : Math.floor(micros / 1000));
    return time >= firstMillisecond && time < endMillisecond;
  };
}

export function isTooSmall(milliseconds: number): boolean {
  return milliseconds > 0 && milliseconds < 1e10;
}

export const isoOrEpoch = 'an ISO 8601 date or time, or milliseconds since 1970';

export function whyNoTime(value: unknown): string | undefined {
  const isNumeric =
    typeof value === 'number' || (typeof value === 'string' && /^\s*\d+(\.\d+)?\s*$/.test(value));
  if (!isNumeric || !isTooSmall(Number(value))) return undefined;
  return "too small for milliseconds since 1970. If it is seconds, give it type: 'epoch-seconds' in `columns`";
}

const sentTime =
  /^([+-]?\d{4,})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(?:Z|([+-])(\d\d)(?::?(\d\d))?(?::?(\d\d))?)?)?( BC)?$/;

/**
 * `new Date(text)` takes the year 0042 for 2042, fails on the offsets of old local times, and reads
 * a time with no offset in the process's zone. Here that is UTC, as it is in a document.
 */
function decodeInstant(value: unknown): Date {
  if (value instanceof Date) return value;
  const parts = sentTime.exec(String(value));
  if (!parts) {
    throw new JsonAlchemyError(
      `Postgres sent the time "${value}". Drivers need its default: SET DateStyle = ISO.`,
      { code: 'unsupported' },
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

export const instantCodec: Codec<Date> = {
  decode: decodeInstant,
  encode: (date) => date.toISOString(),
};

/** Bun's driver parses every time into a `Date`, as if in UTC. This gives back Postgres's text. */
export function wallClockCodec(keep: 'date' | 'clock'): Codec<string> {
  const print = (iso: string): string =>
    keep === 'date' ? iso.slice(0, 10) : iso.replace('T', ' ').replace(/\.?0*Z$/, '');
  return {
    decode: (value) => (value instanceof Date ? print(value.toISOString()) : String(value)),
    encode: String,
  };
}
