import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { findKit } from '../../codegen/load/kit-package.js';
import { findSchemaFiles } from '../../codegen/load/schema-files.js';
import { viewSource } from '../support/app.js';
import { int, object, offlineApp, testApp } from '../support/fixtures.js';
import { lines } from '../support/lines.js';

/** Kit's own function from patterns to files. Neither line exports it, so it is taken from the bundle. */
function finderOf({ script, isNext }) {
  if (isNext) {
    const chunks = join(dirname(script), 'chunks');
    const chunk = readdirSync(chunks).find((it) => /^utils-node-.*\.js$/.test(it));
    const exported = Object.values(createRequire(script)(join(chunks, chunk)));
    return exported.find((it) => it.name === 'prepareFilenames');
  }
  const source = readFileSync(script, 'utf8');
  const definitions = source.slice(0, source.search(/^\/\/ .*dotenv\/config\.js$/m));
  const module = Object.assign(new Module(script), {
    filename: script,
    paths: Module._nodeModulePaths(dirname(script)),
  });
  module._compile(`${definitions}\ninit_serializer(); module.exports = prepareFilenames;`, script);
  return module.exports;
}

const files = `anchor.ts app/(shop)/cart/schema.ts app/(shop)/[id]/schema.ts app/shop/cart/schema.ts
  app/[id]/schema.ts app/[...slug]/schema.ts app/@modal/schema.ts app/d/schema.ts app/+x/schema.ts
  app/{a,b}/schema.ts app/.hidden/schema.ts app/node_modules/p/schema.ts !not/a.ts #hash/a.ts
  s/a.ts s/B.ts s/b.js s/_c.mts s/10.cts s/2.mjs s/é.cjs s/f.tsx s/g.jsx s/h.d.ts s/i.json s/j.mtsx
  s/README.md s/bare s/.dot.ts s/a.test.ts s/deep/z.ts s/deep/er/y.ts s/folder.ts/x.ts other/index.ts`;

const patterns =
  String.raw`./app/(shop)/*/schema.ts app/(shop)/**/*.ts app/(shop)/cart app/\(shop\)/*/*
  app/(shop|d)/**/schema.ts app/@(shop|d)/**/schema.ts app/!(shop)/schema.ts app/+(d|x)/* app/?(d)/*
  app/*(d)/* app/@modal/* app/+x/* app/[id]/*.ts app/[[]id]/schema.ts app/\[id\]/schema.ts app/*id*/*
  app/[!d]/* app/[^a]/* app/[...slug]/* app/{d,shop}/** app/{a,b}/* app/\{a,b\}/* app/{d}/* app/* app/**
  app/**/schema.ts app/.*/* app/.hidden app/**/.hidden/* **/schema.ts **/*.ts ** * . ./ !not/*.ts #hash/*
  !s/a.ts s s/ ./s s//a.ts s/* s/*/ s/** s/**/ s/**/* s/**.ts s/*.ts s/*.{ts,js} s/{2..10}.* s/?.ts s/.*
  s/[a-b].* s/[[:upper:]].ts s/!(*.test).ts s/*.d.ts s/*.TS s/a s/bare s/deep/../*.ts s/folder.ts s\a.ts
  s/linked/ s/linked/* s/link* s/**/index.ts s/alias.ts s/broken.ts missing missing/*`.split(/\s+/);

describe.each(lines)('on Drizzle %s', (line) => {
  function enterApp() {
    const app = offlineApp(line).write(
      Object.fromEntries(files.split(/\s+/).map((name) => [name, ''])),
    );
    symlinkSync('../other', app.path('s/linked'));
    symlinkSync('../other/index.ts', app.path('s/alias.ts'));
    symlinkSync('nowhere.ts', app.path('s/broken.ts'));
    const start = process.cwd();
    process.chdir(app.folder);
    onTestFinished(() => process.chdir(start));
    return app;
  }

  test("each pattern gives kit's own files, in its order", () => {
    const app = enterApp();
    expect(findKit().isNext).toBe(line === 'next');
    const findAsKit = finderOf(findKit());
    // Kit ends the process when it finds nothing, so each list has a file that exists.
    const lists = [...patterns, app.path('s/*.ts')].map((it) => [it, 'anchor.ts']);
    for (const list of [...lists, patterns, patterns.toReversed()])
      expect(findSchemaFiles(list), list.join(' ')).toEqual(findAsKit(list));
  });

  test('what kit would miss, or may read in another way, is refused', () => {
    enterApp();
    expect(() => findSchemaFiles(['anchor.ts', 'app/[...slug]/schema.ts'])).toThrow(
      'It reads the path as a pattern',
    );
    if (line === 'next')
      expect(() => findSchemaFiles(['anchor.ts', 's/linked'])).toThrow('end it with a slash');
    const later = { ...findKit(), glob: '^13.0.0' };
    expect(() => findSchemaFiles(['app/(shop)/*/*'], later)).toThrow('it is not known how');
    expect(findSchemaFiles(['other/*.ts'], later)).toHaveLength(1);
    expect(() => findSchemaFiles(['missing/*'])).toThrow('names no file');
  });

  test('a push keeps the table of a route group', async () => {
    const { app, database } = await testApp(line);
    await database.query('CREATE TABLE carts (id integer); INSERT INTO carts VALUES (1)');
    await database.query(
      'CREATE TABLE forms (id serial PRIMARY KEY, type_id integer NOT NULL, data jsonb)',
    );
    await app
      .write({
        'app/(shop)/cart/schema.ts': `import { integer, pgTable } from 'drizzle-orm/pg-core';
          export const carts = pgTable('carts', { id: integer('id') });`,
        'db/README.md': '# Our tables',
      })
      .setKitConfig({ schema: ['./db', './app/(shop)/*/schema.ts'] })
      .setViews(viewSource('v', object({ a: int })))
      .codegen();
    await app.push('--force');
    expect(await database.column('SELECT id FROM carts')).toEqual([1]);
  });
});
