// Reads the values of a request, and of a cursor, as text that Postgres is sure to accept for a column.

import type { ValueKind, ValueType } from '../columns/operators.js';
import { limits } from '../limits.js';
import { countOf, isStorable } from '../text.js';

export interface Operand extends ValueType {
  /** Its values are numbers in TypeScript, so a request gives numbers too. */
  readonly isNumber: boolean;
  /** Of an enum type. */
  readonly choices?: readonly string[];
}

interface Reader {
  /** Completes "must be …". */
  expected(type: Operand): string;
  read(value: unknown, type: Operand): string | undefined;
  /** Tests for what only a stored value can be, and so only a cursor. */
  readonly stored?: { test(text: string): boolean };
}

const bitsOf: Readonly<Record<string, number>> = { smallint: 16, integer: 32, bigint: 64 };

function readInteger(value: unknown, { name, isNumber }: Operand): string | undefined {
  const isDigits = !isNumber && typeof value === 'string' && /^-?\d{1,19}$/.test(value);
  if (!isDigits && !Number.isSafeInteger(value)) return undefined;
  const integer = BigInt(value as string | number);
  return BigInt.asIntN(bitsOf[name] as number, integer) === integer ? String(integer) : undefined;
}

function readFloat(value: unknown, { name }: Operand): string | undefined {
  if (typeof value !== 'number') return undefined;
  const stored = name === 'real' ? Math.fround(value) : value;
  return Number.isFinite(stored) && (stored === 0) === (value === 0) ? String(value) : undefined;
}

const isoTime =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ]((?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?)(Z|[+-](?:0\d|1[0-5])(?::?[0-5]\d)?)?)?$/;

function isRealDay(year: number, month: number, day: number): boolean {
  // The calendar repeats every 400 years, and a Date does not reach as far as Postgres.
  return new Date(Date.UTC(2000 + (year % 400), month - 1, day)).getUTCMonth() === month - 1;
}

/** An infinite time, or one before the year 1 or after 9999, as Postgres prints it in JSON. */
function isFarTime(text: string, lastYear: number): boolean {
  const [, digits, month, day, clock = '', era] =
    /^(\d{4,7})-(\d\d)-(\d\d)(T\S+)?( BC)?$/.exec(text) ?? [];
  const year = era ? 1 - Number(digits) : Number(digits);
  const isFar = era ? year > -4713 && year < 1 : year > 9999 && year <= lastYear;
  const hasClock = isoTime.exec(`2000-01-01${clock}`);
  return (
    /^-?infinity$/.test(text) ||
    (isFar && !!hasClock && !hasClock[5] && isRealDay(year, Number(month), Number(day)))
  );
}

/** A time with no zone is in UTC, as it is in a document. */
function timeReader(kind: ValueKind, expected: string): Reader {
  return {
    expected: () => expected,
    read(value) {
      const [, year, month, day, clock, zone] =
        (typeof value === 'string' && isoTime.exec(value)) || [];
      const isReal = Number(year) > 0 && isRealDay(Number(year), Number(month), Number(day));
      if (!isReal || (clock && kind === 'date') || (zone && kind !== 'instant')) return undefined;
      if (kind !== 'instant') return String(value);
      return `${year}-${month}-${day}T${clock ?? '00:00'}${zone ?? 'Z'}`;
    },
    stored: { test: (text) => isFarTime(text, kind === 'date' ? 5_874_897 : 294_276) },
  };
}

const matching = (pattern: RegExp, value: unknown): string | undefined =>
  typeof value === 'string' && pattern.test(value) ? value : undefined;

const readers: Readonly<Record<ValueKind, Reader>> = {
  integer: {
    expected: ({ isNumber, name }) =>
      isNumber
        ? `a whole number within ±${name === 'bigint' ? '(2^53−1)' : `2^${(bitsOf[name] as number) - 1}`}`
        : 'a 64-bit whole number, or a string of its digits',
    read: readInteger,
  },
  decimal: {
    expected: () => 'a number, or a string such as "19.99"',
    read: (value) =>
      Number.isFinite(value) ? String(value) : matching(/^-?\d{1,1000}(\.\d{1,1000})?$/, value),
    stored: /^(NaN|-?Infinity|-?\d{1,131072}(\.\d{1,16383})?)$/,
  },
  float: {
    expected: () => 'a number that the column can hold',
    read: readFloat,
    stored: /^(NaN|-?Infinity)$/,
  },
  boolean: {
    expected: () => 'true or false',
    read: (value) => (typeof value === 'boolean' ? String(value) : undefined),
    stored: /^(true|false)$/,
  },
  text: {
    expected: () =>
      `a string of at most ${countOf(limits.requestText, 'character')}, with no NUL or lone surrogate`,
    read: (value) =>
      typeof value === 'string' && value.length <= limits.requestText && isStorable(value)
        ? value
        : undefined,
  },
  enum: {
    expected: ({ choices = [] }) => `one of ${choices.map((it) => JSON.stringify(it)).join(', ')}`,
    read: (value, { choices }) => choices?.find((it) => it === value),
  },
  uuid: {
    expected: () => 'a uuid',
    read: (value) => matching(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, value),
  },
  date: timeReader('date', 'a date such as "2031-01-31"'),
  clock: timeReader('clock', 'a time with no zone, such as "2031-01-31T09:30:00"'),
  instant: timeReader('instant', 'an ISO 8601 time such as "2031-01-31T09:30:00Z"'),
};

export function readOperand(value: unknown, type: Operand): string | undefined {
  return type.kind && readers[type.kind].read(value, type);
}

export function describeOperand(type: Operand): string {
  return readers[type.kind as ValueKind].expected(type);
}

/** A cursor has the text that Postgres gave. A row key may be of a type that no request can name. */
export function readStored(text: string, type: Operand): string | undefined {
  const { kind } = type;
  // The database may know a value of an enum that this process does not yet.
  if (kind === undefined || kind === 'text' || kind === 'enum')
    return isStorable(text) ? text : undefined;
  const { read, stored } = readers[kind];
  // The zone stands before the era.
  if (stored?.test(text)) return kind === 'instant' ? text.replace(/(?<=\d)( BC)?$/, 'Z$1') : text;
  return read(kind === 'float' ? Number(text) : text, { ...type, isNumber: false });
}
