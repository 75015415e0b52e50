// A route is a function that lists the live views whose filters pin the same values. It is named for
// those values, so a write finds its views by one lookup in the catalog cache, which is current even
// for a writer with an old snapshot. The comment on a view's `_commands` function names its route.

import { detachLegacyTriggers } from '../../legacy/live.js';
import { ownSchema } from '../../postgres/quote.js';
import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { partOf } from './catalog.js';
import { define } from './ownership.js';
import { writeFunctions } from './write-function.js';

// The arguments of these are SQL.

/** A condition on pg_proc: the prefix, and then a hash or nothing. */
export const startsWith = (prefix: string): string =>
  `pronamespace = '${ownSchema}'::regnamespace AND proname BETWEEN (${prefix})::name AND (${prefix} || 'g')::name`;

export const routeSuffix = (values: string): string =>
  `left(md5(jsonb_build_array(${values})::text), 20)`;

export const routeOf = (main: string): string =>
  `obj_description(to_regproc(${partOf(main, 'commands')}), 'pg_proc')`;

export const triggerIdOf = (route: string): string => `split_part(${route}, '_', 2)`;

/** The names of the main tables on a route. */
export const routeMembers = routine(
  'FUNCTION members_of_route_v1(route regproc) RETURNS text[] LANGUAGE plpgsql STABLE STRICT',
  `
DECLARE
  members pg_catalog.text[];
BEGIN
  EXECUTE 'SELECT ' || route || '()' INTO members;
  RETURN members;
END`,
);

/** Adds a live view to a route, or takes it off. A trigger function and its triggers go with their last route. */
export const reroute = routine(
  `PROCEDURE reroute_v2(route text, main text, is_member boolean) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  id text := ${triggerIdOf('route')};
  owner regrole := (SELECT proowner FROM pg_proc WHERE oid = coalesce(to_regproc(route), to_regproc(${partOf('main', 'commands')})));
  members text[] := ARRAY(SELECT DISTINCT name FROM unnest(${nameOf(routeMembers)}(to_regproc(route)) || main) name
    WHERE to_regproc(${partOf('name', 'commands')}) IS NOT NULL AND (is_member OR name <> main) ORDER BY name);
  command text;
BEGIN
  IF members <> '{}' THEN
    CALL ${nameOf(define)}(route, '',
      format('RETURNS text[] LANGUAGE sql STABLE RETURN %L::text[]', members), owner);
    RETURN;
  END IF;
  EXECUTE format('DROP FUNCTION IF EXISTS %s', route);
  IF EXISTS (SELECT FROM pg_proc WHERE ${startsWith("'route_' || id || '_'")}) THEN RETURN; END IF;
  FOR command IN
    SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_trigger
      WHERE tgfoid = to_regproc('${ownSchema}.trigger_' || id) AND tgparentid = 0
    UNION ALL SELECT format('DROP FUNCTION %s', oid::regprocedure) FROM pg_proc
      WHERE ${startsWith("'trigger_' || id")}
  LOOP
    EXECUTE command;
  END LOOP;
END`,
  [define, routeMembers],
);

/** Writes no longer reach the view's tables after this. */
export const detachTriggers = routine(
  `PROCEDURE detach_triggers_v1(main text) LANGUAGE plpgsql ${fixedPath} SET client_min_messages = warning`,
  `
DECLARE
  route text := ${routeOf('main')};
BEGIN
  ${detachLegacyTriggers('main')}
  IF route IS NOT NULL THEN CALL ${nameOf(reroute)}(route, main, false); END IF;
  EXECUTE 'DROP FUNCTION IF EXISTS ' || (SELECT string_agg(format('${ownSchema}.%s_%s', main, suffix), ', ')
    FROM unnest(${writeFunctions}) suffix);
END`,
  [reroute],
);
