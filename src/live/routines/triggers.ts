// Connects live tables to the user's table, at a cost per write that does not grow with the number
// of views:
//
//   triggers -> fire_<id>() -> route_<id>_<values>(keys) -> <live table>_sync(keys)
//
// One trigger function serves all views that read the same columns and pin the same ones with `=`.
// Released SQL cannot change, and there its id is called `feed`.

import { ownSchema } from '../../postgres/quote.js';
import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import {
  define,
  needsRowTriggers,
  reroute,
  routeOf,
  routeSuffix,
  startsWith,
  triggers,
} from './routes.js';
import { byIndexOnly, liveTablesIn, syncBody } from './sync.js';
import { columnsSetting, columnsTrigger, writeTriggerBody } from './trigger-function.js';

/** Types whose equal values always print alike. A pin on any other is left to the view's filter. */
const isRoutable = `(a.atttypid = ANY ('{int2,int4,int8,text,varchar,uuid,bool,date}'::regtype[])
      OR (SELECT typtype = 'e' FROM pg_type WHERE oid = a.atttypid))
    AND NOT EXISTS (SELECT FROM pg_collation WHERE oid = a.attcollation AND NOT collisdeterministic)`;

/** Takes a live table off its route. */
export const detachTriggers = routine(
  `PROCEDURE unfeed_v1(unit text) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  sync regproc := to_regproc(unit || '_sync');
  route text := ${routeOf('unit')};
BEGIN
  IF sync IS NULL THEN RETURN; END IF;
  CALL ${nameOf(reroute)}(route, sync, false);
  EXECUTE format('DROP FUNCTION %s', sync);
END`,
  [reroute],
);

// Postgres stores the functions fire_<id>_<n> parsed. The first names the table and the others each
// depend on a column, so a rename breaks no write, and DROP COLUMN … CASCADE takes the triggers along.
export const attachTriggers = routine(
  `PROCEDURE feed_v2(unit regclass, source regclass, recipe jsonb) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  owner regrole := (SELECT relowner FROM pg_class WHERE oid = unit);
  former_route text := ${routeOf('unit')};
  sync regproc;
  used name[] := ARRAY(
    SELECT DISTINCT attname FROM ${liveTablesIn('recipe')}
    JOIN pg_rewrite r ON ev_class = to_regclass(live || '_source')
    JOIN pg_depend d ON classid = r.tableoid AND objid = r.oid AND refobjid = source
    JOIN pg_attribute ON (attrelid, attnum) = (source, refobjsubid) ORDER BY 1);
  pinned record;
  feed text;
  route text;
  reader text;
  arguments text;
  body text;
  stale text;
  item record;
BEGIN
  SELECT array_agg(array_position(used, attname) ORDER BY attname, path) AS columns,
    array_agg(path ORDER BY attname, path) AS paths,
    string_agg(format('(%s)::%s', value, CASE path WHEN '' THEN format_type(atttypid, -1) ELSE 'text' END),
      ', ' ORDER BY attname, path) AS values
  INTO pinned FROM jsonb_to_recordset(recipe -> 'pins') p("column" name, path text, value text)
  JOIN pg_attribute a ON attrelid = source AND attname = p."column"
  WHERE path <> '' OR ${isRoutable};
  feed := concat(2, source, owner, used, pinned.columns, pinned.paths, recipe -> 'key');
  -- A renamed table keeps its feed, whose name a new table of the old name would want.
  LOOP
    feed := left(md5(feed), 12);
    EXIT WHEN NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass
      AND objid = to_regproc(format('${ownSchema}.fire_%s_0', feed)) AND refclassid = 'pg_class'::regclass AND refobjid <> source);
  END LOOP;
  IF to_regproc(format('${ownSchema}.fire_%s_0', feed)) IS NULL THEN
    -- A table that was dropped with CASCADE leaves its live tables on their routes, where they would fail every write.
    FOR stale IN SELECT '${ownSchema}.' || left(proname, -5) FROM pg_proc WHERE ${startsWith("'live_'")}
      AND proname ~ '_sync$' AND to_regclass('${ownSchema}.' || left(proname, -5) || '_source') IS NULL
      AND pg_has_role(proowner, 'USAGE')
    LOOP
      CALL ${nameOf(detachTriggers)}(stale);
    END LOOP;
  END IF;
  reader := format('${ownSchema}.fire_%s_', feed);
  EXECUTE format('SELECT ${routeSuffix('%s')}', pinned.values) INTO route;
  route := format('${ownSchema}.route_%s_%s', feed, route);

  SELECT 'text, ' || string_agg(type || '[]', ', ') INTO arguments FROM ${ownSchema}.key_of_v1(unit);
  CALL ${ownSchema}.define_v1(unit || '_sync', arguments,
    format('RETURNS void LANGUAGE plpgsql AS %L', ${ownSchema}.sync_body_v1(unit, recipe)), owner);
  EXECUTE format('COMMENT ON FUNCTION %s_sync IS %L', unit, route);
  sync := to_regproc(unit || '_sync');
  CALL ${ownSchema}.reroute_v1(route, sync, true);
  IF former_route <> route THEN CALL ${ownSchema}.reroute_v1(former_route, sync, false); END IF;

  IF (SELECT bool_and(is_working) FROM ${ownSchema}.triggers_of_v1(source, feed)) THEN RETURN; END IF;
  CALL ${nameOf(define)}(reader || 0, '', format('RETURNS regclass LANGUAGE sql STABLE RETURN %L::regclass', source), owner);
  FOR item IN SELECT * FROM unnest(used) WITH ORDINALITY u(name, n) LOOP
    CALL ${nameOf(define)}(reader || item.n, '',
      format('RETURNS boolean LANGUAGE sql STABLE RETURN EXISTS (SELECT r.%I FROM %s r)', item.name, source), owner);
  END LOOP;
  body := ${nameOf(writeTriggerBody)}(feed, source, used,
    ARRAY(SELECT 'r.c' || array_position(used, name::name) FROM jsonb_array_elements_text(recipe -> 'key') name),
    ARRAY(SELECT 'r.c' || n || path FROM unnest(pinned.columns, pinned.paths) p(n, path)),
    ARRAY(SELECT equals FROM ${ownSchema}.key_of_v1(unit)), ${needsRowTriggers});
  CALL ${ownSchema}.define_v1('${ownSchema}.fire_' || feed, '', format(
    'RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER ${fixedPath} ${byIndexOnly} AS %L', body), owner);
  FOR item IN SELECT * FROM ${ownSchema}.triggers_of_v1(source, feed) WHERE NOT is_working LOOP
    EXECUTE format('CREATE OR REPLACE TRIGGER %I %s WHEN (true OR %s) EXECUTE FUNCTION ${ownSchema}.fire_%s(%s)',
      item.name, item.definition,
      (SELECT string_agg(reader || n || '()', ' OR ') FROM generate_subscripts(used, 1) n),
      feed, item.argument);
  END LOOP;
  -- It never fires. Its condition notes, for the rest of the transaction, that an update named one of the columns.
  EXECUTE format('CREATE OR REPLACE TRIGGER ${columnsTrigger('%1$s')} AFTER UPDATE OF %2$s ON %3$s %4$s
      WHEN (set_config(''${columnsSetting('%1$s')}'', ''on'', true) IS NULL) EXECUTE FUNCTION ${ownSchema}.fire_%1$s()',
    feed, (SELECT string_agg(quote_ident(name), ', ') FROM unnest(used) name), source,
    CASE WHEN ${needsRowTriggers} THEN 'FOR EACH ROW' END);
END`,
  [syncBody, define, triggers, detachTriggers, writeTriggerBody],
);
