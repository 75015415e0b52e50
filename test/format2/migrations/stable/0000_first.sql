DO $$ BEGIN IF to_regnamespace('jsonalchemy') IS NULL THEN CREATE SCHEMA jsonalchemy; END IF; END $$;--> statement-breakpoint
GRANT USAGE ON SCHEMA jsonalchemy TO PUBLIC;--> statement-breakpoint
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
CREATE OR REPLACE FUNCTION jsonalchemy.to_short_text_v1(value text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 AS $body$
BEGIN
  RETURN CASE WHEN octet_length(value) <= 2000 THEN value END;
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.from_microseconds_v1(micros numeric) RETURNS timestamp
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 AS $body$
BEGIN
  RETURN CASE WHEN micros >= -62135596800e6 AND micros < 253402300800e6
    THEN timestamp '1970-01-01' + div(floor(micros), 1000000)::float8 * interval '1 second'
      + mod(floor(micros), 1000000)::float8 * interval '1 microsecond' END;
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.parse_time_v2(value jsonb, keep text) RETURNS timestamp
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.to_timestamptz_v2(value jsonb) RETURNS timestamptz
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 AS $body$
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
$body$;--> statement-breakpoint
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
CREATE OR REPLACE FUNCTION jsonalchemy.to_array_v1(value jsonb) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10 AS $body$
BEGIN
  RETURN CASE WHEN jsonb_typeof(value) = 'array' THEN value END;
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.key_of_v1(target regclass) RETURNS TABLE (n bigint, name name, type text, equals text)
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $body$
  SELECT k.n, attname, format_type(atttypid, -1), format('OPERATOR(%s.=)', opcnamespace::regnamespace)
  FROM pg_index, unnest(indkey::int2[], indclass::oid[]) WITH ORDINALITY k(attnum, class, n),
    pg_opclass c, pg_attribute a
  WHERE indrelid = target AND indisprimary AND indimmediate AND c.oid = k.class
    AND (a.attrelid, a.attnum) = (target, k.attnum)
  ORDER BY k.n
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.rows_sql_v1(live regclass, suffix text, outputs text, key_count integer) RETURNS text
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $body$
  SELECT CASE key_count WHEN 0 THEN format('SELECT %s FROM %s%s r OFFSET 0', outputs, live, suffix)
    ELSE format('SELECT r.* FROM unnest(%s) k(%s), LATERAL (SELECT %s FROM %s%s r WHERE %s OFFSET 0) r',
      string_agg('$' || n + 1, ', '), string_agg('k' || n, ', '), outputs, live, suffix,
      string_agg(format('r.%I %s k.k%s', name, equals, n), ' AND ')) END
  FROM jsonalchemy.key_of_v1(live) WHERE n <= key_count
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.differences_sql_v1(live regclass, key_count integer) RETURNS text
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.sync_sql_v1(live regclass, key_count integer) RETURNS text LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $body$
  SELECT format('WITH changed AS MATERIALIZED (%2$s),
      gone AS (DELETE FROM %1$s l WHERE l.ctid = ANY (ARRAY(SELECT at FROM changed)) RETURNING 1)
    INSERT INTO %1$s SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING',
    live, jsonalchemy.differences_sql_v1(live, key_count))
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.sync_body_v1(unit regclass, recipe jsonb) RETURNS text LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.check_live_v1(source regclass, recipe jsonb) LANGUAGE plpgsql AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.refuse_citus_v1(source regclass) LANGUAGE plpgsql AS $body$
BEGIN
  IF to_regclass('pg_catalog.pg_dist_partition') IS NULL THEN RETURN; END IF;
  IF EXISTS (SELECT FROM pg_catalog.pg_dist_partition WHERE logicalrelid = source) THEN
    RAISE 'live storage needs triggers that write to local tables, which Citus does not allow on %', source USING HINT = 'Use storage: ''view'' or ''materialized''.';
  END IF;
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.triggers_of_v1(source regclass, feed text)
RETURNS TABLE (target regclass, name text, definition text, argument text, is_working boolean)
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.live_fault_v2(unit regclass) RETURNS text LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.seal_v1(target regclass, owner regrole, comment text) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.define_v1(named text, arguments text, rest text, owner regrole) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.reroute_v1(route text, sync regproc, is_member boolean) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.unfeed_v1(unit text) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $body$
DECLARE
  sync regproc := to_regproc(unit || '_sync');
  route text := obj_description(to_regproc(unit || '_sync'), 'pg_proc');
BEGIN
  IF sync IS NULL THEN RETURN; END IF;
  CALL jsonalchemy.reroute_v1(route, sync, false);
  EXECUTE format('DROP FUNCTION %s', sync);
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.columns_sql_v1(feed text, count integer) RETURNS text LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $body$
  SELECT string_agg(format('(<row>).%I AS c%s', attname, n), ', ' ORDER BY n) FROM generate_series(1, count) n
  JOIN pg_depend ON classid = 'pg_proc'::regclass AND objid = to_regproc(format('jsonalchemy.fire_%s_%s', feed, n))
  JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.from_rows_sql_v1(route regproc, source regclass, operation text, rows text, key_count integer)
RETURNS text[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.fire_body_v2(feed text, source regclass, used name[], keys text[], pins text[], equals text[],
  per_row boolean) RETURNS text LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.feed_v2(unit regclass, source regclass, recipe jsonb) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.live_drift_v1(unit regclass) RETURNS bigint LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.backfill_v1(unit regclass, after jsonb, size integer) RETURNS jsonb LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET jit = off AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.require_select_v1(source regclass, may_bypass boolean) RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $body$
BEGIN
  IF pg_catalog.has_table_privilege(source, 'SELECT')
    AND (may_bypass OR NOT pg_catalog.row_security_active(source)) THEN RETURN true; END IF;
  RAISE insufficient_privilege USING MESSAGE = format('permission denied for table %s', source),
    HINT = 'A live view is open to roles that may read every row of its table.';
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.require_filled_v1(live regclass) RETURNS boolean LANGUAGE plpgsql STABLE PARALLEL SAFE AS $body$
BEGIN
  IF NOT current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN RETURN true; END IF;
  IF EXISTS (SELECT FROM pg_catalog.pg_class part JOIN pg_catalog.pg_class unit ON unit.relnamespace = part.relnamespace
      AND unit.relname = substring(part.relname FROM '^live_[0-9a-f]+_[0-9a-f]+')::name
    WHERE part.oid = live AND (split_part(obj_description(unit.oid, 'pg_class'), chr(10), 1) LIKE '% hash=0') IS NOT TRUE)
  THEN RETURN true; END IF;
  RAISE serialization_failure USING MESSAGE = 'a live view was rebuilt after this transaction began',
    HINT = 'Run the transaction again.';
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.sees_all_v1(source regclass) RETURNS boolean LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $body$
BEGIN
  RETURN NOT pg_catalog.row_security_active(source);
END
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.build_live_v2(note text, made_by text, made_hash text, fill text) LANGUAGE plpgsql
SET TimeZone = 'UTC' SET DateStyle = 'ISO, YMD' SET IntervalStyle = 'postgres' AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.refuse_row_security_v1(source regclass) LANGUAGE plpgsql AS $body$
BEGIN
  IF (SELECT relrowsecurity FROM pg_class WHERE oid = source) THEN
    RAISE 'table % has row-level security, which a copy of its rows would bypass', source
      USING HINT = 'Use storage: ''view'', or accept that with bypassRowSecurity: true.';
  END IF;
END
$body$;--> statement-breakpoint
CREATE OR REPLACE FUNCTION jsonalchemy.access_of_v1(target oid) RETURNS jsonb LANGUAGE sql STABLE AS $body$
  SELECT jsonb_build_object('owner', pg_get_userbyid(c.relowner), 'grants', (
    SELECT jsonb_agg(jsonb_build_object('grantee', CASE acl.grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(acl.grantee)::text END,
      'privilege', acl.privilege_type, 'grantable', acl.is_grantable, 'attribute', attname))
    FROM (SELECT NULL::name, c.relacl UNION ALL
      SELECT attname, attacl FROM pg_attribute WHERE attrelid = c.oid) a(attname, entries),
      aclexplode(entries) acl
    WHERE acl.grantee <> c.relowner))
  FROM pg_class c WHERE c.oid = target
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.limit_readers_v1(target regclass, source regclass) LANGUAGE plpgsql AS $body$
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
$body$;--> statement-breakpoint
CREATE OR REPLACE PROCEDURE jsonalchemy.require_owner_reads_v1(target regclass, live regclass) LANGUAGE plpgsql AS $body$
BEGIN
  IF NOT (SELECT has_table_privilege(relowner, live, 'SELECT') FROM pg_class WHERE oid = target) THEN
    RAISE 'the owner of the view % may not read its live table', target
      USING HINT = 'Give the view to the owner of its table, with ALTER VIEW.';
  END IF;
END
$body$;--> statement-breakpoint
GRANT EXECUTE ON ROUTINE jsonalchemy.is_analyzing_v1(),
  jsonalchemy.keep_only_v1(jsonb, text[]),
  jsonalchemy.to_short_text_v1(text),
  jsonalchemy.from_microseconds_v1(numeric),
  jsonalchemy.parse_time_v2(jsonb, text),
  jsonalchemy.to_timestamptz_v2(jsonb),
  jsonalchemy.parse_number_v1(text),
  jsonalchemy.to_integer_v1(jsonb),
  jsonalchemy.to_array_v1(jsonb),
  jsonalchemy.key_of_v1(regclass),
  jsonalchemy.rows_sql_v1(regclass, text, text, integer),
  jsonalchemy.differences_sql_v1(regclass, integer),
  jsonalchemy.sync_sql_v1(regclass, integer),
  jsonalchemy.sync_body_v1(regclass, jsonb),
  jsonalchemy.check_live_v1(regclass, jsonb),
  jsonalchemy.refuse_citus_v1(regclass),
  jsonalchemy.triggers_of_v1(regclass, text),
  jsonalchemy.live_fault_v2(regclass),
  jsonalchemy.seal_v1(regclass, regrole, text),
  jsonalchemy.define_v1(text, text, text, regrole),
  jsonalchemy.reroute_v1(text, regproc, boolean),
  jsonalchemy.unfeed_v1(text),
  jsonalchemy.columns_sql_v1(text, integer),
  jsonalchemy.from_rows_sql_v1(regproc, regclass, text, text, integer),
  jsonalchemy.fire_body_v2(text, regclass, name[], text[], text[], text[], boolean),
  jsonalchemy.feed_v2(regclass, regclass, jsonb),
  jsonalchemy.live_drift_v1(regclass),
  jsonalchemy.backfill_v1(regclass, jsonb, integer),
  jsonalchemy.require_select_v1(regclass, boolean),
  jsonalchemy.require_filled_v1(regclass),
  jsonalchemy.sees_all_v1(regclass),
  jsonalchemy.build_live_v2(text, text, text, text),
  jsonalchemy.refuse_row_security_v1(regclass),
  jsonalchemy.access_of_v1(oid),
  jsonalchemy.limit_readers_v1(regclass, regclass),
  jsonalchemy.require_owner_reads_v1(regclass, regclass) TO PUBLIC;--> statement-breakpoint
DO $$ DECLARE it record; hash text; BEGIN
-- jsonalchemy:2 changes these objects from one hash to another. The next migration starts from this list.
  FOR it IN SELECT * FROM (VALUES
    ('index', 'public', 'forms_note_1929f68d804a', '*', '1929f68d804a-2'),
    ('index', 'public', 'forms_code_at_ad055e577c3e', '*', 'ad055e577c3e-2'),
    ('index', 'public', 'forms_code_6ec5a2c29d77', '*', '6ec5a2c29d77-2'),
    ('index', 'public', 'forms_n_b7df15e0ca8c', '*', 'b7df15e0ca8c-2'),
    ('index', 'public', 'forms_n_352eee534482', '*', '352eee534482-2'),
    ('index', 'public', 'forms_code_n_50eed3f48261', '*', '50eed3f48261-2'),
    ('table', 'jsonalchemy', 'live_be218c9341_25cdb0d24b95', '*', '25cdb0d24b95-2'),
    ('view', 'public', 'plain', '', '94515103d4b1-50375cb8'),
    ('view', 'public', 'plain_items', '', 'aeae99e0bb1f'),
    ('view', 'public', 'recent', '', '16b8f900c9db-88015261'),
    ('view', 'public', 'touched', '', '42045fe054de-d1cbbac3'),
    ('materialized view', 'public', 'snapshot', '', '7e960fcea557-c0cef059'),
    ('index', 'public', 'snapshot_key_12448d2aab9d', '*', 'aa5c14177dfc'),
    ('index', 'public', 'snapshot_data_n_d6871ba74003', '*', 'b51f69a65998'),
    ('index', 'public', 'snapshot_data_note_b2df94adcd75', '*', 'c2d0c76897e5'),
    ('materialized view', 'public', 'snapshot_items', '', '615b8097215b'),
    ('index', 'public', 'snapshot_items_key_e9264f6e0f05', '*', '6e80c72ca232'),
    ('index', 'public', 'snapshot_items_parent_id_7e8725705b45', '*', 'e59df670d1e4'),
    ('index', 'public', 'snapshot_items_items_sku_dd7074610e52', '*', '14964537fa01'),
    ('index', 'public', 'snapshot_items_items_qty_2f8385d648a9', '*', 'f2e4339dbb8f'),
    ('view', 'public', 'kept', '', '70720e42e75c-2d21007d'),
    ('view', 'public', 'kept_items', '', 'e5015dca874d')) o(kind, schema, name, before, after), to_regclass(format('%I.%I', schema, name)) made LOOP
    hash := CASE WHEN it.made IS NULL THEN '' ELSE substring(obj_description(it.made, 'pg_class') FROM '^drizzle-jsonalchemy format=[0-9]+ name=[0-9a-f]+ owner=codegen hash=([-0-9a-f]+)') END;
    IF hash IS NULL THEN RAISE 'the name % is taken by something that drizzle-jsonalchemy did not create', it.made; END IF;
    IF it.before <> '*' AND hash NOT IN (it.before, it.after) THEN RAISE '% is not as the earlier migrations left it. Did another branch change it?', it.name; END IF;
  END LOOP;
END $$;--> statement-breakpoint
CREATE TABLE "forms" (
	"id" serial PRIMARY KEY NOT NULL,
	"type_id" integer NOT NULL,
	"data" jsonb,
	"rank" integer DEFAULT 4,
	"created" timestamp with time zone DEFAULT now() NOT NULL,
	"updated" timestamp with time zone
);--> statement-breakpoint
CALL jsonalchemy.refuse_row_security_v1('"public"."forms"');--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_b9a97485fdff53736b38" ON
  (CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['note']::text[]) ELSE "data" END ->> 'note') FROM "public"."forms";--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_819d6a51c2e3030b2704" ON
  (jsonalchemy.to_short_text_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['code']::text[]) ELSE "data" END ->> 'code')) FROM "public"."forms";--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_6882397a52a33ba7875b" ON
  (jsonalchemy.to_timestamptz_v2(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['at']::text[]) ELSE "data" END -> 'at')) FROM "public"."forms";--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_819d6a51c2e3030b2704" ON
  (jsonalchemy.to_short_text_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['code']::text[]) ELSE "data" END ->> 'code')) FROM "public"."forms";--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_a116fb471709f5df97e1" ON
  (jsonalchemy.to_integer_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['n']::text[]) ELSE "data" END -> 'n')) FROM "public"."forms";--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_a116fb471709f5df97e1" ON
  (jsonalchemy.to_integer_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['n']::text[]) ELSE "data" END -> 'n')) FROM "public"."forms";--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_819d6a51c2e3030b2704" ON
  (jsonalchemy.to_short_text_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['code']::text[]) ELSE "data" END ->> 'code')) FROM "public"."forms";--> statement-breakpoint
