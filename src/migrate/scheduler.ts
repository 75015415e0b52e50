// Puts our steps and someone else's changes to tables, such as drizzle-kit's, in one order.

import { type Lock, lockView } from '../database/locks.js';
import { buildLive, dropLive } from '../live/routines/build.js';
import { withCompanion } from '../objects/index.js';
import { type DbObject, isTableIndex } from '../objects/kinds.js';
import type { Step } from '../objects/relations.js';
import { bringBack, setAside } from '../objects/routines/set-aside.js';
import {
  doBlock,
  keyOfName,
  literal,
  ownSchema,
  type QualifiedName,
  regclassLiteral,
} from '../postgres/quote.js';
import { callOf, nameOf, type Routine } from '../postgres/routine.js';
import { sweepStatistics } from '../sql/statistics.js';
import { type Changes, hasSameDefinition, type Present } from './diff.js';
import { analyzeStatements, describeStep, planOf, routinesOf, scriptOf } from './script.js';

/** What one statement does to a table. */
export interface TableEffect {
  readonly table: QualifiedName;
  /** After a `reshape` its key or rows may be others. After `other`, nothing that we read is. */
  readonly action:
    | 'create'
    | 'drop'
    | 'rename'
    | 'add column'
    | 'rename column'
    | 'retype column'
    | 'drop column'
    | 'reshape'
    | 'other';
  /** Undefined for all. */
  readonly column?: string;
  readonly lock?: Lock['mode'];
}

export interface ForeignStatement {
  readonly sql: string;
  readonly effects: readonly TableEffect[];
  /** Users' views may read ours, so they are dropped first and created last. */
  readonly role?: 'drop view' | 'create view';
  /** It changes a type, schema or function, which anything may depend on. */
  readonly changesType?: boolean;
}

export interface Statement {
  readonly sql: string;
  /** Completes "Could not …". */
  readonly doing: string;
  /** It holds a filter that may have dates, and so needs `timeSettings`. */
  readonly readsTimes?: boolean;
}

export interface Weave {
  readonly steps: readonly Step[];
  readonly routines: readonly Routine[];
  /** These need no lock that stops the app. */
  readonly unlocked: readonly Statement[];
  readonly locks: readonly Lock[];
  /** The first of `locked` are these, which take long, and stop only writers. */
  readonly earlyBuilds: readonly Step[];
  readonly locked: readonly Statement[];
  /** Copies that must be built while the table is locked against readers. */
  readonly lateCopies: readonly DbObject[];
}

export function needsSetAside({ action }: TableEffect): boolean {
  return action === 'retype column' || action === 'drop column';
}

/** An object's record has the former name of a renamed column, so what is wanted in its place counts too. */
export function mayRead(
  { table, recorded }: Present,
  { table: changed, column }: TableEffect,
  wanted: readonly DbObject[] = [],
): boolean {
  const isChanged = (it: QualifiedName | undefined): boolean =>
    it !== undefined && keyOfName(it) === keyOfName(changed);
  if (!isChanged(table)) return false;
  if (column === undefined || !recorded || recorded.reads.includes(column)) return true;
  return wanted.some(({ plan, reads }) => reads.includes(column) && isChanged(plan.table));
}

function statementsOf(steps: readonly Step[]): Statement[] {
  return steps.flatMap((step) => {
    const { sql: where = '', columns = [] } = planOf(step.object)?.filter ?? {};
    const mayHaveTimes = /date|time|interval/i.test(
      [where, ...columns.map((it) => it.sqlType)].join(),
    );
    return step.statements.map((sql) => ({
      sql,
      doing: describeStep(step),
      readsTimes: mayHaveTimes && /^CREATE (?!STATISTICS)|^DO \S+ #variable/.test(sql),
    }));
  });
}

export function guardsOf(objects: readonly DbObject[]): Statement[] {
  const views = new Map(
    objects.flatMap(({ guards, plan }) => guards.map(({ sql }) => [sql, plan.name])),
  );
  return [...views].map(([sql, view]) => ({ sql, doing: `set up the view "${view}"` }));
}

/** Where no view that we know of reads the column, only run-time views can, and they bring the routines. */
function ifRuntimeViews(call: string, format1Call: string): string {
  return doBlock(`BEGIN
  IF to_regproc('${nameOf(setAside)}') IS NOT NULL THEN ${call};
  ELSIF to_regclass('${ownSchema}.suspended_v1') IS NOT NULL THEN ${format1Call};
  END IF;
END`);
}

function setAsideStatement({ table, column }: TableEffect, isKnown: boolean): Statement {
  const name = column === undefined ? 'NULL' : literal(column);
  const call = callOf(setAside, `to_regclass(${regclassLiteral(table)})`, name);
  const format1Call = `CALL ${ownSchema}.suspend_column_v1(${literal(table.schema)}, ${literal(table.name)}, ${name})`;
  return {
    sql: isKnown ? call : ifRuntimeViews(call, format1Call),
    doing: `make way for the change to "${table.name}"`,
  };
}

