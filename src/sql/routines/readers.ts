// The functions that read a JSON value as a column's type. Indexes hold their results, so a
// released body never changes meaning: a different result needs a new name.
//
// None can raise: each cast stands behind a test that proves it safe, as an exception block would
// be slow and bar parallel scans. They are plpgsql because an inlined SQL function would extract
// its argument once per mention. Patterns say [0-9], since \d follows the locale.
// Variables name their type in full: a session compiles a function once, and live storage then runs
// it with the owner's rights.

import { columnTypes } from '../../plan/column-types.js';
import { ownSchema } from '../quote.js';
import type { Routine } from './routine.js';

export function readerName(name: string): string {
  return `${ownSchema}.${name}_v1`;
}

function reader(name: string, argument: string, returns: string, body: string): Routine {
  const types = argument.split(', ').map((it) => it.split(' ')[1]);
  return {
    signature: `${readerName(name)}(${types.join(', ')})`,
    sql: `CREATE OR REPLACE FUNCTION ${readerName(name)}(${argument}) RETURNS ${returns}
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 AS $body$${body}
$body$`,
  };
}

const asText = "value #>> '{}'";
const trimmed = (text: string): string => String.raw`btrim(${text}, E' \t\n\r')`;

// Four digits of exponent and 2,000 characters keep a number inside what `numeric` takes.
const parseNumber = reader(
  'parse_number',
  'raw text',
  'numeric',
  `
DECLARE
  digits pg_catalog.text COLLATE pg_catalog."C" := ${trimmed('raw')};
BEGIN
  RETURN CASE WHEN octet_length(digits) > 2000 THEN NULL
    WHEN digits ~ '^[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?0*[0-9]{1,4})?$'
    THEN digits::numeric END;
END`,
);

function numberReader(name: string, returns: string, fits: string): Routine {
  return reader(
    `to_${name}`,
    'value jsonb',
    returns,
    `
DECLARE
  n numeric := CASE jsonb_typeof(value) WHEN 'number' THEN value::numeric
    WHEN 'string' THEN ${readerName('parse_number')}(${asText}) END;
BEGIN
  RETURN CASE WHEN ${fits}
    THEN n::${returns} END;
END`,
  );
}

const wholeBetween = (low: string, high: string): string =>
  `n BETWEEN ${low} AND ${high} AND min_scale(n) = 0`;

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

function timeReader(type: string, usual: string, general: string): Routine {
  return reader(
    `to_${type}`,
    'value jsonb',
    type,
    `
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := ${asText};
BEGIN
  RETURN CASE WHEN octet_length(raw) <= 35 AND raw ~ '^${usual}$'
    THEN raw::${type} ELSE ${general} END;
END`,
  );
}

const parsed = (keep: string): string => `${readerName('parse_time')}(value, '${keep}')`;
const expression = (sql: string): string => `\nBEGIN\n  RETURN ${sql};\nEND`;

const scalarReaders = [
  parseNumber,
  numberReader('int32', 'integer', wholeBetween('-2147483648', '2147483647')),
  numberReader('integer', 'bigint', wholeBetween('-9007199254740991', '9007199254740991')),
  numberReader('int64', 'bigint', wholeBetween('-9223372036854775808', '9223372036854775807')),
  numberReader('double', 'float8', 'abs(n) BETWEEN 2.5e-324 AND 1.7976931348623158e308 OR n = 0'),
  numberReader(
    'decimal',
    'numeric',
    `(abs(n) < 1e500 AND scale(n) <= 500)
    OR length(replace(ltrim(abs(n)::text, '0'), '.', '')) <= 1000`,
  ),
  reader(
    'to_boolean',
    'value jsonb',
    'boolean',
    expression(`CASE jsonb_typeof(value) WHEN 'boolean' THEN value::boolean WHEN 'string' THEN
    CASE lower((${asText}) COLLATE "C") WHEN 'true' THEN true WHEN 'false' THEN false END END`),
  ),
  reader(
    'to_short_text',
    'value text',
    'text',
    expression('CASE WHEN octet_length(value) <= 2000 THEN value END'),
  ),
  reader(
    'to_uuid',
    'value jsonb',
    'uuid',
    `
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := ${asText};
BEGIN
  RETURN CASE WHEN raw LIKE '________-____-____-____-____________'
    AND raw ~ '^[0-9a-fA-F]+-[0-9a-fA-F]+-[0-9a-fA-F]+-[0-9a-fA-F]+-[0-9a-fA-F]+$'
    THEN raw::uuid END;
END`,
  ),
  reader(
    'to_ewkt',
    'value jsonb',
    'text',
    `
DECLARE
  raw pg_catalog.text := CASE WHEN jsonb_typeof(value) = 'string' THEN ${asText} END;
  lng numeric := ${readerName('parse_number')}(split_part(raw, ',', 1));
  lat numeric := ${readerName('parse_number')}(substr(raw, strpos(raw, ',') + 1));
BEGIN
  RETURN CASE WHEN strpos(raw, ',') > 0 AND abs(lng) <= 180 AND abs(lat) <= 90
    THEN 'SRID=4326;POINT(' || round(lng, 40)::text || ' ' || round(lat, 40)::text || ')' END;
END`,
  ),
  parseTime,
  timeReader('date', usualDate, `${parsed('date')}::date`),
  timeReader('timestamp', usualDate + usualClock, parsed('clock')),
  timeReader(
    'timestamptz',
    usualDate + usualClock + usualOffset,
    `${parsed('instant')} AT TIME ZONE interval '0'`,
  ),
];

