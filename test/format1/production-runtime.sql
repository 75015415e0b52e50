-- pg_dump --no-owner --schema-only of a database in which format 1 (4bee76a) made three run-time views.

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

CREATE PROCEDURE jsonalchemy.add_statistics_v1(IN target regclass)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
  item record;
BEGIN
  SELECT indrelid::regclass AS source, relnamespace, expression,
    'jsonalchemy_' || left(md5(relname || expression), 20) AS name INTO item
  FROM pg_index JOIN pg_class c ON c.oid = indrelid, pg_get_indexdef(target, 1, false) expression
  WHERE indexrelid = target AND indpred IS NOT NULL;
  IF NOT FOUND OR EXISTS (SELECT FROM pg_statistic_ext WHERE stxname = item.name
    AND stxnamespace = item.relnamespace) THEN RETURN; END IF;
  EXECUTE format('CREATE STATISTICS %s.%I ON (%s) FROM %s',
    item.relnamespace::regnamespace, item.name, item.expression, item.source);
  EXECUTE format('COMMENT ON STATISTICS %s.%I IS ''drizzle-jsonalchemy format=1''',
    item.relnamespace::regnamespace, item.name);
END
$$;

CREATE PROCEDURE jsonalchemy.analyze_v1(IN target regclass)
    LANGUAGE plpgsql
    AS $$
BEGIN
  IF pg_relation_size(target) > 0
    OR EXISTS (SELECT FROM pg_partition_tree(target) WHERE pg_relation_size(relid) > 0)
  THEN
    EXECUTE format('ANALYZE %s', target);
  END IF;
END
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

CREATE PROCEDURE jsonalchemy.build_live_v1(IN note text, IN made_by text, IN made_hash text, IN should_fill boolean)
    LANGUAGE plpgsql
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO, YMD'
    SET "IntervalStyle" TO 'postgres'
    AS $$
