import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readHistory } from '../../codegen/kit/history.js';
import { writeMigration } from '../../codegen/kit/migration.js';
import { uninstallStatement } from '../../src/migrate/uninstall.js';
import { int, str } from '../support/fixtures.js';
import { viewObjects } from '../support/objects.js';

function historyOf(texts) {
  const folder = mkdtempSync(join(tmpdir(), 'jsonalchemy-history-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = texts.map((_, at) => join(folder, `m${at}.sql`));
  for (const [at, file] of files.entries()) writeFileSync(file, texts[at]);
  return readHistory(files);
}

const write = (texts, wanted, theirs = '', more = {}) =>
  writeMigration(theirs, {
    history: historyOf(texts),
    wanted,
    owner: 'codegen',
    hasBreakpoints: true,
    ...more,
  });
const orderAfter = (texts) =>
  historyOf(texts)
    .presentBeside([])
    .find((it) => it.kind === 'view').order;

const wanted = viewObjects('v', { a: int });
const first = () => write([], wanted).sql;

test('a history is read from the manifest and the records, whatever became of the statements', () => {
  const grown = viewObjects('v', { c: int, a: int });
  const texts = [first(), write([first()], grown).sql];
  const reformatted = texts.map((it) =>
    it.replace(/CREATE [A-Z ]+|COMMENT ON VIEW/g, (words) => `${words.toLowerCase()}\n`),
  );
  for (const history of [
    texts,
    reformatted,
    [texts.join('')],
    texts.map((it) => it.replaceAll('\n', '\r\n')),
  ]) {
    expect(write(history, grown).sql).toBeUndefined();
    expect(orderAfter(history)).toEqual(['forms_id', 'data.a', 'data.c']);
    expect(write(history, viewObjects('v', { c: int, d: int, a: int })).sql).not.toContain(
      'FUNCTION',
    );
  }
});

test('a view that only gets a new comment keeps its order of columns', () => {
  const texts = [first()];
  for (const c of [int, { ...int, title: 'C' }])
    texts.push(write(texts, viewObjects('v', { c, a: int })).sql);
  expect(texts[2]).not.toContain('CREATE');
  expect(orderAfter(texts)).toEqual(['forms_id', 'data.a', 'data.c']);
});

test("users' text in a name or a title is no part of the manifest", () => {
  const text = "$manifest$ $record$ $$;\n-- jsonalchemy:9 x'";
  const odd = viewObjects('$manifest$";--', { [text]: { ...str, title: text } });
  expect(write([write([], odd).sql], odd).sql).toBeUndefined();
});

test.each([
  ['DROP TABLE other, forms CASCADE', true],
  ['DROP VIEW other, v', true],
  ['ALTER TABLE forms DROP type_id CASCADE', true],
  ['DROP SCHEMA public CASCADE', true],
  ["ALTER TABLE forms DROP note, ADD mode text DEFAULT 'CASCADE'", false],
  ['/* DROP VIEW v; */ DROP VIEW elsewhere.v', false],
])('after %s, whether the view is made again', (sql, isMade) => {
  expect(write([first(), sql], wanted).changes.put.some(({ name }) => name === 'v')).toBe(isMade);
});

test.each([
  ['an uninstall', uninstallStatement],
  ["an earlier release's uninstall", uninstallStatement.replace(/^--.*\n/m, '')],
  ['DROP SCHEMA', 'drop schema if exists other, "jsonalchemy" cascade'],
])('after %s the functions are installed again', (_, sql) => {
  expect(write([first(), sql], wanted).sql).toMatch(
    /CREATE SCHEMA.*FUNCTION jsonalchemy.to_integer_v1/s,
  );
});

test('two branches that change one view conflict', () => {
  const branches = [{ b: int }, { c: int }].map((it) => write([first()], viewObjects('v', it)).sql);
  expect(historyOf([first(), ...branches]).conflicts).toEqual([
    expect.stringMatching(/m1.sql and .*m2.sql both change the view "v"/),
  ]);
});

test.each([
  [['"after"', '"later"'], /m0.sql:\d+: this record was damaged/],
  [['"objects":[', '"objects":'], /m0.sql:\d+: this record was damaged/],
  [['jsonalchemy:3', 'jsonalchemy:4'], /m0.sql:\d+: written by a newer drizzle-jsonalchemy/],
])('an edit of %j is refused with its place', ([from, to], message) => {
  expect(() => historyOf([first().replace(from, to)])).toThrow(message);
});

test('a hand-written function stays whole, and a statement that cannot be parsed is named', () => {
  const body = 'CREATE FUNCTION f() RETURNS void BEGIN ATOMIC DELETE FROM a; DELETE FROM b; END';
  const theirs = `${body};--> statement-breakpoint\nALTER TABEL forms;`;
  const { sql, warnings } = write([], wanted, theirs, { isHandWritten: true });
  expect(sql).toContain(`${body};--> statement-breakpoint\nALTER TABEL forms;-->`);
  expect(warnings).toEqual([expect.stringContaining('syntax error at or near "TABEL"')]);
});

test('a damaged list of format 2 is refused with its place', () => {
  const folder = new URL('../format2/migrations/', import.meta.url);
  const [name] = readdirSync(folder, { recursive: true })
    .filter((it) => it.endsWith('.sql'))
    .sort();
  const text = readFileSync(new URL(name, folder), 'utf8');
  expect(historyOf([text]).presentBeside([])).not.toEqual([]);
  expect(() => historyOf([text.replace("('view', 'public',", "('view',")])).toThrow(
    /m0.sql:\d+: this record was damaged/,
  );
});