CREATE STATISTICS IF NOT EXISTS "public"."jsonalchemy_a116fb471709f5df97e1" ON
  (jsonalchemy.to_integer_v1(CASE WHEN jsonalchemy.is_analyzing_v1() THEN jsonalchemy.keep_only_v1("data", ARRAY['n']::text[]) ELSE "data" END -> 'n')) FROM "public"."forms";--> statement-breakpoint
CREATE MATERIALIZED VIEW IF NOT EXISTS "public"."snapshot" AS SELECT
  "forms"."id" AS "forms_id",
  "forms"."rank" AS "forms_rank",
  "forms"."created" AS "forms_created",
  "forms"."updated" AS "forms_updated",
  jsonalchemy.to_integer_v1(item0.value -> 'n') AS "data.n",
  item0.value ->> 'note' AS "data.note"
FROM "public"."forms"
CROSS JOIN jsonb_extract_path("forms"."data", VARIADIC '{}') item0(value)
WHERE "forms"."type_id" = 2;--> statement-breakpoint
CREATE UNIQUE INDEX IF NOT EXISTS "snapshot_key_12448d2aab9d" ON "public"."snapshot"
  USING btree ("forms_id");--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "snapshot_data_n_d6871ba74003" ON "public"."snapshot"
  USING btree ("data.n");--> statement-breakpoint