DECLARE
  recipe jsonb := note;
  unit text := 'jsonalchemy.' || (recipe #>> '{tables,0,name}');
  source regclass := recipe ->> 'source';
  -- The table's owner where it can be, so that the triggers run with no more rights than that.
  sealed jsonb := jsonb_build_object('owner', pg_get_userbyid(relowner)) FROM pg_class
    WHERE oid = coalesce(to_regclass(unit), source) AND pg_has_role(relowner, 'USAGE')
      AND (has_schema_privilege(relowner, 'jsonalchemy', 'CREATE')
        OR current_setting('is_superuser')::boolean);
  item record;
  part record;
  live text;
BEGIN
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    RAISE 'live storage can be changed only at READ COMMITTED, or a write could be missed'
      USING HINT = 'Leave out the transaction, or its isolation level.';
  END IF;
  EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', source);
  CALL jsonalchemy.check_live_v1(source, recipe);
  FOR item IN SELECT * FROM jsonb_to_recordset(recipe -> 'tables')
    AS t(name text, query text, key text, indexes jsonb)
  LOOP
    live := 'jsonalchemy.' || item.name;
    CALL jsonalchemy.put_v1('view', 'jsonalchemy', item.name || '_source', 'part', '0',
      format('CREATE VIEW %s_source AS %s %s', live, item.query, recipe ->> 'whereByKey'));
    IF to_regclass(live) IS NULL THEN
      EXECUTE format('CREATE TABLE %s AS %s %s %s', live, item.query, recipe ->> 'where',
        CASE WHEN NOT should_fill THEN 'WITH NO DATA' END);
      EXECUTE format('ALTER TABLE %s ADD PRIMARY KEY (%s)', live, item.key);
      CALL jsonalchemy.mark_v1(live::regclass, 'part', '0', NULL);
    ELSIF jsonalchemy.mark_of_v1(live::regclass) IS NULL THEN
      RAISE 'the name % is taken by a table that drizzle-jsonalchemy did not create', live;
    ELSIF should_fill THEN
      EXECUTE jsonalchemy.sync_sql_v1(live::regclass, 0);
    END IF;
    CALL jsonalchemy.restore_access_v1(live::regclass, sealed);
    CALL jsonalchemy.restore_access_v1((live || '_source')::regclass, sealed);
    FOR part IN SELECT * FROM jsonb_each_text(item.indexes) LOOP
      CALL jsonalchemy.put_v1('index', 'jsonalchemy', part.key, 'part', '0', part.value);
    END LOOP;
    CALL jsonalchemy.analyze_v1(live::regclass);
  END LOOP;
  CALL jsonalchemy.feed_v1(unit::regclass, source, recipe);
  CALL jsonalchemy.mark_v1(unit::regclass, made_by, made_hash, note);
END
$$;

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

CREATE FUNCTION jsonalchemy.dependants_of_v1(target oid) RETURNS text
    LANGUAGE sql STABLE
    AS $$
  SELECT string_agg(DISTINCT CASE r.rulename
    WHEN '_RETURN' THEN pg_describe_object('pg_class'::regclass, r.ev_class, 0)
    ELSE pg_describe_object(d.classid, d.objid, 0) END, ', ')
  FROM pg_depend d LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
  WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = target AND d.deptype IN ('n', 'a')
    AND (r.oid IS NULL OR r.ev_class <> target OR r.rulename <> '_RETURN')
    AND (d.classid <> 'pg_class'::regclass OR jsonalchemy.mark_of_v1(d.objid) IS NULL)
    AND NOT EXISTS (SELECT FROM pg_constraint
      WHERE d.classid = tableoid AND oid = d.objid AND contype IN ('p', 'n'))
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

CREATE PROCEDURE jsonalchemy.dismantle_live_v1(IN unit regclass)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
  source regclass := (SELECT DISTINCT refobjid::regclass FROM pg_rewrite r
    JOIN pg_depend ON classid = r.tableoid AND objid = r.oid AND refobjsubid > 0
    WHERE ev_class = to_regclass(unit || '_source'));
  sync regproc := to_regproc(unit || '_sync');
  route text := obj_description(to_regproc(unit || '_sync'), 'pg_proc');
  part regclass;
BEGIN
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    RAISE 'live storage can be changed only at READ COMMITTED, or a write could be missed'
      USING HINT = 'Leave out the transaction, or its isolation level.';
  END IF;
  IF source IS NOT NULL THEN EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', source); END IF;
  IF sync IS NOT NULL THEN
    CALL jsonalchemy.reroute_v1(route, sync, false);
    EXECUTE format('DROP FUNCTION %s', sync);
  END IF;
  FOR part IN SELECT made FROM jsonb_array_elements("substring"(obj_description(unit, 'pg_class'), E'\n(.*)')::jsonb -> 'tables'),
      unnest(ARRAY['', '_source']) suffix, to_regclass('jsonalchemy.' || (value ->> 'name') || suffix) made
    WHERE (jsonalchemy.mark_of_v1(made))[2] = 'part'
  LOOP
    CALL jsonalchemy.remove_v1(part);
  END LOOP;
END
$$;

CREATE PROCEDURE jsonalchemy.drop_statistics_v1(IN target regclass)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
  item record;
  command text;
BEGIN
  SELECT indrelid::regclass AS source, relnamespace, expression,
    'jsonalchemy_' || left(md5(relname || expression), 20) AS name INTO item
  FROM pg_index JOIN pg_class c ON c.oid = indrelid, pg_get_indexdef(target, 1, false) expression
  WHERE indexrelid = target AND indpred IS NOT NULL;
  IF NOT FOUND OR EXISTS (SELECT FROM pg_index WHERE indrelid = item.source AND indexrelid <> target
    AND indpred IS NOT NULL AND pg_get_indexdef(indexrelid, 1, false) = item.expression
    AND jsonalchemy.mark_of_v1(indexrelid) IS NOT NULL) THEN RETURN; END IF;
  FOR command IN SELECT format('DROP STATISTICS %s.%I', stxnamespace::regnamespace, stxname)
    FROM pg_statistic_ext WHERE stxrelid = item.source
      AND obj_description(oid, 'pg_statistic_ext') = 'drizzle-jsonalchemy format=1'
      AND (pg_get_statisticsobjdef_expressions(oid))[1] = pg_get_expr(
        (SELECT indexprs FROM pg_index WHERE indexrelid = target), item.source)
  LOOP
    EXECUTE command;
  END LOOP;
END
$$;

CREATE PROCEDURE jsonalchemy.drop_v1(IN in_schema text, IN named text, IN made_by text)
    LANGUAGE plpgsql
    AS $$
DECLARE
  target regclass := to_regclass(format('%I.%I', in_schema, named));
BEGIN
  IF has_table_privilege('jsonalchemy.suspended_v1', 'DELETE') THEN
    DELETE FROM jsonalchemy.suspended_v1 WHERE (schema_name, name, owner) = (in_schema, named, made_by);
  END IF;
  IF (jsonalchemy.mark_of_v1(target))[2] = made_by THEN
    CALL jsonalchemy.remove_v1(target);
  END IF;
END
$$;

CREATE PROCEDURE jsonalchemy.extend_v1(IN target regclass, IN in_schema text, IN named text, IN definition text)
    LANGUAGE plpgsql
    AS $$
DECLARE
  draft regclass;
  columns text;
  query text;
  options text;
BEGIN
  EXECUTE format('ALTER VIEW %s RENAME TO %I', target, 'jsonalchemy_replacing_' || target::oid);
  EXECUTE definition;
  draft := to_regclass(format('%I.%I', in_schema, named));
  SELECT CASE WHEN bool_and(kept.attnum IS NULL
      OR (kept.atttypid, kept.atttypmod) IS NOT DISTINCT FROM (made.atttypid, made.atttypmod))
    THEN string_agg(quote_ident(attname), ', ' ORDER BY kept.attnum, made.attnum) END INTO columns
  FROM (SELECT * FROM pg_attribute WHERE attrelid = draft) made
  FULL JOIN (SELECT * FROM pg_attribute WHERE attrelid = target) kept USING (attname);
  SELECT rtrim(pg_get_viewdef(oid), ';'), 'WITH (' || array_to_string(reloptions, ', ') || ')'
  INTO query, options FROM pg_class WHERE oid = draft;
  EXECUTE format('DROP VIEW %s', draft);
  EXECUTE format('ALTER VIEW %s RENAME TO %I', target, named);
  IF columns IS NULL THEN
    RAISE 'cannot drop or rebuild %, because of what depends on it: %',
      target, jsonalchemy.dependants_of_v1(target)
      USING ERRCODE = 'dependent_objects_still_exist',
        HINT = 'Drop the dependant, apply this change, then create the dependant again.';
  END IF;
  EXECUTE format('CREATE OR REPLACE VIEW %s %s AS SELECT %s FROM (%s) reordered',
    target, options, columns, query);
END
$$;

CREATE PROCEDURE jsonalchemy.feed_v1(IN unit regclass, IN source regclass, IN recipe jsonb)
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
  feed := concat(source, owner, used, pinned.columns, pinned.paths, recipe -> 'key');
  -- A renamed table keeps its feed, whose name a new table of the old name would want.
  LOOP
    feed := left(md5(feed), 12);
    EXIT WHEN NOT EXISTS (SELECT FROM pg_proc JOIN pg_type t ON t.oid = proargtypes[0]
      WHERE pg_proc.oid = to_regproc(format('jsonalchemy.fire_%s_1', feed)) AND typrelid <> source);
  END LOOP;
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
  FOR item IN SELECT n, attname, format_type(atttypid, -1) AS type
    FROM unnest(used) WITH ORDINALITY u(name, n) JOIN pg_attribute ON attrelid = source AND attname = name
  LOOP
    CALL jsonalchemy.define_v1(reader || item.n, source::text,
      format('RETURNS %s LANGUAGE sql IMMUTABLE RETURN ($1).%I', item.type, item.attname), owner);
  END LOOP;
  body := jsonalchemy.fire_body_v1(feed,
      ARRAY(SELECT reader || array_position(used, name::name) || '(%1$s)'
        FROM jsonb_array_elements_text(recipe -> 'key') name),
      ARRAY(SELECT reader || n || '(%1$s)' || replace(path, '%', '%%')
        FROM unnest(pinned.columns, pinned.paths) p(n, path)),
      ARRAY(SELECT reader || generate_subscripts(used, 1) || '(%1$s)'),
      ARRAY(SELECT equals FROM jsonalchemy.key_of_v1(unit)), EXISTS (SELECT FROM pg_class WHERE oid = source AND relkind = 'p')
    OR EXISTS (SELECT FROM pg_inherits WHERE inhrelid = source));
  CALL jsonalchemy.define_v1('jsonalchemy.fire_' || feed, '', format(
    'RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS %L', body), owner);
  FOR item IN SELECT * FROM jsonalchemy.triggers_of_v1(source, feed) WHERE NOT is_working LOOP
    EXECUTE format('CREATE OR REPLACE TRIGGER %I %s WHEN (true OR %s) EXECUTE FUNCTION jsonalchemy.fire_%s(%s)',
      item.name, item.definition,
      (SELECT string_agg(reader || n || '(NULL) IS NULL', ' OR ') FROM generate_subscripts(used, 1) n),
      feed, item.argument);
  END LOOP;
END
$_$;

CREATE FUNCTION jsonalchemy.fire_body_v1(feed text, keys text[], pins text[], used text[], equals text[], per_row boolean) RETURNS text
    LANGUAGE plpgsql IMMUTABLE
    AS $_$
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
  SELECT array_agg(format($template$
    FOR batch IN
      SELECT to_regproc('jsonalchemy.route_%1$s_' || left(md5(jsonb_build_array(%2$s)::text), 20)) AS route, %3$s
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (%5$s) touched) touched
      GROUP BY %6$s chunk
    LOOP
      IF batch.route IS NOT NULL THEN EXECUTE 'SELECT ' || batch.route || %4$s; END IF;
    END LOOP;$template$,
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
    FOR batch IN SELECT oid::regproc AS route FROM pg_proc WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname BETWEEN ('route_%4$s_')::name AND ('route_%4$s_' || 'g')::name LOOP
      EXECUTE 'SELECT ' || batch.route || '($1%5$s)' USING TG_ARGV[0];
    END LOOP;
  END IF;
  RETURN NULL;
END$template$, loops[1], loops[2], loops[3], feed, repeat(', NULL', cardinality(keys)));
END
$_$;

CREATE FUNCTION jsonalchemy.fire_d9c60ac49a25() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $_$
DECLARE
  batch record;
BEGIN
  IF TG_OP = 'INSERT' THEN 
    FOR batch IN
      SELECT to_regproc('jsonalchemy.route_d9c60ac49a25_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT jsonalchemy.fire_d9c60ac49a25_2(r.*) AS k1, jsonalchemy.fire_d9c60ac49a25_3(r.*) AS p1 FROM new_rows r) touched) touched
      GROUP BY p1,  chunk
    LOOP
      IF batch.route IS NOT NULL THEN EXECUTE 'SELECT ' || batch.route || '($1, $2)' USING TG_OP, batch.k1; END IF;
    END LOOP;
  ELSIF TG_OP = 'DELETE' THEN 
    FOR batch IN
      SELECT to_regproc('jsonalchemy.route_d9c60ac49a25_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT jsonalchemy.fire_d9c60ac49a25_2(r.*) AS k1, jsonalchemy.fire_d9c60ac49a25_3(r.*) AS p1 FROM old_rows r) touched) touched
      GROUP BY p1,  chunk
    LOOP
      IF batch.route IS NOT NULL THEN EXECUTE 'SELECT ' || batch.route || '($1, $2)' USING TG_OP, batch.k1; END IF;
    END LOOP;
  ELSIF TG_OP = 'UPDATE' THEN 
    FOR batch IN
      SELECT to_regproc('jsonalchemy.route_d9c60ac49a25_' || left(md5(jsonb_build_array(p1)::text), 20)) AS route, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT DISTINCT side.* FROM (SELECT jsonalchemy.fire_d9c60ac49a25_2(r.*) AS k1, jsonalchemy.fire_d9c60ac49a25_3(r.*) AS p1, ROW(jsonalchemy.fire_d9c60ac49a25_1(r.*), jsonalchemy.fire_d9c60ac49a25_2(r.*), jsonalchemy.fire_d9c60ac49a25_3(r.*)) AS used FROM old_rows r OFFSET 0) o FULL JOIN (SELECT jsonalchemy.fire_d9c60ac49a25_2(r.*) AS k1, jsonalchemy.fire_d9c60ac49a25_3(r.*) AS p1, ROW(jsonalchemy.fire_d9c60ac49a25_1(r.*), jsonalchemy.fire_d9c60ac49a25_2(r.*), jsonalchemy.fire_d9c60ac49a25_3(r.*)) AS used FROM new_rows r OFFSET 0) n ON o.k1 OPERATOR(pg_catalog.=) n.k1,
        LATERAL (VALUES (o.k1, o.p1), (n.k1, n.p1)) side(k1, p1)
      WHERE side.k1 IS NOT NULL AND (o.k1 IS NULL OR n.k1 IS NULL OR NOT record_image_eq(o.used, n.used))) touched) touched
      GROUP BY p1,  chunk
    LOOP
      IF batch.route IS NOT NULL THEN EXECUTE 'SELECT ' || batch.route || '($1, $2)' USING TG_OP, batch.k1; END IF;
    END LOOP;
  ELSE
    FOR batch IN SELECT oid::regproc AS route FROM pg_proc WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname BETWEEN ('route_d9c60ac49a25_')::name AND ('route_d9c60ac49a25_' || 'g')::name LOOP
      EXECUTE 'SELECT ' || batch.route || '($1, NULL)' USING TG_ARGV[0];
    END LOOP;
  END IF;
  RETURN NULL;
END$_$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE public.forms (
    id integer NOT NULL,
    type_id integer NOT NULL,
    data jsonb
);

CREATE FUNCTION jsonalchemy.fire_d9c60ac49a25_1(public.forms) RETURNS jsonb
    LANGUAGE sql IMMUTABLE
    RETURN ($1).data;

CREATE FUNCTION jsonalchemy.fire_d9c60ac49a25_2(public.forms) RETURNS integer
    LANGUAGE sql IMMUTABLE
    RETURN ($1).id;

CREATE FUNCTION jsonalchemy.fire_d9c60ac49a25_3(public.forms) RETURNS integer
    LANGUAGE sql IMMUTABLE
    RETURN ($1).type_id;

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

CREATE FUNCTION jsonalchemy.live_f33f31fb93_940b9f4f672b_sync(text, integer[]) RETURNS void
    LANGUAGE plpgsql
    AS $_$
DECLARE
  added bigint;
BEGIN
  IF $1 = 'TRUNCATE' THEN
    IF pg_relation_size('jsonalchemy.live_f33f31fb93_940b9f4f672b') > 0 THEN TRUNCATE jsonalchemy.live_f33f31fb93_940b9f4f672b, jsonalchemy.live_f33f31fb93_940b9f4f672b_1, jsonalchemy.live_f33f31fb93_940b9f4f672b_2; END IF;
  ELSIF $1 = 'PRUNE' THEN
    IF pg_relation_size('jsonalchemy.live_f33f31fb93_940b9f4f672b') = 0 THEN RETURN; END IF;
    IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
      RAISE 'a partition behind a live view can be truncated only at READ COMMITTED';
    END IF;
    DELETE FROM jsonalchemy.live_f33f31fb93_940b9f4f672b l WHERE NOT EXISTS (SELECT FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_source s WHERE s.forms_id OPERATOR(pg_catalog.=) l.forms_id OFFSET 0); DELETE FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_1 l WHERE NOT EXISTS (SELECT FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_1_source s WHERE s.forms_id OPERATOR(pg_catalog.=) l.forms_id OFFSET 0); DELETE FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_2 l WHERE NOT EXISTS (SELECT FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_2_source s WHERE s.forms_id OPERATOR(pg_catalog.=) l.forms_id OFFSET 0);
  ELSIF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    DELETE FROM jsonalchemy.live_f33f31fb93_940b9f4f672b l WHERE l.ctid = ANY (ARRAY(SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid FROM jsonalchemy.live_f33f31fb93_940b9f4f672b r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r)); DELETE FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_1 l WHERE l.ctid = ANY (ARRAY(SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_1 r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r)); DELETE FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_2 l WHERE l.ctid = ANY (ARRAY(SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_2 r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r));
    IF $1 <> 'INSERT' THEN INSERT INTO jsonalchemy.live_f33f31fb93_940b9f4f672b SELECT k.k1, (NULL::jsonalchemy.live_f33f31fb93_940b9f4f672b)."data.n", (NULL::jsonalchemy.live_f33f31fb93_940b9f4f672b)."data.note" FROM unnest($2) k(k1) ON CONFLICT DO NOTHING; DELETE FROM jsonalchemy.live_f33f31fb93_940b9f4f672b l WHERE l.ctid = ANY (ARRAY(SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid FROM jsonalchemy.live_f33f31fb93_940b9f4f672b r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r)); END IF;
    INSERT INTO jsonalchemy.live_f33f31fb93_940b9f4f672b SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING;
    INSERT INTO jsonalchemy.live_f33f31fb93_940b9f4f672b_1 SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_1_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING; INSERT INTO jsonalchemy.live_f33f31fb93_940b9f4f672b_2 SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_2_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING;
  ELSE
    IF $1 = 'INSERT' THEN
      INSERT INTO jsonalchemy.live_f33f31fb93_940b9f4f672b SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING;
      GET DIAGNOSTICS added = ROW_COUNT;
      IF added = cardinality($2) THEN INSERT INTO jsonalchemy.live_f33f31fb93_940b9f4f672b_1 SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_1_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING; INSERT INTO jsonalchemy.live_f33f31fb93_940b9f4f672b_2 SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.* FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_2_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r ON CONFLICT DO NOTHING; RETURN; END IF;
    END IF;
    WITH changed AS MATERIALIZED (SELECT l.at, s.whole, s.k1 IS NOT NULL AS is_wanted FROM (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid AS at, ROW(r.*)::jsonalchemy.live_f33f31fb93_940b9f4f672b AS whole, r.forms_id AS k1 FROM jsonalchemy.live_f33f31fb93_940b9f4f672b r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) l FULL JOIN (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT ROW(r.*)::jsonalchemy.live_f33f31fb93_940b9f4f672b AS whole, r.forms_id AS k1 FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) s ON l.k1 OPERATOR(pg_catalog.=) s.k1
      WHERE l.k1 IS NULL OR s.k1 IS NULL OR NOT record_image_eq(l.whole, s.whole)),
      gone AS (DELETE FROM jsonalchemy.live_f33f31fb93_940b9f4f672b l WHERE l.ctid = ANY (ARRAY(SELECT at FROM changed)) RETURNING 1)
    INSERT INTO jsonalchemy.live_f33f31fb93_940b9f4f672b SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING; WITH changed AS MATERIALIZED (SELECT l.at, s.whole, s.k1 IS NOT NULL AS is_wanted FROM (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid AS at, ROW(r.*)::jsonalchemy.live_f33f31fb93_940b9f4f672b_1 AS whole, r.forms_id AS k1, r.lines_index AS k2 FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_1 r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) l FULL JOIN (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT ROW(r.*)::jsonalchemy.live_f33f31fb93_940b9f4f672b_1 AS whole, r.forms_id AS k1, r.lines_index AS k2 FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_1_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) s ON l.k1 OPERATOR(pg_catalog.=) s.k1 AND l.k2 OPERATOR(pg_catalog.=) s.k2
      WHERE l.k1 IS NULL OR s.k1 IS NULL OR NOT record_image_eq(l.whole, s.whole)),
      gone AS (DELETE FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_1 l WHERE l.ctid = ANY (ARRAY(SELECT at FROM changed)) RETURNING 1)
    INSERT INTO jsonalchemy.live_f33f31fb93_940b9f4f672b_1 SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING; WITH changed AS MATERIALIZED (SELECT l.at, s.whole, s.k1 IS NOT NULL AS is_wanted FROM (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT r.ctid AS at, ROW(r.*)::jsonalchemy.live_f33f31fb93_940b9f4f672b_2 AS whole, r.forms_id AS k1, r.lines_index AS k2, r."lines.parts_index" AS k3 FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_2 r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) l FULL JOIN (SELECT r.* FROM unnest($2) k(k1), LATERAL (SELECT ROW(r.*)::jsonalchemy.live_f33f31fb93_940b9f4f672b_2 AS whole, r.forms_id AS k1, r.lines_index AS k2, r."lines.parts_index" AS k3 FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_2_source r WHERE r.forms_id OPERATOR(pg_catalog.=) k.k1 OFFSET 0) r) s ON l.k1 OPERATOR(pg_catalog.=) s.k1 AND l.k2 OPERATOR(pg_catalog.=) s.k2 AND l.k3 OPERATOR(pg_catalog.=) s.k3
      WHERE l.k1 IS NULL OR s.k1 IS NULL OR NOT record_image_eq(l.whole, s.whole)),
      gone AS (DELETE FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_2 l WHERE l.ctid = ANY (ARRAY(SELECT at FROM changed)) RETURNING 1)
    INSERT INTO jsonalchemy.live_f33f31fb93_940b9f4f672b_2 SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING;
  END IF;
END$_$;

COMMENT ON FUNCTION jsonalchemy.live_f33f31fb93_940b9f4f672b_sync(text, integer[]) IS 'jsonalchemy.route_d9c60ac49a25_35dba5d75538a9bbe0b4';

CREATE FUNCTION jsonalchemy.live_fault_v1(unit regclass) RETURNS text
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
      WHERE oid = source AND relrowsecurity AND relforcerowsecurity));
