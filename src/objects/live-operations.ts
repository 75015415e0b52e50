// The operations that build a live view's tables, change them in place, and repair them.

import { type Lock, lockOutVacuum, lockTable, lockView } from '../database/locks.js';
import { type Operation, operationsOf } from '../database/operation.js';
import { hashOf } from '../hash.js';
import { buildLegacy, isLegacyRecipe } from '../legacy/live.js';
import { shapeFaultOf } from '../live/faults.js';
import { type Copy, type InPlace, planInPlace } from '../live/in-place.js';
import { interimRecipe, type Recipe, writeRecipe } from '../live/recipe.js';
import { buildLive, compare } from '../live/routines/build.js';
import { recipeOf, relationNamed, relationOf } from '../live/routines/catalog.js';
import {
  finishChange,
  mayExtend,
  prepareChange,
  reshape,
  takeOver,
} from '../live/routines/change.js';
import { dropLive } from '../live/routines/drop.js';
import { hasOtherOwner } from '../live/routines/fault.js';
import { type LiveTable, type LiveTables, legacyTables } from '../live/tables.js';
import type { ViewPlan } from '../plan/model.js';
import { doBlock, dollarQuoted, literal, qualified, unsplittableJson } from '../postgres/quote.js';
import { callOf, nameOf } from '../postgres/routine.js';
import { markOf, noteOf } from '../sql/marks.js';
import { type DbObject, damaged, type Present, unknown } from './model.js';
import { lockTableOf, toCreate } from './relations.js';

export const label = 'live table';

/** The live tables of one view, with their indexes and triggers. The main one stands for them all. */
export interface LiveObject extends DbObject {
  readonly kind: 'table';
  readonly tables: LiveTables;
  readonly recipe: Recipe;
}

function isLiveObject(object: DbObject | undefined): object is LiveObject {
  return object?.kind === 'table';
}

/** What the record of a present object says of its tables. */
export function copyOf({ name, recorded }: Present): Copy | undefined {
  if (!isLiveObject(recorded)) return undefined;
  const { plan, owner } = recorded;
  return name === recorded.name
    ? recorded
    : { plan, tables: legacyTables(plan, owner), isLegacy: true };
}

export function inPlaceFrom(former: Present, object: LiveObject): InPlace | undefined {
  const copy = copyOf(former);
  const isInOrder = former.hash !== damaged && former.hash !== unknown;
  return copy && isInOrder && former.recorded?.owner === object.owner
    ? planInPlace(copy, object)
    : undefined;
}

const quoted = (recipe: Recipe): string => dollarQuoted(writeRecipe(recipe), 'recipe');

function callBuild(recipe: Recipe, owner: string, hash: string, fill: string): string {
  return callOf(buildLive, quoted(recipe), ...[owner, hash, fill].map(literal));
}

/** With these, nothing else holds any part of the view. */
function exclusiveLocks(plan: ViewPlan, tables: readonly LiveTable[]): Lock[] {
  return [
    ...tables.map(lockOutVacuum),
    ...plan.relations.map(lockView),
    lockTable(plan.table, 'ACCESS EXCLUSIVE'),
  ];
}

/** SQL: whether tables are there as the recipe has them, as after `prebuild`. */
function isBuilt({ name, writes, tables }: Recipe): string {
  const indexes = tables.flatMap((it) => it.indexes.map((index) => literal(index.name)));
  const missing = `SELECT FROM unnest(ARRAY[${indexes}]::text[]) name WHERE ${relationOf('name')} IS NULL`;
  return `((${recipeOf(literal(name))} ->> 'writes' = '${writes}') IS TRUE AND NOT EXISTS (${missing}))`;
}

/** Makes what is missing, while writers wait. */
export function build(object: LiveObject, fill: string, hash = object.hash): Operation {
  return {
    ...toCreate(object, label),
    sql: callBuild(object.recipe, object.owner, hash, fill),
    phase: 'build',
    locks: [lockTable(object.plan.table, 'SHARE ROW EXCLUSIVE')],
    isDone: isBuilt(object.recipe),
  };
}

/** The table may get its row-level security later in the same change, which then holds the lock for this. */
export function followPolicies(object: LiveObject): Operation[] {
  if (!object.recipe.hasRowSecurity) return [];
  const name = literal(object.name);
  const sql = doBlock(
    `BEGIN IF ${shapeFaultOf(name)} IS NOT NULL THEN ${callOf(reshape, name)}; END IF; END`,
  );
  return [{ ...toCreate(object, label), sql, phase: 'clean up', routines: [buildLive, reshape] }];
}

function finish(object: LiveObject): Operation {
  return {
    ...toCreate(object, label),
    sql: callOf(finishChange, literal(object.name), literal(object.hash)),
    phase: 'drop',
    locks: exclusiveLocks(object.plan, object.tables),
    routines: [finishChange],
  };
}

/** Takes the former's tables back to their own recipe, and drops any that were built beside them. */
function undoFor(object: LiveObject, former: Present): string {
  const { recorded } = former;
  const steps = [`LOCK ${qualified(object.plan.table)} IN ACCESS EXCLUSIVE MODE`];
  if (former.name !== object.name) steps.push(callOf(dropLive, literal(object.name)));
  if (isLiveObject(recorded) && recorded.name === former.name) {
    const { recipe, owner, hash } = recorded;
    steps.push(callBuild(recipe, owner, hash, compare.ifNeeded), finish(recorded).sql);
  }
  return doBlock(`BEGIN ${steps.join(';\n')}; END`);
}

