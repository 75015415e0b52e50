// The statements that carry out a set of changes. A push, a migration and the runtime all run these.

import { lockTable, lockView } from '../database/locks.js';
import { buildLive, dropLive } from '../live/routines/build.js';
import { dropIndexStatements, indexSteps } from '../objects/index.js';
import { type DbObject, isView, type LiveObject } from '../objects/kinds.js';
import {
  commentStatement,
  type Phase,
  type ScriptOptions,
  type Step,
} from '../objects/relations.js';
import { copySteps, plainViewStep } from '../objects/view.js';
import type { ViewPlan } from '../plan/model.js';
import {
  doBlock,
  dollarQuoted,
  keyOfName,
  literal,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { callOf, type Routine } from '../postgres/routine.js';
import { dependantsOf, refuseDependants } from '../sql/marks.js';
import { analyzeStatement } from '../sql/statistics.js';
import { type Changes, describeObject, hasSameDefinition, type Present } from './diff.js';

function liveStep(object: LiveObject): Step {
  const args = [
    dollarQuoted(object.note, 'recipe'),
    ...[object.owner, object.hash, 'if needed'].map(literal),
  ];
  return {
    phase: 'build',
    object,
    statements: [callOf(buildLive, ...args)],
    locks: [lockTable(object.plan.table, 'SHARE ROW EXCLUSIVE')],
  };
}

function dropStep(object: Present): Step {
  const { kind, table, recorded } = object;
  const step = { phase: 'drop', object } as const;
  const tableLock = table ? [{ ...lockTable(table, 'ACCESS EXCLUSIVE'), mayBeMissing: true }] : [];
  const found = `to_regclass(${regclassLiteral(object)})`;
  if (kind === 'table')
    return {
      ...step,
      statements: [callOf(dropLive, found)],
      locks: tableLock,
      routines: [dropLive],
    };
  const drop = `DROP ${kind.toUpperCase()} IF EXISTS ${qualified(object)}`;
  if (kind === 'index') {
    const isOnCopy = recorded?.kind === 'index' && !recorded.statistics;
    return {
      ...step,
      statements: dropIndexStatements(object),
      locks: isOnCopy ? [lockView(recorded.index.table)] : tableLock,
    };
  }
  const guard =
    doBlock(`DECLARE target regclass := ${found}; dependants text := (${dependantsOf('target')});
BEGIN
  IF dependants IS NOT NULL THEN
    ${refuseDependants('target', 'dependants')};
  END IF;
END`);
  return { ...step, statements: [guard, drop], locks: [lockView(object)] };
}

export function scriptOf({ put, formers, drop }: Changes, options: ScriptOptions = {}): Step[] {
  const isKept = (object: DbObject): boolean =>
    hasSameDefinition(object, formers.get(object)) &&
    !(object.kind === 'view' && options.maySetAside?.(object, formers.get(object) as Present));
  const rebuiltCopies = new Set(
    put.filter((it) => it.kind === 'materialized view' && !isKept(it)).map(keyOfName),
  );
  const indexes = put.filter((it) => it.kind === 'index');
  const puts = put.flatMap((object): Step[] => {
    const former = formers.get(object);
    if (object.kind === 'index')
      return rebuiltCopies.has(keyOfName(object.index.table))
        ? []
        : indexSteps(object, former, options);
    if (object.kind === 'table') return [liveStep(object)];
    if (isKept(object)) return [{ phase: 'swap', object, statements: [commentStatement(object)] }];
    if (object.kind === 'view') return [plainViewStep(object, former, options)];
    return copySteps(
      object,
      former,
      indexes.filter((it) => keyOfName(it.index.table) === keyOfName(object)),
    );
  });
  // Views first, since they may stand on live tables.
  const drops = drop
    .toSorted((a, b) => Number(b.kind.endsWith('view')) - Number(a.kind.endsWith('view')))
    .map(dropStep);
  const order: Phase[] = ['sample', 'copy', 'build', 'swap', 'drop'];
  return [...puts, ...drops].sort((a, b) => order.indexOf(a.phase) - order.indexOf(b.phase));
}

/** The routines that these changes call, or leave for their views to call. */
export function routinesOf({ put }: Changes, steps: readonly Step[]): Routine[] {
  const calls = put.flatMap((it) => [...it.guards, ...(isView(it) ? it.finish(it) : [])]);
  return [
    ...put.flatMap((it) => it.routines),
    ...calls.map((it) => it.routine),
    ...steps.flatMap((it) => it.routines ?? []),
  ];
}

export function distinctTables(tables: readonly (QualifiedName | undefined)[]): QualifiedName[] {
  const known = tables.filter((it) => it !== undefined);
  return [
    ...new Map(
      known.map(({ schema, name }) => [keyOfName({ schema, name }), { schema, name }]),
    ).values(),
  ];
}

/** New statistics objects are empty until their table is analyzed. */
export function analyzeStatements(steps: readonly Step[]): string[] {
  const tables = steps.map(({ phase, object }) =>
    phase === 'sample' ? planOf(object)?.table : undefined,
  );
  return distinctTables(tables).map(analyzeStatement);
}

export function planOf(object: DbObject | Present): ViewPlan | undefined {
  return 'plan' in object ? object.plan : object.recorded?.plan;
}

/** Completes "Could not …". */
export function describeStep({ phase, object }: Step): string {
  if (phase === 'drop') return `drop the ${describeObject(object)}`;
  const view = planOf(object)?.name;
  return `create the ${describeObject(object)}${object.name === view ? '' : ` for the view "${view}"`}`;
}

/** A query for the commands that put `security_barrier` back on the views that these steps replace in place. */
export function barriersOf({ formers }: Changes, steps: readonly Step[]): string | undefined {
  const replaced = steps.flatMap(({ object, isInPlace }) =>
    isInPlace ? [object as DbObject] : [],
  );
  if (replaced.length === 0) return undefined;
  const names = replaced.map(
    (it) => `(${regclassLiteral(formers.get(it) as Present)}, ${regclassLiteral(it)})`,
  );
  return `SELECT string_agg(format('ALTER VIEW %s SET (%s)', after, option), chr(59)) FROM (VALUES ${names.join(', ')}) v(before, after), pg_class, unnest(reloptions) option WHERE oid = to_regclass(before) AND option LIKE 'security_barrier=%'`;
}
