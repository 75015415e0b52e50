import { type Database, inTransaction, run } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import { isLive } from '../live/recipe.js';
import { findLiveFault, mendFormat1Feeds, missingLiveTable, repairLive } from '../live/upkeep.js';
import { apply } from '../migrate/apply.js';
import { changesBetween, isEmpty } from '../migrate/diff.js';
import { sweepScratch } from '../migrate/prebuild.js';
import { runtimeJob } from '../migrate/stored-views.js';
import { inspect } from '../objects/inspect.js';
import { isFromCodegen, runtimeOwner } from '../objects/owners.js';
import {
  findAllViews,
  findViews,
  keepRecord,
  noSuchView,
  requireView,
  type StoredView,
} from '../objects/records.js';
import { writeRecord } from '../plan/record.js';
import { displayName, qualified } from '../postgres/quote.js';
import { handleOf, type JsonViewHandle } from './handles.js';

/**
 * Loads a view that this or another process created, or that a push or migration did.
 *
 * @example
 * const { view, columns } = await loadJsonView(db, 'tenant_7');
 */
export async function loadJsonView(db: Database, name: string): Promise<JsonViewHandle> {
  return handleOf((await requireView(db, name)).plan);
}

/**
 * Loads every view in the database, in order of name.
 *
 * @example
 * const names = (await listJsonViews(db)).map(({ name }) => name);
 */
export async function listJsonViews(db: Database): Promise<JsonViewHandle[]> {
  return (await findViews(db)).map(({ plan }) => handleOf(plan));
}

/**
 * Drops a run-time view and all that backs it. The table and its rows stay.
 *
 * @example
 * await dropJsonView(db, 'tenant_7');
 */
export async function dropJsonView(db: Database, name: string): Promise<void> {
  const owner = runtimeOwner(name);
  const [view] = await findAllViews(db, name);
  if (view && isFromCodegen(view.owner)) {
    throw new JsonAlchemyError(
      `The view "${name}" comes from jsonalchemy.config.ts. Remove it there, and push.`,
    );
  }
  const { drop } = await apply(db, {
    wanted: [],
    tables: view ? [view.plan.table] : [],
    findPresent: (tx) => inspect(tx, { owner, isQuick: true }),
    async finish(tx) {
      await sweepScratch(tx, owner);
      await keepRecord(tx, owner, undefined);
    },
  });
  if (!view && drop.length === 0) throw noSuchView(name);
}

/** Makes a run-time view match its record, in today's format. Returns whether anything differed. */
export async function restoreStored(db: Database, view: StoredView): Promise<boolean> {
  const job = runtimeJob(view);
  if (isEmpty(changesBetween(await inspect(db, { owner: view.owner }), job.wanted))) return false;
  if (isLive(view.plan)) await mendFormat1Feeds(db);
  // It may have been replaced or dropped while this waited for its turn.
  const assertUnchanged = async (tx: Database): Promise<boolean> => {
    const [now] = await findAllViews(tx, view.plan.name);
    if (now && writeRecord(now) === writeRecord(view)) return false;
    throw new JsonAlchemyError(`The view "${view.plan.name}" was changed meanwhile. Try again.`);
  };
  await apply(db, runtimeJob(view, assertUnchanged));
  return true;
}

/** Returns what it did, a line for each thing. */
export async function refreshStored(db: Database, view: StoredView): Promise<string[]> {
  const { plan, owner } = view;
  const isRestored = !isFromCodegen(owner) && (await restoreStored(db, view));
  const restored = isRestored
    ? [
        view.isDropped
          ? 'restored the view, without its grants'
          : 'restored what differed from its record',
      ]
    : [];
  if (isLive(plan)) {
    const fault = await findLiveFault(db, plan, owner);
    if (fault === undefined) return restored;
    if (fault === missingLiveTable) {
      throw new JsonAlchemyError(
        `Could not refresh "${plan.name}": ${fault}. Run \`jsonalchemy status\` for the fix.`,
      );
    }
    await repairLive(db, plan, owner, fault);
    return [...restored, `repaired the live tables (${fault})`];
  }
  const copies = plan.relations.filter(({ storage }) => storage === 'materialized');
  await inTransaction(db, async (tx) => {
    for (const copy of copies) {
      await run(
        tx,
        `REFRESH MATERIALIZED VIEW CONCURRENTLY ${qualified(copy)}`,
        `refresh ${displayName(copy)}`,
      );
    }
  });
  return [...restored, ...copies.map((copy) => `refreshed ${displayName(copy)}`)];
}

/**
 * Brings a view's copies of the rows up to date, without blocking readers. A plain view has none.
 * Live tables are compared with the table, and repaired if they differ. A run-time view that was
 * dropped or damaged from outside is restored.
 *
 * @example
 * await refreshJsonView(db, 'orders');
 * // REFRESH MATERIALIZED VIEW CONCURRENTLY "orders"
 */
export async function refreshJsonView(db: Database, name: string): Promise<void> {
  const [view] = await findAllViews(db, name);
  if (!view) throw noSuchView(name);
  await refreshStored(db, view);
}
