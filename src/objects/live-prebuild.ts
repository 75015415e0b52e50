// Builds or extends a live view's tables while writers go on.

import { randomUUID } from 'node:crypto';
import { batchSettings, type Operation, operationsOf } from '../database/operation.js';
import { type Database, holds } from '../database/session.js';
import { locate } from '../live/find.js';
import { interimRecipe, type Recipe } from '../live/recipe.js';
import { markMain, unfinished } from '../live/routines/build.js';
import { recipeOf, relationOf } from '../live/routines/catalog.js';
import { mayExtend } from '../live/routines/change.js';
import { backfill, markFilled, pendingIn } from '../live/routines/fill.js';
import type { LiveTable } from '../live/tables.js';
import { doBlock, literal, qualified } from '../postgres/quote.js';
import { callOf, nameOf } from '../postgres/routine.js';
import { markText, partOwner } from '../sql/marks.js';
import { samplingOf } from '../sql/repeats.js';
import { buildConcurrently } from './concurrent-index.js';
import { build, extend, inPlaceFrom, type LiveObject } from './live-operations.js';
import { damaged, type Present } from './model.js';

const doingFor = ({ plan }: LiveObject): string =>
  `fill the live tables of the view "${plan.name}"`;

const isThere = (db: Database, name: string): Promise<boolean> =>
  holds(db, `${relationOf(literal(name))} IS NOT NULL`);

/** Copies the rows in short transactions. Another change may begin the same fill again, with another token. */
function fillInBatches(object: LiveObject, { name, tables }: Recipe, token: string): Operation[] {
  const { after, size } = batchSettings;
  const doing = doingFor(object);
  const batch = `SELECT ${nameOf(backfill)}(${literal(name)}, ${literal(token)},
    nullif(current_setting('${after}'), '')::jsonb, current_setting('${size}')::integer)::text AS last`;
  const analyze = (table: string): string =>
    doBlock(`DECLARE live regclass := (SELECT min(live) FROM ${pendingIn(recipeOf(literal(name)))} WHERE table_name = ${literal(table)});
      BEGIN IF pg_relation_size(live) > 0 THEN EXECUTE format('ANALYZE %s', live); END IF; END`);
  return [
    { sql: batch, doing, phase: 'build', runs: 'in batches' },
    ...operationsOf(
      { doing, phase: 'build', runs: 'alone' },
      ...tables.map((it) => analyze(it.name)),
    ),
  ];
}

const complete = ({ name }: Recipe, token: string): string =>
  doBlock(
    `DECLARE recipe jsonb := ${recipeOf(literal(name))}; BEGIN ${callOf(markFilled, 'recipe', literal(token))}; END`,
  );

/** Starts the triggers on empty tables, which have their indexes already. */
function buildBeside(object: LiveObject): Operation[] {
  const { name, owner, hash, note, recipe } = object;
  const [token, doing] = [randomUUID(), doingFor(object)];
  const mark = markMain(literal(name), literal(owner), literal(hash), literal(note as string));
  return [
    { ...build(object, token, unfinished), doing },
    ...fillInBatches(object, recipe, token),
    ...operationsOf(
      { doing, phase: 'swap' },
      complete(recipe, token),
      doBlock(`BEGIN ${mark} END`),
    ),
  ];
}

async function addIndexes(
  db: Database,
  { plan, owner }: LiveObject,
  tables: readonly LiveTable[],
): Promise<Operation[]> {
  const operations: Operation[] = [];
  for (const made of (await locate(db, tables)).flatMap((it) => it.indexes)) {
    const { index } = made;
    if (await isThere(db, index.name)) continue;
    const doing = `create the index "${index.name}" for the view "${plan.name}"`;
    const sampling = samplingOf(plan, made);
    const name = qualified({ ...index.table, name: index.name });
    const mark = `COMMENT ON INDEX ${name} IS ${literal(markText(index.name, partOwner, '0'))}`;
    operations.push(
      ...(await buildConcurrently(db, { plan, owner, index, sampling }, doing, partOwner)),
      { sql: mark, doing, phase: 'swap' },
    );
  }
  return operations;
}

/** Indexes come last, as one may need a column or a bound that the fill gives. */
export async function* prebuildLive(
  db: Database,
  object: LiveObject,
  former?: Present,
): AsyncGenerator<Operation[]> {
  if (former?.name === object.name) {
    // A damaged one has readers, so it is repaired in the transaction that follows.
    if (former.hash !== damaged) yield addIndexes(db, object, object.tables);
    return;
  }
  if (await isThere(db, object.name)) return;
  if (!former) return yield buildBeside(object);
  const tables = inPlaceFrom(former, object)?.interim;
  if (!tables) return;
  if (!(await holds(db, `${nameOf(mayExtend)}(${literal(former.name)}, ${literal(object.name)})`)))
    return yield buildBeside(object);

  const [interim, token] = [interimRecipe(object.plan, tables), randomUUID()];
  const stored = recipeOf(literal(former.name));
  const isFilled = `${stored} ->> 'writes' = '${interim.writes}' AND NOT EXISTS (SELECT FROM ${pendingIn(stored)})`;
  if (!(await holds(db, isFilled))) {
    yield [
      extend(object, former, interim, token),
      ...fillInBatches(object, interim, token),
      { sql: complete(interim, token), doing: doingFor(object), phase: 'build' },
    ];
  }
  yield addIndexes(db, object, tables);
}
