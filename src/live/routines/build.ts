// Builds a live view's tables from its recipe, which the main table then keeps in its comment.

import { ownSchema } from '../../postgres/quote.js';
import { fixedSettings, nameOf, routine } from '../../postgres/routine.js';
import { markPrefix, markSql } from '../../sql/marks.js';
import {
  isMissing,
  markOfTable,
  ownerOf,
  partOf,
  recipeOf,
  refuseFixedSnapshot,
  relationOf,
  sourceOf,
  tablesOf,
} from './catalog.js';
import { checkSource } from './check.js';
import { dropLive, dropParts, partsOf } from './drop.js';
import { isWritten, liveDrift, liveFault } from './fault.js';
import { backfill, markFilled, pendingIn } from './fill.js';
import { buildIndexes } from './indexes.js';
import { claim, mayReadAll } from './ownership.js';
import { shapeFault, shapeTables } from './shapes.js';
import { forAllRows } from './statements.js';
import { createInputView, createLiveTable, createSourceView, extendTable } from './tables.js';
import { attachTriggers } from './triggers.js';

/** The hash of a live table that is still being filled. It matches no source. */
export const unfinished = '0';

/**
 * When to compare the rows with the source's. Columns that are pending are always filled. Any other
 * text is the token of a fill that the caller will make in batches.
 */
export const compare = { always: 'always', ifNeeded: 'if needed', never: 'never' } as const;

/** PL/pgSQL. Its arguments are SQL. */
export const markMain = (main: string, owner: string, hash: string, note: string): string =>
  String.raw`EXECUTE format('COMMENT ON TABLE %s IS %L', ${relationOf(main)}, ${markSql(main, owner, hash)} || E'\n' || ${note});`;

/** The views that only writers use, and that are made anew for another recipe. */
export const writerViewsOf = (main: string, recipe: string): string =>
  `ARRAY(SELECT t.name || '_source' FROM ${tablesOf(recipe)}) || (${main} || '_input')`;

/** The table's owner where it can be, so that the triggers run with no more rights than that. */
const chooseOwner = `coalesce(
    (SELECT o.owner FROM ${ownerOf(relationOf('main'))} o(owner) WHERE ${mayReadAll('o.owner')}),
    (SELECT relowner FROM pg_class WHERE oid = source AND pg_has_role(relowner, 'USAGE')
      AND (has_schema_privilege(relowner, '${ownSchema}', 'CREATE') OR current_setting('is_superuser')::boolean)),
    quote_ident(current_user)::regrole)`;

// A view in front goes along, since it may read with its own owner's rights.
const handOver = routine(
  'PROCEDURE hand_over_live_v1(main text, former regrole, owner regrole) LANGUAGE plpgsql',
  `
DECLARE
  parts regclass[] := ARRAY(SELECT ${relationOf('name')} FROM unnest(${partsOf('main')}) name);
  target regclass;
BEGIN
  FOR target IN SELECT unnest(parts) UNION SELECT v.oid FROM pg_depend
    JOIN pg_rewrite r ON (classid, objid) = (r.tableoid, r.oid) JOIN pg_class v ON v.oid = ev_class
    WHERE refobjid = ANY (parts) AND v.relowner = former AND obj_description(v.oid, 'pg_class') LIKE '${markPrefix}%'
  LOOP
    EXECUTE format('ALTER TABLE %s OWNER TO %s', target, owner);
  END LOOP;
END`,
);

