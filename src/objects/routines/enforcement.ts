// What checks stored rows against a compiled schema, and leads a table's writes to it. Arguments named
// `main` are the name of the schema's first function.
//
// A view has two triggers of its own, whose WHEN conditions do the work. Live views that differ only in
// the values that their filters pin share two. Those find a route by a row's values: a function that
// calls the schemas of the views with those values, and so depends on them in the catalog.

import { hasFixedSnapshot } from '../../live/routines/catalog.js';
import { ownSchema } from '../../postgres/quote.js';
import { fixedPath, fixedSettings, nameOf, routine } from '../../postgres/routine.js';
import { markOf, markSql } from '../../sql/marks.js';
import { damaged } from '../model.js';

export const triggerPrefix = 'jsonalchemy_enforce_';
export const functionPrefix = 'enforce_';
const routePrefix = 'enforcers_';
export const unsafeTriggers = 'citus.enable_unsafe_triggers';

// The arguments of these are SQL.

export const namesBetween = (prefix: string): string =>
  `pronamespace = to_regnamespace('${ownSchema}') AND proname BETWEEN (${prefix})::name AND (${prefix} || '~')::name`;

const triggerNames = (id: string): string =>
  `('${triggerPrefix}' || ${id} || '_insert', '${triggerPrefix}' || ${id} || '_update')`;

const functionNamed = (name: string): string => `to_regproc('${ownSchema}.' || ${name})`;

const routesOf = (main: string): string =>
  `SELECT route.proname FROM pg_depend JOIN pg_proc route ON (classid, objid) = (route.tableoid, route.oid)
    WHERE refclassid = classid AND refobjid = ${functionNamed(main)} AND starts_with(route.proname, '${routePrefix}')`;

/** FROM and WHERE for a schema's triggers. They are named for its route, or else for the hash in its own name. */
export const triggersOf = (main: string): string =>
  `pg_trigger, coalesce(split_part((${routesOf(main)} LIMIT 1), '_', 2), right(${main}, 12)) id
    WHERE tgname IN ${triggerNames('id')}`;

/** An aggregate over triggers. A partition has copies of its table's. */
export const areWorking =
  "count(*) FILTER (WHERE tgparentid = 0) = 2 AND bool_and(tgenabled IN ('O', 'A'))";

/** A condition on pg_trigger. */
export const isEnforcingTrigger = `tgname ~ '^${triggerPrefix}[0-9a-f]{12}_(insert|update)$' AND tgparentid = 0`;

/** Whether any function is left for the trigger of this name to call. */
export const isStillNeeded = (trigger: string): string =>
  `EXISTS (SELECT FROM pg_proc WHERE ${namesBetween("'enforce'")} AND strpos(proname, split_part(${trigger}, '_', 3)) > 0)`;

/** It is strict, so a document with no fault does not get here. */
export const refuseDocument = routine(
  `FUNCTION refuse_document_v1(fault text[]) RETURNS boolean LANGUAGE plpgsql STRICT ${fixedPath}`,
  `
BEGIN
  RAISE check_violation USING CONSTRAINT = fault[4],
    MESSAGE = format('the document breaks the schema of the view "%s": %s %s (%s)',
      fault[4], coalesce(nullif(fault[1], ''), 'it'), fault[3], fault[2]),
    DETAIL = json_build_object('view', fault[4], 'pointer', fault[1], 'keyword', fault[2], 'message', fault[3]);
END`,
);

/** A trigger needs a function. The condition is never true, so no row is queued for it. */
export const doNothing = routine(
  `FUNCTION do_nothing_v1() RETURNS trigger LANGUAGE plpgsql ${fixedPath}`,
  '\nBEGIN\n  RETURN NULL;\nEND',
);

export const requireEnforceable = routine(
  `PROCEDURE require_enforceable_v1(source regclass) LANGUAGE plpgsql ${fixedPath}`,
  `
BEGIN
  IF current_setting('server_encoding') <> 'UTF8' THEN
    RAISE feature_not_supported USING MESSAGE = '"enforce" counts and matches Unicode characters, so it needs a database in UTF8';
  END IF;
  IF EXISTS (SELECT FROM pg_inherits JOIN pg_class heir ON heir.oid = inhrelid WHERE inhparent = source AND NOT relispartition) THEN
    RAISE feature_not_supported USING MESSAGE = format('"enforce" cannot check writes to the tables that inherit from %s', source),
      HINT = 'Use partitions, or give each of those tables a view of its own.';
  END IF;
END`,
);

const mostNamed = 10;

