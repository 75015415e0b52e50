CREATE OR REPLACE FUNCTION jsonalchemy.enforce_v_d3de13e2bd76(document jsonb) RETURNS text[]
LANGUAGE plpgsql STABLE STRICT COST 1000 SET search_path = pg_catalog, pg_temp AS $body$
DECLARE
  value pg_catalog.jsonb;
  fault pg_catalog.text[];
  value1 pg_catalog.jsonb;
  position2 pg_catalog.int4;
  item3 pg_catalog.jsonb;
BEGIN
  value := document #> '{}';
  value1 := value -> 'lines';
  IF ((value @@ $path$ !($.type() == "object")
      || $."mail".type() != "string"
      || $."note".type() != "string"
      || !($."lines".type() == "array") $path$) IS NOT FALSE)
  THEN
    fault := CASE
      WHEN jsonb_typeof(value) <> 'object' THEN ARRAY['', 'type', 'must be object']
      WHEN NOT value ? 'lines' THEN ARRAY['/lines', 'required', 'is required']
      WHEN jsonb_typeof(value -> 'mail') <> 'string' THEN ARRAY['/mail', 'type', 'must be string']
      WHEN jsonb_typeof(value -> 'note') <> 'string' THEN ARRAY['/note', 'type', 'must be string']
      WHEN jsonb_typeof(value1) <> 'array' THEN ARRAY['/lines', 'type', 'must be array']
    END;
    IF fault IS NOT NULL THEN RETURN array_append(fault, 'v'); END IF;
  END IF;
  fault := CASE
    WHEN NOT jsonalchemy.is_email_v1(value ->> 'mail') THEN ARRAY['/mail', 'format', 'must have the format "email"']
    WHEN length(value ->> 'note') > 50 THEN ARRAY['/note', 'maxLength', 'must have at most 50 characters']
  END;
  IF fault IS NOT NULL THEN RETURN array_append(fault, 'v'); END IF;
  FOR position2 IN 0 .. coalesce(jsonb_array_length(value1), 0) - 1 LOOP
    item3 := value1 -> position2;
    IF ((item3 @@ $path$ !($.type() == "object")
        || !($."sku".type() == "string")
        || $."qty".type() != "number"
        || exists($."qty" ? (@.floor() != @))
        || $."qty" < 1 $path$) IS NOT FALSE
      OR item3 - ARRAY['sku', 'qty']::text[] <> '{}')
    THEN
      fault := CASE
        WHEN jsonb_typeof(item3) <> 'object' THEN ARRAY['', 'type', 'must be object']
        WHEN NOT item3 ? 'sku' THEN ARRAY['/sku', 'required', 'is required']
        WHEN jsonb_typeof(item3 -> 'sku') <> 'string' THEN ARRAY['/sku', 'type', 'must be string']
        WHEN jsonb_typeof(item3 -> 'qty') <> 'number' THEN ARRAY['/qty', 'type', 'must be integer']
        WHEN jsonalchemy.has_fraction_v1(item3 -> 'qty') THEN ARRAY['/qty', 'type', 'must be integer']
        WHEN jsonalchemy.as_double_v1(item3 -> 'qty') < 1 THEN ARRAY['/qty', 'minimum', 'must be >= 1']
        WHEN item3 - ARRAY['sku', 'qty']::text[] <> '{}' THEN ARRAY[jsonalchemy.pointer_to_first_v1(item3 - ARRAY['sku', 'qty']::text[]), 'additionalProperties', 'is not allowed']
      END;
      IF fault IS NOT NULL THEN RETURN array_append(jsonalchemy.fault_at_v1(concat('/lines', '/', position2), fault), 'v'); END IF;
    END IF;
    IF (NOT item3 ->> 'sku' ~ '^[0-9A-Z_a-z]+$') THEN RETURN array_append(jsonalchemy.fault_at_v1(concat('/lines', '/', position2), ARRAY['/sku', 'pattern', E'must match the pattern "^\\\\w+$"']), 'v'); END IF;
  END LOOP;
  RETURN NULL;