/** It can be run again: it makes what is missing, and takes away nothing that readers use. */
export const buildLive = routine(
  `PROCEDURE build_live_v3(note text, made_by text, made_hash text, fill text) LANGUAGE plpgsql
${fixedSettings}`,
  `
DECLARE
  recipe jsonb := note;
  main text := recipe ->> 'name';
  source regclass := recipe ->> 'source';
  token text := CASE WHEN fill NOT IN ('${Object.values(compare).join("', '")}') THEN fill END;
  mark text[] := ${markOfTable('main')};
  kept jsonb;
  former_owner regrole;
  owner regrole;
  is_moved boolean;
  is_trusted boolean;
  is_rewired boolean;
  is_written boolean;
  writer_views text[];
  item jsonb;
  table_name text;
BEGIN
  ${refuseFixedSnapshot}
  IF ${relationOf('main')} IS NOT NULL AND mark[2] IS DISTINCT FROM made_by THEN
    RAISE 'the name % is taken by a table that drizzle-jsonalchemy did not create', ${relationOf('main')};
  END IF;
  CALL ${nameOf(checkSource)}(source, recipe);
  -- Tables that outlived their source may have lost a column along with that column's type.
  IF fill <> '${compare.never}' AND ${isMissing('main', 'source')} AND ${isMissing('main', 'rows')} THEN
    CALL ${nameOf(dropLive)}(main);
  END IF;

  kept := ${recipeOf('main')};
  former_owner := ${ownerOf(relationOf('main'))};
  owner := ${chooseOwner};
  is_moved := ${sourceOf('main')} <> source;
  is_trusted := fill = '${compare.never}' OR fill <> '${compare.always}' AND kept IS NOT NULL AND is_moved IS NOT TRUE
    AND mark[3] <> '${unfinished}' AND ${isWritten('main')};
  is_rewired := is_moved IS TRUE OR kept -> 'writes' IS DISTINCT FROM recipe -> 'writes'
    OR EXISTS (SELECT FROM ${tablesOf('recipe')} WHERE ${relationOf('t.name')} IS NULL);
  writer_views := ${writerViewsOf('main', 'kept')};
  IF is_rewired THEN CALL ${nameOf(dropParts)}(writer_views); END IF;

  FOR item IN SELECT jsonb_array_elements(recipe -> 'tables') LOOP
    table_name := item ->> 'name';
    IF ${isMissing('table_name', 'source')} THEN
      CALL ${nameOf(createSourceView)}(item, recipe, source);
      CALL ${nameOf(claim)}(${partOf('table_name', 'source')}::regclass, owner);
    END IF;
    is_written := ${relationOf('table_name')} IS NULL;
    IF is_written THEN
      CALL ${nameOf(createLiveTable)}(item, source, token);
      CALL ${nameOf(claim)}(${relationOf('table_name')}, owner);
    ELSE
      CALL ${nameOf(extendTable)}(item, kept, token);
      IF token IS NULL AND (NOT is_trusted OR EXISTS (SELECT FROM ${pendingIn('recipe')} p WHERE p.table_name = item ->> 'name')) THEN
        EXECUTE ${forAllRows('update_rows', 'table_name')};
        is_written := true;
      END IF;
    END IF;
    IF token IS NULL OR is_written THEN CALL ${nameOf(buildIndexes)}(item, owner); END IF;
    IF is_written AND pg_relation_size(${relationOf('table_name')}) > 0 THEN EXECUTE format('ANALYZE %s', ${relationOf('table_name')}); END IF;
  END LOOP;
  IF token IS NULL THEN CALL ${nameOf(markFilled)}(recipe, NULL); END IF;

  IF recipe ? 'readers' AND (is_moved OR owner <> former_owner
    OR EXISTS (SELECT FROM ${tablesOf('recipe')} WHERE ${isMissing('t.name', 'rows')}))
  THEN
    CALL ${nameOf(shapeTables)}(recipe, source, owner);
    is_rewired := true;
  END IF;
  IF owner <> former_owner THEN CALL ${nameOf(handOver)}(main, former_owner, owner); END IF;
  IF ${isMissing('main', 'input')} THEN
    CALL ${nameOf(createInputView)}(recipe, source);
    CALL ${nameOf(claim)}(${partOf('main', 'input')}::regclass, owner);
  END IF;
  IF is_rewired OR NOT is_trusted OR owner <> former_owner THEN CALL ${nameOf(attachTriggers)}(main, source, recipe); END IF;
  ${markMain('main', 'made_by', 'made_hash', 'note')}
END`,
  [
    checkSource,
    dropLive,
    createSourceView,
    createLiveTable,
    extendTable,
    buildIndexes,
    shapeTables,
    handOver,
    createInputView,
    attachTriggers,
    markFilled,
    // Not called here, but any database that has a live view is asked for these.
    backfill,
    liveFault,
    liveDrift,
    shapeFault,
  ],
);
