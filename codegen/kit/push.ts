// The end of a push: runs the statements that drizzle-kit would have, and ours.

import type { Lock } from '../../src/database/locks.js';
import { type Database, reading, run } from '../../src/database/session.js';
import { changeAtomically } from '../../src/database/transaction.js';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';
import { assertNotOnCitus } from '../../src/live/upkeep.js';
import { apply, type Job } from '../../src/migrate/apply.js';
import type { Changes } from '../../src/migrate/diff.js';
import {
  type ForeignStatement,
  mayRead,
  needsSetAside,
  type TableEffect,
} from '../../src/migrate/scheduler.js';
import { distinctTables } from '../../src/migrate/script.js';
import { mendInstallation } from '../../src/migrate/upkeep.js';
import { type InstalledObject, inspect } from '../../src/objects/inspect.js';
import { isFromCodegen } from '../../src/objects/owners.js';
import { findViews } from '../../src/objects/records.js';
import {
  displayName,
  keyOfName,
  literal,
  ownSchema,
  regclassLiteral,
} from '../../src/postgres/quote.js';
import { restoreStored } from '../../src/runtime/manage.js';
import { currentFormat } from '../../src/sql/marks.js';
import { countOf } from '../../src/text.js';
import { isManaged, ownObjects, type PushSource, wantedBy } from './preflight.js';
import { addEnumValue, describeStatements, isConcurrent, targetOf } from './statements.js';

/** No source says what a run-time view should become without its column or table. */
function assertNoRuntimeReaders(
  effects: readonly TableEffect[],
  installed: readonly InstalledObject[],
): void {
  for (const effect of effects.filter(({ action }) => /^(drop|rename)/.test(action))) {
    const readers = installed.filter(
      (it) => !isFromCodegen(it.owner) && it.recorded && mayRead(it, effect),
    );
    const names = [
      ...new Set(readers.map(({ recorded }) => JSON.stringify(recorded?.plan.name))),
    ].sort();
    if (names.length === 0) continue;
    const what = effect.column === undefined ? 'the table' : `the column "${effect.column}" of`;
    throw new JsonAlchemyError(
      `This push would drop or rename ${what} ${displayName(effect.table)}, which is read by ` +
        `${countOf(names.length, 'run-time view')}: ${names.slice(0, 10).join(', ')}${names.length > 10 ? ', …' : ''}. ` +
        'Nothing was changed. First replace them with views that do not read it, or drop them.',
    );
  }
}

/** Kit sees our indexes on a table that it renames, as they are held under the old name. We drop them ourselves. */
function withoutDropsOfOurs(
  statements: readonly ForeignStatement[],
  installed: readonly InstalledObject[],
): ForeignStatement[] {
  const renames = statements
    .flatMap((it) => it.effects)
    .filter(({ action }) => action === 'rename');
  const moving = installed.filter(
    (it) => it.tableIndex && renames.some((effect) => mayRead(it, effect)),
  );
  return statements.filter(
    ({ sql }) =>
      !(/^DROP INDEX/.test(sql) && moving.some(({ name }) => name === targetOf(sql)?.name)),
  );
}

/** Our objects are hidden from kit. If a release of it sees them all the same, it must not have its way. */
function assertNoneOnOurs(
  statements: readonly ForeignStatement[],
  installed: readonly InstalledObject[],
): void {
  const ours = new Set(installed.map(keyOfName));
  const found = statements.find(({ sql }) => {
    const { schema = '', name = '' } = targetOf(sql) ?? {};
    return schema === ownSchema || ours.has(keyOfName({ schema, name }));
  });
  if (found)
    throw new JsonAlchemyError(
      `drizzle-kit would run ${found.sql} on an object of drizzle-jsonalchemy's. Nothing was changed. Upgrade drizzle-jsonalchemy.`,
    );
}

/** Where kit had no statements, or ran them itself, only the database can tell that it did its part. */
async function assertTablesPushed(db: Database, { tables }: PushSource): Promise<void> {
  const columns = tables.flatMap((table) =>
    table.columns.map((column) => `(${regclassLiteral(table)}, ${literal(column)})`),
  );
  if (columns.length === 0) return;
  const [missing] = await run<{ name: string; column: string }>(
    db,
    `SELECT * FROM (VALUES ${columns.join(', ')}) c(name, "column")
    WHERE NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = to_regclass(c.name) AND attname = c."column"::name) LIMIT 1`,
    reading,
  );
  if (missing)
    throw new JsonAlchemyError(
      `drizzle-kit did not finish: ${missing.name} has no column "${missing.column}". The JSON views are as they were.`,
    );
}

