// The statements that bring one live table into line with its `_source` view.
//
// A write passes on only the keys that it touched, as the arrays $1, $2, …, and their rows are read
// again. So a key can be followed at any time and in any order, whatever other triggers did in between.

import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { fillSlots, template } from '../../postgres/template.js';
import { keyColumns, keyOf, liveRelation, partOf, relationOf } from './catalog.js';

/** With sorts off, only an index in the key's order can serve a lookup, whatever the statistics say. */
export const byKeyOnly = `SET enable_seqscan = off SET enable_sort = off SET enable_incremental_sort = off
SET jit = off SET plan_cache_mode = force_generic_plan`;

// Given `=`, the planner would drop the column from ORDER BY, and might then take an index on the
// tenant alone. `= ANY` keeps the order and prunes partitions. Postgres 15 searches in order by it
// only in an index's first column, so the last one has a range too.
const isAny = template(
  'r.{{name}} OPERATOR({{operator_schema}}.=) ANY (ARRAY[k.k{{n}}::{{operand_type}}])',
  {
    name: 'quote_ident(name)',
  },
);
const compared = (operator: string): string =>
  `format('r.%I OPERATOR(%s.${operator}) k.k%s', name, operator_schema, n)`;

/** WHERE and ORDER BY, for the rows `r` whose first `key_count` key columns are `k.k1`, `k.k2`, …. */
export const lookupSql = routine(
  `FUNCTION lookup_sql_v1(live regclass, key_count integer) RETURNS text LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT 'WHERE ' || string_agg(CASE
      WHEN n = 1 THEN is_any
      WHEN n < key_count THEN ${compared('=')}
      ELSE concat_ws(' AND ', is_any, ${compared('>=')}, ${compared('<=')})
    END, ' AND ' ORDER BY n)
    || ' ORDER BY ' || string_agg(format('r.%I', name), ', ' ORDER BY n) || ' OFFSET 0'
  FROM ${keyOf('live')}, ${isAny} is_any
  WHERE n <= key_count`,
  [keyColumns, fillSlots],
);

const allRows = template('SELECT {{outputs}} FROM {{relation}} r OFFSET 0');

const rowsByKey = template(
  `SELECT r.* FROM unnest({{arrays}}) k({{names}}),
      LATERAL (SELECT {{outputs}} FROM {{relation}} r {{lookup}}) r`,
  {
    arrays: "string_agg('$' || n, ', ')",
    names: "string_agg('k' || n, ', ')",
    lookup: `${nameOf(lookupSql)}(live, key_count)`,
  },
);

/** A query of `relation`, for the given keys. With a `key_count` of 0, for all its rows. */
const rowsSql = routine(
  `FUNCTION rows_sql_v2(live regclass, relation text, outputs text, key_count integer) RETURNS text
LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT CASE key_count WHEN 0 THEN ${allRows} ELSE ${rowsByKey} END
  FROM generate_series(1, key_count) n`,
  [lookupSql],
);

const rowsOf = (relation: string, outputs: string): string =>
  `${nameOf(rowsSql)}(live, ${relation}, ${outputs}, key_count)`;

// A full join is never a nested loop, so a plan that was made for one key also serves a million.
const differences = template(
  `SELECT stored.place, wanted.whole, wanted.k1 IS NOT NULL AS is_wanted
    FROM ({{stored_rows}}) stored
    FULL JOIN ({{wanted_rows}}) wanted ON {{same_key}}
    WHERE stored.k1 IS NULL OR wanted.k1 IS NULL OR NOT record_image_eq(stored.whole, wanted.whole)`,
  {
    stored_rows: rowsOf('live::text', "'r.ctid AS place, ' || outputs"),
    wanted_rows: rowsOf('source_view', 'outputs'),
  },
);

// Counting what is gone makes the DELETE run before the INSERT.
const updateRows = template(`WITH changed AS MATERIALIZED ({{differences}}),
    gone AS (DELETE FROM {{live}} WHERE ctid = ANY (ARRAY(SELECT place FROM changed)) RETURNING 1)
    INSERT INTO {{live}} ({{columns}}) SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING`);

const insertRows = template(
  'INSERT INTO {{live}} ({{columns}}) {{wanted_rows}} ON CONFLICT DO NOTHING',
  { wanted_rows: rowsOf('source_view', "'r.*'") },
);

const deleteRows = template('DELETE FROM {{live}} WHERE ctid = ANY (ARRAY({{places}}))', {
  places: rowsOf('live::text', "'r.ctid'"),
});

// The other columns are NULL, from a row of the view, since a domain may refuse a bare NULL.
const insertKeys = template(
  'INSERT INTO {{live}} ({{columns}}) SELECT {{key_or_null}} FROM unnest({{arrays}}) k({{names}}) ON CONFLICT DO NOTHING',
);

const pruneRows = template(
  `DELETE FROM {{live}} stored
    WHERE NOT EXISTS (SELECT FROM (SELECT {{stored_key}}) k, LATERAL (SELECT FROM {{source_view}} r {{lookup}}) r OFFSET 0)`,
  { lookup: `${nameOf(lookupSql)}(live, key_count)` },
);

export const statements = routine(
  `FUNCTION statements_v1(table_name text, key_count integer)
RETURNS TABLE (differences text, update_rows text, insert_rows text, delete_rows text, insert_keys text, prune_rows text)
LANGUAGE plpgsql STABLE ${fixedPath}`,
  `
DECLARE
  live regclass := ${relationOf('table_name')};
  source_view text := ${partOf('table_name', 'source')};
  columns text;
  key_or_null text;
  outputs text;
  same_key text;
  stored_key text;
  arrays text;
  names text;
BEGIN
  SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum),
    string_agg(coalesce('k.k' || n, format('(NULL::%s).%I', source_view, attname)), ', ' ORDER BY attnum),
    format('ROW(%s)::%s AS whole', string_agg(format('r.%I', attname), ', ' ORDER BY attnum), source_view)
  INTO columns, key_or_null, outputs
  FROM pg_attribute LEFT JOIN ${keyOf('live')} ON name = attname WHERE attrelid = source_view::regclass;

  SELECT outputs || string_agg(format(', r.%I AS k%s', name, n), ''),
    string_agg(format('stored.k%s OPERATOR(%s.=) wanted.k%s', n, operator_schema, n), ' AND '),
    string_agg(format('stored.%I AS k%s', name, n), ', '), string_agg('$' || n, ', '), string_agg('k' || n, ', ')
  INTO outputs, same_key, stored_key, arrays, names
  FROM ${keyOf('live')};

  differences := ${differences};
  update_rows := ${updateRows};
  insert_rows := ${insertRows};
  delete_rows := ${deleteRows};
  insert_keys := ${insertKeys};
  prune_rows := ${pruneRows};
  RETURN NEXT;
END`,
  [rowsSql, liveRelation],
);

/** One of `statements`, for all rows of a table. */
export const forAllRows = (statement: 'differences' | 'update_rows', name: string): string =>
  `(SELECT ${statement} FROM ${nameOf(statements)}(${name}, 0))`;
