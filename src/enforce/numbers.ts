// jsonb keeps every digit of a number, and a validator sees the nearest double. The two agree up to 15
// digits. A precheck compares exactly first, and asks these functions only where that may not settle it.

import { reader, returning } from '../column-types/shared/reader.js';
import { nameOf } from '../postgres/routine.js';

/** NULL for any other type. A plain cast would raise where JavaScript gives 0 or Infinity. */
export const asDouble = reader(
  'as_double_v1',
  'value jsonb',
  'float8',
  `
DECLARE
  n numeric := CASE WHEN jsonb_typeof(value) = 'number' THEN value::numeric END;
BEGIN
  RETURN CASE WHEN abs(n) BETWEEN 1e-300 AND 1e300 THEN n::float8
    WHEN abs(n) >= 2::numeric ^ 1024 - 2::numeric ^ 970 THEN sign(n)::float8 * 'Infinity'
    WHEN abs(n) < 1 AND abs(n) * 2::numeric ^ 1075 <= 1 THEN 0
    ELSE n::float8 END;
END`,
);

const double = `${nameOf(asDouble)}(value)`;

export const hasFraction = reader(
  'has_fraction_v1',
  'value jsonb',
  'boolean',
  returning(`${double} <> floor(${double})`),
  [asDouble],
);

/** The fewest digits that give this double back, as JavaScript prints it. Infinity is 1e999. */
const shortestDecimal = reader(
  'shortest_decimal_v1',
  'n float8',
  'numeric',
  `
DECLARE
  digits numeric;
BEGIN
  IF abs(n) = 'Infinity' THEN RETURN sign(n)::numeric * 1e999; END IF;
  -- Fewer than 15 digits come out of 15 with zeros after them, except in the very smallest doubles.
  FOR places IN (CASE WHEN abs(n) < 1e-300 THEN 0 ELSE 14 END) .. 16 LOOP
    digits := to_char(n, '9.' || repeat('9', places) || 'EEEE')::numeric;
    EXIT WHEN ${nameOf(asDouble)}(to_jsonb(digits)) = n;
  END LOOP;
  RETURN digits;
END`,
  [asDouble],
);

/** The value, with each number in it as JavaScript would read it. */
export const roundNumbers = reader(
  'round_numbers_v1',
  'value jsonb',
  'jsonb',
  String.raw`
BEGIN
  IF value::text !~ '[0-9.]{16}' THEN RETURN value; END IF;
  RETURN (
    SELECT string_agg(CASE WHEN token[1] ~ '^[0-9][0-9.]{15}'
      THEN ${nameOf(shortestDecimal)}(${nameOf(asDouble)}(token[1]::jsonb))::text ELSE token[1] END, '' ORDER BY n)
    FROM regexp_matches(replace(replace(value::text, E'\\\\', E'\\u005c'), E'\\"', E'\\u0022'),
      '"[^"]*"|[0-9][0-9.]*|[^"0-9]+', 'g') WITH ORDINALITY t(token, n)
  )::jsonb;
END`,
  [shortestDecimal],
);

/** Every digit of a double that is 1 or more, worked out from its bits. */
const exactDecimal = reader(
  'exact_decimal_v1',
  'n float8',
  'numeric',
  `
DECLARE
  bits bigint := ('x' || encode(float8send(abs(n)), 'hex'))::bit(64)::bigint;
  mantissa bigint := (bits & 4503599627370495) + 4503599627370496;
  exponent integer := (bits >> 52) - 1075;
BEGIN
  RETURN CASE WHEN exponent < 0 THEN mantissa * 5::numeric ^ -exponent * ('1e' || exponent)::numeric
    ELSE mantissa * 2::numeric ^ exponent END;
END`,
);

/** As `isMultiple` in src/validation, for a step that is not 0. */
export const isMultiple = reader(
  'is_multiple_v1',
  'value jsonb, step numeric',
  'boolean',
  `
DECLARE
  n pg_catalog.float8;
BEGIN
  IF abs(value::numeric) < 1e9 AND scale(value::numeric) <= 6 THEN RETURN value::numeric % step = 0; END IF;
  n := ${double};
  IF abs(n) = 'Infinity' THEN RETURN false; END IF;
  RETURN ${nameOf(shortestDecimal)}(n) % step = 0
    OR step % 1 = 0 AND abs(n) >= 1 AND ${nameOf(exactDecimal)}(n) % ${nameOf(exactDecimal)}(step::float8) = 0;
END`,
  [shortestDecimal, exactDecimal],
);
