// Says what is out of order with a live view. None of this locks a live table for longer than it reads it.

import { returnLegacyFault } from '../../legacy/live.js';
import { ownSchema } from '../../postgres/quote.js';
import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import {
  liveRelation,
  ownerOf,
  partOf,
  recipeOf,
  relationOf,
  sourceOf,
  tablesOf,
} from './catalog.js';
import { mayReadAll } from './ownership.js';
import { routeMembers, routeOf, triggerIdOf } from './routes.js';
import { forAllRows, statements } from './statements.js';
import { triggersOf } from './triggers.js';
import { writeFunctions } from './write-function.js';

export const hasOtherOwner = 'its table has another owner';

const firstMissing = (names: string): string =>
  `(SELECT min(format('${ownSchema}.%s is missing', part)) FROM (${names}) p(part) WHERE ${relationOf('part')} IS NULL)`;

/** Why a write may have been missed. NULL means that the rows can be trusted. */
export const writeFault = routine(
  `FUNCTION write_fault_v1(main text) RETURNS text LANGUAGE plpgsql STABLE ${fixedPath}`,
  `
DECLARE
  recipe jsonb := ${recipeOf('main')};
  route text := ${routeOf('main')};
BEGIN
  ${returnLegacyFault('main', relationOf('main'))}
  RETURN coalesce(
    ${firstMissing(`SELECT unnest(ARRAY[t.name, t.name || '_source']) FROM ${tablesOf('recipe')}`)},
    CASE WHEN to_regproc(route) IS NULL OR EXISTS (SELECT FROM unnest(${writeFunctions}) suffix
        WHERE to_regproc(format('${ownSchema}.%s_%s', main, suffix)) IS NULL)
        THEN 'a function that writes to it is missing'
      WHEN NOT has_function_privilege(to_regproc(route), 'EXECUTE') THEN NULL
      WHEN main <> ALL (${nameOf(routeMembers)}(to_regproc(route))) THEN 'its triggers pass it by' END,
    (SELECT min(format('the trigger %s on %s is missing or disabled', name, target))
      FROM ${nameOf(triggersOf)}(${sourceOf('main')}, ${triggerIdOf('route')}) WHERE NOT is_working));
END`,
  [liveRelation, routeMembers, triggersOf],
);

export const isWritten = (main: string): string =>
  `coalesce(${nameOf(writeFault)}(${main}), '${hasOtherOwner}') = '${hasOtherOwner}'`;

// A recipe with no `readers` is that of a change under way, whose indexes may be yet to come.
export const liveFault = routine(
  `FUNCTION live_fault_v3(live regclass) RETURNS text LANGUAGE plpgsql STABLE ${fixedPath}`,
  `
DECLARE
  main text := (SELECT relname FROM pg_class WHERE oid = live);
  recipe jsonb := ${recipeOf('main')};
  source regclass := ${sourceOf('main')};
BEGIN
  IF recipe IS NULL THEN RETURN NULL; END IF;
  RETURN coalesce(
    ${nameOf(writeFault)}(main),
    CASE WHEN recipe ? 'readers' THEN ${firstMissing(`
      SELECT unnest(ARRAY[main || '_input', main || '_keys', t.name || '_rows']
        || ARRAY(SELECT name FROM jsonb_to_recordset(t.indexes) i(name text))) FROM ${tablesOf('recipe')}`)} END,
    (SELECT 'its table forces row-level security' FROM pg_class WHERE oid = source AND relrowsecurity AND relforcerowsecurity),
    (SELECT '${hasOtherOwner}' FROM ${ownerOf('live')} o(owner) WHERE NOT ${mayReadAll('owner')}));
END`,
  [writeFault],
);

/** How many rows differ. One snapshot sees both sides, so writers that are at work show no difference. */
export const liveDrift = routine(
  `FUNCTION live_drift_v2(live regclass) RETURNS bigint LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  main text := (SELECT relname FROM pg_class WHERE oid = live);
  counts text;
  differing bigint;
BEGIN
  -- The source is locked first, as a TRUNCATE locks it.
  EXECUTE format('SELECT FROM %s LIMIT 0', ${partOf('main', 'source')});
  SELECT string_agg(format('(SELECT count(*) FROM (%s) d)', ${forAllRows('differences', 't.name')}), ' + ')
  INTO counts FROM ${tablesOf(recipeOf('main'))};
  EXECUTE 'SELECT ' || counts INTO differing;
  RETURN differing;
END`,
  [statements],
);
