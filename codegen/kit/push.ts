// The end of a push: runs the statements that drizzle-kit would have, and ours.

import { type Database, holds, reading, run } from '../../src/database/session.js';
import { codeOf, JsonAlchemyError, messageOf } from '../../src/errors.js';
import { assertNotOnCitus } from '../../src/live/citus.js';
import { apply, type Job } from '../../src/migrate/apply.js';
import type { Changes } from '../../src/migrate/diff.js';
import { execute } from '../../src/migrate/executor.js';
import {
  type ForeignStatement,
  mayRead,
  needsSetAside,
  type TableEffect,
  toOperation,
} from '../../src/migrate/foreign.js';
import { reshapeLive, restoreStored } from '../../src/migrate/stored-views.js';
import { mendInstallation } from '../../src/migrate/upkeep.js';
import { isEnforcement } from '../../src/objects/enforcement.js';
import { isTableIndex } from '../../src/objects/index.js';
import { inspect } from '../../src/objects/inspect.js';
import type { DbObject, InstalledObject } from '../../src/objects/model.js';
import { isFromCodegen } from '../../src/objects/owners.js';
import { findViews } from '../../src/objects/records.js';
import { isView } from '../../src/objects/views.js';
import {
  displayName,
  distinctNames,
  keyOfName,
  literal,
  regclassLiteral,
} from '../../src/postgres/quote.js';
import { currentFormat } from '../../src/sql/marks.js';
import { countOf } from '../../src/text.js';
import { isManaged, ownObjects, type PushSource, wantedBy } from './preflight.js';
import { type ParsedStatement, parseStatements, spreadRoles, touchesAny } from './statements.js';

const removals: TableEffect['action'][] = ['drop', 'rename', 'drop column', 'rename column'];

const warn = (error: unknown): void => console.warn(`jsonalchemy: ${messageOf(error)}`);

/** No source says what a run-time view should become without its column or table. */
function assertNoRuntimeReaders(
  effects: readonly TableEffect[],
  installed: readonly InstalledObject[],
): void {
  for (const effect of effects.filter(({ action }) => removals.includes(action))) {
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
      { code: 'column-in-use' },
    );
  }
}

/** Kit sees our indexes on a table that it renames, as they are held under the old name. We drop them ourselves. */
function withoutDropsOfOurs(
  statements: readonly ParsedStatement[],
  installed: readonly InstalledObject[],
): ParsedStatement[] {
  const renames = statements
    .flatMap((it) => it.effects)
    .filter(({ action }) => action === 'rename');
  const moving = installed.filter(
    (it) => it.tableIndex && renames.some((effect) => mayRead(it, effect)),
  );
  const names = new Set<unknown>(moving.map(({ name }) => name));
  return statements.filter(
    ({ drops, targets }) => !(drops === 'index' && targets.every(({ name }) => names.has(name))),
  );
}

/** Our objects are hidden from kit. If a release of it sees them all the same, it must not have its way. */
function assertSafe(statement: ParsedStatement, installed: readonly InstalledObject[]): void {
  const { sql, syntaxError } = statement;
  if (syntaxError)
    throw new JsonAlchemyError(`Could not run ${sql}: ${syntaxError}\nNothing was changed.`, {
      code: 'kit-failed',
    });
  if (touchesAny(statement, installed))
    throw new JsonAlchemyError(
      `drizzle-kit would run ${sql} on an object of drizzle-jsonalchemy's. Nothing was changed. Upgrade drizzle-jsonalchemy.`,
      { code: 'kit-failed' },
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
      { code: 'kit-failed' },
    );
}

/**
 * Run-time views have no source, so a push is their chance to get today's format. And views must leave
 * a table that another has replaced, before kit drops it.
 */
async function restoreViews(
  db: Database,
  source: PushSource,
  installed: readonly InstalledObject[],
): Promise<boolean> {
  const isOutdated = (it: InstalledObject): boolean =>
    isView(it) &&
    it.format < currentFormat &&
    it.recorded?.hash !== it.hash &&
    !isFromCodegen(it.owner);
  const owners = new Set(
    installed.filter((it) => it.isOnFormerTable || isOutdated(it)).map((it) => it.owner),
  );
  if (owners.size === 0) return false;
  for (const view of await findViews(db)) {
    if (!owners.has(view.owner) || !isManaged(source, view.plan.table)) continue;
    await restoreStored(db, view).catch((error: unknown) => {
      // This app's own views are made from their source next.
      if (view.owner !== source.owner) warn(error);
    });
  }
  return true;
}