DO $$ #variable_conflict use_column /* Values that repeat much would slow a hash index, so any such get a B-tree. */
DECLARE percent real := greatest(1, least(100, 3e8 / (1 + pg_relation_size('"public"."forms"')))); common text[] := (SELECT array_agg(value ORDER BY bytes) FROM (SELECT value, count(*) AS n, sum(count(*)) OVER () AS total, sum(count(*) ^ 2) OVER () AS pairs, sum(octet_length(value) + 15) OVER (ORDER BY count(*) DESC, value) AS bytes
    FROM (SELECT * FROM (SELECT "forms"."data" ->> 'note' AS "data.note" FROM "public"."forms" TABLESAMPLE BERNOULLI (percent) REPEATABLE (0) WHERE "forms"."type_id" = 2) s(value) WHERE octet_length(value) <= 1000 LIMIT 200000) s GROUP BY 1) c WHERE total >= 1000 AND pairs >= 100 * total AND n >= 10 AND bytes <= 1600);
BEGIN IF common IS NULL OR to_regclass('"public"."snapshot_data_note_b2df94adcd75"') IS NOT NULL THEN RETURN; END IF; EXECUTE format($sql$CREATE INDEX "snapshot_data_note_b2df94adcd75" ON "public"."snapshot" USING hash ("data.note") WHERE "data.note" <> ALL (%L)$sql$, common);
  EXECUTE format($sql$CREATE INDEX IF NOT EXISTS "jsonalchemy_common_b2df94adcd75" ON "public"."snapshot" USING btree ("data.note") WHERE "data.note" = ANY (%L)$sql$, common); COMMENT ON INDEX "public"."jsonalchemy_common_b2df94adcd75" IS 'drizzle-jsonalchemy format=2 name=217cb8e0 owner=codegen hash=b2df94adcd75'; EXCEPTION WHEN program_limit_exceeded THEN END $$;--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "snapshot_data_note_b2df94adcd75" ON "public"."snapshot"
  USING hash ("data.note");--> statement-breakpoint
