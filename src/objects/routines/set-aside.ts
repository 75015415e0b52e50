// Postgres will not retype or drop a column while a view reads it, and a migration cannot know which
// run-time views will. So these find our objects in the database. Each view gives way to a stand-in,
// which holds its grants and all else until it is back. What it takes to bring them back is kept in a
// setting of the session.

import { buildLegacy, isLegacyRecipe } from '../../legacy/live.js';
import { buildLive, compare } from '../../live/routines/build.js';
import { relationNamed } from '../../live/routines/catalog.js';
import { dropLive } from '../../live/routines/drop.js';
import { isInOwnSchemas, ownSchema } from '../../postgres/quote.js';
import { fixedPath, fixedSettings, nameOf, routine } from '../../postgres/routine.js';
import { kindOf, markOf, noteOf, partOwner } from '../../sql/marks.js';
import { isOurStatistics } from '../../sql/statistics.js';
import { damaged } from '../model.js';
import { isEnforcingTrigger, isStillNeeded, unsafeTriggers } from './enforcement.js';
import { formerPrefix, handOver } from './hand-over.js';

const setting = `${ownSchema}.set_aside`;
const kept = `coalesce(nullif(current_setting('${setting}', true), ''), '[]')::jsonb`;
const allowTriggers = `SET LOCAL ${unsafeTriggers} = on`;

/** With no column's name, for all. */
export const setAside = routine(
  `PROCEDURE set_aside_v2(source regclass, column_name text) LANGUAGE plpgsql ${fixedPath}
${fixedSettings}`,
  `
DECLARE
  columns int2[] := ARRAY(SELECT attnum FROM pg_attribute WHERE attrelid = source AND attname = coalesce(column_name, attname));
  aside jsonb;
  item record;
  former text;
BEGIN
  WITH readers AS (
    SELECT coalesce(r.ev_class, d.objid) AS oid FROM pg_depend d LEFT JOIN pg_rewrite r ON (d.classid, d.objid) = (r.tableoid, r.oid)
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = source AND d.refobjsubid = ANY (columns)
  ), live AS (
    -- One view of ours on the column stands for all the parts of its live view, and for the views before them.
    SELECT c.oid FROM pg_class c, (SELECT DISTINCT substring(relname FROM '^live_[0-9a-f]+_[0-9a-f]+')
      FROM readers JOIN pg_class USING (oid) WHERE relnamespace = '${ownSchema}'::regnamespace) m(main)
    WHERE c.relkind IN ('r', 'v') AND ${isInOwnSchemas} AND starts_with(c.relname, main)
  )
  SELECT jsonb_agg(to_jsonb(o.*) ORDER BY step) INTO aside FROM (
    SELECT CASE relkind WHEN 'r' THEN 1 WHEN 'v' THEN 2 WHEN 'm' THEN 2 ELSE 3 END AS step, ${kindOf('c')} AS kind,
      c.oid::regclass::text AS name, relname AS short_name, mark[2] AS owner, mark[3] AS hash, obj_description(c.oid, 'pg_class') AS comment,
      CASE WHEN relkind = 'r' THEN ${noteOf('c.oid')}
        WHEN relkind IN ('v', 'm') THEN format('CREATE %s %s %s AS %s', CASE relkind WHEN 'm' THEN 'MATERIALIZED VIEW' ELSE 'VIEW' END,
          c.oid::regclass, 'WITH (' || array_to_string(reloptions, ', ') || ')', pg_get_viewdef(c.oid))
        ELSE replace(pg_get_indexdef(c.oid), ' ON ONLY ', ' ON ') END AS definition
    FROM pg_class c, ${markOf('c')} mark
    WHERE mark[2] <> '${partOwner}' AND c.oid IN (SELECT oid FROM readers UNION SELECT oid FROM live
      UNION SELECT indexrelid FROM pg_index WHERE indrelid IN (SELECT oid FROM readers)
      UNION SELECT ev_class FROM pg_depend JOIN pg_rewrite r ON (classid, objid) = (r.tableoid, r.oid) WHERE refobjid IN (SELECT oid FROM live))
    UNION ALL SELECT 4, 'statistics', format('%s.%I', stxnamespace::regnamespace, stxname), stxname, NULL, NULL, NULL, pg_get_statisticsobjdef(s.oid)
    FROM pg_statistic_ext s WHERE s.oid IN (SELECT oid FROM readers) AND ${isOurStatistics}
    UNION ALL SELECT 5, 'trigger', format('%I ON %s', tgname, source), tgname, NULL, NULL, NULL, pg_get_triggerdef(oid)
    FROM pg_trigger WHERE oid IN (SELECT oid FROM readers) AND ${isEnforcingTrigger}
  ) o;
  PERFORM set_config('${setting}', (${kept} || coalesce(aside, '[]'))::text, false);
  FOR item IN SELECT * FROM jsonb_to_recordset(aside) o(step integer, kind text, name text, short_name text, owner text, comment text) ORDER BY step DESC LOOP
    IF item.step > 2 THEN
      IF item.step = 5 THEN ${allowTriggers}; END IF;
      EXECUTE format('DROP %s %s', item.kind, item.name);
    ELSIF item.step = 1 THEN
      CALL ${nameOf(dropLive)}(item.short_name);
    ELSE
      former := '${formerPrefix}' || item.name::regclass::oid;
      -- The column's own type may be about to go. A read of the stand-in fails, and gives no wrong answer.
      EXECUTE (SELECT format('ALTER TABLE %1$s RENAME TO %2$I; CREATE VIEW %1$s AS SELECT %3$s
          WHERE current_setting(''${ownSchema}.view_is_set_aside'') IS NULL; COMMENT ON VIEW %1$s IS %4$L', item.name, former,
        string_agg(format('NULL::%s AS %I', CASE WHEN typnamespace <> 'pg_catalog'::regnamespace AND atttypid IN (SELECT atttypid
          FROM pg_attribute WHERE attrelid = source AND attnum = ANY (columns)) THEN 'text' ELSE format_type(atttypid, atttypmod) END, attname), ', ' ORDER BY attnum),
        regexp_replace(item.comment, ' hash=[-0-9a-f]+', ' hash=${damaged}'))
        FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = item.name::regclass AND attnum > 0);
      CALL ${nameOf(handOver)}(substr(former, ${formerPrefix.length + 1})::oid, item.name::regclass);
    END IF;
  END LOOP;
END`,
  [handOver, dropLive],
);

