// Reads drizzle-kit's SQL, or a hand-written migration, for what it does to tables.

import type { ForeignStatement, TableEffect } from '../../src/migrate/scheduler.js';
import type { QualifiedName } from '../../src/postgres/quote.js';

const token =
  /--[^\n]*|\/\*.*?\*\/|\b[eE]'[^'\\]*(?:(?:\\.|'')[^'\\]*)*'|'[^']*'|"[^"]*"|(\$(?:[A-Za-z_]\w*)?\$).*?\1|;/gs;

/** Without their semicolons. A comment stays with the statement that follows it. */
export function splitStatements(sql: string): string[] {
  const text = sql.replace(/--> statement-breakpoint\r?\n?/g, '\n');
  const ends = [...text.matchAll(token)].flatMap(({ 0: found, index }) =>
    found === ';' ? index : [],
  );
  return [...ends, text.length]
    .map((end, at) => text.slice((ends[at - 1] ?? -1) + 1, end).trim())
    .filter((it) => withoutComments(it) !== '');
}

export function withoutComments(sql: string): string {
  return sql.replace(token, (it) => (/^(--|\/\*)/.test(it) ? ' ' : it)).trim();
}

const word = String.raw`(?:"(?:[^"]|"")+"|[\p{L}_][\p{L}\p{N}_$]*)`;
const relation = String.raw`(?:IF\s+(?:NOT\s+)?EXISTS\s+)?(?:ONLY\s+)?(?:(?<schema>${word})\s*\.\s*)?(?<name>${word})`;
const pattern = (source: string, flags = ''): RegExp =>
  new RegExp(source.replaceAll(' ', String.raw`\s+`), `isu${flags}`);

function unquote(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase();
}

function nameIn({ groups = {} }: RegExpMatchArray): QualifiedName {
  return { schema: unquote(groups.schema ?? 'public'), name: unquote(groups.name as string) };
}

const columnActions: [RegExp, TableEffect['action']][] = [
  [pattern(`(?:^|,)\\s*ALTER (?:COLUMN )?(${word}) (?:SET DATA )?TYPE\\b`, 'g'), 'retype column'],
  [
    pattern(`(?:^|,)\\s*DROP (?!CONSTRAINT\\b)(?:COLUMN )?(?:IF EXISTS )?(${word})`, 'g'),
    'drop column',
  ],
  [
    pattern(
      `(?:^|,)\\s*ADD (?!(?:CONSTRAINT|PRIMARY|UNIQUE|CHECK|FOREIGN)\\b)(?:COLUMN )?(?:IF NOT EXISTS )?(${word})`,
      'g',
    ),
    'add column',
  ],
  [pattern(`^\\s*RENAME (?:COLUMN )?(${word}) TO\\b`, 'g'), 'rename column'],
];

function alterEffects(table: QualifiedName, rest: string): TableEffect[] {
  const lock = 'ACCESS EXCLUSIVE';
  const move = pattern(`^\\s*(?:RENAME TO (?<name>${word})|SET SCHEMA (?<schema>${word}))`).exec(
    rest,
  )?.groups;
  if (move) {
    const moved = {
      schema: move.schema ? unquote(move.schema) : table.schema,
      name: move.name ? unquote(move.name) : table.name,
    };
    return [
      { table, action: 'rename', lock },
      { table: moved, action: 'rename' },
    ];
  }
  const effects = columnActions.flatMap(([found, action]) =>
    [...rest.matchAll(found)].map(
      ([, column]): TableEffect => ({ table, action, column: unquote(column as string), lock }),
    ),
  );
  const renamed = pattern(`^\\s*RENAME (?:COLUMN )?${word} TO (${word})`).exec(rest)?.[1];
  if (renamed) effects.push({ table, action: 'add column', column: unquote(renamed) });
  const referenced = pattern(`\\bREFERENCES ${relation}`).exec(rest);
  const isKey = pattern(`^\\s*ADD (?:CONSTRAINT ${word} )?PRIMARY KEY`).test(rest);
  if (isKey) effects.push({ table, action: 'reshape', lock });
  if (effects.length === 0)
    effects.push({ table, action: 'other', lock: referenced ? 'SHARE ROW EXCLUSIVE' : lock });
  return referenced
    ? [...effects, { table: nameIn(referenced), action: 'other', lock: 'SHARE ROW EXCLUSIVE' }]
    : effects;
}

const tableStatements: [RegExp, Pick<TableEffect, 'action' | 'lock'>][] = [
  [pattern(`^CREATE TABLE (?!IF )${relation}`), { action: 'create' }],
  [pattern(`^CREATE TABLE ${relation}`), { action: 'reshape' }],
  [pattern(`^DROP TABLE ${relation}`), { action: 'drop', lock: 'ACCESS EXCLUSIVE' }],
  [pattern(`^TRUNCATE (?:TABLE )?${relation}`), { action: 'reshape', lock: 'ACCESS EXCLUSIVE' }],
  [
    pattern(`^CREATE (?:UNIQUE )?INDEX (?!CONCURRENTLY)(?:IF NOT EXISTS )?${word} ON ${relation}`),
    { action: 'other', lock: 'SHARE' },
  ],
  [
    pattern(`^(?:CREATE|ALTER|DROP) POLICY (?:IF EXISTS )?${word} ON ${relation}`),
    { action: 'other', lock: 'ACCESS EXCLUSIVE' },
  ],
];

function effectsOf(sql: string): TableEffect[] {
  const altered = pattern(`^ALTER TABLE ${relation}(?<rest>.*)`).exec(sql);
  if (altered) return alterEffects(nameIn(altered), altered.groups?.rest ?? '');
  for (const [found, effect] of tableStatements) {
    const match = found.exec(sql);
    if (match) return [{ table: nameIn(match), ...effect }];
  }
  return [];
}

/** Kit drops views before it changes tables, and creates them after. */
export function describeStatements(statements: readonly string[]): ForeignStatement[] {
  const bare = statements.map(withoutComments);
  const firstCreate = bare.findIndex((it) =>
    pattern('^CREATE (OR REPLACE )?(MATERIALIZED )?VIEW').test(it),
  );
  const before = firstCreate < 0 ? bare : bare.slice(0, firstCreate);
  const lastDrop = before.findLastIndex((it) => pattern('^DROP (MATERIALIZED )?VIEW').test(it));
  return statements.map((sql, at) => {
    const text = bare[at] as string;
    const changesType = pattern(
      '^(ALTER (TYPE|SCHEMA)|CREATE (TYPE|EXTENSION|(OR REPLACE )?FUNCTION))',
    ).test(text);
    const role = at >= before.length ? 'create view' : at <= lastDrop ? 'drop view' : undefined;
    return { sql: sql.replace(/;\s*$/, ''), effects: effectsOf(text), role, changesType };
  });
}

/** The view, index, table or schema that a statement drops or alters. A schema has no `name`. */
export function targetOf(sql: string): { schema: string; name?: string } | undefined {
  const text = withoutComments(sql);
  const schema = pattern(`^DROP SCHEMA (?:IF EXISTS )?(${word})`).exec(text)?.[1];
  if (schema) return { schema: unquote(schema) };
  const match = pattern(
    `^(?:DROP|ALTER) (?:(?:MATERIALIZED )?VIEW|INDEX(?: CONCURRENTLY)?|TABLE) ${relation}`,
  ).exec(text);
  return match ? nameIn(match) : undefined;
}

/** Groups: all before the value, and the value as SQL. */
export const addEnumValue = /^(ALTER TYPE .* ADD VALUE) ('(?:[^']|'')*')/s;

export function isConcurrent(sql: string): boolean {
  return pattern('^(CREATE (UNIQUE )?|DROP )INDEX CONCURRENTLY').test(withoutComments(sql));
}
