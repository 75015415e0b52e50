// Finds the parts of a live view. Routines take the name of its main table, and all parts start with it.
//
//   <table>           the rows, for the main view or for one array
//   <table>_source    a view of what the table should hold
//   <table>_rows      a view of what the reader may see
//   <main>_keys       a view of the source's keys, read with the reader's own rights
//   <main>_input      a view whose rule copies the rows that are inserted into it
//   <main>_insert     and others: the functions that follow a write, as write-function.ts lists them

import { ownSchema, privateSchema } from '../../postgres/quote.js';
import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { markOf, noteOf } from '../../sql/marks.js';

// The arguments of these are SQL.

/** The name of a view or function, with its schema. */
export const partOf = (name: string, suffix: string): string =>
  `('${ownSchema}.' || ${name} || '_${suffix}')`;

export const isMissing = (name: string, suffix: string): string =>
  `to_regclass(${partOf(name, suffix)}) IS NULL`;

/** A table or index, in either schema. `to_regclass` would raise for a role that may not use the second. */
export const relationNamed = (name: string): string =>
  `coalesce(to_regclass('${ownSchema}.' || quote_ident(${name})), (SELECT oid FROM pg_class
    WHERE relname = (${name})::name AND relnamespace = to_regnamespace('${privateSchema}')))`;

/** A FROM item with a row for each of a recipe's tables, the main one first. */
export const tablesOf = (recipe: string): string =>
  `jsonb_to_recordset(${recipe} -> 'tables') AS t(id text, name text, key jsonb, joins text, columns jsonb, indexes jsonb)`;

export const hasFixedSnapshot =
  "current_setting('transaction_isolation') IN ('repeatable read', 'serializable')";

export const refuseFixedSnapshot = `IF ${hasFixedSnapshot} THEN
    RAISE 'live storage can be changed only at READ COMMITTED, or a write could be missed'
      USING HINT = 'Leave out the transaction, or its isolation level.';
  END IF;`;

export const liveRelation = routine(
  `FUNCTION live_relation_v1(named text) RETURNS regclass LANGUAGE plpgsql STABLE ${fixedPath}`,
  `
BEGIN
  RETURN ${relationNamed('named')};
END`,
);

export const relationOf = (name: string): string => `${nameOf(liveRelation)}(${name})`;

export const recipeOf = (name: string): string => `${noteOf(relationOf(name))}::jsonb`;

export const markOfTable = (name: string): string =>
  `(SELECT ${markOf('c')} FROM pg_class c WHERE c.oid = ${relationOf(name)})`;

export const ownerOf = (relation: string): string =>
  `(SELECT relowner::regrole FROM pg_class WHERE oid = ${relation})`;

/** An array of the OIDs of a table and its partitions. */
export const withPartitions = (table: string): string =>
  `ARRAY(SELECT relid::oid FROM pg_partition_tree(${table})) || ${table}::oid`;

/** By dependency and not by name, so that it follows a renamed table. */
export const sourceOf = (name: string): string =>
  `(SELECT DISTINCT refobjid::regclass FROM pg_rewrite r
    JOIN pg_depend ON (classid, objid) = (r.tableoid, r.oid) AND refobjsubid > 0
    WHERE ev_class = to_regclass(${partOf(name, 'source')}))`;

/** The columns of a primary key, with what it takes to compare them as its index does. */
export const keyColumns = routine(
  `FUNCTION key_columns_v1(target regclass)
RETURNS TABLE (n bigint, name name, type text, operand_type text, operator_schema text, is_leakproof boolean)
LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT k.n, attname, format_type(atttypid, -1),
    format_type(CASE typtype WHEN 'p' THEN atttypid ELSE opcintype END, -1), opcnamespace::regnamespace::text,
    (SELECT proleakproof FROM pg_amop JOIN pg_operator o ON o.oid = amopopr JOIN pg_proc p ON p.oid = oprcode
      WHERE (amopfamily, amoplefttype, amoprighttype, amopstrategy) = (opcfamily, opcintype, opcintype, 3))
  FROM pg_index, unnest(indkey::int2[], indclass::oid[]) WITH ORDINALITY k(attnum, class, n),
    pg_opclass c, pg_type t, pg_attribute a
  WHERE indrelid = target AND indisprimary AND indimmediate AND c.oid = k.class AND t.oid = opcintype
    AND (a.attrelid, a.attnum) = (target, k.attnum)
  ORDER BY k.n`,
);

export const keyOf = (relation: string): string => `${nameOf(keyColumns)}(${relation})`;

/** The columns of the user's table that a recipe's tables read, in the table's order. */
export const columnsRead = routine(
  `FUNCTION columns_read_v1(source regclass, recipe jsonb) RETURNS name[] LANGUAGE sql STABLE ${fixedPath}`,
  `
  SELECT array_agg(attname ORDER BY attnum) FROM pg_attribute WHERE attrelid = source AND attnum IN (
    SELECT refobjsubid FROM ${tablesOf('recipe')}
    JOIN pg_rewrite r ON ev_class = to_regclass(${partOf('t.name', 'source')})
    JOIN pg_depend ON (classid, objid, refobjid) = (r.tableoid, r.oid, source))`,
);
