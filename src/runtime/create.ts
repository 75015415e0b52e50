import type { PgDialect } from 'drizzle-orm/pg-core';
import type { JsonViewDefinition, JsonViewOptions } from '../config.js';
import { holdingTurn, queued } from '../database/lease.js';
import { type Database, isTransaction, oidsOf, run } from '../database/session.js';
import { dialectFor, tableOf } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { isLive, liveTables } from '../live/recipe.js';
import { assertNotOnCitus, mendFormat1Feeds } from '../live/upkeep.js';
import { apply, discardBuilt, type Job } from '../migrate/apply.js';
import { changesBetween, damaged, type Present } from '../migrate/diff.js';
import { buildConcurrently } from '../migrate/prebuild.js';
import { runtimeJob } from '../migrate/stored-views.js';
import { isFromCodegen, runtimeOwner } from '../objects/owners.js';
import { findViews } from '../objects/records.js';
import { assertKeysKeepMeaning, meaningOf } from '../plan/key-changes.js';
import type { ViewPlan } from '../plan/model.js';
import { faultsIn, flag, must } from '../plan/options.js';
import { type PlannedView, planView } from '../plan/plan.js';
import { recordOf } from '../plan/record.js';
import { isStandardSchema } from '../schema/standard.js';
import { handleOf, type JsonViewHandle } from './handles.js';

export interface CreateOptions {
  /** Replaces a run-time view of this name. Its unchanged indexes are kept. */
  readonly replace?: boolean;
  /** With `replace`, rebuilds every index. */
  readonly dropExistingIndexes?: boolean;
  /** Builds without blocking writes. It cannot be used inside a transaction. */
  readonly concurrently?: boolean;
  /** Waits for each lock once, for this many milliseconds. Default: briefly, again and again for a minute. */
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
  if (isStandardSchema(schema)) {
    const { createRequire } = await import('node:module');
    return planView(definition, dialectOf(db), { loadPackage: createRequire(`${process.cwd()}/`) });
  }
  // Only a path gets access to files, and only then are the file parsers loaded.
  if (typeof schema !== 'string') return planView(definition, dialectOf(db));
  const { LocalSchemaFiles } = await import('../schema/files.js');
  return planView(definition, dialectOf(db), { files: new LocalSchemaFiles(process.cwd()) });
}

/** Returns whether a view is being replaced. */
async function claimName(
  tx: Database,
  { plan, definition }: PlannedView,
  { replace }: CreateOptions,
): Promise<boolean> {
  const { name } = plan;
  const [existing] = await findViews(tx, name);
  if (existing && isFromCodegen(existing.owner)) {
    throw new JsonAlchemyError(
      `The view "${name}" comes from jsonalchemy.config.ts. Change it there, or choose another name.`,
    );
  }
  if (existing && !replace) {
    throw new JsonAlchemyError(
      `The view "${name}" already exists. Pass { replace: true } to replace it.`,
    );
  }
  for (const relation of plan.relations) {
    const former = existing?.plan.relations.find((it) => it.name === relation.name);
    assertKeysKeepMeaning(
      former?.columns.map(meaningOf) ?? [],
      relation,
      definition.options,
      'drop the view first',
    );
  }
  return existing !== undefined;
}

/** Those of live tables are rebuilt in place. */
async function reindexLive(db: Database, plan: ViewPlan, modifier: string): Promise<void> {
  const doing = 'rebuild the indexes';
  const query = `SELECT oid::regclass::text AS name FROM pg_class WHERE oid IN (${oidsOf(liveTables(plan, runtimeOwner(plan.name)))})`;
  for (const { name } of await run<{ name: string }>(db, query, doing))
    await run(db, `REINDEX TABLE ${modifier} ${name}`, doing);
}

async function create(db: Database, view: PlannedView, options: CreateOptions): Promise<void> {
  const { plan } = view;
  const { lockTimeout, concurrently, dropExistingIndexes } = options;
  const job: Job = {
    ...runtimeJob(recordOf(view), async (tx) => !(await claimName(tx, view, options))),
    lockTimeout,
  };
  const findStale = async (tx: Database, isQuick: boolean): Promise<Present[]> =>
    (await job.findPresent(tx, isQuick)).map((it) =>
      dropExistingIndexes && !isQuick && it.kind === 'index' ? { ...it, hash: damaged } : it,
    );
  if (isLive(plan)) await assertNotOnCitus(db, plan);
  if (options.replace) await mendFormat1Feeds(db);
  if (dropExistingIndexes && isLive(plan))
    await reindexLive(db, plan, isTransaction(db) ? '' : 'CONCURRENTLY');
  if (!concurrently) return void (await apply(db, { ...job, findPresent: findStale }));
  await holdingTurn(db, job.tables, async () => {
    const changes = changesBetween(await findStale(db, false), job.wanted);
    const built = await buildConcurrently(db, {
      changes,
      owner: runtimeOwner(plan.name),
      lockTimeout,
    });
    const findLeft = async (tx: Database, isQuick: boolean): Promise<Present[]> =>
      (await findStale(tx, isQuick)).map((it) => ({
        ...it,
        hash: built.find(({ name }) => name === it.name && it.kind === 'index')?.hash ?? it.hash,
      }));
    await apply(db, { ...job, findPresent: findLeft }, true).catch(async (error: unknown) => {
      await discardBuilt(
        db,
        built.filter((it) => !changes.formers.has(it)),
        lockTimeout,
      );
      throw error;
    });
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
  await queued(db, plan.table, () => create(db, planned, options));
  return handleOf(plan, tableOf(definition.options.column));
}
