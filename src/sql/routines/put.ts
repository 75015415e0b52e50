// These create and drop our objects. They run in the database because a migration cannot know in
// advance what is there: whose an object is, what depends on it, who may read it.

import { ownSchema } from '../quote.js';
import { kindOf, partOwner } from './marks.js';
import { fixedSettings, relationNamed, routine } from './routine.js';
import { maySuspend, suspendedTable } from './suspension.js';

const refuseDependants = `RAISE 'cannot drop or rebuild %, because of what depends on it: %',
      target, ${ownSchema}.dependants_of_v1(target)
      USING ERRCODE = 'dependent_objects_still_exist',
        HINT = 'Drop the dependant, apply this change, then create the dependant again.'`;

export const putRoutines = [
  routine(
    'PROCEDURE remove_v1(target regclass) LANGUAGE plpgsql',
    `
BEGIN
  IF ${ownSchema}.dependants_of_v1(target) IS NOT NULL THEN
    ${refuseDependants};
  END IF;
  IF (SELECT relkind = 'r' FROM pg_class WHERE oid = target)
    AND (${ownSchema}.mark_of_v1(target))[2] <> '${partOwner}'
  THEN
    CALL ${ownSchema}.dismantle_live_v1(target);
  END IF;
  CALL ${ownSchema}.drop_statistics_v1(target);
  EXECUTE (SELECT format('DROP %s %s', ${kindOf('pg_class')}, target) FROM pg_class WHERE oid = target);
END`,
  ),
  // Postgres lets a view with dependants gain columns only at its end. The new view is made once
  // under the real name to learn its columns, and then replaces the old one in the old order.
  routine(
    'PROCEDURE extend_v1(target regclass, in_schema text, named text, definition text) LANGUAGE plpgsql',
    `
DECLARE
  draft regclass;
  columns text;
  query text;
  options text;
BEGIN
  EXECUTE format('ALTER VIEW %s RENAME TO %I', target, 'jsonalchemy_replacing_' || target::oid);
  EXECUTE definition;
  draft := ${relationNamed};
  SELECT CASE WHEN bool_and(kept.attnum IS NULL
      OR (kept.atttypid, kept.atttypmod) IS NOT DISTINCT FROM (made.atttypid, made.atttypmod))
    THEN string_agg(quote_ident(attname), ', ' ORDER BY kept.attnum, made.attnum) END INTO columns
  FROM (SELECT * FROM pg_attribute WHERE attrelid = draft) made
  FULL JOIN (SELECT * FROM pg_attribute WHERE attrelid = target) kept USING (attname);
  SELECT rtrim(pg_get_viewdef(oid), ';'), 'WITH (' || array_to_string(reloptions, ', ') || ')'
  INTO query, options FROM pg_class WHERE oid = draft;
  EXECUTE format('DROP VIEW %s', draft);
  EXECUTE format('ALTER VIEW %s RENAME TO %I', target, named);
  IF columns IS NULL THEN
    ${refuseDependants};
  END IF;
  EXECUTE format('CREATE OR REPLACE VIEW %s %s AS SELECT %s FROM (%s) reordered',
    target, options, columns, query);
END`,
  ),
  routine(
    `PROCEDURE put_v1(made_kind text, in_schema text, named text, made_by text, made_hash text,
  definition text, made_note text DEFAULT NULL) LANGUAGE plpgsql
${fixedSettings}`,
    `
DECLARE
  target regclass := ${relationNamed};
  mark text[] := ${ownSchema}.mark_of_v1(target);
  kept_access jsonb;
BEGIN
  IF ${maySuspend} THEN
    DELETE FROM ${suspendedTable} WHERE (schema_name, name) = (in_schema, named)
    RETURNING access INTO kept_access;
  END IF;
  IF target IS NOT NULL THEN
    IF mark[2] IS DISTINCT FROM made_by THEN
      RAISE 'the name % is taken by %, which % did not create', quote_ident(named),
        pg_describe_object('pg_class'::regclass, target, 0),
        CASE WHEN mark IS NULL THEN 'drizzle-jsonalchemy' ELSE 'this definition' END
        USING ERRCODE = 'duplicate_table', HINT = 'Rename or drop it, or rename the view.';
    END IF;
    -- After its dash, a hash covers only the note.
    IF split_part(mark[3], '-', 1) = split_part(made_hash, '-', 1)
      AND mark[4] = ${ownSchema}.state_of_v1(target)
    THEN
      IF mark[3] <> made_hash THEN CALL ${ownSchema}.mark_v1(target, made_by, made_hash, made_note); END IF;
      RETURN;
    END IF;
  END IF;
  IF made_kind = 'table' THEN
    CALL ${ownSchema}.build_live_v1(btrim(definition, E'\\n'), made_by, made_hash, true);
    RETURN;
  END IF;
  IF target IS NOT NULL THEN
    IF made_kind = 'view' AND (SELECT relkind = 'v' FROM pg_class WHERE oid = target)
      AND ${ownSchema}.dependants_of_v1(target) IS NOT NULL
    THEN
      CALL ${ownSchema}.extend_v1(target, in_schema, named, definition);
      CALL ${ownSchema}.mark_v1(target, made_by, made_hash, made_note);
      RETURN;
    END IF;
    kept_access := ${ownSchema}.access_of_v1(target);
    CALL ${ownSchema}.remove_v1(target);
  END IF;
  EXECUTE definition;
  target := ${relationNamed};
  CALL ${ownSchema}.mark_v1(target, made_by, made_hash, made_note);
  IF kept_access IS NOT NULL AND made_kind <> 'index' THEN
    CALL ${ownSchema}.restore_access_v1(target, kept_access);
  END IF;
END`,
  ),
  routine(
    'PROCEDURE drop_v1(in_schema text, named text, made_by text) LANGUAGE plpgsql',
    `
DECLARE
  target regclass := ${relationNamed};
BEGIN
  IF ${maySuspend} THEN
    DELETE FROM ${suspendedTable} WHERE (schema_name, name, owner) = (in_schema, named, made_by);
  END IF;
  IF (${ownSchema}.mark_of_v1(target))[2] = made_by THEN
    CALL ${ownSchema}.remove_v1(target);
  END IF;
END`,
  ),
];
