// What users' programs and databases rely on. A snapshot here may gain lines. A line that changes or
// goes is a breaking change.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { listMigrations } from '../../codegen/kit/history.js';
import { hashOf } from '../../src/hash.js';
import { checkJsonView, loadJsonView } from '../../src/index.js';
import { withNeeds } from '../../src/postgres/routine.js';
import { start, succeed } from '../support/app.js';
import { offlineApp, testDatabase } from '../support/fixtures.js';
import { root } from '../support/lines.js';

test('the public API', async () => {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const entries = Object.entries(exports).flatMap(([name, { default: module }]) =>
    module ? [[name, join(root, module.types)]] : [],
  );
  const program = ts.createProgram(
    entries.map(([, path]) => path),
    { module: ts.ModuleKind.NodeNext, noLib: true, types: [] },
  );
  const [checker, printer] = [program.getTypeChecker(), ts.createPrinter({ removeComments: true })];
  const sections = entries.map(([name, path]) => {
    const symbols = checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(path)),
    );
    const declarations = symbols.flatMap(
      (it) => (it.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(it) : it).declarations,
    );
    const texts = declarations.map((it) =>
      printer.printNode(ts.EmitHint.Unspecified, it, it.getSourceFile()),
    );
    return [`// ${name}`, ...texts.sort()].join('\n');
  });
  await expect(`${sections.join('\n\n')}\n`).toMatchFileSnapshot('snapshots/api.txt');
});

function routinesIn(value, seen = new Set()) {
  if (typeof value !== 'object' || value === null || seen.has(value)) return [];
  seen.add(value);
  if (value.signature && value.sql) return [value];
  return Object.values(value).flatMap((it) => routinesIn(it, seen));
}

test('the bodies of the installed routines', async () => {
  const modules = import.meta.glob('../../src/**/*.ts', { eager: true });
  const hashes = withNeeds(routinesIn(modules)).map(({ signature, sql }) => [
    signature,
    hashOf(sql, 12),
  ]);
  for (const [format, atLeast] of [
    ['format1', 16],
    ['format2', 30],
  ]) {
    const released = readFileSync(join(root, 'test', format, 'routines.txt'), 'utf8');
    const kept = hashes.filter(([signature]) => released.includes(` ${signature}\n`));
    expect(kept.length, format).toBeGreaterThanOrEqual(atLeast);
    for (const [signature, hash] of kept) expect(released).toContain(`${hash} ${signature}\n`);
  }
  const lines = hashes.map(([signature, hash]) => `${signature} ${hash}\n`);
  await expect(lines.sort().join('')).toMatchFileSnapshot('snapshots/routines.txt');
});

test("a database from the example's migrations opens whole, and matches the source", async () => {
  const database = await testDatabase();
  for (const file of listMigrations(join(root, 'drizzle')))
    await database.query(readFileSync(file, 'utf8'));
  await database.query(`INSERT INTO forms VALUES (1, 1, '{"foo": {"bar": 5}, "baz": 6}')`);
  const { view } = await loadJsonView(database.db, 'my_view');
  expect(await database.db.select().from(view)).toEqual([{ formsId: 1, fooBar: 5, baz: '6' }]);
  expect(await checkJsonView(database.db, 'my_view')).toMatchObject([
    { path: 'baz', kind: 'invalid' },
  ]);
  await succeed(
    start(process.execPath, ['dist/codegen/cli.js', 'status', '--url', database.url], {
      cwd: root,
    }),
  );

  await database.query(`DO $$ BEGIN EXECUTE format('COMMENT ON VIEW my_view IS %L',
    replace(obj_description('my_view'::regclass), 'format=2', 'format=4')); END $$`);
  await expect(loadJsonView(database.db, 'my_view')).rejects.toThrow(
    'made by a newer drizzle-jsonalchemy',
  );
});

test("importing the runtime loads none of the codegen's dependencies", async () => {
  const app = offlineApp().write({
    'hooks.mjs': `import { writeSync } from 'node:fs';
      export function resolve(specifier, context, next) {
        if (context.parentURL?.includes('/drizzle-jsonalchemy/dist/')) writeSync(1, specifier + '\\n');
        return next(specifier, context);
      }`,
    'main.mjs': `import { register } from 'node:module';
      register('./hooks.mjs', import.meta.url);
      await import('drizzle-jsonalchemy'); await import('drizzle-jsonalchemy/generated');`,
  });
  const { stdout } = await succeed(app.node('main.mjs'));
  const packages = new Set(
    stdout.split('\n').filter((it) => /^[\w@]/.test(it) && !it.startsWith('node:')),
  );
  expect([...packages].sort()).toEqual([
    '@eslint-community/regexpp',
    'drizzle-orm',
    'drizzle-orm/pg-core',
    'fastest-levenshtein',
  ]);
});
