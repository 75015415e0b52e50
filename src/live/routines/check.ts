// Refuses a table or a filter that triggers could not keep a copy of.

import { literal, ownSchema } from '../../postgres/quote.js';
import { nameOf, routine } from '../../postgres/routine.js';
import { keyColumns, keyOf } from './catalog.js';

export const citusRefusal = (table: string): string =>
  `live storage needs triggers that write to local tables, which Citus does not allow on ${table}`;
export const citusAdvice = "Use storage: 'view' or 'materialized'.";

export const refuseCitus = routine(
  'PROCEDURE refuse_citus_v1(source regclass) LANGUAGE plpgsql',
  `
BEGIN
  IF to_regclass('pg_catalog.pg_dist_partition') IS NULL THEN RETURN; END IF;
  IF EXISTS (SELECT FROM pg_catalog.pg_dist_partition WHERE logicalrelid = source) THEN
    RAISE '${citusRefusal('%')}', source USING HINT = ${literal(citusAdvice)};
  END IF;
END`,
);

export const checkSource = routine(
  'PROCEDURE check_live_v2(source regclass, recipe jsonb) LANGUAGE plpgsql',
  `
DECLARE
  key jsonb := (SELECT jsonb_agg(name) FROM ${keyOf('source')});
  scratch text := format('${ownSchema}.%s_trial', recipe ->> 'name');
BEGIN
  CALL ${nameOf(refuseCitus)}(source);
  EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', source);
  IF (key @> (recipe -> 'key') AND key <@ (recipe -> 'key')) IS NOT TRUE THEN
    RAISE 'live storage needs the primary key % on %, and not deferrable', recipe -> 'key', source
      USING HINT = 'Make the table and its Drizzle definition agree, then push or replace the view.';
  END IF;
  IF EXISTS (SELECT FROM pg_inherits JOIN pg_class c ON c.oid = inhrelid WHERE inhparent = source AND NOT relispartition) THEN
    RAISE 'other tables inherit from %, and its triggers would miss their rows', source
      USING HINT = 'Use storage: ''view'', or declarative partitions.';
  END IF;
  IF (SELECT relrowsecurity AND relforcerowsecurity FROM pg_class WHERE oid = source) OR row_security_active(source) THEN
    RAISE 'row-level security on % would hide rows from the triggers of live storage', source
      USING HINT = 'Use storage: ''view''.';
  END IF;
  IF recipe ? 'predicate' THEN
    -- Postgres tells whether a condition is immutable only when asked to index by it.
    EXECUTE format('CREATE TABLE %s (LIKE %s)', scratch, source);
    BEGIN
      EXECUTE format('CREATE INDEX ON %s ((1)) WHERE %s', scratch, recipe ->> 'predicate');
    EXCEPTION WHEN invalid_object_definition OR feature_not_supported THEN
      RAISE 'live storage needs a filter that depends on nothing but the row'
        USING HINT = 'Change "where", or use storage: ''view'' with indexes: false.';
    END;
    EXECUTE format('DROP TABLE %s', scratch);
  END IF;
END`,
  [keyColumns, refuseCitus],
);
