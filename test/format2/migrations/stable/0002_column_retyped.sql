SET LOCAL citus.multi_shard_modify_mode = sequential /* Without Citus, this does nothing. */;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.hand_over_v1(former regclass, successor regclass) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET check_function_bodies = off AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.drop_live_v1(unit regclass) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.set_aside_v1(source regclass, column_name text) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp
SET TimeZone = 'UTC' SET DateStyle = 'ISO, YMD' SET IntervalStyle = 'postgres' AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.bring_back_v1(dropped text[]) LANGUAGE plpgsql
SET TimeZone = 'UTC' SET DateStyle = 'ISO, YMD' SET IntervalStyle = 'postgres' AS $body$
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
$body$;--> statement-breakpoint
GRANT EXECUTE ON ROUTINE jsonalchemy.hand_over_v1(regclass, regclass),
  jsonalchemy.drop_live_v1(regclass),
  jsonalchemy.set_aside_v1(regclass, text),
  jsonalchemy.bring_back_v1(text[]) TO PUBLIC;--> statement-breakpoint
DO $$ DECLARE it record; hash text; BEGIN
-- jsonalchemy:2 changes these objects from one hash to another. The next migration starts from this list.
  FOR it IN SELECT * FROM (VALUES
    ('table', 'jsonalchemy', 'live_be218c9341_d63054bfa31b', '*', 'd63054bfa31b-2'),
    ('view', 'public', 'recent', '16b8f900c9db-88015261', 'ae44d5911f28-36e5d035'),
    ('materialized view', 'public', 'snapshot', '7e960fcea557-c0cef059', '9548581d894b-db26be77'),
    ('index', 'public', 'snapshot_key_12448d2aab9d', '*', '6f510439c0d4'),
    ('index', 'public', 'snapshot_data_n_d6871ba74003', '*', '3399dff22612'),
    ('index', 'public', 'snapshot_data_note_b2df94adcd75', '*', '4e328e854427'),
    ('view', 'public', 'kept', '70720e42e75c-2d21007d', 'b003ed9ceeb0-b39095d8'),
    ('view', 'public', 'kept_items', 'e5015dca874d', 'bb0f6e172f79'),
    ('table', 'jsonalchemy', 'live_be218c9341_25cdb0d24b95', '*', '')) o(kind, schema, name, before, after), to_regclass(format('%I.%I', schema, name)) made LOOP
    hash := CASE WHEN it.made IS NULL THEN '' ELSE substring(obj_description(it.made, 'pg_class') FROM '^drizzle-jsonalchemy format=[0-9]+ name=[0-9a-f]+ owner=codegen hash=([-0-9a-f]+)') END;
    IF hash IS NULL THEN RAISE 'the name % is taken by something that drizzle-jsonalchemy did not create', it.made; END IF;
    IF it.before <> '*' AND hash NOT IN (it.before, it.after) THEN RAISE '% is not as the earlier migrations left it. Did another branch change it?', it.name; END IF;
  END LOOP;
  SET lock_timeout = 88; FOR attempt IN 1..29 LOOP BEGIN
    ALTER TABLE IF EXISTS "public"."kept" SET SCHEMA "public"; ALTER TABLE IF EXISTS "public"."kept_items" SET SCHEMA "public"; ALTER TABLE IF EXISTS "public"."plain" SET SCHEMA "public"; ALTER TABLE IF EXISTS "public"."plain_items" SET SCHEMA "public"; ALTER TABLE IF EXISTS "public"."recent" SET SCHEMA "public"; ALTER TABLE IF EXISTS "public"."snapshot" SET SCHEMA "public"; ALTER TABLE IF EXISTS "public"."snapshot_items" SET SCHEMA "public"; ALTER TABLE IF EXISTS "public"."touched" SET SCHEMA "public"; IF to_regclass('"public"."forms"') IS NOT NULL THEN LOCK "public"."forms" IN ACCESS EXCLUSIVE MODE; END IF; RETURN;
  EXCEPTION WHEN lock_not_available THEN EXIT WHEN EXISTS (SELECT FROM pg_locks WHERE NOT granted AND locktype = 'relation' AND pg_backend_pid() = ANY (pg_blocking_pids(pid)));
  END; PERFORM pg_sleep(2); END LOOP;
  RAISE lock_not_available USING MESSAGE = format('lock timeout, behind %s', (SELECT string_agg(DISTINCT format('pid %s (%s)', pid, left(query, 200)), ', ') FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE granted AND pid <> pg_backend_pid() AND relation IN (to_regclass('"public"."kept"'), to_regclass('"public"."kept_items"'), to_regclass('"public"."plain"'), to_regclass('"public"."plain_items"'), to_regclass('"public"."recent"'), to_regclass('"public"."snapshot"'), to_regclass('"public"."snapshot_items"'), to_regclass('"public"."touched"'), to_regclass('"public"."forms"')) AND (xact_start < clock_timestamp() - interval '50 ms') IS NOT FALSE));
