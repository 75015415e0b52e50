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

export const instantWriter: Writer = {
  kinds: ['string', 'integer'],
  takes: takesDate,
  limitAsNumber,
  write: (value, form) =>
    isInRange(value) ? writeTime(value.toISOString(), value.getTime(), form) : undefined,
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
  };
}
