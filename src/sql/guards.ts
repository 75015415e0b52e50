// Who may read a copy, and what must hold before a view is made.

import { ownSchema } from '../postgres/quote.js';
import { routine } from '../postgres/routine.js';

const granteeOf =
  "CASE acl.grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(acl.grantee)::text END";
const roleSql = (name: string): string =>
  `CASE ${name} WHEN 'public' THEN 'PUBLIC' ELSE quote_ident(${name}) END`;

const grantsIn = (access: string): string =>
  `jsonb_to_recordset(nullif(${access} -> 'grants', 'null'))
      AS g(grantee text, privilege text, grantable boolean, attribute text)`;

const accessOf = routine(
  'FUNCTION access_of_v1(target oid) RETURNS jsonb LANGUAGE sql STABLE',
  `
  SELECT jsonb_build_object('owner', pg_get_userbyid(c.relowner), 'grants', (
    SELECT jsonb_agg(jsonb_build_object('grantee', ${granteeOf},
      'privilege', acl.privilege_type, 'grantable', acl.is_grantable, 'attribute', attname))
    FROM (SELECT NULL::name, c.relacl UNION ALL
      SELECT attname, attacl FROM pg_attribute WHERE attrelid = c.oid) a(attname, entries),
      aclexplode(entries) acl
    WHERE acl.grantee <> c.relowner))
  FROM pg_class c WHERE c.oid = target`,
);

/** A plain view checks the caller's right to the table on each read. A copy cannot. */
export const limitReaders = routine(
  'PROCEDURE limit_readers_v1(target regclass, source regclass) LANGUAGE plpgsql',
  `
DECLARE
  reader text;
BEGIN
  FOR reader IN SELECT DISTINCT grantee FROM ${grantsIn(`${ownSchema}.access_of_v1(target)`)}
    WHERE NOT has_table_privilege(grantee, source, 'SELECT')
  LOOP
    EXECUTE format('REVOKE ALL ON %s FROM %s CASCADE', target, ${roleSql('reader')});
    RAISE WARNING 'revoked % from %, which may not read %', target, reader, source;
  END LOOP;
END`,
  [accessOf],
);

export const refuseRowSecurity = routine(
  'PROCEDURE refuse_row_security_v1(source regclass) LANGUAGE plpgsql',
  `
BEGIN
  IF (SELECT relrowsecurity FROM pg_class WHERE oid = source) THEN
    RAISE 'table % has row-level security, which a copy of its rows would bypass', source
      USING HINT = 'Use storage: ''view'', or accept that with bypassRowSecurity: true.';
  END IF;
END`,
);

export const requirePostgis = routine(
  'PROCEDURE require_postgis_v1() LANGUAGE plpgsql',
  `
BEGIN
  IF to_regtype('geometry') IS NULL THEN
    RAISE 'format "geopoint" needs PostGIS, which this database does not have on its search_path'
      USING HINT = 'Run CREATE EXTENSION postgis, or omit that property.';
  END IF;
END`,
);

export const requireTrigrams = routine(
  'PROCEDURE require_trigrams_v1() LANGUAGE plpgsql',
  `
BEGIN
  IF NOT EXISTS (SELECT FROM pg_opclass WHERE opcname = 'gin_trgm_ops' AND pg_opclass_is_visible(oid)) THEN
    RAISE 'index: ''trigram'' needs pg_trgm, which this database does not have on its search_path'
      USING HINT = 'Run CREATE EXTENSION pg_trgm, by hand or in an earlier migration.';
  END IF;
END`,
);
