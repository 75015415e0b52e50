import { analyze, changeAtomically, describeObject, runGuards } from '../../src/database/apply.js';
import { buildConcurrently, isSlowToBuild } from '../../src/database/build.js';
import { inspect, reading } from '../../src/database/inspect.js';
import { type Database, run } from '../../src/database/session.js';
import { holdingTurn } from '../../src/database/turns.js';
import type { PlannedView } from '../../src/plan/plan.js';
import { changesBetween } from '../../src/sql/changes.js';
import { codegenOwner, type DbObject, objectsOf } from '../../src/sql/objects.js';
import { regclassLiteral } from '../../src/sql/quote.js';
import { assertGeneratedIsCurrent } from '../fingerprint.js';
import { type ConnectionOptions, withDatabase } from '../load/connection.js';
import { loadProject } from '../load/project.js';
import { type ShowProgress, withProgress } from '../progress.js';
import { exitCodes, printable, printJson } from '../report.js';

export interface PrebuildOptions extends ConnectionOptions {
  readonly config?: string;
  readonly json?: boolean;
}

/** A table that the push will create is empty, and needs no head start. */
async function onExistingTables(
  db: Database,
  views: readonly PlannedView[],
): Promise<PlannedView[]> {
  const kept: PlannedView[] = [];
  for (const view of views) {
    const query = `SELECT 1 WHERE to_regclass(${regclassLiteral(view.plan.table)}) IS NOT NULL`;
    if ((await run(db, query, reading)).length > 0) kept.push(view);
  }
  return kept;
}

async function build(
  db: Database,
  views: readonly PlannedView[],
  show: ShowProgress,
): Promise<DbObject[]> {
  const owner = codegenOwner;
  const wanted = objectsOf(views);
  const objects = changesBetween((await inspect(db, { owner })).objects, wanted).put.filter(
    isSlowToBuild,
  );
  if (objects.length === 0) return [];
  await changeAtomically(db, (tx) => runGuards(tx, objects));
  await buildConcurrently(db, {
    objects,
    owner,
    onStart: (object) =>
      show(
        `Building ${objects.indexOf(object) + 1} of ${objects.length}: ${printable(object.name)}`,
      ),
    finish: (adopt) => changeAtomically(db, adopt),
  });
  await analyze(db, objects);
  return objects;
}

export async function prebuild(options: PrebuildOptions): Promise<number> {
  const project = loadProject({ configPath: options.config });
  assertGeneratedIsCurrent(project);
  const built = await withDatabase(options, (db) =>
    withProgress(async (show) => {
      const views = await onExistingTables(db, project.views);
      return holdingTurn(
        db,
        views.map(({ plan }) => plan.table),
        () => build(db, views, show),
      );
    }),
  );
  if (options.json)
    printJson({
      built: built.map(({ kind, schema, name, view }) => ({ kind, schema, name, view })),
    });
  else if (built.length === 0) console.log('Nothing to build.');
  else
    console.log(
      [...built.map((it) => `  + ${describeObject(it)}`), 'Built. Now push or migrate.'].join('\n'),
    );
  return exitCodes.ok;
}
