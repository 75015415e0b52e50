// Writes the body of a trigger function. It finds the keys that a statement touched, grouped by route,
// and has their rows read again from the table. Two cases take the trigger's own rows instead:
//
// - An INSERT at SERIALIZABLE, where reading the table would make the transaction conflict with every
//   other that inserts. Only while the transaction has changed no row in another way, since a trigger
//   of the user's that did so would have made ours stale.
// - Any write, once our owner may no longer read all of the table, as after ALTER TABLE … OWNER TO.

import { ownSchema } from '../../postgres/quote.js';
import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { routeSuffix, startsWith } from './routes.js';
import { hasFixedSnapshot, syncBody } from './sync.js';

export const columnsTrigger = (id: string): string => `jsonalchemy_${id}_aim`;
export const columnsSetting = (id: string): string => `${ownSchema}.aimed_at_${id}`;

// Comparing two documents unpacks both. An update that named none of the views' columns is spared that,
// unless a BEFORE trigger may have changed one. An old snapshot might not show such a trigger.
const leaveIfNoColumnNamed = `IF TG_OP = 'UPDATE' AND current_setting('${columnsSetting('%1$s')}', true) IS DISTINCT FROM 'on' THEN
    IF NOT ${hasFixedSnapshot} AND (SELECT NOT bool_or(tgtype & 19 = 19) AND bool_or(tgname = '${columnsTrigger('%1$s')}'
      AND (tgenabled = 'A' OR tgenabled = 'O' AND current_setting('session_replication_role') <> 'replica'))
      FROM pg_trigger WHERE tgrelid = TG_RELID) THEN RETURN NULL; END IF;
  END IF;`;

/** Commands that copy from the FROM item `rows`, for all tables of a route. NULL if it is newer than the snapshot. */
const fromRows = routine(
  `FUNCTION from_rows_sql_v1(route regproc, source regclass, operation text, rows text, key_count integer)
RETURNS text[] LANGUAGE plpgsql STABLE ${fixedPath}`,
  String.raw`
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
          ${ownSchema}.rows_sql_v1(live, '', 'r.ctid', key_count));
      END IF;
      IF operation <> 'DELETE' THEN
        commands := commands || format('INSERT INTO %s %s ON CONFLICT DO NOTHING', live, replace(query,
          E'\n   FROM ' || source, format(E'\n   FROM %s %I', rows, (parse_ident(source::text))[2])));
      END IF;
    END LOOP;
  END LOOP;
  RETURN commands;
END`,
  [syncBody],
);

/** The names that the columns have now, as a select list. Each has a function that depends on it. */
const columnsSql = routine(
  `FUNCTION columns_sql_v1(feed text, count integer) RETURNS text LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT string_agg(format('(<row>).%I AS c%s', attname, n), ', ' ORDER BY n) FROM generate_series(1, count) n
  JOIN pg_depend ON classid = 'pg_proc'::regclass AND objid = to_regproc(format('${ownSchema}.fire_%s_%s', feed, n))
  JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)`,
);

const routeTemplate = `to_regproc('${ownSchema}.route_%1$s_' || ${routeSuffix('%2$s')}) AS route`;

// Grouping and a cursor would be a tenth of the time of an insert of one row.
const loneRowTemplate = `SELECT ${routeTemplate}, %3$s INTO batch
        FROM (%4$s) touched WHERE NOT EXISTS (%4$s OFFSET 1)`;

// Chunks keep an array of keys far below Postgres's 1 GB limit for a value.
const batchesTemplate = `SELECT ${routeTemplate}, %3$s
      FROM (SELECT *, row_number() OVER () / 100000 AS chunk FROM (%4$s) touched) touched
      GROUP BY %5$s chunk`;

