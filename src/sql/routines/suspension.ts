// Postgres will not retype or drop a column while a view reads it. These take our objects away for
// the length of such a change.

import { ownSchema } from '../quote.js';
import { kindOf, noteOf, partOwner } from './marks.js';
import { fixedSettings, relationNamed, routine } from './routine.js';

/** Holds what `suspend_column_v1` took away until it is back, even across a failed push. */
export const suspendedTable = `${ownSchema}.suspended_v1`;
export const createSuspendedTable = `CREATE TABLE IF NOT EXISTS ${suspendedTable} (
  schema_name text NOT NULL,
  name text NOT NULL,
  kind text NOT NULL,
  owner text NOT NULL,
  hash text NOT NULL,
  note text,
  definition text NOT NULL,
  access jsonb NOT NULL,
  PRIMARY KEY (schema_name, name)
)`;
export const maySuspend = `has_table_privilege('${suspendedTable}', 'DELETE')`;

export const suspensionRoutines = [
  routine(
    `PROCEDURE suspend_column_v1(in_schema text, named text, column_name text) LANGUAGE plpgsql
${fixedSettings}`,
    `
DECLARE
  item record;
BEGIN
  FOR item IN
    WITH readers AS (
      SELECT coalesce(r.ev_class, d.objid) AS oid
      FROM pg_depend d
      JOIN pg_attribute a ON (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid)
      LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
      WHERE d.refclassid = 'pg_class'::regclass AND d.classid IN (d.refclassid, r.tableoid)
        AND a.attrelid = ${relationNamed} AND a.attname = column_name
    ), live AS (
      -- One source view stands for all the live tables of its view, and the views before them.
      SELECT c.oid FROM readers JOIN pg_class part USING (oid)
      JOIN pg_class c ON c.relnamespace = part.relnamespace AND c.relkind = 'r'
        AND starts_with(c.relname, substring(part.relname FROM '^live_[0-9a-f]+_[0-9a-f]+'))
      WHERE (${ownSchema}.mark_of_v1(part.oid))[2] = '${partOwner}'
    )
    SELECT c.oid::regclass AS target, nspname, relname, ${kindOf('c')} AS kind, mark,
      ${noteOf('c.oid')} AS note,
      'WITH (' || array_to_string(reloptions, ', ') || ')' AS options
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace, ${ownSchema}.mark_of_v1(c.oid) mark
    WHERE mark[2] <> '${partOwner}' AND c.oid IN (SELECT oid FROM readers UNION SELECT oid FROM live
      UNION SELECT indexrelid FROM pg_index WHERE indrelid IN (SELECT oid FROM readers)
      UNION SELECT ev_class FROM pg_depend JOIN pg_rewrite r ON classid = r.tableoid AND objid = r.oid
        WHERE refobjid IN (SELECT oid FROM live))
    ORDER BY relkind = 'r', kind
  LOOP
    INSERT INTO ${suspendedTable} VALUES (item.nspname, item.relname, item.kind,
      item.mark[2], item.mark[3], item.note,
      CASE item.kind WHEN 'index' THEN replace(pg_get_indexdef(item.target), ' ON ONLY ', ' ON ')
        WHEN 'table' THEN item.note
        ELSE format('CREATE %s %I.%I %s AS %s', item.kind, item.nspname, item.relname,
          item.options, pg_get_viewdef(item.target)) END,
      ${ownSchema}.access_of_v1(item.target));
    CALL ${ownSchema}.remove_v1(item.target);
  END LOOP;
END`,
  ),
  // With NULL it brings back what all owners have.
  routine(
    'PROCEDURE resume_v1(only_owner text) LANGUAGE plpgsql',
    `
DECLARE
  item record;
BEGIN
  IF NOT ${maySuspend} THEN RETURN; END IF;
  FOR item IN
    SELECT *, string_agg(quote_ident(name), ', ') FILTER (WHERE kind <> 'table' AND note IS NOT NULL)
      OVER (PARTITION BY owner) AS views
    FROM ${suspendedTable} WHERE owner = coalesce(only_owner, owner)
    ORDER BY kind <> 'table', kind DESC, name
  LOOP
    BEGIN
      CALL ${ownSchema}.put_v1(item.kind, item.schema_name, item.name, item.owner, item.hash,
        item.definition, item.note);
    EXCEPTION WHEN OTHERS THEN
      RAISE 'the table no longer fits %: %', coalesce(item.views, quote_ident(item.name)), SQLERRM
        USING HINT = 'Restore the column, or change the view. For a run-time view, call '
          'createJsonView with replace, or dropJsonView.';
    END;
  END LOOP;
END`,
  ),
];
