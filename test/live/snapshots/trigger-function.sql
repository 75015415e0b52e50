-- trigger_ID
DECLARE
  source regclass := jsonalchemy.trigger_ID_0();
  may_read boolean := has_table_privilege(source, 'SELECT') AND NOT row_security_active(source);
  batches refcursor;
  batch record;
  live text;
  action text;
  commands text[];
  command text;
  added bigint;
BEGIN
  -- A restore without privileges lets any role put this function on a table of its own.
  IF TG_RELID <> source AND (pg_partition_root(TG_RELID) = pg_partition_root(source)) IS NOT TRUE THEN RETURN NULL; END IF;

  IF TG_OP = 'INSERT' AND (pg_identify_object_as_address('pg_class'::regclass, source, 1)).object_names[3] = 'id'
      AND (pg_identify_object_as_address('pg_class'::regclass, source, 2)).object_names[3] = 'type_id'
      AND (pg_identify_object_as_address('pg_class'::regclass, source, 3)).object_names[3] = 'data' THEN
    -- Most inserts are of one row, which needs no grouping and no cursor.
    WITH new_values AS NOT MATERIALIZED (SELECT t.id AS c1, t.type_id AS c2, t.data AS c3 FROM new_rows t)
    SELECT coalesce(jsonalchemy.members_of_route_v1(to_regproc('jsonalchemy.route_ID_' || left(md5(jsonb_build_array(p1)::text), 20))), '{}') AS members, ARRAY[k1] AS k1 INTO batch
    FROM (SELECT r.c1 AS k1, r.c2 AS p1 FROM new_values r) touched WHERE NOT EXISTS (SELECT FROM new_values OFFSET 1);
    IF NOT FOUND THEN
      OPEN batches FOR WITH new_values AS (SELECT t.id AS c1, t.type_id AS c2, t.data AS c3 FROM new_rows t)
      SELECT coalesce(jsonalchemy.members_of_route_v1(to_regproc('jsonalchemy.route_ID_' || left(md5(jsonb_build_array(p1)::text), 20))), '{}') AS members, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c1 AS k1, r.c2 AS p1 FROM new_values r) touched) touched
      GROUP BY p1, chunk;
    END IF;
  ELSIF TG_OP = 'TRUNCATE' THEN
    IF may_read OR TG_ARGV[0] = 'truncate' THEN CALL jsonalchemy.follow_truncate_v1('ID', TG_ARGV[0]); END IF;
    PERFORM set_config('jsonalchemy.has_changed_rows', 'on', true);
    RETURN NULL;
  ELSE
    -- Comparing two documents unpacks both. An update that named none of the views' columns is spared
    -- that, unless a BEFORE trigger may have changed one. An old snapshot might not show such a trigger.
    IF TG_OP = 'UPDATE' AND current_setting('jsonalchemy.named_columns_ID', true) IS DISTINCT FROM 'on' THEN
      IF NOT current_setting('transaction_isolation') IN ('repeatable read', 'serializable') AND (
        SELECT NOT bool_or(tgtype & 19 = 19) AND bool_or(tgname = 'jsonalchemy_ID_columns'
          AND (tgenabled = 'A' OR tgenabled = 'O' AND current_setting('session_replication_role') <> 'replica'))
        FROM pg_trigger WHERE tgrelid = TG_RELID)
      THEN RETURN NULL; END IF;
    END IF;
    IF ((pg_identify_object_as_address('pg_class'::regclass, source, 1)).object_names[3] = 'id'
      AND (pg_identify_object_as_address('pg_class'::regclass, source, 2)).object_names[3] = 'type_id'
      AND (pg_identify_object_as_address('pg_class'::regclass, source, 3)).object_names[3] = 'data') IS NOT TRUE THEN
      OPEN batches FOR EXECUTE 'WITH ' || concat_ws(', ',
          CASE WHEN TG_OP <> 'DELETE' THEN 'new_values AS (' || 'SELECT ' || jsonalchemy.columns_sql_v2('ID', 3, 't') || ' FROM new_rows t' || ')' END,
          CASE WHEN TG_OP <> 'INSERT' THEN 'old_values AS (' || 'SELECT ' || jsonalchemy.columns_sql_v2('ID', 3, 't') || ' FROM old_rows t' || ')' END)
        || CASE TG_OP WHEN 'INSERT' THEN ' SELECT coalesce(jsonalchemy.members_of_route_v1(to_regproc(''jsonalchemy.route_ID_'' || left(md5(jsonb_build_array(p1)::text), 20))), ''{}'') AS members, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c1 AS k1, r.c2 AS p1 FROM new_values r) touched) touched
      GROUP BY p1, chunk' WHEN 'DELETE' THEN ' SELECT coalesce(jsonalchemy.members_of_route_v1(to_regproc(''jsonalchemy.route_ID_'' || left(md5(jsonb_build_array(p1)::text), 20))), ''{}'') AS members, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c1 AS k1, r.c2 AS p1 FROM old_values r) touched) touched
      GROUP BY p1, chunk' ELSE ' SELECT coalesce(jsonalchemy.members_of_route_v1(to_regproc(''jsonalchemy.route_ID_'' || left(md5(jsonb_build_array(p1)::text), 20))), ''{}'') AS members, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT DISTINCT side.*
        FROM (SELECT r.c1 AS k1, r.c2 AS p1, ROW(r.*) AS whole FROM old_values r OFFSET 0) o
        FULL JOIN (SELECT r.c1 AS k1, r.c2 AS p1, ROW(r.*) AS whole FROM new_values r OFFSET 0) n ON o.k1 OPERATOR(pg_catalog.=) n.k1,
        LATERAL (VALUES (o.k1, o.p1), (n.k1, n.p1)) side(k1, p1)
        WHERE side.k1 IS NOT NULL AND (o.k1 IS NULL OR n.k1 IS NULL OR NOT record_image_eq(o.whole, n.whole))) touched) touched
      GROUP BY p1, chunk' END
      USING NEW, OLD;
    ELSIF TG_OP = 'DELETE' THEN
      OPEN batches FOR WITH old_values AS (SELECT t.id AS c1, t.type_id AS c2, t.data AS c3 FROM old_rows t)
      SELECT coalesce(jsonalchemy.members_of_route_v1(to_regproc('jsonalchemy.route_ID_' || left(md5(jsonb_build_array(p1)::text), 20))), '{}') AS members, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT r.c1 AS k1, r.c2 AS p1 FROM old_values r) touched) touched
      GROUP BY p1, chunk;
    ELSE
      OPEN batches FOR WITH new_values AS (SELECT t.id AS c1, t.type_id AS c2, t.data AS c3 FROM new_rows t), old_values AS (SELECT t.id AS c1, t.type_id AS c2, t.data AS c3 FROM old_rows t)
      SELECT coalesce(jsonalchemy.members_of_route_v1(to_regproc('jsonalchemy.route_ID_' || left(md5(jsonb_build_array(p1)::text), 20))), '{}') AS members, array_agg(k1) AS k1
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (SELECT DISTINCT side.*
        FROM (SELECT r.c1 AS k1, r.c2 AS p1, ROW(r.*) AS whole FROM old_values r OFFSET 0) o
        FULL JOIN (SELECT r.c1 AS k1, r.c2 AS p1, ROW(r.*) AS whole FROM new_values r OFFSET 0) n ON o.k1 OPERATOR(pg_catalog.=) n.k1,
        LATERAL (VALUES (o.k1, o.p1), (n.k1, n.p1)) side(k1, p1)
        WHERE side.k1 IS NOT NULL AND (o.k1 IS NULL OR n.k1 IS NULL OR NOT record_image_eq(o.whole, n.whole))) touched) touched
      GROUP BY p1, chunk;
    END IF;
  END IF;

  LOOP
    IF batches IS NOT NULL THEN
      FETCH batches INTO batch;
      IF NOT FOUND THEN CLOSE batches; RETURN NULL; END IF;
      IF TG_OP <> 'INSERT' THEN command := set_config('jsonalchemy.has_changed_rows', 'on', true); END IF;
    END IF;

    FOREACH live IN ARRAY batch.members LOOP
      IF (NOT may_read OR current_setting('transaction_isolation') = 'serializable'
          AND current_setting('jsonalchemy.has_changed_rows', true) IS DISTINCT FROM 'on')
        AND to_regclass(('jsonalchemy.' || live || '_input')) IS NOT NULL
      THEN
        IF TG_OP <> 'INSERT' THEN
          EXECUTE 'SELECT jsonalchemy.' || live || '_commands($1)' INTO commands USING 'delete';
          FOREACH command IN ARRAY commands LOOP EXECUTE command USING batch.k1; END LOOP;
        END IF;
        IF TG_OP <> 'DELETE' THEN
          EXECUTE 'INSERT INTO ' || ('jsonalchemy.' || live || '_input') || ' ' || CASE WHEN (pg_identify_object_as_address('pg_class'::regclass, source, 1)).object_names[3] = 'id'
      AND (pg_identify_object_as_address('pg_class'::regclass, source, 2)).object_names[3] = 'type_id'
      AND (pg_identify_object_as_address('pg_class'::regclass, source, 3)).object_names[3] = 'data' THEN 'SELECT t.id AS c1, t.type_id AS c2, t.data AS c3 FROM new_rows t' ELSE 'SELECT ' || jsonalchemy.columns_sql_v2('ID', 3, 't') || ' FROM new_rows t' END USING NEW;
        END IF;
        CONTINUE;
      END IF;

      -- An insert that adds fewer rows than it has keys may have met a stale one, so it goes on to compare.
      FOREACH action IN ARRAY CASE WHEN current_setting('transaction_isolation') IN ('repeatable read', 'serializable')
        THEN CASE TG_OP WHEN 'INSERT' THEN ARRAY['reinsert'] ELSE ARRAY['replace'] END
        ELSE CASE TG_OP WHEN 'INSERT' THEN ARRAY['insert', 'update'] ELSE ARRAY['update'] END END
      LOOP
        IF jsonalchemy.keeps_plans_v1(live, action) THEN
          EXECUTE 'SELECT jsonalchemy.' || live || '_' || action || '($1)' INTO added USING batch.k1;
        ELSE
          EXECUTE 'SELECT jsonalchemy.' || live || '_commands($1)' INTO commands USING action;
          FOREACH command IN ARRAY commands LOOP
            EXECUTE command USING batch.k1;
            GET DIAGNOSTICS added = ROW_COUNT;
          END LOOP;
        END IF;
        EXIT WHEN added = cardinality(batch.k1);
      END LOOP;
    END LOOP;
    IF batches IS NULL THEN RETURN NULL; END IF;
  END LOOP;
END
