import { lockView } from '../database/locks.js';
import { extendedColumns, type Present } from '../migrate/diff.js';
import { doBlock, type QualifiedName, qualified, regclassLiteral } from '../postgres/quote.js';
import { callOf } from '../postgres/routine.js';
import { companionOf } from '../sql/repeats.js';
import { buildStatements } from './index.js';
import type { DbObject, IndexObject, ViewObject } from './kinds.js';
import {
  aside,
  commentStatement,
  renameStatement,
  type ScriptOptions,
  type Step,
  successorOf,
} from './relations.js';
import { formerPrefix, handOver } from './routines/hand-over.js';

function createView(
  view: ViewObject,
  verb: string,
  name: QualifiedName = view,
  query = view.query(),
): string {
  return `${verb} ${qualified(name)}${view.options} AS ${query}`;
}

function finishing(view: ViewObject, name: QualifiedName = view): string[] {
  return view.finish(name).map(({ sql }) => sql);
}

/** Puts what `create` makes in the place of `former`. */
function replacing(view: ViewObject, former: Present, create: readonly string[]): Step {
  const old = aside(former, formerPrefix);
  const statements = [
    renameStatement(former, old),
    ...create,
    callOf(handOver, `to_regclass(${regclassLiteral(old)})`, regclassLiteral(view)),
  ];
  return {
    phase: 'swap',
    object: view,
    statements,
    locks: [lockView(former)],
    routines: [handOver],
  };
}

function withEnding(step: Step, view: ViewObject, indexes: readonly IndexObject[] = []): Step {
  return {
    ...step,
    statements: [
      ...step.statements,
      ...[view, ...indexes].map(commentStatement),
      ...finishing(view),
    ],
  };
}

export function plainViewStep(
  view: ViewObject,
  former: Present | undefined,
  options: ScriptOptions,
): Step {
  if (!former) {
    const isNew = options.isNewTable?.(view.plan.table);
    return withEnding(
      {
        phase: 'swap',
        object: view,
        statements: [createView(view, isNew ? 'CREATE VIEW' : 'CREATE OR REPLACE VIEW')],
      },
      view,
    );
  }
  const columns = options.maySetAside?.(view, former) ? undefined : extendedColumns(view, former);
  if (!columns) return withEnding(replacing(view, former, [createView(view, 'CREATE VIEW')]), view);
  const statements = [
    ...(former.name === view.name ? [] : [renameStatement(former, view, 'VIEW IF EXISTS')]),
    createView(view, 'CREATE OR REPLACE VIEW', view, view.query(columns)),
  ];
  return withEnding(
    { phase: 'swap', object: view, statements, locks: [lockView(former)], isInPlace: true },
    view,
  );
}

/** One that takes another's place is built beside it, so that readers wait only for the renames. */
export function copySteps(
  view: ViewObject,
  former: Present | undefined,
  indexes: readonly IndexObject[],
): Step[] {
  const nameOf = (object: DbObject): QualifiedName => (former ? successorOf(object) : object);
  const create = [
    ...(former ? [`DROP MATERIALIZED VIEW IF EXISTS ${qualified(nameOf(view))}`] : []),
    createView(view, `CREATE MATERIALIZED VIEW${former ? '' : ' IF NOT EXISTS'}`, nameOf(view)),
    ...indexes.flatMap((it) =>
      buildStatements(it, { ...it.index, name: nameOf(it).name, table: nameOf(view) }),
    ),
    doBlock(
      `BEGIN IF EXISTS (SELECT FROM ${qualified(nameOf(view))}) THEN ANALYZE ${qualified(nameOf(view))}; END IF; END`,
    ),
  ];
  const copy: Step = { phase: 'copy', object: view, statements: create };
  if (!former) return [withEnding(copy, view, indexes)];
  const swap = replacing(view, former, [renameStatement(nameOf(view), view, 'MATERIALIZED VIEW')]);
  const renames = indexes.flatMap((it) => [
    renameStatement(nameOf(it), it, 'INDEX'),
    ...(it.sampling
      ? [renameStatement(companionOf(nameOf(it)), companionOf(it), 'INDEX IF EXISTS')]
      : []),
  ]);
  return [
    { ...copy, statements: [...create, ...finishing(view, nameOf(view))] },
    withEnding({ ...swap, statements: [...swap.statements, ...renames] }, view, indexes),
  ];
}
