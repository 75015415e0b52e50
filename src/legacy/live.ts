// Live tables of formats 1 and 2. They have other names, and keep working by the routines that their
// release installed, until a change takes them over.

import { hashOf } from '../hash.js';
import type { ViewPlan } from '../plan/model.js';
import { ownSchema } from '../postgres/quote.js';
import { typesRead } from '../sql/indexes.js';
import { selectStatement } from '../sql/select.js';

/** A name for each of the plan's relations, in their order. */
export function legacyTableNames(plan: ViewPlan, prefix: string): string[] {
  const parts = plan.relations.map((relation) => [
    selectStatement(plan, relation),
    typesRead(plan, relation.columns),
    relation.rowKey,
    relation.columns.map(({ index }) => index),
    ...(relation.indexes ?? []).map(({ on }) => on),
  ]);
  const main = prefix + hashOf(parts, 12);
  return plan.relations.map((_, at) => (at ? `${main}_${at}` : main));
}

// In what follows, each argument is SQL, and `name` is that of a main live table.

export const isLegacyRecipe = (recipe: string): string => `NOT (${recipe})::jsonb ? 'format'`;

export const legacySyncOf = (name: string): string =>
  `to_regproc('${ownSchema}.' || ${name} || '_sync')`;

export const legacyFaultFunctions = ['live_fault_v2', 'live_fault_v1'];
export const legacyDriftFunction = `${ownSchema}.live_drift_v1`;

/** PL/pgSQL that returns the fault of a table that has its release's triggers. */
export function returnLegacyFault(name: string, main: string): string {
  return `IF ${legacySyncOf(name)} IS NOT NULL THEN
    IF to_regproc('${ownSchema}.live_fault_v2') IS NULL THEN RETURN ${ownSchema}.live_fault_v1(${main}); END IF;
    RETURN ${ownSchema}.live_fault_v2(${main});
  END IF;`;
}

/** PL/pgSQL that takes a table off its release's triggers. */
export function detachLegacyTriggers(name: string): string {
  const sync = legacySyncOf(name);
  return `IF ${sync} IS NOT NULL THEN
    CALL ${ownSchema}.reroute_v1(obj_description(${sync}, 'pg_proc'), ${sync}, false);
    EXECUTE format('DROP FUNCTION %s', ${sync});
  END IF;`;
}

/** PL/pgSQL that builds or repairs from a legacy recipe. */
export function buildLegacy(
  recipe: string,
  owner: string,
  hash: string,
  comparesRows = true,
): string {
  return `IF to_regproc('${ownSchema}.build_live_v2') IS NULL
      THEN CALL ${ownSchema}.build_live_v1(${recipe}, ${owner}, ${hash}, ${comparesRows});
      ELSE CALL ${ownSchema}.build_live_v2(${recipe}, ${owner}, ${hash}, '${comparesRows ? 'always' : 'none'}');
      END IF;`;
}

/** A condition on a row of pg_proc in our schema. */
export const isLegacyTriggerFunction = "proname ~ '^fire_[0-9a-f]{12}$'";