DO $$ BEGIN IF EXISTS (SELECT FROM "public"."snapshot") THEN ANALYZE "public"."snapshot"; END IF; END $$;--> statement-breakpoint
COMMENT ON MATERIALIZED VIEW "public"."snapshot" IS $record$drizzle-jsonalchemy format=2 name=c322d3de owner=codegen hash=7e960fcea557-c0cef059
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","rank":"integer","created":{"sqlType":"timestamp with time zone","readsAs":"string"},"updated":{"sqlType":"timestamp with time zone","readsAs":"date"}}}
where "forms"."type_id" = 2
view {"name":"snapshot","storage":"materialized"}, {"from":"id"}, {"from":"rank"}, {"from":"created"}, {"from":"updated"},
  {"path":["n"],"type":"integer","index":"btree"}, {"path":["note"],"type":"text","index":"hash"}
view {"name":"snapshot_items","path":["items"],"storage":"materialized"}, {"from":"id"}, {"position":1},
  {"from":"id","name":"parent_id","index":"btree","key":"parentId"}, {"path":["items","sku"],"type":"short-text","index":"btree"},
  {"path":["items","qty"],"type":"integer","index":"btree"}
schema {"type":"object","properties":{"n":{"type":"integer"},"note":{"type":"string"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}$record$;--> statement-breakpoint
COMMENT ON INDEX "public"."snapshot_key_12448d2aab9d" IS 'drizzle-jsonalchemy format=2 name=d466583a owner=codegen hash=aa5c14177dfc';--> statement-breakpoint
COMMENT ON INDEX "public"."snapshot_data_n_d6871ba74003" IS 'drizzle-jsonalchemy format=2 name=add86d38 owner=codegen hash=b51f69a65998';--> statement-breakpoint
COMMENT ON INDEX "public"."snapshot_data_note_b2df94adcd75" IS 'drizzle-jsonalchemy format=2 name=8c591d48 owner=codegen hash=c2d0c76897e5';--> statement-breakpoint
CALL jsonalchemy.limit_readers_v1('"public"."snapshot"', '"public"."forms"');--> statement-breakpoint
CREATE MATERIALIZED VIEW IF NOT EXISTS "public"."snapshot_items" AS SELECT
  "forms"."id" AS "forms_id",
  (item1.n - 1)::integer AS "items_index",
  "forms"."id" AS "parent_id",
  jsonalchemy.to_short_text_v1(item1.value ->> 'sku') AS "items.sku",
  jsonalchemy.to_integer_v1(item1.value -> 'qty') AS "items.qty"
FROM "public"."forms"
CROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1("forms"."data" -> 'items'))
  WITH ORDINALITY AS item1(value, n)
WHERE "forms"."type_id" = 2;--> statement-breakpoint
CREATE UNIQUE INDEX IF NOT EXISTS "snapshot_items_key_e9264f6e0f05" ON "public"."snapshot_items"
  USING btree ("forms_id", "items_index");--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "snapshot_items_parent_id_7e8725705b45" ON "public"."snapshot_items"
  USING btree ("parent_id");--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "snapshot_items_items_sku_dd7074610e52" ON "public"."snapshot_items"
  USING btree ("items.sku");--> statement-breakpoint
CREATE INDEX IF NOT EXISTS "snapshot_items_items_qty_2f8385d648a9" ON "public"."snapshot_items"
  USING btree ("items.qty");--> statement-breakpoint
DO $$ BEGIN IF EXISTS (SELECT FROM "public"."snapshot_items") THEN ANALYZE "public"."snapshot_items"; END IF; END $$;--> statement-breakpoint
COMMENT ON MATERIALIZED VIEW "public"."snapshot_items" IS 'drizzle-jsonalchemy format=2 name=0f137f26 owner=codegen hash=615b8097215b';--> statement-breakpoint
COMMENT ON INDEX "public"."snapshot_items_key_e9264f6e0f05" IS 'drizzle-jsonalchemy format=2 name=fa42bc43 owner=codegen hash=6e80c72ca232';--> statement-breakpoint
COMMENT ON INDEX "public"."snapshot_items_parent_id_7e8725705b45" IS 'drizzle-jsonalchemy format=2 name=4b732107 owner=codegen hash=e59df670d1e4';--> statement-breakpoint
COMMENT ON INDEX "public"."snapshot_items_items_sku_dd7074610e52" IS 'drizzle-jsonalchemy format=2 name=a40e84a8 owner=codegen hash=14964537fa01';--> statement-breakpoint
COMMENT ON INDEX "public"."snapshot_items_items_qty_2f8385d648a9" IS 'drizzle-jsonalchemy format=2 name=24720a9f owner=codegen hash=f2e4339dbb8f';--> statement-breakpoint
CALL jsonalchemy.limit_readers_v1('"public"."snapshot_items"', '"public"."forms"');--> statement-breakpoint
CREATE INDEX "forms_note_1929f68d804a" ON "public"."forms"
  USING hash (("data" ->> 'note')) WHERE "type_id" = 1;--> statement-breakpoint
COMMENT ON INDEX "public"."forms_note_1929f68d804a" IS 'drizzle-jsonalchemy format=2 name=864a1c62 owner=codegen hash=1929f68d804a-2 statistics=jsonalchemy_b9a97485fdff53736b38';--> statement-breakpoint
CREATE INDEX "forms_code_at_ad055e577c3e" ON "public"."forms"
  USING btree ((jsonalchemy.to_short_text_v1("data" ->> 'code')), (jsonalchemy.to_timestamptz_v2("data" -> 'at'))) WHERE "type_id" = 1;--> statement-breakpoint
COMMENT ON INDEX "public"."forms_code_at_ad055e577c3e" IS 'drizzle-jsonalchemy format=2 name=9880e3ac owner=codegen hash=ad055e577c3e-2 statistics=jsonalchemy_819d6a51c2e3030b2704,jsonalchemy_6882397a52a33ba7875b';--> statement-breakpoint
CREATE UNIQUE INDEX "forms_code_6ec5a2c29d77" ON "public"."forms"
  USING btree ((jsonalchemy.to_short_text_v1("data" ->> 'code'))) WHERE "type_id" = 1;--> statement-breakpoint
COMMENT ON INDEX "public"."forms_code_6ec5a2c29d77" IS 'drizzle-jsonalchemy format=2 name=cf5a7cf0 owner=codegen hash=6ec5a2c29d77-2 statistics=jsonalchemy_819d6a51c2e3030b2704';--> statement-breakpoint
SELECT set_config('TimeZone', 'UTC', false), set_config('DateStyle', 'ISO, YMD', false), set_config('IntervalStyle', 'postgres', false);--> statement-breakpoint
CREATE INDEX "forms_n_b7df15e0ca8c" ON "public"."forms"
  USING btree ((jsonalchemy.to_integer_v1("data" -> 'n'))) WHERE "type_id" = 1 AND "created" >= '2024-01-01';--> statement-breakpoint
DO $$ BEGIN RESET TimeZone; RESET DateStyle; RESET IntervalStyle; END $$;--> statement-breakpoint
COMMENT ON INDEX "public"."forms_n_b7df15e0ca8c" IS 'drizzle-jsonalchemy format=2 name=45c8cc0a owner=codegen hash=b7df15e0ca8c-2 statistics=jsonalchemy_a116fb471709f5df97e1';--> statement-breakpoint
SELECT set_config('TimeZone', 'UTC', false), set_config('DateStyle', 'ISO, YMD', false), set_config('IntervalStyle', 'postgres', false);--> statement-breakpoint
CREATE INDEX "forms_n_352eee534482" ON "public"."forms"
  USING btree ((jsonalchemy.to_integer_v1("data" -> 'n'))) WHERE "updated" >= '2024-02-03T04:05:06.000Z';--> statement-breakpoint
DO $$ BEGIN RESET TimeZone; RESET DateStyle; RESET IntervalStyle; END $$;--> statement-breakpoint
COMMENT ON INDEX "public"."forms_n_352eee534482" IS 'drizzle-jsonalchemy format=2 name=7d11be6a owner=codegen hash=352eee534482-2 statistics=jsonalchemy_a116fb471709f5df97e1';--> statement-breakpoint
CREATE UNIQUE INDEX "forms_code_n_50eed3f48261" ON "public"."forms"
  USING btree ((jsonalchemy.to_short_text_v1("data" ->> 'code')), (jsonalchemy.to_integer_v1("data" -> 'n'))) WHERE "type_id" = 3;--> statement-breakpoint
COMMENT ON INDEX "public"."forms_code_n_50eed3f48261" IS 'drizzle-jsonalchemy format=2 name=034fd821 owner=codegen hash=50eed3f48261-2 statistics=jsonalchemy_819d6a51c2e3030b2704,jsonalchemy_a116fb471709f5df97e1';--> statement-breakpoint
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
      "name": "live_be218c9341_25cdb0d24b95",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  \"forms\".\"rank\" AS \"forms_rank\",\n  \"forms\".\"created\" AS \"forms_created\",\n  \"forms\".\"updated\" AS \"forms_updated\",\n  jsonalchemy.to_integer_v1(item0.value -> 'n') AS \"data.n\",\n  jsonalchemy.to_short_text_v1(item0.value ->> 'code') AS \"data.code\",\n  item0.value ->> 'note' AS \"data.note\"\nFROM \"public\".\"forms\"\nCROSS JOIN jsonb_extract_path(\"forms\".\"data\", VARIADIC '{}') item0(value)",
      "key": "\"forms_id\"",
      "indexes": {
        "live_data_n_486fa6ec465e": "CREATE INDEX \"live_data_n_486fa6ec465e\" ON \"jsonalchemy\".\"live_be218c9341_25cdb0d24b95\"\n  USING btree (\"data.n\")",
        "live_data_note_839598057ea5": "DO $$ #variable_conflict use_column /* Values that repeat much would slow a hash index, so any such get a B-tree. */\nDECLARE percent real := greatest(1, least(100, 3e8 / (1 + pg_relation_size('\"public\".\"forms\"'))))\u003b common text[] := (SELECT array_agg(value ORDER BY bytes) FROM (SELECT value, count(*) AS n, sum(count(*)) OVER () AS total, sum(count(*) ^ 2) OVER () AS pairs, sum(octet_length(value) + 15) OVER (ORDER BY count(*) DESC, value) AS bytes\n    FROM (SELECT * FROM (SELECT \"forms\".\"data\" ->> 'note' AS \"data.note\" FROM \"public\".\"forms\" TABLESAMPLE BERNOULLI (percent) REPEATABLE (0) WHERE \"forms\".\"type_id\" = 3) s(value) WHERE octet_length(value) <= 1000 LIMIT 200000) s GROUP BY 1) c WHERE total >= 1000 AND pairs >= 100 * total AND n >= 10 AND bytes <= 1600)\u003b\nBEGIN IF common IS NULL OR to_regclass('\"jsonalchemy\".\"live_data_note_839598057ea5\"') IS NOT NULL THEN RETURN\u003b END IF\u003b EXECUTE format($sql$CREATE INDEX \"live_data_note_839598057ea5\" ON \"jsonalchemy\".\"live_be218c9341_25cdb0d24b95\" USING hash (\"data.note\") WHERE \"data.note\" <> ALL (%L)$sql$, common)\u003b\n  EXECUTE format($sql$CREATE INDEX IF NOT EXISTS \"jsonalchemy_common_839598057ea5\" ON \"jsonalchemy\".\"live_be218c9341_25cdb0d24b95\" USING btree (\"data.note\") WHERE \"data.note\" = ANY (%L)$sql$, common)\u003b COMMENT ON INDEX \"jsonalchemy\".\"jsonalchemy_common_839598057ea5\" IS 'drizzle-jsonalchemy format=2 name=a2263a33 owner=part hash=839598057ea5'\u003b EXCEPTION WHEN program_limit_exceeded THEN END $$\u003b CREATE INDEX IF NOT EXISTS \"live_data_note_839598057ea5\" ON \"jsonalchemy\".\"live_be218c9341_25cdb0d24b95\"\n  USING hash (\"data.note\")",
        "live_data_code_data_n_58908cd53ae9": "CREATE INDEX \"live_data_code_data_n_58908cd53ae9\" ON \"jsonalchemy\".\"live_be218c9341_25cdb0d24b95\"\n  USING btree (\"data.code\", \"data.n\")"
      }
    },
    {
      "name": "live_be218c9341_25cdb0d24b95_1",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  (item1.n - 1)::integer AS \"items_index\",\n  \"forms\".\"id\" AS \"parent_id\",\n  jsonalchemy.to_short_text_v1(item1.value ->> 'sku') AS \"items.sku\",\n  jsonalchemy.to_integer_v1(item1.value -> 'qty') AS \"items.qty\"\nFROM \"public\".\"forms\"\nCROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1(\"forms\".\"data\" -> 'items'))\n  WITH ORDINALITY AS item1(value, n)",
      "key": "\"forms_id\", \"items_index\"",
      "indexes": {
        "live_parent_id_ef30b3c2a717": "CREATE INDEX \"live_parent_id_ef30b3c2a717\" ON \"jsonalchemy\".\"live_be218c9341_25cdb0d24b95_1\"\n  USING btree (\"parent_id\")",
        "live_items_sku_4dded0bd3fc9": "CREATE INDEX \"live_items_sku_4dded0bd3fc9\" ON \"jsonalchemy\".\"live_be218c9341_25cdb0d24b95_1\"\n  USING btree (\"items.sku\")"
      }
    }
  ]
}$recipe$, 'codegen', '25cdb0d24b95-2', 'if needed');--> statement-breakpoint
CREATE VIEW "public"."plain" WITH (security_invoker = true) AS SELECT
  "forms"."id" AS "forms_id",
  jsonalchemy.to_short_text_v1("forms"."data" ->> 'code') AS "data.code",
  "forms"."data" ->> 'note' AS "data.note",
  jsonalchemy.to_timestamptz_v2("forms"."data" -> 'at') AS "data.at"