/** Whether readers are left as they are, and no index goes. */
function onlyAdds({ recipe }: LiveObject, { hash, recorded }: Present): boolean {
  if (!isLiveObject(recorded) || (hash !== recorded.hash && hash !== damaged)) return false;
  const indexesOf = ({ tables }: Recipe): string[] =>
    tables.flatMap(({ indexes }) => indexes.map(({ name }) => name));
  const wanted = new Set(indexesOf(recipe));
  return (
    recorded.recipe.readers === recipe.readers &&
    recorded.recipe.hasRowSecurity === recipe.hasRowSecurity &&
    indexesOf(recorded.recipe).every((it) => wanted.has(it))
  );
}

/** For tables that keep their name, and so their columns. */
export function adjust(object: LiveObject, former: Present): Operation[] {
  const isOneStep = onlyAdds(object, former) && !former.isOnFormerTable;
  const first = build(object, compare.ifNeeded, isOneStep ? object.hash : hashOf(object.hash, 12));
  // On a table that another has replaced, the triggers and the views that read it must move.
  const moving = former.isOnFormerTable
    ? [...exclusiveLocks(object.plan, []), ...lockTableOf(former)]
    : [];
  const locks = [...(first.locks ?? []), ...object.tables.map(lockOutVacuum), ...moving];
  const undo = former.hash === damaged ? undefined : undoFor(object, former);
  const routines = [...object.routines, finishChange];
  return [{ ...first, locks, undo, routines }, ...(isOneStep ? [] : [finish(object)])];
}

/** Briefly stops all queries on the table, to add columns and tables that a fill with this token completes. */
export function extend(
  object: LiveObject,
  former: Present,
  interim: Recipe,
  token: string,
): Operation {
  const copy = copyOf(former) as Copy;
  const names = [former.name, object.name].map(literal);
  const call = callBuild(interim, object.owner, hashOf(interim, 12), token);
  return {
    ...toCreate(object, label),
    sql: doBlock(`BEGIN IF ${nameOf(mayExtend)}(${names}) THEN ${call}; END IF; END`),
    phase: 'extend',
    locks: exclusiveLocks(copy.plan, copy.tables),
    routines: [...object.routines, ...(former.recorded?.routines ?? []), finishChange],
    undo: undoFor(object, former),
  };
}

function prepare(object: LiveObject, former: Present, tables: LiveTables): Operation[] {
  const interim = interimRecipe(object.plan, tables);
  const hashes = [object.owner, hashOf(interim, 12), object.hash].map(literal);
  const beside = build(object, compare.ifNeeded);
  // No batches follow, so any token will do: the next transaction fills what is pending.
  const extension = extend(object, former, interim, 'at-once');
  return [
    extension,
    {
      ...beside,
      sql: callOf(prepareChange, quoted(interim), quoted(object.recipe), ...hashes),
      locks: [...(beside.locks ?? []), ...tables.map(lockOutVacuum)],
      routines: [
        ...object.routines,
        ...(former.recorded?.routines ?? []),
        prepareChange,
        finishChange,
      ],
      isDone: `(${beside.isDone} OR ${isBuilt(interim)})`,
      undo: extension.undo,
    },
  ];
}

/** For tables that take the place of those of another name. */
export function changeInPlace(object: LiveObject, former: Present): Operation[] {
  const { interim, renames } = inPlaceFrom(former, object) as InPlace;
  const { owner, hash, recipe } = object;
  const copy = copyOf(former) as Copy;
  const swap = {
    ...toCreate(object, label),
    phase: 'swap',
    locks: exclusiveLocks(copy.plan, interim ?? copy.tables),
    routines: [...object.routines, takeOver],
  } as const;
  const names = [former.name, unsplittableJson(renames)].map(literal);
  return [
    ...(interim ? prepare(object, former, interim) : []),
    { ...swap, sql: callOf(takeOver, ...names, quoted(recipe), literal(owner), literal(hash)) },
    ...operationsOf({ ...swap, phase: 'drop' }, callOf(dropLive, literal(former.name))),
    finish(object),
  ];
}

/** Restores missing parts and corrects the rows. Writers wait meanwhile; readers do not. */
export function repair(plan: ViewPlan, tables: readonly LiveTable[], fault: string): Operation {
  // A new owner needs new triggers, and dropping the old ones stops readers. So that step reads no rows.
  const isHandOver = fault === hasOtherOwner;
  const fill = literal(isHandOver ? compare.never : compare.always);
  const main = relationNamed(literal(tables[0]?.name as string));
  // Its own recipe and hash stay, since a migration may count on them.
  const sql = doBlock(`DECLARE it record; BEGIN
    SELECT ${noteOf('c.oid')} AS recipe, ${markOf('c')} AS mark INTO it FROM pg_class c WHERE oid = ${main};
    IF ${isLegacyRecipe('it.recipe')} THEN ${buildLegacy('it.recipe', 'it.mark[2]', 'it.mark[3]', !isHandOver)}
    ELSE ${callOf(buildLive, 'it.recipe', 'it.mark[2]', 'it.mark[3]', fill)}; END IF;
  END`);
  return {
    sql,
    doing: `repair the live tables of the view "${plan.name}"`,
    phase: 'build',
    locks: isHandOver ? exclusiveLocks(plan, []) : [lockTable(plan.table, 'SHARE ROW EXCLUSIVE')],
  };
}

/** Has the tables follow their source's row-level security and persistence. */
export function followSource(plan: ViewPlan, tables: readonly LiveTable[]): Operation {
  return {
    sql: callOf(reshape, literal(tables[0]?.name as string)),
    doing: `fit the live tables of the view "${plan.name}" to their table`,
    phase: 'swap',
    locks: exclusiveLocks(plan, tables)
      // The table may have been renamed since.
      .map((it) => ({ ...it, mayBeMissing: true })),
    routines: [reshape],
  };
}