END
$$;

CREATE FUNCTION jsonalchemy.mark_of_v1(target oid) RETURNS text[]
    LANGUAGE sql STABLE
    AS $$
  SELECT regexp_match(obj_description(c.oid, 'pg_class'),
    '^drizzle-jsonalchemy format=([0-9]+) name=' || left(md5(c.relname), 8)
    || ' owner=([-a-z0-9]+) hash=([-a-f0-9]+) state=([a-f0-9]+)')
  FROM pg_class c WHERE c.oid = target
$$;

CREATE PROCEDURE jsonalchemy.mark_v1(IN target regclass, IN owner text, IN hash text, IN note text)
    LANGUAGE plpgsql
    AS $$
BEGIN
  EXECUTE (SELECT format('COMMENT ON %s %s IS %L', CASE pg_class.relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view'
    WHEN 'r' THEN 'table' ELSE 'index' END, target,
    format('drizzle-jsonalchemy format=1 name=%s owner=%s hash=%s state=%s', left(md5(relname), 8),
      owner, hash, jsonalchemy.state_of_v1(target)) || coalesce(E'\n' || note, ''))
    FROM pg_class WHERE oid = target);
  CALL jsonalchemy.add_statistics_v1(target);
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

CREATE FUNCTION jsonalchemy.parse_time_v1(value jsonb, keep text) RETURNS timestamp without time zone
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $_$
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C";
  part pg_catalog.text[];
  micros numeric;
  result timestamp;
  clock interval;