FROM "public"."forms"
WHERE "forms"."type_id" = 1;--> statement-breakpoint
COMMENT ON VIEW "public"."plain" IS $record$drizzle-jsonalchemy format=2 name=ac7938d4 owner=codegen hash=94515103d4b1-50375cb8
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb"}}
where "forms"."type_id" = 1
view {"name":"plain","indexes":[{"on":["data.code","data.at"]},{"on":["data.code"],"isUnique":true}]}, {"from":"id"}, {"path":["code"],"type":"short-text"},
  {"path":["note"],"type":"text","index":"hash"}, {"path":["at"],"type":"date-time","version":2}
view {"name":"plain_items","path":["items"]}, {"from":"id"}, {"position":1}, {"from":"id","name":"parent_id","key":"parentId"},
  {"path":["items","sku"],"type":"text"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"code":{"type":"string","maxLength":20},"note":{"type":"string"},"at":{"type":"string","format":"date-time"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}$record$;--> statement-breakpoint
CREATE VIEW "public"."plain_items" WITH (security_invoker = true) AS SELECT
  "forms"."id" AS "forms_id",
  (item1.n - 1)::integer AS "items_index",
  "forms"."id" AS "parent_id",
  item1.value ->> 'sku' AS "items.sku",
  jsonalchemy.to_integer_v1(item1.value -> 'qty') AS "items.qty"
FROM "public"."forms"
CROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1("forms"."data" -> 'items'))
  WITH ORDINALITY AS item1(value, n)
