// Makes a database match a set of objects, without keeping the app's queries waiting.

import { changeInTurn, holdingTurn } from '../database/lease.js';
import { stopsReaders, timeSettings } from '../database/locks.js';
import { type Database, isTransaction, oidsOf, reading, run } from '../database/session.js';
import { install } from '../database/setup.js';
import { changeAtomically, exchangeSettings, type TakeLocks } from '../database/transaction.js';
import { JsonAlchemyError } from '../errors.js';
import type { DbObject } from '../objects/kinds.js';
import { isFromCodegen } from '../objects/owners.js';
import { successorOf } from '../objects/relations.js';
import { displayName, doBlock, type QualifiedName } from '../postgres/quote.js';
import { markOf } from '../sql/marks.js';
import { type Changes, changesBetween, describeObject, isEmpty, type Present } from './diff.js';
import { type ForeignStatement, guardsOf, type Statement, type Weave, weave } from './scheduler.js';
import { analyzeStatements, barriersOf } from './script.js';

export interface Job {
  readonly wanted: readonly DbObject[];
  /** Those that it may change. */
  readonly tables: readonly QualifiedName[];
  /** What is there to be compared with `wanted`. It may also throw, to refuse the job. */
  findPresent(tx: Database, isQuick: boolean): Promise<Present[]>;
  /** Changes to tables that must be in the same transaction, with all of ours that they may meet. */
  readonly foreign?: {
    readonly statements: readonly ForeignStatement[];
    readonly installed: readonly Present[];
  };
  /** The last step of the transaction that completes the job. */
  finish?(tx: Database): Promise<void>;
  readonly lockTimeout?: number;
}

async function runAll(tx: Database, statements: readonly Statement[]): Promise<void> {
  for (const { sql, doing, readsTimes } of statements) {
    const before = readsTimes ? await exchangeSettings(tx, timeSettings) : undefined;
    await run(tx, sql, doing);
    if (before) await exchangeSettings(tx, before);
  }
}

export async function runGuards(tx: Database, objects: readonly DbObject[]): Promise<void> {
  await install(
    tx,
    objects.flatMap(({ guards }) => guards.map((it) => it.routine)),
  );
  await runAll(tx, guardsOf(objects));
}

/** Else IF NOT EXISTS and OR REPLACE would make someone else's object ours. */
export async function assertNamesFree(tx: Database, { put, formers }: Changes): Promise<void> {
  const added = put.filter((it) => formers.get(it)?.name !== it.name);
  if (added.length === 0) return;
  const query = `SELECT relname AS name, pg_describe_object(tableoid, oid, 0) AS holder, (${markOf('c')})[2] AS owner FROM pg_class c WHERE oid IN (${oidsOf(added)})`;
  const [taken] = await run<{ name: string; holder: string; owner: string | null }>(
    tx,
    query,
    reading,
  );
  if (!taken) return;
  const object = added.find(({ name }) => name === taken.name) as DbObject;
  const origin = !taken.owner
    ? 'drizzle-jsonalchemy did not create'
    : isFromCodegen(taken.owner)
      ? "comes from a config, of an `owner` that is not this view's"
      : 'was created at run time';
  throw new JsonAlchemyError(
    `The view "${object.plan.name}" needs the name ${displayName(object)}, which is taken by ${taken.holder}, which ${origin}. Rename or drop it, or rename the view.`,
  );
}

interface Work extends Weave {
  readonly changes: Changes;
}

async function prepare(tx: Database, job: Job): Promise<Work> {
  const changes = changesBetween(await job.findPresent(tx, false), job.wanted);
  await assertNamesFree(tx, changes);
  return { changes, ...weave(changes, job.foreign?.statements, job.foreign?.installed) };
}

/** Runs `statements`, which are the last of the work, and checks that the database then matches. */
async function complete(
  tx: Database,
  job: Job,
  work: Work,
  statements: readonly Statement[],
): Promise<void> {
  const query = barriersOf(work.changes, work.steps);
  const [row] = query
    ? await run<{ commands: string | null }>(tx, `SELECT (${query}) AS commands`, reading)
    : [];
  await runAll(tx, statements);
  if (row?.commands) await run(tx, doBlock(`BEGIN ${row.commands}; END`), 'keep security_barrier');
  const kept = job.wanted.filter((it) => !work.changes.put.includes(it));
  await runGuards(tx, kept);
  const left = isEmpty(work.changes)
    ? work.changes
    : changesBetween(await job.findPresent(tx, true), job.wanted);
  if (!isEmpty(left)) {
    const names = [...left.put, ...left.drop].map(describeObject).join(', ');
    throw new JsonAlchemyError(`These still differ from the source after the change: ${names}.`);
  }
  await job.finish?.(tx);
}

