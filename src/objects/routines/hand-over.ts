// Postgres replaces a view in place only if it gains columns at its end. For any other change the old
// one is renamed, the new one is made, and this moves over all that users attached to the old.

import { fixedPath, routine } from '../../postgres/routine.js';
import { dependantsOf, refuseDependants } from '../../sql/marks.js';

/** Starts the name that a view has while it is being replaced. */
export const formerPrefix = 'jsonalchemy_former_';

export const grantee = "CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END";
export const grantOption = "CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END";

export const handOver = routine(
  `PROCEDURE hand_over_v1(former regclass, successor regclass) LANGUAGE plpgsql ${fixedPath} SET check_function_bodies = off`,
  `
DECLARE
  old pg_class := c FROM pg_class c WHERE oid = former;
  new pg_class := c FROM pg_class c WHERE oid = successor;
  find_dependants text := $query$${dependantsOf('$1')}$query$;
  dependants text;
  command text;
  item record;
BEGIN
  IF former IS NULL THEN RETURN; END IF;
  -- Owner, grants, comments on columns and security_barrier. Default privileges give back nothing that was revoked.
  FOR command IN
    SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', successor, ${grantee})
      FROM aclexplode(new.relacl) WHERE grantee <> new.relowner
    UNION ALL SELECT format('ALTER TABLE %s OWNER TO %s', successor, old.relowner::regrole) WHERE old.relowner <> new.relowner
    UNION ALL SELECT format('GRANT %s %s ON %s TO %s %s', privilege_type, '(' || quote_ident(attname) || ')', successor,
        ${grantee}, ${grantOption})
      FROM (SELECT NULL, old.relacl UNION ALL SELECT attname, o.attacl FROM pg_attribute o JOIN pg_attribute n USING (attname)
        WHERE o.attrelid = former AND n.attrelid = successor) a(attname, acl), aclexplode(acl) WHERE grantee <> old.relowner
    UNION ALL SELECT format('COMMENT ON COLUMN %s.%I IS %L', successor, attname, col_description(former, o.attnum))
      FROM pg_attribute o JOIN pg_attribute n USING (attname)
      WHERE o.attrelid = former AND n.attrelid = successor AND col_description(former, o.attnum) IS NOT NULL
    UNION ALL SELECT format('ALTER VIEW %s SET (%s)', successor, option) FROM unnest(old.reloptions) option
      WHERE option LIKE 'security_barrier=%' AND new.relkind = 'v'
  LOOP EXECUTE command; END LOOP;
  EXECUTE find_dependants INTO dependants USING former;
  BEGIN
    -- Users' views on it, and their functions that take or return its rows, are pointed at the successor.
    FOR command IN SELECT DISTINCT format('CREATE OR REPLACE VIEW %s %s AS %s', v.oid::regclass,
        'WITH (' || array_to_string(v.reloptions, ', ') || ')', replace(pg_get_viewdef(v.oid), old.relname, quote_ident(new.relname)))
      FROM pg_depend JOIN pg_rewrite r ON (classid, objid) = (r.tableoid, r.oid) JOIN pg_class v ON v.oid = ev_class
      WHERE refobjid = former AND v.oid <> former AND v.relkind = 'v'
    LOOP EXECUTE command; END LOOP;
    FOR item IN SELECT oid::regprocedure AS made, proowner, coalesce(proacl, acldefault('f', proowner)) AS acl,
        obj_description(oid, 'pg_proc') AS comment, replace(oid::regprocedure::text, old.relname, quote_ident(new.relname)) AS name,
        replace(pg_get_functiondef(oid), old.relname, quote_ident(new.relname)) AS definition
      FROM pg_proc WHERE oid IN (SELECT objid FROM pg_depend WHERE classid = 'pg_proc'::regclass
        AND refobjid IN (former, old.reltype, (SELECT typarray FROM pg_type WHERE oid = old.reltype)))
    LOOP
      dependants := coalesce(dependants, 'function ' || item.name);
      EXECUTE format('DROP ROUTINE %1$s; %2$s; ALTER ROUTINE %3$s OWNER TO %4$s; COMMENT ON ROUTINE %3$s IS %5$L',
        item.made, item.definition, item.name, item.proowner::regrole, item.comment);
      FOR command IN WITH made AS (SELECT coalesce(proacl, acldefault('f', proowner)) AS acl FROM pg_proc WHERE oid = to_regprocedure(item.name))
        SELECT format('REVOKE ALL ON ROUTINE %s FROM %s', item.name, ${grantee})
          FROM made, aclexplode(made.acl) WHERE made.acl <> item.acl
        UNION ALL SELECT format('GRANT EXECUTE ON ROUTINE %s TO %s %s', item.name, ${grantee}, ${grantOption})
          FROM made, aclexplode(item.acl) WHERE made.acl <> item.acl
      LOOP EXECUTE command; END LOOP;
    END LOOP;
    EXECUTE find_dependants INTO command USING former;
    IF command IS NOT NULL THEN RAISE 'it cannot be moved'; END IF;
  EXCEPTION WHEN syntax_error_or_access_rule_violation OR dependent_objects_still_exist OR data_exception OR raise_exception THEN
    ${refuseDependants('successor', "format('%s (%s)', dependants, SQLERRM)")};
  END;
  EXECUTE format('DROP %s %s', CASE old.relkind WHEN 'v' THEN 'VIEW' ELSE 'MATERIALIZED VIEW' END, former);
END`,
);
