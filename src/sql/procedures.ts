// The procedures that create and drop our objects. They run in the database because a migration
// cannot know in advance what is there: whose an object is, what depends on it, who may read it.
//
// An object is ours if its comment starts with our mark. A comment goes when its object goes, and
// survives REINDEX and dump and restore, which neither a record by name nor one by OID would.

import { ownSchema } from './quote.js';
import type { Routine } from './readers.js';

export const markPrefix = 'drizzle-jsonalchemy format=';

/** Fields: format, owner, hash, and state. The name's hash disowns a copy or a renamed object. */
export function markOf(relation: string): string {
  return `regexp_match(obj_description(${relation}.oid, 'pg_class'),
    '^${markPrefix}([0-9]+) name=' || left(md5(${relation}.relname), 8)
    || ' owner=([-a-z0-9]+) hash=([-a-f0-9]+) state=([a-f0-9]+)')`;
}

function routine(head: string, body: string): Routine {
  const [, name, parameters = ''] = /^\w+ (\w+)\((.*?)\)/s.exec(head) ?? [];
  const types = parameters.split(',').map((it) => it.trim().split(' ')[1] ?? '');
  return {
    signature: `${ownSchema}.${name}(${types.join(', ')})`,
    sql: `CREATE OR REPLACE ${head.replace(' ', ` ${ownSchema}.`)} AS $body$${body}\n$body$`,
  };
}

/** Holds what `suspend_column_v1` took away until it is back, even across a failed push. */
export const suspendedTable = `${ownSchema}.suspended_v1`;
export const createSuspendedTable = `CREATE TABLE IF NOT EXISTS ${suspendedTable} (
  schema_name text NOT NULL,
  name text NOT NULL,
  kind text NOT NULL,
  owner text NOT NULL,
  hash text NOT NULL,
  note text,
  definition text NOT NULL,
  access jsonb NOT NULL,
  PRIMARY KEY (schema_name, name)
)`;
const maySuspend = `has_table_privilege('${suspendedTable}', 'DELETE')`;

// A filter's dates must mean the same whoever creates the view.
const fixedSettings =
  "SET TimeZone = 'UTC' SET DateStyle = 'ISO, YMD' SET IntervalStyle = 'postgres'";
const kindOf =
  "CASE relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view' ELSE 'index' END";
const granteeOf =
  "CASE acl.grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(acl.grantee)::text END";
const roleSql = (name: string): string =>
  `CASE ${name} WHEN 'public' THEN 'PUBLIC' ELSE quote_ident(${name}) END`;

const inspection = [
  routine(
    'FUNCTION mark_of_v1(target oid) RETURNS text[] LANGUAGE sql STABLE',
    `\n  SELECT ${markOf('c')}\n  FROM pg_class c WHERE c.oid = target`,
  ),
  // Changes when someone edits a view by hand, or when an index is not valid.
  routine(
    `FUNCTION state_of_v1(target oid) RETURNS text LANGUAGE sql STABLE
SET search_path = pg_catalog ${fixedSettings}`,
    `
  SELECT left(md5(concat(pg_get_viewdef(c.oid), CASE c.relkind WHEN 'v' THEN c.reloptions END,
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
    AND (d.classid <> 'pg_class'::regclass OR ${ownSchema}.mark_of_v1(d.objid) IS NULL)`,
  ),
  routine(
    'FUNCTION access_of_v1(target oid) RETURNS jsonb LANGUAGE sql STABLE',
    `
  SELECT jsonb_build_object('owner', pg_get_userbyid(c.relowner), 'grants', (
    SELECT jsonb_agg(jsonb_build_object('grantee', ${granteeOf},
      'privilege', acl.privilege_type, 'grantable', acl.is_grantable, 'attribute', attname))
    FROM (SELECT NULL::name, c.relacl UNION ALL
      SELECT attname, attacl FROM pg_attribute WHERE attrelid = c.oid) a(attname, entries),
      aclexplode(entries) acl
    WHERE acl.grantee <> c.relowner))
  FROM pg_class c WHERE c.oid = target`,
  ),
];