/** `rows` is FROM and WHERE. It keeps the caller's search path, by which the filter was written. */
const refuseRows = routine(
  `PROCEDURE refuse_rows_v1(main text, row_name text, document text, rows text) LANGUAGE plpgsql
SET row_security = off ${fixedSettings}`,
  `
DECLARE
  bad record;
  view_name text;
  lines text[] := '{}';
BEGIN
  FOR bad IN EXECUTE format('SELECT %1$s AS name, ${ownSchema}.%2$I(%3$s) AS fault %4$s AND ${ownSchema}.%2$I(%3$s) IS NOT NULL LIMIT ${mostNamed + 1}',
    row_name, main, document, rows)
  LOOP
    view_name := bad.fault[4];
    lines := lines || CASE cardinality(lines) WHEN ${mostNamed} THEN 'and more'
      ELSE format('%s: %s %s (%s)', bad.name, coalesce(nullif(bad.fault[1], ''), 'it'), bad.fault[3], bad.fault[2]) END;
  END LOOP;
  IF view_name IS NULL THEN RETURN; END IF;
  RAISE check_violation USING
    MESSAGE = format(E'stored rows break the schema of the view "%s":\\n    %s', view_name, array_to_string(lines, E'\\n    ')),
    HINT = 'Correct those rows, or set enforce: ''new''. The command jsonalchemy check, or checkJsonView, lists them all.';
END`,
);

const isFinished = `(SELECT (${markOf('p', 'pg_proc', 'proname')})[3] <> '${damaged}' FROM pg_proc p WHERE oid = ${functionNamed('main')})
    AND (SELECT ${areWorking} FROM ${triggersOf('main')})`;

const parameters = 'main text, row_name text, document text, rows text';

/** Checks every row while writes go on, and notes the oldest transaction whose rows it may not have seen. */
export const scanRows = routine(
  `PROCEDURE scan_rows_v1(owner text, ${parameters}) LANGUAGE plpgsql`,
  `
DECLARE
  since text := pg_snapshot_xmin(pg_current_snapshot())::xid;
BEGIN
  IF ${isFinished} THEN RETURN; END IF;
  BEGIN
    CALL ${nameOf(refuseRows)}(main, row_name, document, rows);
  -- The filter may use a type or a function that this migration is yet to make. The rescan then reads all rows.
  EXCEPTION WHEN undefined_object OR undefined_function OR invalid_text_representation THEN since := NULL;
  END;
  EXECUTE format('COMMENT ON FUNCTION ${ownSchema}.%I IS %L', main, concat(${markSql('main', 'owner', `'${damaged}'`)}, ' since=', since));
END`,
  [refuseRows],
);

/** Once the triggers are there, checks the rows that were written since the scan. */
export const rescanRows = routine(
  `PROCEDURE rescan_rows_v1(source regclass, ${parameters}) LANGUAGE plpgsql`,
  `
DECLARE
  since text := substring(obj_description(${functionNamed('main')}, 'pg_proc') FROM ' since=([0-9]+)');
BEGIN
  IF ${isFinished} THEN RETURN; END IF;
  IF ${hasFixedSnapshot} THEN
    RAISE feature_not_supported USING MESSAGE = 'stored rows can be checked only at READ COMMITTED, since an older snapshot would miss some';
  END IF;
  -- Each node of Citus numbers its transactions by itself.
  IF to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL THEN
    IF source IN (SELECT logicalrelid FROM pg_catalog.pg_dist_partition) THEN since := NULL; END IF;
  END IF;
  IF since IS NOT NULL THEN rows := format('%s AND age(xmin) <= %s', rows, age(since::xid)); END IF;
  CALL ${nameOf(refuseRows)}(main, row_name, document, rows);
END`,
  [refuseRows],
);

const routeName = (id: string, values: string): string =>
  `'${routePrefix}' || ${id} || '_' || md5(${values}::text)`;

const followRoute = routine(
  `FUNCTION follow_route_v1(id text, pinned text[], document anyelement) RETURNS text[] LANGUAGE plpgsql STABLE STRICT ${fixedPath}`,
  `
DECLARE
  route pg_catalog.regproc := ${functionNamed(routeName('id', 'pinned'))};
  fault pg_catalog.text[];
BEGIN
  IF route IS NOT NULL THEN EXECUTE 'SELECT ' || route || '($1)' INTO fault USING document; END IF;
  RETURN fault;
END`,
);

/** Puts a schema on a route, or takes it off. Shared triggers go with their last route. */
const changeRoute = routine(
  `PROCEDURE change_route_v1(route text, main text, is_member boolean) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  id text := split_part(route, '_', 2);
  calls text := (SELECT string_agg(format('%s($1)', oid::regproc), ', ' ORDER BY proname) FROM pg_proc
    WHERE oid = ANY (ARRAY(SELECT refobjid FROM pg_depend WHERE classid = 'pg_proc'::regclass AND refclassid = classid
        AND objid = ${functionNamed('route')}) || ${functionNamed('main')}::oid)
      AND (is_member OR proname <> main));
  command text;
BEGIN
  IF calls IS NOT NULL THEN
    EXECUTE format('CREATE OR REPLACE FUNCTION ${ownSchema}.%I(%s) RETURNS text[] LANGUAGE sql STABLE RETURN coalesce(%s)',
      route, pg_get_function_identity_arguments(${functionNamed('main')}), calls);
    EXECUTE format('GRANT EXECUTE ON FUNCTION ${ownSchema}.%I TO PUBLIC', route);
    RETURN;
  END IF;
  EXECUTE format('DROP FUNCTION ${ownSchema}.%I', route);
  FOR command IN SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_trigger
    WHERE tgname IN ${triggerNames('id')} AND tgparentid = 0 AND NOT ${isStillNeeded('tgname')}
  LOOP
    EXECUTE command;
  END LOOP;
END`,
);

