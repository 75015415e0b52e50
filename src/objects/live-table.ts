// The live tables of one view, with their indexes and triggers. The main one stands for them all.

import { randomUUID } from 'node:crypto';
import { type Lock, lockOutVacuum, lockTable, lockView } from '../database/locks.js';
import { batchSettings, type Operation, operationsOf } from '../database/operation.js';
import { type Database, holds, reading, run } from '../database/session.js';
import { findFaultFunction } from '../live/faults.js';
import {
  isLive,
  liveHash,
  livePrefix,
  liveRecipe,
  liveTables,
  mainLiveTable,
} from '../live/recipe.js';
import { unfinished } from '../live/routines/access.js';
import { buildLive, dropLive, hasOtherOwner } from '../live/routines/build.js';
import { backfill } from '../live/routines/sync.js';
import type { RelationPlan } from '../plan/model.js';
import {
  displayName,
  doBlock,
  dollarQuoted,
  identifier,
  literal,
  ownSchema,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { callOf, nameOf } from '../postgres/routine.js';
import { dependantsOf, markOf, noteOf, partOwner } from '../sql/marks.js';
import { analyzeStatement } from '../sql/statistics.js';
import type { DbObject, ObjectKind, Present } from './model.js';
import { basisOf, findRelations, lockTableOf, markStatement, toCreate } from './relations.js';
import { copyGuards } from './views.js';

const label = 'live table';

/** Makes what is missing. `fill` says when to compare the rows with the table's, as `buildLive` takes it. */
function build(object: DbObject, fill: string, locks: Lock[] = [], hash = object.hash): Operation {
  const recipe = dollarQuoted(object.note as string, 'recipe');
  return {
    ...toCreate(object, label),
    sql: callOf(buildLive, recipe, ...[object.owner, hash, fill].map(literal)),
    phase: 'build',
    locks: [lockTable(object.plan.table, 'SHARE ROW EXCLUSIVE'), ...locks],
  };
}

/** The views behind a live table go by OID, so they are made again. The triggers then follow them. */
function moveToTable(object: DbObject, former: Present): Operation[] {
  const { plan, owner } = object;
  const part = ({ name }: QualifiedName, suffix: string): string =>
    qualified({ schema: ownSchema, name: `${name}_${suffix}` });
  const keys = plan.table.primaryKey.map(({ name }, at) => `${identifier(name)} AS k${at + 1}`);
  const fill = build(object, 'always', [...plan.relations.map(lockView), ...lockTableOf(former)]);
  return operationsOf(
    fill,
    `DROP VIEW IF EXISTS ${liveTables(plan, owner).map((it) => part(it, 'source'))}`,
    `CREATE OR REPLACE VIEW ${part(object, 'keys')} WITH (security_invoker = true) AS SELECT ${keys} FROM ${qualified(plan.table)}`,
    fill.sql,
  );
}

/** Restores missing parts and corrects the rows. Writers wait meanwhile; readers do not. */
export function repairLiveTable(object: DbObject, fault: string): Operation {
  const { plan } = object;
  // A new owner needs new triggers, and dropping the old ones stops readers. So that step reads no rows.
  const [fill, locks] =
    fault === hasOtherOwner
      ? ['none', [...plan.relations.map(lockView), lockTable(plan.table, 'ACCESS EXCLUSIVE')]]
      : ['always', []];
  // Its own recipe and hash stay, since a migration may count on them.
  const sql = doBlock(`DECLARE it record; BEGIN
    SELECT ${noteOf('c.oid')} AS recipe, ${markOf('c')} AS mark INTO it FROM pg_class c WHERE oid = ${regclassLiteral(object)}::regclass;
    ${callOf(buildLive, 'it.recipe', 'it.mark[2]', 'it.mark[3]', literal(fill))};
  END`);
  const doing = `repair the live tables of the view "${plan.name}"`;
  return { ...build(object, fill, locks), sql, doing, routines: [buildLive] };
}

function dropByName(table: QualifiedName, locks?: Lock[]): Operation {
  return {
    sql: callOf(dropLive, `to_regclass(${regclassLiteral(table)})`),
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
    WHERE relkind = 'r' AND relnamespace = to_regnamespace('${ownSchema}') AND mark[2] <> '${partOwner}' AND ${condition}`,
    reading,
  );
  return tables.map((it) => dropByName(it, [lockOutVacuum(it)]));
}

/** Drops those that outlived both their table and their view, as after DROP SCHEMA. */
export function dropAbandoned(db: Database): Promise<Operation[]> {
  return dropWhere(
    db,
    `to_regclass(c.oid::regclass || '_source') IS NULL AND pg_has_role(relowner, 'USAGE')
    AND (${dependantsOf('c.oid')}) IS NULL`,
  );
}

/** Starts the triggers on empty tables, and then copies the rows in short transactions. */
function fillBesideWriters(object: DbObject): Operation[] {
  const { plan, owner } = object;
  const doing = `fill the live tables of the view "${plan.name}"`;
  const column = `COLUMN ${qualified(object)}.${identifier(String(plan.relations[0]?.columns[0]?.name))}`;
  // Another change may drop the table and begin it again. The token tells this one from that.
  const token = literal(randomUUID());
  const same = `(SELECT it FROM to_regclass(${regclassLiteral(object)}) it WHERE col_description(it, 1) = ${token})`;
  const { after, size } = batchSettings;
  const batch = `SELECT ${nameOf(backfill)}(${same}, nullif(current_setting('${after}'), '')::jsonb, current_setting('${size}')::integer)::text AS last`;
  const start = { ...build(object, 'none', [], unfinished), doing };
  return [
    ...operationsOf(start, start.sql, `COMMENT ON ${column} IS ${token}`),
    { sql: batch, doing, phase: 'build', runs: 'in batches' },
    ...operationsOf(
      { doing, phase: 'build', runs: 'alone' },
      ...liveTables(plan, owner).map((it) => analyzeStatement(it)),
    ),
    ...operationsOf(
      { doing, phase: 'swap' },
      doBlock(
        `BEGIN IF ${same} IS NULL THEN RAISE 'another change dropped the live table'; END IF; END`,
      ),
      `COMMENT ON ${column} IS NULL`,
      markStatement(object),
    ),
  ];
}

export const liveTableKind: ObjectKind = {
  name: 'table',
  label,

  objectsOf({ plan }, owner) {
    if (!isLive(plan)) return [];
    const basis = basisOf(plan, owner, plan.relations);
    const object: DbObject = {
      ...basis,
      ...mainLiveTable(plan, owner),
      kind: 'table',
      hash: `${liveHash(plan)}-2`,
      note: liveRecipe(plan, owner),
      routines: [...basis.routines, buildLive],
      guards: [...basis.guards, ...copyGuards(plan, plan.relations[0] as RelationPlan)],
    };
    return [object];
  },

  async find(db, scope) {
    const faultOf = await findFaultFunction(db);
    return findRelations(db, scope, {
      relkinds: 'r',
      isSound: faultOf
        ? `coalesce(${faultOf}(c.oid), '${hasOtherOwner}') = '${hasOtherOwner}'`
        : 'false',
      tables: `SELECT refobjid FROM pg_rewrite r JOIN pg_depend ON (classid, objid) = (r.tableoid, r.oid)
        WHERE ev_class = to_regclass(c.oid::regclass || '_source') AND refobjsubid > 0`,
    });
  },

  create: (object, { former }) =>
    former?.isOnFormerTable ? moveToTable(object, former) : [build(object, 'if needed')],

  drop(object) {
    const { recorded } = object;
    const tables = recorded ? liveTables(recorded.plan, recorded.owner) : [object];
    return [dropByName(object, [...tables.map(lockOutVacuum), ...lockTableOf(object)])];
  },

  // One that is there has readers, so it is repaired in the transaction that follows.
  prebuild: async (db, object) =>
    (await holds(db, `to_regclass(${regclassLiteral(object)}) IS NULL`))
      ? fillBesideWriters(object)
      : [],

  sweep(db, owner) {
    const prefix = livePrefix(owner);
    return dropWhere(
      db,
      `relname BETWEEN '${prefix}0' AND '${prefix}g' AND mark[2] = '${owner}' AND mark[3] = '${unfinished}'`,
    );
  },

  uninstall: `SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid
    WHERE pronamespace = own AND proname ~ '^fire_[0-9a-f]{12}$' AND tgparentid = 0`,
};