const grantsIn = (access: string): string =>
  `jsonb_to_recordset(nullif(${access} -> 'grants', 'null'))
      AS g(grantee text, privilege text, grantable boolean, attribute text)`;

const access = [
  routine(
    'PROCEDURE restore_access_v1(target regclass, access jsonb) LANGUAGE plpgsql',
    `
DECLARE
  entry record;
BEGIN
  -- Default privileges must not give back what was revoked.
  FOR entry IN SELECT DISTINCT grantee FROM ${grantsIn(`${ownSchema}.access_of_v1(target)`)} LOOP
    EXECUTE format('REVOKE ALL ON %s FROM %s', target, ${roleSql('entry.grantee')});
  END LOOP;
  IF access ->> 'owner' <> current_user AND pg_has_role(access ->> 'owner', 'MEMBER') THEN
    EXECUTE format('ALTER TABLE %s OWNER TO %I', target, access ->> 'owner');
  END IF;
  FOR entry IN SELECT * FROM ${grantsIn('access')}
    WHERE attribute IS NULL
      OR attribute IN (SELECT attname FROM pg_attribute WHERE attrelid = target)
  LOOP
    EXECUTE format('GRANT %s %s ON %s TO %s %s', entry.privilege,
      '(' || quote_ident(entry.attribute) || ')', target, ${roleSql('entry.grantee')},
      CASE WHEN entry.grantable THEN 'WITH GRANT OPTION' END);
  END LOOP;
END`,
  ),
  // A plain view checks the caller's right to the table on each read. A copy cannot.
  routine(
    'PROCEDURE limit_readers_v1(target regclass, source regclass) LANGUAGE plpgsql',
    `
DECLARE
  reader text;
BEGIN
  FOR reader IN SELECT DISTINCT grantee FROM ${grantsIn(`${ownSchema}.access_of_v1(target)`)}
    WHERE NOT has_table_privilege(grantee, source, 'SELECT')
  LOOP
    EXECUTE format('REVOKE ALL ON %s FROM %s CASCADE', target, ${roleSql('reader')});
    RAISE WARNING 'revoked % from %, which may not read %', target, reader, source;
  END LOOP;
END`,
  ),
  routine(
    'PROCEDURE refuse_row_security_v1(source regclass) LANGUAGE plpgsql',
    `
BEGIN
  IF (SELECT relrowsecurity FROM pg_class WHERE oid = source) THEN
    RAISE 'table % has row-level security, which a copy of its rows would bypass', source
      USING HINT = 'Use storage: ''view'', or accept that with bypassRowSecurity: true.';
  END IF;
END`,
  ),
  routine(
    'PROCEDURE require_postgis_v1() LANGUAGE plpgsql',
    `
BEGIN
  IF to_regtype('geometry') IS NULL THEN
    RAISE 'format "geopoint" needs PostGIS, which this database does not have on its search_path'
      USING HINT = 'Run CREATE EXTENSION postgis, or omit that property.';
  END IF;
END`,
  ),
];

const refuseDependants = `RAISE 'cannot drop or rebuild %, because of what depends on it: %',
      target, ${ownSchema}.dependants_of_v1(target)
      USING ERRCODE = 'dependent_objects_still_exist',
        HINT = 'Drop the dependant, apply this change, then create the dependant again.'`;
const relationNamed = "to_regclass(format('%I.%I', in_schema, named))";