BEGIN
  IF jsonb_typeof(value) = 'string' THEN
    raw := btrim(value #>> '{}', E' \t\n\r');
    IF octet_length(raw) > 100 THEN RETURN NULL; END IF;
  END IF;
  IF jsonb_typeof(value) = 'number' OR raw ~ '^[0-9]{12,13}$' THEN
    micros := coalesce(raw::numeric, value::numeric);
    IF micros < -62135596800000 OR micros >= 253402300800000 THEN RETURN NULL; END IF;
    micros := round(micros * 1000);
    result := timestamp '1970-01-01' + div(micros, 1000000)::float8 * interval '1 second'
      + mod(micros, 1000000)::float8 * interval '1 microsecond';
  ELSE
    IF raw IS NULL OR raw !~ '^[0-9]{4}' THEN RETURN NULL; END IF;
    part := regexp_match(raw, '^([0-9]{4})(-?)([0-9]{2})(-?)([0-9]{2})(?:[Tt ]([0-9]{2})(:?)([0-5][0-9])(?:(:?)([0-5][0-9]|60)(?:[.,]([0-9]+))?)?(?:[Zz]|([+-])([01][0-9]|2[0-3])(?::?([0-5][0-9]))?)?)?$');
    IF part IS NULL OR part[2] <> part[4] OR part[7] <> part[9]
      OR part[1] = '0000' OR part[3]::integer NOT BETWEEN 1 AND 12 THEN RETURN NULL; END IF;
    result := make_date(part[1]::integer, part[3]::integer, 1) + (part[5]::integer - 1);
    clock := make_interval(hours => coalesce(part[6]::integer, 0),
      mins => coalesce(part[8]::integer, 0), secs => coalesce(part[10]::integer, 0))
      + round(('0.' || coalesce(part[11], '0'))::float8 * 1000000) * interval '1 microsecond';
    IF date_part('day', result) <> part[5]::integer
      OR (part[6] > '23' AND clock <> interval '24 hours') THEN RETURN NULL; END IF;
    IF keep <> 'date' THEN result := result + clock; END IF;
    IF keep = 'instant' AND part[12] IS NOT NULL THEN
      result := result - (part[12] || '1')::integer
        * make_interval(hours => part[13]::integer, mins => coalesce(part[14]::integer, 0));
    END IF;
  END IF;
  RETURN CASE WHEN result >= timestamp '0001-01-01' AND result < timestamp '10000-01-01'
    THEN result END;
END
$_$;

CREATE PROCEDURE jsonalchemy.put_v1(IN made_kind text, IN in_schema text, IN named text, IN made_by text, IN made_hash text, IN definition text, IN made_note text DEFAULT NULL::text)
    LANGUAGE plpgsql
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO, YMD'
    SET "IntervalStyle" TO 'postgres'
    AS $$
DECLARE
  target regclass := to_regclass(format('%I.%I', in_schema, named));
  mark text[] := jsonalchemy.mark_of_v1(target);
  kept_access jsonb;
BEGIN
  IF has_table_privilege('jsonalchemy.suspended_v1', 'DELETE') THEN
    DELETE FROM jsonalchemy.suspended_v1 WHERE (schema_name, name) = (in_schema, named)
    RETURNING access INTO kept_access;
  END IF;
  IF target IS NOT NULL THEN
    IF mark[2] IS DISTINCT FROM made_by THEN
      RAISE 'the name % is taken by %, which % did not create', quote_ident(named),
        pg_describe_object('pg_class'::regclass, target, 0),
        CASE WHEN mark IS NULL THEN 'drizzle-jsonalchemy' ELSE 'this definition' END
        USING ERRCODE = 'duplicate_table', HINT = 'Rename or drop it, or rename the view.';
    END IF;
    -- After its dash, a hash covers only the note.
    IF split_part(mark[3], '-', 1) = split_part(made_hash, '-', 1)
      AND mark[4] = jsonalchemy.state_of_v1(target)
    THEN
      IF mark[3] <> made_hash THEN CALL jsonalchemy.mark_v1(target, made_by, made_hash, made_note); END IF;
      RETURN;
    END IF;
  END IF;
  IF made_kind = 'table' THEN
    CALL jsonalchemy.build_live_v1(btrim(definition, E'\n'), made_by, made_hash, true);
    RETURN;
  END IF;
  IF target IS NOT NULL THEN
    IF made_kind = 'view' AND (SELECT relkind = 'v' FROM pg_class WHERE oid = target)
      AND jsonalchemy.dependants_of_v1(target) IS NOT NULL
    THEN
      CALL jsonalchemy.extend_v1(target, in_schema, named, definition);
      CALL jsonalchemy.mark_v1(target, made_by, made_hash, made_note);
      RETURN;
    END IF;
    kept_access := jsonalchemy.access_of_v1(target);
    CALL jsonalchemy.remove_v1(target);
  END IF;
  EXECUTE definition;
  target := to_regclass(format('%I.%I', in_schema, named));
  CALL jsonalchemy.mark_v1(target, made_by, made_hash, made_note);
  IF kept_access IS NOT NULL AND made_kind <> 'index' THEN
    CALL jsonalchemy.restore_access_v1(target, kept_access);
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

CREATE PROCEDURE jsonalchemy.remove_v1(IN target regclass)
    LANGUAGE plpgsql
    AS $$
BEGIN
  IF jsonalchemy.dependants_of_v1(target) IS NOT NULL THEN
    RAISE 'cannot drop or rebuild %, because of what depends on it: %',
      target, jsonalchemy.dependants_of_v1(target)
      USING ERRCODE = 'dependent_objects_still_exist',
        HINT = 'Drop the dependant, apply this change, then create the dependant again.';
  END IF;
  IF (SELECT relkind = 'r' FROM pg_class WHERE oid = target)
    AND (jsonalchemy.mark_of_v1(target))[2] <> 'part'
  THEN
    CALL jsonalchemy.dismantle_live_v1(target);
  END IF;
  CALL jsonalchemy.drop_statistics_v1(target);
  EXECUTE (SELECT format('DROP %s %s', CASE pg_class.relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view'
    WHEN 'r' THEN 'table' ELSE 'index' END, target) FROM pg_class WHERE oid = target);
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

CREATE PROCEDURE jsonalchemy.require_postgis_v1()
    LANGUAGE plpgsql
    AS $$
BEGIN
  IF to_regtype('geometry') IS NULL THEN
    RAISE 'format "geopoint" needs PostGIS, which this database does not have on its search_path'
      USING HINT = 'Run CREATE EXTENSION postgis, or omit that property.';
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

CREATE PROCEDURE jsonalchemy.restore_access_v1(IN target regclass, IN access jsonb)
    LANGUAGE plpgsql
    AS $$
DECLARE
  entry record;
BEGIN
  -- Default privileges must not give back what was revoked.
  FOR entry IN SELECT DISTINCT grantee FROM jsonb_to_recordset(nullif(jsonalchemy.access_of_v1(target) -> 'grants', 'null'))
      AS g(grantee text, privilege text, grantable boolean, attribute text) LOOP
    EXECUTE format('REVOKE ALL ON %s FROM %s', target, CASE entry.grantee WHEN 'public' THEN 'PUBLIC' ELSE quote_ident(entry.grantee) END);
  END LOOP;
  IF access ->> 'owner' <> current_user AND pg_has_role(access ->> 'owner', 'MEMBER') THEN
    EXECUTE format('ALTER TABLE %s OWNER TO %I', target, access ->> 'owner');
  END IF;
  FOR entry IN SELECT * FROM jsonb_to_recordset(nullif(access -> 'grants', 'null'))
      AS g(grantee text, privilege text, grantable boolean, attribute text)
    WHERE attribute IS NULL
      OR attribute IN (SELECT attname FROM pg_attribute WHERE attrelid = target)
  LOOP
    EXECUTE format('GRANT %s %s ON %s TO %s %s', entry.privilege,
      '(' || quote_ident(entry.attribute) || ')', target, CASE entry.grantee WHEN 'public' THEN 'PUBLIC' ELSE quote_ident(entry.grantee) END,
      CASE WHEN entry.grantable THEN 'WITH GRANT OPTION' END);
  END LOOP;
END
$$;

CREATE PROCEDURE jsonalchemy.resume_v1(IN only_owner text)
    LANGUAGE plpgsql
    AS $$
DECLARE
  item record;
BEGIN
  IF NOT has_table_privilege('jsonalchemy.suspended_v1', 'DELETE') THEN RETURN; END IF;
  FOR item IN
    SELECT *, string_agg(quote_ident(name), ', ') FILTER (WHERE kind <> 'table' AND note IS NOT NULL)
      OVER (PARTITION BY owner) AS views
    FROM jsonalchemy.suspended_v1 WHERE owner = coalesce(only_owner, owner)
    ORDER BY kind <> 'table', kind DESC, name
  LOOP
    BEGIN
      CALL jsonalchemy.put_v1(item.kind, item.schema_name, item.name, item.owner, item.hash,
        item.definition, item.note);
    EXCEPTION WHEN OTHERS THEN
      RAISE 'the table no longer fits %: %', coalesce(item.views, quote_ident(item.name)), SQLERRM
        USING HINT = 'Restore the column, or change the view. For a run-time view, call '
          'createJsonView with replace, or dropJsonView.';
    END;
  END LOOP;
END
$$;

CREATE FUNCTION jsonalchemy.route_d9c60ac49a25_35dba5d75538a9bbe0b4(text, integer[]) RETURNS void
    LANGUAGE plpgsql
    AS $_$BEGIN PERFORM jsonalchemy.live_f33f31fb93_940b9f4f672b_sync($1, $2); END$_$;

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

CREATE FUNCTION jsonalchemy.state_of_v1(target oid) RETURNS text
    LANGUAGE sql STABLE
    SET search_path TO 'pg_catalog'
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO, YMD'
    SET "IntervalStyle" TO 'postgres'
    AS $$
  SELECT left(md5(concat(pg_get_viewdef(c.oid), CASE c.relkind WHEN 'v' THEN c.reloptions END,
    CASE c.relkind WHEN 'r' THEN jsonalchemy.live_fault_v1(c.oid) END,
    c.relispopulated, (SELECT indisvalid FROM pg_index WHERE indexrelid = c.oid))), 8)
  FROM pg_class c WHERE c.oid = target
$$;

CREATE PROCEDURE jsonalchemy.suspend_column_v1(IN in_schema text, IN named text, IN column_name text)
    LANGUAGE plpgsql
    SET "TimeZone" TO 'UTC'
    SET "DateStyle" TO 'ISO, YMD'
    SET "IntervalStyle" TO 'postgres'
    AS $$
DECLARE
  item record;
BEGIN
  FOR item IN
    WITH readers AS (
      SELECT coalesce(r.ev_class, d.objid) AS oid
      FROM pg_depend d
      JOIN pg_attribute a ON (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid)
      LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
      WHERE d.refclassid = 'pg_class'::regclass AND d.classid IN (d.refclassid, r.tableoid)
        AND a.attrelid = to_regclass(format('%I.%I', in_schema, named)) AND a.attname = column_name
    ), live AS (
      -- One source view stands for all the live tables of its view, and the views before them.
      SELECT c.oid FROM readers JOIN pg_class part USING (oid)
      JOIN pg_class c ON c.relnamespace = part.relnamespace AND c.relkind = 'r'
        AND starts_with(c.relname, substring(part.relname FROM '^live_[0-9a-f]+_[0-9a-f]+'))
      WHERE (jsonalchemy.mark_of_v1(part.oid))[2] = 'part'
    )
    SELECT c.oid::regclass AS target, nspname, relname, CASE c.relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view'
    WHEN 'r' THEN 'table' ELSE 'index' END AS kind, mark,
      "substring"(obj_description(c.oid, 'pg_class'), E'\n(.*)') AS note,
      'WITH (' || array_to_string(reloptions, ', ') || ')' AS options
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace, jsonalchemy.mark_of_v1(c.oid) mark
    WHERE mark[2] <> 'part' AND c.oid IN (SELECT oid FROM readers UNION SELECT oid FROM live
      UNION SELECT indexrelid FROM pg_index WHERE indrelid IN (SELECT oid FROM readers)
      UNION SELECT ev_class FROM pg_depend JOIN pg_rewrite r ON classid = r.tableoid AND objid = r.oid
        WHERE refobjid IN (SELECT oid FROM live))
    ORDER BY relkind = 'r', kind
  LOOP
    INSERT INTO jsonalchemy.suspended_v1 VALUES (item.nspname, item.relname, item.kind,
      item.mark[2], item.mark[3], item.note,
      CASE item.kind WHEN 'index' THEN replace(pg_get_indexdef(item.target), ' ON ONLY ', ' ON ')
        WHEN 'table' THEN item.note
        ELSE format('CREATE %s %I.%I %s AS %s', item.kind, item.nspname, item.relname,
          item.options, pg_get_viewdef(item.target)) END,
      jsonalchemy.access_of_v1(item.target));
    CALL jsonalchemy.remove_v1(item.target);
  END LOOP;
END
$$;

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

CREATE FUNCTION jsonalchemy.to_boolean_array_v1(value jsonb) RETURNS boolean[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_boolean_v1(item) FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_boolean_v1(value jsonb) RETURNS boolean
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE jsonb_typeof(value) WHEN 'boolean' THEN value::boolean WHEN 'string' THEN
    CASE lower((value #>> '{}') COLLATE "C") WHEN 'true' THEN true WHEN 'false' THEN false END END;
END
$$;

CREATE FUNCTION jsonalchemy.to_date_array_v1(value jsonb) RETURNS date[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_date_v1(item) FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_date_v1(value jsonb) RETURNS date
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $_$
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := value #>> '{}';
  bytes pg_catalog.bytea;
BEGIN
  IF (raw LIKE '____-__-__')
    AND raw ~ '^([0-9][0-9]+[-T:.])+[0-9]+$' AND raw >= '1'
  THEN
    bytes := decode(raw, 'escape');
    IF get_byte(bytes, 5) * 10 + get_byte(bytes, 6) - 528 BETWEEN 1 AND 12 AND (get_byte(bytes, 8) * 10 + get_byte(bytes, 9) - 528 BETWEEN 1 AND 28
      OR get_byte(bytes, 8) * 10 + get_byte(bytes, 9) - 528 IN (29, 30) AND get_byte(bytes, 5) * 10 + get_byte(bytes, 6) - 528 <> 2)
    THEN RETURN raw::date; END IF;
  END IF;
  RETURN CASE WHEN octet_length(raw) BETWEEN 10 AND 35 AND raw ~ '^[12][0-9][0-9][0-9]-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)$'
    THEN raw::date ELSE jsonalchemy.parse_time_v1(value, 'date')::date END;
END
$_$;

CREATE FUNCTION jsonalchemy.to_decimal_array_v1(value jsonb) RETURNS numeric[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_decimal_v1(item) FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_decimal_v1(value jsonb) RETURNS numeric
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $_$
DECLARE
  n numeric;
BEGIN
  DECLARE  raw pg_catalog.text COLLATE pg_catalog."C" := value #>> '{}'; BEGIN
    IF octet_length(raw) < 500 AND raw ~ '^-?[0-9]+[.]?[0-9]*$' THEN RETURN raw::numeric; END IF;
  END;
  n := CASE jsonb_typeof(value) WHEN 'number' THEN value::numeric
    WHEN 'string' THEN jsonalchemy.parse_number_v1(value #>> '{}') END;
  RETURN CASE WHEN (abs(n) < 1e500 AND scale(n) <= 500)
    OR length(replace(ltrim(abs(n)::text, '0'), '.', '')) <= 1000
    THEN n::numeric END;
END
$_$;

CREATE FUNCTION jsonalchemy.to_double_array_v1(value jsonb) RETURNS double precision[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_double_v1(item) FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_double_v1(value jsonb) RETURNS double precision
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
DECLARE
  n numeric;
BEGIN
  IF jsonb_typeof(value) = 'number' AND abs(value::numeric) BETWEEN 1e-300 AND 1e300
  THEN RETURN value::float8; END IF;
  n := CASE jsonb_typeof(value) WHEN 'number' THEN value::numeric
    WHEN 'string' THEN jsonalchemy.parse_number_v1(value #>> '{}') END;
  RETURN CASE WHEN abs(n) BETWEEN 2.5e-324 AND 1.7976931348623158e308 OR n = 0
    THEN n::float8 END;
END
$$;

CREATE FUNCTION jsonalchemy.to_ewkt_array_v1(value jsonb) RETURNS text[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_ewkt_v1(item) FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_ewkt_v1(value jsonb) RETURNS text
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
DECLARE
  raw pg_catalog.text := CASE WHEN jsonb_typeof(value) = 'string' THEN value #>> '{}' END;
  lng numeric := jsonalchemy.parse_number_v1(split_part(raw, ',', 1));
  lat numeric := jsonalchemy.parse_number_v1(substr(raw, strpos(raw, ',') + 1));
BEGIN
  RETURN CASE WHEN strpos(raw, ',') > 0 AND abs(lng) <= 180 AND abs(lat) <= 90
    THEN 'SRID=4326;POINT(' || round(lng, 40)::text || ' ' || round(lat, 40)::text || ')' END;
END
$$;

CREATE FUNCTION jsonalchemy.to_int32_array_v1(value jsonb) RETURNS integer[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_int32_v1(item) FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_int32_v1(value jsonb) RETURNS integer
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
DECLARE
  n numeric;
BEGIN
  IF jsonb_typeof(value) = 'number' AND abs(value::numeric) <= 2147483647 AND scale(value::numeric) = 0
  THEN RETURN value::integer; END IF;
  n := CASE jsonb_typeof(value) WHEN 'number' THEN value::numeric
    WHEN 'string' THEN jsonalchemy.parse_number_v1(value #>> '{}') END;
  RETURN CASE WHEN n BETWEEN -2147483648 AND 2147483647 AND min_scale(n) = 0
    THEN n::integer END;
END
$$;

CREATE FUNCTION jsonalchemy.to_int64_array_v1(value jsonb) RETURNS bigint[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_int64_v1(item) FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_int64_v1(value jsonb) RETURNS bigint
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
DECLARE
  n numeric;
BEGIN
  IF jsonb_typeof(value) = 'number' AND abs(value::numeric) <= 9223372036854775807 AND scale(value::numeric) = 0
  THEN RETURN value::bigint; END IF;
  n := CASE jsonb_typeof(value) WHEN 'number' THEN value::numeric
    WHEN 'string' THEN jsonalchemy.parse_number_v1(value #>> '{}') END;
  RETURN CASE WHEN n BETWEEN -9223372036854775808 AND 9223372036854775807 AND min_scale(n) = 0
    THEN n::bigint END;
END
$$;

CREATE FUNCTION jsonalchemy.to_integer_array_v1(value jsonb) RETURNS bigint[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_integer_v1(item) FROM jsonb_array_elements(value) item) END;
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

CREATE FUNCTION jsonalchemy.to_jsonb_v1(document json) RETURNS jsonb
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $_$
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := document::text;
  pieces pg_catalog.text[] COLLATE pg_catalog."C";
BEGIN
  IF octet_length(raw) > 32000000 THEN RETURN NULL; END IF;
  IF raw !~ E'\\\\u(0000|[dD][89a-fA-F])|[0-9][eE][+-]?[0-9]{4,}([]}, \t\n\r]|$)'
    AND (octet_length(raw) < 4000 OR (raw !~ '[0-9]{100}'
      AND octet_length(raw) - octet_length(replace(replace(raw, '[', ''), '{', '')) < 2000))
  THEN RETURN raw::jsonb; END IF;

  raw := replace(replace(raw, E'\\\\', E'\\u005c'), E'\\"', E'\\u0022');
  pieces := string_to_array(raw, '"');
  IF 2000 < (
    SELECT max(depth) FROM (
      SELECT sum(CASE WHEN bracket IN ('[', '{') THEN 1 ELSE -1 END) OVER (ORDER BY at) AS depth
      FROM string_to_table((
        SELECT regexp_replace(string_agg(piece, '' ORDER BY at), '[^][{}]+', '', 'g')
        FROM unnest(pieces) WITH ORDINALITY p(piece, at) WHERE at % 2 = 1
      ), NULL) WITH ORDINALITY b(bracket, at)
    ) depths
  ) THEN RETURN NULL; END IF;

  RETURN (
    SELECT string_agg(CASE
      WHEN at % 2 = 1 AND piece !~ '[eE][+-]?[0-9]{4}|[0-9]{100}' THEN piece
      WHEN at % 2 = 1 THEN (
        SELECT string_agg(CASE WHEN token[1] ~ '^-?[0-9]'
          AND (length(token[1]) > 6000 OR token[1] ~ '[eE][+-]?0*[1-9][0-9]{4}')
          THEN 'null' ELSE token[1] END, '' ORDER BY n)
        FROM regexp_matches(piece, '-?[0-9][-+.eE0-9]*|[^-0-9]+', 'g') WITH ORDINALITY t(token, n))
      WHEN strpos(piece, E'\\u') = 0 OR regexp_replace(piece, E'\\\\ud[89ab]..\\\\ud[c-f]..', '', 'gi')
        !~* E'\\\\u(0000|d[89a-f])' THEN '"' || piece || '"'
      WHEN following ~ E'^[ \t\n\r]*:' THEN E'"\\ufffd"'
      ELSE 'null' END, '' ORDER BY at)
    FROM unnest(pieces, pieces[2:]) WITH ORDINALITY p(piece, following, at)
  )::jsonb;
END
$_$;

CREATE FUNCTION jsonalchemy.to_short_text_array_v1(value jsonb) RETURNS text[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_short_text_v1(item #>> '{}') FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_short_text_v1(value text) RETURNS text
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN octet_length(value) <= 2000 THEN value END;
END
$$;

CREATE FUNCTION jsonalchemy.to_text_array_v1(value jsonb) RETURNS text[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT item #>> '{}' FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_timestamp_array_v1(value jsonb) RETURNS timestamp without time zone[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_timestamp_v1(item) FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_timestamp_v1(value jsonb) RETURNS timestamp without time zone
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $_$
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := value #>> '{}';
  bytes pg_catalog.bytea;
BEGIN
  IF (raw LIKE '____-__-__T__:__:__.___' OR raw LIKE '____-__-__T__:__:__')
    AND raw ~ '^([0-9][0-9]+[-T:.])+[0-9]+$' AND raw >= '1'
  THEN
    bytes := decode(raw, 'escape');
    IF get_byte(bytes, 5) * 10 + get_byte(bytes, 6) - 528 BETWEEN 1 AND 12 AND (get_byte(bytes, 8) * 10 + get_byte(bytes, 9) - 528 BETWEEN 1 AND 28
      OR get_byte(bytes, 8) * 10 + get_byte(bytes, 9) - 528 IN (29, 30) AND get_byte(bytes, 5) * 10 + get_byte(bytes, 6) - 528 <> 2)
      AND get_byte(bytes, 11) * 10 + get_byte(bytes, 12) - 528 < 24 AND get_byte(bytes, 14) < 54 AND get_byte(bytes, 17) < 54
    THEN RETURN raw::timestamp; END IF;
  END IF;
  RETURN CASE WHEN octet_length(raw) BETWEEN 10 AND 35 AND raw ~ '^[12][0-9][0-9][0-9]-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)[T ]([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?$'
    THEN raw::timestamp ELSE jsonalchemy.parse_time_v1(value, 'clock') END;
END
$_$;

CREATE FUNCTION jsonalchemy.to_timestamptz_array_v1(value jsonb) RETURNS timestamp with time zone[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_timestamptz_v1(item) FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_timestamptz_v1(value jsonb) RETURNS timestamp with time zone
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $_$
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := value #>> '{}';
  bytes pg_catalog.bytea;
BEGIN
  IF (raw LIKE '____-__-__T__:__:__.___Z' OR raw LIKE '____-__-__T__:__:__Z')
    AND raw ~ '^([0-9][0-9]+[-T:.])+[0-9]+Z$' AND raw >= '1'
  THEN
    bytes := decode(raw, 'escape');
    IF get_byte(bytes, 5) * 10 + get_byte(bytes, 6) - 528 BETWEEN 1 AND 12 AND (get_byte(bytes, 8) * 10 + get_byte(bytes, 9) - 528 BETWEEN 1 AND 28
      OR get_byte(bytes, 8) * 10 + get_byte(bytes, 9) - 528 IN (29, 30) AND get_byte(bytes, 5) * 10 + get_byte(bytes, 6) - 528 <> 2)
      AND get_byte(bytes, 11) * 10 + get_byte(bytes, 12) - 528 < 24 AND get_byte(bytes, 14) < 54 AND get_byte(bytes, 17) < 54
    THEN RETURN raw::timestamptz; END IF;
  END IF;
  RETURN CASE WHEN octet_length(raw) BETWEEN 10 AND 35 AND raw ~ '^[12][0-9][0-9][0-9]-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)[T ]([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?(Z|[+-](0[0-9]|1[0-4]):[0-5][0-9])$'
    THEN raw::timestamptz ELSE jsonalchemy.parse_time_v1(value, 'instant') AT TIME ZONE interval '0' END;
END
$_$;

CREATE FUNCTION jsonalchemy.to_uuid_array_v1(value jsonb) RETURNS uuid[]
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT jsonalchemy.to_uuid_v1(item) FROM jsonb_array_elements(value) item) END;
END
$$;

CREATE FUNCTION jsonalchemy.to_uuid_v1(value jsonb) RETURNS uuid
    LANGUAGE plpgsql IMMUTABLE STRICT COST 10 PARALLEL SAFE
    AS $$
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := value #>> '{}';
BEGIN
  RETURN CASE WHEN raw LIKE '________-____-____-____-____________'
    AND raw !~ '[^-0-9a-fA-F]' AND octet_length(replace(raw, '-', '')) = 32
    THEN raw::uuid END;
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

CREATE TABLE jsonalchemy.live_f33f31fb93_940b9f4f672b (
    forms_id integer NOT NULL,
    "data.n" bigint,
    "data.note" text
);

COMMENT ON TABLE jsonalchemy.live_f33f31fb93_940b9f4f672b IS 'drizzle-jsonalchemy format=1 name=ae5a7a3f owner=runtime-d1a4dc8b61ef51fa5f72b229 hash=940b9f4f672b state=e358efa4
{
  "source": "\"public\".\"forms\"",
  "key": [
    "id"
  ],
  "where": "WHERE \"forms\".\"type_id\" = 1",
  "whereByKey": "WHERE CASE WHEN \"forms\".\"type_id\" = 1 THEN true END",
  "predicate": "\"type_id\" = 1",
  "pins": [
    {
      "path": "",
      "column": "type_id",
      "value": "1"
    }
  ],
  "tables": [
    {
      "name": "live_f33f31fb93_940b9f4f672b",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  jsonalchemy.to_integer_v1(\"forms\".\"data\" -> ''n'') AS \"data.n\",\n  \"forms\".\"data\" ->> ''note'' AS \"data.note\"\nFROM \"public\".\"forms\"",
      "key": "\"forms_id\"",
      "indexes": {
        "live_data_n_7ae5b50ef48b": "CREATE INDEX \"live_data_n_7ae5b50ef48b\" ON \"jsonalchemy\".\"live_f33f31fb93_940b9f4f672b\"\n  USING btree (\"data.n\")",
        "live_data_note_c127c62bd664": "CREATE INDEX \"live_data_note_c127c62bd664\" ON \"jsonalchemy\".\"live_f33f31fb93_940b9f4f672b\"\n  USING hash (\"data.note\")"
      }
    },
    {
      "name": "live_f33f31fb93_940b9f4f672b_1",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  (item1.n - 1)::integer AS \"lines_index\",\n  \"forms\".\"id\" AS \"parent_id\",\n  jsonalchemy.to_integer_v1(item1.value -> ''qty'') AS \"lines.qty\"\nFROM \"public\".\"forms\"\nCROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1(\"forms\".\"data\" -> ''lines''))\n  WITH ORDINALITY AS item1(value, n)",
      "key": "\"forms_id\", \"lines_index\"",
      "indexes": {
        "live_parent_id_20e359e32d29": "CREATE INDEX \"live_parent_id_20e359e32d29\" ON \"jsonalchemy\".\"live_f33f31fb93_940b9f4f672b_1\"\n  USING btree (\"parent_id\")",
        "live_lines_qty_35797640a7a0": "CREATE INDEX \"live_lines_qty_35797640a7a0\" ON \"jsonalchemy\".\"live_f33f31fb93_940b9f4f672b_1\"\n  USING btree (\"lines.qty\")"
      }
    },
    {
      "name": "live_f33f31fb93_940b9f4f672b_2",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  (item1.n - 1)::integer AS \"lines_index\",\n  (item2.n - 1)::integer AS \"lines.parts_index\",\n  \"forms\".\"id\" AS \"parent_id\",\n  item2.value ->> ''sku'' AS \"lines.parts.sku\"\nFROM \"public\".\"forms\"\nCROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1(\"forms\".\"data\" -> ''lines''))\n  WITH ORDINALITY AS item1(value, n)\nCROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1(item1.value -> ''parts''))\n  WITH ORDINALITY AS item2(value, n)",
      "key": "\"forms_id\", \"lines_index\", \"lines.parts_index\"",
      "indexes": {
        "live_parent_id_9da3c4a43e66": "CREATE INDEX \"live_parent_id_9da3c4a43e66\" ON \"jsonalchemy\".\"live_f33f31fb93_940b9f4f672b_2\"\n  USING btree (\"parent_id\")",
        "live_lines_parts_sku_326a0239438e": "CREATE INDEX \"live_lines_parts_sku_326a0239438e\" ON \"jsonalchemy\".\"live_f33f31fb93_940b9f4f672b_2\"\n  USING hash (\"lines.parts.sku\")"
      }
    }
  ]
}';

CREATE TABLE jsonalchemy.live_f33f31fb93_940b9f4f672b_1 (
    forms_id integer NOT NULL,
    lines_index integer NOT NULL,
    parent_id integer,
    "lines.qty" bigint
);

COMMENT ON TABLE jsonalchemy.live_f33f31fb93_940b9f4f672b_1 IS 'drizzle-jsonalchemy format=1 name=ad5e5cbb owner=part hash=0 state=e358efa4';

CREATE VIEW jsonalchemy.live_f33f31fb93_940b9f4f672b_1_source AS
 SELECT forms.id AS forms_id,
    ((item1.n - 1))::integer AS lines_index,
    forms.id AS parent_id,
    jsonalchemy.to_integer_v1((item1.value -> 'qty'::text)) AS "lines.qty"
   FROM (public.forms
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((forms.data -> 'lines'::text))) WITH ORDINALITY item1(value, n))
  WHERE
        CASE
            WHEN (forms.type_id = 1) THEN true
            ELSE NULL::boolean
        END;

COMMENT ON VIEW jsonalchemy.live_f33f31fb93_940b9f4f672b_1_source IS 'drizzle-jsonalchemy format=1 name=7e3fa81a owner=part hash=0 state=e71cc7fd';

CREATE TABLE jsonalchemy.live_f33f31fb93_940b9f4f672b_2 (
    forms_id integer NOT NULL,
    lines_index integer NOT NULL,
    "lines.parts_index" integer NOT NULL,
    parent_id integer,
    "lines.parts.sku" text
);

COMMENT ON TABLE jsonalchemy.live_f33f31fb93_940b9f4f672b_2 IS 'drizzle-jsonalchemy format=1 name=e02d19a0 owner=part hash=0 state=e358efa4';

CREATE VIEW jsonalchemy.live_f33f31fb93_940b9f4f672b_2_source AS
 SELECT forms.id AS forms_id,
    ((item1.n - 1))::integer AS lines_index,
    ((item2.n - 1))::integer AS "lines.parts_index",
    forms.id AS parent_id,
    (item2.value ->> 'sku'::text) AS "lines.parts.sku"
   FROM ((public.forms
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((forms.data -> 'lines'::text))) WITH ORDINALITY item1(value, n))
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((item1.value -> 'parts'::text))) WITH ORDINALITY item2(value, n))
  WHERE
        CASE
            WHEN (forms.type_id = 1) THEN true
            ELSE NULL::boolean
        END;

COMMENT ON VIEW jsonalchemy.live_f33f31fb93_940b9f4f672b_2_source IS 'drizzle-jsonalchemy format=1 name=ca4b2c3c owner=part hash=0 state=f66d39ed';

CREATE VIEW jsonalchemy.live_f33f31fb93_940b9f4f672b_source AS
 SELECT forms.id AS forms_id,
    jsonalchemy.to_integer_v1((forms.data -> 'n'::text)) AS "data.n",
    (forms.data ->> 'note'::text) AS "data.note"
   FROM public.forms
  WHERE
        CASE
            WHEN (forms.type_id = 1) THEN true
            ELSE NULL::boolean
        END;

COMMENT ON VIEW jsonalchemy.live_f33f31fb93_940b9f4f672b_source IS 'drizzle-jsonalchemy format=1 name=a9488b06 owner=part hash=0 state=ece1c317';

CREATE TABLE jsonalchemy.suspended_v1 (
    schema_name text NOT NULL,
    name text NOT NULL,
    kind text NOT NULL,
    owner text NOT NULL,
    hash text NOT NULL,
    note text,
    definition text NOT NULL,
    access jsonb NOT NULL
);

CREATE TABLE jsonalchemy.turns_v1 (
    holder uuid NOT NULL,
    source oid NOT NULL,
    until timestamp with time zone NOT NULL
);

CREATE VIEW public.as_owner AS
 SELECT forms.id AS forms_id,
    jsonalchemy.to_integer_v1((forms.data -> 'n'::text)) AS "data.n"
   FROM public.forms
  WHERE (forms.type_id = 1);

COMMENT ON VIEW public.as_owner IS 'drizzle-jsonalchemy format=1 name=35460d7c owner=runtime-d3a981f5a14af2341a3b60ed hash=c2d7e6876a13-653d4a13 state=c0454e4c
{"format":1,"plan":{"name":"as_owner","table":{"schema":"public","name":"forms","columns":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"data","name":"data","sqlType":"jsonb","notNull":false}],"primaryKey":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}],"hasRowSecurity":false},"document":{"key":"data","name":"data","sqlType":"jsonb","notNull":false},"filter":{"sql":"\"forms\".\"type_id\" = 1","predicate":"\"type_id\" = 1","columns":[{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"}],"pinned":[{"column":"type_id","value":"1"}],"pinnedPaths":[]},"securityInvoker":false,"bypassRowSecurity":false,"relations":[{"schema":"public","name":"as_owner","arrays":[],"storage":"view","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"data.n","key":"n","sqlType":"bigint","source":{"kind":"value","level":0,"steps":["n"],"type":"integer","isList":false},"path":["n"]}],"rowKey":["forms_id"]}]},"schema":{"type":"object","properties":{"n":{"type":"integer"}}}}';

CREATE SEQUENCE public.forms_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE public.forms_id_seq OWNED BY public.forms.id;

CREATE VIEW public.v AS
 SELECT live.forms_id,
    live."data.n",
    live."data.note"
   FROM ( SELECT live_f33f31fb93_940b9f4f672b.forms_id,
            live_f33f31fb93_940b9f4f672b."data.n",
            live_f33f31fb93_940b9f4f672b."data.note"
           FROM jsonalchemy.live_f33f31fb93_940b9f4f672b) live
  WHERE jsonalchemy.require_select_v1('public.forms'::regclass, false);

COMMENT ON VIEW public.v IS 'drizzle-jsonalchemy format=1 name=9e3669d1 owner=runtime-d1a4dc8b61ef51fa5f72b229 hash=3a19db69be81-41cf1106 state=9625a3b9
{"format":1,"plan":{"name":"v","table":{"schema":"public","name":"forms","columns":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"data","name":"data","sqlType":"jsonb","notNull":false}],"primaryKey":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}],"hasRowSecurity":false},"document":{"key":"data","name":"data","sqlType":"jsonb","notNull":false},"filter":{"sql":"\"forms\".\"type_id\" = 1","predicate":"\"type_id\" = 1","columns":[{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"}],"pinned":[{"column":"type_id","value":"1"}],"pinnedPaths":[]},"securityInvoker":true,"bypassRowSecurity":false,"relations":[{"schema":"public","name":"v","arrays":[],"storage":"live","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"data.n","key":"n","sqlType":"bigint","source":{"kind":"value","level":0,"steps":["n"],"type":"integer","isList":false},"path":["n"],"index":"btree"},{"name":"data.note","key":"note","sqlType":"text","source":{"kind":"value","level":0,"steps":["note"],"type":"text","isList":false},"path":["note"],"index":"hash"}],"rowKey":["forms_id"]},{"schema":"public","name":"v_lines","path":["lines"],"arrays":[["lines"]],"storage":"live","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"lines_index","key":"linesIndex","sqlType":"integer","source":{"kind":"position","level":1}},{"name":"parent_id","key":"parentId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}},"index":"btree"},{"name":"lines.qty","key":"linesQty","sqlType":"bigint","source":{"kind":"value","level":1,"steps":["qty"],"type":"integer","isList":false},"path":["lines","qty"],"index":"btree"}],"rowKey":["forms_id","lines_index"]},{"schema":"public","name":"v_lines__parts","path":["lines","parts"],"arrays":[["lines"],["parts"]],"storage":"live","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"lines_index","key":"linesIndex","sqlType":"integer","source":{"kind":"position","level":1}},{"name":"lines.parts_index","key":"linesPartsIndex","sqlType":"integer","source":{"kind":"position","level":2}},{"name":"parent_id","key":"parentId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}},"index":"btree"},{"name":"lines.parts.sku","key":"linesPartsSku","sqlType":"text","source":{"kind":"value","level":2,"steps":["sku"],"type":"text","isList":false},"path":["lines","parts","sku"],"index":"hash"}],"rowKey":["forms_id","lines_index","lines.parts_index"]}]},"schema":{"type":"object","properties":{"n":{"$ref":"#/$defs/N"},"note":{"$ref":"#/$defs/Note"},"lines":{"type":"array","items":{"type":"object","properties":{"qty":{"$ref":"#/$defs/N"},"parts":{"type":"array","items":{"type":"object","properties":{"sku":{"$ref":"#/$defs/Note"}}}}}}}},"$defs":{"N":{"type":"integer"},"Note":{"type":"string"}}}}';

