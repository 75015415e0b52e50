// Builds indexes and live tables without blocking writes. An index cannot be built so in a transaction,
// so each is built under a scratch name, and takes its real name and our mark in one that follows.

import { lockTable } from '../database/locks.js';
import { type Database, holds, reading, run } from '../database/session.js';
import { install } from '../database/setup.js';
import { changeAtomically, retryingDeadlocks } from '../database/transaction.js';
import { JsonAlchemyError } from '../errors.js';
import { hashOf } from '../hash.js';
import { fillBesideWriters, sweepUnfinished } from '../live/upkeep.js';
import { commentOf, type DbObject, type IndexObject, isTableIndex } from '../objects/kinds.js';
import { commentStatement } from '../objects/relations.js';
import {
  displayName,
  identifier,
  literal,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { createIndex, scratchPrefix, type TableIndex } from '../sql/indexes.js';
import {
  commonValuesQuery,
  companionMark,
  companionOf,
  percentToRead,
  type Sampling,
  splitIndex,
} from '../sql/repeats.js';
import { analyzeStatement } from '../sql/statistics.js';
import { assertNamesFree, runGuards } from './apply.js';
import { type Changes, describeObject, hasSameDefinition } from './diff.js';
import { distinctTables } from './script.js';

function prefixOf(owner: string): string {
  return `${scratchPrefix}${hashOf(owner, 12)}_`;
}

/** Drops what an owner's unfinished builds left behind. */
export async function sweepScratch(
  db: Database,
  owner: string,
  modifier: 'CONCURRENTLY' | '' = '',
): Promise<void> {
  const leftovers = await run<QualifiedName>(
    db,
    `SELECT nspname AS schema, relname AS name FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind = 'i' AND relname BETWEEN '${prefixOf(owner)}0' AND '${prefixOf(owner)}g'`,
    reading,
  );
  for (const index of leftovers) {
    await run(
      db,
      `DROP INDEX ${modifier} IF EXISTS ${qualified(index)}`,
      'drop an unfinished index',
    );
  }
}

export async function assertNotPartitioned(db: Database, table: QualifiedName): Promise<void> {
  if (
    !(await holds(
      db,
      `to_regclass(${regclassLiteral(table)}) IN (SELECT partrelid FROM pg_partitioned_table)`,
    ))
  )
    return;
  throw new JsonAlchemyError(
    `Postgres cannot build an index concurrently on the partitioned table ${displayName(table)}. ` +
      'Point the view at one partition, or build in the ordinary way.',
  );
}

/** The values that would slow a hash index, the commonest first. */
export async function findCommonValues(db: Database, sampling: Sampling): Promise<string[]> {
  const doing = `sample ${displayName(sampling.table)}`;
  const [size] = await run<{ percent: string }>(
    db,
    `SELECT ${percentToRead(sampling)}::text AS percent`,
    doing,
  );
  const query = `SELECT to_json(common)::text AS common FROM (${commonValuesQuery(sampling, String(size?.percent))}) c(common)`;
  const [row] = await run<{ common: string | null }>(db, query, doing);
  return JSON.parse(row?.common ?? '[]');
}

/** A name that the owner's next sweep drops. */
export function scratchName(owner: string, ...identity: unknown[]): string {
  return prefixOf(owner) + hashOf(identity, 12);
}

/**
 * Builds an index, and any companion, under scratch names. Returns the statements that give them their
 * own, which must be free by then. The index itself is left to be marked.
 */
export async function buildBeside(
  db: Database,
  { index, sampling, owner }: Pick<IndexObject, 'index' | 'sampling' | 'owner'>,
  doing: string,
  companionOwner = owner,
): Promise<string[]> {
  const common = sampling ? await findCommonValues(db, sampling) : [];
  const parts: TableIndex[] =
    common.length > 0 ? splitIndex(index, `ARRAY[${common.map(literal).join(', ')}]`) : [index];
  const inSchema = (name: string): string => qualified({ ...index.table, name });
  const adoption: string[] = [];
  for (const part of parts) {
    const name = scratchName(owner, part.name);
    let isRetry = false;
    await retryingDeadlocks(async () => {
      if (isRetry) await run(db, `DROP INDEX CONCURRENTLY IF EXISTS ${inSchema(name)}`, doing);
      isRetry = true;
      await run(db, createIndex({ ...part, name }, 'CONCURRENTLY'), doing);
    });
    adoption.push(`ALTER INDEX ${inSchema(name)} RENAME TO ${identifier(part.name)}`);
    if (part.name !== index.name)
      adoption.push(
        `COMMENT ON INDEX ${inSchema(part.name)} IS ${literal(companionMark(index.name, companionOwner))}`,
      );
  }
  return adoption;
}

/** Returns the statements that give the index its name, in place of any of ours that has it. */
async function buildIndex(
  db: Database,
  object: IndexObject,
  isReplacing: boolean,
): Promise<string[]> {
  const doing = `build the ${describeObject(object)} for the view "${object.plan.name}"`;
  if (object.precondition) await run(db, object.precondition, doing);
  const former = [
    ...(isReplacing ? [object] : []),
    ...(object.sampling ? [companionOf(object)] : []),
  ];
  return [
    ...(object.statistics ?? []).map((it) => it.create),
    ...former.map((it) => `DROP INDEX IF EXISTS ${qualified(it)}`),
    ...(await buildBeside(db, object, doing)),
    commentStatement(object),
  ];
}

export interface ConcurrentBuild {
  readonly changes: Changes;
  readonly owner: string;
  readonly lockTimeout?: number;
  readonly onStart?: (object: DbObject, all: readonly DbObject[]) => void;
}

/** Builds what is slow to build among the changes, and returns that. A failure leaves nothing behind. Needs `holdingTurn`. */
export async function buildConcurrently(db: Database, build: ConcurrentBuild): Promise<DbObject[]> {
  const {
    changes: { put, formers },
    owner,
    lockTimeout,
  } = build;
  const objects = put.filter(
    (it) => (isTableIndex(it) || it.kind === 'table') && !hasSameDefinition(it, formers.get(it)),
  );
  const indexed = distinctTables(objects.filter(isTableIndex).map(({ plan }) => plan.table));
  for (const table of indexed) await assertNotPartitioned(db, table);
  const sweep = async (): Promise<void> => {
    await sweepScratch(db, owner, 'CONCURRENTLY');
    await sweepUnfinished(db, owner, lockTimeout);
  };
  try {
    await sweep();
    await changeAtomically(db, async (tx) => {
      await assertNamesFree(tx, build.changes);
      await runGuards(tx, objects);
      await install(
        tx,
        objects.flatMap((it) => it.routines),
      );
    });
    const adoption: string[] = [];
    for (const object of objects) {
      build.onStart?.(object, objects);
      const { plan } = object;
      const built =
        object.kind === 'index'
          ? buildIndex(db, object, formers.has(object))
          : fillBesideWriters(
              db,
              {
                ...object,
                source: plan.table,
                view: plan.name,
                recipe: object.note as string,
                comment: commentOf(object),
              },
              lockTimeout,
            );
      adoption.push(...(await built));
    }
    await changeAtomically(
      db,
      async (tx, lock) => {
        const replaced = objects.filter((it) => it.kind === 'index' && formers.has(it));
        await lock(replaced.map(({ plan }) => lockTable(plan.table, 'ACCESS EXCLUSIVE')));
        for (const statement of adoption) await run(tx, statement, 'put what was built to use');
      },
      lockTimeout,
    );
  } catch (error) {
    // If the connection is gone this fails too, and the owner's next change sweeps up.
    await sweep().catch(() => {});
    throw error;
  }
  for (const table of indexed) await run(db, analyzeStatement(table), 'analyze the table');
  return objects;
}
