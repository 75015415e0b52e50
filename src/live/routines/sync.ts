// Brings live tables into line with the user's table. Each live table has a plain view beside it,
// `<name>_source`, which says what it should hold.
//
// A write passes on only the keys that it touched, and their rows are read again. Syncing a key is
// then right at any time and in any order, whatever other triggers did to the row in between.

import { ownSchema } from '../../postgres/quote.js';
import { fixedPath, routine } from '../../postgres/routine.js';
import { noteOf } from '../../sql/marks.js';

/** A cached plan must stay right when a table that was empty has grown. */
export const byIndexOnly =
  'SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan';

export const hasFixedSnapshot =
  "current_setting('transaction_isolation') IN ('repeatable read', 'serializable')";

/** A FROM item: the tables that a recipe lists, the main one first, as `live` and `at`. */
export function liveTablesIn(recipe: string): string {
  return `(SELECT to_regclass('${ownSchema}.' || (value ->> 'name')) AS live, ordinality AS at
    FROM jsonb_array_elements(${recipe} -> 'tables') WITH ORDINALITY) tables`;
}

const sqlBuilders = [
  routine(
    `FUNCTION key_of_v1(target regclass) RETURNS TABLE (n bigint, name name, type text, equals text)
LANGUAGE sql STABLE ${fixedPath}`,
    `
  SELECT k.n, attname, format_type(atttypid, -1), format('OPERATOR(%s.=)', opcnamespace::regnamespace)
  FROM pg_index, unnest(indkey::int2[], indclass::oid[]) WITH ORDINALITY k(attnum, class, n),
    pg_opclass c, pg_attribute a
  WHERE indrelid = target AND indisprimary AND indimmediate AND c.oid = k.class
    AND (a.attrelid, a.attnum) = (target, k.attnum)
  ORDER BY k.n`,
  ),
  // The rows for the key arrays $2, $3, …; or with a key_count of 0, all rows.
  routine(
    `FUNCTION rows_sql_v1(live regclass, suffix text, outputs text, key_count integer) RETURNS text
LANGUAGE sql STABLE ${fixedPath}`,
    `
  SELECT CASE key_count WHEN 0 THEN format('SELECT %s FROM %s%s r OFFSET 0', outputs, live, suffix)
    ELSE format('SELECT r.* FROM unnest(%s) k(%s), LATERAL (SELECT %s FROM %s%s r WHERE %s OFFSET 0) r',
      string_agg('$' || n + 1, ', '), string_agg('k' || n, ', '), outputs, live, suffix,
      string_agg(format('r.%I %s k.k%s', name, equals, n), ' AND ')) END
  FROM ${ownSchema}.key_of_v1(live) WHERE n <= key_count`,
  ),
  // A full join is never a nested loop, so a plan made for one key also serves a million.
  routine(
    `FUNCTION differences_sql_v1(live regclass, key_count integer) RETURNS text
LANGUAGE sql STABLE ${fixedPath}`,
    `
  SELECT format('SELECT l.at, s.whole, s.k1 IS NOT NULL AS is_wanted FROM (%s) l FULL JOIN (%s) s ON %s
      WHERE l.k1 IS NULL OR s.k1 IS NULL OR NOT record_image_eq(l.whole, s.whole)',
    ${ownSchema}.rows_sql_v1(live, '', 'r.ctid AS at, ' || outputs, key_count),
    ${ownSchema}.rows_sql_v1(live, '_source', outputs, key_count), matches)
  FROM (
    SELECT format('ROW(r.*)::%s AS whole, ', live)
        || string_agg(format('r.%I AS k%s', name, n), ', ') AS outputs,
      string_agg(format('l.k%1$s %2$s s.k%1$s', n, equals), ' AND ') AS matches
    FROM ${ownSchema}.key_of_v1(live)
  ) parts`,
  ),
  routine(
    `FUNCTION sync_sql_v1(live regclass, key_count integer) RETURNS text LANGUAGE sql STABLE ${fixedPath}`,
    `
  SELECT format('WITH changed AS MATERIALIZED (%2$s),
      gone AS (DELETE FROM %1$s l WHERE l.ctid = ANY (ARRAY(SELECT at FROM changed)) RETURNING 1)
    INSERT INTO %1$s SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING',
    live, ${ownSchema}.differences_sql_v1(live, key_count))`,
  ),
];

