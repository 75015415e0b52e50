SET LOCAL citus.multi_shard_modify_mode = sequential /* Without Citus, this does nothing. */;--> statement-breakpoint
DO $$ DECLARE it record; hash text; BEGIN
-- jsonalchemy:2 changes these objects from one hash to another. The next migration starts from this list.
  FOR it IN SELECT * FROM (VALUES
    ('materialized view', 'public', 'snapshot', '9548581d894b-db26be77', ''),
    ('materialized view', 'public', 'copied', '', '88fb420bae9f-e3fe9830'),
    ('index', 'public', 'copied_key_bb8603fba047', '*', 'b5680200b630'),
    ('index', 'public', 'copied_data_n_49c6c7336aad', '*', '60bdc66abade'),
    ('index', 'public', 'copied_data_note_e3c01949b244', '*', '34955b3397b1'),
    ('materialized view', 'public', 'snapshot_items', '615b8097215b', ''),
    ('materialized view', 'public', 'copied_items', '', '9d747a98d0fe'),
    ('index', 'public', 'copied_items_key_058210c83298', '*', '20af626fce9b'),
    ('index', 'public', 'copied_items_parent_id_9a8c3d7f6cfb', '*', 'e156220b5803'),
    ('index', 'public', 'copied_items_items_sku_4e0acd6115fd', '*', '4987b908855c'),
    ('index', 'public', 'copied_items_items_qty_ed9d4a0909b3', '*', 'a94d3644a295'),
    ('index', 'public', 'snapshot_key_12448d2aab9d', '*', ''),
    ('index', 'public', 'snapshot_data_n_d6871ba74003', '*', ''),
    ('index', 'public', 'snapshot_data_note_b2df94adcd75', '*', ''),
    ('index', 'public', 'snapshot_items_key_e9264f6e0f05', '*', ''),
    ('index', 'public', 'snapshot_items_parent_id_7e8725705b45', '*', ''),
    ('index', 'public', 'snapshot_items_items_sku_dd7074610e52', '*', ''),
    ('index', 'public', 'snapshot_items_items_qty_2f8385d648a9', '*', '')) o(kind, schema, name, before, after), to_regclass(format('%I.%I', schema, name)) made LOOP
    hash := CASE WHEN it.made IS NULL THEN '' ELSE substring(obj_description(it.made, 'pg_class') FROM '^drizzle-jsonalchemy format=[0-9]+ name=[0-9a-f]+ owner=codegen hash=([-0-9a-f]+)') END;
    IF hash IS NULL THEN RAISE 'the name % is taken by something that drizzle-jsonalchemy did not create', it.made; END IF;
    IF it.before <> '*' AND hash NOT IN (it.before, it.after) THEN RAISE '% is not as the earlier migrations left it. Did another branch change it?', it.name; END IF;
  END LOOP;
END $$;--> statement-breakpoint
CALL jsonalchemy.refuse_row_security_v1('"public"."forms"');--> statement-breakpoint
DROP MATERIALIZED VIEW IF EXISTS "public"."jsonalchemy_next_380117b94e018c9e";--> statement-breakpoint
CREATE MATERIALIZED VIEW "public"."jsonalchemy_next_380117b94e018c9e" AS SELECT
  "forms"."id" AS "forms_id",
  "forms"."rank" AS "forms_rank",
  "forms"."created" AS "forms_created",
  "forms"."updated" AS "forms_updated",
  jsonalchemy.to_integer_v1(item0.value -> 'n') AS "data.n",
  item0.value ->> 'note' AS "data.note"
FROM "public"."forms"
CROSS JOIN jsonb_extract_path("forms"."data", VARIADIC '{}') item0(value)
WHERE "forms"."type_id" = 2;--> statement-breakpoint
CREATE UNIQUE INDEX IF NOT EXISTS "jsonalchemy_next_7b2463b2539fd59c" ON "public"."jsonalchemy_next_380117b94e018c9e"
  USING btree ("forms_id");--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "jsonalchemy_next_f08c1099b0c06f00" ON "public"."jsonalchemy_next_380117b94e018c9e"
  USING btree ("data.n");--> statement-breakpoint
