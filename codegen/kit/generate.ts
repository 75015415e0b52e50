// Our part of `drizzle-kit generate` and `export`, once kit has done its own.

import { readFileSync, writeFileSync } from 'node:fs';
import { JsonAlchemyError } from '../../src/errors.js';
import { optionOf } from '../../src/kit-guard.js';
import { describeChanges } from '../../src/migrate/diff.js';
import { History } from '../../src/migrate/history.js';
import { codegenOwner } from '../../src/objects/owners.js';
import { print } from '../output.js';
import { emptyMigrationArgs, hasFlag } from './behaviour.js';
import { listMigrations, readHistory } from './history.js';
import { type Migration, type MigrationSource, writeMigration } from './migration.js';
import { wantedBy } from './preflight.js';
import type { GenerateRequest, MigrationsSetup, Prepared } from './protocol.js';
import { runKit } from './steps.js';

type Views = Pick<Prepared, 'records' | 'owner' | 'requirePrebuild'>;

export function sourceOf(views: Views, history: History, hasBreakpoints = true): MigrationSource {
  if (views.owner === undefined && history.presentBeside([]).length > 0) {
    throw new JsonAlchemyError(
      'The migrations have JSON views, but there is no jsonalchemy.config.ts to compare them with. Give its path to withJsonViews.',
      { code: 'invalid-config' },
    );
  }
  const { owner = codegenOwner(), requirePrebuild } = views;
  return { history, hasBreakpoints, wanted: wantedBy(views), owner, requirePrebuild };
}

/** Has kit add an empty migration, and returns its file. */
export function addEmptyMigration(folder: string, args: readonly string[]): string {
  const before = listMigrations(folder);
  const file = runKit(args) ? listMigrations(folder).find((it) => !before.includes(it)) : undefined;
  if (file) return file;
  throw new JsonAlchemyError('`drizzle-kit generate --custom` wrote no migration to fill.', {
    code: 'kit-failed',
  });
}

export function saveMigration(file: string, { sql, changes, warnings }: Migration): void {
  if (sql !== undefined) writeFileSync(file, sql);
  const lines = describeChanges(changes);
  if (lines.length > 0) print([`[✓] JSON views in ${file}`, ...lines].join('\n'));
  for (const warning of warnings) console.warn(`jsonalchemy: ${warning}`);
}

export function historyIn({ folder }: MigrationsSetup): History {
  return readHistory(listMigrations(folder));
}

export function warnOfUnwritten(migrations: MigrationsSetup, views: Views): void {
  const lines = describeChanges(writeMigration('', sourceOf(views, historyIn(migrations))).changes);
  const warning = 'jsonalchemy: the migrations lack these changes. Run `drizzle-kit generate`.';
  if (lines.length > 0) console.warn([warning, ...lines].join('\n'));
}

/** Refuses now what `finishGenerate` would. Returns the migrations that there are. */
export function beginGenerate(migrations: MigrationsSetup, views: Views): string[] {
  sourceOf(views, historyIn(migrations));
  return listMigrations(migrations.folder);
}

export function finishGenerate(request: GenerateRequest): void {
  const { run, views, before, migrations } = request;
  // `--fix-conflicts` deletes migrations, so the history is read again from those that are left.
  const files = listMigrations(migrations.folder);
  const kitFile = files.find((it) => !before.includes(it));
  if (!kitFile && request.isUnfinished) {
    throw new JsonAlchemyError(
      'drizzle-kit wrote no migration, for the cause above. If it had to ask about a renamed table ' +
        'or column, run it in a terminal and answer.',
      { code: 'kit-failed' },
    );
  }
  const history = readHistory(files.filter((it) => it !== kitFile));
  const theirs = kitFile ? readFileSync(kitFile, 'utf8') : '';
  const migration = writeMigration(theirs, sourceOf(views, history, migrations.hasBreakpoints));
  if (migration.sql === undefined) return;
  const args = emptyMigrationArgs(optionOf(run, 'name') ?? 'json_views', optionOf(run, 'config'));
  if (hasFlag(run, 'explain'))
    print(['JSON views would change:', ...describeChanges(migration.changes)].join('\n'));
  else saveMigration(kitFile ?? addEmptyMigration(migrations.folder, args), migration);
}

export function printExport(views: Views): void {
  print(writeMigration('', sourceOf(views, new History(), false)).sql ?? '');
}
