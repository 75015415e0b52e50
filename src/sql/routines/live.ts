// Builds, inspects and drops the live tables of one view, from the recipe that sql/live.ts writes.
// The main live table stands for them all: it has the owner's mark, and the recipe as its note.

import { ownSchema } from '../quote.js';
import { feedOf, routeOf } from './live-feed.js';
import { hasFixedSnapshot } from './live-sync.js';
import { noteOf, partOwner } from './marks.js';
import { fixedPath, fixedSettings, routine } from './routine.js';

const refuseFixedSnapshot = `IF ${hasFixedSnapshot} THEN
    RAISE 'live storage can be changed only at READ COMMITTED, or a write could be missed'
      USING HINT = 'Leave out the transaction, or its isolation level.';
  END IF`;

/** By dependency and not by name, so that it follows a renamed table. */
const sourceOf = `(SELECT DISTINCT refobjid::regclass FROM pg_rewrite r
    JOIN pg_depend ON classid = r.tableoid AND objid = r.oid AND refobjsubid > 0
    WHERE ev_class = to_regclass(unit || '_source'))`;

const check = routine(
  'PROCEDURE check_live_v1(source regclass, recipe jsonb) LANGUAGE plpgsql',
  `
DECLARE
  key jsonb := (SELECT jsonb_agg(name) FROM ${ownSchema}.key_of_v1(source));
  scratch text := format('${ownSchema}.%s_trial', recipe #>> '{tables,0,name}');
BEGIN
  IF (key @> (recipe -> 'key') AND key <@ (recipe -> 'key')) IS NOT TRUE THEN
    RAISE 'live storage needs the primary key % on %, and not deferrable', recipe -> 'key', source
      USING HINT = 'Make the table and its Drizzle definition agree, then push or replace the view.';
  END IF;
  IF EXISTS (SELECT FROM pg_inherits JOIN pg_class c ON c.oid = inhrelid
    WHERE inhparent = source AND NOT relispartition)
  THEN
    RAISE 'other tables inherit from %, and its triggers would miss their rows', source
      USING HINT = 'Use storage: ''view'', or declarative partitions.';
  END IF;
  IF (SELECT relrowsecurity AND relforcerowsecurity FROM pg_class WHERE oid = source)
    OR row_security_active(source)
  THEN
    RAISE 'row-level security on % would hide rows from the triggers of live storage', source
      USING HINT = 'Use storage: ''view''.';
  END IF;
  IF recipe ? 'predicate' THEN
    -- Postgres tells whether a condition is immutable only when asked to index by it.
    EXECUTE format('CREATE TABLE %s (LIKE %s)', scratch, source);
    BEGIN
      EXECUTE format('CREATE INDEX ON %s ((1)) WHERE %s', scratch, recipe ->> 'predicate');
    EXCEPTION WHEN invalid_object_definition OR feature_not_supported THEN
      RAISE 'live storage needs a filter that depends on nothing but the row'
        USING HINT = 'Change "where", or use storage: ''view'' with indexes: false.';
    END;
    EXECUTE format('DROP TABLE %s', scratch);
  END IF;
END`,
);

// It can be run again: it makes what is missing, and corrects the rows of what is there.
const build = routine(
  `PROCEDURE build_live_v1(note text, made_by text, made_hash text, should_fill boolean)
LANGUAGE plpgsql ${fixedSettings}`,
  `
DECLARE
  recipe jsonb := note;
  unit text := '${ownSchema}.' || (recipe #>> '{tables,0,name}');
  source regclass := recipe ->> 'source';
  -- The table's owner where it can be, so that the triggers run with no more rights than that.
  sealed jsonb := jsonb_build_object('owner', pg_get_userbyid(relowner)) FROM pg_class
    WHERE oid = coalesce(to_regclass(unit), source) AND pg_has_role(relowner, 'USAGE')
      AND (has_schema_privilege(relowner, '${ownSchema}', 'CREATE')
        OR current_setting('is_superuser')::boolean);
  item record;
  part record;
  live text;
BEGIN
  ${refuseFixedSnapshot};
  EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', source);
  CALL ${ownSchema}.check_live_v1(source, recipe);
  FOR item IN SELECT * FROM jsonb_to_recordset(recipe -> 'tables')
    AS t(name text, query text, key text, indexes jsonb)
  LOOP
    live := '${ownSchema}.' || item.name;
    CALL ${ownSchema}.put_v1('view', '${ownSchema}', item.name || '_source', '${partOwner}', '0',
      format('CREATE VIEW %s_source AS %s %s', live, item.query, recipe ->> 'whereByKey'));
    IF to_regclass(live) IS NULL THEN
      EXECUTE format('CREATE TABLE %s AS %s %s %s', live, item.query, recipe ->> 'where',
        CASE WHEN NOT should_fill THEN 'WITH NO DATA' END);
      EXECUTE format('ALTER TABLE %s ADD PRIMARY KEY (%s)', live, item.key);
      CALL ${ownSchema}.mark_v1(live::regclass, '${partOwner}', '0', NULL);
    ELSIF ${ownSchema}.mark_of_v1(live::regclass) IS NULL THEN
      RAISE 'the name % is taken by a table that drizzle-jsonalchemy did not create', live;
    ELSIF should_fill THEN
      EXECUTE ${ownSchema}.sync_sql_v1(live::regclass, 0);
    END IF;
    CALL ${ownSchema}.restore_access_v1(live::regclass, sealed);
    CALL ${ownSchema}.restore_access_v1((live || '_source')::regclass, sealed);
    FOR part IN SELECT * FROM jsonb_each_text(item.indexes) LOOP
      CALL ${ownSchema}.put_v1('index', '${ownSchema}', part.key, '${partOwner}', '0', part.value);
    END LOOP;
    CALL ${ownSchema}.analyze_v1(live::regclass);
  END LOOP;
  CALL ${ownSchema}.feed_v1(unit::regclass, source, recipe);
  CALL ${ownSchema}.mark_v1(unit::regclass, made_by, made_hash, note);
END`,
);