DO $$ #variable_conflict use_column /* Values that repeat much would slow a hash index, so any such get a B-tree. */
DECLARE percent real := greatest(1, least(100, 3e8 / (1 + pg_relation_size('"public"."forms"')))); common text[] := (SELECT array_agg(value ORDER BY bytes) FROM (SELECT value, count(*) AS n, sum(count(*)) OVER () AS total, sum(count(*) ^ 2) OVER () AS pairs, sum(octet_length(value) + 15) OVER (ORDER BY count(*) DESC, value) AS bytes
    FROM (SELECT * FROM (SELECT "forms"."data" ->> 'note' AS "data.note" FROM "public"."forms" TABLESAMPLE BERNOULLI (percent) REPEATABLE (0) WHERE "forms"."type_id" = 2) s(value) WHERE octet_length(value) <= 1000 LIMIT 200000) s GROUP BY 1) c WHERE total >= 1000 AND pairs >= 100 * total AND n >= 10 AND bytes <= 1600);
BEGIN IF common IS NULL OR to_regclass('"public"."jsonalchemy_next_e46babd08bb41935"') IS NOT NULL THEN RETURN; END IF; EXECUTE format($sql$CREATE INDEX "jsonalchemy_next_e46babd08bb41935" ON "public"."jsonalchemy_next_380117b94e018c9e" USING hash ("data.note") WHERE "data.note" <> ALL (%L)$sql$, common);
  EXECUTE format($sql$CREATE INDEX IF NOT EXISTS "jsonalchemy_common_abd08bb41935" ON "public"."jsonalchemy_next_380117b94e018c9e" USING btree ("data.note") WHERE "data.note" = ANY (%L)$sql$, common); COMMENT ON INDEX "public"."jsonalchemy_common_abd08bb41935" IS 'drizzle-jsonalchemy format=2 name=f5d69026 owner=codegen hash=e3c01949b244'; EXCEPTION WHEN program_limit_exceeded THEN END $$;--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "jsonalchemy_next_e46babd08bb41935" ON "public"."jsonalchemy_next_380117b94e018c9e"
  USING hash ("data.note");--> statement-breakpoint
DO $$ BEGIN IF EXISTS (SELECT FROM "public"."jsonalchemy_next_380117b94e018c9e") THEN ANALYZE "public"."jsonalchemy_next_380117b94e018c9e"; END IF; END $$;--> statement-breakpoint
CALL jsonalchemy.limit_readers_v1('"public"."jsonalchemy_next_380117b94e018c9e"', '"public"."forms"');--> statement-breakpoint
DROP MATERIALIZED VIEW IF EXISTS "public"."jsonalchemy_next_aa0abfddd3dbed3c";--> statement-breakpoint
CREATE MATERIALIZED VIEW "public"."jsonalchemy_next_aa0abfddd3dbed3c" AS SELECT
  "forms"."id" AS "forms_id",
  (item1.n - 1)::integer AS "items_index",
  "forms"."id" AS "parent_id",
  jsonalchemy.to_short_text_v1(item1.value ->> 'sku') AS "items.sku",
  jsonalchemy.to_integer_v1(item1.value -> 'qty') AS "items.qty"
FROM "public"."forms"
CROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1("forms"."data" -> 'items'))
  WITH ORDINALITY AS item1(value, n)
WHERE "forms"."type_id" = 2;--> statement-breakpoint
CREATE UNIQUE INDEX IF NOT EXISTS "jsonalchemy_next_15b057321bec3765" ON "public"."jsonalchemy_next_aa0abfddd3dbed3c"
  USING btree ("forms_id", "items_index");--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "jsonalchemy_next_7162cacb6f36c423" ON "public"."jsonalchemy_next_aa0abfddd3dbed3c"
  USING btree ("parent_id");--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "jsonalchemy_next_cea03ee48861b9b7" ON "public"."jsonalchemy_next_aa0abfddd3dbed3c"
  USING btree ("items.sku");--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "jsonalchemy_next_60d756783a894d62" ON "public"."jsonalchemy_next_aa0abfddd3dbed3c"
  USING btree ("items.qty");--> statement-breakpoint