/**
 * Brings back all but what the change has made anew, and the objects of these names, which it dropped.
 * It keeps the caller's search path, by which a recipe finds PostGIS and pg_trgm.
 */
export const bringBack = routine(
  `PROCEDURE bring_back_v2(dropped text[]) LANGUAGE plpgsql
${fixedSettings}`,
  `
DECLARE
  item record;
  stand_in regclass;
  views text;
BEGIN
  FOR item IN SELECT * FROM jsonb_to_recordset(${kept})
    o(step integer, kind text, name text, short_name text, owner text, hash text, comment text, definition text)
    WHERE short_name <> ALL (dropped) ORDER BY step
  LOOP
    views := coalesce((SELECT string_agg(quote_ident(value ->> 'short_name'), ', ') FROM jsonb_array_elements(${kept})
      WHERE value ->> 'step' = '2' AND value ->> 'owner' = item.owner), quote_ident(item.short_name));
    stand_in := (SELECT oid FROM pg_class c WHERE oid = to_regclass(CASE item.step WHEN 2 THEN item.name END) AND (${markOf('c')})[3] = '${damaged}');
    IF item.step = 1 THEN
      CONTINUE WHEN ${relationNamed('item.short_name')} IS NOT NULL;
      IF ${isLegacyRecipe('item.definition')} THEN ${buildLegacy('item.definition', 'item.owner', 'item.hash')}
      ELSE CALL ${nameOf(buildLive)}(item.definition, item.owner, item.hash, '${compare.always}');
      END IF;
    ELSIF item.step = 2 AND stand_in IS NOT NULL THEN
      EXECUTE format('ALTER VIEW %s RENAME TO %I; %s', stand_in, '${formerPrefix}' || stand_in::oid, item.definition);
      EXECUTE format('COMMENT ON %s %s IS %L', item.kind, item.name, item.comment);
      CALL ${nameOf(handOver)}(stand_in, item.name::regclass);
    ELSIF item.step = 3 AND to_regclass(CASE item.step WHEN 3 THEN item.name END) IS NULL THEN
      EXECUTE format('%s; COMMENT ON INDEX %s IS %L', item.definition, item.name, item.comment);
    ELSIF item.step = 4 AND EXISTS (SELECT FROM pg_description WHERE description LIKE '% statistics=%' || item.short_name || '%') THEN
      EXECUTE replace(item.definition, 'CREATE STATISTICS ', 'CREATE STATISTICS IF NOT EXISTS ');
    ELSIF item.step = 5 AND ${isStillNeeded('item.short_name')} THEN
      ${allowTriggers};
      EXECUTE 'CREATE OR REPLACE' || substr(item.definition, length('CREATE') + 1);
    END IF;
  END LOOP;
  PERFORM set_config('${setting}', '', false);
EXCEPTION WHEN syntax_error_or_access_rule_violation OR data_exception OR raise_exception THEN
  RAISE 'the table no longer fits %: %', views, SQLERRM
    USING HINT = 'Restore the column, or change the view. For a run-time view, first call createJsonView with replace, or dropJsonView.';
END`,
  [handOver],
);
