SET LOCAL citus.multi_shard_modify_mode = sequential /* Without Citus, this does nothing. */;--> statement-breakpoint
DO $$ DECLARE it record; hash text; BEGIN
-- jsonalchemy:2 changes these objects from one hash to another. The next migration starts from this list.
  FOR it IN SELECT * FROM (VALUES
    ('view', 'public', 'plain', '94515103d4b1-50375cb8', '25640f8d4bf6-ff6fadf4')) o(kind, schema, name, before, after), to_regclass(format('%I.%I', schema, name)) made LOOP
    hash := CASE WHEN it.made IS NULL THEN '' ELSE substring(obj_description(it.made, 'pg_class') FROM '^drizzle-jsonalchemy format=[0-9]+ name=[0-9a-f]+ owner=codegen hash=([-0-9a-f]+)') END;
    IF hash IS NULL THEN RAISE 'the name % is taken by something that drizzle-jsonalchemy did not create', it.made; END IF;
    IF it.before <> '*' AND hash NOT IN (it.before, it.after) THEN RAISE '% is not as the earlier migrations left it. Did another branch change it?', it.name; END IF;
  END LOOP;
  PERFORM set_config('jsonalchemy.barriers', coalesce((SELECT string_agg(format('ALTER VIEW %s SET (%s)', after, option), chr(59)) FROM (VALUES ('"public"."plain"', '"public"."plain"')) v(before, after), pg_class, unnest(reloptions) option WHERE oid = to_regclass(before) AND option LIKE 'security_barrier=%'), 'RESET jsonalchemy.barriers'), false);
  SET lock_timeout = 800; FOR attempt IN 1..22 LOOP BEGIN
    ALTER TABLE IF EXISTS "public"."plain" SET SCHEMA "public"; RETURN;
  EXCEPTION WHEN lock_not_available THEN EXIT WHEN EXISTS (SELECT FROM pg_locks WHERE NOT granted AND locktype = 'relation' AND pg_backend_pid() = ANY (pg_blocking_pids(pid)));
  END; PERFORM pg_sleep(2); END LOOP;
  RAISE lock_not_available USING MESSAGE = format('lock timeout, behind %s', (SELECT string_agg(DISTINCT format('pid %s (%s)', pid, left(query, 200)), ', ') FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE granted AND pid <> pg_backend_pid() AND relation IN (to_regclass('"public"."plain"')) AND (xact_start < clock_timestamp() - interval '50 ms') IS NOT FALSE));
END $$;--> statement-breakpoint
CREATE OR REPLACE VIEW "public"."plain" WITH (security_invoker = true) AS SELECT
  "forms"."id" AS "forms_id",
  jsonalchemy.to_short_text_v1("forms"."data" ->> 'code') AS "data.code",
  "forms"."data" ->> 'note' AS "data.note",
  jsonalchemy.to_timestamptz_v2("forms"."data" -> 'at') AS "data.at",
  jsonalchemy.to_integer_v1("forms"."data" -> 'late') AS "data.late"
FROM "public"."forms"
WHERE "forms"."type_id" = 1;--> statement-breakpoint
COMMENT ON VIEW "public"."plain" IS $record$drizzle-jsonalchemy format=2 name=ac7938d4 owner=codegen hash=25640f8d4bf6-ff6fadf4
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb"}}
where "forms"."type_id" = 1
view {"name":"plain","indexes":[{"on":["data.code","data.at"]},{"on":["data.code"],"isUnique":true}]}, {"from":"id"}, {"path":["late"],"type":"integer"},
  {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"}, {"path":["at"],"type":"date-time","version":2}
view {"name":"plain_items","path":["items"]}, {"from":"id"}, {"position":1}, {"from":"id","name":"parent_id","key":"parentId"},
  {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"late":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}$record$;--> statement-breakpoint
DO $$ BEGIN EXECUTE current_setting('jsonalchemy.barriers'); RESET lock_timeout; END $$;
