DO $$ BEGIN IF to_regnamespace('jsonalchemy') IS NULL THEN CREATE SCHEMA jsonalchemy; END IF; END $$;--> statement-breakpoint
GRANT USAGE ON SCHEMA jsonalchemy TO PUBLIC;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.parse_number_v1(raw text) RETURNS numeric
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 AS $body$
DECLARE
  digits pg_catalog.text COLLATE pg_catalog."C" := btrim(raw, E' \t\n\r');
BEGIN
  RETURN CASE WHEN octet_length(digits) > 2000 THEN NULL
    WHEN digits ~ '^[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?0*[0-9]{1,4})?$'
    THEN digits::numeric END;
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.to_integer_v1(value jsonb) RETURNS bigint
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.is_analyzing_v1() RETURNS boolean LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $body$
BEGIN
  RETURN coalesce(current_query() NOT LIKE 'select %'
    AND (strpos(current_query() COLLATE "C", 'THEN ANALYZE ') > 0
      OR left(current_query(), 10000) COLLATE "C" ~* E'(^|[;\n]|[*]/|then)\\s*(analy[sz]e|vacuum)\\M'), true);
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.keep_only_v1(document jsonb, path text[]) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
  kept jsonb := document #> path;
BEGIN
  FOR at IN REVERSE cardinality(path)..1 LOOP kept := jsonb_build_object(path[at], kept); END LOOP;
  RETURN CASE WHEN pg_column_size(kept) < 2000 THEN kept END;
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.to_array_v1(value jsonb) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 AS $body$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN value END;
END
$body$;--> statement-breakpoint
GRANT EXECUTE ON ROUTINE jsonalchemy.parse_number_v1(text),
  jsonalchemy.to_integer_v1(jsonb),
  jsonalchemy.is_analyzing_v1(),
  jsonalchemy.keep_only_v1(jsonb, text[]),
  jsonalchemy.to_array_v1(jsonb) TO PUBLIC;--> statement-breakpoint
DO $$ DECLARE it record; hash text; BEGIN
-- jsonalchemy:2 changes these objects from one hash to another. The next migration starts from this list.
  FOR it IN SELECT * FROM (VALUES
    ('index', 'public', 'forms_foo_bar_e9bcb2e30dd2', '*', 'e9bcb2e30dd2-2'),
    ('index', 'public', 'forms_baz_680af82b3ec6', '*', '680af82b3ec6-2'),
    ('index', 'public', 'forms_id_fa6bdcd6f503', '*', 'fa6bdcd6f503-2'),
    ('view', 'public', 'my_view', '', 'b6e635d167f1-2e00278a'),
    ('view', 'public', 'list_view', '', 'd8670283d839-7854eb67'),
    ('view', 'public', 'list_view_foo', '', '647197c8d21f')) o(kind, schema, name, before, after), to_regclass(format('%I.%I', schema, name)) made LOOP
    hash := CASE WHEN it.made IS NULL THEN '' ELSE substring(obj_description(it.made, 'pg_class') FROM '^drizzle-jsonalchemy format=[0-9]+ name=[0-9a-f]+ owner=codegen hash=([-0-9a-f]+)') END;
    IF hash IS NULL THEN RAISE 'the name % is taken by something that drizzle-jsonalchemy did not create', it.made; END IF;
    IF it.before <> '*' AND hash NOT IN (it.before, it.after) THEN RAISE '% is not as the earlier migrations left it. Did another branch change it?', it.name; END IF;
  END LOOP;
END $$;--> statement-breakpoint
CREATE TABLE "forms" (
	"id" serial PRIMARY KEY NOT NULL,
	"type_id" integer NOT NULL,
	"data" jsonb
);--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_fa1f48789625febf1de7" ON
  (jsonalchemy.to_integer_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['foo', 'bar']::text[]) ELSE "data" END -> 'foo' -> 'bar')) FROM "public"."forms";--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_a91ba26842010ad21716" ON
  (CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['baz']::text[]) ELSE "data" END ->> 'baz') FROM "public"."forms";--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_aaeb00ebfad1f1c3d557" ON
  (jsonalchemy.to_integer_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['id']::text[]) ELSE "data" END -> 'id')) FROM "public"."forms";--> statement-breakpoint
CREATE INDEX "forms_foo_bar_e9bcb2e30dd2" ON "public"."forms"
  USING btree ((jsonalchemy.to_integer_v1("data" -> 'foo' -> 'bar'))) WHERE "type_id" = 1;--> statement-breakpoint