const changes = [
  routine(
    'PROCEDURE mark_v1(target regclass, owner text, hash text, note text) LANGUAGE plpgsql',
    String.raw`
BEGIN
  EXECUTE (SELECT format('COMMENT ON %s %s IS %L', ${kindOf}, target,
    format('${markPrefix}1 name=%s owner=%s hash=%s state=%s', left(md5(relname), 8),
      owner, hash, ${ownSchema}.state_of_v1(target)) || coalesce(E'\n' || note, ''))
    FROM pg_class WHERE oid = target);
END`,
  ),
  routine(
    'PROCEDURE remove_v1(target regclass) LANGUAGE plpgsql',
    `
BEGIN
  IF ${ownSchema}.dependants_of_v1(target) IS NOT NULL THEN
    ${refuseDependants};
  END IF;
  EXECUTE (SELECT format('DROP %s %s', ${kindOf}, target) FROM pg_class WHERE oid = target);
END`,
  ),
  // Postgres lets a view with dependants gain columns only at its end. The new view is made once
  // under the real name to learn its columns, and then replaces the old one in the old order.
  routine(
    'PROCEDURE extend_v1(target regclass, in_schema text, named text, definition text) LANGUAGE plpgsql',
    `
DECLARE
  draft regclass;
  columns text;
  query text;
  options text;
BEGIN
  EXECUTE format('ALTER VIEW %s RENAME TO %I', target, 'jsonalchemy_replacing_' || target::oid);
  EXECUTE definition;
  draft := ${relationNamed};
  SELECT CASE WHEN bool_and(kept.attnum IS NULL
      OR (kept.atttypid, kept.atttypmod) IS NOT DISTINCT FROM (made.atttypid, made.atttypmod))
    THEN string_agg(quote_ident(attname), ', ' ORDER BY kept.attnum, made.attnum) END INTO columns
  FROM (SELECT * FROM pg_attribute WHERE attrelid = draft) made
  FULL JOIN (SELECT * FROM pg_attribute WHERE attrelid = target) kept USING (attname);
  SELECT rtrim(pg_get_viewdef(oid), ';'), 'WITH (' || array_to_string(reloptions, ', ') || ')'
  INTO query, options FROM pg_class WHERE oid = draft;
  EXECUTE format('DROP VIEW %s', draft);
  EXECUTE format('ALTER VIEW %s RENAME TO %I', target, named);
  IF columns IS NULL THEN
    ${refuseDependants};
  END IF;
  EXECUTE format('CREATE OR REPLACE VIEW %s %s AS SELECT %s FROM (%s) reordered',
    target, options, columns, query);
END`,
  ),
  routine(
    `PROCEDURE put_v1(made_kind text, in_schema text, named text, made_by text, made_hash text,
  definition text, made_note text DEFAULT NULL) LANGUAGE plpgsql
${fixedSettings}`,
    `
DECLARE
  target regclass := ${relationNamed};
  mark text[] := ${ownSchema}.mark_of_v1(target);
  kept_access jsonb;
BEGIN
  IF ${maySuspend} THEN
    DELETE FROM ${suspendedTable} WHERE (schema_name, name) = (in_schema, named)
    RETURNING access INTO kept_access;
  END IF;
  IF target IS NOT NULL THEN
    IF mark[2] IS DISTINCT FROM made_by THEN
      RAISE 'the name % is taken by %, which % did not create', quote_ident(named),
        pg_describe_object('pg_class'::regclass, target, 0),
        CASE WHEN mark IS NULL THEN 'drizzle-jsonalchemy' ELSE 'this definition' END
        USING ERRCODE = 'duplicate_table', HINT = 'Rename or drop it, or rename the view.';
    END IF;
    -- After its dash, a hash covers only the note.
    IF split_part(mark[3], '-', 1) = split_part(made_hash, '-', 1)
      AND mark[4] = ${ownSchema}.state_of_v1(target)
    THEN
      CALL ${ownSchema}.mark_v1(target, made_by, made_hash, made_note);
      RETURN;
    END IF;
    IF made_kind = 'view' AND (SELECT relkind = 'v' FROM pg_class WHERE oid = target)
      AND ${ownSchema}.dependants_of_v1(target) IS NOT NULL
    THEN
      CALL ${ownSchema}.extend_v1(target, in_schema, named, definition);
      CALL ${ownSchema}.mark_v1(target, made_by, made_hash, made_note);
      RETURN;
    END IF;
    kept_access := ${ownSchema}.access_of_v1(target);
    CALL ${ownSchema}.remove_v1(target);
  END IF;
  EXECUTE definition;
  target := ${relationNamed};
  CALL ${ownSchema}.mark_v1(target, made_by, made_hash, made_note);
  IF kept_access IS NOT NULL AND made_kind <> 'index' THEN
    CALL ${ownSchema}.restore_access_v1(target, kept_access);
  END IF;
END`,
  ),
  routine(
    'PROCEDURE drop_v1(in_schema text, named text, made_by text) LANGUAGE plpgsql',
    `
DECLARE
  target regclass := ${relationNamed};
BEGIN
  IF ${maySuspend} THEN
    DELETE FROM ${suspendedTable} WHERE (schema_name, name, owner) = (in_schema, named, made_by);
  END IF;
  IF (${ownSchema}.mark_of_v1(target))[2] = made_by THEN
    CALL ${ownSchema}.remove_v1(target);
  END IF;
END`,
  ),
];

