// The SQL that the date and time types share.

import { nameOf, type Routine } from '../../postgres/routine.js';
import { parseNumber } from './numbers.js';
import { asText, reader, returning, trimmed } from './reader.js';

/** Which part of a stored time a type keeps. */
export type Kept = 'date' | 'clock' | 'instant';

export const fromMicroseconds = reader(
  'from_microseconds_v1',
  'micros numeric',
  'timestamp',
  returning(`CASE WHEN micros >= -62135596800e6 AND micros < 253402300800e6
    THEN timestamp '1970-01-01' + div(floor(micros), 1000000)::float8 * interval '1 second'
      + mod(floor(micros), 1000000)::float8 * interval '1 microsecond' END`),
);

// It only tests: capturing the parts makes the reader twenty times as slow. The date, the clock and the
// offset each have all of their separators or none. A zone's name in brackets only repeats the offset.
const sixty = '[0-5][0-9]';
const seconds = `(?:${sixty}|60)(?:[.,][0-9]+)?`;
export const isoPattern = `'^[0-9]{4}(?:-[0-9]{2}-|[0-9]{2})[0-9]{2}(?:[Tt ][0-9]{2}'
      '(?::${sixty}(?::${seconds})?|${sixty}(?:${seconds})?)'
      '(?: ?(?:[Uu][Tt][Cc]|[Gg][Mm][Tt]|(?:[Zz]|[+-](?:[01][0-9]|2[0-3])'
      '(?:(?::${sixty}){0,2}|(?:${sixty}){1,2}))(?:[[][A-Za-z][-+/_A-Za-z0-9]*])?))?)?$'`;

const hmsInterval =
  'make_interval(hours => hms / 10000, mins => hms / 100 % 100, secs => hms % 100)';

/** Every form of date and time, by arithmetic. It is several times slower than a cast. */
export const parseTime = reader(
  'parse_time_v2',
  'value jsonb, keep text',
  'timestamp',
  `
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := CASE jsonb_typeof(value)
    WHEN 'string' THEN ${trimmed(asText)} END;
  zone pg_catalog.text COLLATE pg_catalog."C";
  millis numeric;
  ymd integer;
  hms integer;
  result timestamp;
  clock interval;
BEGIN
  IF octet_length(raw) > 100 OR raw !~ '^[0-9]' THEN RETURN NULL; END IF;
  IF jsonb_typeof(value) = 'number' OR raw ~ '^[0-9]{12,13}$' THEN
    millis := coalesce(raw::numeric, value::numeric);
    RETURN CASE WHEN millis BETWEEN -1e15 AND 0 OR millis BETWEEN 1e10 AND 1e15
      THEN ${nameOf(fromMicroseconds)}(millis * 1000) END;
  END IF;
  IF raw IS NULL OR raw !~ ${isoPattern} THEN RETURN NULL; END IF;
  IF raw LIKE '____-%' THEN raw := replace(left(raw, 8), '-', '') || substr(raw, 9); END IF;
  ymd := left(raw, 8)::integer;
  IF ymd < 10000 OR ymd / 100 % 100 NOT BETWEEN 1 AND 12 THEN RETURN NULL; END IF;
  result := make_date(ymd / 10000, ymd / 100 % 100, 1) + (ymd % 100 - 1);
  raw := translate(split_part(substr(raw, 10), '[', 1), ',: ', '.');
  zone := ltrim(raw, '0123456789.');
  raw := left(raw, length(raw) - length(zone));
  hms := rpad(split_part(raw, '.', 1), 6, '0')::integer;
  clock := ${hmsInterval}
    + rpad(split_part(raw, '.', 2), 6, '0')::integer * interval '1 microsecond';
  IF date_part('day', result) <> ymd % 100
    OR (hms >= 240000 AND clock <> interval '24 hours') THEN RETURN NULL; END IF;
  IF keep <> 'date' THEN result := result + clock; END IF;
  IF keep = 'instant' AND left(zone, 1) IN ('+', '-') THEN
    hms := rpad(zone, 7, '0')::integer;
    result := result - ${hmsInterval};
  END IF;
  RETURN CASE WHEN result >= timestamp '0001-01-01' AND result < timestamp '10000-01-01'
    THEN result END;
END`,
  [fromMicroseconds],
);