CREATE VIEW public.v_lines AS
 SELECT live.forms_id,
    live.lines_index,
    live.parent_id,
    live."lines.qty"
   FROM ( SELECT live_f33f31fb93_940b9f4f672b_1.forms_id,
            live_f33f31fb93_940b9f4f672b_1.lines_index,
            live_f33f31fb93_940b9f4f672b_1.parent_id,
            live_f33f31fb93_940b9f4f672b_1."lines.qty"
           FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_1) live
  WHERE jsonalchemy.require_select_v1('public.forms'::regclass, false);

COMMENT ON VIEW public.v_lines IS 'drizzle-jsonalchemy format=1 name=1627fb23 owner=runtime-d1a4dc8b61ef51fa5f72b229 hash=8811969d67ef state=f6cb00ee';

CREATE VIEW public.v_lines__parts AS
 SELECT live.forms_id,
    live.lines_index,
    live."lines.parts_index",
    live.parent_id,
    live."lines.parts.sku"
   FROM ( SELECT live_f33f31fb93_940b9f4f672b_2.forms_id,
            live_f33f31fb93_940b9f4f672b_2.lines_index,
            live_f33f31fb93_940b9f4f672b_2."lines.parts_index",
            live_f33f31fb93_940b9f4f672b_2.parent_id,
            live_f33f31fb93_940b9f4f672b_2."lines.parts.sku"
           FROM jsonalchemy.live_f33f31fb93_940b9f4f672b_2) live
  WHERE jsonalchemy.require_select_v1('public.forms'::regclass, false);

