// Fills the columns that are marked as pending: at once while writers wait, or in batches while they go on.

import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { template } from '../../postgres/template.js';
import { pending } from './access.js';
import {
  keyOf,
  liveRelation,
  partOf,
  recipeOf,
  relationOf,
  sourceOf,
  tablesOf,
  withPartitions,
} from './catalog.js';
import { byKeyOnly, lookupSql } from './statements.js';

/** The columns of a recipe's tables that are yet to be filled, with the token of the fill that began on each. */
export const pendingColumns = routine(
  `FUNCTION pending_columns_v1(recipe jsonb) RETURNS TABLE (table_name text, live regclass, column_name name, token text)
LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT t.name, live, attname, split_part(description, ' ', 2)
  FROM ${tablesOf('recipe')}, ${relationOf('t.name')} live
  JOIN pg_description ON (objoid, classoid) = (live, 'pg_class'::regclass)
  JOIN pg_attribute ON (attrelid, attnum) = (live, objsubid)
  WHERE description ^@ ANY (ARRAY['${pending.unfilled}', '${pending.stale}']) AND t.columns @> jsonb_build_array(jsonb_build_object('name', attname))`,
  [liveRelation],
);

export const pendingIn = (recipe: string): string => `${nameOf(pendingColumns)}(${recipe})`;

/** With a token, it fails unless that fill is the one that is under way. */
export const markFilled = routine(
  `PROCEDURE mark_filled_v1(recipe jsonb, own_token text) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  item record;
BEGIN
  IF recipe IS NULL OR EXISTS (SELECT FROM ${pendingIn('recipe')} WHERE token <> own_token) THEN
    RAISE 'another change dropped the live table during its backfill';
  END IF;
  FOR item IN SELECT * FROM ${pendingIn('recipe')} LOOP
    EXECUTE format('COMMENT ON COLUMN %s.%I IS NULL', item.live, item.column_name);
  END LOOP;
END`,
  [pendingColumns],
);

const selectKeys = template(
  `SELECT jsonb_agg(batch) FROM (
      SELECT {{outputs}} FROM {{source_view}} r WHERE $1 IS NULL OR ({{key}}) OPERATOR({{operator_schema}}.>) ({{last_key}})
      ORDER BY {{key}} LIMIT $2) batch`,
  {
    outputs: "string_agg(format('r.%I AS k%s', name, n), ', ')",
    source_view: partOf('main', 'source'),
    key: "string_agg(format('r.%I', name), ', ')",
    operator_schema: 'min(operator_schema) FILTER (WHERE n = 1)',
    last_key: "string_agg(format('($1 ->> ''k%s'')::%s', n, type), ', ')",
  },
);

/**
 * The planner may find a tenant's keys by an index on the filter, and sort them. For a tenant that it
 * only takes for small, doing that in each batch would be quadratic. So the rows are counted, up to where
 * one pass over the whole table by its key is less work.
 */
const isLarge = routine(
  `FUNCTION is_large_v1(main text, size integer) RETURNS boolean LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  source regclass := ${sourceOf('main')};
  most bigint := (SELECT sqrt(2 * size * sum(greatest(reltuples, 1))) FROM pg_class
    WHERE oid = ANY (${withPartitions('source')}));
  counted bigint;
BEGIN
  EXECUTE format('SELECT count(*) FROM (SELECT FROM %s LIMIT %s) r', ${partOf('main', 'source')}, most) INTO counted;
  RETURN counted = most;
END`,
);

const nextKeys = routine(
  `FUNCTION next_keys_v1(main text, after jsonb, size integer) RETURNS jsonb LANGUAGE plpgsql
${fixedPath} SET extra_float_digits = 3 SET jit = off SET enable_sort = on`,
  `
DECLARE
  keys jsonb;
BEGIN
  IF after -> 'is_large' THEN SET LOCAL enable_sort = off; END IF;
  EXECUTE (SELECT ${selectKeys} FROM ${keyOf(relationOf('main'))}) INTO keys USING after, size;
  RETURN keys;
END`,
  [lookupSql],
);

const writeBatch = template(
  `SELECT {{update_function}}({{arrays}}) FROM jsonb_to_recordset($1) k({{typed_names}}),
      LATERAL (SELECT FROM {{source_view}} r {{lookup}} FOR SHARE {{no_wait}}) r`,
  {
    update_function: partOf('main', 'update'),
    arrays: "string_agg(format('array_agg(k%s)', n), ', ')",
    typed_names: "string_agg(format('k%s %s', n, type), ', ')",
    source_view: partOf('main', 'source'),
    lookup: `${nameOf(lookupSql)}(${relationOf('main')}, count(*)::integer)`,
    no_wait: "CASE WHEN size > 1 THEN 'NOWAIT' END",
  },
);

const writeKeys = routine(
  `PROCEDURE write_keys_v1(main text, keys jsonb, size integer) LANGUAGE plpgsql ${fixedPath}
${byKeyOnly}`,
  `
BEGIN
  EXECUTE (SELECT ${writeBatch} FROM ${keyOf(relationOf('main'))}) USING keys;
END`,
  [lookupSql],
);

// Copies the rows after a key, and returns the last key. It waits for a writer only when it holds no
// other row, so it can never be the cause of a writer's deadlock.
export const backfill = routine(
  `FUNCTION backfill_v2(main text, own_token text, after jsonb, size integer) RETURNS jsonb LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  keys jsonb;
BEGIN
  IF NOT EXISTS (SELECT FROM ${pendingIn(recipeOf('main'))} WHERE token = own_token) THEN RETURN NULL; END IF;
  keys := ${nameOf(nextKeys)}(main, after, size);
  IF keys IS NULL THEN RETURN NULL; END IF;
  CALL ${nameOf(writeKeys)}(main, keys, size);
  RETURN keys -> -1 || jsonb_build_object('is_large', coalesce((after -> 'is_large')::boolean, ${nameOf(isLarge)}(main, size)));
END`,
  [pendingColumns, isLarge, nextKeys, writeKeys],
);