DO $$ BEGIN IF EXISTS (SELECT FROM "public"."jsonalchemy_next_aa0abfddd3dbed3c") THEN ANALYZE "public"."jsonalchemy_next_aa0abfddd3dbed3c"; END IF; END $$;--> statement-breakpoint
CALL jsonalchemy.limit_readers_v1('"public"."jsonalchemy_next_aa0abfddd3dbed3c"', '"public"."forms"');--> statement-breakpoint
DO $$ DECLARE it record; hash text; BEGIN
  SET lock_timeout = 400; FOR attempt IN 1..25 LOOP BEGIN
    ALTER TABLE IF EXISTS "public"."snapshot" SET SCHEMA "public"; ALTER TABLE IF EXISTS "public"."snapshot_items" SET SCHEMA "public"; RETURN;
  EXCEPTION WHEN lock_not_available THEN EXIT WHEN EXISTS (SELECT FROM pg_locks WHERE NOT granted AND locktype = 'relation' AND pg_backend_pid() = ANY (pg_blocking_pids(pid)));
  END; PERFORM pg_sleep(2); END LOOP;
  RAISE lock_not_available USING MESSAGE = format('lock timeout, behind %s', (SELECT string_agg(DISTINCT format('pid %s (%s)', pid, left(query, 200)), ', ') FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE granted AND pid <> pg_backend_pid() AND relation IN (to_regclass('"public"."snapshot"'), to_regclass('"public"."snapshot_items"')) AND (xact_start < clock_timestamp() - interval '50 ms') IS NOT FALSE));
END $$;--> statement-breakpoint
ALTER TABLE IF EXISTS "public"."snapshot" RENAME TO "jsonalchemy_former_20ccb3d1c6ef3be0";--> statement-breakpoint
ALTER MATERIALIZED VIEW "public"."jsonalchemy_next_380117b94e018c9e" RENAME TO "copied";--> statement-breakpoint
CALL jsonalchemy.hand_over_v1(to_regclass('"public"."jsonalchemy_former_20ccb3d1c6ef3be0"'), '"public"."copied"');--> statement-breakpoint
ALTER INDEX "public"."jsonalchemy_next_7b2463b2539fd59c" RENAME TO "copied_key_bb8603fba047";--> statement-breakpoint
ALTER INDEX "public"."jsonalchemy_next_f08c1099b0c06f00" RENAME TO "copied_data_n_49c6c7336aad";--> statement-breakpoint
ALTER INDEX "public"."jsonalchemy_next_e46babd08bb41935" RENAME TO "copied_data_note_e3c01949b244";--> statement-breakpoint
ALTER INDEX IF EXISTS "public"."jsonalchemy_common_abd08bb41935" RENAME TO "jsonalchemy_common_e3c01949b244";--> statement-breakpoint
COMMENT ON MATERIALIZED VIEW "public"."copied" IS $record$drizzle-jsonalchemy format=2 name=ac9f7584 owner=codegen hash=88fb420bae9f-e3fe9830
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","rank":"text","created":{"sqlType":"timestamp with time zone","readsAs":"string"},"updated":{"sqlType":"timestamp with time zone","readsAs":"date"}}}
where "forms"."type_id" = 2
view {"name":"copied","storage":"materialized"}, {"from":"id"}, {"from":"rank"}, {"from":"created"}, {"from":"updated"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["note"],"type":"text","index":"hash"}
view {"name":"copied_items","path":["items"],"storage":"materialized"}, {"from":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"short-text","index":"btree"},
  {"path":["items","qty"],"type":"integer","index":"btree"}
