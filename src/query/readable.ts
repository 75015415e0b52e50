// A `json` column takes what jsonb and every JSON operator refuse. This reads it as a view's
// `to_jsonb_v1` does: such a string or number is null, and a document too deep or too large is NULL.

import { type SQL, sql } from 'drizzle-orm';
import { limits } from '../limits.js';
import { type Document, named } from './documents.js';
import { constant } from './parameters.js';

const text = sql.raw('ja_text');
const quoted = String.raw`"(?:[^"\\]|\\.)*"`;
const mayBeRefused = String.raw`\\u(0000|[dD][89a-fA-F])|[0-9][eE][+-]?[0-9]{4,}([]}, \t\n\r]|$)`;
const token = String.raw`${quoted}(?:\s*:)?|-?[0-9][-+.eE0-9]*|[^-"0-9]+`;
const harmlessEscape = String.raw`\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]`;

function isTooDeep(): SQL {
  const most = sql.raw(String(limits.documentDepth));
  const brackets = sql`regexp_replace(${text}, ${constant(`(?:${quoted}|[^][{}"])+`)}, '', 'g')`;
  const depths = sql`SELECT sum(CASE WHEN bracket IN ('[', '{') THEN 1 ELSE -1 END) OVER (ORDER BY at)
    FROM unnest(string_to_array(${brackets}, NULL)) WITH ORDINALITY b(bracket, at)`;
  return sql`octet_length(${text}) - octet_length(replace(replace(${text}, '[', ''), '{', '')) > ${most}
    AND ${most} < ANY (${depths})`;
}

function repaired(): SQL {
  return sql`(SELECT string_agg(CASE
    WHEN token[1] ~ '^-?[0-9]' AND (length(token[1]) > 6000 OR token[1] ~ '[eE][+-]?0*[1-9][0-9]{4}') THEN 'null'
    WHEN regexp_replace(token[1], ${constant(harmlessEscape)}, '-', 'g') !~ ${constant(String.raw`\\u(0000|[dD][89a-fA-F])`)} THEN token[1]
    WHEN token[1] LIKE '%:' THEN ${constant(String.raw`"\ufffd":`)} ELSE 'null' END, '' ORDER BY at)
  FROM regexp_matches(${text}, ${constant(token)}, 'g') WITH ORDINALITY t(token, at))`;
}

/** The document as jsonb. It never raises. */
export function readable({ value, type }: Document): SQL {
  if (type === 'jsonb') return sql`${value}`;
  const read = sql`CASE WHEN octet_length(${text}) > 32000000 OR ${isTooDeep()} THEN NULL
    WHEN ${text} ~ ${constant(mayBeRefused)} OR octet_length(${text}) > 6000 AND ${text} ~ '[0-9]{100}'
    THEN ${repaired()}::jsonb ELSE ${text}::jsonb END`;
  return named(text, sql`${value}::text COLLATE "C"`, read);
}
