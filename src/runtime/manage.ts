import type { Database } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import { apply } from '../migrate/apply.js';
import { planSweep } from '../migrate/prebuild.js';
import { refreshStored } from '../migrate/stored-views.js';
import { inspect } from '../objects/inspect.js';
import { findView, noSuchView, requireView } from '../objects/lookup.js';
import type { Present } from '../objects/model.js';
import { isFromCodegen } from '../objects/owners.js';
import {
  chooseOwner,
  findAllViews,
  findViews,
  keepRecord,
  nameOfView,
  type StoredView,
  type ViewName,
} from '../objects/records.js';
import { distinctNames } from '../postgres/quote.js';
import { enumValuesFinder } from './enum-values.js';
import { handleOf, type JsonViewHandle } from './handles.js';

async function handlesOf(db: Database, views: readonly StoredView[]): Promise<JsonViewHandle[]> {
  const enumValuesIn = enumValuesFinder(db);
  const handles: JsonViewHandle[] = [];
  for (const view of views) {
    const enumValues = await enumValuesIn(view.plan.table);
    handles.push(await handleOf(view, undefined, { isOffPath: view.isOffPath, enumValues }));
  }
  return handles;
}

/**
 * Loads a view that this or another process created, or that a push or migration did.
 *
 * @example
 * const { view, columns } = await loadJsonView(db, 'tenant_7');
 */
export async function loadJsonView(db: Database, name: ViewName): Promise<JsonViewHandle> {
  const [handle] = await handlesOf(db, [await requireView(db, name)]);
  return handle as JsonViewHandle;
}

/**
 * Loads every view in the database, in order of name.
 *
 * @example
 * const names = (await listJsonViews(db)).map(({ name }) => name);
 */
export async function listJsonViews(db: Database): Promise<JsonViewHandle[]> {
  return handlesOf(db, await findViews(db));
}

/**
 * Drops a run-time view and all that backs it. The table and its rows stay.
 *
 * @example
 * await dropJsonView(db, 'tenant_7');
 */
export async function dropJsonView(db: Database, name: ViewName): Promise<void> {
  const view = await findView(db, name);
  if (view && isFromCodegen(view.owner)) {
    throw new JsonAlchemyError(
      `The view "${view.plan.name}" comes from jsonalchemy.config.ts. Remove it there, and push.`,
      { code: 'view-from-config' },
    );
  }
  // An interrupted create may have left indexes, and no view.
  const given = typeof name === 'string' ? { schema: 'public', name } : name;
  const owner = view?.owner ?? chooseOwner(given, await findAllViews(db, given.name));
  const find = (tx: Database): Promise<Present[]> => inspect(tx, { owner, isQuick: true });
  const tables = (await find(db)).map(({ table }) => table);
  if (!view && tables.length === 0) throw noSuchView(name);
  const relations = distinctNames([view?.plan.table, ...tables, view ? nameOfView(view) : given]);
  const { drop } = await apply(
    { db, relations },
    {
      wanted: [],
      findPresent: find,
      findResult: find,
      finish: async (tx) => [
        ...(await planSweep(tx, owner, false)),
        ...(await keepRecord(tx, owner)),
      ],
    },
  );
  if (!view && drop.length === 0) throw noSuchView(name);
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
export async function refreshJsonView(db: Database, name: ViewName): Promise<void> {
  const view = await findView(db, name);
  if (!view) throw noSuchView(name);
  await refreshStored(db, view);
}