// With a fixed snapshot, a row that a backfill wrote since is invisible and would be left behind.
// Inserting its key then raises the serialization failure that such a writer is ready to retry.
const syncTemplate = `
DECLARE
  added bigint;
BEGIN
  IF $1 = 'TRUNCATE' THEN
    IF pg_relation_size(%1$L) > 0 THEN TRUNCATE %2$s; END IF;
  ELSIF $1 = 'PRUNE' THEN
    IF pg_relation_size(%1$L) = 0 THEN RETURN; END IF;
    IF ${hasFixedSnapshot} THEN
      RAISE 'a partition behind a live view can be truncated only at READ COMMITTED';
    END IF;
    %3$s;
  ELSIF ${hasFixedSnapshot} THEN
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
END`;

export const syncBody = routine(
  `FUNCTION sync_body_v1(unit regclass, recipe jsonb) RETURNS text LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT format($template$${syncTemplate}$template$,
    unit, string_agg(live::text, ', ' ORDER BY at), string_agg(prune, '; ' ORDER BY at),
    string_agg(clear, '; ' ORDER BY at),
    (SELECT format('INSERT INTO %s SELECT %s FROM unnest(%s) k(%s) ON CONFLICT DO NOTHING', unit,
        string_agg(coalesce('k.k' || n, format('(NULL::%s).%I', unit, attname)), ', ' ORDER BY attnum),
        string_agg('$' || n + 1, ', ' ORDER BY n), string_agg('k' || n, ', ' ORDER BY n))
      FROM pg_attribute LEFT JOIN ${ownSchema}.key_of_v1(unit) ON name = attname
      WHERE attrelid = unit AND attnum > 0),
    min(clear) FILTER (WHERE at = 1), min(fill) FILTER (WHERE at = 1),
    string_agg(fill || ';', ' ' ORDER BY at) FILTER (WHERE at > 1),
    string_agg(${ownSchema}.sync_sql_v1(live, key_count), '; ' ORDER BY at))
  FROM ${liveTablesIn('recipe')}, jsonb_array_length(recipe -> 'key') key_count,
    format('DELETE FROM %s l WHERE l.ctid = ANY (ARRAY(%s))', live,
      ${ownSchema}.rows_sql_v1(live, '', 'r.ctid', key_count)) clear,
    format('INSERT INTO %s %s ON CONFLICT DO NOTHING', live,
      ${ownSchema}.rows_sql_v1(live, '_source', 'r.*', key_count)) fill,
    LATERAL (SELECT format('DELETE FROM %1$s l WHERE NOT EXISTS (SELECT FROM %1$s_source s WHERE %2$s OFFSET 0)',
        live, string_agg(format('s.%1$I %2$s l.%1$I', name, equals), ' AND ')) AS prune
      FROM ${ownSchema}.key_of_v1(live) WHERE n <= key_count) pruning`,
  sqlBuilders,
);

/** One snapshot sees both sides, so writers that are at work show no difference. */
export const liveDrift = routine(
  `FUNCTION live_drift_v1(unit regclass) RETURNS bigint LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  query text;
  differing bigint;
BEGIN
  SELECT 'SELECT ' || string_agg(
    format('(SELECT count(*) FROM (%s) d)', ${ownSchema}.differences_sql_v1(live, 0)), ' + ')
  INTO query FROM ${liveTablesIn(`${noteOf('unit')}::jsonb`)};
  EXECUTE query INTO differing;
  RETURN differing;
END`,
  sqlBuilders,
);

// Copies the rows after a key, and returns the last key. It waits for a writer only when it
// holds no other row, so it can never be the cause of a writer's deadlock.
export const backfill = routine(
  `FUNCTION backfill_v1(unit regclass, after jsonb, size integer) RETURNS jsonb LANGUAGE plpgsql
${fixedPath} SET enable_seqscan = off SET jit = off`,
  `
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
  INTO command FROM ${ownSchema}.key_of_v1(unit) HAVING count(*) > 0;
  IF command IS NULL THEN RAISE 'another change dropped the live table during its backfill'; END IF;
  EXECUTE command INTO last USING after, size;
  RETURN last;
END`,
  sqlBuilders,
);
