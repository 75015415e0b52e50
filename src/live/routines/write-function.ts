// The functions of one live view that follow a write. There are these actions:
//
//   insert     copies the rows of new keys
//   update     compares the rows of some keys, and corrects those that differ
//   reinsert   does for `insert`, and
//   replace    for `update`, under a fixed snapshot
//   delete     removes the rows of some keys
//   truncate   removes all rows
//   prune      removes those that a truncated partition had
//
// The first four have a function each, such as `<main>_insert`, whose plans Postgres keeps for as long
// as the connection lasts. `<main>_commands` gives any action as text, to be planned each time.

import { ownSchema } from '../../postgres/quote.js';
import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { template } from '../../postgres/template.js';
import { keyOf, ownerOf, partOf, relationOf, tablesOf } from './catalog.js';
import { define } from './ownership.js';
import { statements } from './statements.js';

/** SQL for the ends of their names. */
export const writeFunctions = "ARRAY['insert', 'update', 'reinsert', 'replace', 'commands']";

/** A connection keeps the plans of this many live views. Those of an insert are a third of the size. */
export const mostPlans = { inserts: 1000, updates: 24 };

/** Notes in a setting whose plans the connection has, since Postgres would never let go of them. */
export const keepsPlans = routine(
  'FUNCTION keeps_plans_v1(live text, action text) RETURNS boolean LANGUAGE plpgsql',
  `
DECLARE
  setting pg_catalog.text := CASE action WHEN 'insert' THEN '${ownSchema}.planned_inserts' ELSE '${ownSchema}.planned_updates' END;
BEGIN
  IF strpos(current_setting(setting, true) COLLATE "C", live) > 0 THEN RETURN true; END IF;
  IF octet_length(current_setting(setting, true)) / octet_length(live)
    >= (CASE action WHEN 'insert' THEN ${mostPlans.inserts} ELSE ${mostPlans.updates} END)
  THEN RETURN false; END IF;
  RETURN set_config(setting, concat(current_setting(setting, true), live), false) IS NOT NULL;
END`,
);

// Each expression of PL/pgSQL would cost a connection some memory, so there is none.
const actionBody = template(
  `
BEGIN
  {{block}};
  GET DIAGNOSTICS written = ROW_COUNT;
END`,
  { block: String.raw`array_to_string(item.commands, E';\n  ')` },
);

const commandsBody = template(
  `
  SELECT CASE $1
    WHEN 'insert' THEN {{inserts}}
    WHEN 'update' THEN {{updates}}
    WHEN 'reinsert' THEN {{reinserts}}
    WHEN 'replace' THEN {{replaces}}
    WHEN 'delete' THEN {{deletes}}
    WHEN 'truncate' THEN {{truncates}}
    WHEN 'prune' THEN {{prunes}}
  END::text[]`,
  {
    inserts: 'quote_literal(inserts)',
    updates: 'quote_literal(updates)',
    reinserts: 'quote_literal(reinserts)',
    replaces: 'quote_literal(replaces)',
    deletes: 'quote_literal(deletes)',
    truncates: 'quote_literal(truncates)',
    prunes: 'quote_literal(prunes)',
  },
);

// The main table comes last in each list, so that the last row count is its own.
export const defineWrites = routine(
  `PROCEDURE define_writes_v1(main text, recipe jsonb) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  owner regrole := ${ownerOf(relationOf('main'))};
  key_arrays text := (SELECT string_agg(type || '[]', ', ') FROM ${keyOf(relationOf('main'))});
  inserts text[];
  updates text[];
  reinserts text[];
  replaces text[];
  deletes text[];
  truncates text[];
  prunes text[];
  insert_main_keys text;
  item record;
BEGIN
  SELECT array_agg(insert_rows), array_agg(update_rows), array_agg(delete_rows), array_agg(prune_rows),
    array_agg('TRUNCATE ' || ${relationOf('name')}), min(insert_keys) FILTER (WHERE name = main)
  INTO inserts, updates, deletes, prunes, truncates, insert_main_keys
  FROM (SELECT * FROM ${tablesOf('recipe')}, ${nameOf(statements)}(t.name, jsonb_array_length(recipe -> 'key'))
    ORDER BY t.name = main, t.name) tables;

  -- A fixed snapshot may still show a row that another transaction has deleted, and may miss one that a
  -- backfill has written. Deleting the first, or inserting the second's key, raises the serialization
  -- failure that such a writer is ready to retry.
  reinserts := deletes || inserts;
  replaces := deletes || insert_main_keys || deletes[cardinality(deletes)] || inserts;

  FOR item IN SELECT * FROM (VALUES ('insert', inserts), ('update', updates), ('reinsert', reinserts), ('replace', replaces))
    a(action, commands) LOOP
    CALL ${nameOf(define)}(format('${ownSchema}.%s_%s', main, item.action), key_arrays || ', OUT written bigint',
      'LANGUAGE plpgsql AS ' || quote_literal(${actionBody}), owner);
  END LOOP;
  CALL ${nameOf(define)}(${partOf('main', 'commands')}, 'text',
    'RETURNS text[] LANGUAGE sql STABLE AS ' || quote_literal(${commandsBody}), owner);
END`,
  [statements, define],
);

/** PL/pgSQL that sets `commands` to those of an action. Its arguments are SQL. */
export const getCommands = (name: string, action: string): string =>
  `EXECUTE 'SELECT ${ownSchema}.' || ${name} || '_commands($1)' INTO commands USING ${action};`;
