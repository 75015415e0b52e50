// The functions that read a JSON value as a column's type. Indexes hold their results, so a
// released body never changes meaning: a different result needs a new name.
//
// None can raise: each cast stands behind a test that proves it safe, as an exception block would
// be slow and bar parallel scans. They are plpgsql because an inlined SQL function would extract
// its argument once per mention. Patterns say [0-9], since \d follows the locale.
// Variables name their type in full: a session compiles a function once, and live storage then runs
// it with the owner's rights.

import { ownSchema } from '../../postgres/quote.js';
import type { Routine } from '../../postgres/routine.js';

/** `name` ends in its version. */
export function reader(
  name: string,
  argument: string,
  returns: string,
  body: string,
  needs: readonly Routine[] = [],
): Routine {
  const types = argument.split(', ').map((it) => it.split(' ')[1]);
  return {
    signature: `${ownSchema}.${name}(${types.join(', ')})`,
    sql: `CREATE OR REPLACE FUNCTION ${ownSchema}.${name}(${argument}) RETURNS ${returns}
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 AS $body$${body}
$body$`,
    needs,
  };
}

/** The body of a reader that is one expression. */
export const returning = (sql: string): string => `\nBEGIN\n  RETURN ${sql};\nEND`;

export const asText = "value #>> '{}'";
export const trimmed = (text: string): string => String.raw`btrim(${text}, E' \t\n\r')`;

/** Declares `raw`, the value as text. */
export const declareRaw = `
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := ${asText};`;
