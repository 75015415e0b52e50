// Our part of a migration. A comment before each statement records what it does, and the comments
// of all migrations add up to the state that the next one starts from.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { JsonAlchemyError } from '../errors.js';
import {
  analyzeStatements,
  type Changes,
  changesBetween,
  dropStatement,
  grantsAfter,
  putStatements,
  resumeStatement,
  type SetupStep,
  setupSteps,
  suspendStatement,
} from '../sql/changes.js';
import { codegenOwner, type DbObject, type ObjectIdentity } from '../sql/objects.js';
import { keyOfName } from '../sql/quote.js';
import { migrationText } from './behaviour.js';

export interface MigrationPlan extends Changes {
  readonly setup: readonly SetupStep[];
  /** Whether our procedures exist once `setup` has run. */
  readonly isInstalled: boolean;
}

/** The SQL files in order: stable lists them in a journal, and next has a dated folder for each. */
export function listMigrations(folder: string): string[] {
  const journal = join(folder, 'meta', '_journal.json');
  if (existsSync(journal)) {
    const { entries }: { entries: { tag: string }[] } = JSON.parse(readFileSync(journal, 'utf8'));
    return entries.map(({ tag }) => join(folder, `${tag}.sql`));
  }
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.map((name) => join(folder, name, 'migration.sql')).filter(existsSync);
}

function record(action: 'setup' | 'put' | 'drop', fields: readonly string[]): string {
  const json = JSON.stringify(fields).replace(
    /[>;\u2028\u2029]/g,
    (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `-- jsonalchemy:1 ${action} ${json}`;
}

function recordsIn(file: string): [action: string, fields: string[]][] {
  const lines = readFileSync(file, 'utf8').split(/\r?\n/);
  return lines.flatMap((line, at): [string, string[]][] => {
    const [, format, action = '', json = ''] = /^-- jsonalchemy:(\d+) (\w+) (.*)/.exec(line) ?? [];
    if (format === undefined) return [];
    const fail = (problem: string): never => {
      throw new JsonAlchemyError(`${file}:${at + 1}: ${problem}`);
    };
    if (format !== '1') fail('written by a newer drizzle-jsonalchemy. Upgrade this one.');
    try {
      return [[action, JSON.parse(json)]];
    } catch {
      return fail('this record was damaged. Restore the line from version control.');
    }
  });
}

/** What the next migration must do, after those in `files`. */
export function planMigration(
  files: readonly string[],
  wanted: readonly DbObject[],
): MigrationPlan {
  const done = new Set<string>();
  const present = new Map<string, ObjectIdentity>();
  for (const [action, [first = '', schema = '', name = '', hash = '']] of files.flatMap(
    recordsIn,
  )) {
    const object = { kind: first, schema, name, hash } as ObjectIdentity;
    if (action === 'setup') done.add(first);
    else if (action === 'put') present.set(keyOfName(object), object);
    else present.delete(keyOfName(object));
  }
  const isInstalled = wanted.length > 0 || done.size > 0;
  const setup = isInstalled ? setupSteps.filter(({ id }) => !done.has(id)) : [];
  return { ...changesBetween([...present.values()], wanted), setup, isInstalled };
}

export function isEmpty({ setup, put, drop }: MigrationPlan): boolean {
  return setup.length + put.length + drop.length === 0;
}

/**
 * Postgres refuses to use an enum's value in the transaction that added it, and `migrate` is one
 * transaction. So where a view needs a new value, its statement is made safe to run ahead as well.
 */
export function freeEnumValues(
  kitSql: string,
  { put }: MigrationPlan,
): { sql: string; toRunFirst: string[] } {
  const toRunFirst: string[] = [];
  const sql = kitSql.replace(
    migrationText.addEnumValue,
    (statement, start: string, value: string) => {
      if (!put.some(({ create }) => create.includes(value))) return statement;
      const repeatable = `${start} IF NOT EXISTS${statement.slice(start.length)}`;
      toRunFirst.push(repeatable);
      return repeatable;
    },
  );
  return { sql, toRunFirst };
}

/** Weaves our statements into those that kit wrote. */
export function weaveMigration(
  kitSql: string,
  plan: MigrationPlan,
  hasBreakpoints: boolean,
): string {
  const separator = hasBreakpoints ? migrationText.breakpoint : '\n';
  const block = (statements: readonly string[]): string =>
    statements.map((it) => `${it};${separator}`).join('');
  const identify = ({ kind, schema, name, hash }: ObjectIdentity): string[] => [
    kind,
    schema,
    name,
    hash,
  ];
  const drops = (what: 'views' | 'the rest'): string[] =>
    plan.drop
      .filter(({ kind }) => kind.endsWith('view') === (what === 'views'))
      .map((it) => `${record('drop', identify(it))}\n${dropStatement(it, codegenOwner)}`);

  const terminated = kitSql === '' ? '' : kitSql.trimEnd() + separator;
  const text = terminated.replace(
    migrationText.changeColumn,
    (statement, schema = 'public', name, retyped, dropped) =>
      plan.isInstalled
        ? block([suspendStatement({ table: { schema, name }, column: retyped ?? dropped })]) +
          statement
        : statement,
  );
  const hasSuspended = text !== terminated;
  if (isEmpty(plan) && !hasSuspended) return kitSql;

  const setup = plan.setup.map(({ id, sql }) => `${record('setup', [id])}\n${sql}`);
  const puts = plan.put.flatMap((object) => {
    const [first, ...rest] = putStatements(object, codegenOwner);
    return [`${record('put', identify(object))}\n${first}`, ...rest];
  });
  // The user's views may read ours: ours go after theirs are dropped, and come before theirs do.
  const lastDrop = [...text.matchAll(migrationText.dropView)].at(-1);
  const dropsEnd = lastDrop ? lastDrop.index + lastDrop[0].length : 0;
  const rest = text.slice(dropsEnd);
  const createsStart = migrationText.createView.exec(rest)?.index ?? rest.length;
  const woven = [
    block([...setup, ...grantsAfter(plan.setup)]),
    text.slice(0, dropsEnd),
    block(drops('views')),
    rest.slice(0, createsStart),
    block([...puts, ...drops('the rest'), ...(hasSuspended ? [resumeStatement()] : [])]),
    block(analyzeStatements(plan.put)),
    rest.slice(createsStart),
  ].join('');
  return `${woven.slice(0, -separator.length)}\n`;
}
