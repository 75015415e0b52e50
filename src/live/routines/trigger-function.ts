// Writes the body of a trigger function. test/live/snapshots/trigger-function.sql has one to read.
//
// It finds the keys that a statement touched, grouped by route, and has their rows read again from the
// table. Two cases copy the trigger's own rows instead:
//
// - An INSERT at SERIALIZABLE, where reading the table would make the transaction conflict with every
//   other that inserts. Only while the transaction has changed no row in another way, since a trigger
//   of the user's that did so would have made our rows stale.
// - Any write, once our owner may no longer read all of the table, as after ALTER TABLE … OWNER TO.

import { ownSchema } from '../../postgres/quote.js';
import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { fillSlots, template } from '../../postgres/template.js';
import { hasFixedSnapshot, liveRelation, partOf, relationOf } from './catalog.js';
import { routeMembers, routeSuffix, startsWith } from './routes.js';
import { getCommands, keepsPlans } from './write-function.js';

export const columnsTrigger = (id: string): string => `jsonalchemy_${id}_columns`;
export const columnsSetting = (id: string): string => `${ownSchema}.named_columns_${id}`;
const changedSetting = `${ownSchema}.has_changed_rows`;

/** `action` is 'truncate' for the whole table, and 'prune' for a partition. */
const followTruncate = routine(
  `PROCEDURE follow_truncate_v1(id text, action text) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  main pg_catalog.text;
  commands pg_catalog.text[];
  command pg_catalog.text;
BEGIN
  FOR main IN SELECT unnest(${nameOf(routeMembers)}(oid)) FROM pg_proc WHERE ${startsWith("'route_' || id || '_'")} LOOP
    CONTINUE WHEN pg_relation_size(${relationOf('main')}) = 0;
    IF action = 'prune' AND ${hasFixedSnapshot} THEN
      RAISE 'a partition behind a live view can be truncated only at READ COMMITTED';
    END IF;
    ${getCommands('main', 'action')}
    FOREACH command IN ARRAY commands LOOP EXECUTE command; END LOOP;
  END LOOP;
END`,
  [routeMembers, liveRelation],
);

/** A select list of the columns as c1, c2, …, by the names that they have now. A function depends on each. */
const columnsSql = routine(
  `FUNCTION columns_sql_v2(id text, count integer, qualifier text) RETURNS text LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT string_agg(format('%s.%I AS c%s', qualifier, attname, n), ', ' ORDER BY n) FROM generate_series(1, count) n
  JOIN pg_depend ON classid = 'pg_proc'::regclass AND objid = to_regproc(format('${ownSchema}.trigger_%s_%s', id, n))
  JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)`,
);

