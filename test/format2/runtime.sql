-- pg_dump --no-owner --inserts of a database in which format 2 (a77af42) made six run-time views.

-- Dumped from database version 15.20 (Debian 15.20-0+deb12u1)
-- Dumped by pg_dump version 15.20 (Debian 15.20-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE SCHEMA jsonalchemy;

CREATE SCHEMA north;

CREATE FUNCTION jsonalchemy.access_of_v1(target oid) RETURNS jsonb
    LANGUAGE sql STABLE
    AS $$
  SELECT jsonb_build_object('owner', pg_get_userbyid(c.relowner), 'grants', (
    SELECT jsonb_agg(jsonb_build_object('grantee', CASE acl.grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(acl.grantee)::text END,
      'privilege', acl.privilege_type, 'grantable', acl.is_grantable, 'attribute', attname))
    FROM (SELECT NULL::name, c.relacl UNION ALL
      SELECT attname, attacl FROM pg_attribute WHERE attrelid = c.oid) a(attname, entries),
      aclexplode(entries) acl
    WHERE acl.grantee <> c.relowner))
  FROM pg_class c WHERE c.oid = target
$$;

CREATE FUNCTION jsonalchemy.backfill_v1(unit regclass, after jsonb, size integer) RETURNS jsonb
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $_$
DECLARE
  last jsonb;
  command text;
BEGIN
  SELECT format('WITH batch AS MATERIALIZED (
        SELECT %2$s FROM %1$s_source r WHERE %3$s ORDER BY %2$s LIMIT $2),
      held AS MATERIALIZED (SELECT r.* FROM batch,
        LATERAL (SELECT %2$s FROM %1$s_source r WHERE %4$s OFFSET 0 FOR SHARE %5$s) r)
      SELECT (SELECT to_jsonb(r.*) FROM batch r ORDER BY ROW(%2$s) DESC LIMIT 1)
      FROM (SELECT %1$s_sync(''UPDATE'', %6$s) FROM held r) synced',
    unit, string_agg(format('r.%I', name), ', '),
    CASE WHEN after IS NULL THEN 'true' ELSE format('(%s) %s (%s)',
      string_agg(format('r.%I', name), ', '), replace(max(equals) FILTER (WHERE n = 1), '=', '>'),
      string_agg(format('($1 ->> %L)::%s', name, type), ', ')) END,
    string_agg(format('r.%1$I %2$s batch.%1$I', name, equals), ' AND '),
    CASE WHEN size > 1 THEN 'NOWAIT' END, string_agg(format('array_agg(r.%I)', name), ', '))
  INTO command FROM jsonalchemy.key_of_v1(unit) HAVING count(*) > 0;
  IF command IS NULL THEN RAISE 'another change dropped the live table during its backfill'; END IF;
  EXECUTE command INTO last USING after, size;
  RETURN last;
END
$_$;

CREATE PROCEDURE jsonalchemy.bring_back_v1(IN dropped text[])
    LANGUAGE plpgsql
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO, YMD'
    SET "IntervalStyle" TO 'postgres'
    AS $$
DECLARE
  item record;
  stand_in regclass;
  views text;
BEGIN
  FOR item IN SELECT * FROM jsonb_to_recordset(coalesce(nullif(current_setting('jsonalchemy.set_aside', true), ''), '[]')::jsonb)
    o(step integer, kind text, name text, short_name text, owner text, hash text, comment text, definition text)
    WHERE short_name <> ALL (dropped) ORDER BY step
  LOOP
    views := coalesce((SELECT string_agg(quote_ident(value ->> 'short_name'), ', ') FROM jsonb_array_elements(coalesce(nullif(current_setting('jsonalchemy.set_aside', true), ''), '[]')::jsonb)
      WHERE value ->> 'step' = '2' AND value ->> 'owner' = item.owner), quote_ident(item.short_name));
    stand_in := (SELECT oid FROM pg_class c WHERE oid = to_regclass(item.name) AND (regexp_match(obj_description(c.oid, 'pg_class'),
    '^drizzle-jsonalchemy format=([0-9]+) name=' || left(md5(c.relname), 8) || ' owner=([-a-z0-9]+) hash=([-a-f0-9]+)'))[3] = '0');
    IF item.step = 1 AND to_regclass(item.name) IS NULL THEN
      CALL jsonalchemy.build_live_v2(item.definition, item.owner, item.hash, 'always');
    ELSIF item.step = 2 AND stand_in IS NOT NULL THEN
      EXECUTE format('ALTER VIEW %s RENAME TO %I; %s', stand_in, 'jsonalchemy_former_' || stand_in::oid, item.definition);
      EXECUTE format('COMMENT ON %s %s IS %L', item.kind, item.name, item.comment);
      CALL jsonalchemy.hand_over_v1(stand_in, item.name::regclass);
    ELSIF item.step = 3 AND to_regclass(item.name) IS NULL THEN
      EXECUTE format('%s; COMMENT ON INDEX %s IS %L', item.definition, item.name, item.comment);
    ELSIF item.step = 4 AND EXISTS (SELECT FROM pg_description WHERE description LIKE '% statistics=%' || item.short_name || '%') THEN
      EXECUTE replace(item.definition, 'CREATE STATISTICS ', 'CREATE STATISTICS IF NOT EXISTS ');
    END IF;
  END LOOP;
  PERFORM set_config('jsonalchemy.set_aside', '', false);
EXCEPTION WHEN syntax_error_or_access_rule_violation OR data_exception OR raise_exception THEN
  RAISE 'the table no longer fits %: %', views, SQLERRM
    USING HINT = 'Restore the column, or change the view. For a run-time view, first call createJsonView with replace, or dropJsonView.';
END
$$;

CREATE PROCEDURE jsonalchemy.build_live_v2(IN note text, IN made_by text, IN made_hash text, IN fill text)
    LANGUAGE plpgsql
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO, YMD'
    SET "IntervalStyle" TO 'postgres'
    AS $_$
