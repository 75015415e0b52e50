// Mends what format 1 left in a database, and what a reset of its other schemas leaves of ours.

import { type Database, holds, inTransaction, run } from '../database/session.js';
import { hasOwnSchema, installSchema, mayCreate } from '../database/setup.js';
import { changeAtomically } from '../database/transaction.js';
import { mendFormat1Feeds, sweepAbandoned } from '../live/upkeep.js';
import { inspect } from '../objects/inspect.js';
import { isFromCodegen } from '../objects/owners.js';
import { findAllViews } from '../objects/records.js';
import { doBlock, ownSchema } from '../postgres/quote.js';
import { markPrefix } from '../sql/marks.js';
import { isFormat1Statistics, sweepStatistics } from '../sql/statistics.js';
import { apply } from './apply.js';
import { describeObject, type Present } from './diff.js';
import { distinctTables } from './script.js';

const hasFormat1Tables = `EXISTS (SELECT FROM pg_class WHERE relname = 'suspended_v1' AND relnamespace = to_regnamespace('${ownSchema}'))`;

/** Format 1 kept two tables of its own. They stay while its run-time views, or a failed push of its, need them. */
export const dropFormat1Tables = doBlock(`BEGIN
  IF pg_has_role((SELECT relowner FROM pg_class WHERE oid = to_regclass('${ownSchema}.suspended_v1')), 'USAGE')
    AND NOT EXISTS (SELECT FROM pg_description WHERE description LIKE '${markPrefix}1 % owner=runtime-% state=%' || chr(10) || '{"format"%')
  THEN
    IF NOT EXISTS (SELECT FROM ${ownSchema}.suspended_v1) THEN DROP TABLE IF EXISTS ${ownSchema}.suspended_v1, ${ownSchema}.turns_v1; END IF;
  END IF;
END`);

export const hasFormat1Statistics = `EXISTS (SELECT FROM pg_statistic_ext s WHERE ${isFormat1Statistics})`;
export const lacksUsage = `to_regnamespace('${ownSchema}') IS NOT NULL AND NOT ${hasOwnSchema}`;

/** All that needs no view to change. Returns what it did, a line for each thing. */
export async function mendInstallation(db: Database): Promise<string[]> {
  const done: string[] = [];
  if (await holds(db, lacksUsage)) {
    await installSchema(db);
    done.push(`let all roles use the schema "${ownSchema}" again`);
  }
  if (!(await mayCreate(db))) return done;
  if ((await sweepAbandoned(db)) > 0) done.push('dropped live tables whose table is gone');
  await mendFormat1Feeds(db);
  if (!(await holds(db, `${hasFormat1Tables} OR ${hasFormat1Statistics}`))) return done;
  await changeAtomically(db, async (tx) => {
    // What a failed push of that release left suspended comes back if it can. If not, the source has it.
    if (await holds(tx, hasFormat1Tables)) {
      await inTransaction(tx, (it) =>
        run(it, `CALL ${ownSchema}.resume_v1(NULL)`, 'restore a view'),
      ).catch(() => {});
    }
    for (const sql of [dropFormat1Tables, sweepStatistics])
      await run(tx, sql, 'upgrade from format 1');
  });
  return done;
}

/** Drops the indexes and copies of run-time views that are gone, and have left no record. */
export async function sweepOrphans(db: Database): Promise<string[]> {
  const findPresent = async (tx: Database): Promise<Present[]> => {
    const owners = new Set((await findAllViews(tx)).map(({ owner }) => owner));
    return (await inspect(tx, { isQuick: true })).filter(
      ({ owner }) => !isFromCodegen(owner) && !owners.has(owner),
    );
  };
  const orphans = await findPresent(db);
  if (orphans.length === 0) return [];
  const { drop } = await apply(db, {
    wanted: [],
    tables: distinctTables(orphans.map(({ table }) => table)),
    findPresent,
  });
  return drop.map((it) => `dropped the ${describeObject(it)}, which served no view`);
}
