// Mends what no view's record or source accounts for. Each returns what it did, a line for each thing.

import { type Database, holds } from '../database/session.js';
import { installSchema, lacksUsage, mayCreate } from '../database/setup.js';
import { changeAtomically } from '../database/transaction.js';
import { upgradeTables } from '../legacy/tables.js';
import { upgradeTriggers } from '../legacy/triggers.js';
import { inspect } from '../objects/inspect.js';
import { describeObject } from '../objects/kinds.js';
import { dropAbandoned } from '../objects/live-table.js';
import type { Present } from '../objects/model.js';
import { isFromCodegen } from '../objects/owners.js';
import { findAllViews } from '../objects/records.js';
import { distinctNames, keyOfName, ownSchema } from '../postgres/quote.js';
import { apply } from './apply.js';
import { execute } from './executor.js';

export async function sweepAbandoned(db: Database): Promise<string[]> {
  const operations = await dropAbandoned(db);
  await execute({ db }, operations);
  return operations.length > 0 ? ['dropped live tables whose table is gone'] : [];
}

/** What an older release left, and what a restore or a reset of the other schemas leaves of ours. */
export async function mendInstallation(db: Database): Promise<string[]> {
  const done: string[] = [];
  if (await holds(db, lacksUsage)) {
    await changeAtomically({ db, relations: [] }, ({ tx }) => installSchema(tx));
    done.push(`let all roles use the schema "${ownSchema}" again`);
  }
  if (!(await mayCreate(db))) return done;
  done.push(...(await sweepAbandoned(db)));
  await execute({ db }, await upgradeTriggers(db));
  await execute({ db }, await upgradeTables(db));
  return done;
}

/** Drops the indexes and copies of run-time views that are gone, and have left no record. */
export async function sweepOrphans(db: Database): Promise<string[]> {
  const findOrphans = async (tx: Database, tables?: ReadonlySet<string>): Promise<Present[]> => {
    const installed = await inspect(tx, { isQuick: true });
    const owners = new Set((await findAllViews(tx)).map(({ owner }) => owner));
    return installed.filter(
      ({ owner, table }) =>
        !isFromCodegen(owner) &&
        !owners.has(owner) &&
        (!tables || !table || tables.has(keyOfName(table))),
    );
  };
  const orphans = await findOrphans(db);
  if (orphans.length === 0) return [];
  // A view that is being made on another table looks the same for a while.
  const relations = distinctNames(orphans.map(({ table }) => table));
  const find = (tx: Database): Promise<Present[]> =>
    findOrphans(tx, new Set(relations.map(keyOfName)));
  const { drop } = await apply(
    { db, relations },
    { wanted: [], findPresent: find, findResult: find },
  );
  return drop.map((it) => `dropped the ${describeObject(it)}, which served no view`);
}
