// Puts our operations, and someone else's changes to tables, in one order.

import { stopsReaders } from '../database/locks.js';
import {
  locksOf,
  type Operation,
  operationsOf,
  type Phase,
  phases,
} from '../database/operation.js';
import { withCompanion } from '../objects/index.js';
import { kindOf } from '../objects/kinds.js';
import { type DbObject, hasSameDefinition, type Present } from '../objects/model.js';
import { inheritGrants, isView, locksToDrop, type ViewObject } from '../objects/views.js';
import { distinctNames, keyOfName } from '../postgres/quote.js';
import { analyzeStatement } from '../sql/statistics.js';
import { type Changes, renamedIn } from './diff.js';
import {
  bringAllBack,
  type ForeignStatement,
  needsSetAside,
  setColumnAside,
  TableChanges,
  toOperation,
} from './foreign.js';

export interface Scheduled extends Operation {
  /** What it helps to make. */
  readonly object?: DbObject;
}

type Creating = Operation & { readonly object: DbObject };

/** The stages run in this order, and each takes all its locks before its first operation. */
export interface Schedule {
  /** Reads every row that a schema is to be enforced on, and stops no query. */
  readonly scan: readonly Scheduled[];
  /** Briefly stops writers, to put the triggers on. */
  readonly enforce: readonly Scheduled[];
  /** Reads the rows that were written between those two. It takes no lock of its own. */
  readonly rescan: readonly Scheduled[];
  /** Stops no query. */
  readonly prepare: readonly Scheduled[];
  /** Briefly stops readers, so that `build` can work in place. It needs a transaction of its own. */
  readonly extend: readonly Scheduled[];
  /** Takes long, and stops writers. */
  readonly build: readonly Scheduled[];
  /** May stop readers. It is brief, but for what must wait for a change to its table. */
  readonly change: readonly Scheduled[];
  readonly afterCommit: readonly Operation[];
}

/** The stages of one transaction. */
export type Stages = readonly (readonly Operation[])[];

export function guardsOf(object: DbObject): Creating[] {
  const doing = `set up the view "${object.plan.name}"`;
  return object.guards.map(({ sql, routine }) => ({
    sql,
    doing,
    phase: 'check',
    routines: [routine],
    object,
  }));
}

/** By phase, and each statement once. */
export function sortOperations<T extends Operation>(operations: readonly T[]): T[] {
  const sorted = operations.toSorted((a, b) => phases.indexOf(a.phase) - phases.indexOf(b.phase));
  return [...new Map(sorted.map((it) => [it.sql, it])).values()];
}

/** One ANALYZE for each table that these operations leave in need of it. */
export function analyzeAfter(operations: readonly Operation[]): Operation[] {
  const needs = operations.flatMap(({ needsAnalyze = [] }) => needsAnalyze);
  return distinctNames(needs.map(({ table }) => table)).map((table) => {
    const own = needs.filter((it) => keyOfName(it.table) === keyOfName(table));
    const filters = [...new Set(own.map(({ predicate }) => predicate))];
    const rows = filters.every(Boolean) ? filters.map((it) => `(${it})`).join(' OR ') : undefined;
    return { sql: analyzeStatement(table, rows), doing: 'analyze the table', phase: 'statistics' };
  });
}

/** A view that passes policies by, and was only guessed to be renamed, must open no new rows to the old one's readers. */
function grantNewArrayViews({ put, formers }: Changes): Creating[] {
  const views = put.filter(isView) as ViewObject[];
  const isContinued = (main: ViewObject): boolean => {
    const former = formers.get(main);
    const { securityInvoker, bypassRowSecurity } = main.plan;
    const isGuarded = securityInvoker && !bypassRowSecurity;
    return former !== undefined && (isGuarded || keyOfName(former) === keyOfName(main));
  };
  const plans = new Set(
    views.flatMap((it) => (!it.relation.path && isContinued(it) ? it.plan : [])),
  );
  return views
    .filter((it) => plans.has(it.plan) && !formers.has(it))
    .flatMap((object) => inheritGrants(object).map((it) => ({ ...it, object })));
}

function createAll(changes: Changes, tables: TableChanges): Creating[] {
  const { put, formers } = changes;
  const rebuilt = put.filter((it) => !hasSameDefinition(it, formers.get(it)));
  const childrenOf = new Map(rebuilt.map((it): [string, DbObject[]] => [keyOfName(it), []]));
  const independent = put.filter((it) => {
    const siblings = it.parent && childrenOf.get(keyOfName(it.parent));
    siblings?.push(it);
    return !siblings;
  });
  const operations = independent.flatMap((object) => {
    const former = formers.get(object);
    const own = kindOf(object).create(object, {
      former,
      children: childrenOf.get(keyOfName(object)) ?? [],
      isOnNewTable: tables.has(object.plan.table, 'create'),
      isSetAside: former && tables.setsAside(former),
    });
    return own.map((it) => ({ ...it, object }));
  });
  return [...put.flatMap(guardsOf), ...operations, ...grantNewArrayViews(changes)];
}

function withPhase<T extends Operation>(operations: readonly T[], ...wanted: Phase[]): T[] {
  return sortOperations(operations.filter(({ phase }) => wanted.includes(phase)));
}

