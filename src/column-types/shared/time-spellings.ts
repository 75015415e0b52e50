// Spells a time for a schema that refuses the usual ISO 8601, such as one that allows no milliseconds.

import { literal } from '../../postgres/quote.js';
import { compilePattern } from '../../schema/patterns.js';

export interface TimeSpelling {
  /** As Postgres's `to_char` takes it. Undefined if the schema accepts none that we know. */
  readonly format?: string;
  /** What the schema has every string match. */
  readonly patterns?: readonly string[];
}

const dates = ['YYYY-MM-DD', 'YYYYMMDD'];
const fractions = ['.FF3', '.FF6', '.FF6"0"', '.FF6"000"', '.FF2', '.FF1', ''];
const clocks = [...fractions.map((it) => `HH24:MI:SS${it}`), 'HH24MISS', 'HH24:MI'];
const zones = ['"Z"', '"+00:00"', '"+0000"', '"+00"'];

/** The formats that a column can read, the usual and exact ones first. */
export function timeFormats(temporal: 'instant' | 'wallClock' | 'date'): string[] {
  const endings = temporal === 'instant' ? [...zones, ''] : ['', ...zones];
  const rests = endings.flatMap((ending) => clocks.map((clock) => clock + ending));
  const times = dates.flatMap((date) =>
    rests.flatMap((it) => [`${date}"T"${it}`, `${date} ${it}`]),
  );
  return temporal === 'date' ? [...dates, ...times] : [...times, ...dates];
}

const inUtc = /^(\d{4})-(\d\d)-(\d\d)(?:T(\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,6}))?)?Z?)?$/;

/** Undefined where that would lose a part that the column reads. `iso` is in UTC, or a wall clock. */
export function formatTime(iso: string, format: string, precision = 6): string | undefined {
  const [, YYYY, MM, DD, HH24 = '00', MI = '00', SS = '00', digits = ''] = inUtc.exec(iso) ?? [];
  const fraction = digits.slice(0, precision).padEnd(6, '0');
  const fields: Record<string, string | undefined> = { YYYY, MM, DD, HH24, MI, SS };
  const dropped = [
    ...Object.entries(fields).flatMap(([name, it]) => (format.includes(name) ? [] : it)),
    fraction.slice(Number(/FF(\d)/.exec(format)?.[1] ?? 0)),
  ];
  if (!YYYY || /[1-9]/.test(dropped.join())) return undefined;
  return format.replace(
    /"([^"]*)"|FF(\d)|YYYY|MM|DD|HH24|MI|SS/g,
    (name, text, count) => text ?? fields[name] ?? fraction.slice(0, count),
  );
}

/** A string for the same time that the schema accepts, if there is one. */
export function respellTime(
  iso: string,
  { format, patterns = [] }: TimeSpelling,
  precision?: number,
): string | undefined {
  const candidates = [format && formatTime(iso, format, precision), patterns.length > 0 && iso];
  return candidates
    .filter((it) => typeof it === 'string')
    .find((text) => patterns.every((it) => compilePattern(it).test(text)));
}

/** `value` is SQL for a time of the column's type. What the format has no room for is cut. */
export function formatTimeSql(value: string, isInstant: boolean, format: string): string {
  return `to_char(${isInstant ? `${value} AT TIME ZONE 'UTC'` : `${value}::timestamp`}, ${literal(format)})`;
}
