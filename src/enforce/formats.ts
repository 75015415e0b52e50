// A function for each format that the validators test.

import { parseNumber } from '../column-types/shared/numbers.js';
import { reader, returning, trimmed } from '../column-types/shared/reader.js';
import { literal } from '../postgres/quote.js';
import { nameOf, type Routine, routine } from '../postgres/routine.js';
import { blanks, formatPatterns } from './format-patterns.js';
import { asDouble, hasFraction } from './numbers.js';

/** As `trim` in src/column-types, which is wider for a very long text. */
const trim = reader(
  'trim_blanks_v1',
  'raw text',
  'text',
  returning(`CASE WHEN length(raw) <= 10000 THEN ${trimmed('raw')}
    ELSE regexp_replace(raw, ${literal(`^[${blanks}]+|[${blanks}]+$`)}, '', 'g') END`),
);

const isRealDay = reader(
  'is_real_day_v1',
  'year integer, month integer, day integer',
  'boolean',
  // The calendar repeats every 400 years, and Postgres has no year 0.
  returning(`CASE WHEN month BETWEEN 1 AND 12
    THEN extract(month FROM make_date(year + 400, month, 1) + (day - 1)) = month ELSE false END`),
);

const usualDay = '(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)';
const usualClock = 'T(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:[.][0-9]+)?Z';

/** As `isTime` in src/column-types. */
const isTime = reader(
  'is_time_v1',
  'raw text, keep text',
  'boolean',
  `
DECLARE
  part pg_catalog.text[];
  seconds bigint;
BEGIN
  IF length(raw) <= 100 AND raw ~ '^[12][0-9][0-9][0-9]-(?:${usualDay})(?:${usualClock})?$' THEN RETURN true; END IF;
  raw := ${nameOf(trim)}(raw);
  IF length(raw) > 100 THEN RETURN false; END IF;
  IF raw ~ '^[0-9]{12,13}$' THEN RETURN raw::bigint NOT BETWEEN 1 AND 9999999999; END IF;

  -- 1 to 5: year, dash, month, dash, day. 6 to 11: hour, colon, minute, colon, second, fraction. 12 to 14: the offset.
  part := regexp_match(raw, '^([0-9]{4})(-?)([0-9]{2})(-?)([0-9]{2})(?:[Tt ]([0-9]{2})(:?)([0-5][0-9])'
    '(?:(:?)([0-5][0-9]|60)(?:[.,]([0-9]+))?)?(?:[Zz]|([+-])([01][0-9]|2[0-3])(?::?([0-5][0-9]))?)?)?$');
  IF part IS NULL OR part[2] <> part[4] OR part[7] <> part[9] OR part[1] = '0000'
    OR NOT ${nameOf(isRealDay)}(part[1]::integer, part[3]::integer, part[5]::integer) THEN RETURN false; END IF;
  seconds := coalesce(part[6]::integer * 3600 + part[8]::integer * 60, 0) + coalesce(part[10]::integer, 0);
  IF part[6]::integer > 23 AND (seconds <> 86400 OR left(part[11], 6)::integer > 0) THEN RETURN false; END IF;

  IF keep = 'date' THEN RETURN true; END IF;
  IF keep = 'instant' AND part[12] IS NOT NULL THEN
    seconds := seconds - (part[12] || '60')::integer * (part[13]::integer * 60 + coalesce(part[14]::integer, 0));
  END IF;
  seconds := seconds + 86400::bigint * (make_date(part[1]::integer, part[3]::integer, part[5]::integer) - make_date(1, 1, 1));
  RETURN seconds >= 0 AND seconds < 86400::bigint * (make_date(10000, 1, 1) - make_date(1, 1, 1));
END`,
  [trim, isRealDay],
);