/** `present` is all of ours that is known to be there. */
export function weave(
  changes: Changes,
  foreign: readonly ForeignStatement[] = [],
  present: readonly Present[] = [],
): Weave {
  const effects = foreign.flatMap((it) => it.effects);
  const effectsOn = (table: QualifiedName | undefined): TableEffect[] =>
    effects.filter((it) => table && keyOfName(it.table) === keyOfName(table));
  const isNewTable = (table: QualifiedName): boolean =>
    effectsOn(table).some(({ action }) => action === 'create');
  const isSetAside = (object: Present): boolean =>
    effectsOn(object.table).some(
      (it) =>
        needsSetAside(it) &&
        (mayRead(object, it, changes.put) ||
          object.recorded?.plan.relations[0]?.storage === 'live'),
    );
  const steps = scriptOf(changes, { isNewTable, maySetAside: (_, former) => isSetAside(former) });

  const changesTypes = foreign.some((it) => it.changesType);
  const mustWait = ({ plan, reads }: DbObject): boolean =>
    changesTypes ||
    (foreign.length > 0 && plan.filter?.unindexable !== undefined) ||
    effectsOn(plan.table).some(
      (it) =>
        it.action !== 'other' &&
        (needsSetAside(it) || it.column === undefined || reads.includes(it.column)),
    );
  const isEarly = ({ phase, object }: Step): boolean =>
    !['swap', 'drop'].includes(phase) && !mustWait(object as DbObject);
  // A table that goes, or moves, must be rid of our objects first. A live table waits for its view.
  const dropsFirst = ({ phase, object }: Step): boolean => {
    const actions = effectsOn((object as Present).table).map(({ action }) => action);
    return (
      phase === 'drop' &&
      (object.kind.endsWith('view') ||
        actions.includes('drop') ||
        (object.kind === 'index' && actions.includes('rename')))
    );
  };
  const early = steps.filter(isEarly);
  const earlyBuilds = early.filter(({ phase }) => phase === 'build');
  const late = steps.filter((it) => !isEarly(it) && !dropsFirst(it));

  const isKnown = present.some(isSetAside);
  const theirs = (role: ForeignStatement['role']): Statement[] =>
    foreign
      .filter((it) => it.role === role)
      .flatMap(({ sql, effects: own }) => [
        ...own.filter(needsSetAside).map((it) => setAsideStatement(it, isKnown)),
        { sql, doing: `run ${sql}` },
      ]);
  const dropped = [
    ...changes.drop.flatMap(withCompanion),
    ...[...changes.formers].flatMap(([it, former]) => (it.name === former.name ? [] : former)),
  ];
  const back = callOf(
    bringBack,
    `ARRAY[${dropped.map(({ name }) => literal(name)).join(', ')}]::text[]`,
  );
  const ending = [
    ...(effects.some(needsSetAside)
      ? [isKnown ? back : ifRuntimeViews(back, `CALL ${ownSchema}.resume_v1(NULL)`)]
      : []),
    ...sweepAfter(changes),
  ];
  const hasLive = present.some((it) => it.kind === 'table' && isSetAside(it));
  const foreignLocks = effects.flatMap(({ table, lock }): Lock[] =>
    lock ? [{ ...table, mode: lock, mayBeMissing: true }] : [],
  );
  const standIns = present.filter((it) => it.kind.endsWith('view') && isSetAside(it)).map(lockView);
  const isRenamed = (table: QualifiedName): boolean =>
    effectsOn(table).some(({ action }) => action === 'rename') || changesTypes;
  const ourLocks = steps
    .flatMap((it) => it.locks ?? [])
    .map((it) => (isRenamed(it) ? { ...it, mayBeMissing: true } : it));
  return {
    steps,
    routines: [
      ...routinesOf(changes, steps),
      ...(isKnown ? [setAside, bringBack] : []),
      ...(hasLive ? [buildLive, dropLive] : []),
    ],
    unlocked: [
      ...guardsOf(changes.put.filter((it) => !mustWait(it))),
      ...statementsOf(early.filter(({ phase }) => phase === 'sample')),
      ...analyzeStatements(early).map((sql) => ({ sql, doing: 'analyze the table' })),
      ...statementsOf(early.filter(({ phase }) => phase === 'copy')),
    ],
    locks: [...ourLocks, ...foreignLocks, ...standIns].filter((it) => !isNewTable(it)),
    earlyBuilds,
    locked: [
      ...statementsOf(earlyBuilds),
      ...theirs('drop view'),
      ...statementsOf(steps.filter(dropsFirst)),
      ...theirs(undefined),
      ...guardsOf(changes.put.filter(mustWait)),
      ...statementsOf(late),
      ...ending.map((sql) => ({ sql, doing: 'restore the views on a changed column' })),
      ...theirs('create view'),
    ],
    lateCopies: late.flatMap(({ phase, object }) => {
      const isCopy = phase === 'copy' || (phase === 'build' && object.kind === 'table');
      return isCopy && !isNewTable((object as DbObject).plan.table) ? [object as DbObject] : [];
    }),
  };
}

/** Statistics go with their last index, and format 1's with the new mark of theirs. */
function sweepAfter({ put, formers, drop }: Changes): string[] {
  const isRemarked = put.some((it) => isTableIndex(it) && hasSameDefinition(it, formers.get(it)));
  return isRemarked || drop.some(({ kind }) => kind === 'index') ? [sweepStatistics] : [];
}
