import { columnTypes } from '../../plan/column-types.js';
import { jsonToJsonb } from './json-reader.js';
import { asText, declareRaw, reader, readerName, trimmed } from './reader.js';
import type { Routine } from './routine.js';
import { timeReaders } from './time-readers.js';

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

/** `shortcut` is a statement that returns early for the usual values. */
function numberReader(name: string, returns: string, shortcut: string, fits: string): Routine {
  return reader(
    `to_${name}`,
    'value jsonb',
    returns,
    `
DECLARE
  n numeric;
BEGIN
  ${shortcut};
  n := CASE jsonb_typeof(value) WHEN 'number' THEN value::numeric
    WHEN 'string' THEN ${readerName('parse_number')}(${asText}) END;
  RETURN CASE WHEN ${fits}
    THEN n::${returns} END;
END`,
  );
}

function integerReader(name: string, returns: string, low: string, high: string): Routine {
  const isPlain = `jsonb_typeof(value) = 'number' AND abs(value::numeric) <= ${high} AND scale(value::numeric) = 0`;
  const shortcut = `IF ${isPlain}\n  THEN RETURN value::${returns}; END IF`;
  return numberReader(name, returns, shortcut, `n BETWEEN ${low} AND ${high} AND min_scale(n) = 0`);
}

const doubleReader = numberReader(
  'double',
  'float8',
  `IF jsonb_typeof(value) = 'number' AND abs(value::numeric) BETWEEN 1e-300 AND 1e300
  THEN RETURN value::float8; END IF`,
  'abs(n) BETWEEN 2.5e-324 AND 1.7976931348623158e308 OR n = 0',
);

const decimalReader = numberReader(
  'decimal',
  'numeric',
  `${declareRaw.trim().replace('\n', '')} BEGIN
    IF octet_length(raw) < 500 AND raw ~ '^-?[0-9]+[.]?[0-9]*$' THEN RETURN raw::numeric; END IF;
  END`,
  `(abs(n) < 1e500 AND scale(n) <= 500)
    OR length(replace(ltrim(abs(n)::text, '0'), '.', '')) <= 1000`,
);

const expression = (sql: string): string => `\nBEGIN\n  RETURN ${sql};\nEND`;

const scalarReaders = [
  parseNumber,
  integerReader('int32', 'integer', '-2147483648', '2147483647'),
  integerReader('integer', 'bigint', '-9007199254740991', '9007199254740991'),
  integerReader('int64', 'bigint', '-9223372036854775808', '9223372036854775807'),
  doubleReader,
  decimalReader,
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
    `${declareRaw}
BEGIN
  RETURN CASE WHEN raw LIKE '________-____-____-____-____________'
    AND raw !~ '[^-0-9a-fA-F]' AND octet_length(replace(raw, '-', '')) = 32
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
  ...timeReaders,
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

export const readers: readonly Routine[] = [
  ...scalarReaders,
  ...arrayReaders,
  arrayOrNull,
  jsonToJsonb,
];