WHERE "forms"."type_id" = 1;--> statement-breakpoint
COMMENT ON VIEW "public"."plain_items" IS 'drizzle-jsonalchemy format=2 name=83e0d7be owner=codegen hash=aeae99e0bb1f';--> statement-breakpoint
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
COMMENT ON VIEW "public"."recent" IS $record$drizzle-jsonalchemy format=2 name=8154f2ab owner=codegen hash=16b8f900c9db-88015261
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","rank":"integer","created":{"sqlType":"timestamp with time zone","readsAs":"string"},"updated":{"sqlType":"timestamp with time zone","readsAs":"date"}}}
where "forms"."type_id" = 1 AND "forms"."created" >= '2024-01-01'
view {"name":"recent"}, {"from":"id"}, {"from":"rank"}, {"from":"created"}, {"from":"updated"}, {"path":["n"],"type":"integer","index":"btree"}
schema {"type":"object","properties":{"n":{"type":"integer"}}}$record$;--> statement-breakpoint
SELECT set_config('TimeZone', 'UTC', false), set_config('DateStyle', 'ISO, YMD', false), set_config('IntervalStyle', 'postgres', false);--> statement-breakpoint
CREATE VIEW "public"."touched" WITH (security_invoker = true) AS SELECT
  "forms"."id" AS "forms_id",
  jsonalchemy.to_integer_v1("forms"."data" -> 'n') AS "data.n"