END $$;--> statement-breakpoint
CALL jsonalchemy.set_aside_v1(to_regclass('"public"."forms"'), 'rank');--> statement-breakpoint
ALTER TABLE "forms" ALTER COLUMN "rank" SET DATA TYPE text;--> statement-breakpoint
ALTER TABLE "forms" ALTER COLUMN "rank" SET DEFAULT '4';--> statement-breakpoint
CALL jsonalchemy.refuse_row_security_v1('"public"."forms"');--> statement-breakpoint
DROP MATERIALIZED VIEW IF EXISTS "public"."jsonalchemy_next_20ccb3d1c6ef3be0";--> statement-breakpoint
CREATE MATERIALIZED VIEW "public"."jsonalchemy_next_20ccb3d1c6ef3be0" AS SELECT
  "forms"."id" AS "forms_id",
  "forms"."rank" AS "forms_rank",
  "forms"."created" AS "forms_created",
  "forms"."updated" AS "forms_updated",
  jsonalchemy.to_integer_v1(item0.value -> 'n') AS "data.n",
  item0.value ->> 'note' AS "data.note"
FROM "public"."forms"
CROSS JOIN jsonb_extract_path("forms"."data", VARIADIC '{}') item0(value)
WHERE "forms"."type_id" = 2;--> statement-breakpoint
CREATE UNIQUE INDEX IF NOT EXISTS "jsonalchemy_next_854fbb700fe7b58a" ON "public"."jsonalchemy_next_20ccb3d1c6ef3be0"
  USING btree ("forms_id");--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "jsonalchemy_next_c99b2db343615982" ON "public"."jsonalchemy_next_20ccb3d1c6ef3be0"
  USING btree ("data.n");--> statement-breakpoint
DO $$ #variable_conflict use_column /* Values that repeat much would slow a hash index, so any such get a B-tree. */
DECLARE percent real := greatest(1, least(100, 3e8 / (1 + pg_relation_size('"public"."forms"')))); common text[] := (SELECT array_agg(value ORDER BY bytes) FROM (SELECT value, count(*) AS n, sum(count(*)) OVER () AS total, sum(count(*) ^ 2) OVER () AS pairs, sum(octet_length(value) + 15) OVER (ORDER BY count(*) DESC, value) AS bytes
    FROM (SELECT * FROM (SELECT "forms"."data" ->> 'note' AS "data.note" FROM "public"."forms" TABLESAMPLE BERNOULLI (percent) REPEATABLE (0) WHERE "forms"."type_id" = 2) s(value) WHERE octet_length(value) <= 1000 LIMIT 200000) s GROUP BY 1) c WHERE total >= 1000 AND pairs >= 100 * total AND n >= 10 AND bytes <= 1600);
