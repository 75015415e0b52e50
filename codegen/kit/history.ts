// Reads a folder of drizzle-kit's migrations.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { JsonAlchemyError } from '../../src/errors.js';
import { isLegacyUninstall } from '../../src/legacy/migrations.js';
import { History } from '../../src/migrate/history.js';
import { keyOfName, ownSchema } from '../../src/postgres/quote.js';
import { markPrefix } from '../../src/sql/marks.js';
import { parseStatements } from './statements.js';

/** The SQL files in order, even those that are gone: stable lists them in a journal, and next has a dated folder for each. */
export function listMigrations(folder: string): string[] {
  const journal = join(folder, 'meta', '_journal.json');
  if (existsSync(journal)) {
    const { entries }: { entries: { tag: string }[] } = JSON.parse(readFileSync(journal, 'utf8'));
    return entries.map(({ tag }) => join(folder, `${tag}.sql`));
  }
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names
    .filter((name) =>
      ['migration.sql', 'snapshot.json'].some((it) => existsSync(join(folder, name, it))),
    )
    .map((name) => join(folder, name, 'migration.sql'));
}

/** Next's snapshots name their parents. Stable's files are numbered from 0. */
function followsOthers(first: string): boolean {
  const snapshot = join(dirname(first), 'snapshot.json');
  if (!existsSync(snapshot)) return /[\\/]0(?!000)\d{3}_[^\\/]*\.sql$/.test(first);
  return /"prevIds":\s*\[\s*"(?![-0]+")/.test(readFileSync(snapshot, 'utf8'));
}

/** A dump has our marks, and what `pull` wrote has our readers. */
function mayHoldOurViews(sql: string): boolean {
  const callsReader =
    /jsonalchemy\.to_\w+_v\d/.test(sql) && /CREATE (MATERIALIZED )?VIEW/.test(sql);
  return callsReader || new RegExp(`${markPrefix}\\d`).test(sql);
}

/** A migration that lists none of our objects may still take some along. */
function addForeign(history: History, sql: string): void {
  if (mayHoldOurViews(sql)) history.forget();
  for (const statement of parseStatements([sql])) {
    const { drops, effects } = statement;
    const dropped = drops ? statement.targets : [];
    const dropsOwnSchema = dropped.some(({ schema, name }) => schema === ownSchema && !name);
    if (dropsOwnSchema || isLegacyUninstall(statement.sql)) history.forgetInstallation();
    const cascaded = effects.filter((it) => it.cascades).map((it) => keyOfName(it.table));
    history.markUnknown(
      ({ schema, name, table }) =>
        dropped.some((it) => it.schema === schema && (it.name ?? name) === name) ||
        (table !== undefined && cascaded.includes(keyOfName(table))),
    );
  }
}

export function readHistory(files: readonly string[]): History {
  const history = new History();
  if (files[0] !== undefined && followsOthers(files[0])) history.forget();
  for (const file of files) {
    const sql = existsSync(file) ? readFileSync(file, 'utf8') : undefined;
    const text = sql?.replace(/^\ufeff/, '').replaceAll('\r\n', '\n');
    if (text === undefined) history.forget();
    else if (!history.add(file, text)) addForeign(history, text);
  }
  return history;
}

export function assertNoConflicts({ conflicts }: History): void {
  if (conflicts.length === 0) return;
  throw new JsonAlchemyError(
    `Two branches changed one view:\n  ${conflicts.join('\n  ')}\n` +
      'Delete the migration that has not been deployed, and run `drizzle-kit generate` again.',
    { code: 'migration-conflict' },
  );
}