// Columns go by name in the statements whose plans are kept, so long as the names are still theirs. A
// function of the table's row type would follow a rename, but would make Postgres refuse to rewrite it.
const body = template(
  `
DECLARE
  source regclass := ${ownSchema}.trigger_{{id}}_0();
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

  IF TG_OP = 'INSERT' AND {{has_same_names}} THEN
    -- Most inserts are of one row, which needs no grouping and no cursor.
    WITH new_values AS NOT MATERIALIZED (SELECT {{new_columns}}{{from_new}})
    SELECT {{members}}, {{lone_keys}} INTO batch
    FROM ({{inserted}}) touched WHERE NOT EXISTS (SELECT FROM new_values OFFSET 1);
    IF NOT FOUND THEN
      OPEN batches FOR WITH new_values AS (SELECT {{new_columns}}{{from_new}})
      {{inserted_batches}};
    END IF;
  ELSIF TG_OP = 'TRUNCATE' THEN
    IF may_read OR TG_ARGV[0] = 'truncate' THEN CALL ${nameOf(followTruncate)}('{{id}}', TG_ARGV[0]); END IF;
    PERFORM set_config('${changedSetting}', 'on', true);
    RETURN NULL;
  ELSE
    -- Comparing two documents unpacks both. An update that named none of the views' columns is spared
    -- that, unless a BEFORE trigger may have changed one. An old snapshot might not show such a trigger.
    IF TG_OP = 'UPDATE' AND current_setting('${columnsSetting('{{id}}')}', true) IS DISTINCT FROM 'on' THEN
      IF NOT ${hasFixedSnapshot} AND (
        SELECT NOT bool_or(tgtype & 19 = 19) AND bool_or(tgname = '${columnsTrigger('{{id}}')}'
          AND (tgenabled = 'A' OR tgenabled = 'O' AND current_setting('session_replication_role') <> 'replica'))
        FROM pg_trigger WHERE tgrelid = TG_RELID)
      THEN RETURN NULL; END IF;
    END IF;
    IF ({{has_same_names}}) IS NOT TRUE THEN
      OPEN batches FOR EXECUTE 'WITH ' || concat_ws(', ',
          CASE WHEN TG_OP <> 'DELETE' THEN 'new_values AS (' || {{renamed_new}} || ')' END,
          CASE WHEN TG_OP <> 'INSERT' THEN 'old_values AS (' || {{renamed_old}} || ')' END)
        || CASE TG_OP WHEN 'INSERT' THEN {{inserted_text}} WHEN 'DELETE' THEN {{deleted_text}} ELSE {{updated_text}} END
      USING NEW, OLD;
    ELSIF TG_OP = 'DELETE' THEN
      OPEN batches FOR WITH old_values AS (SELECT {{old_columns}}{{from_old}})
      {{deleted_batches}};
    ELSE
      OPEN batches FOR WITH new_values AS (SELECT {{new_columns}}{{from_new}}), old_values AS (SELECT {{old_columns}}{{from_old}})
      {{updated_batches}};
    END IF;
  END IF;

  LOOP
    IF batches IS NOT NULL THEN
      FETCH batches INTO batch;
      IF NOT FOUND THEN CLOSE batches; RETURN NULL; END IF;
      IF TG_OP <> 'INSERT' THEN command := set_config('${changedSetting}', 'on', true); END IF;
    END IF;

    FOREACH live IN ARRAY batch.members LOOP
      IF (NOT may_read OR current_setting('transaction_isolation') = 'serializable'
          AND current_setting('${changedSetting}', true) IS DISTINCT FROM 'on')
        AND to_regclass(${partOf('live', 'input')}) IS NOT NULL
      THEN
        IF TG_OP <> 'INSERT' THEN
          ${getCommands('live', "'delete'")}
          FOREACH command IN ARRAY commands LOOP EXECUTE command USING {{keys}}; END LOOP;
        END IF;
        IF TG_OP <> 'DELETE' THEN
          EXECUTE 'INSERT INTO ' || ${partOf('live', 'input')} || ' ' || {{named_new}} USING NEW;
        END IF;
        CONTINUE;
      END IF;

      -- An insert that adds fewer rows than it has keys may have met a stale one, so it goes on to compare.
      FOREACH action IN ARRAY CASE WHEN ${hasFixedSnapshot}
        THEN CASE TG_OP WHEN 'INSERT' THEN ARRAY['reinsert'] ELSE ARRAY['replace'] END
        ELSE CASE TG_OP WHEN 'INSERT' THEN ARRAY['insert', 'update'] ELSE ARRAY['update'] END END
      LOOP
        IF ${nameOf(keepsPlans)}(live, action) THEN
          EXECUTE 'SELECT ${ownSchema}.' || live || '_' || action || '({{parameters}})' INTO added USING {{keys}};
        ELSE
          ${getCommands('live', 'action')}
          FOREACH command IN ARRAY commands LOOP
            EXECUTE command USING {{keys}};
            GET DIAGNOSTICS added = ROW_COUNT;
          END LOOP;
        END IF;
        EXIT WHEN added = cardinality(batch.k1);
      END LOOP;
    END LOOP;
    IF batches IS NULL THEN RETURN NULL; END IF;
  END LOOP;
END`,
  {
    inserted_text: "quote_literal(' ' || inserted_batches)",
    deleted_text: "quote_literal(' ' || deleted_batches)",
    updated_text: "quote_literal(' ' || updated_batches)",
  },
);

const members = template(
  `coalesce(${nameOf(routeMembers)}(to_regproc('${ownSchema}.route_{{id}}_' || ${routeSuffix('{{pin_names}}')})), '{}') AS members`,
);

// Chunks keep an array of keys far below Postgres's 1 GB limit for a value.
const batchesOf = (touched: string): string =>
  template(
    `SELECT {{members}}, {{key_arrays}}
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM ({{touched}}) touched) touched
      GROUP BY {{groups}}`,
    { touched, groups: "concat_ws(', ', pin_names, 'chunk')" },
  );

