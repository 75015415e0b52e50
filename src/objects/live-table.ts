// The live tables of one view, as a kind of object.

import { type Lock, lockOutVacuum } from '../database/locks.js';
import type { Operation } from '../database/operation.js';
import { type Database, reading, run } from '../database/session.js';
import { hashOf } from '../hash.js';
import { isLegacyTriggerFunction } from '../legacy/live.js';
import { findFaultFunction } from '../live/faults.js';
import { recipeFor, writeRecipe } from '../live/recipe.js';
import { buildLive, compare, unfinished } from '../live/routines/build.js';
import { isMissing, sourceOf } from '../live/routines/catalog.js';
import { mayExtend } from '../live/routines/change.js';
import { dropLive, dropRulesAndPolicies } from '../live/routines/drop.js';
import { hasOtherOwner } from '../live/routines/fault.js';
import { isLive, legacyTables, livePrefix, liveTables } from '../live/tables.js';
import {
  displayName,
  isInOwnSchemas,
  literal,
  ownSchema,
  privateSchema,
  type QualifiedName,
} from '../postgres/quote.js';
import { callOf } from '../postgres/routine.js';
import { dependantsOf, markOf, partOwner } from '../sql/marks.js';
import {
  adjust,
  build,
  changeInPlace,
  copyOf,
  followPolicies,
  inPlaceFrom,
  type LiveObject,
  label,
} from './live-operations.js';
import { prebuildLive } from './live-prebuild.js';
import type { ObjectKind } from './model.js';
import { basisOf, findRelations, lockTableOf } from './relations.js';
import { copyGuards } from './views.js';

function dropByName(table: QualifiedName, locks?: Lock[]): Operation {
  return {
    sql: callOf(dropLive, literal(table.name)),
    doing: `drop the ${label} ${displayName(table)}`,
    phase: 'drop',
    locks,
    routines: [dropLive],
  };
}

/** `condition` is on `c`, a row of pg_class, and its `mark`. */
async function dropWhere(db: Database, condition: string): Promise<Operation[]> {
  const tables = await run<QualifiedName>(
    db,
    `SELECT '${ownSchema}' AS schema, relname AS name FROM pg_class c, ${markOf('c')} mark
    WHERE relkind = 'r' AND ${isInOwnSchemas} AND mark[2] <> '${partOwner}' AND ${condition}`,
    reading,
  );
  return tables.map((it) => dropByName(it, [lockOutVacuum(it)]));
}

/** Drops those that outlived both their table and their view, as after DROP SCHEMA. */
export function dropAbandoned(db: Database): Promise<Operation[]> {
  return dropWhere(
    db,
    `${isMissing('relname', 'source')} AND pg_has_role(relowner, 'USAGE') AND (${dependantsOf('c.oid')}) IS NULL`,
  );
}

export const liveTableKind: ObjectKind<LiveObject> = {
  name: 'table',
  label,

  objectsOf({ plan }, owner) {
    if (!isLive(plan)) return [];
    const basis = basisOf(plan, owner, plan.relations);
    const tables = liveTables(plan, owner);
    const recipe = recipeFor(plan, tables);
    const object: LiveObject = {
      ...basis,
      kind: 'table',
      schema: ownSchema,
      name: tables[0].name,
      legacyName: legacyTables(plan, owner)[0].name,
      hash: hashOf(recipe, 12),
      note: writeRecipe(recipe),
      routines: [...basis.routines, buildLive, mayExtend],
      guards: [...basis.guards, ...copyGuards(plan, tables[0].relation)],
      tables,
      recipe,
    };
    return [object];
  },

  async find(db, { owner, among }) {
    const faultOf = await findFaultFunction(db);
    const moved = among?.flatMap(({ schema, name }) =>
      schema === ownSchema ? { schema: privateSchema, name } : [],
    );
    const found = await findRelations(
      db,
      { owner, among: among && [...among, ...(moved ?? [])] },
      {
        relkinds: 'r',
        isSound: faultOf
          ? `coalesce(${faultOf}(c.oid), '${hasOtherOwner}') = '${hasOtherOwner}'`
          : 'false',
        tables: `SELECT ${sourceOf('c.relname')}::oid`,
      },
    );
    return found.map((it) => (it.schema === privateSchema ? { ...it, schema: ownSchema } : it));
  },

  mayTakeOver: (object, former) => inPlaceFrom(former, object) !== undefined,

  create(object, { former }) {
    if (!former) return [build(object, compare.ifNeeded), ...followPolicies(object)];
    return former.name === object.name ? adjust(object, former) : changeInPlace(object, former);
  },

  drop(object) {
    const tables = copyOf(object)?.tables ?? [object];
    return [dropByName(object, [...tables.map(lockOutVacuum), ...lockTableOf(object)])];
  },

  prebuild: prebuildLive,

  sweep(db, owner) {
    const prefix = livePrefix(owner);
    return dropWhere(
      db,
      `relname BETWEEN '${prefix}0' AND '${prefix}g' AND mark[2] = '${owner}' AND mark[3] = '${unfinished}'`,
    );
  },

  uninstall: `SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid
    WHERE pronamespace = own AND (proname ~ '^trigger_[0-9a-f]{12}$' OR ${isLegacyTriggerFunction}) AND tgparentid = 0
    UNION ALL ${dropRulesAndPolicies(isInOwnSchemas)}`,
};
