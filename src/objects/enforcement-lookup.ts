// Finds the enforced schemas in a database. One is damaged unless its triggers work and its functions are as we wrote them.

import { type Database, reading, run } from '../database/session.js';
import { literal, ownSchema } from '../postgres/quote.js';
import { markOf } from '../sql/marks.js';
import { damaged, type Found, type Scope } from './model.js';
import { areWorking, functionPrefix, namesBetween, triggersOf } from './routines/enforcement.js';

/** One that `isUnfinished` has had its scan, in a change that then stopped. */
export async function findEnforcements(
  db: Database,
  { owner, among }: Scope,
): Promise<(Found & { isUnfinished: boolean })[]> {
  const names = among
    ?.filter(({ schema }) => schema === ownSchema)
    .map(({ name }) => literal(name));
  if (names?.length === 0) return [];
  // A checkout on Windows gives a migration, and so a function's body, other line ends.
  const digest = `SELECT md5(string_agg(replace(prosrc, chr(13), ''), '' ORDER BY length(proname), proname))
    FROM pg_proc WHERE ${namesBetween('p.proname')}`;
  const rows = await run<{ found: string }>(
    db,
    `SELECT json_build_object('schema', '${ownSchema}', 'name', proname, 'format', mark[1]::integer, 'owner', mark[2],
      'hash', CASE WHEN (SELECT ${areWorking} FROM ${triggersOf('p.proname')}) AND comment LIKE '% body=' || (${digest})
        THEN mark[3] ELSE '${damaged}' END,
      'isUnfinished', comment LIKE '% since=%',
      'tables', ARRAY(SELECT json_build_object('schema', nspname, 'name', relname)
        FROM pg_class t JOIN pg_namespace n ON n.oid = relnamespace
        WHERE t.oid = ANY (ARRAY(SELECT tgrelid FROM ${triggersOf('p.proname')} AND tgparentid = 0))))::text AS found
    FROM pg_proc p, ${markOf('p', 'pg_proc', 'proname')} mark, obj_description(p.oid, 'pg_proc') comment
    WHERE ${namesBetween(`'${functionPrefix}'`)} ${names ? `AND proname IN (${names.join(', ')})` : ''}
      ${owner === undefined ? '' : `AND strpos(comment, ${literal(` owner=${owner} `)}) > 0`} AND mark IS NOT NULL
    ORDER BY proname`,
    reading,
  );
  return rows.map(({ found }) => JSON.parse(found));
}