// The usual spellings go to Postgres's own functions, once they are proved safe for them. Even a
// small regular expression would cost more than a cast, so the proof looks at bytes: in hexadecimal a
// digit is 3_, and below 58 (":") nothing else is. `pg_input_is_valid` would parse a second time, and
// needs Postgres 16.
const bytesAt = (...positions: number[]): string =>
  positions.map((at) => `get_byte(bytes, ${at})`).join(', ');
const hasShape = (hex: string): string => `encode(bytes, 'hex') COLLATE "C" LIKE '${hex}'`;
const dateShape = '3_3_3_3_2d3_3_2d3_3_';
/** The number that two digits spell, plus `added`. Two zeros are 528 in ASCII. */
const pairAt = (at: number, added = 0): string =>
  `${bytesAt(at)} * 10 + ${bytesAt(at + 1)} ${added > 528 ? '+' : '-'} ${Math.abs(added - 528)}`;
// As an oid, a number below 0 is large, so one comparison bounds it on both sides.
const isFromOneTo = (most: number, at: number): string => `(${pairAt(at, -1)})::oid < ${most}`;
const isRealDay = `${isFromOneTo(12, 5)}
    AND (${isFromOneTo(28, 8)}
      OR substr(bytes, 9, 2) IN ('29', '30') AND substr(bytes, 6, 2) <> '02'
      OR substr(bytes, 6, 5) IN ('01-31', '03-31', '05-31', '07-31', '08-31', '10-31', '12-31'))`;

/**
 * How common producers end a UTC time of this century, with # for a digit. Each has a length of its own.
 * Knowing the whole shape spares the search for the zone.
 */
const usualEndings = [
  'T##:##',
  'T##:##:##',
  'T##:##:##Z',
  ' ##:##:##+00',
  'T##:##:##.###Z',
  'T##:##:##.###+0000',
  'T##:##:##.#########Z',
  'T##:##:##.######+00:00',
];

function usualCase(ending: string): string {
  const letters = [...`20##-##-##${ending}`];
  const hex = letters.map((it) => (it === '#' ? '3_' : it.charCodeAt(0).toString(16))).join('');
  const digits = letters.flatMap((it, at) => (it === '#' && at > 17 ? at : []));
  const areSecondsDigits =
    digits.length > 0
      ? `\n        AND greatest(${bytesAt(17)} + 4, ${bytesAt(...digits)}) < 58`
      : '';
  return `WHEN ${letters.length} THEN ${hasShape(hex)}${areSecondsDigits}`;
}

const isUsualTime = `(CASE octet_length(bytes)
      ${usualEndings.map(usualCase).join('\n      ')} ELSE false END)
    AND greatest(${bytesAt(2, 3, 6, 9, 12, 15, 14)} + 4) < 58
    AND (${bytesAt(11)} < 50 OR substr(bytes, 12) < '24')
    AND ${isRealDay}`;

// Adding up the digits is faster than a cast. The length tells how many a second's fraction has.
const usualTimestamp = `make_timestamp(${pairAt(2, 2000)},
    ${pairAt(5)}, ${pairAt(8)},
    ${pairAt(11)}, ${pairAt(14)},
    CASE WHEN octet_length(bytes) >= 30 THEN encode(substr(bytes, 18, 9), 'escape')::float8
      WHEN octet_length(bytes) >= 24 THEN encode(substr(bytes, 18, 6), 'escape')::float8
      WHEN octet_length(bytes) >= 19 THEN ${pairAt(17)} ELSE 0 END)`;

// A year that starts with "1", which is 49 in ASCII, is in the century 49 * 100 - 3000.
const bareDate = `IF ${hasShape(dateShape)}
    AND greatest(${bytesAt(2, 3, 6, 9)}) < 58
    AND substr(bytes, 1, 2) IN ('20', '19') AND ${isRealDay}
  THEN RETURN make_date(${bytesAt(0)} * 100 + ${pairAt(2, -3000)},
    ${pairAt(5)}, ${pairAt(8)}); END IF;
  `;

/** What is cast, where `zone` is the end of `bytes` after the clock. A cast would round a seventh digit. */
const castText: Record<Kept, string> = {
  date: 'substr(bytes, 1, 10)',
  clock: 'substr(bytes, 1, least(octet_length(bytes) - octet_length(zone), 26))',
  instant: `CASE WHEN zone <> '' AND octet_length(bytes) - octet_length(zone) <= 26 THEN bytes
        ELSE substr(bytes, 1, least(octet_length(bytes) - octet_length(zone), 26))
          || coalesce(nullif(zone, ''), '+00') END`,
};