/** `present` is all of ours that is known to be there. */
export function schedule(
  changes: Changes,
  foreign: readonly ForeignStatement[] = [],
  present: readonly Present[] = [],
): Schedule {
  const tables = new TableChanges(foreign, changes.put);
  const creates = createAll(changes, tables);
  const early = creates.filter((it) => !tables.holdsUp(it.object));
  const late = creates.filter((it) => tables.holdsUp(it.object));
  const scansFirst = (it: Creating): boolean => !tables.changesWhatItReads(it.object);
  const dropAll = (isFirst: boolean): Operation[] =>
    changes.drop.flatMap((it) => (tables.needsGone(it) === isFirst ? kindOf(it).drop(it) : []));
  const [firstDrops, lastDrops] = [dropAll(true), dropAll(false)];
  const all = [...creates, ...firstDrops, ...lastDrops];

  const setAside = present.filter((it) => tables.setsAside(it));
  const isKnown = setAside.length > 0;
  const theirs = (role: ForeignStatement['role']): Operation[] =>
    foreign
      .filter((it) => it.role === role)
      .flatMap((it) => [
        ...it.effects.filter(needsSetAside).map((effect) => setColumnAside(effect, isKnown)),
        toOperation(it),
      ]);
  const dropped = changes.drop.flatMap((it) => (it.kind === 'index' ? withCompanion(it) : it));
  const bringBack: Operation = {
    ...bringAllBack([...dropped, ...renamedIn(changes)], isKnown),
    locks: setAside.filter(isView).flatMap(locksToDrop),
  };

  const stage = (...parts: Scheduled[][]): Scheduled[] =>
    parts.flat().map((it) => ({ ...it, locks: tables.adjust(it.locks ?? []) }));
  return {
    scan: stage(withPhase(creates.filter(scansFirst), 'scan')),
    enforce: stage(withPhase(early, 'enforce')),
    rescan: stage(withPhase(early, 'rescan')),
    prepare: stage(
      withPhase(early, 'check', 'statistics'),
      analyzeAfter(early),
      withPhase(early, 'copy'),
    ),
    extend: stage(withPhase(early, 'extend')),
    build: stage(withPhase(early, 'build')),
    change: stage(
      theirs('drop view'),
      withPhase(all, 'drop view'),
      withPhase(firstDrops, 'drop'),
      theirs(undefined),
      withPhase(
        late.filter((it) => !scansFirst(it)),
        'scan',
      ),
      withPhase(late, 'enforce', 'rescan', 'check', 'statistics', 'copy', 'build'),
      withPhase([...creates, ...lastDrops], 'swap', 'drop'),
      tables.effects.some(needsSetAside) ? [bringBack] : [],
      withPhase(all, 'clean up'),
      theirs('create view'),
    ),
    afterCommit: analyzeAfter(late).map((it) => ({ ...it, runs: 'alone' })),
  };
}

/** The same with no stages before `prepare`. The rescan then runs under the locks of the change. */
export function withoutScanStages(scheduled: Schedule): Schedule {
  const { scan, enforce, rescan, prepare, change } = scheduled;
  return {
    ...scheduled,
    scan: [],
    enforce: [],
    rescan: [],
    prepare: [...scan, ...prepare],
    change: [...enforce, ...rescan, ...change],
  };
}

/**
 * One transaction cannot both build for long and stop readers. If it locked them out first they would
 * wait for the build. If it did so after, it would deadlock with a reader that has since tried to write.
 */
export function splitTransactions(scheduled: Schedule, mayCommit: boolean): [Stages, ...Stages[]] {
  const { scan, enforce, rescan } = scheduled;
  if (mayCommit && rescan.length > 0) {
    const rest = splitTransactions({ ...scheduled, scan: [], enforce: [], rescan: [] }, true);
    return [[scan], [enforce], [rescan], ...rest];
  }
  const { prepare, extend, build, change } = withoutScanStages(scheduled);
  const needsTwo =
    build.length > 0 && locksOf(change).some(stopsReaders) && !locksOf(build).some(stopsReaders);
  if (!mayCommit || !needsTwo) return [[prepare, [...build, ...change]]];
  return extend.length > 0 ? [[prepare, extend], [build], [change]] : [[prepare, build], [change]];
}

/** Drops those of `built` that took no other's place. */
export function dropAdded({ formers }: Changes, built: readonly DbObject[]): Operation[] {
  const added = built.filter((it) => !formers.has(it));
  return sortOperations(
    added.flatMap((it) => kindOf(it).drop({ ...it, recorded: it, table: it.plan.table })),
  );
}

/** Takes away what the earlier stages made, for a change whose last then failed. */
export function undoBuilds(changes: Changes, { scan, prepare, build }: Schedule): Operation[] {
  const builds = withPhase([...scan, ...prepare, ...build], 'scan', 'copy', 'build');
  const undo = builds.flatMap(({ undo = [] }) => undo);
  return [
    ...operationsOf({ doing: 'drop what was built', phase: 'drop' }, ...undo),
    ...dropAdded(changes, distinctNames(builds.map(({ object }) => object))),
  ];
}
