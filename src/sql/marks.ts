// An object is ours if its comment starts with our mark. A comment goes when its object goes, and
// survives REINDEX and dump and restore, which neither a record by name nor one by OID would.

import { createHash } from 'node:crypto';

export const markPrefix = 'drizzle-jsonalchemy format=';
export const currentFormat = 3;

/** Owns the tables, views and indexes that come and go with a main live table. */
export const partOwner = 'part';

/** The first line of a comment. The name's hash disowns a copy or a renamed object. */
export function markText(name: string, owner: string, hash: string): string {
  const nameHash = createHash('md5').update(name).digest('hex').slice(0, 8);
  return `${markPrefix}${currentFormat} name=${nameHash} owner=${owner} hash=${hash}`;
}

/** The same in SQL, from SQL for each part. */
export function markSql(name: string, owner: string, hash: string): string {
  return `format('${markPrefix}${currentFormat} name=%s owner=%s hash=%s', left(md5(${name}), 8), ${owner}, ${hash})`;
}

/** Fields: format, owner and hash. `row` is a row of `catalog`, whose column `name` is the object's name. */
export function markOf(row: string, catalog = 'pg_class', name = 'relname'): string {
  return `regexp_match(obj_description(${row}.oid, '${catalog}'),
    '^${markPrefix}([0-9]+) name=' || left(md5(${row}.${name}), 8) || ' owner=([-a-z0-9]+) hash=([-a-f0-9]+)')`;
}

/** What follows the mark's line: a main view's record, or a live table's recipe. */
export function noteOf(oid: string): string {
  return String.raw`"substring"(obj_description(${oid}, 'pg_class'), E'\n(.*)')`;
}

export function kindOf(relation: string): string {
  return `CASE ${relation}.relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view'
    WHEN 'r' THEN 'table' ELSE 'index' END`;
}

/** A query for what users have built on a relation, as text. Dropping it would take some of that along. */
export function dependantsOf(oid: string): string {
  return `SELECT string_agg(DISTINCT CASE r.rulename WHEN '_RETURN' THEN pg_describe_object(d.refclassid, r.ev_class, 0)
      ELSE pg_describe_object(d.classid, d.objid, 0) END, ', ')
    FROM pg_depend d LEFT JOIN pg_rewrite r ON (d.classid, d.objid) = (r.tableoid, r.oid)
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = ${oid} AND d.deptype IN ('n', 'a')
      AND (r.ev_class = ${oid} AND r.rulename = '_RETURN') IS NOT TRUE
      AND (d.classid = d.refclassid AND obj_description(d.objid, 'pg_class') LIKE '${markPrefix}%') IS NOT TRUE
      AND NOT EXISTS (SELECT FROM pg_constraint k WHERE (d.classid, d.objid) = (k.tableoid, k.oid) AND contype IN ('p', 'n'))`;
}

/** `name` and `dependants` are SQL. */
export function refuseDependants(name: string, dependants: string): string {
  return `RAISE dependent_objects_still_exist USING MESSAGE = format('cannot drop or rebuild %s, because of what depends on it: %s', ${name}, ${dependants}),
      HINT = 'Drop the dependant, apply this change, then create the dependant again.'`;
}