/** The old and the new key and pins of each row in which a column that we read has changed. */
const updated = template(`SELECT DISTINCT side.*
        FROM (SELECT {{outputs}}, ROW(r.*) AS whole FROM old_values r OFFSET 0) o
        FULL JOIN (SELECT {{outputs}}, ROW(r.*) AS whole FROM new_values r OFFSET 0) n ON {{same_key}},
        LATERAL (VALUES ({{old_side}}), ({{new_side}})) side({{names}})
        WHERE side.k1 IS NOT NULL AND (o.k1 IS NULL OR n.k1 IS NULL OR NOT record_image_eq(o.whole, n.whole))`);

/** An expression, for the trigger function, that gives a query of the new or old rows by today's names. */
const renamed = (qualifier: string, from: string): string =>
  template(`'SELECT ' || ${nameOf(columnsSql)}('{{id}}', {{count}}, {{qualifier}}) || {{from}}`, {
    count: 'cardinality(used)',
    qualifier: `quote_literal(CASE WHEN per_row THEN '${qualifier}' ELSE 't' END)`,
    from: `quote_literal(${from})`,
  });

const columnsOf = (qualifier: string): string =>
  `${nameOf(columnsSql)}(id, cardinality(used), ${qualifier})`;

/** `outputs_given` has a `name` and a `value` for each key column and pin, and an `operator_schema` for the keys. */
export const triggerBody = routine(
  `FUNCTION trigger_body_v1(id text, source regclass, used name[], outputs_given jsonb, per_row boolean) RETURNS text
LANGUAGE plpgsql STABLE ${fixedPath}`,
  `
DECLARE
  from_new text := CASE WHEN per_row THEN '' ELSE ' FROM new_rows t' END;
  from_old text := CASE WHEN per_row THEN '' ELSE ' FROM old_rows t' END;
  new_columns text := ${columnsOf("CASE WHEN per_row THEN 'NEW' ELSE 't' END")};
  old_columns text := ${columnsOf("CASE WHEN per_row THEN 'OLD' ELSE 't' END")};
  renamed_new text := ${renamed('($1)', 'from_new')};
  renamed_old text := ${renamed('($2)', 'from_old')};
  has_same_names text := (SELECT string_agg(
    format('(pg_identify_object_as_address(''pg_class''::regclass, source, %s)).object_names[3] = %L', attnum, attname),
    E'\\n      AND ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = source AND attname = ANY (used));
  named_new text := format('CASE WHEN %s THEN %L ELSE %s END', has_same_names,
    'SELECT ' || ${columnsOf("CASE WHEN per_row THEN '($1)' ELSE 't' END")} || from_new, renamed_new);
  outputs text; names text; old_side text; new_side text; pin_names text;
  keys text; key_arrays text; lone_keys text; same_key text; parameters text;
  members text; inserted text; inserted_batches text; deleted_batches text; updated_batches text;
BEGIN
  SELECT string_agg(value || ' AS ' || name, ', '), string_agg(name, ', '), string_agg('o.' || name, ', '),
    string_agg('n.' || name, ', '), string_agg(name, ', ') FILTER (WHERE operator_schema IS NULL)
  INTO outputs, names, old_side, new_side, pin_names
  FROM jsonb_to_recordset(outputs_given) o(name text, value text, operator_schema text);

  SELECT string_agg('batch.' || name, ', '), string_agg(format('array_agg(%s) AS %s', name, name), ', '),
    string_agg(format('ARRAY[%s] AS %s', name, name), ', '),
    string_agg(format('o.%s OPERATOR(%s.=) n.%s', name, operator_schema, name), ' AND '), string_agg('$' || n, ', ')
  INTO keys, key_arrays, lone_keys, same_key, parameters
  FROM jsonb_to_recordset(outputs_given) o(n integer, name text, operator_schema text) WHERE operator_schema IS NOT NULL;

  members := ${members};
  inserted := format('SELECT %s FROM new_values r', outputs);
  inserted_batches := ${batchesOf('inserted')};
  deleted_batches := ${batchesOf("format('SELECT %s FROM old_values r', outputs)")};
  updated_batches := ${batchesOf(updated)};
  RETURN ${body};
END`,
  [columnsSql, followTruncate, keepsPlans, fillSlots],
);
