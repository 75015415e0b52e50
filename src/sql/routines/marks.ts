// An object is ours if its comment starts with our mark. A comment goes when its object goes, and
// survives REINDEX and dump and restore, which neither a record by name nor one by OID would.

import { ownSchema } from '../quote.js';
import { fixedSettings, routine } from './routine.js';

export const markPrefix = 'drizzle-jsonalchemy format=';

/** Fields: format, owner, hash, and state. The name's hash disowns a copy or a renamed object. */
export function markOf(relation: string): string {
  return `regexp_match(obj_description(${relation}.oid, 'pg_class'),
    '^${markPrefix}([0-9]+) name=' || left(md5(${relation}.relname), 8)
    || ' owner=([-a-z0-9]+) hash=([-a-f0-9]+) state=([a-f0-9]+)')`;
}

/** What follows the mark's line: a main view's record, or a live table's recipe. */
export function noteOf(oid: string): string {
  return String.raw`"substring"(obj_description(${oid}, 'pg_class'), E'\n(.*)')`;
}

/** Owns the tables, views and indexes that come and go with a main live table. */
export const partOwner = 'part';

export function kindOf(relation: string): string {
  return `CASE ${relation}.relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view'
    WHEN 'r' THEN 'table' ELSE 'index' END`;
}

export const markRoutines = [
  routine(
    'FUNCTION mark_of_v1(target oid) RETURNS text[] LANGUAGE sql STABLE',
    `\n  SELECT ${markOf('c')}\n  FROM pg_class c WHERE c.oid = target`,
  ),
  // Changes when someone edits a view by hand, or an index or a live table is not in order.
  routine(
    `FUNCTION state_of_v1(target oid) RETURNS text LANGUAGE sql STABLE
SET search_path = pg_catalog ${fixedSettings}`,
    `
  SELECT left(md5(concat(pg_get_viewdef(c.oid), CASE c.relkind WHEN 'v' THEN c.reloptions END,
    CASE c.relkind WHEN 'r' THEN ${ownSchema}.live_fault_v1(c.oid) END,
    c.relispopulated, (SELECT indisvalid FROM pg_index WHERE indexrelid = c.oid))), 8)
  FROM pg_class c WHERE c.oid = target`,
  ),
  routine(
    'FUNCTION dependants_of_v1(target oid) RETURNS text LANGUAGE sql STABLE',
    `
  SELECT string_agg(DISTINCT CASE r.rulename
    WHEN '_RETURN' THEN pg_describe_object('pg_class'::regclass, r.ev_class, 0)
    ELSE pg_describe_object(d.classid, d.objid, 0) END, ', ')
  FROM pg_depend d LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
  WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = target AND d.deptype IN ('n', 'a')
    AND (r.oid IS NULL OR r.ev_class <> target OR r.rulename <> '_RETURN')
    AND (d.classid <> 'pg_class'::regclass OR ${ownSchema}.mark_of_v1(d.objid) IS NULL)
    AND NOT EXISTS (SELECT FROM pg_constraint
      WHERE d.classid = tableoid AND oid = d.objid AND contype IN ('p', 'n'))`,
  ),
  routine(
    'PROCEDURE mark_v1(target regclass, owner text, hash text, note text) LANGUAGE plpgsql',
    String.raw`
BEGIN
  EXECUTE (SELECT format('COMMENT ON %s %s IS %L', ${kindOf('pg_class')}, target,
    format('${markPrefix}1 name=%s owner=%s hash=%s state=%s', left(md5(relname), 8),
      owner, hash, ${ownSchema}.state_of_v1(target)) || coalesce(E'\n' || note, ''))
    FROM pg_class WHERE oid = target);
  CALL ${ownSchema}.add_statistics_v1(target);
END`,
  ),
];
