import { asText, declareRaw, reader, readerName, trimmed } from './reader.js';
import type { Routine } from './routine.js';

const isoPattern =
  '^([0-9]{4})(-?)([0-9]{2})(-?)([0-9]{2})' +
  '(?:[Tt ]([0-9]{2})(:?)([0-5][0-9])(?:(:?)([0-5][0-9]|60)(?:[.,]([0-9]+))?)?' +
  '(?:[Zz]|([+-])([01][0-9]|2[0-3])(?::?([0-5][0-9]))?)?)?$';

// Every form of date and time, by arithmetic. `keep` is 'date', 'clock' or 'instant'.
const parseTime = reader(
  'parse_time',
  'value jsonb, keep text',
  'timestamp',
  `
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C";
  part pg_catalog.text[];
  micros numeric;
  result timestamp;
  clock interval;
BEGIN
  IF jsonb_typeof(value) = 'string' THEN
    raw := ${trimmed(asText)};
    IF octet_length(raw) > 100 THEN RETURN NULL; END IF;
  END IF;
  IF jsonb_typeof(value) = 'number' OR raw ~ '^[0-9]{12,13}$' THEN
    micros := coalesce(raw::numeric, value::numeric);
    IF micros < -62135596800000 OR micros >= 253402300800000 THEN RETURN NULL; END IF;
    micros := round(micros * 1000);
    result := timestamp '1970-01-01' + div(micros, 1000000)::float8 * interval '1 second'
      + mod(micros, 1000000)::float8 * interval '1 microsecond';
  ELSE
    IF raw IS NULL OR raw !~ '^[0-9]{4}' THEN RETURN NULL; END IF;
    part := regexp_match(raw, '${isoPattern}');
    IF part IS NULL OR part[2] <> part[4] OR part[7] <> part[9]
      OR part[1] = '0000' OR part[3]::integer NOT BETWEEN 1 AND 12 THEN RETURN NULL; END IF;
    result := make_date(part[1]::integer, part[3]::integer, 1) + (part[5]::integer - 1);
    clock := make_interval(hours => coalesce(part[6]::integer, 0),
      mins => coalesce(part[8]::integer, 0), secs => coalesce(part[10]::integer, 0))
      + round(('0.' || coalesce(part[11], '0'))::float8 * 1000000) * interval '1 microsecond';
    IF date_part('day', result) <> part[5]::integer
      OR (part[6] > '23' AND clock <> interval '24 hours') THEN RETURN NULL; END IF;
    IF keep <> 'date' THEN result := result + clock; END IF;
    IF keep = 'instant' AND part[12] IS NOT NULL THEN
      result := result - (part[12] || '1')::integer
        * make_interval(hours => part[13]::integer, mins => coalesce(part[14]::integer, 0));
    END IF;
  END IF;
  RETURN CASE WHEN result >= timestamp '0001-01-01' AND result < timestamp '10000-01-01'
    THEN result END;
END`,
);

// The usual spellings, which Postgres's own casts read the same way in every session.
const usualDate =
  '[12][0-9][0-9][0-9]-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)';
const usualClock = '[T ]([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?';
const usualOffset = '(Z|[+-](0[0-9]|1[0-4]):[0-5][0-9])';

// 528 is what two '0' characters add up to.
const twoDigitsAt = (at: number): string =>
  `get_byte(bytes, ${at}) * 10 + get_byte(bytes, ${at + 1}) - 528`;
const isRealDate = `${twoDigitsAt(5)} BETWEEN 1 AND 12 AND (${twoDigitsAt(8)} BETWEEN 1 AND 28
      OR ${twoDigitsAt(8)} IN (29, 30) AND ${twoDigitsAt(5)} <> 2)`;
const isRealClock = `${twoDigitsAt(11)} < 24 AND get_byte(bytes, 14) < 54 AND get_byte(bytes, 17) < 54`;

/**
 * First comes what JavaScript writes, as `shapes`. A regex costs by the states that it passes, so a
 * small one only proves that LIKE's blanks are digits: with runs of two or more, no separator fits
 * in them. Then come the `usual` spellings, and last the `general` parser.
 */
function timeReader(
  type: string,
  shapes: readonly string[],
  usual: string,
  general: string,
): Routine {
  const ending = type === 'timestamptz' ? 'Z' : '';
  return reader(
    `to_${type}`,
    'value jsonb',
    type,
    `${declareRaw}
  bytes pg_catalog.bytea;
BEGIN
  IF (${shapes.map((shape) => `raw LIKE '${shape}${ending}'`).join(' OR ')})
    AND raw ~ '^([0-9][0-9]+[-T:.])+[0-9]+${ending}$' AND raw >= '1'
  THEN
    bytes := decode(raw, 'escape');
    IF ${isRealDate}${type === 'date' ? '' : `\n      AND ${isRealClock}`}
    THEN RETURN raw::${type}; END IF;
  END IF;
  RETURN CASE WHEN octet_length(raw) BETWEEN 10 AND 35 AND raw ~ '^${usual}$'
    THEN raw::${type} ELSE ${general} END;
END`,
  );
}

const parsed = (keep: string): string => `${readerName('parse_time')}(value, '${keep}')`;
const clockShapes = ['____-__-__T__:__:__.___', '____-__-__T__:__:__'];

export const timeReaders = [
  parseTime,
  timeReader('date', ['____-__-__'], usualDate, `${parsed('date')}::date`),
  timeReader('timestamp', clockShapes, usualDate + usualClock, parsed('clock')),
  timeReader(
    'timestamptz',
    clockShapes,
    usualDate + usualClock + usualOffset,
    `${parsed('instant')} AT TIME ZONE interval '0'`,
  ),
];
