// Makes and fills one live table. `item` is its part of the recipe. These keep the caller's search path,
// by which a recipe finds PostGIS and the user's own types.

import { isLegacyRecipe } from '../../legacy/live.js';
import { ownSchema } from '../../postgres/quote.js';
import { nameOf, routine } from '../../postgres/routine.js';
import { fillSlots, template } from '../../postgres/template.js';
import { pending } from './access.js';
import { columnsRead, liveRelation, partOf, relationOf, tablesOf } from './catalog.js';
import { ruleName } from './drop.js';
import { trimIndexes } from './indexes.js';
import { isUnlogged } from './shapes.js';

const columnsOf = (item: string): string =>
  `jsonb_to_recordset(${item} -> 'columns') c(name text, value text, hash text)`;

/** What a table should hold, for the FROM item `rows`. */
const selectFrom = (rows: string): string =>
  template('SELECT {{outputs}} FROM {{rows}} {{joins}} WHERE {{filter}}', {
    outputs: `(SELECT string_agg(format('%s AS %I', value, name), ', ') FROM ${columnsOf('item')})`,
    rows,
    joins: "item ->> 'joins'",
    filter: "coalesce(recipe ->> 'filter', 'true')",
  });

export const createSourceView = routine(
  'PROCEDURE create_source_view_v1(item jsonb, recipe jsonb, source regclass) LANGUAGE plpgsql',
  `
DECLARE
  source_view text := ${partOf("(item ->> 'name')", 'source')};
  virtual name;
BEGIN
  EXECUTE format('CREATE VIEW %s AS ', source_view) || ${selectFrom('source')};
  SELECT attname INTO virtual FROM pg_rewrite r JOIN pg_depend ON (classid, objid) = (r.tableoid, r.oid)
    JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
    WHERE ev_class = source_view::regclass AND attgenerated = 'v';
  IF FOUND THEN
    RAISE 'live storage cannot follow the virtual generated column % of %, which triggers cannot read', virtual, source
      USING HINT = 'Leave it out of "include" and "where", make it STORED, or use storage: ''view''.';
  END IF;
END`,
  [fillSlots],
);

// A rule is the one thing that Postgres stores parsed, and runs on a whole set of rows that are not in a table.
const insertFromInput = template(
  `INSERT INTO {{live}} ({{columns}}) {{query}} ON CONFLICT DO NOTHING`,
  {
    live: relationOf("item ->> 'name'"),
    columns: `(SELECT string_agg(quote_ident(name), ', ') FROM ${columnsOf('item')})`,
    query: selectFrom("format('LATERAL (SELECT NEW.*) %s', recipe ->> 'alias')"),
  },
);

/** The view that takes a trigger's own rows. Its LIMIT keeps them from ever reaching the source. */
export const createInputView = routine(
  'PROCEDURE create_input_view_v1(recipe jsonb, source regclass) LANGUAGE plpgsql',
  `
DECLARE
  input_view text := ${partOf("(recipe ->> 'name')", 'input')};
  columns text := (SELECT string_agg(quote_ident(name), ', ') FROM unnest(${nameOf(columnsRead)}(source, recipe)) name);
  inserts text := (SELECT string_agg(${insertFromInput}, '; ') FROM jsonb_array_elements(recipe -> 'tables') item);
BEGIN
  EXECUTE ${template('CREATE VIEW {{input_view}} AS SELECT {{columns}} FROM {{source}} LIMIT 0')};
  EXECUTE ${template(`CREATE RULE ${ruleName} AS ON INSERT TO {{input_view}} DO INSTEAD ({{inserts}})`)};
END`,
  [columnsRead, liveRelation, fillSlots],
);

const createTable = template(
  `CREATE {{persistence}} TABLE ${ownSchema}.{{table_name}} AS SELECT * FROM {{source_view}} {{no_data}}`,
  {
    persistence: `CASE WHEN ${isUnlogged} THEN 'UNLOGGED' END`,
    no_data: "CASE WHEN token IS NOT NULL THEN 'WITH NO DATA' END",
  },
);

