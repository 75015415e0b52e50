import type { PgDialect } from 'drizzle-orm/pg-core';
import type { JsonViewDefinition, JsonViewOptions } from '../config.js';
import { analyze, changeAtomically, reconcile, runGuards } from '../database/apply.js';
import { buildConcurrently, sweepScratch } from '../database/build.js';
import { inspect, oidsOf } from '../database/inspect.js';
import { sweepUnfinished } from '../database/live.js';
import { findViews } from '../database/records.js';
import { type Database, isTransaction, run } from '../database/session.js';
import { changeInTurn, holdingTurn, queued } from '../database/turns.js';
import { JsonAlchemyError } from '../errors.js';
import type { ViewPlan } from '../plan/model.js';
import { faultsIn, flag, must } from '../plan/options.js';
import { type PlannedView, planView } from '../plan/plan.js';
import { dialectFor, tableOf } from '../plan/table.js';
import { type Changes, changesBetween, dropStatement } from '../sql/changes.js';
import { isLive, liveTables } from '../sql/live.js';
import { codegenOwner, type DbObject, objectsOf, runtimeOwner } from '../sql/objects.js';
import { handleOf, type JsonViewHandle } from './handles.js';

export interface CreateOptions {
  /** Replaces a run-time view of this name. Its unchanged indexes are kept. */
  readonly replace?: boolean;
  /** With `replace`, rebuilds every index. */
  readonly dropExistingIndexes?: boolean;
  /** Builds without blocking writes. It cannot be used inside a transaction. */
  readonly concurrently?: boolean;
  /** How many milliseconds to wait for a lock, while the app's queries wait too. Default: 2,000. */
  readonly lockTimeout?: number;
}

const optionRules = {
  replace: flag,
  dropExistingIndexes: flag,
  concurrently: flag,
  lockTimeout: must(
    'a whole number of milliseconds',
    (it) => Number.isInteger(it) && Number(it) >= 0,
  ),
};

/** A dialect with the database's `casing`, which Drizzle 0.45 keeps only as a function. */
export function dialectOf(db: Database): PgDialect {
  const { casing } =
    (db as { dialect?: { casing?: { convert(key: string): string } } }).dialect ?? {};
  const converted = casing?.convert('aB_c');
  return dialectFor(
    converted === 'a_b_c' ? 'snake_case' : converted === 'aBC' ? 'camelCase' : undefined,
  );
}

async function planAtRunTime(db: Database, definition: JsonViewDefinition): Promise<PlannedView> {
  const schema = definition.options?.schema;
  // Only a path gets access to files, and only then are the file parsers loaded.
  if (typeof schema !== 'string') return planView(definition, dialectOf(db));
  const { LocalSchemaFiles } = await import('../schema/files.js');
  return planView(definition, dialectOf(db), { files: new LocalSchemaFiles(process.cwd()) });
}

/** Returns whether a view is being replaced. */
async function claimName(tx: Database, name: string, { replace }: CreateOptions): Promise<boolean> {
  const [existing] = await findViews(tx, name);
  if (existing?.owner === codegenOwner) {
    throw new JsonAlchemyError(
      `The view "${name}" comes from jsonalchemy.config.ts. Change it there, or choose another name.`,
    );
  }
  if (existing && !replace) {
    throw new JsonAlchemyError(
      `The view "${name}" already exists. Pass { replace: true } to replace it.`,
    );
  }
  return existing !== undefined;
}

/** Drops each index, for `reconcile` to make again. Those of live tables are rebuilt in place. */
async function discardIndexes(
  tx: Database,
  plan: ViewPlan,
  wanted: readonly DbObject[],
): Promise<void> {
  const owner = runtimeOwner(plan.name);
  const doing = 'rebuild the indexes';
  for (const index of wanted.filter(({ kind }) => kind === 'index')) {
    await run(tx, dropStatement(index, owner), doing);
  }
  if (!isLive(plan)) return;
  const query = `SELECT oid::regclass::text AS name FROM pg_class WHERE oid IN (${oidsOf(liveTables(plan, owner))})`;
  for (const { name } of await run<{ name: string }>(tx, query, doing)) {
    await run(tx, `REINDEX TABLE ${name}`, doing);
  }
}

/** Returns what it made. */
async function apply(db: Database, view: PlannedView, options: CreateOptions): Promise<DbObject[]> {
  const { plan } = view;
  const { lockTimeout } = options;
  const owner = runtimeOwner(plan.name);
  const wanted = objectsOf([view], owner);
  const change = async (
    tx: Database,
    adopt?: (tx: Database) => Promise<void>,
  ): Promise<Changes> => {
    const isReplacing = await claimName(tx, plan.name, options);
    if (options.dropExistingIndexes) await discardIndexes(tx, plan, wanted);
    await adopt?.(tx);
    await sweepScratch(tx, owner);
    await sweepUnfinished(tx, owner);
    return reconcile(tx, wanted, owner, isReplacing ? { owner } : { owner, among: wanted });
  };
  if (!options.concurrently)
    return [...(await changeInTurn(db, [plan.table], change, lockTimeout)).put];

  return holdingTurn(db, [plan.table], async () => {
    const objects = await changeAtomically(db, async (tx) => {
      await claimName(tx, plan.name, options);
      await runGuards(tx, wanted);
      const present = options.dropExistingIndexes
        ? []
        : (await inspect(tx, { owner, among: wanted })).objects;
      return [...changesBetween(present, wanted).put];
    });
    await buildConcurrently(db, {
      objects,
      owner,
      lockTimeout,
      finish: (adopt) => changeAtomically(db, (tx) => change(tx, adopt), lockTimeout),
    });
    return objects;
  });
}

/**
 * Creates a view and its indexes while the app runs, all or nothing.
 *
 * Every property's column is nullable: a value that is missing or unreadable is NULL.
 *
 * @example
 * const { view } = await createJsonView(db, jsonView('tenant_7', { column: forms.data, schema }));
 * await db.select().from(view);
 * // SELECT "forms_id", "data.baz" FROM "tenant_7"
 */
export async function createJsonView<TOptions extends JsonViewOptions>(
  db: Database,
  definition: JsonViewDefinition<TOptions>,
  options: CreateOptions = {},
): Promise<JsonViewHandle<TOptions>> {
  const faults = faultsIn({ ...options }, optionRules);
  if (options.concurrently && isTransaction(db)) {
    faults.push('`concurrently` cannot run inside a transaction. Pass the database itself.');
  }
  if (faults.length > 0) throw new JsonAlchemyError(`createJsonView: ${faults.join('\n  ')}`);
  const planned = await planAtRunTime(db, definition);
  const { plan } = planned;
  await queued(db, plan.table, async () => analyze(db, await apply(db, planned, options)));
  return handleOf(plan, tableOf(definition.options.column));
}