/** Writes no longer reach the schema after this. */
export const detachSchema = routine(
  `PROCEDURE detach_schema_v1(main text) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  route text;
  command text;
BEGIN
  FOR route IN ${routesOf('main')} LOOP
    CALL ${nameOf(changeRoute)}(route, main, false);
  END LOOP;
  FOR command IN SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM ${triggersOf('main')} AND tgparentid = 0 LOOP
    EXECUTE command;
  END LOOP;
END`,
  [changeRoute],
);

export const dropSchema = routine(
  `PROCEDURE drop_schema_v1(main text) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  command text;
BEGIN
  CALL ${nameOf(detachSchema)}(main);
  FOR command IN SELECT format('DROP FUNCTION %s', oid::regprocedure) FROM pg_proc WHERE ${namesBetween('main')} LOOP
    EXECUTE command;
  END LOOP;
END`,
  [detachSchema],
);

/** Drops a view's other schemas. A `prebuild` leaves one that no migration knows of, if the source is then edited again. */
export const dropOtherSchemas = routine(
  `PROCEDURE drop_other_schemas_v1(main text, view_hash text) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  other text;
BEGIN
  FOR other IN SELECT proname FROM pg_proc WHERE ${namesBetween(`'${functionPrefix}'`)} AND proname <> main
    AND strpos(obj_description(oid, 'pg_proc'), ' view=' || view_hash) > 0
  LOOP
    CALL ${nameOf(dropSchema)}(other);
  END LOOP;
END`,
  [dropSchema],
);

/**
 * `pinned` are the view's values, of the table's `columns`. The rest is SQL on NEW and OLD: those values,
 * the document, and when to check an insert and an update.
 */
export const routeSchema = routine(
  `PROCEDURE route_schema_v1(source regclass, main text, columns name[], pinned text[],
  row_values text, document text, on_insert text, on_update text) LANGUAGE plpgsql
${fixedSettings}`,
  `
DECLARE
  id text := concat(pg_identify_object('pg_class'::regclass, source, 0), pg_get_function_identity_arguments(${functionNamed('main')}), on_update);
  is_working boolean;
  route text;
  event record;
BEGIN
  IF EXISTS (SELECT FROM pg_attribute LEFT JOIN pg_collation c ON c.oid = attcollation WHERE attrelid = source AND attname = ANY (columns)
    AND (NOT collisdeterministic OR atttypid <> ALL ('{int2,int4,int8,text,varchar,uuid,json,jsonb}'::regtype[])))
  THEN
    RAISE feature_not_supported USING MESSAGE = format('"enforce" finds a view by the text of %s, but equal values of it may be spelled differently', columns),
      HINT = 'In "where", use inArray(column, [value]) in place of eq.';
  END IF;

  -- Another table may have had this name, and routes may be left whose triggers were dropped or disabled.
  LOOP
    id := left(md5(id), 12);
    is_working := (SELECT ${areWorking} AND bool_or(tgrelid = source) FROM pg_trigger WHERE tgname IN ${triggerNames('id')});
    EXIT WHEN is_working OR NOT EXISTS (SELECT FROM pg_proc WHERE ${namesBetween(`'${routePrefix}' || id`)});
  END LOOP;
  route := ${routeName('id', 'pinned')};
  IF route IN (${routesOf('main')}) THEN RETURN; END IF;
  CALL ${nameOf(detachSchema)}(main);
  CALL ${nameOf(changeRoute)}(route, main, true);

  FOR event IN SELECT * FROM (VALUES ('insert', on_insert), ('update', on_update)) e(name, condition) WHERE NOT is_working LOOP
    EXECUTE format('CREATE OR REPLACE TRIGGER %I AFTER %s ON %s FOR EACH ROW
      WHEN (CASE WHEN %s THEN ${nameOf(refuseDocument)}(${nameOf(followRoute)}(%L, %s, %s)) END)
      EXECUTE FUNCTION ${nameOf(doNothing)}()',
      '${triggerPrefix}' || id || '_' || event.name, event.name, source, event.condition, id, row_values, document);
  END LOOP;
END`,
  [detachSchema, followRoute, refuseDocument, doNothing],
);
