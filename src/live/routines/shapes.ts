// What readers get of a live table, through its `_rows` view. Each shape gives the right rows whatever
// has since happened to the source's row-level security. They differ in what they are fast at.
//
//   open     for a source with no row-level security. The table is read as it is.
//   policy   for a source that has it. A policy on the live table looks each key up in the source.
//   union    where a policy could not: its key's `=` is not leakproof, or there is no private schema.
//   bypass   for a view that is not to apply policies.

import { ownSchema, privateSchema } from '../../postgres/quote.js';
import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { template } from '../../postgres/template.js';
import { asRow, mayScan, requireFilled, requireSelect } from './access.js';
import {
  isMissing,
  keyColumns,
  keyOf,
  liveRelation,
  partOf,
  relationOf,
  tablesOf,
  withPartitions,
} from './catalog.js';
import { claim, granteeName } from './ownership.js';

export const policyName = 'jsonalchemy_source_rows';

// A restore that leaves out policies keeps the grants. No role can then name the table, in this schema.
const mayUsePrivateSchema = `CASE WHEN to_regnamespace('${privateSchema}') IS NULL
      THEN has_database_privilege(current_database(), 'CREATE')
      ELSE has_schema_privilege(owner, '${privateSchema}', 'USAGE') AND has_schema_privilege(owner, '${privateSchema}', 'CREATE') END`;

export const wantedShape = routine(
  `FUNCTION wanted_shape_v1(source regclass, recipe jsonb, owner regrole) RETURNS text LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT CASE
    WHEN recipe ->> 'readers' <> 'policies' THEN 'bypass'
    WHEN EXISTS (SELECT FROM ${keyOf('source')} WHERE is_leakproof IS NOT TRUE) THEN 'union'
    WHEN NOT relrowsecurity THEN 'open'
    WHEN ${mayUsePrivateSchema} THEN 'policy'
    ELSE 'union' END
  FROM pg_class WHERE oid = source`,
  [keyColumns],
);

/** A crash empties an unlogged table, and must empty its live tables with it. */
export const isUnlogged = `(SELECT bool_and(relpersistence = 'u') FROM pg_class
    WHERE relkind <> 'p' AND oid = ANY (${withPartitions('source')}))`;

const createPrivateSchema = routine(
  `PROCEDURE create_private_schema_v1(owner regrole) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  role_name text;
BEGIN
  PERFORM pg_advisory_xact_lock(hashtextextended('${privateSchema}', 0));
  IF EXISTS (SELECT FROM pg_namespace WHERE nspname = '${privateSchema}') THEN RETURN; END IF;
  EXECUTE format('CREATE SCHEMA ${privateSchema} AUTHORIZATION %s', owner);
  FOR role_name IN SELECT DISTINCT ${granteeName} FROM pg_namespace, aclexplode(nspacl)
    WHERE nspname = '${privateSchema}' AND grantee <> nspowner
  LOOP
    EXECUTE format('REVOKE ALL ON SCHEMA ${privateSchema} FROM %s', role_name);
  END LOOP;
END`,
);

// OFFSET 0 keeps it a lookup for each row. A hash of all keys would be read whole for any LIMIT.
const createPolicy = template(
  `CREATE POLICY ${policyName} ON {{live}} FOR SELECT USING (${nameOf(mayScan)}({{source_oid}}, NULL)
      OR EXISTS (SELECT FROM {{keys_view}} s WHERE {{same_key}} OFFSET 0))`,
  { source_oid: 'quote_literal(source)', same_key: 'matches_table' },
);

// Postgres throws this join away, but only after it has planned the subquery. It then checks at each run
// that the reader may read the source, since a kept plan can meet another role. A condition in WHERE
// would do too, but would change the plans of outer joins.
const rightsCheck = template(
  '(SELECT FROM (SELECT) a LEFT JOIN (SELECT) b ON EXISTS (SELECT FROM (TABLE {{keys_view}} OFFSET 0) s WHERE false)) rights',
);

// Where `may_scan` holds, this folds to the bare table. Otherwise a hidden row becomes a row of NULLs
// before any condition of the reader's can see it.
const maskedRows = template(
  `SELECT {{columns}} FROM {{rights_check}}, {{live}} stored, LATERAL ${nameOf(asRow)}(CASE
      WHEN {{may_scan}} THEN stored.*
      WHEN EXISTS (SELECT FROM {{keys_view}} s WHERE {{same_key}} OFFSET 0) THEN stored.* END) r
    WHERE {{is_filled}} AND ({{may_scan}} OR r.{{first_key}} IS NOT NULL)`,
);

