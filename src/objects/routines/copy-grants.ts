import { fixedPath, routine } from '../../postgres/routine.js';
import { grantee, grantOption } from './hand-over.js';

/** Gives a new array view the owner and the grants of its main view, and no others. A grant on columns does not count. */
export const copyGrants = routine(
  `PROCEDURE copy_grants_v1(main regclass, target regclass) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  model pg_class := c FROM pg_class c WHERE oid = main;
  made pg_class := c FROM pg_class c WHERE oid = target;
  command text;
BEGIN
  FOR command IN
    SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', target, ${grantee})
      FROM aclexplode(made.relacl) WHERE grantee <> made.relowner
    UNION ALL SELECT format('ALTER TABLE %s OWNER TO %s', target, model.relowner::regrole) WHERE model.relowner <> made.relowner
    UNION ALL SELECT format('GRANT %s ON %s TO %s %s', privilege_type, target, ${grantee}, ${grantOption})
      FROM aclexplode(model.relacl) WHERE grantee <> model.relowner
  LOOP EXECUTE command; END LOOP;
END`,
);
