// Gives the parts of a live view their owner and their mark, and keeps other roles from them.

import { fixedPath, routine } from '../../postgres/routine.js';
import { kindOf, markOf, markSql, partOwner } from '../../sql/marks.js';

export const granteeName = "CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END";

/** A condition: the role sees every row of the table `source`. */
export const mayReadAll = (role: string): string =>
  `(SELECT has_table_privilege(${role}, s.oid, 'SELECT')
      AND (NOT s.relrowsecurity OR pg_has_role(${role}, s.relowner, 'USAGE')) FROM pg_class s WHERE s.oid = source)`;

/** Marks a part and gives it to `owner`. A new one also loses what default privileges granted. */
export const claim = routine(
  `PROCEDURE claim_v1(target regclass, owner regrole) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  command text;
BEGIN
  FOR command IN
    SELECT format('COMMENT ON %s %s IS %L', ${kindOf('c')}, target, ${markSql('relname', `'${partOwner}'`, '0')})
      FROM pg_class c WHERE oid = target AND ${markOf('c')} IS NULL
    UNION ALL SELECT format('ALTER TABLE %s OWNER TO %s', target, owner)
      FROM pg_class WHERE oid = target AND relowner <> owner AND relkind <> 'i'
    UNION ALL SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', target, ${granteeName})
      FROM pg_class, aclexplode(relacl)
      WHERE oid = target AND grantee NOT IN (relowner, owner) AND obj_description(target, 'pg_class') IS NULL
  LOOP
    EXECUTE command;
  END LOOP;
END`,
);

/** Makes a function that only its owner may call. */
export const define = routine(
  `PROCEDURE define_v1(named text, arguments text, rest text, owner regrole) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  grantee text;
BEGIN
  EXECUTE format('CREATE OR REPLACE FUNCTION %s(%s) %s', named, arguments, rest);
  EXECUTE format('ALTER FUNCTION %s OWNER TO %s', named, owner);
  EXECUTE format('REVOKE ALL ON FUNCTION %s FROM PUBLIC', named);
  FOR grantee IN SELECT acl.grantee::regrole FROM pg_proc, aclexplode(proacl) acl
    WHERE oid = to_regproc(named) AND acl.grantee <> proowner
  LOOP
    EXECUTE format('REVOKE ALL ON FUNCTION %s FROM %s', named, grantee);
  END LOOP;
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