const unionRows = template(
  `SELECT {{columns}} FROM {{rights_check}}, (
      SELECT {{columns}}, true AS {{main}} FROM {{live}} r UNION ALL SELECT {{columns}}, false FROM {{seen_view}} r) r
    WHERE {{is_filled}} AND r.{{main}} = {{may_scan}}`,
);

const createSeenView = template(
  `CREATE OR REPLACE VIEW {{seen_view}} WITH (security_barrier = true) AS
      SELECT {{columns}} FROM {{live}} r WHERE EXISTS (SELECT FROM {{keys_view}} s WHERE {{same_key}})`,
  { same_key: 'matches_row' },
);

// Such a view may be used in the source's own policy, so it must not read the source as the reader.
const rowsForTableReaders = template(
  `SELECT {{columns}} FROM (SELECT {{columns}} FROM {{live}} r) r
    WHERE {{is_filled}} AND {{may_scan}} IS NOT NULL AND ${nameOf(requireSelect)}({{source_oid}}, true)`,
  { source_oid: 'quote_literal(source)' },
);

// The subquery keeps the view from being written to.
const allRows = template(
  'SELECT {{columns}} FROM (SELECT {{columns}} FROM {{live}} r) r WHERE {{is_filled}}',
);

const matches = (alias: string): string =>
  `string_agg(format('s.k%s OPERATOR(%s.=) %s.%I', n, operator_schema, ${alias}, name), ' AND ')`;

const shapeTable = routine(
  `PROCEDURE shape_table_v1(item jsonb, recipe jsonb, source regclass, shape text, owner regrole)
LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  main text := recipe ->> 'name';
  table_name text := item ->> 'name';
  live regclass := ${relationOf('table_name')};
  stored pg_class := c FROM pg_class c WHERE oid = live;
  keys_view text := ${partOf('main', 'keys')};
  rows_view text := ${partOf('table_name', 'rows')};
  seen_view text := ${partOf('table_name', 'seen')};
  names name[] := ARRAY(SELECT name FROM jsonb_to_recordset(item -> 'columns') c(name name));
  columns text := (SELECT string_agg(format('r.%I', name), ', ') FROM unnest(names) name);
  first_key text := quote_ident(item -> 'key' ->> 0);
  has_policy boolean := shape = 'policy';
  is_unlogged boolean := ${isUnlogged};
  rights_check text := ${rightsCheck};
  same_key text; matches_table text; matches_row text; may_scan text; is_filled text;
BEGIN
  SELECT ${matches("'stored'")},
    ${matches('table_name')},
    ${matches("'r'")}
  INTO same_key, matches_table, matches_row FROM ${keyOf('live')} WHERE n <= jsonb_array_length(recipe -> 'key');

  IF is_unlogged <> (stored.relpersistence = 'u') THEN
    EXECUTE format('ALTER TABLE %s SET %s', live, CASE WHEN is_unlogged THEN 'UNLOGGED' ELSE 'LOGGED' END);
  END IF;
  IF has_policy <> (stored.relnamespace::regnamespace::text = '${privateSchema}') THEN
    EXECUTE format('ALTER TABLE %s SET SCHEMA %s', live, CASE WHEN has_policy THEN '${privateSchema}' ELSE '${ownSchema}' END);
  END IF;
  EXECUTE format('DROP POLICY IF EXISTS ${policyName} ON %s', live);
  IF has_policy THEN
    EXECUTE ${createPolicy};
    EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', live);
    EXECUTE format('GRANT SELECT ON %s TO PUBLIC', live);
  ELSE
    EXECUTE format('ALTER TABLE %s DISABLE ROW LEVEL SECURITY', live);
    EXECUTE format('REVOKE ALL ON %s FROM PUBLIC', live);
  END IF;

  may_scan := format('${nameOf(mayScan)}(%L, %L)', source, CASE WHEN has_policy THEN live END);
  is_filled := format('${nameOf(requireFilled)}(%L, %L, %L)', source, live, names);
  IF shape = 'union' THEN
    EXECUTE ${createSeenView};
    CALL ${nameOf(claim)}(seen_view::regclass, owner);
  END IF;
  EXECUTE format('CREATE OR REPLACE VIEW %s WITH (security_invoker = %s) AS ', rows_view, has_policy::text) || CASE
    WHEN recipe ->> 'readers' = 'view' THEN ${allRows}
    WHEN recipe ->> 'readers' = 'table' THEN ${rowsForTableReaders}
    WHEN shape = 'union' THEN ${unionRows}
    ELSE ${maskedRows} END;
  IF shape <> 'union' AND NOT ${isMissing('table_name', 'seen')} THEN EXECUTE 'DROP VIEW ' || seen_view; END IF;
  CALL ${nameOf(claim)}(rows_view::regclass, owner);
  -- It then shows a role only what the source does, and the view in front reads it with that role's rights.
  EXECUTE format(CASE shape WHEN 'bypass' THEN 'REVOKE ALL ON %s FROM PUBLIC' ELSE 'GRANT SELECT ON %s TO PUBLIC' END, rows_view);
END`,
  [liveRelation, keyColumns, claim, mayScan, requireFilled, requireSelect, asRow],
);