schema {"type":"object","properties":{"n":{"type":"integer"},"note":{"type":"string"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}$record$;--> statement-breakpoint
COMMENT ON INDEX "public"."copied_key_bb8603fba047" IS 'drizzle-jsonalchemy format=2 name=45d43b5f owner=codegen hash=b5680200b630';--> statement-breakpoint
COMMENT ON INDEX "public"."copied_data_n_49c6c7336aad" IS 'drizzle-jsonalchemy format=2 name=04fb567d owner=codegen hash=60bdc66abade';--> statement-breakpoint
COMMENT ON INDEX "public"."copied_data_note_e3c01949b244" IS 'drizzle-jsonalchemy format=2 name=51a65f2d owner=codegen hash=34955b3397b1';--> statement-breakpoint
CALL jsonalchemy.limit_readers_v1('"public"."copied"', '"public"."forms"');--> statement-breakpoint
ALTER TABLE IF EXISTS "public"."snapshot_items" RENAME TO "jsonalchemy_former_c88fd66b435ba8cd";--> statement-breakpoint
ALTER MATERIALIZED VIEW "public"."jsonalchemy_next_aa0abfddd3dbed3c" RENAME TO "copied_items";--> statement-breakpoint
CALL jsonalchemy.hand_over_v1(to_regclass('"public"."jsonalchemy_former_c88fd66b435ba8cd"'), '"public"."copied_items"');--> statement-breakpoint
ALTER INDEX "public"."jsonalchemy_next_15b057321bec3765" RENAME TO "copied_items_key_058210c83298";--> statement-breakpoint
ALTER INDEX "public"."jsonalchemy_next_7162cacb6f36c423" RENAME TO "copied_items_parent_id_9a8c3d7f6cfb";--> statement-breakpoint
ALTER INDEX "public"."jsonalchemy_next_cea03ee48861b9b7" RENAME TO "copied_items_items_sku_4e0acd6115fd";--> statement-breakpoint
ALTER INDEX "public"."jsonalchemy_next_60d756783a894d62" RENAME TO "copied_items_items_qty_ed9d4a0909b3";--> statement-breakpoint
COMMENT ON MATERIALIZED VIEW "public"."copied_items" IS 'drizzle-jsonalchemy format=2 name=0a15cb54 owner=codegen hash=9d747a98d0fe';--> statement-breakpoint
COMMENT ON INDEX "public"."copied_items_key_058210c83298" IS 'drizzle-jsonalchemy format=2 name=e494c258 owner=codegen hash=20af626fce9b';--> statement-breakpoint
COMMENT ON INDEX "public"."copied_items_parent_id_9a8c3d7f6cfb" IS 'drizzle-jsonalchemy format=2 name=1fefae8a owner=codegen hash=e156220b5803';--> statement-breakpoint
COMMENT ON INDEX "public"."copied_items_items_sku_4e0acd6115fd" IS 'drizzle-jsonalchemy format=2 name=922fcf45 owner=codegen hash=4987b908855c';--> statement-breakpoint
COMMENT ON INDEX "public"."copied_items_items_qty_ed9d4a0909b3" IS 'drizzle-jsonalchemy format=2 name=470471b5 owner=codegen hash=a94d3644a295';--> statement-breakpoint
CALL jsonalchemy.limit_readers_v1('"public"."copied_items"', '"public"."forms"');--> statement-breakpoint
DROP INDEX IF EXISTS "public"."snapshot_key_12448d2aab9d";--> statement-breakpoint
DROP INDEX IF EXISTS "public"."snapshot_data_n_d6871ba74003";--> statement-breakpoint
DROP INDEX IF EXISTS "public"."snapshot_data_note_b2df94adcd75";--> statement-breakpoint
DROP INDEX IF EXISTS "public"."jsonalchemy_common_b2df94adcd75";--> statement-breakpoint
DROP INDEX IF EXISTS "public"."snapshot_items_key_e9264f6e0f05";--> statement-breakpoint
DROP INDEX IF EXISTS "public"."snapshot_items_parent_id_7e8725705b45";--> statement-breakpoint
DROP INDEX IF EXISTS "public"."snapshot_items_items_sku_dd7074610e52";--> statement-breakpoint
DROP INDEX IF EXISTS "public"."snapshot_items_items_qty_2f8385d648a9";--> statement-breakpoint
DO $$ DECLARE command text; BEGIN
  FOR command IN SELECT format('DROP STATISTICS %s.%I', stxnamespace::regnamespace, stxname) FROM pg_statistic_ext s
    WHERE pg_has_role(stxowner, 'USAGE') AND s.stxname ~ '^jsonalchemy_[0-9a-f]{20}$'
      AND (obj_description(s.oid, 'pg_statistic_ext') = 'drizzle-jsonalchemy format=1' OR pg_get_statisticsobjdef(s.oid) LIKE '%is_analyzing_v1()%')
      AND stxname NOT IN (SELECT string_to_table(split_part(description, ' statistics=', 2), ',') FROM pg_description WHERE description LIKE 'drizzle-jsonalchemy format=% statistics=%')
  LOOP EXECUTE command; END LOOP;
END $$;--> statement-breakpoint
RESET lock_timeout;
