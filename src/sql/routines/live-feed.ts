// Connects live tables to the user's table, at a cost per write that does not grow with the number
// of views:
//
//   triggers -> fire_<feed>() -> route_<feed>_<values>(keys) -> <live table>_sync(keys)
//
// A feed serves all views that read the same columns and pin the same ones with `=`. A route is
// named for the pinned values, so a write finds its views by one lookup in the catalog cache, which
// is current even for a writer with an old snapshot. A sync function's comment names its route.

import { ownSchema } from '../quote.js';
import { byIndexOnly, liveTablesIn } from './live-sync.js';
import { fixedPath, routine } from './routine.js';

const inOwnSchema = `pronamespace = '${ownSchema}'::regnamespace`;
const startsWith = (prefix: string): string =>
  `${inOwnSchema} AND proname BETWEEN (${prefix})::name AND (${prefix} || 'g')::name`;
const routeSuffix = (values: string): string => `left(md5(jsonb_build_array(${values})::text), 20)`;

export const routeOf = (unit: string): string =>
  `obj_description(to_regproc(${unit} || '_sync'), 'pg_proc')`;
export const feedOf = (route: string): string => `split_part(${route}, '_', 2)`;

/** Statement triggers miss a write that names a parent or a partition, and are faster otherwise. */
const needsRowTriggers = `EXISTS (SELECT FROM pg_class WHERE oid = source AND relkind = 'p')
    OR EXISTS (SELECT FROM pg_inherits WHERE inhrelid = source)`;

// Chunks keep an array of keys far below Postgres's 1 GB limit for a value.
const dispatchTemplate = `
    FOR batch IN
      SELECT to_regproc('${ownSchema}.route_%1$s_' || ${routeSuffix('%2$s')}) AS route, %3$s
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (%5$s) touched) touched
      GROUP BY %6$s chunk
    LOOP
      IF batch.route IS NOT NULL THEN EXECUTE 'SELECT ' || batch.route || %4$s; END IF;
    END LOOP;`;

const fireBody = routine(
  `FUNCTION fire_body_v1(feed text, keys text[], pins text[], used text[], equals text[],
  per_row boolean) RETURNS text LANGUAGE plpgsql IMMUTABLE`,
  `
DECLARE
  key_names text[] := ARRAY(SELECT 'k' || generate_subscripts(keys, 1));
  pin_names text[] := ARRAY(SELECT 'p' || generate_subscripts(pins, 1));
  names text := array_to_string(key_names || pin_names, ', ');
  outputs text := (SELECT string_agg(value || ' AS ' || name, ', ')
    FROM unnest(keys || pins, key_names || pin_names) o(value, name));
  compared text := format('%s, ROW(%s) AS used', outputs, array_to_string(used, ', '));
  -- The expressions come with %1$s for the row.
  new_row text := CASE WHEN per_row THEN 'NEW' ELSE 'r.*' END;
  old_row text := CASE WHEN per_row THEN 'OLD' ELSE 'r.*' END;
  from_new text := CASE WHEN per_row THEN '' ELSE ' FROM new_rows r' END;
  from_old text := CASE WHEN per_row THEN '' ELSE ' FROM old_rows r' END;
  loops text[];
BEGIN
  SELECT array_agg(format($template$${dispatchTemplate}$template$,
    feed, array_to_string(pin_names, ', '),
    (SELECT string_agg(format('array_agg(%1$s) AS %1$s', name), ', ') FROM unnest(key_names) name),
    (SELECT format('''($1, %s)'' USING TG_OP, %s', string_agg('$' || n + 1, ', '),
      string_agg('batch.k' || n, ', ')) FROM generate_subscripts(keys, 1) n),
    touched, array_to_string(pin_names || ARRAY[''], ', ')) ORDER BY at)
  INTO loops FROM unnest(ARRAY[
    'SELECT ' || format(outputs, new_row) || from_new,
    'SELECT ' || format(outputs, old_row) || from_old,
    format('SELECT DISTINCT side.* FROM (SELECT %s OFFSET 0) o FULL JOIN (SELECT %s OFFSET 0) n ON %s,
        LATERAL (VALUES (o.%s), (n.%s)) side(%s)
      WHERE side.k1 IS NOT NULL AND (o.k1 IS NULL OR n.k1 IS NULL OR NOT record_image_eq(o.used, n.used))',
      format(compared, old_row) || from_old, format(compared, new_row) || from_new,
      (SELECT string_agg(format('o.k%1$s %2$s n.k%1$s', n, equals[n]), ' AND ')
        FROM generate_subscripts(keys, 1) n),
      replace(names, ', ', ', o.'), replace(names, ', ', ', n.'), names)
  ]) WITH ORDINALITY q(touched, at);
  RETURN format($template$
DECLARE
  batch record;
BEGIN
  IF TG_OP = 'INSERT' THEN %1$s
  ELSIF TG_OP = 'DELETE' THEN %2$s
  ELSIF TG_OP = 'UPDATE' THEN %3$s
  ELSE
    FOR batch IN SELECT oid::regproc AS route FROM pg_proc WHERE ${startsWith("'route_%4$s_'")} LOOP
      EXECUTE 'SELECT ' || batch.route || '($1%5$s)' USING TG_ARGV[0];
    END LOOP;
  END IF;
  RETURN NULL;
END$template$, loops[1], loops[2], loops[3], feed, repeat(', NULL', cardinality(keys)));
END`,
);

