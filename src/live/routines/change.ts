// Changes a live view's tables in place. They are first extended, so that they serve both the old view
// and the new. Then they take the new names, and last they lose what only the old view needed.
//
// Readers lock the source before any part of a live view. So whoever holds the source exclusively can
// change the parts without waiting for anyone.

import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { noteOf, refuseDependants } from '../../sql/marks.js';
import { buildLive, compare, markMain, unfinished, writerViewsOf } from './build.js';
import { markOfTable, ownerOf, recipeOf, relationOf, sourceOf, tablesOf } from './catalog.js';
import { dropParts, partsOf } from './drop.js';
import { isWritten, writeFault } from './fault.js';
import { trimIndexes } from './indexes.js';
import { claim } from './ownership.js';
import { detachTriggers } from './routes.js';
import { shapeTables } from './shapes.js';
import { defineWrites } from './write-function.js';

/** Whether the tables of `former` are in order, and none have been built beside them. */
const mayTakeOver = routine(
  `FUNCTION may_take_over_v1(former text, successor text) RETURNS boolean LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT coalesce(${relationOf('successor')} IS NULL AND (${markOfTable('former')})[3] <> '${unfinished}'
    AND ${isWritten('former')}, false)`,
  [writeFault],
);

/** Dropped columns count towards Postgres's limit of 1,600, and a domain may refuse a new column's NULLs. */
export const mayExtend = routine(
  `FUNCTION may_extend_v1(former text, successor text) RETURNS boolean LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT ${nameOf(mayTakeOver)}(former, successor)
    AND NOT EXISTS (SELECT FROM ${tablesOf(recipeOf('former'))} JOIN pg_class c ON c.oid = ${relationOf('t.name')} WHERE relnatts > 1200)
    AND NOT EXISTS (SELECT FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = ${sourceOf('former')} AND typtype = 'd')`,
  [mayTakeOver],
);

/**
 * The long part of a change, during which readers go on. `interim` is the recipe that serves both views.
 * Adding a column would keep readers out until the transaction ends. So unless they are out already, or
 * an earlier transaction has added it, new tables are built beside the old.
 */
export const prepareChange = routine(
  `PROCEDURE prepare_change_v1(interim text, note text, made_by text, interim_hash text, made_hash text) LANGUAGE plpgsql`,
  `
DECLARE
  former text := interim::jsonb ->> 'name';
BEGIN
  IF ${nameOf(mayExtend)}(former, note::jsonb ->> 'name') AND (${recipeOf('former')} -> 'writes' = interim::jsonb -> 'writes'
    OR EXISTS (SELECT FROM pg_locks WHERE pid = pg_backend_pid() AND relation = ${sourceOf('former')} AND mode = 'AccessExclusiveLock'))
  THEN
    BEGIN
      CALL ${nameOf(buildLive)}(interim, made_by, interim_hash, '${compare.ifNeeded}');
      RETURN;
    -- A new index takes in the rows that the fill has just replaced, whose strings had no bound.
    EXCEPTION WHEN program_limit_exceeded THEN
    END;
  END IF;
  CALL ${nameOf(buildLive)}(note, made_by, made_hash, '${compare.ifNeeded}');
END`,
  [mayExtend, buildLive],
);

/** `renames` has the new name of each table and index that stays. What is left under the old name can then be dropped. */
export const takeOver = routine(
  'PROCEDURE take_over_v1(former text, renames jsonb, note text, made_by text, made_hash text) LANGUAGE plpgsql',
  `
DECLARE
  main text := note::jsonb ->> 'name';
  kept text := ${recipeOf('former')};
  writer_views text[] := ${writerViewsOf('former', recipeOf('former'))};
  owner regrole := ${ownerOf(relationOf('former'))};
  item record;
BEGIN
  IF NOT ${nameOf(mayTakeOver)}(former, main) THEN
    CALL ${nameOf(buildLive)}(note, made_by, made_hash, '${compare.ifNeeded}');
    RETURN;
  END IF;
  CALL ${nameOf(detachTriggers)}(former);
  CALL ${nameOf(dropParts)}(writer_views);
  FOR item IN SELECT ${relationOf('key')} AS made, value AS name FROM jsonb_each_text(renames) WHERE ${relationOf('key')} IS NOT NULL LOOP
    EXECUTE format('ALTER TABLE %s RENAME TO %I', item.made, item.name);
    CONTINUE WHEN obj_description(item.made, 'pg_class') IS NULL;
    CALL ${nameOf(claim)}(item.made, owner);
  END LOOP;
  ${markMain('main', 'made_by', 'made_hash', 'kept')}
  CALL ${nameOf(buildLive)}(note, made_by, made_hash, '${compare.never}');
END`,
  [mayTakeOver, buildLive],
);

/** Gives the tables the shape and the persistence that their source now calls for. */
export const reshape = routine(
  `PROCEDURE reshape_live_v1(main text) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  recipe jsonb := ${recipeOf('main')};
  source regclass := ${sourceOf('main')};
  owner regrole := ${ownerOf(relationOf('main'))};
BEGIN
  EXECUTE format('LOCK TABLE %s IN ACCESS EXCLUSIVE MODE', source);
  CALL ${nameOf(shapeTables)}(recipe, source, owner);
  CALL ${nameOf(defineWrites)}(main, recipe);
END`,
  [shapeTables, defineWrites],
);

/** Ends a change: drops the tables, indexes and columns that the recipe does not have, and sets the final hash. */
export const finishChange = routine(
  `PROCEDURE finish_change_v1(main text, made_hash text) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  note text := ${noteOf(relationOf('main'))};
  made_by text := (${markOfTable('main')})[2];
  unwanted text[] := ARRAY(SELECT name FROM unnest(${partsOf('main')}) name JOIN pg_class c ON c.oid = ${relationOf('name')}
    WHERE relkind = 'r' EXCEPT SELECT t.name FROM ${tablesOf('note::jsonb')});
  item jsonb;
  dropped record;
BEGIN
  CALL ${nameOf(reshape)}(main);
  CALL ${nameOf(dropParts)}(unwanted);
  FOR item IN SELECT jsonb_array_elements(note::jsonb -> 'tables') LOOP
    CALL ${nameOf(trimIndexes)}(item);
    FOR dropped IN SELECT attrelid::regclass AS live, attname, (SELECT string_agg(pg_describe_object(classid, objid, 0), ', ')
        FROM pg_depend WHERE (refclassid, refobjid, refobjsubid) = ('pg_class'::regclass, attrelid, attnum)) AS dependants
      FROM pg_attribute WHERE attrelid = ${relationOf("item ->> 'name'")} AND attnum > 0 AND NOT attisdropped
        AND NOT item -> 'columns' @> jsonb_build_array(jsonb_build_object('name', attname))
    LOOP
      IF dropped.dependants IS NOT NULL THEN
        ${refuseDependants('dropped.live', 'dropped.dependants')};
      END IF;
      EXECUTE format('ALTER TABLE %s DROP COLUMN %I', dropped.live, dropped.attname);
    END LOOP;
  END LOOP;
  ${markMain('main', 'made_by', 'made_hash', 'note')}
END`,
  [reshape, dropParts, trimIndexes],
);