COMMENT ON INDEX "public"."forms_foo_bar_e9bcb2e30dd2" IS 'drizzle-jsonalchemy format=2 name=c8a37bb9 owner=codegen hash=e9bcb2e30dd2-2 statistics=jsonalchemy_fa1f48789625febf1de7';--> statement-breakpoint
CREATE INDEX "forms_baz_680af82b3ec6" ON "public"."forms"
  USING hash (("data" ->> 'baz')) WHERE "type_id" = 1;--> statement-breakpoint
COMMENT ON INDEX "public"."forms_baz_680af82b3ec6" IS 'drizzle-jsonalchemy format=2 name=46c938ce owner=codegen hash=680af82b3ec6-2 statistics=jsonalchemy_a91ba26842010ad21716';--> statement-breakpoint
CREATE INDEX "forms_id_fa6bdcd6f503" ON "public"."forms"
  USING btree ((jsonalchemy.to_integer_v1("data" -> 'id'))) WHERE "type_id" = 2;--> statement-breakpoint
COMMENT ON INDEX "public"."forms_id_fa6bdcd6f503" IS 'drizzle-jsonalchemy format=2 name=523e7f4f owner=codegen hash=fa6bdcd6f503-2 statistics=jsonalchemy_aaeb00ebfad1f1c3d557';--> statement-breakpoint
CREATE VIEW "public"."my_view" WITH (security_invoker = true) AS SELECT
  "forms"."id" AS "forms_id",
  jsonalchemy.to_integer_v1("forms"."data" -> 'foo' -> 'bar') AS "data.foo.bar",
  "forms"."data" ->> 'baz' AS "data.baz"
FROM "public"."forms"
WHERE "forms"."type_id" = 1;--> statement-breakpoint
COMMENT ON VIEW "public"."my_view" IS $record$drizzle-jsonalchemy format=2 name=37b9839c owner=codegen hash=b6e635d167f1-2e00278a
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb"}}
where "forms"."type_id" = 1
view {"name":"my_view","title":"Form"}, {"from":"id"}, {"path":["foo","bar"],"type":"integer","index":"btree"},
  {"path":["baz"],"type":"text","index":"hash","description":"Free text."}
schema {"type":"object","properties":{"foo":{"type":"object","properties":{"bar":{"type":"integer"}}},"baz":{"type":"string"}}}$record$;--> statement-breakpoint
CREATE VIEW "public"."list_view" WITH (security_invoker = true) AS SELECT
  "forms"."id" AS "forms_id",
  jsonalchemy.to_integer_v1("forms"."data" -> 'id') AS "data.id"
FROM "public"."forms"
WHERE "forms"."type_id" = 2;--> statement-breakpoint
COMMENT ON VIEW "public"."list_view" IS $record$drizzle-jsonalchemy format=2 name=876b4b1e owner=codegen hash=d8670283d839-7854eb67
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb"}}
where "forms"."type_id" = 2
view {"name":"list_view","title":"Form with a list"}, {"from":"id"}, {"path":["id"],"type":"integer","index":"btree"}
view {"name":"list_view_foo","path":["foo"]}, {"from":"id"}, {"position":1}, {"path":["id"],"type":"integer","level":0,"name":"parent_id","key":"parentId"},
  {"path":["foo","bar"],"type":"integer"}, {"path":["foo","baz"],"type":"text"}
schema {"type":"object","properties":{"id":{"type":"integer"},"foo":{"type":"array","items":{"type":"object","properties":{"bar":{"type":"integer"},"baz":{"type":"string"}}}}}}$record$;--> statement-breakpoint
CREATE VIEW "public"."list_view_foo" WITH (security_invoker = true) AS SELECT
  "forms"."id" AS "forms_id",
  (item1.n - 1)::integer AS "foo_index",
  jsonalchemy.to_integer_v1("forms"."data" -> 'id') AS "parent_id",
  jsonalchemy.to_integer_v1(item1.value -> 'bar') AS "foo.bar",
  item1.value ->> 'baz' AS "foo.baz"
FROM "public"."forms"
CROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1("forms"."data" -> 'foo'))
  WITH ORDINALITY AS item1(value, n)
WHERE "forms"."type_id" = 2;--> statement-breakpoint
COMMENT ON VIEW "public"."list_view_foo" IS 'drizzle-jsonalchemy format=2 name=cad8f432 owner=codegen hash=647197c8d21f';