COMMENT ON VIEW public.v_lines__parts IS 'drizzle-jsonalchemy format=1 name=bd130369 owner=runtime-d1a4dc8b61ef51fa5f72b229 hash=cd23ae7e6bc3 state=26b7306d';

CREATE VIEW public.v_plain WITH (security_invoker='true') AS
 SELECT forms.id AS forms_id,
    jsonalchemy.to_integer_v1((forms.data -> 'n'::text)) AS "data.n",
    (forms.data ->> 'note'::text) AS "data.note"
   FROM public.forms
  WHERE (forms.type_id = 1);

COMMENT ON VIEW public.v_plain IS 'drizzle-jsonalchemy format=1 name=4e7a6ee4 owner=runtime-e4f1e61ba4e730b9ebf86ff7 hash=d0d19d898d63-6c4e1d76 state=f5a66843
{"format":1,"plan":{"name":"v_plain","table":{"schema":"public","name":"forms","columns":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"data","name":"data","sqlType":"jsonb","notNull":false}],"primaryKey":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}],"hasRowSecurity":false},"document":{"key":"data","name":"data","sqlType":"jsonb","notNull":false},"filter":{"sql":"\"forms\".\"type_id\" = 1","predicate":"\"type_id\" = 1","columns":[{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"}],"pinned":[{"column":"type_id","value":"1"}],"pinnedPaths":[]},"securityInvoker":true,"bypassRowSecurity":false,"relations":[{"schema":"public","name":"v_plain","arrays":[],"storage":"view","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"data.n","key":"n","sqlType":"bigint","source":{"kind":"value","level":0,"steps":["n"],"type":"integer","isList":false},"path":["n"],"index":"btree"},{"name":"data.note","key":"note","sqlType":"text","source":{"kind":"value","level":0,"steps":["note"],"type":"text","isList":false},"path":["note"],"index":"hash"}],"rowKey":["forms_id"]},{"schema":"public","name":"v_plain_lines","path":["lines"],"arrays":[["lines"]],"storage":"view","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"lines_index","key":"linesIndex","sqlType":"integer","source":{"kind":"position","level":1}},{"name":"parent_id","key":"parentId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"lines.qty","key":"linesQty","sqlType":"bigint","source":{"kind":"value","level":1,"steps":["qty"],"type":"integer","isList":false},"path":["lines","qty"]}],"rowKey":["forms_id","lines_index"]},{"schema":"public","name":"v_plain_lines__parts","path":["lines","parts"],"arrays":[["lines"],["parts"]],"storage":"view","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"lines_index","key":"linesIndex","sqlType":"integer","source":{"kind":"position","level":1}},{"name":"lines.parts_index","key":"linesPartsIndex","sqlType":"integer","source":{"kind":"position","level":2}},{"name":"parent_id","key":"parentId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"lines.parts.sku","key":"linesPartsSku","sqlType":"text","source":{"kind":"value","level":2,"steps":["sku"],"type":"text","isList":false},"path":["lines","parts","sku"]}],"rowKey":["forms_id","lines_index","lines.parts_index"]}]},"schema":{"type":"object","properties":{"n":{"$ref":"#/$defs/N"},"note":{"$ref":"#/$defs/Note"},"lines":{"type":"array","items":{"type":"object","properties":{"qty":{"$ref":"#/$defs/N"},"parts":{"type":"array","items":{"type":"object","properties":{"sku":{"$ref":"#/$defs/Note"}}}}}}}},"$defs":{"N":{"type":"integer"},"Note":{"type":"string"}}}}';