/** Kit would drop the copies of our indexes that a swapped table has. They have since taken our names. */
async function withoutDropsOfAdopted(
  db: Database,
  statements: readonly ParsedStatement[],
): Promise<ParsedStatement[]> {
  const kept: ParsedStatement[] = [];
  for (const it of statements) {
    const name = it.drops === 'index' && it.targets[0]?.name;
    const isThere =
      !name || (await holds(db, `EXISTS (SELECT FROM pg_class WHERE relname = ${literal(name)})`));
    if (isThere) kept.push(it);
  }
  return kept;
}

/** Whether kit's statements and ours must be one transaction. */
function isEntangled(
  effects: readonly TableEffect[],
  installed: readonly InstalledObject[],
  wanted: readonly DbObject[],
): boolean {
  // The rows may refuse a unique index or a schema, and kit's changes must then be undone too.
  const names = new Set(installed.map(keyOfName));
  const checksRows = (it: DbObject): unknown =>
    isTableIndex(it) ? it.precondition : isEnforcement(it) && it.plan.enforce === true;
  if (wanted.some((it) => checksRows(it) && !names.has(keyOfName(it)))) return true;
  return effects
    .filter((it) => needsSetAside(it) || it.action === 'drop' || it.action === 'rename')
    .some((effect) => installed.some((it) => mayRead(it, effect, wanted)));
}

async function runEach(db: Database, statements: readonly ForeignStatement[]): Promise<void> {
  for (const it of statements)
    await execute({ db, relations: it.effects.map(({ table }) => table) }, [toOperation(it)]);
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
  let statements = spreadRoles(withoutDropsOfOurs(parseStatements(texts), installed));
  const effects = statements.flatMap((it) => it.effects);
  if (texts.length === 0) await assertTablesPushed(db, source);
  for (const statement of statements) assertSafe(statement, installed);
  assertNoRuntimeReaders(
    effects,
    installed.filter((it) => !it.isOnFormerTable),
  );
  await assertNotOnCitus(
    db,
    source.records.map(({ plan }) => plan),
  );
  if (await restoreViews(db, source, installed)) {
    installed = await inspect(db, { isQuick: true });
    assertNoRuntimeReaders(effects, installed);
    statements = await withoutDropsOfAdopted(db, statements);
  }
  await mendInstallation(db);

  const isOneTransaction = isEntangled(effects, installed, wanted);
  // Postgres can use a new value of an enum only once it is committed.
  const first = statements.filter((it) =>
    isOneTransaction ? it.enumValue : it.role !== 'create view',
  );
  const last = statements.filter((it) => !first.includes(it) && it.isConcurrent);
  const together = statements.filter((it) => !first.includes(it) && !it.isConcurrent);
  const relations = distinctNames([
    ...wanted.map(({ plan }) => plan.table),
    ...ownObjects(installed, source, wanted).map((it) => it.table),
    ...together.flatMap((it) => it.effects.map(({ table }) => table)),
  ]);
  const job: Job = {
    wanted,
    findPresent: async (tx) => ownObjects(await inspect(tx), source, wanted),
    findResult: async (tx) => ownObjects(await inspect(tx, { isQuick: true }), source, wanted),
    foreign: { statements: together, installed },
  };
  const changes = await runEach(db, first)
    .then(() => apply({ db, relations }, job))
    .catch((cause: unknown) => {
      const state = isOneTransaction ? 'The tables and the JSON views' : 'The JSON views';
      throw new JsonAlchemyError(`${messageOf(cause)}\n${state} are as they were.`, {
        code: codeOf(cause),
        cause,
      });
    });
  await runEach(db, last);
  for (const view of await findViews(db)) {
    const isOurs = view.owner === source.owner || !isFromCodegen(view.owner);
    if (isOurs && isManaged(source, view.plan.table)) await reshapeLive(db, view).catch(warn);
  }
  return changes;
}