const dismantle = routine(
  `PROCEDURE dismantle_live_v1(unit regclass) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  source regclass := ${sourceOf};
  sync regproc := to_regproc(unit || '_sync');
  route text := ${routeOf('unit')};
  part regclass;
BEGIN
  ${refuseFixedSnapshot};
  IF source IS NOT NULL THEN EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', source); END IF;
  IF sync IS NOT NULL THEN
    CALL ${ownSchema}.reroute_v1(route, sync, false);
    EXECUTE format('DROP FUNCTION %s', sync);
  END IF;
  FOR part IN SELECT made FROM jsonb_array_elements(${noteOf('unit')}::jsonb -> 'tables'),
      unnest(ARRAY['', '_source']) suffix, to_regclass('${ownSchema}.' || (value ->> 'name') || suffix) made
    WHERE (${ownSchema}.mark_of_v1(made))[2] = '${partOwner}'
  LOOP
    CALL ${ownSchema}.remove_v1(part);
  END LOOP;
END`,
);

const fault = routine(
  `FUNCTION live_fault_v1(unit regclass) RETURNS text LANGUAGE plpgsql STABLE ${fixedPath}`,
  `
DECLARE
  recipe jsonb := ${noteOf('unit')};
  source regclass := ${sourceOf};
  route text := ${routeOf('unit')};
BEGIN
  IF recipe IS NULL THEN RETURN NULL; END IF;
  RETURN coalesce(
    (SELECT min(format('${ownSchema}.%s is missing', name))
      FROM jsonb_array_elements(recipe -> 'tables'), LATERAL (
        VALUES (value ->> 'name'), (value ->> 'name' || '_source')
        UNION ALL SELECT jsonb_object_keys(value -> 'indexes')) p(name)
      WHERE to_regclass(format('${ownSchema}.%I', name)) IS NULL),
    CASE WHEN NOT EXISTS (SELECT FROM pg_proc WHERE oid = to_regproc(route) AND strpos(prosrc, unit::text) > 0)
      THEN 'a function that feeds it is missing' END,
    (SELECT min(format('the trigger %s on %s is missing or disabled', name, target))
      FROM ${ownSchema}.triggers_of_v1(source, ${feedOf('route')}) WHERE NOT is_working),
    (SELECT 'its table forces row-level security' FROM pg_class
      WHERE oid = source AND relrowsecurity AND relforcerowsecurity));
END`,
);

const access = [
  // Runs once in each query of a live view, as the reader. It keeps to built-ins by their full names.
  routine(
    `FUNCTION require_select_v1(source regclass, may_bypass boolean) RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL SAFE`,
    `
BEGIN
  IF pg_catalog.has_table_privilege(source, 'SELECT')
    AND (may_bypass OR NOT pg_catalog.row_security_active(source)) THEN RETURN true; END IF;
  RAISE insufficient_privilege USING MESSAGE = format('permission denied for table %s', source),
    HINT = 'A live view is open to roles that may read every row of its table.';
END`,
  ),
  routine(
    'PROCEDURE require_owner_reads_v1(target regclass, live regclass) LANGUAGE plpgsql',
    `
BEGIN
  IF NOT (SELECT has_table_privilege(relowner, live, 'SELECT') FROM pg_class WHERE oid = target) THEN
    RAISE 'the owner of the view % may not read its live table', target
      USING HINT = 'Give the view to the owner of its table, with ALTER VIEW.';
  END IF;
END`,
  ),
];

export const liveRoutines = [check, build, dismantle, fault, ...access];
