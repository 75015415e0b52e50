// Builds what is slow to build without blocking writes, ahead of the change that puts it to use.

import type { Operation } from '../database/operation.js';
import type { Database } from '../database/session.js';
import { install } from '../database/setup.js';
import { changeAtomically, type Target } from '../database/transaction.js';
import { kindOf, kinds } from '../objects/kinds.js';
import { type DbObject, hasSameDefinition } from '../objects/model.js';
import { assertNamesFree } from './apply.js';
import type { Changes } from './diff.js';
import { execute, runStages } from './executor.js';
import { analyzeAfter, guardsOf, sortOperations } from './scheduler.js';

/** Drops what an owner's interrupted builds left behind. */
export async function planSweep(
  db: Database,
  owner: string,
  isConcurrent: boolean,
): Promise<Operation[]> {
  const operations: Operation[] = [];
  for (const { sweep } of kinds)
    operations.push(...((await sweep?.(db, owner, isConcurrent)) ?? []));
  return operations;
}

/** Runs each build, and then all their swaps at once. A failure leaves nothing behind. Needs a lease. */
export async function runBuilds(
  target: Target,
  owner: string,
  builds: AsyncIterable<Operation[]>,
): Promise<void> {
  const sweep = async (): Promise<void> => execute(target, await planSweep(target.db, owner, true));
  const swaps: Operation[] = [];
  try {
    await sweep();
    for await (const operations of builds) {
      await execute(
        target,
        operations.filter(({ phase }) => phase !== 'swap'),
      );
      swaps.push(...operations.filter(({ phase }) => phase === 'swap'));
    }
    await execute(target, sortOperations(swaps));
  } catch (error) {
    // If the connection is gone this fails too, and the owner's next change sweeps up.
    await sweep().catch(() => {});
    throw error;
  }
  await sweep();
  await execute(
    target,
    analyzeAfter(swaps).map((it) => ({ ...it, runs: 'alone' })),
  );
}

/** Returns those of the changes that it built. Needs a lease. */
export async function prebuildChanges(
  target: Target,
  changes: Changes,
  owner: string,
  onStart?: (object: DbObject, all: readonly DbObject[]) => void,
): Promise<DbObject[]> {
  const { put, formers } = changes;
  const slow = put.filter(
    (it) => kindOf(it).prebuild && !it.parent && !hasSameDefinition(it, formers.get(it)),
  );
  await changeAtomically(target, async (transaction) => {
    await assertNamesFree(transaction.tx, changes);
    await runStages(transaction, [sortOperations(slow.flatMap(guardsOf))]);
    await install(
      transaction.tx,
      slow.flatMap((it) => it.routines),
    );
  });
  const built = new Set<DbObject>();
  async function* planBuilds(): AsyncGenerator<Operation[]> {
    for (const object of slow) {
      onStart?.(object, slow);
      const builds = kindOf(object).prebuild?.(target.db, object, formers.get(object)) ?? [];
      for await (const operations of builds) {
        if (operations.length > 0) built.add(object);
        yield operations;
      }
    }
  }
  await runBuilds(target, owner, planBuilds());
  return [...built];
}