BEGIN IF common IS NULL OR to_regclass('"public"."jsonalchemy_next_dfc5ad3979510c7c"') IS NOT NULL THEN RETURN; END IF; EXECUTE format($sql$CREATE INDEX "jsonalchemy_next_dfc5ad3979510c7c" ON "public"."jsonalchemy_next_20ccb3d1c6ef3be0" USING hash ("data.note") WHERE "data.note" <> ALL (%L)$sql$, common);
  EXECUTE format($sql$CREATE INDEX IF NOT EXISTS "jsonalchemy_common_ad3979510c7c" ON "public"."jsonalchemy_next_20ccb3d1c6ef3be0" USING btree ("data.note") WHERE "data.note" = ANY (%L)$sql$, common); COMMENT ON INDEX "public"."jsonalchemy_common_ad3979510c7c" IS 'drizzle-jsonalchemy format=2 name=217cb8e0 owner=codegen hash=b2df94adcd75'; EXCEPTION WHEN program_limit_exceeded THEN END $$;--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "jsonalchemy_next_dfc5ad3979510c7c" ON "public"."jsonalchemy_next_20ccb3d1c6ef3be0"
  USING hash ("data.note");--> statement-breakpoint
DO $$ BEGIN IF EXISTS (SELECT FROM "public"."jsonalchemy_next_20ccb3d1c6ef3be0") THEN ANALYZE "public"."jsonalchemy_next_20ccb3d1c6ef3be0"; END IF; END $$;--> statement-breakpoint
CALL jsonalchemy.limit_readers_v1('"public"."jsonalchemy_next_20ccb3d1c6ef3be0"', '"public"."forms"');--> statement-breakpoint
CALL jsonalchemy.build_live_v2($recipe${
  "source": "\"public\".\"forms\"",
  "key": [
    "id"
  ],
  "where": "WHERE \"forms\".\"type_id\" = 3",
  "whereByKey": "WHERE CASE WHEN \"forms\".\"type_id\" = 3 THEN true END",
  "predicate": "\"type_id\" = 3",
  "pins": [
    {
      "path": "",
      "column": "type_id",
      "value": "3"
    }
  ],
  "tables": [
    {
      "name": "live_be218c9341_d63054bfa31b",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  \"forms\".\"rank\" AS \"forms_rank\",\n  \"forms\".\"created\" AS \"forms_created\",\n  \"forms\".\"updated\" AS \"forms_updated\",\n  jsonalchemy.to_integer_v1(item0.value -> 'n') AS \"data.n\",\n  jsonalchemy.to_short_text_v1(item0.value ->> 'code') AS \"data.code\",\n  item0.value ->> 'note' AS \"data.note\"\nFROM \"public\".\"forms\"\nCROSS JOIN jsonb_extract_path(\"forms\".\"data\", VARIADIC '{}') item0(value)",
      "key": "\"forms_id\"",
      "indexes": {
        "live_data_n_6a77a5bdd36a": "CREATE INDEX \"live_data_n_6a77a5bdd36a\" ON \"jsonalchemy\".\"live_be218c9341_d63054bfa31b\"\n  USING btree (\"data.n\")",
        "live_data_note_728e10181427": "DO $$ #variable_conflict use_column /* Values that repeat much would slow a hash index, so any such get a B-tree. */\nDECLARE percent real := greatest(1, least(100, 3e8 / (1 + pg_relation_size('\"public\".\"forms\"'))))\u003b common text[] := (SELECT array_agg(value ORDER BY bytes) FROM (SELECT value, count(*) AS n, sum(count(*)) OVER () AS total, sum(count(*) ^ 2) OVER () AS pairs, sum(octet_length(value) + 15) OVER (ORDER BY count(*) DESC, value) AS bytes\n    FROM (SELECT * FROM (SELECT \"forms\".\"data\" ->> 'note' AS \"data.note\" FROM \"public\".\"forms\" TABLESAMPLE BERNOULLI (percent) REPEATABLE (0) WHERE \"forms\".\"type_id\" = 3) s(value) WHERE octet_length(value) <= 1000 LIMIT 200000) s GROUP BY 1) c WHERE total >= 1000 AND pairs >= 100 * total AND n >= 10 AND bytes <= 1600)\u003b\nBEGIN IF common IS NULL OR to_regclass('\"jsonalchemy\".\"live_data_note_728e10181427\"') IS NOT NULL THEN RETURN\u003b END IF\u003b EXECUTE format($sql$CREATE INDEX \"live_data_note_728e10181427\" ON \"jsonalchemy\".\"live_be218c9341_d63054bfa31b\" USING hash (\"data.note\") WHERE \"data.note\" <> ALL (%L)$sql$, common)\u003b\n  EXECUTE format($sql$CREATE INDEX IF NOT EXISTS \"jsonalchemy_common_728e10181427\" ON \"jsonalchemy\".\"live_be218c9341_d63054bfa31b\" USING btree (\"data.note\") WHERE \"data.note\" = ANY (%L)$sql$, common)\u003b COMMENT ON INDEX \"jsonalchemy\".\"jsonalchemy_common_728e10181427\" IS 'drizzle-jsonalchemy format=2 name=3f527b8b owner=part hash=728e10181427'\u003b EXCEPTION WHEN program_limit_exceeded THEN END $$\u003b CREATE INDEX IF NOT EXISTS \"live_data_note_728e10181427\" ON \"jsonalchemy\".\"live_be218c9341_d63054bfa31b\"\n  USING hash (\"data.note\")",
        "live_data_code_data_n_d659ba4a7de9": "CREATE INDEX \"live_data_code_data_n_d659ba4a7de9\" ON \"jsonalchemy\".\"live_be218c9341_d63054bfa31b\"\n  USING btree (\"data.code\", \"data.n\")"
      }
    },
    {
      "name": "live_be218c9341_d63054bfa31b_1",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  (item1.n - 1)::integer AS \"items_index\",\n  \"forms\".\"id\" AS \"parent_id\",\n  jsonalchemy.to_short_text_v1(item1.value ->> 'sku') AS \"items.sku\",\n  jsonalchemy.to_integer_v1(item1.value -> 'qty') AS \"items.qty\"\nFROM \"public\".\"forms\"\nCROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1(\"forms\".\"data\" -> 'items'))\n  WITH ORDINALITY AS item1(value, n)",
      "key": "\"forms_id\", \"items_index\"",
      "indexes": {
        "live_parent_id_9065f1ac0b5f": "CREATE INDEX \"live_parent_id_9065f1ac0b5f\" ON \"jsonalchemy\".\"live_be218c9341_d63054bfa31b_1\"\n  USING btree (\"parent_id\")",
        "live_items_sku_2461010ff829": "CREATE INDEX \"live_items_sku_2461010ff829\" ON \"jsonalchemy\".\"live_be218c9341_d63054bfa31b_1\"\n  USING btree (\"items.sku\")"
      }
    }
  ]
}$recipe$, 'codegen', 'd63054bfa31b-2', 'if needed');--> statement-breakpoint
ALTER TABLE IF EXISTS "public"."recent" RENAME TO "jsonalchemy_former_0efb433dce7da49e";--> statement-breakpoint
SELECT set_config('TimeZone', 'UTC', false), set_config('DateStyle', 'ISO, YMD', false), set_config('IntervalStyle', 'postgres', false);--> statement-breakpoint
CREATE VIEW "public"."recent" WITH (security_invoker = true) AS SELECT
  "forms"."id" AS "forms_id",
  "forms"."rank" AS "forms_rank",
  "forms"."created" AS "forms_created",
  "forms"."updated" AS "forms_updated",
  jsonalchemy.to_integer_v1("forms"."data" -> 'n') AS "data.n"