/** As ajv-formats tests a time of day, which may be a leap second. */
const isClock = reader(
  'is_clock_v1',
  'raw text, needs_zone boolean',
  'boolean',
  `
DECLARE
  part pg_catalog.text[] := regexp_match(raw,
    '^([0-9]{2}):([0-9]{2}):([0-9]{2}(?:[.][0-9]+)?)([Zz]|([+-])([01][0-9]|2[0-3])(?::?([0-5][0-9]))?)?$');
  seconds pg_catalog.float8 := left(part[3], 300);
  utc_minute integer := part[2]::integer - coalesce((part[5] || part[7])::integer, 0);
  utc_hour integer := part[1]::integer - coalesce((part[5] || part[6])::integer, 0) - (utc_minute < 0)::integer;
BEGIN
  IF part IS NULL OR needs_zone AND part[4] IS NULL THEN RETURN false; END IF;
  RETURN part[1]::integer <= 23 AND part[2]::integer <= 59 AND seconds < 60
    OR utc_hour IN (23, -1) AND utc_minute IN (59, -1) AND seconds < 61;
END`,
);

const isDayAndClock = reader(
  'is_day_and_clock_v1',
  'raw text',
  'boolean',
  returning(`CASE WHEN raw ~ ${literal(`^[0-9]{4}-[0-9]{2}-[0-9]{2}[Tt${blanks}]`)}
    THEN ${nameOf(isRealDay)}(left(raw, 4)::integer, substr(raw, 6, 2)::integer, substr(raw, 9, 2)::integer)
      AND ${nameOf(isClock)}(substr(raw, 12), false)
    ELSE false END`),
  [isRealDay, isClock],
);

const numberIn = (text: string): string => `${nameOf(parseNumber)}(${nameOf(trim)}(${text}))`;

const isDecimal = reader(
  'is_decimal_v1',
  'raw text',
  'boolean',
  `
DECLARE
  n numeric := ${numberIn('raw')};
BEGIN
  RETURN (length(ltrim(trunc(abs(n))::text, '0')) + scale(n) <= 1000) IS TRUE;
END`,
  [parseNumber, trim],
);

const degrees = (at: number): string =>
  `abs(${nameOf(asDouble)}(to_jsonb(${numberIn(`split_part(raw, ',', ${at})`)})))`;

const isGeopoint = reader(
  'is_geopoint_v1',
  'raw text',
  'boolean',
  returning(`(raw NOT LIKE '%,%,%' AND ${degrees(1)} <= 180\n    AND ${degrees(2)} <= 90) IS TRUE`),
  [parseNumber, trim, asDouble],
);

const isIntegerWithin = reader(
  'is_integer_within_v1',
  'value jsonb, low float8, high float8',
  'boolean',
  returning(
    `${nameOf(asDouble)}(value) BETWEEN low AND high AND NOT ${nameOf(hasFraction)}(value)`,
  ),
  [hasFraction],
);

export interface FormatTest {
  /** Values of any other type pass. A string is given as text, and a number as jsonb. */
  readonly type: 'string' | 'number';
  readonly routine: Routine;
  /** SQL for the further arguments. */
  readonly more?: readonly string[];
}

/** In SQL, so that the planner puts the pattern in the place of the call. */
function matcher(format: string, pattern: string): FormatTest {
  const head = `FUNCTION is_${format.replaceAll('-', '_')}_v1(raw text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE`;
  return { type: 'string', routine: routine(head, `\n  SELECT raw ~ ${literal(pattern)}`) };
}

const largest = String(Number.MAX_VALUE);

/** By format. The validators pass over any other, but for `regex`. */
export const formatTests: Readonly<Record<string, FormatTest>> = {
  ...Object.fromEntries(
    Object.entries(formatPatterns).map(([format, pattern]) => [format, matcher(format, pattern)]),
  ),
  date: { type: 'string', routine: isTime, more: ["'date'"] },
  'date-time': { type: 'string', routine: isTime, more: ["'instant'"] },
  'date-time-no-tz': { type: 'string', routine: isTime, more: ["'clock'"] },
  time: { type: 'string', routine: isClock, more: ['true'] },
  'iso-time': { type: 'string', routine: isClock, more: ['false'] },
  'iso-date-time': { type: 'string', routine: isDayAndClock },
  decimal: { type: 'string', routine: isDecimal },
  geopoint: { type: 'string', routine: isGeopoint },
  int32: { type: 'number', routine: isIntegerWithin, more: ['-2147483648', '2147483647'] },
  int64: { type: 'number', routine: isIntegerWithin, more: [`-${largest}`, largest] },
};