async function runAlone(db: Database, statements: readonly ForeignStatement[]): Promise<void> {
  for (const { sql, effects } of statements) {
    const locks = effects.flatMap(({ table, lock }): Lock[] =>
      lock ? [{ ...table, mode: lock }] : [],
    );
    if (isConcurrent(sql)) await run(db, sql, `run ${sql}`);
    else
      await changeAtomically(db, (tx, lock) => lock(locks).then(() => run(tx, sql, `run ${sql}`)));
  }
}

/** Run-time views have no source, so a push is their chance to get today's format. */
async function upgradeRuntimeViews(
  db: Database,
  source: PushSource,
  installed: readonly InstalledObject[],
): Promise<boolean> {
  const owners = new Set(
    installed
      .filter(
        (it) =>
          it.kind.endsWith('view') &&
          it.format < currentFormat &&
          it.recorded?.hash !== it.hash &&
          !isFromCodegen(it.owner),
      )
      .map((it) => it.owner),
  );
  if (owners.size === 0) return false;
  for (const view of (await findViews(db)).filter(
    ({ owner, plan }) => owners.has(owner) && isManaged(source, plan.table),
  )) {
    await restoreStored(db, view).catch((error: unknown) =>
      console.warn(`jsonalchemy: ${messageOf(error)}`),
    );
  }
  return true;
}

/**
 * Kit's statements run one by one, as kit would have run them, and then ours all at once. But where
 * they need our views out of the way, all are one transaction, so that no view is ever seen missing.
 */
export async function finishPush(
  db: Database,
  source: PushSource,
  texts: readonly string[],
): Promise<Changes> {
  const wanted = wantedBy(source);
  let installed = await inspect(db, { isQuick: true });
  const statements = withoutDropsOfOurs(describeStatements(texts), installed);
  const effects = statements.flatMap((it) => it.effects);
  if (texts.length === 0) await assertTablesPushed(db, source);
  assertNoneOnOurs(statements, installed);
  assertNoRuntimeReaders(effects, installed);
  for (const { kind, plan } of wanted) if (kind === 'table') await assertNotOnCitus(db, plan);
  if (await upgradeRuntimeViews(db, source, installed))
    installed = await inspect(db, { isQuick: true });
  await mendInstallation(db);

  // The rows may refuse a unique index, and kit's changes must then be undone too.
  const names = new Set(installed.map(keyOfName));
  const mayBeRefused = wanted.some(
    (it) => it.kind === 'index' && it.precondition && !names.has(keyOfName(it)),
  );
  const isEntangled =
    mayBeRefused ||
    effects.some(
      (effect) =>
        (needsSetAside(effect) || ['drop', 'rename'].includes(effect.action)) &&
        installed.some((it) => mayRead(it, effect, wanted)),
    );
  // Postgres can use a new value of an enum only once it is committed.
  const isFirst = ({ sql, role }: ForeignStatement): boolean =>
    isEntangled ? addEnumValue.test(sql) : role !== 'create view';
  const last = statements.filter((it) => !isFirst(it) && isConcurrent(it.sql));
  const together = statements.filter((it) => !isFirst(it) && !last.includes(it));
  const state = isEntangled
    ? 'The tables and the JSON views are as they were.'
    : 'The JSON views are as they were.';
  const job: Job = {
    wanted,
    tables: distinctTables([
      ...wanted.map(({ plan }) => plan.table),
      ...ownObjects(installed, source, wanted).map((it) => it.table),
    ]),
    findPresent: async (tx, isQuick) => ownObjects(await inspect(tx, { isQuick }), source, wanted),
    foreign: { statements: together, installed },
  };
  const changes = await runAlone(db, statements.filter(isFirst))
    .then(() => apply(db, job))
    .catch((cause: unknown) => {
      throw new JsonAlchemyError(`${messageOf(cause)}\n${state}`, { cause });
    });
  await runAlone(db, last);
  return changes;
}