const define = routine(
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

/** The triggers that a feed should have, and whether each is there and enabled. */
const triggers = routine(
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

// Dropping the last route of a feed drops the feed.
const reroute = routine(
  `PROCEDURE reroute_v1(route text, sync regproc, is_member boolean) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  feed text := ${feedOf('route')};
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
);

/** Types whose equal values always print alike. A pin on any other is left to the view's filter. */
const isRoutable = `(a.atttypid = ANY ('{int2,int4,int8,text,varchar,uuid,bool,date}'::regtype[])
      OR (SELECT typtype = 'e' FROM pg_type WHERE oid = a.atttypid))
    AND NOT EXISTS (SELECT FROM pg_collation WHERE oid = a.attcollation AND NOT collisdeterministic)`;

// The trigger function reads columns through functions that Postgres stores parsed and inlines.
// So a renamed column or table breaks no write, and DROP COLUMN … CASCADE takes the triggers along.
const feed = routine(
  `PROCEDURE feed_v1(unit regclass, source regclass, recipe jsonb) LANGUAGE plpgsql ${fixedPath}`,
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
  item record;
BEGIN
  SELECT array_agg(array_position(used, attname) ORDER BY attname, path) AS columns,
    array_agg(path ORDER BY attname, path) AS paths,
    string_agg(format('(%s)::%s', value, CASE path WHEN '' THEN format_type(atttypid, -1) ELSE 'text' END),
      ', ' ORDER BY attname, path) AS values
  INTO pinned FROM jsonb_to_recordset(recipe -> 'pins') p("column" name, path text, value text)
  JOIN pg_attribute a ON attrelid = source AND attname = p."column"
  WHERE path <> '' OR ${isRoutable};
  feed := concat(source, owner, used, pinned.columns, pinned.paths, recipe -> 'key');
  -- A renamed table keeps its feed, whose name a new table of the old name would want.
  LOOP
    feed := left(md5(feed), 12);
    EXIT WHEN NOT EXISTS (SELECT FROM pg_proc JOIN pg_type t ON t.oid = proargtypes[0]
      WHERE pg_proc.oid = to_regproc(format('${ownSchema}.fire_%s_1', feed)) AND typrelid <> source);
  END LOOP;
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
  FOR item IN SELECT n, attname, format_type(atttypid, -1) AS type
    FROM unnest(used) WITH ORDINALITY u(name, n) JOIN pg_attribute ON attrelid = source AND attname = name
  LOOP
    CALL ${ownSchema}.define_v1(reader || item.n, source::text,
      format('RETURNS %s LANGUAGE sql IMMUTABLE RETURN ($1).%I', item.type, item.attname), owner);
  END LOOP;
  body := ${ownSchema}.fire_body_v1(feed,
      ARRAY(SELECT reader || array_position(used, name::name) || '(%1$s)'
        FROM jsonb_array_elements_text(recipe -> 'key') name),
      ARRAY(SELECT reader || n || '(%1$s)' || replace(path, '%', '%%')
        FROM unnest(pinned.columns, pinned.paths) p(n, path)),
      ARRAY(SELECT reader || generate_subscripts(used, 1) || '(%1$s)'),
      ARRAY(SELECT equals FROM ${ownSchema}.key_of_v1(unit)), ${needsRowTriggers});
  CALL ${ownSchema}.define_v1('${ownSchema}.fire_' || feed, '', format(
    'RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER ${fixedPath} ${byIndexOnly} AS %L', body), owner);
  FOR item IN SELECT * FROM ${ownSchema}.triggers_of_v1(source, feed) WHERE NOT is_working LOOP
    EXECUTE format('CREATE OR REPLACE TRIGGER %I %s WHEN (true OR %s) EXECUTE FUNCTION ${ownSchema}.fire_%s(%s)',
      item.name, item.definition,
      (SELECT string_agg(reader || n || '(NULL) IS NULL', ' OR ') FROM generate_subscripts(used, 1) n),
      feed, item.argument);
  END LOOP;
END`,
);

export const liveFeedRoutines = [fireBody, define, triggers, reroute, feed];
