// How a patch looks at what is stored, and fails the statement where that is of the wrong kind.

import { type SQL, sql } from 'drizzle-orm';
import { named } from '../documents.js';
import { constant } from '../parameters.js';
import { type Place, pathText } from '../places.js';

export const nearestName = 'ja_stored';

/** The nearest stored value that has a name: the document, or an object, array or element in it. */
export const nearest = sql.raw(nearestName);

/** `body` sees `value` as `nearest`. */
export function within(value: SQL, body: SQL): SQL {
  return named(nearest, value, body);
}

export function cannotPatch({ path }: Place, problem: string): string {
  return `Cannot patch ${path.length > 0 ? pathText(path) : 'the document'}: ${problem}`;
}

/**
 * Fails the statement. Plain SQL has no RAISE, but a failed cast shows its text. `detail` is text that
 * depends on the row, so that Postgres cannot compute the cast ahead.
 */
export function failure(place: Place, problem: string, detail: SQL, rest = ''): SQL {
  return sql`(${constant(cannotPatch(place, problem))} || ${detail} || ${constant(rest)})::integer`;
}

export function wrongKind(place: Place, problem: string, value: SQL, rest: string): SQL {
  return failure(place, `${problem} a JSON `, sql`jsonb_typeof(${value})`, rest);
}

/** JSON null is missing too, as it is in a view. */
export function isMissing(stored: SQL): SQL {
  return sql`coalesce(${stored}, 'null') = 'null'`;
}

/** The object or array, or an empty one where it is missing. */
export function container(
  kind: 'object' | 'array',
  stored: SQL,
  place: Place,
  problem = 'it holds',
): SQL {
  const [name, empty] = [sql.raw(`'${kind}'`), sql.raw(kind === 'object' ? "'{}'" : "'[]'")];
  const wrong = wrongKind(place, problem, stored, `, not an ${kind}`);
  // Not `CASE x WHEN`, which Citus garbles in an UPDATE.
  return sql`CASE WHEN jsonb_typeof(${stored}) = ${name} THEN ${stored} WHEN ${isMissing(stored)} THEN ${empty} ELSE to_jsonb(${wrong}) END`;
}
