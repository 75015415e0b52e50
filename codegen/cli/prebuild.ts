import { type Database, holds } from '../../src/database/session.js';
import { assertNotOnCitus } from '../../src/live/citus.js';
import { changesBetween } from '../../src/migrate/diff.js';
import { execute, withLease } from '../../src/migrate/executor.js';
import { prebuildChanges } from '../../src/migrate/prebuild.js';
import { dropEnforcement, isEnforcement } from '../../src/objects/enforcement.js';
import { inspect } from '../../src/objects/inspect.js';
import { describeObject } from '../../src/objects/kinds.js';
import type { DbObject } from '../../src/objects/model.js';
import {
  distinctNames,
  keyOfName,
  type QualifiedName,
  regclassLiteral,
} from '../../src/postgres/quote.js';
import { exitCodes } from '../exit.js';
import { type ConnectionOptions, changeDatabase } from '../load/connection.js';
import { assertGeneratedIsCurrent } from '../load/fingerprint.js';
import { loadProject, type Project } from '../load/project.js';
import { print } from '../output.js';
import { type ShowProgress, withProgress } from './progress.js';
import { printable, printJson } from './report.js';

export interface PrebuildOptions extends ConnectionOptions {
  readonly json?: boolean;
}

async function build(
  db: Database,
  { wanted: all, owner }: Project,
  show: ShowProgress,
): Promise<DbObject[]> {
  // A table that the push will create is empty, and needs no head start.
  const tables: QualifiedName[] = [];
  for (const table of distinctNames(all.map(({ plan }) => plan.table))) {
    if (await holds(db, `to_regclass(${regclassLiteral(table)}) IS NOT NULL`)) tables.push(table);
  }
  const isOnTables = (table: QualifiedName | undefined): boolean =>
    tables.some((it) => table && keyOfName(it) === keyOfName(table));
  const wanted = all.filter(({ plan }) => isOnTables(plan.table));
  await assertNotOnCitus(
    db,
    wanted.map(({ plan }) => plan),
  );
  const onStart = (object: DbObject, objects: readonly DbObject[]): void =>
    show(`Building ${objects.indexOf(object) + 1} of ${objects.length}: ${printable(object.name)}`);
  return withLease({ db, relations: tables }, async (leased) => {
    const changes = changesBetween(await inspect(db, { owner, isQuick: true }), wanted);
    // An earlier prebuild's schema would go on refusing writes, though no view has it.
    const superseded = changes.drop.filter(
      (it) => isEnforcement(it) && !it.recorded && isOnTables(it.table),
    );
    await execute(leased, superseded.flatMap(dropEnforcement));
    return prebuildChanges(leased, changes, owner, onStart);
  });
}

export async function prebuild(options: PrebuildOptions): Promise<number> {
  const project = loadProject({ configPath: options.config });
  assertGeneratedIsCurrent(project);
  const built = await changeDatabase(options, (db) =>
    withProgress((show) => build(db, project, show)),
  );
  if (options.json)
    printJson({
      built: built.map(({ kind, schema, name, plan }) => ({ kind, schema, name, view: plan.name })),
    });
  else if (built.length === 0) print('Nothing to build.');
  else
    print(
      [...built.map((it) => `  + ${describeObject(it)}`), 'Built. Now push or migrate.'].join('\n'),
    );
  return exitCodes.ok;
}