/** Reads `jsonb`, or for text its `text` form, with a scalar type's reader. */
export function readScalar(name: string, jsonb: string, text: string): string {
  if (name === 'text') return text;
  return `${readerName(`to_${name}`)}(${name === 'short_text' ? text : jsonb})`;
}

const arrayReaders = Object.values(columnTypes).map((type) =>
  reader(
    `to_${type.reader}_array`,
    'value jsonb',
    `${type.needsPostgis ? 'text' : type.sqlType}[]`,
    expression(`CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT ${readScalar(type.reader, 'item', "item #>> '{}'")} FROM jsonb_array_elements(value) item) END`),
  ),
);

const arrayOrNull = reader(
  'to_array',
  'value jsonb',
  'jsonb',
  expression("CASE WHEN jsonb_typeof(value) = 'array' THEN value END"),
);

// A `json` column takes what jsonb and every JSON operator refuse: \u0000, half a surrogate pair,
// a number beyond `numeric`, great depth or size. Such a string or number becomes null, and the
// rest of the document stays readable. Once \\ and \" are respelled, quotes only delimit strings.
const jsonToJsonb = reader(
  'to_jsonb',
  'document json',
  'jsonb',
  String.raw`
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := document::text;
  pieces pg_catalog.text[] COLLATE pg_catalog."C";
BEGIN
  IF octet_length(raw) > 32000000 THEN RETURN NULL; END IF;
  IF raw !~ E'\\\\u(0000|[dD][89a-fA-F])|[0-9][eE][+-]?[0-9]{4,}([]}, \t\n\r]|$)'
    AND (octet_length(raw) < 4000 OR (raw !~ '[0-9]{100}'
      AND octet_length(raw) - octet_length(replace(replace(raw, '[', ''), '{', '')) < 2000))
  THEN RETURN raw::jsonb; END IF;

  raw := replace(replace(raw, E'\\\\', E'\\u005c'), E'\\"', E'\\u0022');
  pieces := string_to_array(raw, '"');
  IF 2000 < (
    SELECT max(depth) FROM (
      SELECT sum(CASE WHEN bracket IN ('[', '{') THEN 1 ELSE -1 END) OVER (ORDER BY at) AS depth
      FROM string_to_table((
        SELECT regexp_replace(string_agg(piece, '' ORDER BY at), '[^][{}]+', '', 'g')
        FROM unnest(pieces) WITH ORDINALITY p(piece, at) WHERE at % 2 = 1
      ), NULL) WITH ORDINALITY b(bracket, at)
    ) depths
  ) THEN RETURN NULL; END IF;

  RETURN (
    SELECT string_agg(CASE
      WHEN at % 2 = 1 AND piece !~ '[eE][+-]?[0-9]{4}|[0-9]{100}' THEN piece
      WHEN at % 2 = 1 THEN (
        SELECT string_agg(CASE WHEN token[1] ~ '^-?[0-9]'
          AND (length(token[1]) > 6000 OR token[1] ~ '[eE][+-]?0*[1-9][0-9]{4}')
          THEN 'null' ELSE token[1] END, '' ORDER BY n)
        FROM regexp_matches(piece, '-?[0-9][-+.eE0-9]*|[^-0-9]+', 'g') WITH ORDINALITY t(token, n))
      WHEN strpos(piece, E'\\u') = 0 OR regexp_replace(piece, E'\\\\ud[89ab]..\\\\ud[c-f]..', '', 'gi')
        !~* E'\\\\u(0000|d[89a-f])' THEN '"' || piece || '"'
      WHEN following ~ E'^[ \t\n\r]*:' THEN E'"\\ufffd"'
      ELSE 'null' END, '' ORDER BY at)
    FROM unnest(pieces, pieces[2:]) WITH ORDINALITY p(piece, following, at)
  )::jsonb;
END`,
);

export const readers: readonly Routine[] = [
  ...scalarReaders,
  ...arrayReaders,
  arrayOrNull,
  jsonToJsonb,
];