// Postgres will not retype or drop a column while a view reads it.
const suspension = [
  routine(
    `PROCEDURE suspend_column_v1(in_schema text, named text, column_name text) LANGUAGE plpgsql
${fixedSettings}`,
    String.raw`
DECLARE
  item record;
BEGIN
  FOR item IN
    WITH readers AS (
      SELECT coalesce(r.ev_class, d.objid) AS oid
      FROM pg_depend d
      JOIN pg_attribute a ON (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid)
      LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
      WHERE d.refclassid = 'pg_class'::regclass AND d.classid IN (d.refclassid, r.tableoid)
        AND a.attrelid = ${relationNamed} AND a.attname = column_name
    )
    SELECT c.oid::regclass AS target, nspname, relname, ${kindOf} AS kind, mark,
      substring(obj_description(c.oid, 'pg_class') FROM E'\n(.*)') AS note,
      'WITH (' || array_to_string(reloptions, ', ') || ')' AS options
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace, ${ownSchema}.mark_of_v1(c.oid) mark
    WHERE mark IS NOT NULL AND c.oid IN (SELECT oid FROM readers UNION
      SELECT indexrelid FROM pg_index WHERE indrelid IN (SELECT oid FROM readers))
    ORDER BY kind
  LOOP
    INSERT INTO ${suspendedTable} VALUES (item.nspname, item.relname, item.kind,
      item.mark[2], item.mark[3], item.note,
      CASE item.kind WHEN 'index' THEN replace(pg_get_indexdef(item.target), ' ON ONLY ', ' ON ')
        ELSE format('CREATE %s %I.%I %s AS %s', item.kind, item.nspname, item.relname,
          item.options, pg_get_viewdef(item.target)) END,
      ${ownSchema}.access_of_v1(item.target));
    CALL ${ownSchema}.remove_v1(item.target);
  END LOOP;
END`,
  ),
  routine(
    'PROCEDURE resume_v1() LANGUAGE plpgsql',
    `
DECLARE
  item record;
BEGIN
  IF NOT ${maySuspend} THEN RETURN; END IF;
  FOR item IN SELECT * FROM ${suspendedTable} ORDER BY kind DESC, name LOOP
    BEGIN
      CALL ${ownSchema}.put_v1(item.kind, item.schema_name, item.name, item.owner, item.hash,
        item.definition, item.note);
    EXCEPTION WHEN OTHERS THEN
      RAISE 'the % % no longer fits its table: %', item.kind, quote_ident(item.name), SQLERRM
        USING HINT = 'Restore the column, or replace or drop the view.';
    END;
  END LOOP;
END`,
  ),
];

export const procedures: readonly Routine[] = [...inspection, ...access, ...changes, ...suspension];
