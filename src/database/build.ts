// Builds indexes without blocking writes. That cannot be done in a transaction, so each is built
// under a scratch name, and takes its real name and our mark in the transaction that follows.

import { JsonAlchemyError } from '../errors.js';
import { dropStatement } from '../sql/changes.js';
import { createIndex, scratchPrefix, type TableIndex } from '../sql/indexes.js';
import type { DbObject } from '../sql/objects.js';
import {
  displayName,
  identifier,
  literal,
  ownSchema,
  type QualifiedName,
  qualified,
  regclassLiteral,
  regclassText,
} from '../sql/quote.js';
import { hashOf } from '../text.js';
import { changeAtomically, describeObject, retryingDeadlocks } from './apply.js';
import { reading } from './inspect.js';
import { fillBesideWriters, sweepUnfinished } from './live.js';
import { type Database, run } from './session.js';

type IndexObject = DbObject & { readonly tableIndex: TableIndex };

function isTableIndex(object: DbObject): object is IndexObject {
  return object.tableIndex !== undefined;
}

function prefixOf(owner: string): string {
  return `${scratchPrefix}${hashOf(owner, 12)}_`;
}

function scratchOf({ schema, hash }: DbObject, owner: string): QualifiedName {
  return { schema, name: prefixOf(owner) + hash };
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

async function assertNotPartitioned(db: Database, table: QualifiedName): Promise<void> {
  const query = `SELECT 1 FROM pg_partitioned_table WHERE partrelid = to_regclass(${regclassLiteral(table)})`;
  if ((await run(db, query, reading)).length === 0) return;
  throw new JsonAlchemyError(
    `Postgres cannot build an index concurrently on the partitioned table ${displayName(table)}. ` +
      'Point the view at one partition, or build in the ordinary way.',
  );
}

/** Returns the statements that give the index its name, in place of any of ours that has it. */
async function buildIndex(db: Database, index: IndexObject, owner: string): Promise<string[]> {
  const scratch = scratchOf(index, owner);
  const doing = `build the ${describeObject(index)} for the view "${index.view}"`;
  await assertNotPartitioned(db, index.tableIndex.table);
  let isRetry = false;
  await retryingDeadlocks(async () => {
    if (isRetry) await run(db, `DROP INDEX CONCURRENTLY IF EXISTS ${qualified(scratch)}`, doing);
    isRetry = true;
    await run(
      db,
      createIndex({ ...index.tableIndex, name: scratch.name }, 'INDEX CONCURRENTLY'),
      doing,
    );
  });
  const args = [regclassText(index), owner, index.hash].map(literal).join(', ');
  return [
    dropStatement(index, owner),
    `ALTER INDEX ${qualified(scratch)} RENAME TO ${identifier(index.name)}`,
    `CALL ${ownSchema}.mark_v1(${args}, NULL)`,
  ];
}

export interface ConcurrentBuild<T> {
  /** Of these it builds the indexes on the user's table and the live tables. */
  readonly objects: readonly DbObject[];
  readonly owner: string;
  readonly lockTimeout?: number;
  readonly onStart?: (object: DbObject) => void;
  /** Must call `adopt` inside `changeAtomically`. */
  finish(adopt: (tx: Database) => Promise<void>): Promise<T>;
}

export function isSlowToBuild(object: DbObject): boolean {
  return isTableIndex(object) || object.kind === 'table';
}

/** Builds without blocking writes, then runs `finish`. A failure leaves nothing behind. Needs `holdingTurn`. */
export async function buildConcurrently<T>(db: Database, build: ConcurrentBuild<T>): Promise<T> {
  const { objects, owner, lockTimeout } = build;
  const sweep = async (): Promise<void> => {
    await sweepScratch(db, owner, 'CONCURRENTLY');
    await changeAtomically(db, (tx) => sweepUnfinished(tx, owner), lockTimeout);
  };
  try {
    await sweep();
    const adoption: string[] = [];
    for (const object of objects.filter(isSlowToBuild)) {
      build.onStart?.(object);
      const built = isTableIndex(object)
        ? buildIndex(db, object, owner)
        : fillBesideWriters(db, object, owner, lockTimeout);
      adoption.push(...(await built));
    }
    return await build.finish(async (tx) => {
      for (const statement of adoption) await run(tx, statement, 'put what was built to use');
    });
  } catch (error) {
    // If the connection is gone this fails too, and the owner's next change sweeps up.
    await sweep().catch(() => {});
    throw error;
  }
}
