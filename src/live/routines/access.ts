// Who may read a live view, and who owns what is behind it.

import { fixedPath, routine } from '../../postgres/routine.js';
import { markSql, partOwner } from '../../sql/marks.js';
import { hasFixedSnapshot } from './sync.js';

/** Runs once in each query of a live view, as the reader. It keeps to built-ins by their full names. */
export const requireSelect = routine(
  `FUNCTION require_select_v1(source regclass, may_bypass boolean) RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL SAFE`,
  `
BEGIN
  IF pg_catalog.has_table_privilege(source, 'SELECT')
    AND (may_bypass OR NOT pg_catalog.row_security_active(source)) THEN RETURN true; END IF;
  RAISE insufficient_privilege USING MESSAGE = format('permission denied for table %s', source),
    HINT = 'A live view is open to roles that may read every row of its table.';
END`,
);

/**
 * Labelled immutable so that the planner drops the half of a live view that the reader has no use
 * for. Postgres plans again when the role or the table's row-level security changes, and
 * `requireSelect` fails a query that was not.
 */
export const seesAll = routine(
  'FUNCTION sees_all_v1(source regclass) RETURNS boolean LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE',
  `
BEGIN
  RETURN NOT pg_catalog.row_security_active(source);
END`,
);

/** The hash of a live table that is still being filled. It matches no source. */
export const unfinished = '0';

/**
 * Postgres finds a view's table by the newest catalog, so a snapshot from before the fill would read it
 * as empty. A query of the catalog does keep to the snapshot. Runs once in each query, as the reader.
 */
export const requireFilled = routine(
  'FUNCTION require_filled_v1(live regclass) RETURNS boolean LANGUAGE plpgsql STABLE PARALLEL SAFE',
  `
BEGIN
  IF NOT ${hasFixedSnapshot} THEN RETURN true; END IF;
  IF EXISTS (SELECT FROM pg_catalog.pg_class part JOIN pg_catalog.pg_class unit ON unit.relnamespace = part.relnamespace
      AND unit.relname = substring(part.relname FROM '^live_[0-9a-f]+_[0-9a-f]+')::name
    WHERE part.oid = live AND (split_part(obj_description(unit.oid, 'pg_class'), chr(10), 1) LIKE '% hash=${unfinished}') IS NOT TRUE)
  THEN RETURN true; END IF;
  RAISE serialization_failure USING MESSAGE = 'a live view was rebuilt after this transaction began',
    HINT = 'Run the transaction again.';
END`,
);

export const requireOwnerReads = routine(
  'PROCEDURE require_owner_reads_v1(target regclass, live regclass) LANGUAGE plpgsql',
  `
BEGIN
  IF NOT (SELECT has_table_privilege(relowner, live, 'SELECT') FROM pg_class WHERE oid = target) THEN
    RAISE 'the owner of the view % may not read its live table', target
      USING HINT = 'Give the view to the owner of its table, with ALTER VIEW.';
  END IF;
END`,
);

/** Marks a part of a live view, gives it to `owner`, and takes back what default privileges granted. */
export const seal = routine(
  `PROCEDURE seal_v1(target regclass, owner regrole, comment text) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  command text;
BEGIN
  FOR command IN
    SELECT format('COMMENT ON %s %s IS %L', CASE relkind WHEN 'v' THEN 'VIEW' WHEN 'r' THEN 'TABLE' ELSE 'INDEX' END,
      target, coalesce(comment, ${markSql('relname', `'${partOwner}'`, '0')})) FROM pg_class WHERE oid = target
    UNION ALL SELECT format('ALTER TABLE %s OWNER TO %s', target, owner) FROM pg_class
      WHERE oid = target AND relowner <> owner AND relkind <> 'i'
    UNION ALL SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', target,
        CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
      FROM pg_class, aclexplode(relacl) WHERE oid = target AND grantee NOT IN (relowner, owner) AND obj_description(target, 'pg_class') IS NULL
  LOOP
    EXECUTE command;
  END LOOP;
END`,
);