// It heeds no other table, since a restore without privileges lets any role put it on one.
const bodyTemplate = `
DECLARE
  source regclass := ${ownSchema}.fire_%1$s_0();
  may_read boolean := has_table_privilege(source, 'SELECT') AND NOT row_security_active(source);
  batches refcursor;
  batch record;
  command text;
  commands text[];
BEGIN
  IF TG_RELID <> source AND (pg_partition_root(TG_RELID) = pg_partition_root(source)) IS NOT TRUE THEN RETURN NULL; END IF;
  ${leaveIfNoColumnNamed}
  IF TG_OP = 'TRUNCATE' THEN
    FOR batch IN SELECT oid::regproc AS route FROM pg_proc WHERE ${startsWith("'route_%1$s_'")}
      AND (may_read OR TG_ARGV[0] = 'TRUNCATE')
    LOOP
      EXECUTE 'SELECT ' || batch.route || '($1%2$s)' USING TG_ARGV[0];
    END LOOP;
    PERFORM set_config('${ownSchema}.has_changed_rows', 'on', true);
    RETURN NULL;
  END IF;
  IF (%3$s) IS NOT TRUE THEN
    command := ${nameOf(columnsSql)}('%1$s', %4$s);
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
    IF TG_OP <> 'INSERT' THEN command := set_config('${ownSchema}.has_changed_rows', 'on', true); END IF;
    CONTINUE WHEN batch.route IS NULL;
    commands := CASE WHEN NOT may_read OR current_setting('transaction_isolation') = 'serializable'
        AND current_setting('${ownSchema}.has_changed_rows', true) IS DISTINCT FROM 'on'
      THEN ${nameOf(fromRows)}(batch.route, source, TG_OP, %13$L, %14$s) END;
    IF commands IS NULL THEN
      EXECUTE 'SELECT ' || batch.route || '($1, %15$s)' USING TG_OP, %16$s;
    ELSE
      FOREACH command IN ARRAY commands LOOP EXECUTE command USING NEW, %16$s; END LOOP;
    END IF;
  END LOOP;
  CLOSE batches;
  RETURN NULL;
END`;

// Columns go by name in statements whose plans are kept, so long as the names are still theirs. A
// function of the table's row type would follow a rename, but would make Postgres refuse to rewrite it.
export const writeTriggerBody = routine(
  `FUNCTION fire_body_v2(feed text, source regclass, used name[], keys text[], pins text[], equals text[],
  per_row boolean) RETURNS text LANGUAGE plpgsql STABLE ${fixedPath}`,
  `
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
  columns text := ${nameOf(columnsSql)}(feed, cardinality(used));
  new_columns text := replace(columns, '(<row>).', CASE WHEN per_row THEN 'NEW.' ELSE 't.' END);
  old_columns text := replace(columns, '(<row>).', CASE WHEN per_row THEN 'OLD.' ELSE 't.' END);
  queries text[];
BEGIN
  SELECT array_agg(format($template$${batchesTemplate}$template$, feed, array_to_string(pin_names, ', '),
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
  RETURN format($template$${bodyTemplate}$template$, feed, repeat(', NULL', cardinality(keys)),
    (SELECT string_agg(format('(pg_identify_object_as_address(''pg_class''::regclass, source, %s)).object_names[3] = %L',
      attnum, attname), ' AND ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = source AND attname = ANY (used)),
    cardinality(used), queries[1], queries[2], queries[3], format(queries[1], new_columns, old_columns),
    format(queries[2], new_columns, old_columns), format(queries[3], new_columns, old_columns),
    CASE WHEN per_row THEN '($1).' ELSE 't.' END, CASE WHEN per_row THEN '($2).' ELSE 't.' END,
    CASE WHEN per_row THEN '(SELECT ($1).*)' ELSE 'new_rows' END, cardinality(keys),
    (SELECT string_agg('$' || n + 1, ', ') FROM generate_subscripts(keys, 1) n),
    (SELECT string_agg('batch.' || name, ', ') FROM unnest(key_names) name),
    format($template$${loneRowTemplate}$template$, feed, array_to_string(pin_names, ', '),
      (SELECT string_agg(format('ARRAY[%1$s] AS %1$s', name), ', ') FROM unnest(key_names) name),
      format('SELECT ' || outputs || new_rows, new_columns)));
END`,
  [columnsSql, fromRows],
);
