// Makes one view match a record: a new one at run time, or the one that the database has for it.

import { type Database, inTransaction, run } from '../database/session.js';
import { install, installSchema, mayCreate } from '../database/setup.js';
import type { Target } from '../database/transaction.js';
import { JsonAlchemyError } from '../errors.js';
import { upgradeTriggers } from '../legacy/triggers.js';
import { findLiveFault, findShapeFault } from '../live/faults.js';
import { findLiveTables } from '../live/find.js';
import { hasOtherOwner } from '../live/routines/fault.js';
import { isLive } from '../live/tables.js';
import { inspect } from '../objects/inspect.js';
import { objectsOf } from '../objects/kinds.js';
import { followSource, repair } from '../objects/live-operations.js';
import { findView } from '../objects/lookup.js';
import { isFromCodegen } from '../objects/owners.js';
import { keepRecord, nameOfView, type StoredView } from '../objects/records.js';
import { bringBack, setAside } from '../objects/routines/set-aside.js';
import { writeRecord } from '../plan/record.js';
import { displayName, qualified } from '../postgres/quote.js';
import { apply, type Job } from './apply.js';
import { changesBetween, isEmpty } from './diff.js';
import { execute } from './executor.js';
import { planSweep } from './prebuild.js';

export function changedMeanwhile(name: string): JsonAlchemyError {
  return new JsonAlchemyError(`The view "${name}" was changed meanwhile. Try again.`, {
    code: 'concurrent-change',
  });
}

export function targetOf(db: Database, view: StoredView): Target {
  return { db, relations: [view.plan.table, nameOfView(view)] };
}

/** `check` may refuse the job. It returns whether the view is new, which spares a search for all that its owner has. */
export function jobFor(view: StoredView, check: (tx: Database) => Promise<boolean>): Job {
  const { owner } = view;
  const wanted = objectsOf([view], owner);
  const isOwnOwner = !isFromCodegen(owner);
  let among: typeof wanted | undefined;
  return {
    wanted,
    async findPresent(tx) {
      among = (await check(tx)) || !isOwnOwner ? wanted : undefined;
      await installSchema(tx);
      // A migration that changes a column finds run-time views through these.
      if (isOwnOwner && (await mayCreate(tx))) await install(tx, [setAside, bringBack]);
      return inspect(tx, { owner, among });
    },
    findResult: (tx) => inspect(tx, { owner, among, isQuick: true }),
    finish: async (tx) =>
      isOwnOwner
        ? [...(await planSweep(tx, owner, false)), ...(await keepRecord(tx, owner, view))]
        : [],
  };
}

/**
 * Makes a run-time view match its record, in today's format. A view from a config is left to its
 * source, unless it reads a table that another has replaced. Returns whether anything was done.
 */
export async function restoreStored(db: Database, view: StoredView): Promise<boolean> {
  const { plan, owner } = view;
  // It may have been replaced or dropped while this waited.
  const job = jobFor(view, async (tx) => {
    const now = await findView(tx, nameOfView(view));
    if (now && writeRecord(now) === writeRecord(view)) return false;
    throw changedMeanwhile(plan.name);
  });
  const isNeeded = isFromCodegen(owner)
    ? (await inspect(db, { owner, among: job.wanted, isQuick: true })).some(
        (it) => it.isOnFormerTable,
      )
    : !isEmpty(changesBetween(await inspect(db, { owner }), job.wanted));
  if (!isNeeded) return false;
  if (isLive(plan)) await execute({ db }, await upgradeTriggers(db));
  await apply(targetOf(db, view), job);
  return true;
}

/** Has a live view follow its table's row-level security and persistence, if it does not yet. */
export async function reshapeLive(db: Database, view: StoredView): Promise<string[]> {
  const tables = await findLiveTables(db, view.plan, view.owner);
  const fault = tables[0] && (await findShapeFault(db, tables[0]));
  if (!fault) return [];
  await execute(targetOf(db, view), [followSource(view.plan, tables)]);
  return [`fitted the live tables to their table (${fault})`];
}

async function repairLive(db: Database, view: StoredView, after?: string): Promise<string[]> {
  const { plan, owner } = view;
  const tables = await findLiveTables(db, plan, owner);
  if (!tables[0]) {
    throw new JsonAlchemyError(
      `Could not refresh "${plan.name}": its live table is missing. Run \`jsonalchemy status\` for the fix.`,
      { code: 'drift' },
    );
  }
  const fault = await findLiveFault(db, tables[0]);
  if (fault === undefined || fault === after) return [];
  await execute(targetOf(db, view), [repair(plan, tables, fault)]);
  // That fault hides any other.
  if (fault === hasOtherOwner) await repairLive(db, view, fault);
  return [`repaired the live tables (${fault})`];
}

async function refreshCopies(db: Database, { plan }: StoredView): Promise<string[]> {
  const copies = plan.relations.filter(({ storage }) => storage === 'materialized');
  await inTransaction(db, async (tx) => {
    for (const copy of copies) {
      const refresh = `REFRESH MATERIALIZED VIEW CONCURRENTLY ${qualified(copy)}`;
      await run(tx, refresh, `refresh ${displayName(copy)}`);
    }
  });
  return copies.map((copy) => `refreshed ${displayName(copy)}`);
}

/** Returns what it did, a line for each thing. */
export async function refreshStored(db: Database, view: StoredView): Promise<string[]> {
  const restored = view.isDropped
    ? 'restored the view, without its grants'
    : 'restored what differed from its record';
  return [
    ...((await restoreStored(db, view)) ? [restored] : []),
    ...(await (isLive(view.plan) ? repairLive : refreshCopies)(db, view)),
    ...(await reshapeLive(db, view)),
  ];
}
