// The functions that take a scalar out of the object that an export put around it. Each gives plain JSON
// for the type's own reader, and gives back as it is whatever is not exactly a wrapper.

import { parseNumber } from '../column-types/shared/numbers.js';
import { reader, returning } from '../column-types/shared/reader.js';
import { fromMicroseconds } from '../column-types/shared/time-readers.js';
import { nameOf, type Routine } from '../postgres/routine.js';
import type { ExportFormat } from '../schema/wrappers.js';

/** In ISO 8601, since a small number is not read as a time. */
const timeAt = (microseconds: string): string =>
  `to_jsonb((to_jsonb(${nameOf(fromMicroseconds)}(${microseconds})) #>> '{}') || 'Z')`;

// A `$date` with a bare number is from version 1 of Extended JSON, which many exports still have.
const fromMongodb = reader(
  'from_mongodb_v1',
  'value jsonb',
  'jsonb',
  `
DECLARE
  wrapper pg_catalog.text COLLATE pg_catalog."C";
  held pg_catalog.jsonb;
  raw pg_catalog.text COLLATE pg_catalog."C";
BEGIN
  IF jsonb_typeof(value) <> 'object' THEN RETURN value; END IF;
  wrapper := CASE WHEN value ? '$date' THEN '$date' WHEN value ? '$oid' THEN '$oid'
    WHEN value ? '$numberInt' THEN '$numberInt' WHEN value ? '$numberLong' THEN '$numberLong'
    WHEN value ? '$numberDouble' THEN '$numberDouble' WHEN value ? '$numberDecimal' THEN '$numberDecimal'
    WHEN value ? '$uuid' THEN '$uuid' ELSE '$binary' END;
  IF value - wrapper <> '{}' THEN RETURN value; END IF;
  held := value -> wrapper;
  IF wrapper = '$date' AND jsonb_typeof(held) = 'string' THEN RETURN held; END IF;
  raw := CASE jsonb_typeof(held)
    WHEN 'string' THEN CASE WHEN wrapper <> '$binary' THEN held #>> '{}' END
    WHEN 'number' THEN CASE WHEN wrapper = '$date' THEN held #>> '{}' END
    WHEN 'object' THEN CASE
      WHEN wrapper = '$date' AND held - '$numberLong' = '{}' AND jsonb_typeof(held -> '$numberLong') = 'string'
        THEN held ->> '$numberLong'
      WHEN wrapper = '$binary' AND held - 'base64' IN ('{"subType": "04"}', '{"subType": "4"}')
        THEN held ->> 'base64' END END;
  RETURN coalesce(CASE
    WHEN wrapper = '$date' THEN CASE WHEN octet_length(raw) < 20 AND raw ~ '^-?[0-9]+$'
      THEN ${timeAt('raw::numeric * 1000')} END
    WHEN wrapper = '$oid' THEN CASE WHEN octet_length(raw) = 24 AND raw !~ '[^0-9a-fA-F]' THEN to_jsonb(lower(raw)) END
    WHEN wrapper = '$uuid' THEN CASE WHEN octet_length(raw) = 36 THEN held END
    WHEN wrapper = '$binary' THEN CASE WHEN octet_length(raw) = 24 AND raw ~ '^[A-Za-z0-9+/]+==$'
      THEN to_jsonb(encode(decode(raw, 'base64'), 'hex')::uuid) END
    WHEN wrapper IN ('$numberInt', '$numberLong') THEN CASE WHEN octet_length(raw) <= 20 AND raw ~ '^-?[0-9]+$'
      THEN to_jsonb(raw::numeric) END
    WHEN raw IN ('NaN', 'Infinity', '-Infinity') THEN held
    ELSE to_jsonb(${nameOf(parseNumber)}(raw)) END, value);
END`,
  [fromMicroseconds, parseNumber],
);

const fromFirestore = reader(
  'from_firestore_v1',
  'value jsonb',
  'jsonb',
  `
DECLARE
  prefix pg_catalog.text := CASE WHEN value ? '_seconds' THEN '_' ELSE '' END;
  seconds numeric;
  nanoseconds numeric;
BEGIN
  IF jsonb_typeof(value -> (prefix || 'seconds')) IS DISTINCT FROM 'number'
    OR jsonb_typeof(value -> (prefix || 'nanoseconds')) IS DISTINCT FROM 'number' THEN RETURN value; END IF;
  seconds := value -> (prefix || 'seconds');
  nanoseconds := value -> (prefix || 'nanoseconds');
  RETURN coalesce(CASE WHEN abs(seconds) < 1e12 AND min_scale(seconds) = 0
    AND nanoseconds BETWEEN 0 AND 999999999 AND min_scale(nanoseconds) = 0
    AND value - (prefix || 'seconds') - (prefix || 'nanoseconds') IN ('{}', '{"type": "firestore/timestamp/1.0"}')
    THEN ${timeAt('trunc(seconds) * 1000000 + div(nanoseconds, 1000)')} END, value);
END`,
  [fromMicroseconds],
);

function forElements(name: string, one: Routine): Routine {
  return reader(
    name,
    'value jsonb',
    'jsonb',
    returning(`CASE WHEN jsonb_typeof(value) <> 'array' THEN value ELSE to_jsonb(ARRAY(
    SELECT ${nameOf(one)}(item) FROM jsonb_array_elements(value) item)) END`),
    [one],
  );
}

export const unwrappers = {
  mongodb: [fromMongodb, forElements('from_mongodb_array_v1', fromMongodb)],
  firestore: [fromFirestore, forElements('from_firestore_array_v1', fromFirestore)],
} as const;

export function unwrapperOf(format: ExportFormat, isList = false): Routine {
  return unwrappers[format][isList ? 1 : 0];
}
