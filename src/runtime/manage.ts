import { reconcile } from '../database/apply.js';
import { sweepScratch } from '../database/build.js';
import { findLiveFault, missingLiveTable, repairLive } from '../database/live.js';
import { findViews, requireView, type StoredView } from '../database/records.js';
import { type Database, inTransaction, run } from '../database/session.js';
import { changeInTurn } from '../database/turns.js';
import { JsonAlchemyError } from '../errors.js';
import { isLive, liveTables } from '../sql/live.js';
import { codegenOwner, runtimeOwner } from '../sql/objects.js';
import { displayName, type QualifiedName, qualified } from '../sql/quote.js';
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
  const tables = (await findViews(db, name)).map(({ plan }) => plan.table);
  await changeInTurn(db, tables, async (tx) => {
    const owner = runtimeOwner(name);
    await sweepScratch(tx, owner);
    const { drop } = await reconcile(tx, [], owner);
    if (drop.length === 0 && (await requireView(tx, name)).owner === codegenOwner) {
      throw new JsonAlchemyError(
        `The view "${name}" comes from jsonalchemy.config.ts. Remove it there, and push.`,
      );
    }
  });
}

/** Returns what it did, a line for each thing. */
export async function refreshStored(db: Database, { plan, owner }: StoredView): Promise<string[]> {
  if (isLive(plan)) {
    const main = liveTables(plan, owner)[0] as QualifiedName;
    const fault = await findLiveFault(db, main);
    if (fault === undefined) return [];
    if (fault === missingLiveTable) {
      throw new JsonAlchemyError(
        `Could not refresh "${plan.name}": ${fault}. Push or create it again.`,
      );
    }
    await repairLive(db, main, plan.name);
    return [`repaired the live tables (${fault})`];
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
  return copies.map((copy) => `refreshed ${displayName(copy)}`);
}

/**
 * Brings a view's copies of the rows up to date, without blocking readers. A plain view has none.
 * Live tables are compared with the table, and repaired if they differ.
 *
 * @example
 * await refreshJsonView(db, 'orders');
 * // REFRESH MATERIALIZED VIEW CONCURRENTLY "orders"
 */
export async function refreshJsonView(db: Database, name: string): Promise<void> {
  await refreshStored(db, await requireView(db, name));
}