export function timeReader(type: 'date' | 'timestamp' | 'timestamptz', keep: Kept): Routine {
  const ending = { date: '::date', clock: '', instant: " AT TIME ZONE interval '0'" }[keep];
  const usualTime = `IF ${isUsualTime}
  THEN RETURN ${usualTimestamp}${ending}; END IF;
  `;
  return reader(
    `to_${type}_v2`,
    'value jsonb',
    type,
    `
DECLARE
  bytes pg_catalog.bytea := convert_to(${asText}, 'UTF8');
  zone pg_catalog.bytea;
BEGIN
  ${keep === 'date' ? bareDate : usualTime}IF octet_length(bytes) = 16 THEN bytes := bytes || ':00'::bytea; END IF;
  IF octet_length(bytes) < 50 AND ${hasShape(`${dateShape}__3_3_3a3_3_3a3_3_%`)}
    AND greatest(${bytesAt(1, 2, 3, 6)},
      ${bytesAt(9, 12, 15, 18)}) < 58
    AND greatest(${bytesAt(14, 17)}) < 54
    AND ${bytesAt(10)} IN (84, 32) AND substr(bytes, 12) < '24'
    AND ${bytesAt(0)} IN (49, 50) AND ${isRealDay}
  THEN
    zone := CASE WHEN substr(bytes, 20, 2) BETWEEN '.0' AND '.9'
      THEN ltrim(substr(bytes, 21), '0123456789') ELSE substr(bytes, 20) END;
    IF zone IN ('Z', '', '+00:00', '+00', '+0000')
      OR get_byte(zone, 0) IN (43, 45) AND substr(zone, 4) IN (':00', '00', '', ':30', '30')
      AND substr(zone, 2, 2) IN (${Array.from({ length: 15 }, (_, at) => `'${String(at).padStart(2, '0')}'`).join(',')})
    THEN
      RETURN encode(${castText[keep]}, 'escape')::${type};
    END IF;
  END IF;
  RETURN ${nameOf(parseTime)}(value, '${keep}')${ending};
END`,
    [parseTime],
  );
}

/** Reads a count of `unit`s since 1970, and hands any other text to `textReader`. */
export function epochReader(
  stem: string,
  unit: 'second' | 'millisecond',
  textReader: Routine,
): Routine {
  const micros = unit === 'second' ? 1_000_000 : 1000;
  // Up to 9e15 microseconds, a float holds every whole number.
  return reader(
    `to_${stem}_v1`,
    'value jsonb',
    'timestamptz',
    `
DECLARE
  n numeric := CASE jsonb_typeof(value) WHEN 'number' THEN value::numeric END;
BEGIN
  IF scale(n) = 0 AND abs(n) < ${9e15 / micros} THEN
    RETURN (timestamp '1970-01-01' + n::float8 * interval '1 ${unit}') AT TIME ZONE interval '0';
  END IF;
  IF jsonb_typeof(value) = 'string' AND ${asText} NOT LIKE '%:%' THEN
    n := ${nameOf(parseNumber)}(${asText});
  END IF;
  RETURN CASE WHEN n IS NULL THEN ${nameOf(textReader)}(value)
    WHEN abs(n) < 1e15 THEN ${nameOf(fromMicroseconds)}(n * ${micros}) AT TIME ZONE interval '0' END;
END`,
    [parseNumber, fromMicroseconds, textReader],
  );
}

/** Cuts a time, or each in an array, to `digits` of a second. No stored time is before the origin. */
export function cutReader(type: 'timestamp' | 'timestamptz', isList: boolean): Routine {
  const cut = (time: string): string =>
    `date_bin(interval '1 second' / 10 ^ digits, ${time}, ${type} '0001-01-01 00:00+00')`;
  const sqlType = isList ? `${type}[]` : type;
  return reader(
    `cut_${type}${isList ? '_array' : ''}_v1`,
    `value ${sqlType}, digits integer`,
    sqlType,
    returning(isList ? `ARRAY(SELECT ${cut('item')} FROM unnest(value) item)` : cut('value')),
  );
}
