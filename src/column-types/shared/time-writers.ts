import type { Kept } from './time-readers.js';
import { isTime, isTooSmall } from './time-text.js';
import { type JsonForm, type Writer, writeDigits } from './writer.js';

const takesDate = 'a valid Date in the years 1 to 9999';
const limitAsNumber = 'not January to April 1970';

function isInRange(value: unknown): value is Date {
  return value instanceof Date && value.getUTCFullYear() >= 1 && value.getUTCFullYear() <= 9999;
}

/** A time with no stated unit is its text, or where the schema allows no string, milliseconds. */
function writeTime(text: string, milliseconds: number, form: JsonForm): string | undefined {
  if (form === 'string') return JSON.stringify(text);
  return Number.isNaN(milliseconds) || isTooSmall(milliseconds) ? undefined : String(milliseconds);
}

function isStoredTime(keep: Kept): Writer['isStored'] {
  return (value, form) =>
    form === 'string'
      ? typeof value === 'string' && isTime(keep)(value)
      : Number.isSafeInteger(value) && !isTooSmall(value as number);
}

/** `to_jsonb` alone would give the session's offset. */
const isoSql = (instant: string): string =>
  `(to_jsonb(${instant} AT TIME ZONE 'UTC') #>> '{}') || 'Z'`;
const millisecondsSql = (time: string): string => `floor(extract(epoch FROM ${time}) * 1000)`;

export const instantWriter: Writer = {
  kinds: ['string', 'integer'],
  takes: takesDate,
  limitAsNumber,
  write: (value, form) =>
    isInRange(value) ? writeTime(value.toISOString(), value.getTime(), form) : undefined,
  isStored: isStoredTime('instant'),
  writeSql: (value, form) => (form === 'string' ? isoSql(value) : millisecondsSql(value)),
};

export function wallClockWriter(keep: 'date' | 'clock', example: string): Writer {
  const pattern =
    keep === 'date' ? /^\d{4}-\d\d-\d\d$/ : /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?$/;
  return {
    kinds: ['string', 'integer'],
    takes: `a string such as "${example}"`,
    limitAsNumber,
    write: (value, form) => {
      if (typeof value !== 'string' || !pattern.test(value) || !isTime(keep)(value))
        return undefined;
      const iso = value.replace(' ', 'T');
      return writeTime(iso, Date.parse(iso.includes('T') ? `${iso}Z` : iso), form);
    },
    isStored: isStoredTime(keep),
    writeSql: (value, form) => (form === 'string' ? value : millisecondsSql(value)),
  };
}

/** `unit` is in milliseconds. An integer has no room for less than one, which is cut. */
export function epochWriter(unit: 1 | 1000): Writer {
  return {
    kinds: unit === 1 ? ['integer', 'time', 'string'] : ['number', 'integer', 'time', 'string'],
    takes: takesDate,
    write: (value, form) => {
      if (!isInRange(value)) return undefined;
      if (form === 'time') return JSON.stringify(value.toISOString());
      const count = value.getTime() / unit;
      return writeDigits(String(form === 'integer' ? Math.floor(count) : count), form);
    },
    isStored: (value, form) => {
      if (form === 'time') return typeof value === 'string' && isTime('instant')(value);
      const isSpelled = writeDigits(String(Number(value)), form) === JSON.stringify(value);
      return isSpelled && isInRange(new Date(Number(value) * unit));
    },
    writeSql: (value, form) => {
      if (form === 'time') return isoSql(value);
      const count = `extract(epoch FROM ${value}) * ${1000 / unit}`;
      if (form === 'integer') return `floor(${count})`;
      return `trim_scale(${count})${form === 'string' ? '::text' : ''}`;
    },
  };
}
