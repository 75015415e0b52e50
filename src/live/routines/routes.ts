// A route calls the sync functions of the live views whose filters pin the same values. It is named
// for those values, so a write finds its views by one lookup in the catalog cache, which is current
// even for a writer with an old snapshot. A sync function's comment names its route.

import { ownSchema } from '../../postgres/quote.js';
import { fixedPath, routine } from '../../postgres/routine.js';

const inOwnSchema = `pronamespace = '${ownSchema}'::regnamespace`;
export const startsWith = (prefix: string): string =>
  `${inOwnSchema} AND proname BETWEEN (${prefix})::name AND (${prefix} || 'g')::name`;
export const routeSuffix = (values: string): string =>
  `left(md5(jsonb_build_array(${values})::text), 20)`;

export const routeOf = (liveTable: string): string =>
  `obj_description(to_regproc(${liveTable} || '_sync'), 'pg_proc')`;
export const triggerIdOf = (route: string): string => `split_part(${route}, '_', 2)`;

/** Statement triggers miss a write that names a parent or a partition, and are faster otherwise. */
export const needsRowTriggers = `EXISTS (SELECT FROM pg_class WHERE oid = source AND relkind = 'p')
    OR EXISTS (SELECT FROM pg_inherits WHERE inhrelid = source)`;

export const define = routine(
  `PROCEDURE define_v1(named text, arguments text, rest text, owner regrole) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  grantee text;
BEGIN
  EXECUTE format('CREATE OR REPLACE FUNCTION %s(%s) %s', named, arguments, rest);
  EXECUTE format('ALTER FUNCTION %s OWNER TO %s', named, owner);
  EXECUTE format('REVOKE ALL ON FUNCTION %s FROM PUBLIC', named);
  FOR grantee IN SELECT acl.grantee::regrole FROM pg_proc, aclexplode(proacl) acl
    WHERE oid = to_regproc(named) AND acl.grantee <> proowner
  LOOP
    EXECUTE format('REVOKE ALL ON FUNCTION %s FROM %s', named, grantee);
  END LOOP;
END`,
);

/** The triggers that should call a trigger function, and whether each is there and enabled. */
export const triggers = routine(
  `FUNCTION triggers_of_v1(source regclass, feed text)
RETURNS TABLE (target regclass, name text, definition text, argument text, is_working boolean)
LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT target, name, definition, argument, (
    SELECT coalesce(bool_and(tgenabled IN ('O', 'A')) AND bool_or(tgrelid = target), false)
    FROM pg_trigger WHERE tgname = name::name AND (tgtype & 1 = 1) = (definition LIKE '%ROW')
      AND tgrelid = ANY (ARRAY(SELECT relid::oid FROM pg_partition_tree(target)) || target::oid))
  FROM (
    SELECT source, event, CASE WHEN ${needsRowTriggers} THEN 'FOR EACH ROW'
      ELSE 'REFERENCING ' || transitions END, ''
    FROM (VALUES ('insert', 'NEW TABLE AS new_rows'), ('delete', 'OLD TABLE AS old_rows'),
      ('update', 'OLD TABLE AS old_rows NEW TABLE AS new_rows')) e(event, transitions)
    UNION ALL SELECT source, 'truncate', '', '''TRUNCATE'''
    UNION ALL SELECT relid, 'truncate', '', '''PRUNE''' FROM pg_partition_tree(source) WHERE level > 0
  ) t(target, event, level, argument),
    format('jsonalchemy_%s_%s', feed, event) name,
    format('AFTER %s ON %s %s', event, target, level) definition`,
);

// A trigger function and its triggers go with their last route.
export const reroute = routine(
  `PROCEDURE reroute_v1(route text, sync regproc, is_member boolean) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  feed text := ${triggerIdOf('route')};
  routine record;
  calls text;
  command text;
BEGIN
  SELECT pg_get_function_arguments(oid) AS arguments, proowner,
    (SELECT string_agg('$' || n, ', ') FROM generate_series(1, pronargs) n) AS parameters
  INTO routine FROM pg_proc WHERE oid = sync;
  SELECT string_agg(format('PERFORM %s(%s);', member, routine.parameters), ' ' ORDER BY member)
  INTO calls FROM (
    SELECT sync::text UNION SELECT called[1] FROM pg_proc,
      regexp_matches(prosrc, '${ownSchema}[.][a-z0-9_]+', 'g') called WHERE oid = to_regproc(route)
  ) m(member) WHERE to_regproc(member) IS NOT NULL AND (is_member OR member <> sync::text);
  IF calls IS NOT NULL THEN
    CALL ${ownSchema}.define_v1(route, routine.arguments,
      format('RETURNS void LANGUAGE plpgsql AS %L', 'BEGIN ' || calls || ' END'), routine.proowner);
    RETURN;
  END IF;
  EXECUTE format('DROP FUNCTION IF EXISTS %s', route);
  IF EXISTS (SELECT FROM pg_proc WHERE ${startsWith("'route_' || feed || '_'")}) THEN RETURN; END IF;
  FOR command IN
    SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_trigger
    WHERE tgfoid = to_regproc('${ownSchema}.fire_' || feed) AND tgparentid = 0
    UNION ALL SELECT format('DROP FUNCTION %s', oid::regprocedure) FROM pg_proc
    WHERE ${startsWith("'fire_' || feed")}
  LOOP
    EXECUTE command;
  END LOOP;
END`,
  [define],
);
