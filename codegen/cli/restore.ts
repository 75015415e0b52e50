import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { JsonAlchemyError } from '../../src/errors.js';
import { readManifests } from '../../src/migrate/manifest.js';
import { recordOf } from '../../src/plan/record.js';
import { exitCodes } from '../exit.js';
import { emptyMigrationArgs, migrationsFolder } from '../kit/behaviour.js';
import { addEmptyMigration, saveMigration, sourceOf } from '../kit/generate.js';
import { listMigrations, readHistory } from '../kit/history.js';
import { writeMigration } from '../kit/migration.js';
import { findKitConfig } from '../load/connection.js';
import { assertGeneratedIsCurrent } from '../load/fingerprint.js';
import { shown } from '../load/generated-files.js';
import { loadProject } from '../load/project.js';

/** Writes the statements that make every view anew: into a new migration, or around those of the last. */
export async function restore(
  given: string | undefined,
  options: { readonly config?: string },
): Promise<number> {
  const project = loadProject({ configPath: options.config });
  assertGeneratedIsCurrent(project);
  const kit = findKitConfig(options);
  if (!kit)
    throw new JsonAlchemyError(
      `There is no drizzle.config.ts in ${process.cwd()}. Run this in a Drizzle app's folder.`,
      { code: 'invalid-config' },
    );
  const folder = migrationsFolder(kit.config);
  const files = listMigrations(folder);
  const last = files.at(-1);
  if (given !== undefined && !(last && resolve(last) === resolve(given) && existsSync(last))) {
    throw new JsonAlchemyError(
      `${given} is not the newest migration in ${folder}. Name that one, or none to add one.`,
      { code: 'invalid-argument' },
    );
  }
  const theirs = given === undefined ? '' : readFileSync(given, 'utf8');
  if (given !== undefined && (theirs.includes('\0') || theirs.includes('\ufffd'))) {
    throw new JsonAlchemyError(
      `${given} is not UTF-8, which drizzle-kit needs too. Save it as UTF-8.`,
      { code: 'file-error' },
    );
  }
  if (readManifests(given ?? '', theirs).some(({ objects }) => objects?.length))
    throw new JsonAlchemyError(`${given} has the JSON views in it already.`, {
      code: 'invalid-argument',
    });
  const history = readHistory(given === undefined ? files : files.slice(0, -1));
  history.forget();
  // What took the views may have taken our schema too.
  if (given === undefined) history.forgetInstallation();
  const source = sourceOf(
    {
      records: project.views.map(recordOf),
      owner: project.owner,
      requirePrebuild: project.requirePrebuild,
    },
    history,
    kit.config.breakpoints,
  );
  const migration = writeMigration(theirs.replace(/^\ufeff/, ''), {
    ...source,
    isHandWritten: true,
  });
  if (migration.sql === undefined)
    throw new JsonAlchemyError('There is no JSON view to restore.', { code: 'view-not-found' });
  const file =
    given ?? addEmptyMigration(folder, emptyMigrationArgs('restore_json_views', shown(kit.path)));
  saveMigration(file, migration);
  return exitCodes.ok;
}
