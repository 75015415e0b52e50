// Our part of `drizzle-kit generate` and `export`, once kit has done its own.

import { readFileSync, writeFileSync } from 'node:fs';
import { JsonAlchemyError } from '../../src/errors.js';
import { type KitRun, optionOf } from '../../src/kit-guard.js';
import { describeChanges } from '../../src/migrate/diff.js';
import { codegenOwner } from '../../src/objects/owners.js';
import type { KitConfig } from '../load/configs.js';
import { emptyMigrationArgs, hasFlag } from './behaviour.js';
import { assertNoConflicts, History, listMigrations } from './history.js';
import { type Migration, type MigrationSource, writeMigration } from './migration.js';
import { wantedBy } from './preflight.js';
import type { Prepared } from './protocol.js';
import { runKit } from './steps.js';

export function migrationsFolder({ out = 'drizzle' }: KitConfig): string {
  return out;
}

export function sourceOf(
  views: Pick<Prepared, 'records' | 'owner'>,
  history: History,
  hasBreakpoints = true,
): MigrationSource {
  if (views.owner === undefined && history.presentBeside([]).length > 0) {
    throw new JsonAlchemyError(
      'The migrations have JSON views, but there is no jsonalchemy.config.ts to compare them with. Give its path to withJsonViews.',
    );
  }
  return { history, hasBreakpoints, wanted: wantedBy(views), owner: views.owner ?? codegenOwner() };
}

/** Has kit add an empty migration, and returns its file. */
export function addEmptyMigration(
  folder: string,
  args: readonly string[],
  kitScript?: string,
): string {
  const before = listMigrations(folder);
  const file = runKit(args, kitScript)
    ? listMigrations(folder).find((it) => !before.includes(it))
    : undefined;
  if (file) return file;
  throw new JsonAlchemyError('`drizzle-kit generate --custom` wrote no migration to fill.');
}

export function saveMigration(
  file: string,
  { sql, changes, warnings }: Migration,
  say: (text: string) => void,
): void {
  if (sql !== undefined) writeFileSync(file, sql);
  const lines = describeChanges(changes);
  if (lines.length > 0) say([`[✓] JSON views in ${file}`, ...lines].join('\n'));
  for (const warning of warnings) console.warn(`jsonalchemy: ${warning}`);
}

export function assertBranchesAgree(config: KitConfig, run: KitRun): void {
  const history = new History(listMigrations(migrationsFolder(config)));
  if (!hasFlag(run, 'ignore-conflicts') && !hasFlag(run, 'fix-conflicts'))
    assertNoConflicts(history);
}

export function warnOfUnwritten(config: KitConfig, prepared: Prepared): void {
  const history = new History(listMigrations(migrationsFolder(config)));
  const lines = describeChanges(writeMigration('', sourceOf(prepared, history)).changes);
  if (lines.length > 0)
    console.warn(
      [
        'jsonalchemy: the migrations lack these changes. Run `drizzle-kit generate`.',
        ...lines,
      ].join('\n'),
    );
}

/** Returns what to do when kit has ended. That says whether the command succeeded. */
export function beginGenerate(
  config: KitConfig,
  run: KitRun,
  prepared: Prepared,
  say: (text: string) => void,
): (isUnfinished: boolean) => boolean {
  const folder = migrationsFolder(config);
  const before = listMigrations(folder);
  sourceOf(prepared, new History(before));
  return (isUnfinished) => {
    // `--fix-conflicts` deletes migrations, so the history is read again from those that are left.
    const files = listMigrations(folder);
    const kitFile = files.find((it) => !before.includes(it));
    const history = new History(files.filter((it) => it !== kitFile));
    if (!kitFile && isUnfinished) {
      console.error(
        '\njsonalchemy: drizzle-kit wrote no migration, for the cause above. If it had to ask ' +
          'about a renamed table or column, run it in a terminal and answer.',
      );
      return false;
    }
    const migration = writeMigration(
      kitFile ? readFileSync(kitFile, 'utf8') : '',
      sourceOf(prepared, history, config.breakpoints),
    );
    if (migration.sql === undefined) return true;
    if (hasFlag(run, 'explain'))
      say(['JSON views would change:', ...describeChanges(migration.changes)].join('\n'));
    else
      saveMigration(
        kitFile ??
          addEmptyMigration(
            folder,
            emptyMigrationArgs(optionOf(run, 'name') ?? 'json_views', optionOf(run, 'config')),
          ),
        migration,
        say,
      );
    return true;
  };
}

export function printExport(prepared: Prepared): boolean {
  console.log(writeMigration('', sourceOf(prepared, new History([]), false)).sql ?? '');
  return true;
}
