import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import {
  createJsonView,
  dropJsonView,
  JsonAlchemyError,
  jsonView,
  loadJsonView,
} from '../../src/index.js';
import { forms, formsDatabase, int, object } from '../support/fixtures.js';
import { root } from '../support/lines.js';

const read = (path) => readFileSync(join(root, path), 'utf8');

test('the manual lists every code', () => {
  const declared = [...read('src/errors.ts').matchAll(/^ {2}\| '(.+)'/gm)].map(([, code]) => code);
  expect(declared).toContain('invalid-request');
  expect([...read('docs/errors.md').matchAll(/^\| `(.+?)`/gm)].map(([, code]) => code)).toEqual(
    declared,
  );
});

test('every error that the source makes is given a code', () => {
  const files = ['src', 'codegen'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).flatMap((it) =>
      it.endsWith('.ts') ? `${folder}/${it}` : [],
    ),
  );
  const made = files.flatMap((file) => {
    const found = [];
    const visit = (node) => {
      if (ts.isNewExpression(node) && node.expression.getText() === 'JsonAlchemyError')
        found.push({ file, options: node.arguments[1]?.getText() ?? '' });
      ts.forEachChild(node, visit);
    };
    const text = read(file);
    if (text.includes('new JsonAlchemyError'))
      visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
    return found;
  });
  expect(made.length).toBeGreaterThan(100);
  expect(made.filter(({ options }) => !/\bcode\b/.test(options))).toEqual([]);
});

test('a program can tell the usual failures apart', async () => {
  const database = await formsDatabase();
  const { db, create, insert } = database;
  const schema = object({ n: int });
  await create('v', schema);
  for (const n of [1, 1]) await insert({ n });
  const whileLocked = () =>
    database.client.begin(async (tx) => {
      await tx`LOCK forms`;
      await create('w', schema, {}, { lockTimeout: 1 });
    });
  for (const [code, fail] of [
    ['invalid-schema', () => create('w', object({ n: { type: 'int' } }))],
    ['schema-conflict', () => create('w', object({ n: { allOf: [int, { type: 'string' }] } }))],
    ['invalid-definition', () => create('w', schema, { enforce: 'yes' })],
    ['invalid-argument', () => createJsonView({}, jsonView('w', { column: forms.data, schema }))],
    ['view-exists', () => create('v', schema)],
    ['view-not-found', () => loadJsonView(db, 'w')],
    ['view-not-found', () => dropJsonView(db, 'w')],
    ['name-taken', () => create('forms_pkey', schema)],
    ['duplicate-rows', () => create('w', schema, { indexes: [{ on: ['n'], unique: true }] })],
    ['invalid-rows', () => create('w', object({ n: { ...int, minimum: 2 } }), { enforce: true })],
    ['lock-timeout', whileLocked],
    [
      'database-error',
      () => database.query('ALTER TABLE forms RENAME data TO body').then(() => create('w', schema)),
    ],
  ])
    await expect(fail(), code).rejects.toMatchObject({ code });
});

test("an app's own JsonAlchemyError is made as any Error is", () => {
  expect(new JsonAlchemyError('a', { cause: 1 })).toMatchObject({
    message: 'a',
    cause: 1,
    code: 'unknown',
  });
});