FROM "public"."forms"
WHERE "forms"."type_id" = 1 AND "forms"."created" >= '2024-01-01';--> statement-breakpoint
DO $$ BEGIN RESET TimeZone; RESET DateStyle; RESET IntervalStyle; END $$;--> statement-breakpoint
CALL jsonalchemy.hand_over_v1(to_regclass('"public"."jsonalchemy_former_0efb433dce7da49e"'), '"public"."recent"');--> statement-breakpoint
COMMENT ON VIEW "public"."recent" IS $record$drizzle-jsonalchemy format=2 name=8154f2ab owner=codegen hash=ae44d5911f28-36e5d035
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","rank":"text","created":{"sqlType":"timestamp with time zone","readsAs":"string"},"updated":{"sqlType":"timestamp with time zone","readsAs":"date"}}}
where "forms"."type_id" = 1 AND "forms"."created" >= '2024-01-01'
view {"name":"recent"}, {"from":"id"}, {"from":"rank"}, {"from":"created"}, {"from":"updated"}, {"path":["n"],"type":"integer","index":"btree"}
schema {"type":"object","properties":{"n":{"type":"integer"}}}$record$;--> statement-breakpoint
ALTER TABLE IF EXISTS "public"."snapshot" RENAME TO "jsonalchemy_former_20ccb3d1c6ef3be0";--> statement-breakpoint
ALTER MATERIALIZED VIEW "public"."jsonalchemy_next_20ccb3d1c6ef3be0" RENAME TO "snapshot";--> statement-breakpoint
CALL jsonalchemy.hand_over_v1(to_regclass('"public"."jsonalchemy_former_20ccb3d1c6ef3be0"'), '"public"."snapshot"');--> statement-breakpoint
ALTER INDEX "public"."jsonalchemy_next_854fbb700fe7b58a" RENAME TO "snapshot_key_12448d2aab9d";--> statement-breakpoint
ALTER INDEX "public"."jsonalchemy_next_c99b2db343615982" RENAME TO "snapshot_data_n_d6871ba74003";--> statement-breakpoint
ALTER INDEX "public"."jsonalchemy_next_dfc5ad3979510c7c" RENAME TO "snapshot_data_note_b2df94adcd75";--> statement-breakpoint
ALTER INDEX IF EXISTS "public"."jsonalchemy_common_ad3979510c7c" RENAME TO "jsonalchemy_common_b2df94adcd75";--> statement-breakpoint
COMMENT ON MATERIALIZED VIEW "public"."snapshot" IS $record$drizzle-jsonalchemy format=2 name=c322d3de owner=codegen hash=9548581d894b-db26be77
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","rank":"text","created":{"sqlType":"timestamp with time zone","readsAs":"string"},"updated":{"sqlType":"timestamp with time zone","readsAs":"date"}}}
where "forms"."type_id" = 2
view {"name":"snapshot","storage":"materialized"}, {"from":"id"}, {"from":"rank"}, {"from":"created"}, {"from":"updated"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["note"],"type":"text","index":"hash"}
view {"name":"snapshot_items","path":["items"],"storage":"materialized"}, {"from":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"short-text","index":"btree"},
  {"path":["items","qty"],"type":"integer","index":"btree"}
