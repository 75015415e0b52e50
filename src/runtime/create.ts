import { propertiesOf } from '../columns/origin.js';
import type { JsonViewDefinition, JsonViewOptions } from '../config.js';
import { operationsOf } from '../database/operation.js';
import type { Database } from '../database/session.js';
import { changeAtomically, type Target } from '../database/transaction.js';
import { isTransaction, tableOf } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { upgradeTriggers } from '../legacy/triggers.js';
import { assertNotOnCitus } from '../live/citus.js';
import { findLiveTables } from '../live/find.js';
import { apply, discard, type Job } from '../migrate/apply.js';
import { changesBetween } from '../migrate/diff.js';
import { execute, withLease } from '../migrate/executor.js';
import { prebuildChanges } from '../migrate/prebuild.js';
import { dropAdded } from '../migrate/scheduler.js';
import { changedMeanwhile, jobFor, targetOf } from '../migrate/stored-views.js';
import { findLeftBehind } from '../objects/lookup.js';
import { type DbObject, damaged, type Present } from '../objects/model.js';
import { isFromCodegen } from '../objects/owners.js';
import {
  chooseOwner,
  findAllViews,
  findViews,
  nameOfView,
  type StoredView,
} from '../objects/records.js';
import { assertKeysKeepMeaning, meaningOf } from '../plan/key-changes.js';
import { faultsIn, flag, must } from '../plan/options.js';
import type { ViewRecord } from '../plan/record.js';
import { boundToIndexes, keepShortcuts } from '../plan/shortcuts.js';
import { qualified } from '../postgres/quote.js';
import { planDefinition } from './definitions.js';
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

async function keepStoredShortcuts(db: Database, record: ViewRecord): Promise<ViewRecord> {
  const { plan } = record;
  if (boundToIndexes(plan).length === 0) return record;
  const namesakes = await findAllViews(db, plan.name);
  const stored = namesakes.find((it) => it.plan.table.schema === plan.table.schema);
  const [main] = stored?.plan.relations ?? [];
  const earlier = main ? Object.values(propertiesOf(main)) : [];
  return { ...record, plan: keepShortcuts(plan, earlier) };
}

async function findOwner(
  db: Database,
  record: ViewRecord,
  { replace }: CreateOptions,
): Promise<string> {
  const namesakes = await findAllViews(db, record.plan.name);
  const owner = chooseOwner(nameOfView(record), namesakes);
  const mayHaveMoved =
    replace && namesakes.length > 0 && !namesakes.some((it) => it.owner === owner);
  return (mayHaveMoved && (await findLeftBehind(db, record.plan))) || owner;
}

/** Returns whether the name is new. */
async function claimName(
  tx: Database,
  { plan, owner }: StoredView,
  definition: JsonViewDefinition,
  { replace }: CreateOptions,
): Promise<boolean> {
  const { name, table } = plan;
  const existing = (await findViews(tx, name)).find(
    (it) => it.plan.table.schema === table.schema || it.owner === owner,
  );
  if (!existing) return true;
  if (isFromCodegen(existing.owner)) {
    throw new JsonAlchemyError(
      `The view "${name}" comes from jsonalchemy.config.ts. Change it there, or choose another name.`,
      { code: 'view-from-config' },
    );
  }
  if (!replace) {
    throw new JsonAlchemyError(
      `The view "${name}" already exists. Pass { replace: true } to replace it.`,
      { code: 'view-exists' },
    );
  }
  if (existing.owner !== owner) throw changedMeanwhile(name);
  for (const relation of plan.relations) {
    const former = existing.plan.relations.find((it) => it.name === relation.name);
    const keys = former?.columns.map(meaningOf) ?? [];
    assertKeysKeepMeaning(keys, relation, definition.options, 'drop the view first');
  }
  return false;
}

/** Those of live tables are rebuilt in place. */
async function reindexLive({ db }: Target, { plan, owner }: StoredView): Promise<void> {
  const modifier = isTransaction(db) ? '' : 'CONCURRENTLY';
  const tables = await findLiveTables(db, plan, owner);
  const statements = tables.map((it) => `REINDEX TABLE ${modifier} ${qualified(it)}`);
  const alone = { doing: 'rebuild the indexes', phase: 'build', runs: 'alone' } as const;
  await execute({ db }, operationsOf(alone, ...statements));
}

/** Has the job take every index for damaged, but for those that were just `built`. */
function rebuildingIndexes(job: Job, built: readonly DbObject[] = []): Job {
  const isStale = ({ kind, name }: Present): boolean =>
    kind === 'index' && !built.some((it) => it.name === name);
  const findPresent = async (tx: Database): Promise<Present[]> =>
    (await job.findPresent(tx)).map((it) => (isStale(it) ? { ...it, hash: damaged } : it));
  return { ...job, findPresent };
}

async function create(
  db: Database,
  record: ViewRecord,
  definition: JsonViewDefinition,
  options: CreateOptions,
): Promise<void> {
  const { plan } = record;
  const { lockTimeout, concurrently, dropExistingIndexes } = options;
  const owner = await findOwner(db, record, options);
  const view = { ...record, owner };
  const target = { ...targetOf(db, view), lockTimeout };
  const job = jobFor(view, (tx) => claimName(tx, view, definition, options));
  const jobAfter = (built?: DbObject[]): Job =>
    dropExistingIndexes ? rebuildingIndexes(job, built) : job;

  await assertNotOnCitus(db, [plan]);
  if (options.replace) await execute({ db, lockTimeout }, await upgradeTriggers(db));
  if (dropExistingIndexes) await reindexLive(target, view);
  if (!concurrently) return void (await apply(target, jobAfter()));
  await withLease(target, async (leased) => {
    const present = await changeAtomically(leased, ({ tx }) => jobAfter().findPresent(tx));
    const changes = changesBetween(present, job.wanted);
    const built = await prebuildChanges(leased, changes, owner);
    await apply(leased, jobAfter(built)).catch(async (error: unknown) => {
      await discard(leased, dropAdded(changes, built));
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
  if (faults.length > 0)
    throw new JsonAlchemyError(`createJsonView: ${faults.join('\n  ')}`, {
      code: 'invalid-argument',
    });
  const planned = await planDefinition(db, definition);
  const keepsIndexes = options.replace && !options.dropExistingIndexes;
  const record = keepsIndexes ? await keepStoredShortcuts(db, planned) : planned;
  await create(db, record, definition, options);
  return handleOf(record, tableOf(definition.options.column));
}
