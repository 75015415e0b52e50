// Connects a live view to the user's table, at a cost per write that does not grow with the number of
// views:
//
//   triggers -> trigger_<id>() -> route_<id>_<values>() -> <main>_insert(keys), <main>_update(keys)
//
// One trigger function serves all views that read the same columns and pin the same ones with `=`.

import { detachLegacyTriggers } from '../../legacy/live.js';
import { isInOwnSchemas, ownSchema } from '../../postgres/quote.js';
import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { template } from '../../postgres/template.js';
import {
  columnsRead,
  isMissing,
  keyOf,
  ownerOf,
  partOf,
  relationOf,
  withPartitions,
} from './catalog.js';
import { define } from './ownership.js';
import { detachTriggers, reroute, routeOf, routeSuffix } from './routes.js';
import { byKeyOnly } from './statements.js';
import { columnsSetting, columnsTrigger, triggerBody } from './trigger-function.js';
import { defineWrites } from './write-function.js';

/** Statement triggers miss a write that names a parent or a partition, and are faster otherwise. */
const needsRowTriggers = `(EXISTS (SELECT FROM pg_class WHERE oid = source AND relkind = 'p')
    OR EXISTS (SELECT FROM pg_inherits WHERE inhrelid = source))`;

/** The triggers that should call a trigger function, and whether each is there and enabled. */
export const triggersOf = routine(
  `FUNCTION triggers_of_v2(source regclass, id text)
RETURNS TABLE (target regclass, name text, definition text, argument text, is_working boolean)
LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT target, name, format('AFTER %s ON %s %s', event, target, level), argument, (
    SELECT coalesce(bool_and(tgenabled IN ('O', 'A')) AND bool_or(tgrelid = target), false)
    FROM pg_trigger WHERE tgname = name::name AND (tgtype & 1 = 1) = (level = 'FOR EACH ROW')
      AND tgrelid = ANY (${withPartitions('target')}))
  FROM (
    SELECT source, event, CASE WHEN ${needsRowTriggers} THEN 'FOR EACH ROW' ELSE 'REFERENCING ' || transitions END, ''
    FROM (VALUES ('insert', 'NEW TABLE AS new_rows'), ('delete', 'OLD TABLE AS old_rows'),
      ('update', 'OLD TABLE AS old_rows NEW TABLE AS new_rows')) e(event, transitions)
    UNION ALL SELECT source, 'truncate', '', quote_literal('truncate')
    UNION ALL SELECT relid, 'truncate', '', quote_literal('prune') FROM pg_partition_tree(source) WHERE level > 0
  ) t(target, event, level, argument), format('jsonalchemy_%s_%s', id, event) name`,
);

const createTrigger = template(
  `CREATE OR REPLACE TRIGGER {{name}} {{definition}}
      WHEN (true OR {{column_functions}}) EXECUTE FUNCTION {{function_name}}({{argument}})`,
  { name: 'item.name', definition: 'item.definition', argument: 'item.argument' },
);

// It never fires. Its condition notes, for the rest of the transaction, that an update named one of the columns.
const createColumnsTrigger = template(
  `CREATE OR REPLACE TRIGGER ${columnsTrigger('{{id}}')} AFTER UPDATE OF {{columns}} ON {{source}} {{level}}
      WHEN (set_config('${columnsSetting('{{id}}')}', 'on', true) IS NULL) EXECUTE FUNCTION {{function_name}}()`,
  {
    columns: "(SELECT string_agg(quote_ident(name), ', ') FROM unnest(used) name)",
    level: "CASE WHEN per_row THEN 'FOR EACH ROW' END",
  },
);

// Postgres stores the functions trigger_<id>_<n> parsed. The first names the table and the others each
// depend on a column, so a rename breaks no write, and DROP COLUMN … CASCADE takes the triggers along.
const createTriggers = routine(
  `PROCEDURE create_triggers_v1(id text, source regclass, used name[], outputs jsonb, owner regrole)
LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  function_name text := '${ownSchema}.trigger_' || id;
  column_functions text := (SELECT string_agg(format('%s_%s()', function_name, n), ' OR ') FROM generate_subscripts(used, 1) n);
  per_row boolean := ${needsRowTriggers};
  body text;
  item record;
BEGIN
  CALL ${nameOf(define)}(function_name || '_0', '', format('RETURNS regclass LANGUAGE sql STABLE RETURN %L::regclass', source), owner);
  FOR item IN SELECT * FROM unnest(used) WITH ORDINALITY u(name, n) LOOP
    CALL ${nameOf(define)}(function_name || '_' || item.n, '',
      format('RETURNS boolean LANGUAGE sql STABLE RETURN EXISTS (SELECT r.%I FROM %s r)', item.name, source), owner);
  END LOOP;
  body := ${nameOf(triggerBody)}(id, source, used, outputs, per_row);
  CALL ${nameOf(define)}(function_name, '',
    format('RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER ${fixedPath} ${byKeyOnly} AS %L', body), owner);
  FOR item IN SELECT * FROM ${nameOf(triggersOf)}(source, id) WHERE NOT is_working LOOP
    EXECUTE ${createTrigger};
  END LOOP;
  EXECUTE ${createColumnsTrigger};
END`,
  [define, triggersOf, triggerBody],
);