DECLARE
  recipe jsonb := note;
  unit text := 'jsonalchemy.' || (recipe #>> '{tables,0,name}');
  source regclass := recipe ->> 'source';
  mark text[] := regexp_match(obj_description(c.oid, 'pg_class'),
    '^drizzle-jsonalchemy format=([0-9]+) name=' || left(md5(c.relname), 8) || ' owner=([-a-z0-9]+) hash=([-a-f0-9]+)') FROM pg_class c WHERE oid = to_regclass(unit);
  is_sound boolean := split_part(mark[3], '-', 1) = split_part(made_hash, '-', 1)
    AND coalesce(jsonalchemy.live_fault_v2(to_regclass(unit)), 'its table has another owner') = 'its table has another owner';
  -- The table's owner where it can be, so that the triggers run with no more rights than that.
  owner regrole := coalesce(
    (SELECT u.relowner FROM pg_class u WHERE u.oid = to_regclass(unit) AND (SELECT has_table_privilege(u.relowner, c.oid, 'SELECT')
      AND (NOT relrowsecurity OR pg_has_role(u.relowner, relowner, 'USAGE')) FROM pg_class c WHERE c.oid = source)),
    (SELECT relowner FROM pg_class WHERE oid = source AND pg_has_role(relowner, 'USAGE')
      AND (has_schema_privilege(relowner, 'jsonalchemy', 'CREATE') OR current_setting('is_superuser')::boolean)),
    quote_ident(current_user)::regrole);
  item record;
  part record;
  live text;
BEGIN
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    RAISE 'live storage can be changed only at READ COMMITTED, or a write could be missed'
      USING HINT = 'Leave out the transaction, or its isolation level.';
  END IF;
  IF to_regclass(unit) IS NOT NULL AND mark[2] IS DISTINCT FROM made_by THEN
    RAISE 'the name % is taken by a table that drizzle-jsonalchemy did not create', unit;
  END IF;
  CALL jsonalchemy.refuse_citus_v1(source);
  EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', source);
  CALL jsonalchemy.check_live_v1(source, recipe);
  FOR item IN SELECT * FROM jsonb_to_recordset(recipe -> 'tables') AS t(name text, query text, key text, indexes jsonb) LOOP
    live := 'jsonalchemy.' || item.name;
    IF to_regclass(live || '_source') IS NULL THEN
      EXECUTE format('CREATE VIEW %s_source AS %s %s', live, item.query, recipe ->> 'whereByKey');
      -- A table that outlived its source may have lost a column along with that column's type.
      IF (SELECT count(DISTINCT columns) > 1 FROM (
        SELECT array_agg((attname, atttypid)::text ORDER BY attnum) FROM pg_attribute
        WHERE attrelid IN (to_regclass(live), to_regclass(live || '_source')) AND attnum > 0 GROUP BY attrelid) t(columns))
      THEN
        CALL jsonalchemy.unfeed_v1(unit);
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
      EXECUTE jsonalchemy.sync_sql_v1(live::regclass, 0);
    END IF;
    FOR part IN SELECT * FROM jsonb_each_text(item.indexes) WHERE to_regclass(format('jsonalchemy.%I', key)) IS NULL LOOP
      EXECUTE part.value;
      CALL jsonalchemy.seal_v1(format('jsonalchemy.%I', part.key)::regclass, owner, NULL);
    END LOOP;
    IF to_regclass(unit || '_keys') IS NULL THEN
      EXECUTE (SELECT format('CREATE VIEW %s_keys WITH (security_invoker = true) AS SELECT %s FROM %s', unit,
        string_agg(format('%I AS k%s', name, n), ', '), source) FROM jsonb_array_elements_text(recipe -> 'key') WITH ORDINALITY k(name, n));
    END IF;
    IF to_regclass(live || '_seen') IS NULL THEN
      EXECUTE (SELECT format('CREATE VIEW %1$s_seen WITH (security_barrier = true) AS SELECT * FROM %1$s l
        WHERE EXISTS (SELECT FROM %2$s_keys s WHERE %3$s)', live, unit, string_agg(format('s.k%s %s l.%I', n, equals, name), ' AND '))
        FROM jsonalchemy.key_of_v1(live::regclass) WHERE n <= jsonb_array_length(recipe -> 'key'));
    END IF;
    -- The view in front goes along to a new owner, since it reads with its own owner's rights.
    FOR part IN SELECT DISTINCT v.oid::regclass AS front FROM pg_class l JOIN pg_depend ON refobjid = l.oid
      JOIN pg_rewrite r ON (classid, objid) = (r.tableoid, r.oid) JOIN pg_class v ON v.oid = ev_class
      WHERE l.oid = live::regclass AND l.relowner <> owner AND v.relowner = l.relowner
        AND obj_description(v.oid, 'pg_class') LIKE 'drizzle-jsonalchemy format=%'
    LOOP
      EXECUTE format('ALTER VIEW %s OWNER TO %s', part.front, owner);
    END LOOP;
    FOR part IN SELECT unnest(ARRAY[live, live || '_source', live || '_seen', unit || '_keys'])::regclass AS made LOOP
      CALL jsonalchemy.seal_v1(part.made, owner, NULL);
    END LOOP;
    IF is_sound IS NOT TRUE AND pg_relation_size(live) > 0 THEN EXECUTE format('ANALYZE %s', live); END IF;
  END LOOP;
  CALL jsonalchemy.feed_v2(unit::regclass, source, recipe);
  CALL jsonalchemy.seal_v1(unit::regclass, owner,
    format('drizzle-jsonalchemy format=2 name=%s owner=%s hash=%s', left(md5(recipe #>> '{tables,0,name}'), 8), made_by, made_hash) || E'\n' || note);
END
$_$;

CREATE PROCEDURE jsonalchemy.check_live_v1(IN source regclass, IN recipe jsonb)
    LANGUAGE plpgsql
    AS $$
DECLARE
  key jsonb := (SELECT jsonb_agg(name) FROM jsonalchemy.key_of_v1(source));
  scratch text := format('jsonalchemy.%s_trial', recipe #>> '{tables,0,name}');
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
END
$$;

CREATE FUNCTION jsonalchemy.columns_sql_v1(feed text, count integer) RETURNS text
    LANGUAGE sql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
  SELECT string_agg(format('(<row>).%I AS c%s', attname, n), ', ' ORDER BY n) FROM generate_series(1, count) n
  JOIN pg_depend ON classid = 'pg_proc'::regclass AND objid = to_regproc(format('jsonalchemy.fire_%s_%s', feed, n))
  JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
$$;

CREATE PROCEDURE jsonalchemy.define_v1(IN named text, IN arguments text, IN rest text, IN owner regrole)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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
END
$$;

CREATE FUNCTION jsonalchemy.differences_sql_v1(live regclass, key_count integer) RETURNS text
    LANGUAGE sql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
  SELECT format('SELECT l.at, s.whole, s.k1 IS NOT NULL AS is_wanted FROM (%s) l FULL JOIN (%s) s ON %s
      WHERE l.k1 IS NULL OR s.k1 IS NULL OR NOT record_image_eq(l.whole, s.whole)',
    jsonalchemy.rows_sql_v1(live, '', 'r.ctid AS at, ' || outputs, key_count),
    jsonalchemy.rows_sql_v1(live, '_source', outputs, key_count), matches)
  FROM (
    SELECT format('ROW(r.*)::%s AS whole, ', live)
        || string_agg(format('r.%I AS k%s', name, n), ', ') AS outputs,
      string_agg(format('l.k%1$s %2$s s.k%1$s', n, equals), ' AND ') AS matches
    FROM jsonalchemy.key_of_v1(live)
  ) parts
$_$;

CREATE PROCEDURE jsonalchemy.drop_live_v1(IN unit regclass)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
  source regclass := (SELECT DISTINCT refobjid::regclass FROM pg_rewrite r
    JOIN pg_depend ON classid = r.tableoid AND objid = r.oid AND refobjsubid > 0
    WHERE ev_class = to_regclass(unit || '_source'));
  part record;
  dependants text;
BEGIN
  IF unit IS NULL THEN RETURN; END IF;
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    RAISE 'live storage can be changed only at READ COMMITTED, or a write could be missed'
      USING HINT = 'Leave out the transaction, or its isolation level.';
  END IF;
  IF source IS NOT NULL THEN EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', source); END IF;
  CALL jsonalchemy.unfeed_v1(unit::text);
  FOR part IN SELECT c.oid::regclass AS made, relkind FROM jsonb_array_elements("substring"(obj_description(unit, 'pg_class'), E'\n(.*)')::jsonb -> 'tables'),
      unnest(ARRAY['_seen', '_keys', '_source', '']) WITH ORDINALITY s(suffix, at), pg_class c
    WHERE c.oid = to_regclass('jsonalchemy.' || (value ->> 'name') || suffix) AND regexp_match(obj_description(c.oid, 'pg_class'),
    '^drizzle-jsonalchemy format=([0-9]+) name=' || left(md5(c.relname), 8) || ' owner=([-a-z0-9]+) hash=([-a-f0-9]+)') IS NOT NULL ORDER BY at
  LOOP
    dependants := (SELECT string_agg(DISTINCT CASE r.rulename WHEN '_RETURN' THEN pg_describe_object(d.refclassid, r.ev_class, 0)
      ELSE pg_describe_object(d.classid, d.objid, 0) END, ', ')
    FROM pg_depend d LEFT JOIN pg_rewrite r ON (d.classid, d.objid) = (r.tableoid, r.oid)
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = part.made AND d.deptype IN ('n', 'a')
      AND (r.ev_class = part.made AND r.rulename = '_RETURN') IS NOT TRUE
      AND (d.classid = d.refclassid AND obj_description(d.objid, 'pg_class') LIKE 'drizzle-jsonalchemy format=%') IS NOT TRUE
      AND NOT EXISTS (SELECT FROM pg_constraint k WHERE (d.classid, d.objid) = (k.tableoid, k.oid) AND contype IN ('p', 'n')));
    IF dependants IS NOT NULL THEN
      RAISE dependent_objects_still_exist USING MESSAGE = format('cannot drop or rebuild %s, because of what depends on it: %s', part.made, dependants),
      HINT = 'Drop the dependant, apply this change, then create the dependant again.';
    END IF;
    EXECUTE format('DROP %s %s', CASE part.relkind WHEN 'v' THEN 'VIEW' ELSE 'TABLE' END, part.made);
  END LOOP;
END
$$;

CREATE PROCEDURE jsonalchemy.feed_v2(IN unit regclass, IN source regclass, IN recipe jsonb)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
DECLARE
  owner regrole := (SELECT relowner FROM pg_class WHERE oid = unit);
  former_route text := obj_description(to_regproc(unit || '_sync'), 'pg_proc');
  sync regproc;
  used name[] := ARRAY(
    SELECT DISTINCT attname FROM (SELECT to_regclass('jsonalchemy.' || (value ->> 'name')) AS live, ordinality AS at
    FROM jsonb_array_elements(recipe -> 'tables') WITH ORDINALITY) tables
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
  WHERE path <> '' OR (a.atttypid = ANY ('{int2,int4,int8,text,varchar,uuid,bool,date}'::regtype[])
      OR (SELECT typtype = 'e' FROM pg_type WHERE oid = a.atttypid))
    AND NOT EXISTS (SELECT FROM pg_collation WHERE oid = a.attcollation AND NOT collisdeterministic);
  feed := concat(2, source, owner, used, pinned.columns, pinned.paths, recipe -> 'key');
  -- A renamed table keeps its feed, whose name a new table of the old name would want.
  LOOP
    feed := left(md5(feed), 12);
    EXIT WHEN NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass
      AND objid = to_regproc(format('jsonalchemy.fire_%s_0', feed)) AND refclassid = 'pg_class'::regclass AND refobjid <> source);
  END LOOP;
  IF to_regproc(format('jsonalchemy.fire_%s_0', feed)) IS NULL THEN
    -- A table that was dropped with CASCADE leaves its live tables on their routes, where they would fail every write.
    FOR stale IN SELECT 'jsonalchemy.' || left(proname, -5) FROM pg_proc WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname BETWEEN ('live_')::name AND ('live_' || 'g')::name
      AND proname ~ '_sync$' AND to_regclass('jsonalchemy.' || left(proname, -5) || '_source') IS NULL
      AND pg_has_role(proowner, 'USAGE')
    LOOP
      CALL jsonalchemy.unfeed_v1(stale);
    END LOOP;
  END IF;
  reader := format('jsonalchemy.fire_%s_', feed);
  EXECUTE format('SELECT left(md5(jsonb_build_array(%s)::text), 20)', pinned.values) INTO route;
  route := format('jsonalchemy.route_%s_%s', feed, route);

  SELECT 'text, ' || string_agg(type || '[]', ', ') INTO arguments FROM jsonalchemy.key_of_v1(unit);
  CALL jsonalchemy.define_v1(unit || '_sync', arguments,
    format('RETURNS void LANGUAGE plpgsql AS %L', jsonalchemy.sync_body_v1(unit, recipe)), owner);
  EXECUTE format('COMMENT ON FUNCTION %s_sync IS %L', unit, route);
  sync := to_regproc(unit || '_sync');
  CALL jsonalchemy.reroute_v1(route, sync, true);
  IF former_route <> route THEN CALL jsonalchemy.reroute_v1(former_route, sync, false); END IF;

  IF (SELECT bool_and(is_working) FROM jsonalchemy.triggers_of_v1(source, feed)) THEN RETURN; END IF;
  CALL jsonalchemy.define_v1(reader || 0, '', format('RETURNS regclass LANGUAGE sql STABLE RETURN %L::regclass', source), owner);
  FOR item IN SELECT * FROM unnest(used) WITH ORDINALITY u(name, n) LOOP
    CALL jsonalchemy.define_v1(reader || item.n, '',
      format('RETURNS boolean LANGUAGE sql STABLE RETURN EXISTS (SELECT r.%I FROM %s r)', item.name, source), owner);
  END LOOP;
  body := jsonalchemy.fire_body_v2(feed, source, used,
    ARRAY(SELECT 'r.c' || array_position(used, name::name) FROM jsonb_array_elements_text(recipe -> 'key') name),
    ARRAY(SELECT 'r.c' || n || path FROM unnest(pinned.columns, pinned.paths) p(n, path)),
    ARRAY(SELECT equals FROM jsonalchemy.key_of_v1(unit)), EXISTS (SELECT FROM pg_class WHERE oid = source AND relkind = 'p')
    OR EXISTS (SELECT FROM pg_inherits WHERE inhrelid = source));
  CALL jsonalchemy.define_v1('jsonalchemy.fire_' || feed, '', format(
    'RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS %L', body), owner);
  FOR item IN SELECT * FROM jsonalchemy.triggers_of_v1(source, feed) WHERE NOT is_working LOOP
    EXECUTE format('CREATE OR REPLACE TRIGGER %I %s WHEN (true OR %s) EXECUTE FUNCTION jsonalchemy.fire_%s(%s)',
      item.name, item.definition,
      (SELECT string_agg(reader || n || '()', ' OR ') FROM generate_subscripts(used, 1) n),
      feed, item.argument);
  END LOOP;
  -- It never fires. Its condition notes, for the rest of the transaction, that an update named one of the columns.
  EXECUTE format('CREATE OR REPLACE TRIGGER jsonalchemy_%1$s_aim AFTER UPDATE OF %2$s ON %3$s %4$s
      WHEN (set_config(''jsonalchemy.aimed_at_%1$s'', ''on'', true) IS NULL) EXECUTE FUNCTION jsonalchemy.fire_%1$s()',
    feed, (SELECT string_agg(quote_ident(name), ', ') FROM unnest(used) name), source,
    CASE WHEN EXISTS (SELECT FROM pg_class WHERE oid = source AND relkind = 'p')
    OR EXISTS (SELECT FROM pg_inherits WHERE inhrelid = source) THEN 'FOR EACH ROW' END);
END
$_$;

CREATE FUNCTION jsonalchemy.fire_8548d59be540() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $_$
DECLARE
  source regclass := jsonalchemy.fire_8548d59be540_0();
  may_read boolean := has_table_privilege(source, 'SELECT') AND NOT row_security_active(source);
  batches refcursor;
  batch record;
  command text;
  commands text[];
BEGIN
  IF TG_RELID <> source AND (pg_partition_root(TG_RELID) = pg_partition_root(source)) IS NOT TRUE THEN RETURN NULL; END IF;
  IF TG_OP = 'UPDATE' AND current_setting('jsonalchemy.aimed_at_8548d59be540', true) IS DISTINCT FROM 'on' THEN
    IF NOT current_setting('transaction_isolation') IN ('repeatable read', 'serializable') AND (SELECT NOT bool_or(tgtype & 19 = 19) AND bool_or(tgname = 'jsonalchemy_8548d59be540_aim'
      AND (tgenabled = 'A' OR tgenabled = 'O' AND current_setting('session_replication_role') <> 'replica'))
      FROM pg_trigger WHERE tgrelid = TG_RELID) THEN RETURN NULL; END IF;
  END IF;
  IF TG_OP = 'TRUNCATE' THEN
    FOR batch IN SELECT oid::regproc AS route FROM pg_proc WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname BETWEEN ('route_8548d59be540_')::name AND ('route_8548d59be540_' || 'g')::name
      AND (may_read OR TG_ARGV[0] = 'TRUNCATE')
    LOOP
      EXECUTE 'SELECT ' || batch.route || '($1, NULL)' USING TG_ARGV[0];
    END LOOP;
    PERFORM set_config('jsonalchemy.has_changed_rows', 'on', true);
    RETURN NULL;
  END IF;
  IF ((pg_identify_object_as_address('pg_class'::regclass, source, 1)).object_names[3] = 'id' AND (pg_identify_object_as_address('pg_class'::regclass, source, 2)).object_names[3] = 'type_id' AND (pg_identify_object_as_address('pg_class'::regclass, source, 3)).object_names[3] = 'data' AND (pg_identify_object_as_address('pg_class'::regclass, source, 4)).object_names[3] = 'created') IS NOT TRUE THEN
    command := jsonalchemy.columns_sql_v1('8548d59be540', 4);
    OPEN batches FOR EXECUTE format(CASE TG_OP WHEN 'INSERT' THEN 'SELECT to_regproc(''jsonalchemy.route_8548d59be540_'' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT %1$s FROM new_rows t) r) touched) touched
      GROUP BY p1,  chunk' WHEN 'DELETE' THEN 'SELECT to_regproc(''jsonalchemy.route_8548d59be540_'' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT %2$s FROM old_rows t) r) touched) touched
      GROUP BY p1,  chunk' ELSE 'SELECT to_regproc(''jsonalchemy.route_8548d59be540_'' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT DISTINCT side.* FROM (SELECT r.c3 AS k1, r.c4 AS p1, ROW(r.*) AS used FROM (SELECT %2$s FROM old_rows t) r OFFSET 0) o FULL JOIN (SELECT r.c3 AS k1, r.c4 AS p1, ROW(r.*) AS used FROM (SELECT %1$s FROM new_rows t) r OFFSET 0) n ON o.k1 OPERATOR(pg_catalog.=) n.k1,
        LATERAL (VALUES (o.k1, o.p1), (n.k1, n.p1)) side(k1, p1)
      WHERE side.k1 IS NOT NULL AND (o.k1 IS NULL OR n.k1 IS NULL OR NOT record_image_eq(o.used, n.used))) touched) touched
      GROUP BY p1,  chunk' END,
      replace(command, '(<row>).', 't.'), replace(command, '(<row>).', 't.')) USING NEW, OLD;
  ELSIF TG_OP = 'INSERT' THEN
    IF may_read AND current_setting('transaction_isolation') <> 'serializable' THEN
      SELECT to_regproc('jsonalchemy.route_8548d59be540_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, ARRAY[k1] AS k1 INTO batch
        FROM (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM new_rows t) r) touched WHERE NOT EXISTS (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM new_rows t) r OFFSET 1);
      IF batch.route IS NOT NULL THEN EXECUTE 'SELECT ' || batch.route || '($1, $2)' USING TG_OP, batch.k1; END IF;
      IF FOUND THEN RETURN NULL; END IF;
    END IF;
    OPEN batches FOR SELECT to_regproc('jsonalchemy.route_8548d59be540_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM new_rows t) r) touched) touched
      GROUP BY p1,  chunk;
  ELSIF TG_OP = 'DELETE' THEN OPEN batches FOR SELECT to_regproc('jsonalchemy.route_8548d59be540_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM old_rows t) r) touched) touched
      GROUP BY p1,  chunk;
  ELSE OPEN batches FOR SELECT to_regproc('jsonalchemy.route_8548d59be540_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT DISTINCT side.* FROM (SELECT r.c3 AS k1, r.c4 AS p1, ROW(r.*) AS used FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM old_rows t) r OFFSET 0) o FULL JOIN (SELECT r.c3 AS k1, r.c4 AS p1, ROW(r.*) AS used FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM new_rows t) r OFFSET 0) n ON o.k1 OPERATOR(pg_catalog.=) n.k1,
        LATERAL (VALUES (o.k1, o.p1), (n.k1, n.p1)) side(k1, p1)
      WHERE side.k1 IS NOT NULL AND (o.k1 IS NULL OR n.k1 IS NULL OR NOT record_image_eq(o.used, n.used))) touched) touched
      GROUP BY p1,  chunk;
  END IF;
  LOOP
    FETCH batches INTO batch;
    EXIT WHEN NOT FOUND;
    IF TG_OP <> 'INSERT' THEN command := set_config('jsonalchemy.has_changed_rows', 'on', true); END IF;
    CONTINUE WHEN batch.route IS NULL;
    commands := CASE WHEN NOT may_read OR current_setting('transaction_isolation') = 'serializable'
        AND current_setting('jsonalchemy.has_changed_rows', true) IS DISTINCT FROM 'on'
      THEN jsonalchemy.from_rows_sql_v1(batch.route, source, TG_OP, 'new_rows', 1) END;
    IF commands IS NULL THEN
      EXECUTE 'SELECT ' || batch.route || '($1, $2)' USING TG_OP, batch.k1;
    ELSE
      FOREACH command IN ARRAY commands LOOP EXECUTE command USING NEW, batch.k1; END LOOP;
    END IF;
  END LOOP;
  CLOSE batches;
  RETURN NULL;
END$_$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE public.forms (
    id integer NOT NULL,
    type_id integer NOT NULL,
    data jsonb,
    created timestamp with time zone DEFAULT now() NOT NULL
);

CREATE FUNCTION jsonalchemy.fire_8548d59be540_0() RETURNS regclass
    LANGUAGE sql STABLE
    RETURN 'public.forms'::regclass;

CREATE FUNCTION jsonalchemy.fire_8548d59be540_1() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (EXISTS (SELECT r.created FROM public.forms r));

CREATE FUNCTION jsonalchemy.fire_8548d59be540_2() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (EXISTS (SELECT r.data FROM public.forms r));

CREATE FUNCTION jsonalchemy.fire_8548d59be540_3() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (EXISTS (SELECT r.id FROM public.forms r));

CREATE FUNCTION jsonalchemy.fire_8548d59be540_4() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (EXISTS (SELECT r.type_id FROM public.forms r));

CREATE FUNCTION jsonalchemy.fire_body_v2(feed text, source regclass, used name[], keys text[], pins text[], equals text[], per_row boolean) RETURNS text
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
DECLARE
  key_names text[] := ARRAY(SELECT 'k' || generate_subscripts(keys, 1));
  pin_names text[] := ARRAY(SELECT 'p' || generate_subscripts(pins, 1));
  names text := array_to_string(key_names || pin_names, ', ');
  outputs text := (SELECT string_agg(replace(value, '%', '%%') || ' AS ' || name, ', ')
    FROM unnest(keys || pins, key_names || pin_names) o(value, name));
  compared text := format('%s, ROW(r.*) AS used', outputs);
  -- In the queries, %1$s and %2$s stand for the columns of the new and of the old row.
  new_rows text := CASE WHEN per_row THEN ' FROM (SELECT %1$s) r' ELSE ' FROM (SELECT %1$s FROM new_rows t) r' END;
  old_rows text := CASE WHEN per_row THEN ' FROM (SELECT %2$s) r' ELSE ' FROM (SELECT %2$s FROM old_rows t) r' END;
  columns text := jsonalchemy.columns_sql_v1(feed, cardinality(used));
  new_columns text := replace(columns, '(<row>).', CASE WHEN per_row THEN 'NEW.' ELSE 't.' END);
  old_columns text := replace(columns, '(<row>).', CASE WHEN per_row THEN 'OLD.' ELSE 't.' END);
  queries text[];
BEGIN
  SELECT array_agg(format($template$SELECT to_regproc('jsonalchemy.route_%1$s_' || left(md5(jsonb_build_array(%2$s)::text), 20)) AS route, %3$s
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (%4$s) touched) touched
      GROUP BY %5$s chunk$template$, feed, array_to_string(pin_names, ', '),
    (SELECT string_agg(format('array_agg(%1$s) AS %1$s', name), ', ') FROM unnest(key_names) name),
    touched, array_to_string(pin_names || ARRAY[''], ', ')) ORDER BY at)
  INTO queries FROM unnest(ARRAY[
    'SELECT ' || outputs || new_rows,
    'SELECT ' || outputs || old_rows,
    format('SELECT DISTINCT side.* FROM (SELECT %s OFFSET 0) o FULL JOIN (SELECT %s OFFSET 0) n ON %s,
        LATERAL (VALUES (o.%s), (n.%s)) side(%s)
      WHERE side.k1 IS NOT NULL AND (o.k1 IS NULL OR n.k1 IS NULL OR NOT record_image_eq(o.used, n.used))',
      compared || old_rows, compared || new_rows,
      (SELECT string_agg(format('o.k%1$s %2$s n.k%1$s', n, equals[n]), ' AND ') FROM generate_subscripts(keys, 1) n),
      replace(names, ', ', ', o.'), replace(names, ', ', ', n.'), names)
  ]) WITH ORDINALITY q(touched, at);
  RETURN format($template$
DECLARE
  source regclass := jsonalchemy.fire_%1$s_0();
  may_read boolean := has_table_privilege(source, 'SELECT') AND NOT row_security_active(source);
  batches refcursor;
  batch record;
  command text;
  commands text[];
BEGIN
  IF TG_RELID <> source AND (pg_partition_root(TG_RELID) = pg_partition_root(source)) IS NOT TRUE THEN RETURN NULL; END IF;
  IF TG_OP = 'UPDATE' AND current_setting('jsonalchemy.aimed_at_%1$s', true) IS DISTINCT FROM 'on' THEN
    IF NOT current_setting('transaction_isolation') IN ('repeatable read', 'serializable') AND (SELECT NOT bool_or(tgtype & 19 = 19) AND bool_or(tgname = 'jsonalchemy_%1$s_aim'
      AND (tgenabled = 'A' OR tgenabled = 'O' AND current_setting('session_replication_role') <> 'replica'))
      FROM pg_trigger WHERE tgrelid = TG_RELID) THEN RETURN NULL; END IF;
  END IF;
  IF TG_OP = 'TRUNCATE' THEN
    FOR batch IN SELECT oid::regproc AS route FROM pg_proc WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname BETWEEN ('route_%1$s_')::name AND ('route_%1$s_' || 'g')::name
      AND (may_read OR TG_ARGV[0] = 'TRUNCATE')
    LOOP
      EXECUTE 'SELECT ' || batch.route || '($1%2$s)' USING TG_ARGV[0];
    END LOOP;
    PERFORM set_config('jsonalchemy.has_changed_rows', 'on', true);
    RETURN NULL;
  END IF;
  IF (%3$s) IS NOT TRUE THEN
    command := jsonalchemy.columns_sql_v1('%1$s', %4$s);
    OPEN batches FOR EXECUTE format(CASE TG_OP WHEN 'INSERT' THEN %5$L WHEN 'DELETE' THEN %6$L ELSE %7$L END,
      replace(command, '(<row>).', %11$L), replace(command, '(<row>).', %12$L)) USING NEW, OLD;
  ELSIF TG_OP = 'INSERT' THEN
    IF may_read AND current_setting('transaction_isolation') <> 'serializable' THEN
      %17$s;
      IF batch.route IS NOT NULL THEN EXECUTE 'SELECT ' || batch.route || '($1, %15$s)' USING TG_OP, %16$s; END IF;
      IF FOUND THEN RETURN NULL; END IF;
    END IF;
    OPEN batches FOR %8$s;
  ELSIF TG_OP = 'DELETE' THEN OPEN batches FOR %9$s;
  ELSE OPEN batches FOR %10$s;
  END IF;
  LOOP
    FETCH batches INTO batch;
    EXIT WHEN NOT FOUND;
    IF TG_OP <> 'INSERT' THEN command := set_config('jsonalchemy.has_changed_rows', 'on', true); END IF;
    CONTINUE WHEN batch.route IS NULL;
    commands := CASE WHEN NOT may_read OR current_setting('transaction_isolation') = 'serializable'
        AND current_setting('jsonalchemy.has_changed_rows', true) IS DISTINCT FROM 'on'
      THEN jsonalchemy.from_rows_sql_v1(batch.route, source, TG_OP, %13$L, %14$s) END;
    IF commands IS NULL THEN
      EXECUTE 'SELECT ' || batch.route || '($1, %15$s)' USING TG_OP, %16$s;
    ELSE
      FOREACH command IN ARRAY commands LOOP EXECUTE command USING NEW, %16$s; END LOOP;
    END IF;
  END LOOP;
  CLOSE batches;
  RETURN NULL;
END$template$, feed, repeat(', NULL', cardinality(keys)),
    (SELECT string_agg(format('(pg_identify_object_as_address(''pg_class''::regclass, source, %s)).object_names[3] = %L',
      attnum, attname), ' AND ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = source AND attname = ANY (used)),
    cardinality(used), queries[1], queries[2], queries[3], format(queries[1], new_columns, old_columns),
    format(queries[2], new_columns, old_columns), format(queries[3], new_columns, old_columns),
    CASE WHEN per_row THEN '($1).' ELSE 't.' END, CASE WHEN per_row THEN '($2).' ELSE 't.' END,
    CASE WHEN per_row THEN '(SELECT ($1).*)' ELSE 'new_rows' END, cardinality(keys),
    (SELECT string_agg('$' || n + 1, ', ') FROM generate_subscripts(keys, 1) n),
    (SELECT string_agg('batch.' || name, ', ') FROM unnest(key_names) name),
    format($template$SELECT to_regproc('jsonalchemy.route_%1$s_' || left(md5(jsonb_build_array(%2$s)::text), 20)) AS route, %3$s INTO batch
        FROM (%4$s) touched WHERE NOT EXISTS (%4$s OFFSET 1)$template$, feed, array_to_string(pin_names, ', '),
      (SELECT string_agg(format('ARRAY[%1$s] AS %1$s', name), ', ') FROM unnest(key_names) name),
      format('SELECT ' || outputs || new_rows, new_columns)));
END
$_$;

CREATE FUNCTION jsonalchemy.fire_dab8c39b6f6a() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $_$
DECLARE
  source regclass := jsonalchemy.fire_dab8c39b6f6a_0();
  may_read boolean := has_table_privilege(source, 'SELECT') AND NOT row_security_active(source);
  batches refcursor;
  batch record;
  command text;
  commands text[];
BEGIN
  IF TG_RELID <> source AND (pg_partition_root(TG_RELID) = pg_partition_root(source)) IS NOT TRUE THEN RETURN NULL; END IF;
  IF TG_OP = 'UPDATE' AND current_setting('jsonalchemy.aimed_at_dab8c39b6f6a', true) IS DISTINCT FROM 'on' THEN
    IF NOT current_setting('transaction_isolation') IN ('repeatable read', 'serializable') AND (SELECT NOT bool_or(tgtype & 19 = 19) AND bool_or(tgname = 'jsonalchemy_dab8c39b6f6a_aim'
      AND (tgenabled = 'A' OR tgenabled = 'O' AND current_setting('session_replication_role') <> 'replica'))
      FROM pg_trigger WHERE tgrelid = TG_RELID) THEN RETURN NULL; END IF;
  END IF;
  IF TG_OP = 'TRUNCATE' THEN
    FOR batch IN SELECT oid::regproc AS route FROM pg_proc WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname BETWEEN ('route_dab8c39b6f6a_')::name AND ('route_dab8c39b6f6a_' || 'g')::name
      AND (may_read OR TG_ARGV[0] = 'TRUNCATE')
    LOOP
      EXECUTE 'SELECT ' || batch.route || '($1, NULL)' USING TG_ARGV[0];
    END LOOP;
    PERFORM set_config('jsonalchemy.has_changed_rows', 'on', true);
    RETURN NULL;
  END IF;
  IF ((pg_identify_object_as_address('pg_class'::regclass, source, 1)).object_names[3] = 'id' AND (pg_identify_object_as_address('pg_class'::regclass, source, 2)).object_names[3] = 'type_id' AND (pg_identify_object_as_address('pg_class'::regclass, source, 3)).object_names[3] = 'data' AND (pg_identify_object_as_address('pg_class'::regclass, source, 4)).object_names[3] = 'created') IS NOT TRUE THEN
    command := jsonalchemy.columns_sql_v1('dab8c39b6f6a', 4);
    OPEN batches FOR EXECUTE format(CASE TG_OP WHEN 'INSERT' THEN 'SELECT to_regproc(''jsonalchemy.route_dab8c39b6f6a_'' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT %1$s FROM new_rows t) r) touched) touched
      GROUP BY p1,  chunk' WHEN 'DELETE' THEN 'SELECT to_regproc(''jsonalchemy.route_dab8c39b6f6a_'' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT %2$s FROM old_rows t) r) touched) touched
      GROUP BY p1,  chunk' ELSE 'SELECT to_regproc(''jsonalchemy.route_dab8c39b6f6a_'' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT DISTINCT side.* FROM (SELECT r.c3 AS k1, r.c4 AS p1, ROW(r.*) AS used FROM (SELECT %2$s FROM old_rows t) r OFFSET 0) o FULL JOIN (SELECT r.c3 AS k1, r.c4 AS p1, ROW(r.*) AS used FROM (SELECT %1$s FROM new_rows t) r OFFSET 0) n ON o.k1 OPERATOR(pg_catalog.=) n.k1,
        LATERAL (VALUES (o.k1, o.p1), (n.k1, n.p1)) side(k1, p1)
      WHERE side.k1 IS NOT NULL AND (o.k1 IS NULL OR n.k1 IS NULL OR NOT record_image_eq(o.used, n.used))) touched) touched
      GROUP BY p1,  chunk' END,
      replace(command, '(<row>).', 't.'), replace(command, '(<row>).', 't.')) USING NEW, OLD;
  ELSIF TG_OP = 'INSERT' THEN
    IF may_read AND current_setting('transaction_isolation') <> 'serializable' THEN
      SELECT to_regproc('jsonalchemy.route_dab8c39b6f6a_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, ARRAY[k1] AS k1 INTO batch
        FROM (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM new_rows t) r) touched WHERE NOT EXISTS (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM new_rows t) r OFFSET 1);
      IF batch.route IS NOT NULL THEN EXECUTE 'SELECT ' || batch.route || '($1, $2)' USING TG_OP, batch.k1; END IF;
      IF FOUND THEN RETURN NULL; END IF;
    END IF;
    OPEN batches FOR SELECT to_regproc('jsonalchemy.route_dab8c39b6f6a_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM new_rows t) r) touched) touched
      GROUP BY p1,  chunk;
  ELSIF TG_OP = 'DELETE' THEN OPEN batches FOR SELECT to_regproc('jsonalchemy.route_dab8c39b6f6a_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c3 AS k1, r.c4 AS p1 FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM old_rows t) r) touched) touched
      GROUP BY p1,  chunk;
  ELSE OPEN batches FOR SELECT to_regproc('jsonalchemy.route_dab8c39b6f6a_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT DISTINCT side.* FROM (SELECT r.c3 AS k1, r.c4 AS p1, ROW(r.*) AS used FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM old_rows t) r OFFSET 0) o FULL JOIN (SELECT r.c3 AS k1, r.c4 AS p1, ROW(r.*) AS used FROM (SELECT t.created AS c1, t.data AS c2, t.id AS c3, t.type_id AS c4 FROM new_rows t) r OFFSET 0) n ON o.k1 OPERATOR(pg_catalog.=) n.k1,
        LATERAL (VALUES (o.k1, o.p1), (n.k1, n.p1)) side(k1, p1)
      WHERE side.k1 IS NOT NULL AND (o.k1 IS NULL OR n.k1 IS NULL OR NOT record_image_eq(o.used, n.used))) touched) touched
      GROUP BY p1,  chunk;
  END IF;
  LOOP
    FETCH batches INTO batch;
    EXIT WHEN NOT FOUND;
    IF TG_OP <> 'INSERT' THEN command := set_config('jsonalchemy.has_changed_rows', 'on', true); END IF;
    CONTINUE WHEN batch.route IS NULL;
    commands := CASE WHEN NOT may_read OR current_setting('transaction_isolation') = 'serializable'
        AND current_setting('jsonalchemy.has_changed_rows', true) IS DISTINCT FROM 'on'
      THEN jsonalchemy.from_rows_sql_v1(batch.route, source, TG_OP, 'new_rows', 1) END;
    IF commands IS NULL THEN
      EXECUTE 'SELECT ' || batch.route || '($1, $2)' USING TG_OP, batch.k1;
    ELSE
      FOREACH command IN ARRAY commands LOOP EXECUTE command USING NEW, batch.k1; END LOOP;
    END IF;
  END LOOP;
  CLOSE batches;
  RETURN NULL;
END$_$;

CREATE TABLE north.orders (
    id integer NOT NULL,
    type_id integer NOT NULL,
    data jsonb,
    created timestamp with time zone DEFAULT now() NOT NULL
);

CREATE FUNCTION jsonalchemy.fire_dab8c39b6f6a_0() RETURNS regclass
    LANGUAGE sql STABLE
    RETURN 'north.orders'::regclass;

CREATE FUNCTION jsonalchemy.fire_dab8c39b6f6a_1() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (EXISTS (SELECT r.created FROM north.orders r));

CREATE FUNCTION jsonalchemy.fire_dab8c39b6f6a_2() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (EXISTS (SELECT r.data FROM north.orders r));

CREATE FUNCTION jsonalchemy.fire_dab8c39b6f6a_3() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (EXISTS (SELECT r.id FROM north.orders r));

CREATE FUNCTION jsonalchemy.fire_dab8c39b6f6a_4() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (EXISTS (SELECT r.type_id FROM north.orders r));

CREATE FUNCTION jsonalchemy.from_microseconds_v1(micros numeric) RETURNS timestamp without time zone
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN micros >= -62135596800e6 AND micros < 253402300800e6
    THEN timestamp '1970-01-01' + div(floor(micros), 1000000)::float8 * interval '1 second'
      + mod(floor(micros), 1000000)::float8 * interval '1 microsecond' END;
END
$$;

CREATE FUNCTION jsonalchemy.from_rows_sql_v1(route regproc, source regclass, operation text, rows text, key_count integer) RETURNS text[]
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
  unit text;
  live regclass;
  query text;
  commands text[] := '{}';
BEGIN
  FOR unit IN SELECT called[1] FROM regexp_matches(pg_get_functiondef(route), 'PERFORM ([a-z0-9_.]+)_sync', 'g') called LOOP
    FOR at IN 0..1000 LOOP
      live := to_regclass(concat(unit, '_' || nullif(at, 0)));
      EXIT WHEN live IS NULL;
      query := rtrim(pg_get_viewdef(to_regclass(live || '_source'), true), ';');
      IF query IS NULL THEN RETURN NULL; END IF;
      IF operation <> 'INSERT' THEN
        commands := commands || format('DELETE FROM %s l WHERE l.ctid = ANY (ARRAY(%s))', live,
          jsonalchemy.rows_sql_v1(live, '', 'r.ctid', key_count));
      END IF;
      IF operation <> 'DELETE' THEN
        commands := commands || format('INSERT INTO %s %s ON CONFLICT DO NOTHING', live, replace(query,
          E'\n   FROM ' || source, format(E'\n   FROM %s %I', rows, (parse_ident(source::text))[2])));
      END IF;
    END LOOP;
  END LOOP;
  RETURN commands;
END
$$;

CREATE PROCEDURE jsonalchemy.hand_over_v1(IN former regclass, IN successor regclass)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET check_function_bodies TO 'off'
    AS $_$
DECLARE
  old pg_class := c FROM pg_class c WHERE oid = former;
  new pg_class := c FROM pg_class c WHERE oid = successor;
  find_dependants text := $query$SELECT string_agg(DISTINCT CASE r.rulename WHEN '_RETURN' THEN pg_describe_object(d.refclassid, r.ev_class, 0)
      ELSE pg_describe_object(d.classid, d.objid, 0) END, ', ')
    FROM pg_depend d LEFT JOIN pg_rewrite r ON (d.classid, d.objid) = (r.tableoid, r.oid)
    WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = $1 AND d.deptype IN ('n', 'a')
      AND (r.ev_class = $1 AND r.rulename = '_RETURN') IS NOT TRUE
      AND (d.classid = d.refclassid AND obj_description(d.objid, 'pg_class') LIKE 'drizzle-jsonalchemy format=%') IS NOT TRUE
      AND NOT EXISTS (SELECT FROM pg_constraint k WHERE (d.classid, d.objid) = (k.tableoid, k.oid) AND contype IN ('p', 'n'))$query$;
  dependants text;
  command text;
  item record;
BEGIN
  IF former IS NULL THEN RETURN; END IF;
  -- Owner, grants, comments on columns and security_barrier. Default privileges give back nothing that was revoked.
  FOR command IN
    SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', successor, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
      FROM aclexplode(new.relacl) WHERE grantee <> new.relowner
    UNION ALL SELECT format('ALTER TABLE %s OWNER TO %s', successor, old.relowner::regrole) WHERE old.relowner <> new.relowner
    UNION ALL SELECT format('GRANT %s %s ON %s TO %s %s', privilege_type, '(' || quote_ident(attname) || ')', successor,
        CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
      FROM (SELECT NULL, old.relacl UNION ALL SELECT attname, o.attacl FROM pg_attribute o JOIN pg_attribute n USING (attname)
        WHERE o.attrelid = former AND n.attrelid = successor) a(attname, acl), aclexplode(acl) WHERE grantee <> old.relowner
    UNION ALL SELECT format('COMMENT ON COLUMN %s.%I IS %L', successor, attname, col_description(former, o.attnum))
      FROM pg_attribute o JOIN pg_attribute n USING (attname)
      WHERE o.attrelid = former AND n.attrelid = successor AND col_description(former, o.attnum) IS NOT NULL
    UNION ALL SELECT format('ALTER VIEW %s SET (%s)', successor, option) FROM unnest(old.reloptions) option
      WHERE option LIKE 'security_barrier=%' AND new.relkind = 'v'
  LOOP EXECUTE command; END LOOP;
  EXECUTE find_dependants INTO dependants USING former;
  BEGIN
    -- Users' views on it, and their functions that take or return its rows, are pointed at the successor.
    FOR command IN SELECT DISTINCT format('CREATE OR REPLACE VIEW %s %s AS %s', v.oid::regclass,
        'WITH (' || array_to_string(v.reloptions, ', ') || ')', replace(pg_get_viewdef(v.oid), old.relname, quote_ident(new.relname)))
      FROM pg_depend JOIN pg_rewrite r ON (classid, objid) = (r.tableoid, r.oid) JOIN pg_class v ON v.oid = ev_class
      WHERE refobjid = former AND v.oid <> former AND v.relkind = 'v'
    LOOP EXECUTE command; END LOOP;
    FOR item IN SELECT oid::regprocedure AS made, proowner, coalesce(proacl, acldefault('f', proowner)) AS acl,
        obj_description(oid, 'pg_proc') AS comment, replace(oid::regprocedure::text, old.relname, quote_ident(new.relname)) AS name,
        replace(pg_get_functiondef(oid), old.relname, quote_ident(new.relname)) AS definition
      FROM pg_proc WHERE oid IN (SELECT objid FROM pg_depend WHERE classid = 'pg_proc'::regclass
        AND refobjid IN (former, old.reltype, (SELECT typarray FROM pg_type WHERE oid = old.reltype)))
    LOOP
      dependants := coalesce(dependants, 'function ' || item.name);
      EXECUTE format('DROP ROUTINE %1$s; %2$s; ALTER ROUTINE %3$s OWNER TO %4$s; COMMENT ON ROUTINE %3$s IS %5$L',
        item.made, item.definition, item.name, item.proowner::regrole, item.comment);
      FOR command IN WITH made AS (SELECT coalesce(proacl, acldefault('f', proowner)) AS acl FROM pg_proc WHERE oid = to_regprocedure(item.name))
        SELECT format('REVOKE ALL ON ROUTINE %s FROM %s', item.name, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
          FROM made, aclexplode(made.acl) WHERE made.acl <> item.acl
        UNION ALL SELECT format('GRANT EXECUTE ON ROUTINE %s TO %s %s', item.name, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END)
          FROM made, aclexplode(item.acl) WHERE made.acl <> item.acl
      LOOP EXECUTE command; END LOOP;
    END LOOP;
    EXECUTE find_dependants INTO command USING former;
    IF command IS NOT NULL THEN RAISE 'it cannot be moved'; END IF;
  EXCEPTION WHEN syntax_error_or_access_rule_violation OR dependent_objects_still_exist OR data_exception OR raise_exception THEN
    RAISE dependent_objects_still_exist USING MESSAGE = format('cannot drop or rebuild %s, because of what depends on it: %s', successor, format('%s (%s)', dependants, SQLERRM)),
      HINT = 'Drop the dependant, apply this change, then create the dependant again.';
  END;
  EXECUTE format('DROP %s %s', CASE old.relkind WHEN 'v' THEN 'VIEW' ELSE 'MATERIALIZED VIEW' END, former);
END
$_$;

CREATE FUNCTION jsonalchemy.is_analyzing_v1() RETURNS boolean
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE
    AS $$
BEGIN
  RETURN coalesce(current_query() NOT LIKE 'select %'
    AND (strpos(current_query() COLLATE "C", 'THEN ANALYZE ') > 0
      OR left(current_query(), 10000) COLLATE "C" ~* E'(^|[;\n]|[*]/|then)\\s*(analy[sz]e|vacuum)\\M'), true);
END
$$;

CREATE FUNCTION jsonalchemy.keep_only_v1(document jsonb, path text[]) RETURNS jsonb
    LANGUAGE plpgsql IMMUTABLE STRICT
    AS $$
DECLARE
  kept jsonb := document #> path;
BEGIN
  FOR at IN REVERSE cardinality(path)..1 LOOP kept := jsonb_build_object(path[at], kept); END LOOP;
  RETURN CASE WHEN pg_column_size(kept) < 2000 THEN kept END;
END
$$;

CREATE FUNCTION jsonalchemy.key_of_v1(target regclass) RETURNS TABLE(n bigint, name name, type text, equals text)
    LANGUAGE sql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
  SELECT k.n, attname, format_type(atttypid, -1), format('OPERATOR(%s.=)', opcnamespace::regnamespace)
  FROM pg_index, unnest(indkey::int2[], indclass::oid[]) WITH ORDINALITY k(attnum, class, n),
    pg_opclass c, pg_attribute a
  WHERE indrelid = target AND indisprimary AND indimmediate AND c.oid = k.class
    AND (a.attrelid, a.attnum) = (target, k.attnum)
  ORDER BY k.n
$$;

CREATE PROCEDURE jsonalchemy.limit_readers_v1(IN target regclass, IN source regclass)
    LANGUAGE plpgsql
    AS $$
DECLARE
  reader text;
BEGIN
  FOR reader IN SELECT DISTINCT grantee FROM jsonb_to_recordset(nullif(jsonalchemy.access_of_v1(target) -> 'grants', 'null'))
      AS g(grantee text, privilege text, grantable boolean, attribute text)
    WHERE NOT has_table_privilege(grantee, source, 'SELECT')
  LOOP
    EXECUTE format('REVOKE ALL ON %s FROM %s CASCADE', target, CASE reader WHEN 'public' THEN 'PUBLIC' ELSE quote_ident(reader) END);
    RAISE WARNING 'revoked % from %, which may not read %', target, reader, source;
  END LOOP;
END
$$;

CREATE FUNCTION jsonalchemy.live_3ae3386017_0e4f4f863a2c_sync(text, integer[]) RETURNS void
    LANGUAGE plpgsql
    AS $_$
DECLARE
  added bigint;
BEGIN
  IF $1 = 'TRUNCATE' THEN
    IF pg_relation_size('jsonalchemy.live_3ae3386017_0e4f4f863a2c') > 0 THEN TRUNCATE jsonalchemy.live_3ae3386017_0e4f4f863a2c, jsonalchemy.live_3ae3386017_0e4f4f863a2c_1; END IF;
  ELSIF $1 = 'PRUNE' THEN
    IF pg_relation_size('jsonalchemy.live_3ae3386017_0e4f4f863a2c') = 0 THEN RETURN; END IF;
    IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
      RAISE 'a partition behind a live view can be truncated only at READ COMMITTED';
    END IF;
    DELETE FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c l WHERE NOT EXISTS (SELECT FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_source s WHERE s.orders_id OPERATOR(pg_catalog.=) l.orders_id OFFSET 0); DELETE FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 l WHERE NOT EXISTS (SELECT FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1_source s WHERE s.orders_id OPERATOR(pg_catalog.=) l.orders_id OFFSET 0);
  ELSIF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    DELETE FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c l WHERE l.ctid = ANY (ARRAY(SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r)); DELETE FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 l WHERE l.ctid = ANY (ARRAY(SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r));
    IF $1 <> 'INSERT' THEN INSERT INTO jsonalchemy.live_3ae3386017_0e4f4f863a2c SELECT k.k1, (NULL::jsonalchemy.live_3ae3386017_0e4f4f863a2c)."data.n", (NULL::jsonalchemy.live_3ae3386017_0e4f4f863a2c)."data.code", (NULL::jsonalchemy.live_3ae3386017_0e4f4f863a2c)."data.note", (NULL::jsonalchemy.live_3ae3386017_0e4f4f863a2c)."data.at" FROM unnest($2) k(k1) ON CONFLICT DO NOTHING; DELETE FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c l WHERE l.ctid = ANY (ARRAY(SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r)); END IF;
    INSERT INTO jsonalchemy.live_3ae3386017_0e4f4f863a2c SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_source r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING;
    INSERT INTO jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1_source r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING;
  ELSE
    IF $1 = 'INSERT' THEN
      INSERT INTO jsonalchemy.live_3ae3386017_0e4f4f863a2c SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_source r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING;
      GET DIAGNOSTICS added = ROW_COUNT;
      IF added = cardinality($2) THEN INSERT INTO jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1_source r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING; RETURN; END IF;
    END IF;
    WITH changed AS MATERIALIZED (SELECT l.at, s.whole, s.k1 IS NOT NULL AS is_wanted FROM (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid AS at, ROW(r.*)::jsonalchemy.live_3ae3386017_0e4f4f863a2c AS whole, r.orders_id AS k1 FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) l FULL JOIN (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT ROW(r.*)::jsonalchemy.live_3ae3386017_0e4f4f863a2c AS whole, r.orders_id AS k1 FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_source r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) s ON l.k1 OPERATOR(pg_catalog.=) s.k1
      WHERE l.k1 IS NULL OR s.k1 IS NULL OR NOT record_image_eq(l.whole, s.whole)),
      gone AS (DELETE FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c l WHERE l.ctid = ANY (ARRAY(SELECT at FROM changed)) RETURNING 1)
    INSERT INTO jsonalchemy.live_3ae3386017_0e4f4f863a2c SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING; WITH changed AS MATERIALIZED (SELECT l.at, s.whole, s.k1 IS NOT NULL AS is_wanted FROM (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid AS at, ROW(r.*)::jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 AS whole, r.orders_id AS k1, r.items_index AS k2 FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) l FULL JOIN (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT ROW(r.*)::jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 AS whole, r.orders_id AS k1, r.items_index AS k2 FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1_source r WHERE r.orders_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) s ON l.k1 OPERATOR(pg_catalog.=) s.k1 AND l.k2 OPERATOR(pg_catalog.=) s.k2
      WHERE l.k1 IS NULL OR s.k1 IS NULL OR NOT record_image_eq(l.whole, s.whole)),
      gone AS (DELETE FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 l WHERE l.ctid = ANY (ARRAY(SELECT at FROM changed)) RETURNING 1)
    INSERT INTO jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING;
  END IF;
END$_$;

COMMENT ON FUNCTION jsonalchemy.live_3ae3386017_0e4f4f863a2c_sync(text, integer[]) IS 'jsonalchemy.route_dab8c39b6f6a_35dba5d75538a9bbe0b4';

CREATE FUNCTION jsonalchemy.live_bad05e6e01_fb0d86727251_sync(text, integer[]) RETURNS void
    LANGUAGE plpgsql
    AS $_$
DECLARE
  added bigint;
BEGIN
  IF $1 = 'TRUNCATE' THEN
    IF pg_relation_size('jsonalchemy.live_bad05e6e01_fb0d86727251') > 0 THEN TRUNCATE jsonalchemy.live_bad05e6e01_fb0d86727251, jsonalchemy.live_bad05e6e01_fb0d86727251_1; END IF;
  ELSIF $1 = 'PRUNE' THEN
    IF pg_relation_size('jsonalchemy.live_bad05e6e01_fb0d86727251') = 0 THEN RETURN; END IF;
    IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
      RAISE 'a partition behind a live view can be truncated only at READ COMMITTED';
    END IF;
    DELETE FROM jsonalchemy.live_bad05e6e01_fb0d86727251 l WHERE NOT EXISTS (SELECT FROM jsonalchemy.live_bad05e6e01_fb0d86727251_source s WHERE s.forms_id OPERATOR(pg_catalog.=) l.forms_id OFFSET 0); DELETE FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1 l WHERE NOT EXISTS (SELECT FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1_source s WHERE s.forms_id OPERATOR(pg_catalog.=) l.forms_id OFFSET 0);
  ELSIF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    DELETE FROM jsonalchemy.live_bad05e6e01_fb0d86727251 l WHERE l.ctid = ANY (ARRAY(SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid FROM jsonalchemy.live_bad05e6e01_fb0d86727251 r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r)); DELETE FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1 l WHERE l.ctid = ANY (ARRAY(SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1 r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r));
    IF $1 <> 'INSERT' THEN INSERT INTO jsonalchemy.live_bad05e6e01_fb0d86727251 SELECT k.k1, (NULL::jsonalchemy.live_bad05e6e01_fb0d86727251)."data.n", (NULL::jsonalchemy.live_bad05e6e01_fb0d86727251)."data.code", (NULL::jsonalchemy.live_bad05e6e01_fb0d86727251)."data.note", (NULL::jsonalchemy.live_bad05e6e01_fb0d86727251)."data.at" FROM unnest($2) k(k1) ON CONFLICT DO NOTHING; DELETE FROM jsonalchemy.live_bad05e6e01_fb0d86727251 l WHERE l.ctid = ANY (ARRAY(SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid FROM jsonalchemy.live_bad05e6e01_fb0d86727251 r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r)); END IF;
    INSERT INTO jsonalchemy.live_bad05e6e01_fb0d86727251 SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_bad05e6e01_fb0d86727251_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING;
    INSERT INTO jsonalchemy.live_bad05e6e01_fb0d86727251_1 SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING;
  ELSE
    IF $1 = 'INSERT' THEN
      INSERT INTO jsonalchemy.live_bad05e6e01_fb0d86727251 SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_bad05e6e01_fb0d86727251_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING;
      GET DIAGNOSTICS added = ROW_COUNT;
      IF added = cardinality($2) THEN INSERT INTO jsonalchemy.live_bad05e6e01_fb0d86727251_1 SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING; RETURN; END IF;
    END IF;
    WITH changed AS MATERIALIZED (SELECT l.at, s.whole, s.k1 IS NOT NULL AS is_wanted FROM (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid AS at, ROW(r.*)::jsonalchemy.live_bad05e6e01_fb0d86727251 AS whole, r.forms_id AS k1 FROM jsonalchemy.live_bad05e6e01_fb0d86727251 r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) l FULL JOIN (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT ROW(r.*)::jsonalchemy.live_bad05e6e01_fb0d86727251 AS whole, r.forms_id AS k1 FROM jsonalchemy.live_bad05e6e01_fb0d86727251_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) s ON l.k1 OPERATOR(pg_catalog.=) s.k1
      WHERE l.k1 IS NULL OR s.k1 IS NULL OR NOT record_image_eq(l.whole, s.whole)),
      gone AS (DELETE FROM jsonalchemy.live_bad05e6e01_fb0d86727251 l WHERE l.ctid = ANY (ARRAY(SELECT at FROM changed)) RETURNING 1)
    INSERT INTO jsonalchemy.live_bad05e6e01_fb0d86727251 SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING; WITH changed AS MATERIALIZED (SELECT l.at, s.whole, s.k1 IS NOT NULL AS is_wanted FROM (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid AS at, ROW(r.*)::jsonalchemy.live_bad05e6e01_fb0d86727251_1 AS whole, r.forms_id AS k1, r.items_index AS k2 FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1 r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) l FULL JOIN (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT ROW(r.*)::jsonalchemy.live_bad05e6e01_fb0d86727251_1 AS whole, r.forms_id AS k1, r.items_index AS k2 FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) s ON l.k1 OPERATOR(pg_catalog.=) s.k1 AND l.k2 OPERATOR(pg_catalog.=) s.k2
      WHERE l.k1 IS NULL OR s.k1 IS NULL OR NOT record_image_eq(l.whole, s.whole)),
      gone AS (DELETE FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1 l WHERE l.ctid = ANY (ARRAY(SELECT at FROM changed)) RETURNING 1)
    INSERT INTO jsonalchemy.live_bad05e6e01_fb0d86727251_1 SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING;
  END IF;
END$_$;

COMMENT ON FUNCTION jsonalchemy.live_bad05e6e01_fb0d86727251_sync(text, integer[]) IS 'jsonalchemy.route_8548d59be540_35dba5d75538a9bbe0b4';

CREATE FUNCTION jsonalchemy.live_drift_v1(unit regclass) RETURNS bigint
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
  query text;
  differing bigint;
BEGIN
  SELECT 'SELECT ' || string_agg(
    format('(SELECT count(*) FROM (%s) d)', jsonalchemy.differences_sql_v1(live, 0)), ' + ')
  INTO query FROM (SELECT to_regclass('jsonalchemy.' || (value ->> 'name')) AS live, ordinality AS at
    FROM jsonb_array_elements("substring"(obj_description(unit, 'pg_class'), E'\n(.*)')::jsonb -> 'tables') WITH ORDINALITY) tables;
  EXECUTE query INTO differing;
  RETURN differing;
END
$$;

CREATE FUNCTION jsonalchemy.live_fault_v2(unit regclass) RETURNS text
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
  recipe jsonb := "substring"(obj_description(unit, 'pg_class'), E'\n(.*)');
  source regclass := (SELECT DISTINCT refobjid::regclass FROM pg_rewrite r
    JOIN pg_depend ON classid = r.tableoid AND objid = r.oid AND refobjsubid > 0
    WHERE ev_class = to_regclass(unit || '_source'));
  route text := obj_description(to_regproc(unit || '_sync'), 'pg_proc');
BEGIN
  IF recipe IS NULL THEN RETURN NULL; END IF;
  RETURN coalesce(
    (SELECT min(format('jsonalchemy.%s is missing', name))
      FROM jsonb_array_elements(recipe -> 'tables'), LATERAL (
        VALUES (value ->> 'name'), (value ->> 'name' || '_source')
        UNION ALL SELECT jsonb_object_keys(value -> 'indexes')) p(name)
      WHERE to_regclass(format('jsonalchemy.%I', name)) IS NULL),
    CASE WHEN NOT EXISTS (SELECT FROM pg_proc WHERE oid = to_regproc(route) AND strpos(prosrc, unit::text) > 0)
      THEN 'a function that feeds it is missing' END,
    (SELECT min(format('the trigger %s on %s is missing or disabled', name, target))
      FROM jsonalchemy.triggers_of_v1(source, split_part(route, '_', 2)) WHERE NOT is_working),
    (SELECT 'its table forces row-level security' FROM pg_class
      WHERE oid = source AND relrowsecurity AND relforcerowsecurity),
    (SELECT 'its table has another owner' FROM pg_class u WHERE u.oid = unit AND NOT (SELECT has_table_privilege(u.relowner, c.oid, 'SELECT')
      AND (NOT relrowsecurity OR pg_has_role(u.relowner, relowner, 'USAGE')) FROM pg_class c WHERE c.oid = source)));
END
$$;

CREATE FUNCTION jsonalchemy.parse_number_v1(raw text) RETURNS numeric
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $_$
DECLARE
  digits pg_catalog.text COLLATE pg_catalog."C" := btrim(raw, E' \t\n\r');
BEGIN
  RETURN CASE WHEN octet_length(digits) > 2000 THEN NULL
    WHEN digits ~ '^[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?0*[0-9]{1,4})?$'
    THEN digits::numeric END;
END
$_$;

CREATE FUNCTION jsonalchemy.parse_time_v2(value jsonb, keep text) RETURNS timestamp without time zone
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $_$
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := CASE jsonb_typeof(value)
    WHEN 'string' THEN btrim(value #>> '{}', E' \t\n\r') END;
  zone pg_catalog.text COLLATE pg_catalog."C";
  millis numeric;
  ymd integer;
  hms integer;
  result timestamp;
  clock interval;
BEGIN
  IF octet_length(raw) > 100 OR raw !~ '^[0-9]' THEN RETURN NULL; END IF;
  IF jsonb_typeof(value) = 'number' OR raw ~ '^[0-9]{12,13}$' THEN
    millis := coalesce(raw::numeric, value::numeric);
    RETURN CASE WHEN millis BETWEEN -1e15 AND 0 OR millis BETWEEN 1e10 AND 1e15
      THEN jsonalchemy.from_microseconds_v1(millis * 1000) END;
  END IF;
  IF raw IS NULL OR raw !~ '^[0-9]{4}(?:-[0-9]{2}-|[0-9]{2})[0-9]{2}(?:[Tt ][0-9]{2}'
      '(?::[0-5][0-9](?::(?:[0-5][0-9]|60)(?:[.,][0-9]+)?)?|[0-5][0-9](?:(?:[0-5][0-9]|60)(?:[.,][0-9]+)?)?)'
      '(?: ?(?:[Uu][Tt][Cc]|[Gg][Mm][Tt]|(?:[Zz]|[+-](?:[01][0-9]|2[0-3])'
      '(?:(?::[0-5][0-9]){0,2}|(?:[0-5][0-9]){1,2}))(?:[[][A-Za-z][-+/_A-Za-z0-9]*])?))?)?$' THEN RETURN NULL; END IF;
  IF raw LIKE '____-%' THEN raw := replace(left(raw, 8), '-', '') || substr(raw, 9); END IF;
  ymd := left(raw, 8)::integer;
  IF ymd < 10000 OR ymd / 100 % 100 NOT BETWEEN 1 AND 12 THEN RETURN NULL; END IF;
  result := make_date(ymd / 10000, ymd / 100 % 100, 1) + (ymd % 100 - 1);
  raw := translate(split_part(substr(raw, 10), '[', 1), ',: ', '.');
  zone := ltrim(raw, '0123456789.');
  raw := left(raw, length(raw) - length(zone));
  hms := rpad(split_part(raw, '.', 1), 6, '0')::integer;
  clock := make_interval(hours => hms / 10000, mins => hms / 100 % 100, secs => hms % 100)
    + rpad(split_part(raw, '.', 2), 6, '0')::integer * interval '1 microsecond';
  IF date_part('day', result) <> ymd % 100
    OR (hms >= 240000 AND clock <> interval '24 hours') THEN RETURN NULL; END IF;
  IF keep <> 'date' THEN result := result + clock; END IF;
  IF keep = 'instant' AND left(zone, 1) IN ('+', '-') THEN
    hms := rpad(zone, 7, '0')::integer;
    result := result - make_interval(hours => hms / 10000, mins => hms / 100 % 100, secs => hms % 100);
  END IF;
  RETURN CASE WHEN result >= timestamp '0001-01-01' AND result < timestamp '10000-01-01'
    THEN result END;
END
$_$;

CREATE FUNCTION jsonalchemy.record_5ddddc7dd0aaeccda19b1d55() RETURNS void
    LANGUAGE sql
    AS $$$$;

COMMENT ON FUNCTION jsonalchemy.record_5ddddc7dd0aaeccda19b1d55() IS 'table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "forms"."type_id" = 1 AND "forms"."created" >= ''2024-01-01''
view {"name":"forms_view","indexes":[{"on":["data.code","data.at"],"isUnique":true}]}, {"from":"id","key":"id"}, {"path":["n"],"type":"integer","index":"btree"},
  {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"}, {"path":["at"],"type":"date-time","version":2}
view {"name":"forms_view_items","path":["items"]}, {"from":"id","key":"id"}, {"position":1}, {"from":"id","name":"parent_id","key":"parentId"},
  {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE FUNCTION jsonalchemy.record_5eca233378c9f797aff4254d() RETURNS void
    LANGUAGE sql
    AS $$$$;

COMMENT ON FUNCTION jsonalchemy.record_5eca233378c9f797aff4254d() IS 'table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "forms"."type_id" = 1 AND "forms"."created" >= ''2024-01-01''
view {"name":"forms_live","indexes":[{"on":["data.code","data.at"],"isUnique":true}],"storage":"live"}, {"from":"id","key":"id"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"},
  {"path":["at"],"type":"date-time","version":2}
view {"name":"forms_live_items","path":["items"],"storage":"live"}, {"from":"id","key":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE FUNCTION jsonalchemy.record_8c2f6ba77f55178f7dbfae07() RETURNS void
    LANGUAGE sql
    AS $$$$;

COMMENT ON FUNCTION jsonalchemy.record_8c2f6ba77f55178f7dbfae07() IS 'table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "forms"."type_id" = 1 AND "forms"."created" >= ''2024-01-01''
view {"name":"forms_materialized","indexes":[{"on":["data.code","data.at"]}],"storage":"materialized"}, {"from":"id","key":"id"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"},
  {"path":["at"],"type":"date-time","version":2}
view {"name":"forms_materialized_items","path":["items"],"storage":"materialized"}, {"from":"id","key":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE FUNCTION jsonalchemy.record_d962675a6b8c82b0de667d1d() RETURNS void
    LANGUAGE sql
    AS $$$$;

COMMENT ON FUNCTION jsonalchemy.record_d962675a6b8c82b0de667d1d() IS 'table {"name":"orders","schema":"north","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "orders"."type_id" = 1 AND "orders"."created" >= ''2024-01-01''
view {"name":"orders_view","indexes":[{"on":["data.code","data.at"],"isUnique":true}]}, {"from":"id","key":"id"}, {"path":["n"],"type":"integer","index":"btree"},
  {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"}, {"path":["at"],"type":"date-time","version":2}
view {"name":"orders_view_items","path":["items"]}, {"from":"id","key":"id"}, {"position":1}, {"from":"id","name":"parent_id","key":"parentId"},
  {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE FUNCTION jsonalchemy.record_e1abefccf20ccd18a391b181() RETURNS void
    LANGUAGE sql
    AS $$$$;

COMMENT ON FUNCTION jsonalchemy.record_e1abefccf20ccd18a391b181() IS 'table {"name":"orders","schema":"north","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "orders"."type_id" = 1 AND "orders"."created" >= ''2024-01-01''
view {"name":"orders_materialized","indexes":[{"on":["data.code","data.at"]}],"storage":"materialized"}, {"from":"id","key":"id"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"},
  {"path":["at"],"type":"date-time","version":2}
view {"name":"orders_materialized_items","path":["items"],"storage":"materialized"}, {"from":"id","key":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE FUNCTION jsonalchemy.record_ed6259c5a3e4f1d2d9ba9cb5() RETURNS void
    LANGUAGE sql
    AS $$$$;

COMMENT ON FUNCTION jsonalchemy.record_ed6259c5a3e4f1d2d9ba9cb5() IS 'table {"name":"orders","schema":"north","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "orders"."type_id" = 1 AND "orders"."created" >= ''2024-01-01''
view {"name":"orders_live","indexes":[{"on":["data.code","data.at"],"isUnique":true}],"storage":"live"}, {"from":"id","key":"id"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"},
  {"path":["at"],"type":"date-time","version":2}
view {"name":"orders_live_items","path":["items"],"storage":"live"}, {"from":"id","key":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE PROCEDURE jsonalchemy.refuse_citus_v1(IN source regclass)
    LANGUAGE plpgsql
    AS $$
BEGIN
  IF to_regclass('pg_catalog.pg_dist_partition') IS NULL THEN RETURN; END IF;
  IF EXISTS (SELECT FROM pg_catalog.pg_dist_partition WHERE logicalrelid = source) THEN
    RAISE 'live storage needs triggers that write to local tables, which Citus does not allow on %', source USING HINT = 'Use storage: ''view'' or ''materialized''.';
  END IF;
END
$$;

CREATE PROCEDURE jsonalchemy.refuse_row_security_v1(IN source regclass)
    LANGUAGE plpgsql
    AS $$
BEGIN
  IF (SELECT relrowsecurity FROM pg_class WHERE oid = source) THEN
    RAISE 'table % has row-level security, which a copy of its rows would bypass', source
      USING HINT = 'Use storage: ''view'', or accept that with bypassRowSecurity: true.';
  END IF;
END
$$;

CREATE FUNCTION jsonalchemy.require_filled_v1(live regclass) RETURNS boolean
    LANGUAGE plpgsql STABLE PARALLEL SAFE
    AS $$
BEGIN
  IF NOT current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN RETURN true; END IF;
  IF EXISTS (SELECT FROM pg_catalog.pg_class part JOIN pg_catalog.pg_class unit ON unit.relnamespace = part.relnamespace
      AND unit.relname = substring(part.relname FROM '^live_[0-9a-f]+_[0-9a-f]+')::name
    WHERE part.oid = live AND (split_part(obj_description(unit.oid, 'pg_class'), chr(10), 1) LIKE '% hash=0') IS NOT TRUE)
  THEN RETURN true; END IF;
  RAISE serialization_failure USING MESSAGE = 'a live view was rebuilt after this transaction began',
    HINT = 'Run the transaction again.';
END
$$;

CREATE PROCEDURE jsonalchemy.require_owner_reads_v1(IN target regclass, IN live regclass)
    LANGUAGE plpgsql
    AS $$
BEGIN
  IF NOT (SELECT has_table_privilege(relowner, live, 'SELECT') FROM pg_class WHERE oid = target) THEN
    RAISE 'the owner of the view % may not read its live table', target
      USING HINT = 'Give the view to the owner of its table, with ALTER VIEW.';
  END IF;
END
$$;

CREATE FUNCTION jsonalchemy.require_select_v1(source regclass, may_bypass boolean) RETURNS boolean
    LANGUAGE plpgsql STABLE PARALLEL SAFE
    AS $$
BEGIN
  IF pg_catalog.has_table_privilege(source, 'SELECT')
    AND (may_bypass OR NOT pg_catalog.row_security_active(source)) THEN RETURN true; END IF;
  RAISE insufficient_privilege USING MESSAGE = format('permission denied for table %s', source),
    HINT = 'A live view is open to roles that may read every row of its table.';
END
$$;

CREATE PROCEDURE jsonalchemy.reroute_v1(IN route text, IN sync regproc, IN is_member boolean)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
DECLARE
  feed text := split_part(route, '_', 2);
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
      regexp_matches(prosrc, 'jsonalchemy[.][a-z0-9_]+', 'g') called WHERE oid = to_regproc(route)
  ) m(member) WHERE to_regproc(member) IS NOT NULL AND (is_member OR member <> sync::text);
  IF calls IS NOT NULL THEN
    CALL jsonalchemy.define_v1(route, routine.arguments,
      format('RETURNS void LANGUAGE plpgsql AS %L', 'BEGIN ' || calls || ' END'), routine.proowner);
    RETURN;
  END IF;
  EXECUTE format('DROP FUNCTION IF EXISTS %s', route);
  IF EXISTS (SELECT FROM pg_proc WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname BETWEEN ('route_' || feed || '_')::name AND ('route_' || feed || '_' || 'g')::name) THEN RETURN; END IF;
  FOR command IN
    SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_trigger
    WHERE tgfoid = to_regproc('jsonalchemy.fire_' || feed) AND tgparentid = 0
    UNION ALL SELECT format('DROP FUNCTION %s', oid::regprocedure) FROM pg_proc
    WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname BETWEEN ('fire_' || feed)::name AND ('fire_' || feed || 'g')::name
  LOOP
    EXECUTE command;
  END LOOP;
END
$_$;

CREATE FUNCTION jsonalchemy.route_8548d59be540_35dba5d75538a9bbe0b4(text, integer[]) RETURNS void
    LANGUAGE plpgsql
    AS $_$BEGIN PERFORM jsonalchemy.live_bad05e6e01_fb0d86727251_sync($1, $2); END$_$;

CREATE FUNCTION jsonalchemy.route_dab8c39b6f6a_35dba5d75538a9bbe0b4(text, integer[]) RETURNS void
    LANGUAGE plpgsql
    AS $_$BEGIN PERFORM jsonalchemy.live_3ae3386017_0e4f4f863a2c_sync($1, $2); END$_$;

CREATE FUNCTION jsonalchemy.rows_sql_v1(live regclass, suffix text, outputs text, key_count integer) RETURNS text
    LANGUAGE sql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
  SELECT CASE key_count WHEN 0 THEN format('SELECT %s FROM %s%s r OFFSET 0', outputs, live, suffix)
    ELSE format('SELECT r.* FROM unnest(%s) k(%s), LATERAL (SELECT %s FROM %s%s r WHERE %s OFFSET 0) r',
      string_agg('$' || n + 1, ', '), string_agg('k' || n, ', '), outputs, live, suffix,
      string_agg(format('r.%I %s k.k%s', name, equals, n), ' AND ')) END
  FROM jsonalchemy.key_of_v1(live) WHERE n <= key_count
$_$;

CREATE PROCEDURE jsonalchemy.seal_v1(IN target regclass, IN owner regrole, IN comment text)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
  command text;
BEGIN
  FOR command IN
    SELECT format('COMMENT ON %s %s IS %L', CASE relkind WHEN 'v' THEN 'VIEW' WHEN 'r' THEN 'TABLE' ELSE 'INDEX' END,
      target, coalesce(comment, format('drizzle-jsonalchemy format=2 name=%s owner=%s hash=%s', left(md5(relname), 8), 'part', 0))) FROM pg_class WHERE oid = target
    UNION ALL SELECT format('ALTER TABLE %s OWNER TO %s', target, owner) FROM pg_class
      WHERE oid = target AND relowner <> owner AND relkind <> 'i'
    UNION ALL SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', target,
        CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
      FROM pg_class, aclexplode(relacl) WHERE oid = target AND grantee NOT IN (relowner, owner) AND obj_description(target, 'pg_class') IS NULL
  LOOP
    EXECUTE command;
  END LOOP;
END
$$;

CREATE FUNCTION jsonalchemy.sees_all_v1(source regclass) RETURNS boolean
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE
    AS $$
BEGIN
  RETURN NOT pg_catalog.row_security_active(source);
END
$$;

CREATE PROCEDURE jsonalchemy.set_aside_v1(IN source regclass, IN column_name text)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO, YMD'
    SET "IntervalStyle" TO 'postgres'
    AS $_$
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
    -- One source view stands for all the live tables of its view, and for the views before them.
    SELECT c.oid FROM readers JOIN pg_class part USING (oid) JOIN pg_class c ON c.relnamespace = part.relnamespace
      AND c.relkind = 'r' AND starts_with(c.relname, substring(part.relname FROM '^live_[0-9a-f]+_[0-9a-f]+'))
    WHERE part.relnamespace = 'jsonalchemy'::regnamespace
  )
  SELECT jsonb_agg(to_jsonb(o.*) ORDER BY step) INTO aside FROM (
    SELECT CASE relkind WHEN 'r' THEN 1 WHEN 'v' THEN 2 WHEN 'm' THEN 2 ELSE 3 END AS step, CASE c.relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view'
    WHEN 'r' THEN 'table' ELSE 'index' END AS kind,
      c.oid::regclass::text AS name, relname AS short_name, mark[2] AS owner, mark[3] AS hash, obj_description(c.oid, 'pg_class') AS comment,
      CASE WHEN relkind = 'r' THEN "substring"(obj_description(c.oid, 'pg_class'), E'\n(.*)')
        WHEN relkind IN ('v', 'm') THEN format('CREATE %s %s %s AS %s', CASE relkind WHEN 'm' THEN 'MATERIALIZED VIEW' ELSE 'VIEW' END,
          c.oid::regclass, 'WITH (' || array_to_string(reloptions, ', ') || ')', pg_get_viewdef(c.oid))
        ELSE replace(pg_get_indexdef(c.oid), ' ON ONLY ', ' ON ') END AS definition
    FROM pg_class c, regexp_match(obj_description(c.oid, 'pg_class'),
    '^drizzle-jsonalchemy format=([0-9]+) name=' || left(md5(c.relname), 8) || ' owner=([-a-z0-9]+) hash=([-a-f0-9]+)') mark
    WHERE mark[2] <> 'part' AND c.oid IN (SELECT oid FROM readers UNION SELECT oid FROM live
      UNION SELECT indexrelid FROM pg_index WHERE indrelid IN (SELECT oid FROM readers)
      UNION SELECT ev_class FROM pg_depend JOIN pg_rewrite r ON (classid, objid) = (r.tableoid, r.oid) WHERE refobjid IN (SELECT oid FROM live))
    UNION ALL SELECT 4, 'statistics', format('%s.%I', stxnamespace::regnamespace, stxname), stxname, NULL, NULL, NULL, pg_get_statisticsobjdef(s.oid)
    FROM pg_statistic_ext s WHERE s.oid IN (SELECT oid FROM readers) AND s.stxname ~ '^jsonalchemy_[0-9a-f]{20}$'
      AND (obj_description(s.oid, 'pg_statistic_ext') = 'drizzle-jsonalchemy format=1' OR pg_get_statisticsobjdef(s.oid) LIKE '%is_analyzing_v1()%')
  ) o;
  PERFORM set_config('jsonalchemy.set_aside', (coalesce(nullif(current_setting('jsonalchemy.set_aside', true), ''), '[]')::jsonb || coalesce(aside, '[]'))::text, false);
  FOR item IN SELECT * FROM jsonb_to_recordset(aside) o(step integer, kind text, name text, short_name text, owner text, comment text) ORDER BY step DESC LOOP
    IF item.step > 2 THEN
      EXECUTE format('DROP %s %s', item.kind, item.name);
    ELSIF item.step = 1 THEN
      CALL jsonalchemy.drop_live_v1(item.name::regclass);
    ELSE
      former := 'jsonalchemy_former_' || item.name::regclass::oid;
      -- The column's own type may be about to go. A read of the stand-in fails, and gives no wrong answer.
      EXECUTE (SELECT format('ALTER TABLE %1$s RENAME TO %2$I; CREATE VIEW %1$s AS SELECT %3$s
          WHERE current_setting(''jsonalchemy.view_is_set_aside'') IS NULL; COMMENT ON VIEW %1$s IS %4$L', item.name, former,
        string_agg(format('NULL::%s AS %I', CASE WHEN typnamespace <> 'pg_catalog'::regnamespace AND atttypid IN (SELECT atttypid
          FROM pg_attribute WHERE attrelid = source AND attnum = ANY (columns)) THEN 'text' ELSE format_type(atttypid, atttypmod) END, attname), ', ' ORDER BY attnum),
        regexp_replace(item.comment, ' hash=[-0-9a-f]+', ' hash=0'))
        FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = item.name::regclass AND attnum > 0);
      CALL jsonalchemy.hand_over_v1(substr(former, 20)::oid, item.name::regclass);
    END IF;
  END LOOP;
END
$_$;

CREATE FUNCTION jsonalchemy.sync_body_v1(unit regclass, recipe jsonb) RETURNS text
    LANGUAGE sql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
  SELECT format($template$
DECLARE
  added bigint;
BEGIN
  IF $1 = 'TRUNCATE' THEN
    IF pg_relation_size(%1$L) > 0 THEN TRUNCATE %2$s; END IF;
  ELSIF $1 = 'PRUNE' THEN
    IF pg_relation_size(%1$L) = 0 THEN RETURN; END IF;
    IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
      RAISE 'a partition behind a live view can be truncated only at READ COMMITTED';
    END IF;
    %3$s;
  ELSIF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    %4$s;
    IF $1 <> 'INSERT' THEN %5$s; %6$s; END IF;
    %7$s;
    %8$s
  ELSE
    IF $1 = 'INSERT' THEN
      %7$s;
      GET DIAGNOSTICS added = ROW_COUNT;
      IF added = cardinality($2) THEN %8$s RETURN; END IF;
    END IF;
    %9$s;
  END IF;
END$template$,
    unit, string_agg(live::text, ', ' ORDER BY at), string_agg(prune, '; ' ORDER BY at),
    string_agg(clear, '; ' ORDER BY at),
    (SELECT format('INSERT INTO %s SELECT %s FROM unnest(%s) k(%s) ON CONFLICT DO NOTHING', unit,
        string_agg(coalesce('k.k' || n, format('(NULL::%s).%I', unit, attname)), ', ' ORDER BY attnum),
        string_agg('$' || n + 1, ', ' ORDER BY n), string_agg('k' || n, ', ' ORDER BY n))
      FROM pg_attribute LEFT JOIN jsonalchemy.key_of_v1(unit) ON name = attname
      WHERE attrelid = unit AND attnum > 0),
    min(clear) FILTER (WHERE at = 1), min(fill) FILTER (WHERE at = 1),
    string_agg(fill || ';', ' ' ORDER BY at) FILTER (WHERE at > 1),
    string_agg(jsonalchemy.sync_sql_v1(live, key_count), '; ' ORDER BY at))
  FROM (SELECT to_regclass('jsonalchemy.' || (value ->> 'name')) AS live, ordinality AS at
    FROM jsonb_array_elements(recipe -> 'tables') WITH ORDINALITY) tables, jsonb_array_length(recipe -> 'key') key_count,
    format('DELETE FROM %s l WHERE l.ctid = ANY (ARRAY(%s))', live,
      jsonalchemy.rows_sql_v1(live, '', 'r.ctid', key_count)) clear,
    format('INSERT INTO %s %s ON CONFLICT DO NOTHING', live,
      jsonalchemy.rows_sql_v1(live, '_source', 'r.*', key_count)) fill,
    LATERAL (SELECT format('DELETE FROM %1$s l WHERE NOT EXISTS (SELECT FROM %1$s_source s WHERE %2$s OFFSET 0)',
        live, string_agg(format('s.%1$I %2$s l.%1$I', name, equals), ' AND ')) AS prune
      FROM jsonalchemy.key_of_v1(live) WHERE n <= key_count) pruning
$_$;

CREATE FUNCTION jsonalchemy.sync_sql_v1(live regclass, key_count integer) RETURNS text
    LANGUAGE sql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
  SELECT format('WITH changed AS MATERIALIZED (%2$s),
      gone AS (DELETE FROM %1$s l WHERE l.ctid = ANY (ARRAY(SELECT at FROM changed)) RETURNING 1)
    INSERT INTO %1$s SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING',
    live, jsonalchemy.differences_sql_v1(live, key_count))
$_$;

CREATE FUNCTION jsonalchemy.to_array_v1(value jsonb) RETURNS jsonb
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN value END;
END
$$;

CREATE FUNCTION jsonalchemy.to_integer_v1(value jsonb) RETURNS bigint
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
DECLARE
  n numeric;
BEGIN
  IF jsonb_typeof(value) = 'number' AND abs(value::numeric) <= 9007199254740991 AND scale(value::numeric) = 0
  THEN RETURN value::bigint; END IF;
  n := CASE jsonb_typeof(value) WHEN 'number' THEN value::numeric
    WHEN 'string' THEN jsonalchemy.parse_number_v1(value #>> '{}') END;
  RETURN CASE WHEN n BETWEEN -9007199254740991 AND 9007199254740991 AND min_scale(n) = 0
    THEN n::bigint END;
END
$$;

CREATE FUNCTION jsonalchemy.to_short_text_v1(value text) RETURNS text
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN octet_length(value) <= 2000 THEN value END;
END
$$;

CREATE FUNCTION jsonalchemy.to_timestamptz_v2(value jsonb) RETURNS timestamp with time zone
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
DECLARE
  bytes pg_catalog.bytea := convert_to(value #>> '{}', 'UTF8');
  zone pg_catalog.bytea;
BEGIN
  IF (CASE octet_length(bytes)
      WHEN 16 THEN encode(bytes, 'hex') COLLATE "C" LIKE '32303_3_2d3_3_2d3_3_543_3_3a3_3_'
      WHEN 19 THEN encode(bytes, 'hex') COLLATE "C" LIKE '32303_3_2d3_3_2d3_3_543_3_3a3_3_3a3_3_'
        AND greatest(get_byte(bytes, 17) + 4, get_byte(bytes, 18)) < 58
      WHEN 20 THEN encode(bytes, 'hex') COLLATE "C" LIKE '32303_3_2d3_3_2d3_3_543_3_3a3_3_3a3_3_5a'
        AND greatest(get_byte(bytes, 17) + 4, get_byte(bytes, 18)) < 58
      WHEN 22 THEN encode(bytes, 'hex') COLLATE "C" LIKE '32303_3_2d3_3_2d3_3_203_3_3a3_3_3a3_3_2b3030'
        AND greatest(get_byte(bytes, 17) + 4, get_byte(bytes, 18)) < 58
      WHEN 24 THEN encode(bytes, 'hex') COLLATE "C" LIKE '32303_3_2d3_3_2d3_3_543_3_3a3_3_3a3_3_2e3_3_3_5a'
        AND greatest(get_byte(bytes, 17) + 4, get_byte(bytes, 18), get_byte(bytes, 20), get_byte(bytes, 21), get_byte(bytes, 22)) < 58
      WHEN 28 THEN encode(bytes, 'hex') COLLATE "C" LIKE '32303_3_2d3_3_2d3_3_543_3_3a3_3_3a3_3_2e3_3_3_2b30303030'
        AND greatest(get_byte(bytes, 17) + 4, get_byte(bytes, 18), get_byte(bytes, 20), get_byte(bytes, 21), get_byte(bytes, 22)) < 58
      WHEN 30 THEN encode(bytes, 'hex') COLLATE "C" LIKE '32303_3_2d3_3_2d3_3_543_3_3a3_3_3a3_3_2e3_3_3_3_3_3_3_3_3_5a'
        AND greatest(get_byte(bytes, 17) + 4, get_byte(bytes, 18), get_byte(bytes, 20), get_byte(bytes, 21), get_byte(bytes, 22), get_byte(bytes, 23), get_byte(bytes, 24), get_byte(bytes, 25), get_byte(bytes, 26), get_byte(bytes, 27), get_byte(bytes, 28)) < 58
      WHEN 32 THEN encode(bytes, 'hex') COLLATE "C" LIKE '32303_3_2d3_3_2d3_3_543_3_3a3_3_3a3_3_2e3_3_3_3_3_3_2b30303a3030'
        AND greatest(get_byte(bytes, 17) + 4, get_byte(bytes, 18), get_byte(bytes, 20), get_byte(bytes, 21), get_byte(bytes, 22), get_byte(bytes, 23), get_byte(bytes, 24), get_byte(bytes, 25)) < 58 ELSE false END)
    AND greatest(get_byte(bytes, 2), get_byte(bytes, 3), get_byte(bytes, 6), get_byte(bytes, 9), get_byte(bytes, 12), get_byte(bytes, 15), get_byte(bytes, 14) + 4) < 58
    AND (get_byte(bytes, 11) < 50 OR substr(bytes, 12) < '24')
    AND (get_byte(bytes, 5) * 10 + get_byte(bytes, 6) - 529)::oid < 12
    AND ((get_byte(bytes, 8) * 10 + get_byte(bytes, 9) - 529)::oid < 28
      OR substr(bytes, 9, 2) IN ('29', '30') AND substr(bytes, 6, 2) <> '02'
      OR substr(bytes, 6, 5) IN ('01-31', '03-31', '05-31', '07-31', '08-31', '10-31', '12-31'))
  THEN RETURN make_timestamp(get_byte(bytes, 2) * 10 + get_byte(bytes, 3) + 1472,
    get_byte(bytes, 5) * 10 + get_byte(bytes, 6) - 528, get_byte(bytes, 8) * 10 + get_byte(bytes, 9) - 528,
    get_byte(bytes, 11) * 10 + get_byte(bytes, 12) - 528, get_byte(bytes, 14) * 10 + get_byte(bytes, 15) - 528,
    CASE WHEN octet_length(bytes) >= 30 THEN encode(substr(bytes, 18, 9), 'escape')::float8
      WHEN octet_length(bytes) >= 24 THEN encode(substr(bytes, 18, 6), 'escape')::float8
      WHEN octet_length(bytes) >= 19 THEN get_byte(bytes, 17) * 10 + get_byte(bytes, 18) - 528 ELSE 0 END) AT TIME ZONE interval '0'; END IF;
  IF octet_length(bytes) = 16 THEN bytes := bytes || ':00'::bytea; END IF;
  IF octet_length(bytes) < 50 AND encode(bytes, 'hex') COLLATE "C" LIKE '3_3_3_3_2d3_3_2d3_3___3_3_3a3_3_3a3_3_%'
    AND greatest(get_byte(bytes, 1), get_byte(bytes, 2), get_byte(bytes, 3), get_byte(bytes, 6),
      get_byte(bytes, 9), get_byte(bytes, 12), get_byte(bytes, 15), get_byte(bytes, 18)) < 58
    AND greatest(get_byte(bytes, 14), get_byte(bytes, 17)) < 54
    AND get_byte(bytes, 10) IN (84, 32) AND substr(bytes, 12) < '24'
    AND get_byte(bytes, 0) IN (49, 50) AND (get_byte(bytes, 5) * 10 + get_byte(bytes, 6) - 529)::oid < 12
    AND ((get_byte(bytes, 8) * 10 + get_byte(bytes, 9) - 529)::oid < 28
      OR substr(bytes, 9, 2) IN ('29', '30') AND substr(bytes, 6, 2) <> '02'
      OR substr(bytes, 6, 5) IN ('01-31', '03-31', '05-31', '07-31', '08-31', '10-31', '12-31'))
  THEN
    zone := CASE WHEN substr(bytes, 20, 2) BETWEEN '.0' AND '.9'
      THEN ltrim(substr(bytes, 21), '0123456789') ELSE substr(bytes, 20) END;
    IF zone IN ('Z', '', '+00:00', '+00', '+0000')
      OR get_byte(zone, 0) IN (43, 45) AND substr(zone, 4) IN (':00', '00', '', ':30', '30')
      AND substr(zone, 2, 2) IN ('00','01','02','03','04','05','06','07','08','09','10','11','12','13','14')
    THEN
      RETURN encode(CASE WHEN zone <> '' AND octet_length(bytes) - octet_length(zone) <= 26 THEN bytes
        ELSE substr(bytes, 1, least(octet_length(bytes) - octet_length(zone), 26))
          || coalesce(nullif(zone, ''), '+00') END, 'escape')::timestamptz;
    END IF;
  END IF;
  RETURN jsonalchemy.parse_time_v2(value, 'instant') AT TIME ZONE interval '0';
END
$$;

CREATE FUNCTION jsonalchemy.triggers_of_v1(source regclass, feed text) RETURNS TABLE(target regclass, name text, definition text, argument text, is_working boolean)
    LANGUAGE sql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
  SELECT target, name, definition, argument, (
    SELECT coalesce(bool_and(tgenabled IN ('O', 'A')) AND bool_or(tgrelid = target), false)
    FROM pg_trigger WHERE tgname = name::name AND (tgtype & 1 = 1) = (definition LIKE '%ROW')
      AND tgrelid = ANY (ARRAY(SELECT relid::oid FROM pg_partition_tree(target)) || target::oid))
  FROM (
    SELECT source, event, CASE WHEN EXISTS (SELECT FROM pg_class WHERE oid = source AND relkind = 'p')
    OR EXISTS (SELECT FROM pg_inherits WHERE inhrelid = source) THEN 'FOR EACH ROW'
      ELSE 'REFERENCING ' || transitions END, ''
    FROM (VALUES ('insert', 'NEW TABLE AS new_rows'), ('delete', 'OLD TABLE AS old_rows'),
      ('update', 'OLD TABLE AS old_rows NEW TABLE AS new_rows')) e(event, transitions)
    UNION ALL SELECT source, 'truncate', '', '''TRUNCATE'''
    UNION ALL SELECT relid, 'truncate', '', '''PRUNE''' FROM pg_partition_tree(source) WHERE level > 0
  ) t(target, event, level, argument),
    format('jsonalchemy_%s_%s', feed, event) name,
    format('AFTER %s ON %s %s', event, target, level) definition
$$;

CREATE PROCEDURE jsonalchemy.unfeed_v1(IN unit text)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
  sync regproc := to_regproc(unit || '_sync');
  route text := obj_description(to_regproc(unit || '_sync'), 'pg_proc');
BEGIN
  IF sync IS NULL THEN RETURN; END IF;
  CALL jsonalchemy.reroute_v1(route, sync, false);
  EXECUTE format('DROP FUNCTION %s', sync);
END
$$;

CREATE TABLE jsonalchemy.live_3ae3386017_0e4f4f863a2c (
    orders_id integer NOT NULL,
    "data.n" bigint,
    "data.code" text,
    "data.note" text,
    "data.at" timestamp with time zone
);

COMMENT ON TABLE jsonalchemy.live_3ae3386017_0e4f4f863a2c IS 'drizzle-jsonalchemy format=2 name=9a3403d6 owner=runtime-ed6259c5a3e4f1d2d9ba9cb5 hash=0e4f4f863a2c-2
{
  "source": "\"north\".\"orders\"",
  "key": [
    "id"
  ],
  "where": "WHERE \"orders\".\"type_id\" = 1 AND \"orders\".\"created\" >= ''2024-01-01''",
  "whereByKey": "WHERE CASE WHEN \"orders\".\"type_id\" = 1 AND \"orders\".\"created\" >= ''2024-01-01'' THEN true END",
  "predicate": "\"type_id\" = 1 AND \"created\" >= ''2024-01-01''",
  "pins": [
    {
      "path": "",
      "column": "type_id",
      "value": "1"
    }
  ],
  "tables": [
    {
      "name": "live_3ae3386017_0e4f4f863a2c",
      "query": "SELECT\n  \"orders\".\"id\" AS \"orders_id\",\n  jsonalchemy.to_integer_v1(item0.value -> ''n'') AS \"data.n\",\n  jsonalchemy.to_short_text_v1(item0.value ->> ''code'') AS \"data.code\",\n  item0.value ->> ''note'' AS \"data.note\",\n  jsonalchemy.to_timestamptz_v2(item0.value -> ''at'') AS \"data.at\"\nFROM \"north\".\"orders\"\nCROSS JOIN jsonb_extract_path(\"orders\".\"data\", VARIADIC ''{}'') item0(value)",
      "key": "\"orders_id\"",
      "indexes": {
        "live_data_n_9e9f53434ee0": "CREATE INDEX \"live_data_n_9e9f53434ee0\" ON \"jsonalchemy\".\"live_3ae3386017_0e4f4f863a2c\"\n  USING btree (\"data.n\")",
        "live_data_note_87dcd16942d8": "DO $$ #variable_conflict use_column /* Values that repeat much would slow a hash index, so any such get a B-tree. */\nDECLARE percent real := greatest(1, least(100, 3e8 / (1 + pg_relation_size(''\"north\".\"orders\"''))))\u003b common text[] := (SELECT array_agg(value ORDER BY bytes) FROM (SELECT value, count(*) AS n, sum(count(*)) OVER () AS total, sum(count(*) ^ 2) OVER () AS pairs, sum(octet_length(value) + 15) OVER (ORDER BY count(*) DESC, value) AS bytes\n    FROM (SELECT * FROM (SELECT \"orders\".\"data\" ->> ''note'' AS \"data.note\" FROM \"north\".\"orders\" TABLESAMPLE BERNOULLI (percent) REPEATABLE (0) WHERE \"orders\".\"type_id\" = 1 AND \"orders\".\"created\" >= ''2024-01-01'') s(value) WHERE octet_length(value) <= 1000 LIMIT 200000) s GROUP BY 1) c WHERE total >= 1000 AND pairs >= 100 * total AND n >= 10 AND bytes <= 1600)\u003b\nBEGIN IF common IS NULL OR to_regclass(''\"jsonalchemy\".\"live_data_note_87dcd16942d8\"'') IS NOT NULL THEN RETURN\u003b END IF\u003b EXECUTE format($sql$CREATE INDEX \"live_data_note_87dcd16942d8\" ON \"jsonalchemy\".\"live_3ae3386017_0e4f4f863a2c\" USING hash (\"data.note\") WHERE \"data.note\" <> ALL (%L)$sql$, common)\u003b\n  EXECUTE format($sql$CREATE INDEX IF NOT EXISTS \"jsonalchemy_common_87dcd16942d8\" ON \"jsonalchemy\".\"live_3ae3386017_0e4f4f863a2c\" USING btree (\"data.note\") WHERE \"data.note\" = ANY (%L)$sql$, common)\u003b COMMENT ON INDEX \"jsonalchemy\".\"jsonalchemy_common_87dcd16942d8\" IS ''drizzle-jsonalchemy format=2 name=0a3e174c owner=part hash=87dcd16942d8''\u003b EXCEPTION WHEN program_limit_exceeded THEN END $$\u003b CREATE INDEX IF NOT EXISTS \"live_data_note_87dcd16942d8\" ON \"jsonalchemy\".\"live_3ae3386017_0e4f4f863a2c\"\n  USING hash (\"data.note\")",
        "live_data_code_data_at_d264c03486a6": "CREATE INDEX \"live_data_code_data_at_d264c03486a6\" ON \"jsonalchemy\".\"live_3ae3386017_0e4f4f863a2c\"\n  USING btree (\"data.code\", \"data.at\")"
      }
    },
    {
      "name": "live_3ae3386017_0e4f4f863a2c_1",
      "query": "SELECT\n  \"orders\".\"id\" AS \"orders_id\",\n  (item1.n - 1)::integer AS \"items_index\",\n  \"orders\".\"id\" AS \"parent_id\",\n  item1.value ->> ''sku'' AS \"items.sku\",\n  jsonalchemy.to_integer_v1(item1.value -> ''qty'') AS \"items.qty\"\nFROM \"north\".\"orders\"\nCROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1(\"orders\".\"data\" -> ''items''))\n  WITH ORDINALITY AS item1(value, n)",
      "key": "\"orders_id\", \"items_index\"",
      "indexes": {
        "live_parent_id_ce94756e9090": "CREATE INDEX \"live_parent_id_ce94756e9090\" ON \"jsonalchemy\".\"live_3ae3386017_0e4f4f863a2c_1\"\n  USING btree (\"parent_id\")"
      }
    }
  ]
}';

CREATE TABLE jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 (
    orders_id integer NOT NULL,
    items_index integer NOT NULL,
    parent_id integer,
    "items.sku" text,
    "items.qty" bigint
);

COMMENT ON TABLE jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 IS 'drizzle-jsonalchemy format=2 name=86574ad6 owner=part hash=0';

CREATE VIEW jsonalchemy.live_3ae3386017_0e4f4f863a2c_keys WITH (security_invoker='true') AS
 SELECT orders.id AS k1
   FROM north.orders;

COMMENT ON VIEW jsonalchemy.live_3ae3386017_0e4f4f863a2c_keys IS 'drizzle-jsonalchemy format=2 name=eb707e09 owner=part hash=0';

CREATE VIEW jsonalchemy.live_3ae3386017_0e4f4f863a2c_1_seen WITH (security_barrier='true') AS
 SELECT l.orders_id,
    l.items_index,
    l.parent_id,
    l."items.sku",
    l."items.qty"
   FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 l
  WHERE (EXISTS ( SELECT
           FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_keys s
          WHERE (s.k1 = l.orders_id)));

COMMENT ON VIEW jsonalchemy.live_3ae3386017_0e4f4f863a2c_1_seen IS 'drizzle-jsonalchemy format=2 name=b2d19295 owner=part hash=0';

CREATE VIEW jsonalchemy.live_3ae3386017_0e4f4f863a2c_1_source AS
 SELECT orders.id AS orders_id,
    ((item1.n - 1))::integer AS items_index,
    orders.id AS parent_id,
    (item1.value ->> 'sku'::text) AS "items.sku",
    jsonalchemy.to_integer_v1((item1.value -> 'qty'::text)) AS "items.qty"
   FROM (north.orders
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((orders.data -> 'items'::text))) WITH ORDINALITY item1(value, n))
  WHERE
        CASE
            WHEN ((orders.type_id = 1) AND (orders.created >= '2024-01-01 00:00:00+00'::timestamp with time zone)) THEN true
            ELSE NULL::boolean
        END;

COMMENT ON VIEW jsonalchemy.live_3ae3386017_0e4f4f863a2c_1_source IS 'drizzle-jsonalchemy format=2 name=9eb80998 owner=part hash=0';

CREATE VIEW jsonalchemy.live_3ae3386017_0e4f4f863a2c_seen WITH (security_barrier='true') AS
 SELECT l.orders_id,
    l."data.n",
    l."data.code",
    l."data.note",
    l."data.at"
   FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c l
  WHERE (EXISTS ( SELECT
           FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_keys s
          WHERE (s.k1 = l.orders_id)));

COMMENT ON VIEW jsonalchemy.live_3ae3386017_0e4f4f863a2c_seen IS 'drizzle-jsonalchemy format=2 name=72006312 owner=part hash=0';

CREATE VIEW jsonalchemy.live_3ae3386017_0e4f4f863a2c_source AS
 SELECT orders.id AS orders_id,
    jsonalchemy.to_integer_v1((item0.value -> 'n'::text)) AS "data.n",
    jsonalchemy.to_short_text_v1((item0.value ->> 'code'::text)) AS "data.code",
    (item0.value ->> 'note'::text) AS "data.note",
    jsonalchemy.to_timestamptz_v2((item0.value -> 'at'::text)) AS "data.at"
   FROM (north.orders
     CROSS JOIN LATERAL jsonb_extract_path(orders.data, VARIADIC '{}'::text[]) item0(value))
  WHERE
        CASE
            WHEN ((orders.type_id = 1) AND (orders.created >= '2024-01-01 00:00:00+00'::timestamp with time zone)) THEN true
            ELSE NULL::boolean
        END;

COMMENT ON VIEW jsonalchemy.live_3ae3386017_0e4f4f863a2c_source IS 'drizzle-jsonalchemy format=2 name=916b2248 owner=part hash=0';

CREATE TABLE jsonalchemy.live_bad05e6e01_fb0d86727251 (
    forms_id integer NOT NULL,
    "data.n" bigint,
    "data.code" text,
    "data.note" text,
    "data.at" timestamp with time zone
);

COMMENT ON TABLE jsonalchemy.live_bad05e6e01_fb0d86727251 IS 'drizzle-jsonalchemy format=2 name=fa4ad67d owner=runtime-5eca233378c9f797aff4254d hash=fb0d86727251-2
{
  "source": "\"public\".\"forms\"",
  "key": [
    "id"
  ],
  "where": "WHERE \"forms\".\"type_id\" = 1 AND \"forms\".\"created\" >= ''2024-01-01''",
  "whereByKey": "WHERE CASE WHEN \"forms\".\"type_id\" = 1 AND \"forms\".\"created\" >= ''2024-01-01'' THEN true END",
  "predicate": "\"type_id\" = 1 AND \"created\" >= ''2024-01-01''",
  "pins": [
    {
      "path": "",
      "column": "type_id",
      "value": "1"
    }
  ],
  "tables": [
    {
      "name": "live_bad05e6e01_fb0d86727251",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  jsonalchemy.to_integer_v1(item0.value -> ''n'') AS \"data.n\",\n  jsonalchemy.to_short_text_v1(item0.value ->> ''code'') AS \"data.code\",\n  item0.value ->> ''note'' AS \"data.note\",\n  jsonalchemy.to_timestamptz_v2(item0.value -> ''at'') AS \"data.at\"\nFROM \"public\".\"forms\"\nCROSS JOIN jsonb_extract_path(\"forms\".\"data\", VARIADIC ''{}'') item0(value)",
      "key": "\"forms_id\"",
      "indexes": {
        "live_data_n_b72731cbc955": "CREATE INDEX \"live_data_n_b72731cbc955\" ON \"jsonalchemy\".\"live_bad05e6e01_fb0d86727251\"\n  USING btree (\"data.n\")",
        "live_data_note_bae5fc7d39f3": "DO $$ #variable_conflict use_column /* Values that repeat much would slow a hash index, so any such get a B-tree. */\nDECLARE percent real := greatest(1, least(100, 3e8 / (1 + pg_relation_size(''\"public\".\"forms\"''))))\u003b common text[] := (SELECT array_agg(value ORDER BY bytes) FROM (SELECT value, count(*) AS n, sum(count(*)) OVER () AS total, sum(count(*) ^ 2) OVER () AS pairs, sum(octet_length(value) + 15) OVER (ORDER BY count(*) DESC, value) AS bytes\n    FROM (SELECT * FROM (SELECT \"forms\".\"data\" ->> ''note'' AS \"data.note\" FROM \"public\".\"forms\" TABLESAMPLE BERNOULLI (percent) REPEATABLE (0) WHERE \"forms\".\"type_id\" = 1 AND \"forms\".\"created\" >= ''2024-01-01'') s(value) WHERE octet_length(value) <= 1000 LIMIT 200000) s GROUP BY 1) c WHERE total >= 1000 AND pairs >= 100 * total AND n >= 10 AND bytes <= 1600)\u003b\nBEGIN IF common IS NULL OR to_regclass(''\"jsonalchemy\".\"live_data_note_bae5fc7d39f3\"'') IS NOT NULL THEN RETURN\u003b END IF\u003b EXECUTE format($sql$CREATE INDEX \"live_data_note_bae5fc7d39f3\" ON \"jsonalchemy\".\"live_bad05e6e01_fb0d86727251\" USING hash (\"data.note\") WHERE \"data.note\" <> ALL (%L)$sql$, common)\u003b\n  EXECUTE format($sql$CREATE INDEX IF NOT EXISTS \"jsonalchemy_common_bae5fc7d39f3\" ON \"jsonalchemy\".\"live_bad05e6e01_fb0d86727251\" USING btree (\"data.note\") WHERE \"data.note\" = ANY (%L)$sql$, common)\u003b COMMENT ON INDEX \"jsonalchemy\".\"jsonalchemy_common_bae5fc7d39f3\" IS ''drizzle-jsonalchemy format=2 name=0289b199 owner=part hash=bae5fc7d39f3''\u003b EXCEPTION WHEN program_limit_exceeded THEN END $$\u003b CREATE INDEX IF NOT EXISTS \"live_data_note_bae5fc7d39f3\" ON \"jsonalchemy\".\"live_bad05e6e01_fb0d86727251\"\n  USING hash (\"data.note\")",
        "live_data_code_data_at_6840ede47900": "CREATE INDEX \"live_data_code_data_at_6840ede47900\" ON \"jsonalchemy\".\"live_bad05e6e01_fb0d86727251\"\n  USING btree (\"data.code\", \"data.at\")"
      }
    },
    {
      "name": "live_bad05e6e01_fb0d86727251_1",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  (item1.n - 1)::integer AS \"items_index\",\n  \"forms\".\"id\" AS \"parent_id\",\n  item1.value ->> ''sku'' AS \"items.sku\",\n  jsonalchemy.to_integer_v1(item1.value -> ''qty'') AS \"items.qty\"\nFROM \"public\".\"forms\"\nCROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1(\"forms\".\"data\" -> ''items''))\n  WITH ORDINALITY AS item1(value, n)",
      "key": "\"forms_id\", \"items_index\"",
      "indexes": {
        "live_parent_id_e50c44606c07": "CREATE INDEX \"live_parent_id_e50c44606c07\" ON \"jsonalchemy\".\"live_bad05e6e01_fb0d86727251_1\"\n  USING btree (\"parent_id\")"
      }
    }
  ]
}';

CREATE TABLE jsonalchemy.live_bad05e6e01_fb0d86727251_1 (
    forms_id integer NOT NULL,
    items_index integer NOT NULL,
    parent_id integer,
    "items.sku" text,
    "items.qty" bigint
);

COMMENT ON TABLE jsonalchemy.live_bad05e6e01_fb0d86727251_1 IS 'drizzle-jsonalchemy format=2 name=63ddff7c owner=part hash=0';

CREATE VIEW jsonalchemy.live_bad05e6e01_fb0d86727251_keys WITH (security_invoker='true') AS
 SELECT forms.id AS k1
   FROM public.forms;

COMMENT ON VIEW jsonalchemy.live_bad05e6e01_fb0d86727251_keys IS 'drizzle-jsonalchemy format=2 name=588a5b9a owner=part hash=0';

CREATE VIEW jsonalchemy.live_bad05e6e01_fb0d86727251_1_seen WITH (security_barrier='true') AS
 SELECT l.forms_id,
    l.items_index,
    l.parent_id,
    l."items.sku",
    l."items.qty"
   FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1 l
  WHERE (EXISTS ( SELECT
           FROM jsonalchemy.live_bad05e6e01_fb0d86727251_keys s
          WHERE (s.k1 = l.forms_id)));

COMMENT ON VIEW jsonalchemy.live_bad05e6e01_fb0d86727251_1_seen IS 'drizzle-jsonalchemy format=2 name=1c874a5d owner=part hash=0';

CREATE VIEW jsonalchemy.live_bad05e6e01_fb0d86727251_1_source AS
 SELECT forms.id AS forms_id,
    ((item1.n - 1))::integer AS items_index,
    forms.id AS parent_id,
    (item1.value ->> 'sku'::text) AS "items.sku",
    jsonalchemy.to_integer_v1((item1.value -> 'qty'::text)) AS "items.qty"
   FROM (public.forms
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((forms.data -> 'items'::text))) WITH ORDINALITY item1(value, n))
  WHERE
        CASE
            WHEN ((forms.type_id = 1) AND (forms.created >= '2024-01-01 00:00:00+00'::timestamp with time zone)) THEN true
            ELSE NULL::boolean
        END;

COMMENT ON VIEW jsonalchemy.live_bad05e6e01_fb0d86727251_1_source IS 'drizzle-jsonalchemy format=2 name=dc99e417 owner=part hash=0';

CREATE VIEW jsonalchemy.live_bad05e6e01_fb0d86727251_seen WITH (security_barrier='true') AS
 SELECT l.forms_id,
    l."data.n",
    l."data.code",
    l."data.note",
    l."data.at"
   FROM jsonalchemy.live_bad05e6e01_fb0d86727251 l
  WHERE (EXISTS ( SELECT
           FROM jsonalchemy.live_bad05e6e01_fb0d86727251_keys s
          WHERE (s.k1 = l.forms_id)));

COMMENT ON VIEW jsonalchemy.live_bad05e6e01_fb0d86727251_seen IS 'drizzle-jsonalchemy format=2 name=5b081a49 owner=part hash=0';

CREATE VIEW jsonalchemy.live_bad05e6e01_fb0d86727251_source AS
 SELECT forms.id AS forms_id,
    jsonalchemy.to_integer_v1((item0.value -> 'n'::text)) AS "data.n",
    jsonalchemy.to_short_text_v1((item0.value ->> 'code'::text)) AS "data.code",
    (item0.value ->> 'note'::text) AS "data.note",
    jsonalchemy.to_timestamptz_v2((item0.value -> 'at'::text)) AS "data.at"
   FROM (public.forms
     CROSS JOIN LATERAL jsonb_extract_path(forms.data, VARIADIC '{}'::text[]) item0(value))
  WHERE
        CASE
            WHEN ((forms.type_id = 1) AND (forms.created >= '2024-01-01 00:00:00+00'::timestamp with time zone)) THEN true
            ELSE NULL::boolean
        END;

COMMENT ON VIEW jsonalchemy.live_bad05e6e01_fb0d86727251_source IS 'drizzle-jsonalchemy format=2 name=37883030 owner=part hash=0';

CREATE SEQUENCE north.orders_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE north.orders_id_seq OWNED BY north.orders.id;

CREATE VIEW north.orders_live AS
 SELECT live.orders_id,
    live."data.n",
    live."data.code",
    live."data.note",
    live."data.at"
   FROM ( SELECT live_3ae3386017_0e4f4f863a2c.orders_id,
            live_3ae3386017_0e4f4f863a2c."data.n",
            live_3ae3386017_0e4f4f863a2c."data.code",
            live_3ae3386017_0e4f4f863a2c."data.note",
            live_3ae3386017_0e4f4f863a2c."data.at",
            true AS live_3ae3386017_0e4f4f863a2c
           FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c
        UNION ALL
         SELECT live_3ae3386017_0e4f4f863a2c_seen.orders_id,
            live_3ae3386017_0e4f4f863a2c_seen."data.n",
            live_3ae3386017_0e4f4f863a2c_seen."data.code",
            live_3ae3386017_0e4f4f863a2c_seen."data.note",
            live_3ae3386017_0e4f4f863a2c_seen."data.at",
            false
           FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_seen) live
  WHERE ((live.live_3ae3386017_0e4f4f863a2c = jsonalchemy.sees_all_v1('north.orders'::regclass)) AND jsonalchemy.require_select_v1('north.orders'::regclass, (NOT jsonalchemy.sees_all_v1('north.orders'::regclass))) AND jsonalchemy.require_filled_v1('jsonalchemy.live_3ae3386017_0e4f4f863a2c'::regclass));

COMMENT ON VIEW north.orders_live IS 'drizzle-jsonalchemy format=2 name=5e507158 owner=runtime-ed6259c5a3e4f1d2d9ba9cb5 hash=1624fccf3321-1c9d3894
table {"name":"orders","schema":"north","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "orders"."type_id" = 1 AND "orders"."created" >= ''2024-01-01''
view {"name":"orders_live","indexes":[{"on":["data.code","data.at"],"isUnique":true}],"storage":"live"}, {"from":"id","key":"id"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"},
  {"path":["at"],"type":"date-time","version":2}
view {"name":"orders_live_items","path":["items"],"storage":"live"}, {"from":"id","key":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE VIEW north.orders_live_items AS
 SELECT live.orders_id,
    live.items_index,
    live.parent_id,
    live."items.sku",
    live."items.qty"
   FROM ( SELECT live_3ae3386017_0e4f4f863a2c_1.orders_id,
            live_3ae3386017_0e4f4f863a2c_1.items_index,
            live_3ae3386017_0e4f4f863a2c_1.parent_id,
            live_3ae3386017_0e4f4f863a2c_1."items.sku",
            live_3ae3386017_0e4f4f863a2c_1."items.qty",
            true AS live_3ae3386017_0e4f4f863a2c_1
           FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1
        UNION ALL
         SELECT live_3ae3386017_0e4f4f863a2c_1_seen.orders_id,
            live_3ae3386017_0e4f4f863a2c_1_seen.items_index,
            live_3ae3386017_0e4f4f863a2c_1_seen.parent_id,
            live_3ae3386017_0e4f4f863a2c_1_seen."items.sku",
            live_3ae3386017_0e4f4f863a2c_1_seen."items.qty",
            false
           FROM jsonalchemy.live_3ae3386017_0e4f4f863a2c_1_seen) live
  WHERE ((live.live_3ae3386017_0e4f4f863a2c_1 = jsonalchemy.sees_all_v1('north.orders'::regclass)) AND jsonalchemy.require_select_v1('north.orders'::regclass, (NOT jsonalchemy.sees_all_v1('north.orders'::regclass))) AND jsonalchemy.require_filled_v1('jsonalchemy.live_3ae3386017_0e4f4f863a2c_1'::regclass));

COMMENT ON VIEW north.orders_live_items IS 'drizzle-jsonalchemy format=2 name=312eae2d owner=runtime-ed6259c5a3e4f1d2d9ba9cb5 hash=9f04156aec59';

CREATE MATERIALIZED VIEW north.orders_materialized AS
 SELECT orders.id AS orders_id,
    jsonalchemy.to_integer_v1((item0.value -> 'n'::text)) AS "data.n",
    jsonalchemy.to_short_text_v1((item0.value ->> 'code'::text)) AS "data.code",
    (item0.value ->> 'note'::text) AS "data.note",
    jsonalchemy.to_timestamptz_v2((item0.value -> 'at'::text)) AS "data.at"
   FROM (north.orders
     CROSS JOIN LATERAL jsonb_extract_path(orders.data, VARIADIC '{}'::text[]) item0(value))
  WHERE ((orders.type_id = 1) AND (orders.created >= '2024-01-01 00:00:00+00'::timestamp with time zone))
  WITH NO DATA;

COMMENT ON MATERIALIZED VIEW north.orders_materialized IS 'drizzle-jsonalchemy format=2 name=14714b9b owner=runtime-e1abefccf20ccd18a391b181 hash=b4de2d391b70-a0646526
table {"name":"orders","schema":"north","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "orders"."type_id" = 1 AND "orders"."created" >= ''2024-01-01''
view {"name":"orders_materialized","indexes":[{"on":["data.code","data.at"]}],"storage":"materialized"}, {"from":"id","key":"id"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"},
  {"path":["at"],"type":"date-time","version":2}
view {"name":"orders_materialized_items","path":["items"],"storage":"materialized"}, {"from":"id","key":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE MATERIALIZED VIEW north.orders_materialized_items AS
 SELECT orders.id AS orders_id,
    ((item1.n - 1))::integer AS items_index,
    orders.id AS parent_id,
    (item1.value ->> 'sku'::text) AS "items.sku",
    jsonalchemy.to_integer_v1((item1.value -> 'qty'::text)) AS "items.qty"
   FROM (north.orders
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((orders.data -> 'items'::text))) WITH ORDINALITY item1(value, n))
  WHERE ((orders.type_id = 1) AND (orders.created >= '2024-01-01 00:00:00+00'::timestamp with time zone))
  WITH NO DATA;

COMMENT ON MATERIALIZED VIEW north.orders_materialized_items IS 'drizzle-jsonalchemy format=2 name=2952c40a owner=runtime-e1abefccf20ccd18a391b181 hash=b3a7c084c220';

CREATE VIEW north.orders_view WITH (security_invoker='true') AS
 SELECT orders.id AS orders_id,
    jsonalchemy.to_integer_v1((orders.data -> 'n'::text)) AS "data.n",
    jsonalchemy.to_short_text_v1((orders.data ->> 'code'::text)) AS "data.code",
    (orders.data ->> 'note'::text) AS "data.note",
    jsonalchemy.to_timestamptz_v2((orders.data -> 'at'::text)) AS "data.at"
   FROM north.orders
  WHERE ((orders.type_id = 1) AND (orders.created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON VIEW north.orders_view IS 'drizzle-jsonalchemy format=2 name=c46f4fd5 owner=runtime-d962675a6b8c82b0de667d1d hash=d030ac4a2575-d464e25c
table {"name":"orders","schema":"north","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "orders"."type_id" = 1 AND "orders"."created" >= ''2024-01-01''
view {"name":"orders_view","indexes":[{"on":["data.code","data.at"],"isUnique":true}]}, {"from":"id","key":"id"}, {"path":["n"],"type":"integer","index":"btree"},
  {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"}, {"path":["at"],"type":"date-time","version":2}
view {"name":"orders_view_items","path":["items"]}, {"from":"id","key":"id"}, {"position":1}, {"from":"id","name":"parent_id","key":"parentId"},
  {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE VIEW north.orders_view_items WITH (security_invoker='true') AS
 SELECT orders.id AS orders_id,
    ((item1.n - 1))::integer AS items_index,
    orders.id AS parent_id,
    (item1.value ->> 'sku'::text) AS "items.sku",
    jsonalchemy.to_integer_v1((item1.value -> 'qty'::text)) AS "items.qty"
   FROM (north.orders
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((orders.data -> 'items'::text))) WITH ORDINALITY item1(value, n))
  WHERE ((orders.type_id = 1) AND (orders.created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON VIEW north.orders_view_items IS 'drizzle-jsonalchemy format=2 name=3a89f920 owner=runtime-d962675a6b8c82b0de667d1d hash=396fc6a99c8a';

CREATE SEQUENCE public.forms_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE public.forms_id_seq OWNED BY public.forms.id;

CREATE VIEW public.forms_live AS
 SELECT live.forms_id,
    live."data.n",
    live."data.code",
    live."data.note",
    live."data.at"
   FROM ( SELECT live_bad05e6e01_fb0d86727251.forms_id,
            live_bad05e6e01_fb0d86727251."data.n",
            live_bad05e6e01_fb0d86727251."data.code",
            live_bad05e6e01_fb0d86727251."data.note",
            live_bad05e6e01_fb0d86727251."data.at",
            true AS live_bad05e6e01_fb0d86727251
           FROM jsonalchemy.live_bad05e6e01_fb0d86727251
        UNION ALL
         SELECT live_bad05e6e01_fb0d86727251_seen.forms_id,
            live_bad05e6e01_fb0d86727251_seen."data.n",
            live_bad05e6e01_fb0d86727251_seen."data.code",
            live_bad05e6e01_fb0d86727251_seen."data.note",
            live_bad05e6e01_fb0d86727251_seen."data.at",
            false
           FROM jsonalchemy.live_bad05e6e01_fb0d86727251_seen) live
  WHERE ((live.live_bad05e6e01_fb0d86727251 = jsonalchemy.sees_all_v1('public.forms'::regclass)) AND jsonalchemy.require_select_v1('public.forms'::regclass, (NOT jsonalchemy.sees_all_v1('public.forms'::regclass))) AND jsonalchemy.require_filled_v1('jsonalchemy.live_bad05e6e01_fb0d86727251'::regclass));

COMMENT ON VIEW public.forms_live IS 'drizzle-jsonalchemy format=2 name=f257ac3c owner=runtime-5eca233378c9f797aff4254d hash=8cc346cd23a0-a18ddbe3
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "forms"."type_id" = 1 AND "forms"."created" >= ''2024-01-01''
view {"name":"forms_live","indexes":[{"on":["data.code","data.at"],"isUnique":true}],"storage":"live"}, {"from":"id","key":"id"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"},
  {"path":["at"],"type":"date-time","version":2}
view {"name":"forms_live_items","path":["items"],"storage":"live"}, {"from":"id","key":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE VIEW public.forms_live_items AS
 SELECT live.forms_id,
    live.items_index,
    live.parent_id,
    live."items.sku",
    live."items.qty"
   FROM ( SELECT live_bad05e6e01_fb0d86727251_1.forms_id,
            live_bad05e6e01_fb0d86727251_1.items_index,
            live_bad05e6e01_fb0d86727251_1.parent_id,
            live_bad05e6e01_fb0d86727251_1."items.sku",
            live_bad05e6e01_fb0d86727251_1."items.qty",
            true AS live_bad05e6e01_fb0d86727251_1
           FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1
        UNION ALL
         SELECT live_bad05e6e01_fb0d86727251_1_seen.forms_id,
            live_bad05e6e01_fb0d86727251_1_seen.items_index,
            live_bad05e6e01_fb0d86727251_1_seen.parent_id,
            live_bad05e6e01_fb0d86727251_1_seen."items.sku",
            live_bad05e6e01_fb0d86727251_1_seen."items.qty",
            false
           FROM jsonalchemy.live_bad05e6e01_fb0d86727251_1_seen) live
  WHERE ((live.live_bad05e6e01_fb0d86727251_1 = jsonalchemy.sees_all_v1('public.forms'::regclass)) AND jsonalchemy.require_select_v1('public.forms'::regclass, (NOT jsonalchemy.sees_all_v1('public.forms'::regclass))) AND jsonalchemy.require_filled_v1('jsonalchemy.live_bad05e6e01_fb0d86727251_1'::regclass));

COMMENT ON VIEW public.forms_live_items IS 'drizzle-jsonalchemy format=2 name=6c670abd owner=runtime-5eca233378c9f797aff4254d hash=1d433faa52ef';

CREATE MATERIALIZED VIEW public.forms_materialized AS
 SELECT forms.id AS forms_id,
    jsonalchemy.to_integer_v1((item0.value -> 'n'::text)) AS "data.n",
    jsonalchemy.to_short_text_v1((item0.value ->> 'code'::text)) AS "data.code",
    (item0.value ->> 'note'::text) AS "data.note",
    jsonalchemy.to_timestamptz_v2((item0.value -> 'at'::text)) AS "data.at"
   FROM (public.forms
     CROSS JOIN LATERAL jsonb_extract_path(forms.data, VARIADIC '{}'::text[]) item0(value))
  WHERE ((forms.type_id = 1) AND (forms.created >= '2024-01-01 00:00:00+00'::timestamp with time zone))
  WITH NO DATA;

COMMENT ON MATERIALIZED VIEW public.forms_materialized IS 'drizzle-jsonalchemy format=2 name=273ff3ff owner=runtime-8c2f6ba77f55178f7dbfae07 hash=2856112f2e85-bf425c1c
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "forms"."type_id" = 1 AND "forms"."created" >= ''2024-01-01''
view {"name":"forms_materialized","indexes":[{"on":["data.code","data.at"]}],"storage":"materialized"}, {"from":"id","key":"id"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"},
  {"path":["at"],"type":"date-time","version":2}
view {"name":"forms_materialized_items","path":["items"],"storage":"materialized"}, {"from":"id","key":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE MATERIALIZED VIEW public.forms_materialized_items AS
 SELECT forms.id AS forms_id,
    ((item1.n - 1))::integer AS items_index,
    forms.id AS parent_id,
    (item1.value ->> 'sku'::text) AS "items.sku",
    jsonalchemy.to_integer_v1((item1.value -> 'qty'::text)) AS "items.qty"
   FROM (public.forms
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((forms.data -> 'items'::text))) WITH ORDINALITY item1(value, n))
  WHERE ((forms.type_id = 1) AND (forms.created >= '2024-01-01 00:00:00+00'::timestamp with time zone))
  WITH NO DATA;

COMMENT ON MATERIALIZED VIEW public.forms_materialized_items IS 'drizzle-jsonalchemy format=2 name=4755653f owner=runtime-8c2f6ba77f55178f7dbfae07 hash=7762ed5c7459';

CREATE VIEW public.forms_view WITH (security_invoker='true') AS
 SELECT forms.id AS forms_id,
    jsonalchemy.to_integer_v1((forms.data -> 'n'::text)) AS "data.n",
    jsonalchemy.to_short_text_v1((forms.data ->> 'code'::text)) AS "data.code",
    (forms.data ->> 'note'::text) AS "data.note",
    jsonalchemy.to_timestamptz_v2((forms.data -> 'at'::text)) AS "data.at"
   FROM public.forms
  WHERE ((forms.type_id = 1) AND (forms.created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON VIEW public.forms_view IS 'drizzle-jsonalchemy format=2 name=517632c6 owner=runtime-5ddddc7dd0aaeccda19b1d55 hash=e270f1ce2926-1023d7fe
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","created":{"sqlType":"timestamp with time zone","readsAs":"string"}}}
where "forms"."type_id" = 1 AND "forms"."created" >= ''2024-01-01''
view {"name":"forms_view","indexes":[{"on":["data.code","data.at"],"isUnique":true}]}, {"from":"id","key":"id"}, {"path":["n"],"type":"integer","index":"btree"},
  {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"}, {"path":["at"],"type":"date-time","version":2}
view {"name":"forms_view_items","path":["items"]}, {"from":"id","key":"id"}, {"position":1}, {"from":"id","name":"parent_id","key":"parentId"},
  {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}';

CREATE VIEW public.forms_view_items WITH (security_invoker='true') AS
 SELECT forms.id AS forms_id,
    ((item1.n - 1))::integer AS items_index,
    forms.id AS parent_id,
    (item1.value ->> 'sku'::text) AS "items.sku",
    jsonalchemy.to_integer_v1((item1.value -> 'qty'::text)) AS "items.qty"
   FROM (public.forms
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((forms.data -> 'items'::text))) WITH ORDINALITY item1(value, n))
  WHERE ((forms.type_id = 1) AND (forms.created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON VIEW public.forms_view_items IS 'drizzle-jsonalchemy format=2 name=ed86deb0 owner=runtime-5ddddc7dd0aaeccda19b1d55 hash=6ee29a22a8da';

ALTER TABLE ONLY north.orders ALTER COLUMN id SET DEFAULT nextval('north.orders_id_seq'::regclass);

ALTER TABLE ONLY public.forms ALTER COLUMN id SET DEFAULT nextval('public.forms_id_seq'::regclass);

INSERT INTO jsonalchemy.live_3ae3386017_0e4f4f863a2c VALUES (1, 5, 'c', 'text', '2024-03-04 05:06:07+00');

INSERT INTO jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 VALUES (1, 0, 1, 'a', 2);

INSERT INTO jsonalchemy.live_bad05e6e01_fb0d86727251 VALUES (1, 5, 'c', 'text', '2024-03-04 05:06:07+00');

INSERT INTO jsonalchemy.live_bad05e6e01_fb0d86727251_1 VALUES (1, 0, 1, 'a', 2);

INSERT INTO north.orders VALUES (1, 1, '{"n": 5, "at": "2024-03-04T05:06:07Z", "code": "c", "late": 6, "note": "text", "items": [{"qty": 2, "sku": "a"}]}', '2024-06-01 00:00:00+00');
INSERT INTO north.orders VALUES (2, 1, '{"n": 1}', '2023-06-01 00:00:00+00');

INSERT INTO public.forms VALUES (1, 1, '{"n": 5, "at": "2024-03-04T05:06:07Z", "code": "c", "late": 6, "note": "text", "items": [{"qty": 2, "sku": "a"}]}', '2024-06-01 00:00:00+00');
INSERT INTO public.forms VALUES (2, 1, '{"n": 1}', '2023-06-01 00:00:00+00');

SELECT pg_catalog.setval('north.orders_id_seq', 2, true);

SELECT pg_catalog.setval('public.forms_id_seq', 2, true);

ALTER TABLE ONLY jsonalchemy.live_3ae3386017_0e4f4f863a2c_1
    ADD CONSTRAINT live_3ae3386017_0e4f4f863a2c_1_pkey PRIMARY KEY (orders_id, items_index);

ALTER TABLE ONLY jsonalchemy.live_3ae3386017_0e4f4f863a2c
    ADD CONSTRAINT live_3ae3386017_0e4f4f863a2c_pkey PRIMARY KEY (orders_id);

ALTER TABLE ONLY jsonalchemy.live_bad05e6e01_fb0d86727251_1
    ADD CONSTRAINT live_bad05e6e01_fb0d86727251_1_pkey PRIMARY KEY (forms_id, items_index);

ALTER TABLE ONLY jsonalchemy.live_bad05e6e01_fb0d86727251
    ADD CONSTRAINT live_bad05e6e01_fb0d86727251_pkey PRIMARY KEY (forms_id);

ALTER TABLE ONLY north.orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.forms
    ADD CONSTRAINT forms_pkey PRIMARY KEY (id);

CREATE INDEX live_data_code_data_at_6840ede47900 ON jsonalchemy.live_bad05e6e01_fb0d86727251 USING btree ("data.code", "data.at");

COMMENT ON INDEX jsonalchemy.live_data_code_data_at_6840ede47900 IS 'drizzle-jsonalchemy format=2 name=7874f5a8 owner=part hash=0';

CREATE INDEX live_data_code_data_at_d264c03486a6 ON jsonalchemy.live_3ae3386017_0e4f4f863a2c USING btree ("data.code", "data.at");

COMMENT ON INDEX jsonalchemy.live_data_code_data_at_d264c03486a6 IS 'drizzle-jsonalchemy format=2 name=c985f6b0 owner=part hash=0';

CREATE INDEX live_data_n_9e9f53434ee0 ON jsonalchemy.live_3ae3386017_0e4f4f863a2c USING btree ("data.n");

COMMENT ON INDEX jsonalchemy.live_data_n_9e9f53434ee0 IS 'drizzle-jsonalchemy format=2 name=ad671a46 owner=part hash=0';

CREATE INDEX live_data_n_b72731cbc955 ON jsonalchemy.live_bad05e6e01_fb0d86727251 USING btree ("data.n");

COMMENT ON INDEX jsonalchemy.live_data_n_b72731cbc955 IS 'drizzle-jsonalchemy format=2 name=02c6efd0 owner=part hash=0';

CREATE INDEX live_data_note_87dcd16942d8 ON jsonalchemy.live_3ae3386017_0e4f4f863a2c USING hash ("data.note");

COMMENT ON INDEX jsonalchemy.live_data_note_87dcd16942d8 IS 'drizzle-jsonalchemy format=2 name=bc8d7c72 owner=part hash=0';

CREATE INDEX live_data_note_bae5fc7d39f3 ON jsonalchemy.live_bad05e6e01_fb0d86727251 USING hash ("data.note");

COMMENT ON INDEX jsonalchemy.live_data_note_bae5fc7d39f3 IS 'drizzle-jsonalchemy format=2 name=b1a19e38 owner=part hash=0';

CREATE INDEX live_parent_id_ce94756e9090 ON jsonalchemy.live_3ae3386017_0e4f4f863a2c_1 USING btree (parent_id);

COMMENT ON INDEX jsonalchemy.live_parent_id_ce94756e9090 IS 'drizzle-jsonalchemy format=2 name=b9f1b02d owner=part hash=0';

CREATE INDEX live_parent_id_e50c44606c07 ON jsonalchemy.live_bad05e6e01_fb0d86727251_1 USING btree (parent_id);

COMMENT ON INDEX jsonalchemy.live_parent_id_e50c44606c07 IS 'drizzle-jsonalchemy format=2 name=16f6b415 owner=part hash=0';

CREATE UNIQUE INDEX orders_code_at_2531b9e573e3 ON north.orders USING btree (jsonalchemy.to_short_text_v1((data ->> 'code'::text)), jsonalchemy.to_timestamptz_v2((data -> 'at'::text))) WHERE ((type_id = 1) AND (created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON INDEX north.orders_code_at_2531b9e573e3 IS 'drizzle-jsonalchemy format=2 name=c0c6360f owner=runtime-d962675a6b8c82b0de667d1d hash=2531b9e573e3-2 statistics=jsonalchemy_fdf53b28efb6f75c461b,jsonalchemy_4fb2c070dbe7d802d8ba';

CREATE UNIQUE INDEX orders_code_at_4632d4e6a733 ON north.orders USING btree (jsonalchemy.to_short_text_v1((data ->> 'code'::text)), jsonalchemy.to_timestamptz_v2((data -> 'at'::text))) WHERE ((type_id = 1) AND (created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON INDEX north.orders_code_at_4632d4e6a733 IS 'drizzle-jsonalchemy format=2 name=54d20637 owner=runtime-ed6259c5a3e4f1d2d9ba9cb5 hash=4632d4e6a733-2 statistics=jsonalchemy_fdf53b28efb6f75c461b,jsonalchemy_4fb2c070dbe7d802d8ba';

CREATE INDEX orders_materialized_data_code_data_at_548dc2e88d03 ON north.orders_materialized USING btree ("data.code", "data.at");

COMMENT ON INDEX north.orders_materialized_data_code_data_at_548dc2e88d03 IS 'drizzle-jsonalchemy format=2 name=9dd303a8 owner=runtime-e1abefccf20ccd18a391b181 hash=c571e3a112bb';

CREATE INDEX orders_materialized_data_n_6f823932e7bd ON north.orders_materialized USING btree ("data.n");

COMMENT ON INDEX north.orders_materialized_data_n_6f823932e7bd IS 'drizzle-jsonalchemy format=2 name=f475bdd1 owner=runtime-e1abefccf20ccd18a391b181 hash=9d606fe1de88';

CREATE INDEX orders_materialized_data_note_d2f45261fd04 ON north.orders_materialized USING hash ("data.note");

COMMENT ON INDEX north.orders_materialized_data_note_d2f45261fd04 IS 'drizzle-jsonalchemy format=2 name=999a3c7f owner=runtime-e1abefccf20ccd18a391b181 hash=7129b6e50ba5';

CREATE UNIQUE INDEX orders_materialized_items_key_4f90228c4be9 ON north.orders_materialized_items USING btree (orders_id, items_index);

COMMENT ON INDEX north.orders_materialized_items_key_4f90228c4be9 IS 'drizzle-jsonalchemy format=2 name=04fb60b1 owner=runtime-e1abefccf20ccd18a391b181 hash=c0e831a9e48b';

CREATE INDEX orders_materialized_items_parent_id_6d1375fe674c ON north.orders_materialized_items USING btree (parent_id);

COMMENT ON INDEX north.orders_materialized_items_parent_id_6d1375fe674c IS 'drizzle-jsonalchemy format=2 name=e2c6db85 owner=runtime-e1abefccf20ccd18a391b181 hash=badabbf0be92';

CREATE UNIQUE INDEX orders_materialized_key_a7470c08a8de ON north.orders_materialized USING btree (orders_id);

COMMENT ON INDEX north.orders_materialized_key_a7470c08a8de IS 'drizzle-jsonalchemy format=2 name=129c6182 owner=runtime-e1abefccf20ccd18a391b181 hash=429785d18993';

CREATE INDEX orders_n_3c5097382188 ON north.orders USING btree (jsonalchemy.to_integer_v1((data -> 'n'::text))) WHERE ((type_id = 1) AND (created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON INDEX north.orders_n_3c5097382188 IS 'drizzle-jsonalchemy format=2 name=c900f851 owner=runtime-d962675a6b8c82b0de667d1d hash=3c5097382188-2 statistics=jsonalchemy_4794dfbb49ba8eaedb86';

CREATE INDEX orders_note_6f5f9acf7508 ON north.orders USING hash (((data ->> 'note'::text))) WHERE ((type_id = 1) AND (created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON INDEX north.orders_note_6f5f9acf7508 IS 'drizzle-jsonalchemy format=2 name=d9c20cb2 owner=runtime-d962675a6b8c82b0de667d1d hash=6f5f9acf7508-2 statistics=jsonalchemy_d4dcaa0383ee4464f02b';

CREATE UNIQUE INDEX forms_code_at_344472a53e85 ON public.forms USING btree (jsonalchemy.to_short_text_v1((data ->> 'code'::text)), jsonalchemy.to_timestamptz_v2((data -> 'at'::text))) WHERE ((type_id = 1) AND (created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON INDEX public.forms_code_at_344472a53e85 IS 'drizzle-jsonalchemy format=2 name=bdc7baa7 owner=runtime-5ddddc7dd0aaeccda19b1d55 hash=344472a53e85-2 statistics=jsonalchemy_819d6a51c2e3030b2704,jsonalchemy_6882397a52a33ba7875b';

CREATE UNIQUE INDEX forms_code_at_cc98e6b6b801 ON public.forms USING btree (jsonalchemy.to_short_text_v1((data ->> 'code'::text)), jsonalchemy.to_timestamptz_v2((data -> 'at'::text))) WHERE ((type_id = 1) AND (created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON INDEX public.forms_code_at_cc98e6b6b801 IS 'drizzle-jsonalchemy format=2 name=2e65b4fc owner=runtime-5eca233378c9f797aff4254d hash=cc98e6b6b801-2 statistics=jsonalchemy_819d6a51c2e3030b2704,jsonalchemy_6882397a52a33ba7875b';

CREATE INDEX forms_materialized_data_code_data_at_3894a08e7e3b ON public.forms_materialized USING btree ("data.code", "data.at");

COMMENT ON INDEX public.forms_materialized_data_code_data_at_3894a08e7e3b IS 'drizzle-jsonalchemy format=2 name=c7066707 owner=runtime-8c2f6ba77f55178f7dbfae07 hash=54f2ea4cd0e2';

CREATE INDEX forms_materialized_data_n_f10392d563ee ON public.forms_materialized USING btree ("data.n");

COMMENT ON INDEX public.forms_materialized_data_n_f10392d563ee IS 'drizzle-jsonalchemy format=2 name=9be3057e owner=runtime-8c2f6ba77f55178f7dbfae07 hash=7e8e4c85e390';

CREATE INDEX forms_materialized_data_note_ed20d077dd8f ON public.forms_materialized USING hash ("data.note");

COMMENT ON INDEX public.forms_materialized_data_note_ed20d077dd8f IS 'drizzle-jsonalchemy format=2 name=24db7289 owner=runtime-8c2f6ba77f55178f7dbfae07 hash=0b4fe722bac4';

CREATE UNIQUE INDEX forms_materialized_items_key_5d946139f6d2 ON public.forms_materialized_items USING btree (forms_id, items_index);

COMMENT ON INDEX public.forms_materialized_items_key_5d946139f6d2 IS 'drizzle-jsonalchemy format=2 name=36890481 owner=runtime-8c2f6ba77f55178f7dbfae07 hash=b101ce6f7e29';

CREATE INDEX forms_materialized_items_parent_id_5d1c67fdcb15 ON public.forms_materialized_items USING btree (parent_id);

COMMENT ON INDEX public.forms_materialized_items_parent_id_5d1c67fdcb15 IS 'drizzle-jsonalchemy format=2 name=e8db384e owner=runtime-8c2f6ba77f55178f7dbfae07 hash=e6ef7b59cd58';

CREATE UNIQUE INDEX forms_materialized_key_b22f254caa87 ON public.forms_materialized USING btree (forms_id);

COMMENT ON INDEX public.forms_materialized_key_b22f254caa87 IS 'drizzle-jsonalchemy format=2 name=ab312f6c owner=runtime-8c2f6ba77f55178f7dbfae07 hash=35d0ba3911cc';

CREATE INDEX forms_n_eadec0f7e592 ON public.forms USING btree (jsonalchemy.to_integer_v1((data -> 'n'::text))) WHERE ((type_id = 1) AND (created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON INDEX public.forms_n_eadec0f7e592 IS 'drizzle-jsonalchemy format=2 name=ecfd8c20 owner=runtime-5ddddc7dd0aaeccda19b1d55 hash=eadec0f7e592-2 statistics=jsonalchemy_a116fb471709f5df97e1';

CREATE INDEX forms_note_0dc7b1412b90 ON public.forms USING hash (((data ->> 'note'::text))) WHERE ((type_id = 1) AND (created >= '2024-01-01 00:00:00+00'::timestamp with time zone));

COMMENT ON INDEX public.forms_note_0dc7b1412b90 IS 'drizzle-jsonalchemy format=2 name=d2c338ef owner=runtime-5ddddc7dd0aaeccda19b1d55 hash=0dc7b1412b90-2 statistics=jsonalchemy_b9a97485fdff53736b38';

CREATE STATISTICS north.jsonalchemy_4794dfbb49ba8eaedb86 ON jsonalchemy.to_integer_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1(data, ARRAY['n'::text]) ELSE data END -> 'n'::text) FROM north.orders;

CREATE STATISTICS north.jsonalchemy_4fb2c070dbe7d802d8ba ON jsonalchemy.to_timestamptz_v2(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1(data, ARRAY['at'::text]) ELSE data END -> 'at'::text) FROM north.orders;

CREATE STATISTICS north.jsonalchemy_d4dcaa0383ee4464f02b ON (CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1(data, ARRAY['note'::text]) ELSE data END ->> 'note'::text) FROM north.orders;

CREATE STATISTICS north.jsonalchemy_fdf53b28efb6f75c461b ON jsonalchemy.to_short_text_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1(data, ARRAY['code'::text]) ELSE data END ->> 'code'::text) FROM north.orders;

CREATE STATISTICS public.jsonalchemy_6882397a52a33ba7875b ON jsonalchemy.to_timestamptz_v2(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1(data, ARRAY['at'::text]) ELSE data END -> 'at'::text) FROM public.forms;

CREATE STATISTICS public.jsonalchemy_819d6a51c2e3030b2704 ON jsonalchemy.to_short_text_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1(data, ARRAY['code'::text]) ELSE data END ->> 'code'::text) FROM public.forms;

CREATE STATISTICS public.jsonalchemy_a116fb471709f5df97e1 ON jsonalchemy.to_integer_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1(data, ARRAY['n'::text]) ELSE data END -> 'n'::text) FROM public.forms;

CREATE STATISTICS public.jsonalchemy_b9a97485fdff53736b38 ON (CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1(data, ARRAY['note'::text]) ELSE data END ->> 'note'::text) FROM public.forms;

CREATE TRIGGER jsonalchemy_dab8c39b6f6a_aim AFTER UPDATE OF created, data, id, type_id ON north.orders FOR EACH STATEMENT WHEN ((set_config('jsonalchemy.aimed_at_dab8c39b6f6a'::text, 'on'::text, true) IS NULL)) EXECUTE FUNCTION jsonalchemy.fire_dab8c39b6f6a();

CREATE TRIGGER jsonalchemy_dab8c39b6f6a_delete AFTER DELETE ON north.orders REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT WHEN ((true OR jsonalchemy.fire_dab8c39b6f6a_1() OR jsonalchemy.fire_dab8c39b6f6a_2() OR jsonalchemy.fire_dab8c39b6f6a_3() OR jsonalchemy.fire_dab8c39b6f6a_4())) EXECUTE FUNCTION jsonalchemy.fire_dab8c39b6f6a();

CREATE TRIGGER jsonalchemy_dab8c39b6f6a_insert AFTER INSERT ON north.orders REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT WHEN ((true OR jsonalchemy.fire_dab8c39b6f6a_1() OR jsonalchemy.fire_dab8c39b6f6a_2() OR jsonalchemy.fire_dab8c39b6f6a_3() OR jsonalchemy.fire_dab8c39b6f6a_4())) EXECUTE FUNCTION jsonalchemy.fire_dab8c39b6f6a();

CREATE TRIGGER jsonalchemy_dab8c39b6f6a_truncate AFTER TRUNCATE ON north.orders FOR EACH STATEMENT WHEN ((true OR jsonalchemy.fire_dab8c39b6f6a_1() OR jsonalchemy.fire_dab8c39b6f6a_2() OR jsonalchemy.fire_dab8c39b6f6a_3() OR jsonalchemy.fire_dab8c39b6f6a_4())) EXECUTE FUNCTION jsonalchemy.fire_dab8c39b6f6a('TRUNCATE');

CREATE TRIGGER jsonalchemy_dab8c39b6f6a_update AFTER UPDATE ON north.orders REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT WHEN ((true OR jsonalchemy.fire_dab8c39b6f6a_1() OR jsonalchemy.fire_dab8c39b6f6a_2() OR jsonalchemy.fire_dab8c39b6f6a_3() OR jsonalchemy.fire_dab8c39b6f6a_4())) EXECUTE FUNCTION jsonalchemy.fire_dab8c39b6f6a();

CREATE TRIGGER jsonalchemy_8548d59be540_aim AFTER UPDATE OF created, data, id, type_id ON public.forms FOR EACH STATEMENT WHEN ((set_config('jsonalchemy.aimed_at_8548d59be540'::text, 'on'::text, true) IS NULL)) EXECUTE FUNCTION jsonalchemy.fire_8548d59be540();

CREATE TRIGGER jsonalchemy_8548d59be540_delete AFTER DELETE ON public.forms REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT WHEN ((true OR jsonalchemy.fire_8548d59be540_1() OR jsonalchemy.fire_8548d59be540_2() OR jsonalchemy.fire_8548d59be540_3() OR jsonalchemy.fire_8548d59be540_4())) EXECUTE FUNCTION jsonalchemy.fire_8548d59be540();

CREATE TRIGGER jsonalchemy_8548d59be540_insert AFTER INSERT ON public.forms REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT WHEN ((true OR jsonalchemy.fire_8548d59be540_1() OR jsonalchemy.fire_8548d59be540_2() OR jsonalchemy.fire_8548d59be540_3() OR jsonalchemy.fire_8548d59be540_4())) EXECUTE FUNCTION jsonalchemy.fire_8548d59be540();

CREATE TRIGGER jsonalchemy_8548d59be540_truncate AFTER TRUNCATE ON public.forms FOR EACH STATEMENT WHEN ((true OR jsonalchemy.fire_8548d59be540_1() OR jsonalchemy.fire_8548d59be540_2() OR jsonalchemy.fire_8548d59be540_3() OR jsonalchemy.fire_8548d59be540_4())) EXECUTE FUNCTION jsonalchemy.fire_8548d59be540('TRUNCATE');

CREATE TRIGGER jsonalchemy_8548d59be540_update AFTER UPDATE ON public.forms REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT WHEN ((true OR jsonalchemy.fire_8548d59be540_1() OR jsonalchemy.fire_8548d59be540_2() OR jsonalchemy.fire_8548d59be540_3() OR jsonalchemy.fire_8548d59be540_4())) EXECUTE FUNCTION jsonalchemy.fire_8548d59be540();

GRANT USAGE ON SCHEMA jsonalchemy TO PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_8548d59be540() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_8548d59be540_0() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_8548d59be540_1() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_8548d59be540_2() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_8548d59be540_3() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_8548d59be540_4() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_dab8c39b6f6a() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_dab8c39b6f6a_0() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_dab8c39b6f6a_1() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_dab8c39b6f6a_2() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_dab8c39b6f6a_3() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_dab8c39b6f6a_4() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.live_3ae3386017_0e4f4f863a2c_sync(text, integer[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.live_bad05e6e01_fb0d86727251_sync(text, integer[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.route_8548d59be540_35dba5d75538a9bbe0b4(text, integer[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.route_dab8c39b6f6a_35dba5d75538a9bbe0b4(text, integer[]) FROM PUBLIC;

REFRESH MATERIALIZED VIEW north.orders_materialized;

REFRESH MATERIALIZED VIEW north.orders_materialized_items;

REFRESH MATERIALIZED VIEW public.forms_materialized;

REFRESH MATERIALIZED VIEW public.forms_materialized_items;
