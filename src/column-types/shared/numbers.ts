import { nameOf, type Routine } from '../../postgres/routine.js';
import { asText, reader, trimmed } from './reader.js';

// Four digits of exponent and 2,000 characters keep a number inside what `numeric` takes.
export const parseNumber = reader(
  'parse_number_v1',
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
export function numberReader(
  name: string,
  returns: string,
  shortcut: string,
  fits: string,
): Routine {
  return reader(
    `to_${name}_v1`,
    'value jsonb',
    returns,
    `
DECLARE
  n numeric;
BEGIN
  ${shortcut};
  n := CASE jsonb_typeof(value) WHEN 'number' THEN value::numeric
    WHEN 'string' THEN ${nameOf(parseNumber)}(${asText}) END;
  RETURN CASE WHEN ${fits}
    THEN n::${returns} END;
END`,
    [parseNumber],
  );
}

export function integerReader(name: string, returns: string, low: string, high: string): Routine {
  const isPlain = `jsonb_typeof(value) = 'number' AND abs(value::numeric) <= ${high} AND scale(value::numeric) = 0`;
  const shortcut = `IF ${isPlain}\n  THEN RETURN value::${returns}; END IF`;
  return numberReader(name, returns, shortcut, `n BETWEEN ${low} AND ${high} AND min_scale(n) = 0`);
}

const blanks = /^[ \t\n\r]+|[ \t\n\r]+$/g;
const numberPattern = /^[+-]?(?:(\d+)\.?(\d*)|\.(\d+))(?:[eE]([+-]?0*\d{1,4}))?$/;

export function trim(text: string): string {
  // The pattern is quadratic in a long run of inner blanks, and no long text is valid anyway.
  return text.length > 10_000 ? text.trim() : text.replace(blanks, '');
}

/** What `parseNumber` takes. Groups: whole digits, their fraction, a bare fraction, the exponent. */
export function matchNumber(raw: string): RegExpExecArray | null {
  const text = trim(raw);
  return text.length > 2000 ? null : numberPattern.exec(text);
}