schema {"type":"object","properties":{"n":{"type":"integer"},"note":{"type":"string"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}$record$;--> statement-breakpoint
COMMENT ON INDEX "public"."snapshot_key_12448d2aab9d" IS 'drizzle-jsonalchemy format=2 name=d466583a owner=codegen hash=6f510439c0d4';--> statement-breakpoint
COMMENT ON INDEX "public"."snapshot_data_n_d6871ba74003" IS 'drizzle-jsonalchemy format=2 name=add86d38 owner=codegen hash=3399dff22612';--> statement-breakpoint
COMMENT ON INDEX "public"."snapshot_data_note_b2df94adcd75" IS 'drizzle-jsonalchemy format=2 name=8c591d48 owner=codegen hash=4e328e854427';--> statement-breakpoint
CALL jsonalchemy.limit_readers_v1('"public"."snapshot"', '"public"."forms"');--> statement-breakpoint
ALTER TABLE IF EXISTS "public"."kept" RENAME TO "jsonalchemy_former_4cb7a5ce5c08a575";--> statement-breakpoint
CREATE VIEW "public"."kept" AS SELECT "forms_id", "forms_rank", "forms_created", "forms_updated", "data.n", "data.code", "data.note" FROM (
  SELECT *, true AS live_be218c9341_d63054bfa31b FROM "jsonalchemy"."live_be218c9341_d63054bfa31b"
  UNION ALL SELECT *, false FROM "jsonalchemy"."live_be218c9341_d63054bfa31b_seen"
) live
WHERE live_be218c9341_d63054bfa31b = jsonalchemy.sees_all_v1('"public"."forms"')
  AND jsonalchemy.require_select_v1('"public"."forms"', NOT jsonalchemy.sees_all_v1('"public"."forms"'))
  AND jsonalchemy.require_filled_v1('"jsonalchemy"."live_be218c9341_d63054bfa31b"');--> statement-breakpoint
CALL jsonalchemy.hand_over_v1(to_regclass('"public"."jsonalchemy_former_4cb7a5ce5c08a575"'), '"public"."kept"');--> statement-breakpoint
COMMENT ON VIEW "public"."kept" IS $record$drizzle-jsonalchemy format=2 name=4d8b6084 owner=codegen hash=b003ed9ceeb0-b39095d8
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","rank":"text","created":{"sqlType":"timestamp with time zone","readsAs":"string"},"updated":{"sqlType":"timestamp with time zone","readsAs":"date"}}}
where "forms"."type_id" = 3
view {"name":"kept","indexes":[{"on":["data.code","data.n"],"isUnique":true}],"storage":"live"}, {"from":"id"}, {"from":"rank"}, {"from":"created"},
  {"from":"updated"}, {"path":["n"],"type":"integer","index":"btree"}, {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"}
view {"name":"kept_items","path":["items"],"storage":"live"}, {"from":"id"}, {"position":1}, {"from":"id","name":"parent_id","index":"btree","key":"parentId"},
  {"path":["items","sku"],"type":"short-text","index":"btree"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}$record$;--> statement-breakpoint
CALL jsonalchemy.require_owner_reads_v1('"public"."kept"', '"jsonalchemy"."live_be218c9341_d63054bfa31b"');--> statement-breakpoint
ALTER TABLE IF EXISTS "public"."kept_items" RENAME TO "jsonalchemy_former_3c7a188f23ba34d3";--> statement-breakpoint
CREATE VIEW "public"."kept_items" AS SELECT "forms_id", "items_index", "parent_id", "items.sku", "items.qty" FROM (
  SELECT *, true AS live_be218c9341_d63054bfa31b_1 FROM "jsonalchemy"."live_be218c9341_d63054bfa31b_1"
  UNION ALL SELECT *, false FROM "jsonalchemy"."live_be218c9341_d63054bfa31b_1_seen"
) live
WHERE live_be218c9341_d63054bfa31b_1 = jsonalchemy.sees_all_v1('"public"."forms"')
  AND jsonalchemy.require_select_v1('"public"."forms"', NOT jsonalchemy.sees_all_v1('"public"."forms"'))
  AND jsonalchemy.require_filled_v1('"jsonalchemy"."live_be218c9341_d63054bfa31b_1"');--> statement-breakpoint
CALL jsonalchemy.hand_over_v1(to_regclass('"public"."jsonalchemy_former_3c7a188f23ba34d3"'), '"public"."kept_items"');--> statement-breakpoint
COMMENT ON VIEW "public"."kept_items" IS 'drizzle-jsonalchemy format=2 name=5eaae851 owner=codegen hash=bb0f6e172f79';--> statement-breakpoint
CALL jsonalchemy.require_owner_reads_v1('"public"."kept_items"', '"jsonalchemy"."live_be218c9341_d63054bfa31b_1"');--> statement-breakpoint
CALL jsonalchemy.drop_live_v1(to_regclass('"jsonalchemy"."live_be218c9341_25cdb0d24b95"'));--> statement-breakpoint
CALL jsonalchemy.bring_back_v1(ARRAY['live_be218c9341_25cdb0d24b95']::text[]);--> statement-breakpoint
RESET lock_timeout;