/**
 * One transaction cannot both build for long and stop readers. If it locked them out first they would
 * wait for the build. If it did so after, it would deadlock with a reader that has since tried to write.
 */
function needsTwoTransactions({ earlyBuilds, locks }: Work): boolean {
  const buildLocks = earlyBuilds.flatMap((it) => it.locks ?? []);
  return earlyBuilds.length > 0 && locks.some(stopsReaders) && !buildLocks.some(stopsReaders);
}

async function applyAtOnce(tx: Database, lock: TakeLocks, job: Job, work: Work): Promise<void> {
  await install(tx, work.routines);
  await runAll(tx, work.unlocked);
  await lock(work.locks);
  await complete(tx, job, work, work.locked);
}

/**
 * Takes away what was built for a change that then failed. If this fails too, what is left serves no
 * view, and the next change drops it or puts it to use.
 */
export async function discardBuilt(
  db: Database,
  built: readonly DbObject[],
  lockTimeout = 1000,
): Promise<void> {
  const undo = weave({
    put: [],
    formers: new Map(),
    drop: built.map((it) => ({ ...it, recorded: it, table: it.plan.table })),
  });
  await changeAtomically(
    db,
    async (tx, lock) => {
      await install(tx, undo.routines);
      await lock(undo.locks);
      await runAll(tx, undo.locked);
    },
    lockTimeout,
  ).catch(() => {});
}

function builtBy({ changes: { formers }, steps }: Work): DbObject[] {
  return steps.flatMap(({ phase, object }) => {
    const made = object as DbObject;
    if (phase === 'copy' && formers.has(made)) return { ...made, ...successorOf(made) };
    return (phase === 'copy' || phase === 'build') && !formers.has(made) ? made : [];
  });
}

async function applyInTwo(db: Database, job: Job): Promise<Changes> {
  const work = await changeAtomically(
    db,
    async (tx, lock) => {
      const found = await prepare(tx, job);
      await install(tx, found.routines);
      await runAll(tx, found.unlocked);
      await lock(found.earlyBuilds.flatMap((it) => it.locks ?? []));
      await runAll(tx, found.locked.slice(0, countOf(found)));
      return found;
    },
    job.lockTimeout,
  );
  try {
    await changeAtomically(
      db,
      async (tx, lock) => {
        await lock([
          ...work.steps.flatMap((it) => (work.earlyBuilds.includes(it) ? [] : (it.locks ?? []))),
          ...work.locks.filter(stopsReaders),
        ]);
        await complete(tx, job, work, work.locked.slice(countOf(work)));
      },
      job.lockTimeout,
    );
  } catch (error) {
    await discardBuilt(db, builtBy(work), job.lockTimeout);
    throw error;
  }
  return work.changes;
}

function countOf({ earlyBuilds }: Work): number {
  return earlyBuilds.flatMap((it) => it.statements).length;
}

/** All or nothing. `isInTurn` says that the caller holds the turn for the job's tables already. */
export async function apply(db: Database, job: Job, isInTurn = false): Promise<Changes> {
  const attempt = async (tx: Database, lock: TakeLocks): Promise<Work | undefined> => {
    const work = await prepare(tx, job);
    if (isTransaction(db) || !needsTwoTransactions(work)) {
      await applyAtOnce(tx, lock, job, work);
      return work;
    }
    // Only to wait here, with nothing built yet, for whoever would hold up the second.
    await lock(work.locks);
    return undefined;
  };
  const done = await (isInTurn
    ? changeAtomically(db, attempt, job.lockTimeout)
    : changeInTurn(db, job.tables, attempt, job.lockTimeout));
  if (!done)
    return isInTurn ? applyInTwo(db, job) : holdingTurn(db, job.tables, () => applyInTwo(db, job));
  // What had to wait for a change to its table is analyzed now that the table's lock is gone.
  const analyzed = new Set(done.unlocked.map(({ sql }) => sql));
  for (const sql of analyzeStatements(done.steps))
    if (!analyzed.has(sql)) await run(db, sql, 'analyze the table');
  return done.changes;
}
