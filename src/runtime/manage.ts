import { changeAtomically, reconcile } from '../database/apply.js';
import { sweepScratch } from '../database/build.js';
import { findViews, requireView } from '../database/records.js';
import { type Database, inTransaction, run } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import { codegenOwner, runtimeOwner } from '../sql/objects.js';
import { displayName, qualified } from '../sql/quote.js';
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
  await changeAtomically(db, async (tx) => {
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

/**
 * Brings a view's copies of the rows up to date, without blocking readers. A plain view has none.
 *
 * @example
 * await refreshJsonView(db, 'orders');
 * // REFRESH MATERIALIZED VIEW CONCURRENTLY "orders"
 */
export async function refreshJsonView(db: Database, name: string): Promise<void> {
  await inTransaction(db, async (tx) => {
    const { plan } = await requireView(tx, name);
    for (const relation of plan.relations.filter(({ storage }) => storage === 'materialized')) {
      await run(
        tx,
        `REFRESH MATERIALIZED VIEW CONCURRENTLY ${qualified(relation)}`,
        `refresh ${displayName(relation)}`,
      );
    }
  });
}