END
$body$;
GRANT EXECUTE ON FUNCTION jsonalchemy.enforce_v_d3de13e2bd76 TO PUBLIC;
SELECT count('' ~ pattern) FROM unnest(ARRAY['^[0-9A-Z_a-z]+$']) pattern;
CALL jsonalchemy.scan_rows_v1('codegen', 'enforce_v_d3de13e2bd76',
  row_name => '''id '' || "id"::text', document => '"data"',
  rows => 'FROM "public"."forms" WHERE ("forms"."type_id" = 1)');
CALL jsonalchemy.require_enforceable_v1('"public"."forms"');
DO $$ DECLARE it record; hash text; BEGIN
-- jsonalchemy:3 changes these objects from one hash to another. The next migration starts from this list.
  FOR it IN SELECT * FROM json_to_recordset($manifest${"routines":["jsonalchemy.fault_at_v1","jsonalchemy.is_email_v1","jsonalchemy.as_double_v1","jsonalchemy.has_fraction_v1","jsonalchemy.pointer_to_v1","jsonalchemy.pointer_to_first_v1","jsonalchemy.change_route_v1","jsonalchemy.detach_schema_v1","jsonalchemy.drop_schema_v1","jsonalchemy.refuse_rows_v1","jsonalchemy.scan_rows_v1","jsonalchemy.require_enforceable_v1","jsonalchemy.refuse_document_v1","jsonalchemy.do_nothing_v1","jsonalchemy.rescan_rows_v1","jsonalchemy.drop_other_schemas_v1"],"objects":[
    {"kind":"view","schema":"public","name":"v","before":"","after":"968a5938c61c-b6c65352"},
    {"kind":"function","schema":"jsonalchemy","name":"enforce_v_d3de13e2bd76","before":"*","after":"d3de13e2bd76"}]}$manifest$::json -> 'objects') o(schema text, name text, before text, after text), to_regclass(format('%I.%I', schema, name)) made LOOP
    hash := CASE WHEN it.made IS NULL THEN '' ELSE substring(obj_description(it.made, 'pg_class') FROM '^drizzle-jsonalchemy format=[0-9]+ name=[0-9a-f]+ owner=codegen hash=([-0-9a-f]+)') END;
    IF hash IS NULL THEN RAISE 'the name % is taken by something that drizzle-jsonalchemy did not create', it.made; END IF;
    IF it.before <> '*' AND hash NOT IN (it.before, it.after) THEN RAISE '% is not as the earlier migrations left it. Did another branch change it?', it.name; END IF; END LOOP;
  SET lock_timeout = 800; FOR attempt IN 1..22 LOOP BEGIN
    PERFORM set_config('lock_timeout', (SELECT setting::integer * 3 / 2 FROM pg_settings WHERE name = 'deadlock_timeout')::text, false); LOCK "public"."forms" IN SHARE UPDATE EXCLUSIVE MODE; SET lock_timeout = 800; -- Outwaits autovacuum, and stops no query.
    LOCK "public"."forms" IN SHARE ROW EXCLUSIVE MODE; RETURN;
  EXCEPTION WHEN lock_not_available THEN EXIT WHEN EXISTS (SELECT FROM pg_locks WHERE NOT granted AND locktype = 'relation' AND pg_backend_pid() = ANY (pg_blocking_pids(pid)));
  END; PERFORM pg_sleep(2); END LOOP;
  RAISE lock_not_available USING MESSAGE = format('lock timeout, behind %s', (SELECT string_agg(DISTINCT format('pid %s (%s)', pid, left(query, 200)), ', ') FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE granted AND pid <> pg_backend_pid() AND relation IN (to_regclass('"public"."forms"')) AND (xact_start < clock_timestamp() - interval '50 ms') IS NOT FALSE));
END $$;
SELECT set_config('citus.enable_unsafe_triggers', 'on', false);
CREATE OR REPLACE TRIGGER jsonalchemy_enforce_d3de13e2bd76_insert AFTER INSERT ON "public"."forms" FOR EACH ROW
  WHEN (CASE WHEN (NEW."type_id" = 1)
    THEN jsonalchemy.refuse_document_v1(jsonalchemy.enforce_v_d3de13e2bd76(NEW."data")) END)
  EXECUTE FUNCTION jsonalchemy.do_nothing_v1();
CREATE OR REPLACE TRIGGER jsonalchemy_enforce_d3de13e2bd76_update AFTER UPDATE ON "public"."forms" FOR EACH ROW
  WHEN (CASE WHEN (NEW."type_id" = 1) AND (((OLD."type_id" = 1)) IS NOT TRUE OR NEW."data" IS DISTINCT FROM OLD."data")
    THEN jsonalchemy.refuse_document_v1(jsonalchemy.enforce_v_d3de13e2bd76(NEW."data")) END)
  EXECUTE FUNCTION jsonalchemy.do_nothing_v1();
DO $$ BEGIN RESET citus.enable_unsafe_triggers; END $$;
CALL jsonalchemy.rescan_rows_v1('"public"."forms"', 'enforce_v_d3de13e2bd76',
  row_name => '''id '' || "id"::text', document => '"data"',
  rows => 'FROM "public"."forms" WHERE ("forms"."type_id" = 1)');
CREATE OR REPLACE VIEW "public"."v" WITH (security_invoker = true) AS SELECT
  "forms"."id" AS "forms_id",
  "forms"."data" ->> 'note' AS "data.note"
FROM "public"."forms"
WHERE "forms"."type_id" = 1;
COMMENT ON VIEW "public"."v" IS $record$drizzle-jsonalchemy format=3 name=9e3669d1 owner=codegen hash=968a5938c61c-b6c65352
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb"}}
where "forms"."type_id" = 1
options {"enforce":true}
view {"name":"v"}, {"from":"id"}, {"path":["note"],"type":"text"}
schema {"type":"object","required":["lines"],"properties":{"mail":{"type":"string","format":"email"},"note":{"type":"string","maxLength":50},"lines":{"type":"array","items":{"type":"object","required":["sku"],"properties":{"sku":{"type":"string","pattern":"^\\w+$"},"qty":{"type":"integer","minimum":1}},"additionalProperties":false}}}}$record$;
COMMENT ON FUNCTION "jsonalchemy"."enforce_v_d3de13e2bd76" IS 'drizzle-jsonalchemy format=3 name=11f2f0b2 owner=codegen hash=d3de13e2bd76 view=25b394c44273 body=22ec14f95b41ba8e657fd0a97cdfa699';
SELECT set_config('citus.enable_unsafe_triggers', 'on', false);
CALL jsonalchemy.drop_other_schemas_v1('enforce_v_d3de13e2bd76', '25b394c44273');
DO $$ BEGIN RESET citus.enable_unsafe_triggers; END $$;
RESET lock_timeout;