// Naming the whole row makes it ask for SELECT on every column, and not only on the key.
const createKeysView = template(
  `CREATE OR REPLACE VIEW {{keys_view}} WITH (security_invoker = true) AS
      SELECT {{keys}} FROM {{source}} s WHERE true OR s.* IS NULL`,
  {
    keys: `(SELECT string_agg(format('%I AS k%s', name, n), ', ')
      FROM jsonb_array_elements_text(recipe -> 'key') WITH ORDINALITY k(name, n))`,
  },
);

/** The tables may change their schema, so the write functions must be defined after this. */
export const shapeTables = routine(
  `PROCEDURE shape_tables_v1(recipe jsonb, source regclass, owner regrole) LANGUAGE plpgsql ${fixedPath}
SET client_min_messages = warning`,
  `
DECLARE
  shape text := ${nameOf(wantedShape)}(source, recipe, owner);
  keys_view text := ${partOf("(recipe ->> 'name')", 'keys')};
  item jsonb;
BEGIN
  IF shape = 'policy' AND to_regnamespace('${privateSchema}') IS NULL THEN CALL ${nameOf(createPrivateSchema)}(owner); END IF;
  EXECUTE ${createKeysView};
  CALL ${nameOf(claim)}(keys_view::regclass, owner);
  EXECUTE format('GRANT SELECT ON %s TO PUBLIC', keys_view);
  FOR item IN SELECT jsonb_array_elements(recipe -> 'tables') LOOP
    CALL ${nameOf(shapeTable)}(item, recipe, source, shape, owner);
  END LOOP;
END`,
  [wantedShape, createPrivateSchema, shapeTable],
);

export const shapeFaults = {
  rowSecurity: 'row-level security on its table was turned on or off',
  policy: 'its live table has lost its policy',
  grant: 'its readers have lost their grant',
  persistence: 'only one of its table and its live table is UNLOGGED',
};

/** Why a live view should be given its shape again, if it should. */
export const shapeFault = routine(
  `FUNCTION shape_fault_v1(recipe jsonb, source regclass) RETURNS text LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT CASE
    WHEN bool_or(is_private AND NOT (relrowsecurity AND EXISTS (SELECT FROM pg_policy WHERE polrelid = c.oid)))
      THEN '${shapeFaults.policy}'
    WHEN bool_or(recipe ->> 'readers' = 'policies' AND NOT (is_granted AND has_table_privilege('public', rows_view, 'SELECT')))
      THEN '${shapeFaults.grant}'
    WHEN bool_or((relpersistence = 'u') <> ${isUnlogged}) THEN '${shapeFaults.persistence}'
    WHEN bool_or(is_private <> (shape = 'policy') OR (${isMissing('t.name', 'seen')}) = (shape = 'union'))
      THEN '${shapeFaults.rowSecurity}'
    END
  FROM ${tablesOf('recipe')} JOIN pg_class c ON c.oid = ${relationOf('t.name')},
    ${nameOf(wantedShape)}(source, recipe, relowner) shape, to_regclass(${partOf('t.name', 'rows')}) rows_view,
    LATERAL (SELECT relnamespace::regnamespace::text = '${privateSchema}') p(is_private),
    LATERAL (SELECT NOT is_private OR has_table_privilege('public', c.oid, 'SELECT')) g(is_granted)
  WHERE recipe ? 'readers'`,
  [wantedShape, liveRelation],
);
