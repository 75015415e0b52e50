import {
  analyze,
  changeAtomically,
  describeObject,
  reconcile,
  resume,
  suspend,
} from '../database/apply.js';
import { findSuspended, inspect } from '../database/inspect.js';
import type { Database } from '../database/session.js';
import { JsonAlchemyError, messageOf } from '../errors.js';
import type { Changes } from '../sql/changes.js';
import { codegenOwner, type DbObject, type ObjectIdentity } from '../sql/objects.js';
import { countOf } from '../text.js';
import { concealmentOf, type Survey } from './survey.js';
import type { Concealment } from './visible.js';

/** A line for each view, and one for all indexes. */
export function describeChanges({ put, drop }: Changes): string[] {
  const lines = (sign: string, objects: readonly ObjectIdentity[]): string[] => {
    const views = objects.filter(({ kind }) => kind !== 'index').map(describeObject);
    const indexCount = objects.length - views.length;
    const indexes = indexCount > 0 ? [countOf(indexCount, 'index', 'indexes')] : [];
    return [...views, ...indexes].map((line) => `  ${sign} ${line}`);
  };
  return [...lines('+', put), ...lines('-', drop)];
}

/** Clears the way for kit's changes to columns. Nothing else changes before kit has succeeded. */
export async function beginPush(
  db: Database,
  wanted: readonly DbObject[],
  found: Survey,
): Promise<Concealment> {
  if (found.changingColumns.length === 0)
    return concealmentOf(wanted, found.installed, found.deferred);
  await changeAtomically(db, (tx) => suspend(tx, found.changingColumns));
  return concealmentOf(wanted, (await inspect(db)).objects, found.deferred);
}

async function assertAllBack(db: Database, failures: readonly string[]): Promise<void> {
  if (failures.length === 0) return;
  const missing = (await findSuspended(db)).filter(({ kind }) => kind.endsWith('view'));
  throw new JsonAlchemyError(
    `${failures.join('\n')}\nMissing until a push succeeds: ${missing.map(describeObject).join(', ')}.`,
  );
}

/** Puts back what `beginPush` took away, or says what is still missing. */
export async function undoPush(db: Database): Promise<void> {
  if (!(await inspect(db)).objects.some((object) => object.isSuspended)) return;
  await assertAllBack(db, await changeAtomically(db, resume));
}

/** Applies all our changes in one transaction. A run-time view that cannot return stops no other. */
export async function finishPush(db: Database, wanted: readonly DbObject[]): Promise<Changes> {
  if (wanted.length === 0 && (await inspect(db)).objects.length === 0) return { put: [], drop: [] };
  const { changes, failures } = await changeAtomically(db, async (tx) => ({
    changes: await reconcile(tx, wanted, codegenOwner),
    failures: await resume(tx),
  })).catch(async (error: unknown) => {
    const state = await undoPush(db).then(() => 'The JSON views are as they were.', messageOf);
    throw new JsonAlchemyError(`${messageOf(error)}\n${state}`, { cause: error });
  });
  await analyze(db, changes.put);
  await assertAllBack(db, failures);
  return changes;
}
