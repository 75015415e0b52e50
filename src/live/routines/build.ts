// Builds, inspects and drops the live tables of one view, from its recipe. The main live table, `unit`
// in the released SQL, has the owner's mark, and the recipe as its note. Beside each table:
//
//   <table>_source   what it should hold
//   <table>_seen     its rows that row-level security on the source shows to the reader
//   <table>_keys     for the main one: the source's keys, read with the reader's own rights

import { literal, ownSchema } from '../../postgres/quote.js';
import { fixedPath, fixedSettings, nameOf, routine } from '../../postgres/routine.js';
import {
  dependantsOf,
  markOf,
  markPrefix,
  markSql,
  noteOf,
  refuseDependants,
} from '../../sql/marks.js';
import { requireFilled, requireSelect, seal, seesAll } from './access.js';
import { routeOf, triggerIdOf, triggers } from './routes.js';
import { backfill, hasFixedSnapshot, liveDrift, syncBody } from './sync.js';
import { attachTriggers, detachTriggers } from './triggers.js';

const refuseFixedSnapshot = `IF ${hasFixedSnapshot} THEN
    RAISE 'live storage can be changed only at READ COMMITTED, or a write could be missed'
      USING HINT = 'Leave out the transaction, or its isolation level.';
  END IF`;

/** By dependency and not by name, so that it follows a renamed table. */
export const sourceOf = `(SELECT DISTINCT refobjid::regclass FROM pg_rewrite r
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
  [syncBody],
);

export const citusRefusal = (table: string): string =>
  `live storage needs triggers that write to local tables, which Citus does not allow on ${table}`;
export const citusAdvice = "Use storage: 'view' or 'materialized'.";

const refuseCitus = routine(
  'PROCEDURE refuse_citus_v1(source regclass) LANGUAGE plpgsql',
  `
BEGIN
  IF to_regclass('pg_catalog.pg_dist_partition') IS NULL THEN RETURN; END IF;
  IF EXISTS (SELECT FROM pg_catalog.pg_dist_partition WHERE logicalrelid = source) THEN
    RAISE '${citusRefusal('%')}', source USING HINT = ${literal(citusAdvice)};
  END IF;
END`,
);

export const hasOtherOwner = 'its table has another owner';

const mayReadAll = (role: string): string => `(SELECT has_table_privilege(${role}, c.oid, 'SELECT')
      AND (NOT relrowsecurity OR pg_has_role(${role}, relowner, 'USAGE')) FROM pg_class c WHERE c.oid = source)`;

export const liveFault = routine(
  `FUNCTION live_fault_v2(unit regclass) RETURNS text LANGUAGE plpgsql STABLE ${fixedPath}`,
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
      FROM ${ownSchema}.triggers_of_v1(source, ${triggerIdOf('route')}) WHERE NOT is_working),
    (SELECT 'its table forces row-level security' FROM pg_class
      WHERE oid = source AND relrowsecurity AND relforcerowsecurity),
    (SELECT '${hasOtherOwner}' FROM pg_class u WHERE u.oid = unit AND NOT ${mayReadAll('u.relowner')}));
END`,
  [triggers],
);