/** `state` is one of `pending`. */
const markColumn = (name: string, state: string): string =>
  `EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', live, ${name}, '${state}' || coalesce(token, ''));`;

/** With a `token`, it is left empty, to be filled in batches. */
export const createLiveTable = routine(
  'PROCEDURE create_table_v1(item jsonb, source regclass, token text) LANGUAGE plpgsql',
  `
DECLARE
  table_name text := item ->> 'name';
  source_view text := ${partOf('table_name', 'source')};
  live text := '${ownSchema}.' || table_name;
  column_name text;
BEGIN
  EXECUTE ${createTable};
  EXECUTE format('ALTER TABLE %s ADD PRIMARY KEY (%s)', live,
    (SELECT string_agg(quote_ident(name), ', ') FROM jsonb_array_elements_text(item -> 'key') name));
  FOR column_name IN SELECT name FROM ${columnsOf('item')} WHERE token IS NOT NULL LOOP
    ${markColumn('column_name', pending.unfilled)}
  END LOOP;
END`,
  [fillSlots],
);

/**
 * Gives a table the columns of `item`, and marks those that need filling. `kept` is the recipe that
 * triggers have followed so far. Nothing that readers use is taken away.
 */
export const extendTable = routine(
  'PROCEDURE extend_table_v1(item jsonb, kept jsonb, token text) LANGUAGE plpgsql',
  `
DECLARE
  live regclass := ${relationOf("item ->> 'name'")};
  wanted record;
BEGIN
  FOR wanted IN
    SELECT c.name, format_type(s.atttypid, s.atttypmod) AS type, nullif(s.attcollation, 0)::regcollation AS collation_name,
      l.attname IS NULL AS is_missing, s.atttypid <> l.atttypid AS is_retyped, col_description(live, l.attnum) IS NOT NULL AS is_pending,
      c.hash, CASE WHEN ${isLegacyRecipe('kept')} THEN c.hash ELSE (
        SELECT k.hash FROM ${tablesOf('kept')}, jsonb_to_recordset(t.columns) k(name text, hash text)
        WHERE t.id = item ->> 'id' AND k.name = c.name) END AS kept_hash
    FROM ${columnsOf('item')}
    JOIN pg_attribute s ON s.attrelid = ${partOf("(item ->> 'name')", 'source')}::regclass AND s.attname = c.name
    LEFT JOIN pg_attribute l ON l.attrelid = live AND l.attname = c.name
  LOOP
    IF wanted.is_retyped AND wanted.hash = wanted.kept_hash THEN
      RAISE 'the column % of the live table would now be of the type %', wanted.name, wanted.type
        USING HINT = 'The table is not as the view''s definition says. Correct the Drizzle table, then push or replace the view.';
    ELSIF wanted.is_missing OR wanted.is_retyped THEN
      -- One of another type is left from a change that was begun and not wanted after all.
      IF wanted.is_retyped THEN EXECUTE format('ALTER TABLE %s DROP COLUMN %I', live, wanted.name); END IF;
      EXECUTE format('ALTER TABLE %s ADD COLUMN %I %s %s', live, wanted.name, wanted.type, 'COLLATE ' || wanted.collation_name);
      ${markColumn('wanted.name', pending.unfilled)}
    ELSIF wanted.is_pending OR wanted.kept_hash IS NULL THEN
      ${markColumn('wanted.name', pending.unfilled)}
    ELSIF wanted.hash <> wanted.kept_hash THEN
      -- Its bound has changed, and an index that is on its way out might not take a longer value.
      CALL ${nameOf(trimIndexes)}(item);
      ${markColumn('wanted.name', pending.stale)}
    END IF;
  END LOOP;
END`,
  [liveRelation, trimIndexes],
);