FROM "public"."forms"
WHERE "forms"."updated" >= '2024-02-03T04:05:06.000Z';--> statement-breakpoint
DO $$ BEGIN RESET TimeZone; RESET DateStyle; RESET IntervalStyle; END $$;--> statement-breakpoint
COMMENT ON VIEW "public"."touched" IS $record$drizzle-jsonalchemy format=2 name=62698b8f owner=codegen hash=42045fe054de-d1cbbac3
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","data":"jsonb","updated":{"sqlType":"timestamp with time zone","readsAs":"date"}}}
where "forms"."updated" >= '2024-02-03T04:05:06.000Z'
view {"name":"touched"}, {"from":"id"}, {"path":["n"],"type":"integer","index":"btree"}
schema {"type":"object","properties":{"n":{"type":"integer"}}}$record$;--> statement-breakpoint
CREATE VIEW "public"."kept" AS SELECT "forms_id", "forms_rank", "forms_created", "forms_updated", "data.n", "data.code", "data.note" FROM (
  SELECT *, true AS live_be218c9341_25cdb0d24b95 FROM "jsonalchemy"."live_be218c9341_25cdb0d24b95"
  UNION ALL SELECT *, false FROM "jsonalchemy"."live_be218c9341_25cdb0d24b95_seen"
) live
WHERE live_be218c9341_25cdb0d24b95 = jsonalchemy.sees_all_v1('"public"."forms"')
  AND jsonalchemy.require_select_v1('"public"."forms"', NOT jsonalchemy.sees_all_v1('"public"."forms"'))
  AND jsonalchemy.require_filled_v1('"jsonalchemy"."live_be218c9341_25cdb0d24b95"');--> statement-breakpoint