/** Types whose equal values always print alike. A pin on any other is left to the view's filter. */
const isRoutable = `(a.atttypid = ANY ('{int2,int4,int8,text,varchar,uuid,bool,date}'::regtype[])
      OR (SELECT typtype = 'e' FROM pg_type WHERE oid = a.atttypid))
    AND NOT EXISTS (SELECT FROM pg_collation WHERE oid = a.attcollation AND NOT collisdeterministic)`;

const tableFunction = `to_regproc(format('${ownSchema}.trigger_%s_0', id))`;

export const attachTriggers = routine(
  `PROCEDURE attach_triggers_v1(main text, source regclass, recipe jsonb) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  owner regrole := ${ownerOf(relationOf('main'))};
  used name[] := ${nameOf(columnsRead)}(source, recipe);
  former_route text := ${routeOf('main')};
  keys jsonb;
  pins jsonb;
  pinned_values text;
  id text;
  route text;
  orphan text;
BEGIN
  ${detachLegacyTriggers('main')}
  SELECT jsonb_agg(jsonb_build_object('n', n, 'name', 'k' || n, 'operator_schema', operator_schema,
    'value', 'r.c' || array_position(used, (recipe -> 'key' ->> n::integer - 1)::name)))
  INTO keys FROM ${keyOf(relationOf('main'))};
  SELECT coalesce(jsonb_agg(jsonb_build_object('name', 'p' || n, 'value', 'r.c' || array_position(used, attname) || path)), '[]'),
    string_agg(format('(%s)::%s', value, CASE path WHEN '' THEN format_type(atttypid, -1) ELSE 'text' END), ', ')
  INTO pins, pinned_values FROM (
    SELECT row_number() OVER (ORDER BY attname, path) AS n, attname, atttypid, path, value
    FROM jsonb_to_recordset(recipe -> 'pins') p("column" name, path text, value text)
    JOIN pg_attribute a ON attrelid = source AND attname = p."column"
    WHERE path <> '' OR ${isRoutable} ORDER BY n) routable;

  -- A renamed table keeps its id, which a new table of the old name would want too.
  id := concat(source, owner, used, keys, pins);
  LOOP
    id := left(md5(id), 12);
    EXIT WHEN NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = ${tableFunction}
      AND refclassid = 'pg_class'::regclass AND refobjid <> source);
  END LOOP;
  IF ${tableFunction} IS NULL THEN
    -- A table that was dropped with CASCADE leaves its views on their routes, where they would fail every write.
    FOR orphan IN SELECT relname FROM pg_class WHERE ${isInOwnSchemas} AND relkind = 'r'
      AND ${isMissing('relname', 'source')} AND pg_has_role(relowner, 'USAGE')
      AND to_regproc(${partOf('relname', 'commands')}) IS NOT NULL
    LOOP
      CALL ${nameOf(detachTriggers)}(orphan);
    END LOOP;
  END IF;

  EXECUTE format('SELECT ${routeSuffix('%s')}', pinned_values) INTO route;
  route := format('${ownSchema}.route_%s_%s', id, route);
  CALL ${nameOf(defineWrites)}(main, recipe);
  EXECUTE format('COMMENT ON FUNCTION %s IS %L', ${partOf('main', 'commands')}, route);
  CALL ${nameOf(reroute)}(route, main, true);
  IF former_route <> route THEN CALL ${nameOf(reroute)}(former_route, main, false); END IF;
  IF EXISTS (SELECT FROM ${nameOf(triggersOf)}(source, id) WHERE NOT is_working) THEN
    CALL ${nameOf(createTriggers)}(id, source, used, keys || pins, owner);
  END IF;
END`,
  [columnsRead, defineWrites, detachTriggers, createTriggers],
);
