// Builds indexes without blocking writes. That cannot be done in a transaction, so each is built
// under a scratch name, and takes its real name and our mark in the transaction that follows.

import { setTimeout } from 'node:timers/promises';
import { JsonAlchemyError } from '../errors.js';
import { dropStatement } from '../sql/changes.js';
import { createIndex, type DbObject, type TableIndex } from '../sql/objects.js';
import {
  displayName,
  identifier,
  literal,
  ownSchema,
  type QualifiedName,
  qualified,
} from '../sql/quote.js';
import { hashOf } from '../text.js';
import { describeObject, retryingDeadlocks } from './apply.js';
import { reading } from './inspect.js';
import { type Database, run } from './session.js';

export const scratchPrefix = 'jsonalchemy_building_';

export type IndexObject = DbObject & { readonly tableIndex: TableIndex };

export function isTableIndex(object: DbObject): object is IndexObject {
  return object.tableIndex !== undefined;
}

function prefixOf(owner: string): string {
  return `${scratchPrefix}${hashOf(owner, 12)}_`;
}

function scratchOf({ schema, hash }: DbObject, owner: string): QualifiedName {
  return { schema, name: prefixOf(owner) + hash };
}

const turns = new Map<string, Promise<unknown>>();

/**
 * A concurrent build waits for older transactions, so it deadlocks with one that waits for its
 * table. Changes to one table therefore take turns: in a queue within this process, and by
 * watching for the builds of other processes.
 */
export function inTurn<T>(db: Database, table: QualifiedName, work: () => Promise<T>): Promise<T> {
  const key = qualified(table);
  const isBuilding = `SELECT 1 FROM pg_stat_progress_create_index p JOIN pg_class c ON c.oid = index_relid
    WHERE datname = current_database() AND relid = to_regclass(${literal(key)})
      AND starts_with(relname, '${scratchPrefix}')`;
  const turn = (turns.get(key) ?? Promise.resolve()).then(async () => {
    while ((await run(db, isBuilding, reading)).length > 0)
      await setTimeout(50 + Math.random() * 100);
    return work();
  });
  const settled = turn
    .catch(() => {})
    .finally(() => turns.get(key) === settled && turns.delete(key));
  turns.set(key, settled);
  return turn;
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
  const query = `SELECT 1 FROM pg_partitioned_table WHERE partrelid = to_regclass(${literal(qualified(table))})`;
  if ((await run(db, query, reading)).length === 0) return;
  throw new JsonAlchemyError(
    `Postgres cannot build an index concurrently on the partitioned table ${displayName(table)}. ` +
      'Point the view at one partition, or build in the ordinary way.',
  );
}

/** Builds `indexes`, then runs `finish`, which must `adopt` them. A failure leaves none behind. */
export async function buildConcurrently<T>(
  db: Database,
  indexes: readonly IndexObject[],
  owner: string,
  finish: () => Promise<T>,
): Promise<T> {
  try {
    await sweepScratch(db, owner, 'CONCURRENTLY');
    for (const index of indexes) {
      const scratch = scratchOf(index, owner);
      const doing = `build the ${describeObject(index)} for the view "${index.view}"`;
      await assertNotPartitioned(db, index.tableIndex.table);
      await retryingDeadlocks(async () => {
        if (
          (
            await run(
              db,
              `SELECT 1 WHERE to_regclass(${literal(qualified(scratch))}) IS NOT NULL`,
              reading,
            )
          ).length > 0
        ) {
          await run(db, `DROP INDEX CONCURRENTLY ${qualified(scratch)}`, doing);
        }
        await run(
          db,
          createIndex({ ...index.tableIndex, name: scratch.name }, 'INDEX CONCURRENTLY'),
          doing,
        );
      });
    }
    return await finish();
  } catch (error) {
    // If the connection is gone this fails too, and the owner's next change sweeps up.
    await sweepScratch(db, owner, 'CONCURRENTLY').catch(() => {});
    throw error;
  }
}

/** Gives built indexes their names, in place of any of ours that have them. */
export async function adopt(
  tx: Database,
  indexes: readonly IndexObject[],
  owner: string,
): Promise<void> {
  for (const index of indexes) {
    const args = [qualified(index), owner, index.hash].map(literal).join(', ');
    for (const statement of [
      dropStatement(index, owner),
      `ALTER INDEX ${qualified(scratchOf(index, owner))} RENAME TO ${identifier(index.name)}`,
      `CALL ${ownSchema}.mark_v1(${args}, NULL)`,
    ]) {
      await run(tx, statement, `name the ${describeObject(index)}`);
    }
  }
}