// It can be run again: it makes what is missing. `fill` is 'none', 'always', or 'if needed', which
// leaves alone the rows of a complete table whose triggers were at work.
export const buildLive = routine(
  `PROCEDURE build_live_v2(note text, made_by text, made_hash text, fill text) LANGUAGE plpgsql
${fixedSettings}`,
  String.raw`
DECLARE
  recipe jsonb := note;
  unit text := '${ownSchema}.' || (recipe #>> '{tables,0,name}');
  source regclass := recipe ->> 'source';
  mark text[] := ${markOf('c')} FROM pg_class c WHERE oid = to_regclass(unit);
  is_sound boolean := split_part(mark[3], '-', 1) = split_part(made_hash, '-', 1)
    AND coalesce(${nameOf(liveFault)}(to_regclass(unit)), '${hasOtherOwner}') = '${hasOtherOwner}';
  -- The table's owner where it can be, so that the triggers run with no more rights than that.
  owner regrole := coalesce(
    (SELECT u.relowner FROM pg_class u WHERE u.oid = to_regclass(unit) AND ${mayReadAll('u.relowner')}),
    (SELECT relowner FROM pg_class WHERE oid = source AND pg_has_role(relowner, 'USAGE')
      AND (has_schema_privilege(relowner, '${ownSchema}', 'CREATE') OR current_setting('is_superuser')::boolean)),
    quote_ident(current_user)::regrole);
  item record;
  part record;
  live text;
BEGIN
  ${refuseFixedSnapshot};
  IF to_regclass(unit) IS NOT NULL AND mark[2] IS DISTINCT FROM made_by THEN
    RAISE 'the name % is taken by a table that drizzle-jsonalchemy did not create', unit;
  END IF;
  CALL ${nameOf(refuseCitus)}(source);
  EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', source);
  CALL ${nameOf(check)}(source, recipe);
  FOR item IN SELECT * FROM jsonb_to_recordset(recipe -> 'tables') AS t(name text, query text, key text, indexes jsonb) LOOP
    live := '${ownSchema}.' || item.name;
    IF to_regclass(live || '_source') IS NULL THEN
      EXECUTE format('CREATE VIEW %s_source AS %s %s', live, item.query, recipe ->> 'whereByKey');
      -- A table that outlived its source may have lost a column along with that column's type.
      IF (SELECT count(DISTINCT columns) > 1 FROM (
        SELECT array_agg((attname, atttypid)::text ORDER BY attnum) FROM pg_attribute
        WHERE attrelid IN (to_regclass(live), to_regclass(live || '_source')) AND attnum > 0 GROUP BY attrelid) t(columns))
      THEN
        CALL ${nameOf(detachTriggers)}(unit);
        EXECUTE format('DROP VIEW IF EXISTS %1$s_seen; DROP TABLE %1$s', live);
      END IF;
    ELSIF is_sound AND mark[3] <> made_hash THEN
      EXECUTE format('CREATE OR REPLACE VIEW %s_source AS %s %s', live, item.query, recipe ->> 'whereByKey');
    END IF;
    FOR part IN SELECT attname FROM pg_rewrite r JOIN pg_depend ON (classid, objid) = (r.tableoid, r.oid)
      JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
      WHERE ev_class = (live || '_source')::regclass AND attgenerated = 'v'
    LOOP
      RAISE 'live storage cannot follow the virtual generated column % of %, which triggers cannot read', part.attname, source
        USING HINT = 'Leave it out of "include" and "where", make it STORED, or use storage: ''view''.';
    END LOOP;
    IF to_regclass(live) IS NULL THEN
      EXECUTE format('CREATE TABLE %s AS %s %s %s', live, item.query, recipe ->> 'where', CASE fill WHEN 'none' THEN 'WITH NO DATA' END);
      EXECUTE format('ALTER TABLE %s ADD PRIMARY KEY (%s)', live, item.key);
    ELSIF fill = 'always' OR fill = 'if needed' AND is_sound IS NOT TRUE THEN
      EXECUTE ${ownSchema}.sync_sql_v1(live::regclass, 0);
    END IF;
    FOR part IN SELECT * FROM jsonb_each_text(item.indexes) WHERE to_regclass(format('${ownSchema}.%I', key)) IS NULL LOOP
      EXECUTE part.value;
      CALL ${nameOf(seal)}(format('${ownSchema}.%I', part.key)::regclass, owner, NULL);
    END LOOP;
    IF to_regclass(unit || '_keys') IS NULL THEN
      EXECUTE (SELECT format('CREATE VIEW %s_keys WITH (security_invoker = true) AS SELECT %s FROM %s', unit,
        string_agg(format('%I AS k%s', name, n), ', '), source) FROM jsonb_array_elements_text(recipe -> 'key') WITH ORDINALITY k(name, n));
    END IF;
    IF to_regclass(live || '_seen') IS NULL THEN
      EXECUTE (SELECT format('CREATE VIEW %1$s_seen WITH (security_barrier = true) AS SELECT * FROM %1$s l
        WHERE EXISTS (SELECT FROM %2$s_keys s WHERE %3$s)', live, unit, string_agg(format('s.k%s %s l.%I', n, equals, name), ' AND '))
        FROM ${ownSchema}.key_of_v1(live::regclass) WHERE n <= jsonb_array_length(recipe -> 'key'));
    END IF;
    -- The view in front goes along to a new owner, since it reads with its own owner's rights.
    FOR part IN SELECT DISTINCT v.oid::regclass AS front FROM pg_class l JOIN pg_depend ON refobjid = l.oid
      JOIN pg_rewrite r ON (classid, objid) = (r.tableoid, r.oid) JOIN pg_class v ON v.oid = ev_class
      WHERE l.oid = live::regclass AND l.relowner <> owner AND v.relowner = l.relowner
        AND obj_description(v.oid, 'pg_class') LIKE '${markPrefix}%'
    LOOP
      EXECUTE format('ALTER VIEW %s OWNER TO %s', part.front, owner);
    END LOOP;
    FOR part IN SELECT unnest(ARRAY[live, live || '_source', live || '_seen', unit || '_keys'])::regclass AS made LOOP
      CALL ${nameOf(seal)}(part.made, owner, NULL);
    END LOOP;
    IF is_sound IS NOT TRUE AND pg_relation_size(live) > 0 THEN EXECUTE format('ANALYZE %s', live); END IF;
  END LOOP;
  CALL ${nameOf(attachTriggers)}(unit::regclass, source, recipe);
  CALL ${nameOf(seal)}(unit::regclass, owner,
    ${markSql("recipe #>> '{tables,0,name}'", 'made_by', 'made_hash')} || E'\n' || note);
END`,
  [
    check,
    refuseCitus,
    liveFault,
    seal,
    attachTriggers,
    liveDrift,
    backfill,
    requireSelect,
    requireFilled,
    seesAll,
  ],
);

export const dropLive = routine(
  `PROCEDURE drop_live_v1(unit regclass) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  source regclass := ${sourceOf};
  part record;
  dependants text;
BEGIN
  IF unit IS NULL THEN RETURN; END IF;
  ${refuseFixedSnapshot};
  IF source IS NOT NULL THEN EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', source); END IF;
  CALL ${nameOf(detachTriggers)}(unit::text);
  FOR part IN SELECT c.oid::regclass AS made, relkind FROM jsonb_array_elements(${noteOf('unit')}::jsonb -> 'tables'),
      unnest(ARRAY['_seen', '_keys', '_source', '']) WITH ORDINALITY s(suffix, at), pg_class c
    WHERE c.oid = to_regclass('${ownSchema}.' || (value ->> 'name') || suffix) AND ${markOf('c')} IS NOT NULL ORDER BY at
  LOOP
    dependants := (${dependantsOf('part.made')});
    IF dependants IS NOT NULL THEN
      ${refuseDependants('part.made', 'dependants')};
    END IF;
    EXECUTE format('DROP %s %s', CASE part.relkind WHEN 'v' THEN 'VIEW' ELSE 'TABLE' END, part.made);
  END LOOP;
END`,
  [detachTriggers],
);
