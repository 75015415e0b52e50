// The column that `valueAt`, `matches` and `patch` are given, and how Postgres's built-ins read it.

import { Column, is, isSQLWrapper, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import { constant } from './parameters.js';
import { rootOf } from './places.js';
import { refusal } from './values.js';

export interface Document {
  readonly value: SQLWrapper;
  readonly type: 'json' | 'jsonb';
}

export function isColumn(value: unknown): value is PgColumn {
  return isSQLWrapper(value) && is(value, Column);
}

/** `value` is a column, or one of our expressions, which know their type too. */
export function documentOf(value: unknown, caller: string): Document {
  if (!isSQLWrapper(value) || !('getSQLType' in value))
    throw refusal(rootOf(caller), 'a json or jsonb column, such as forms.data', value);
  const type = sqlTypeOf(value as PgColumn).toLowerCase();
  if (type === 'json' || type === 'jsonb') return { value, type };
  const given = isColumn(value) ? `the column "${value.name}"` : 'the field';
  throw new JsonAlchemyError(
    /^jsonb?\[/.test(type)
      ? `${caller}: ${given} is an array of documents. Use Drizzle's array operators, or set it whole.`
      : `${caller}: ${given} is of type ${type}. Pass a json or jsonb column.`,
  );
}

/**
 * Computes `value` once, for `body` to use under `name`. OFFSET keeps the planner from computing it
 * again at each mention. Our names begin with `ja_`, so that they hide none in the caller's SQL.
 */
export function named(name: SQL, value: SQL, body: SQL): SQL {
  return sql`(SELECT ${body} FROM (SELECT ${value} OFFSET 0) ${name}(${name}))`;
}

/** `->` with a text key, since `#>` would also take "0" for the first element of an array. */
export function descend(value: SQLWrapper, keys: readonly string[]): SQL {
  if (keys.length === 0) return sql`${value}`;
  return sql`(${sql.join([value, ...keys.map(constant)], sql` -> `)})`;
}

// A `json` column takes what jsonb and every JSON operator refuse. What follows reads it as a view's
// `to_jsonb_v1` does: such a string or number is null, and a document too deep or too large is NULL.

const text = sql.raw('ja_text');
const quoted = String.raw`"(?:[^"\\]|\\.)*"`;
const mayBeRefused = String.raw`\\u(0000|[dD][89a-fA-F])|[0-9][eE][+-]?[0-9]{4,}([]}, \t\n\r]|$)`;
const token = String.raw`${quoted}(?:\s*:)?|-?[0-9][-+.eE0-9]*|[^-"0-9]+`;
const harmlessEscape = String.raw`\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]`;

const isTooDeep = (): SQL => {
  const most = sql.raw(String(limits.documentDepth));
  const brackets = sql`regexp_replace(${text}, ${constant(`(?:${quoted}|[^][{}"])+`)}, '', 'g')`;
  const depths = sql`SELECT sum(CASE WHEN bracket IN ('[', '{') THEN 1 ELSE -1 END) OVER (ORDER BY at)
    FROM unnest(string_to_array(${brackets}, NULL)) WITH ORDINALITY b(bracket, at)`;
  return sql`octet_length(${text}) - octet_length(replace(replace(${text}, '[', ''), '{', '')) > ${most}
    AND ${most} < ANY (${depths})`;
};

const repaired = (): SQL => sql`(SELECT string_agg(CASE
    WHEN token[1] ~ '^-?[0-9]' AND (length(token[1]) > 6000 OR token[1] ~ '[eE][+-]?0*[1-9][0-9]{4}') THEN 'null'
    WHEN regexp_replace(token[1], ${constant(harmlessEscape)}, '-', 'g') !~ ${constant(String.raw`\\u(0000|[dD][89a-fA-F])`)} THEN token[1]
    WHEN token[1] LIKE '%:' THEN ${constant(String.raw`"\ufffd":`)} ELSE 'null' END, '' ORDER BY at)
  FROM regexp_matches(${text}, ${constant(token)}, 'g') WITH ORDINALITY t(token, at))`;

/** The document as jsonb. It never raises. */
export function readable({ value, type }: Document): SQL {
  if (type === 'jsonb') return sql`${value}`;
  const read = sql`CASE WHEN octet_length(${text}) > 32000000 OR ${isTooDeep()} THEN NULL
    WHEN ${text} ~ ${constant(mayBeRefused)} OR octet_length(${text}) > 6000 AND ${text} ~ '[0-9]{100}'
    THEN ${repaired()}::jsonb ELSE ${text}::jsonb END`;
  return named(text, sql`${value}::text COLLATE "C"`, read);
}