CREATE VIEW public.v_plain_lines WITH (security_invoker='true') AS
 SELECT forms.id AS forms_id,
    ((item1.n - 1))::integer AS lines_index,
    forms.id AS parent_id,
    jsonalchemy.to_integer_v1((item1.value -> 'qty'::text)) AS "lines.qty"
   FROM (public.forms
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((forms.data -> 'lines'::text))) WITH ORDINALITY item1(value, n))
  WHERE (forms.type_id = 1);

COMMENT ON VIEW public.v_plain_lines IS 'drizzle-jsonalchemy format=1 name=8f7bcc30 owner=runtime-e4f1e61ba4e730b9ebf86ff7 hash=1b63e5f5c9bc state=900de73b';

CREATE VIEW public.v_plain_lines__parts WITH (security_invoker='true') AS
 SELECT forms.id AS forms_id,
    ((item1.n - 1))::integer AS lines_index,
    ((item2.n - 1))::integer AS "lines.parts_index",
    forms.id AS parent_id,
    (item2.value ->> 'sku'::text) AS "lines.parts.sku"
   FROM ((public.forms
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((forms.data -> 'lines'::text))) WITH ORDINALITY item1(value, n))
     CROSS JOIN LATERAL jsonb_array_elements(jsonalchemy.to_array_v1((item1.value -> 'parts'::text))) WITH ORDINALITY item2(value, n))
  WHERE (forms.type_id = 1);