COMMENT ON VIEW "public"."kept" IS $record$drizzle-jsonalchemy format=2 name=4d8b6084 owner=codegen hash=70720e42e75c-2d21007d
table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","type_id":"integer","data":"jsonb","rank":"integer","created":{"sqlType":"timestamp with time zone","readsAs":"string"},"updated":{"sqlType":"timestamp with time zone","readsAs":"date"}}}
where "forms"."type_id" = 3
view {"name":"kept","indexes":[{"on":["data.code","data.n"],"isUnique":true}],"storage":"live"}, {"from":"id"}, {"from":"rank"}, {"from":"created"},
  {"from":"updated"}, {"path":["n"],"type":"integer","index":"btree"}, {"path":["code"],"type":"short-text"}, {"path":["note"],"type":"text","index":"hash"}
view {"name":"kept_items","path":["items"],"storage":"live"}, {"from":"id"}, {"position":1}, {"from":"id","name":"parent_id","index":"btree","key":"parentId"},
  {"path":["items","sku"],"type":"short-text","index":"btree"}, {"path":["items","qty"],"type":"integer"}
schema {"type":"object","properties":{"n":{"type":"integer"},"code":{"type":"string","maxLength":20},"note":{"type":"string"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string","maxLength":20},"qty":{"type":"integer"}}}}}}$record$;--> statement-breakpoint
CALL jsonalchemy.require_owner_reads_v1('"public"."kept"', '"jsonalchemy"."live_be218c9341_25cdb0d24b95"');--> statement-breakpoint
CREATE VIEW "public"."kept_items" AS SELECT "forms_id", "items_index", "parent_id", "items.sku", "items.qty" FROM (
  SELECT *, true AS live_be218c9341_25cdb0d24b95_1 FROM "jsonalchemy"."live_be218c9341_25cdb0d24b95_1"
  UNION ALL SELECT *, false FROM "jsonalchemy"."live_be218c9341_25cdb0d24b95_1_seen"
) live
WHERE live_be218c9341_25cdb0d24b95_1 = jsonalchemy.sees_all_v1('"public"."forms"')
  AND jsonalchemy.require_select_v1('"public"."forms"', NOT jsonalchemy.sees_all_v1('"public"."forms"'))
  AND jsonalchemy.require_filled_v1('"jsonalchemy"."live_be218c9341_25cdb0d24b95_1"');--> statement-breakpoint
COMMENT ON VIEW "public"."kept_items" IS 'drizzle-jsonalchemy format=2 name=5eaae851 owner=codegen hash=e5015dca874d';--> statement-breakpoint
CALL jsonalchemy.require_owner_reads_v1('"public"."kept_items"', '"jsonalchemy"."live_be218c9341_25cdb0d24b95_1"');