COMMENT ON VIEW public.v_plain_lines__parts IS 'drizzle-jsonalchemy format=1 name=47f8a92f owner=runtime-e4f1e61ba4e730b9ebf86ff7 hash=29d7a080a373 state=ead25bd1';

ALTER TABLE ONLY public.forms ALTER COLUMN id SET DEFAULT nextval('public.forms_id_seq'::regclass);

ALTER TABLE ONLY jsonalchemy.live_f33f31fb93_940b9f4f672b_1
    ADD CONSTRAINT live_f33f31fb93_940b9f4f672b_1_pkey PRIMARY KEY (forms_id, lines_index);

ALTER TABLE ONLY jsonalchemy.live_f33f31fb93_940b9f4f672b_2
    ADD CONSTRAINT live_f33f31fb93_940b9f4f672b_2_pkey PRIMARY KEY (forms_id, lines_index, "lines.parts_index");

ALTER TABLE ONLY jsonalchemy.live_f33f31fb93_940b9f4f672b
    ADD CONSTRAINT live_f33f31fb93_940b9f4f672b_pkey PRIMARY KEY (forms_id);

ALTER TABLE ONLY jsonalchemy.suspended_v1
    ADD CONSTRAINT suspended_v1_pkey PRIMARY KEY (schema_name, name);

ALTER TABLE ONLY jsonalchemy.turns_v1
    ADD CONSTRAINT turns_v1_pkey PRIMARY KEY (holder, source);

ALTER TABLE ONLY public.forms
    ADD CONSTRAINT forms_pkey PRIMARY KEY (id);

CREATE INDEX live_data_n_7ae5b50ef48b ON jsonalchemy.live_f33f31fb93_940b9f4f672b USING btree ("data.n");

COMMENT ON INDEX jsonalchemy.live_data_n_7ae5b50ef48b IS 'drizzle-jsonalchemy format=1 name=860494cc owner=part hash=0 state=accc9105';

CREATE INDEX live_data_note_c127c62bd664 ON jsonalchemy.live_f33f31fb93_940b9f4f672b USING hash ("data.note");

COMMENT ON INDEX jsonalchemy.live_data_note_c127c62bd664 IS 'drizzle-jsonalchemy format=1 name=57375fa9 owner=part hash=0 state=accc9105';

CREATE INDEX live_lines_parts_sku_326a0239438e ON jsonalchemy.live_f33f31fb93_940b9f4f672b_2 USING hash ("lines.parts.sku");

COMMENT ON INDEX jsonalchemy.live_lines_parts_sku_326a0239438e IS 'drizzle-jsonalchemy format=1 name=bff3b8de owner=part hash=0 state=accc9105';

CREATE INDEX live_lines_qty_35797640a7a0 ON jsonalchemy.live_f33f31fb93_940b9f4f672b_1 USING btree ("lines.qty");

COMMENT ON INDEX jsonalchemy.live_lines_qty_35797640a7a0 IS 'drizzle-jsonalchemy format=1 name=0c465028 owner=part hash=0 state=accc9105';

CREATE INDEX live_parent_id_20e359e32d29 ON jsonalchemy.live_f33f31fb93_940b9f4f672b_1 USING btree (parent_id);

COMMENT ON INDEX jsonalchemy.live_parent_id_20e359e32d29 IS 'drizzle-jsonalchemy format=1 name=2905d365 owner=part hash=0 state=accc9105';

CREATE INDEX live_parent_id_9da3c4a43e66 ON jsonalchemy.live_f33f31fb93_940b9f4f672b_2 USING btree (parent_id);

COMMENT ON INDEX jsonalchemy.live_parent_id_9da3c4a43e66 IS 'drizzle-jsonalchemy format=1 name=a89f33b2 owner=part hash=0 state=accc9105';

CREATE INDEX forms_n_57aeebe17cbc ON public.forms USING btree (jsonalchemy.to_integer_v1((data -> 'n'::text))) WHERE (type_id = 1);

COMMENT ON INDEX public.forms_n_57aeebe17cbc IS 'drizzle-jsonalchemy format=1 name=b7ccb03d owner=runtime-e4f1e61ba4e730b9ebf86ff7 hash=57aeebe17cbc state=accc9105';

CREATE INDEX forms_note_187fcbec6980 ON public.forms USING hash (((data ->> 'note'::text))) WHERE (type_id = 1);

COMMENT ON INDEX public.forms_note_187fcbec6980 IS 'drizzle-jsonalchemy format=1 name=4afc2b70 owner=runtime-e4f1e61ba4e730b9ebf86ff7 hash=187fcbec6980 state=accc9105';

CREATE STATISTICS public.jsonalchemy_56d1a091dad709f8749b ON jsonalchemy.to_integer_v1(data -> 'n'::text) FROM public.forms;

COMMENT ON STATISTICS public.jsonalchemy_56d1a091dad709f8749b IS 'drizzle-jsonalchemy format=1';

CREATE STATISTICS public.jsonalchemy_ddd747d34f493970cc29 ON (data ->> 'note'::text) FROM public.forms;

COMMENT ON STATISTICS public.jsonalchemy_ddd747d34f493970cc29 IS 'drizzle-jsonalchemy format=1';

CREATE TRIGGER jsonalchemy_d9c60ac49a25_delete AFTER DELETE ON public.forms REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT WHEN ((true OR (jsonalchemy.fire_d9c60ac49a25_1(NULL::public.forms) IS NULL) OR (jsonalchemy.fire_d9c60ac49a25_2(NULL::public.forms) IS NULL) OR (jsonalchemy.fire_d9c60ac49a25_3(NULL::public.forms) IS NULL))) EXECUTE FUNCTION jsonalchemy.fire_d9c60ac49a25();

CREATE TRIGGER jsonalchemy_d9c60ac49a25_insert AFTER INSERT ON public.forms REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT WHEN ((true OR (jsonalchemy.fire_d9c60ac49a25_1(NULL::public.forms) IS NULL) OR (jsonalchemy.fire_d9c60ac49a25_2(NULL::public.forms) IS NULL) OR (jsonalchemy.fire_d9c60ac49a25_3(NULL::public.forms) IS NULL))) EXECUTE FUNCTION jsonalchemy.fire_d9c60ac49a25();

CREATE TRIGGER jsonalchemy_d9c60ac49a25_truncate AFTER TRUNCATE ON public.forms FOR EACH STATEMENT WHEN ((true OR (jsonalchemy.fire_d9c60ac49a25_1(NULL::public.forms) IS NULL) OR (jsonalchemy.fire_d9c60ac49a25_2(NULL::public.forms) IS NULL) OR (jsonalchemy.fire_d9c60ac49a25_3(NULL::public.forms) IS NULL))) EXECUTE FUNCTION jsonalchemy.fire_d9c60ac49a25('TRUNCATE');

CREATE TRIGGER jsonalchemy_d9c60ac49a25_update AFTER UPDATE ON public.forms REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT WHEN ((true OR (jsonalchemy.fire_d9c60ac49a25_1(NULL::public.forms) IS NULL) OR (jsonalchemy.fire_d9c60ac49a25_2(NULL::public.forms) IS NULL) OR (jsonalchemy.fire_d9c60ac49a25_3(NULL::public.forms) IS NULL))) EXECUTE FUNCTION jsonalchemy.fire_d9c60ac49a25();

GRANT USAGE ON SCHEMA jsonalchemy TO PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_d9c60ac49a25() FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_d9c60ac49a25_1(public.forms) FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_d9c60ac49a25_2(public.forms) FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.fire_d9c60ac49a25_3(public.forms) FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.live_f33f31fb93_940b9f4f672b_sync(text, integer[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION jsonalchemy.route_d9c60ac49a25_35dba5d75538a9bbe0b4(text, integer[]) FROM PUBLIC;

