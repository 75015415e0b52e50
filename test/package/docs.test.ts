import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { offlineApp } from '../support/fixtures.js';
import { root } from '../support/lines.js';
import { blocksOf } from '../support/pages.js';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((it) => it.endsWith('.md'))
    .map((it) => `docs/${it}`),
];
const read = (path) => readFileSync(join(root, path), 'utf8');

/** What the examples take for granted. */
const globals = {
  'drizzle-jsonalchemy':
    'backfillJsonView checkJsonView createJsonView defineConfig dropJsonView inferSchema jsonView listJsonViews loadJsonView refreshJsonView selectPage violationOf',
  'drizzle-jsonalchemy/kit': 'pushSchemaWithJsonViews withJsonViews',
  'drizzle-jsonalchemy/query':
    'addMissing append every fieldsOf filterOf has increment is matches merge patch remove removeWhere setIfMissing some updateAt updateWhere valueAt',
  'drizzle-orm': 'and eq gt sql',
  'drizzle-orm/pg-core': 'integer jsonb pgTable',
  './src/db/tables.js': 'forms',
  './db/shipments.js': 'shipments',
  './src/db/generated/views.js': 'myView listView listViewFoo orders',
  './src/db/generated/documents.js': 'validateMyView',
};

test("the examples in the manual and in the API's comments compile", async () => {
  const app = offlineApp().write({ 'db/tables.ts': '' });
  for (const { file, code } of blocksOf('README.md')) if (file) app.write({ [file]: code });
  const [shipments] = blocksOf('docs/queries.md');
  app.write({ [shipments.file]: shipments.code });
  const listView = `jsonView('list_view', { column: forms.data, schema: ${blocksOf('docs/arrays.md')[0].code} }),`;
  const [orders] = /jsonView\('orders'.*?^}\)/ms.exec(read('docs/queries.md'));
  await app
    .write({
      'jsonalchemy.config.ts': app
        .read('jsonalchemy.config.ts')
        .replace('views: [', `$&${listView}${orders},`),
    })
    .codegen();

  const sources = readdirSync(join(root, 'src'), { recursive: true }).filter((it) =>
    it.endsWith('.ts'),
  );
  const inComments = sources
    .flatMap((it) => [...read(`src/${it}`).matchAll(/@example\n(.*?)\*\//gs)])
    .map(([, code]) => code.replace(/^ \*/gm, ''));
  // test/query compiles and runs that page on both Drizzle lines.
  const inPages = pages
    .filter((it) => it !== 'docs/queries.md')
    .flatMap(blocksOf)
    .flatMap(({ language, file, code }) => (language === 'ts' && !file ? code : []));
  expect([inComments.length, inPages.length].map((count) => count > 8)).toEqual([true, true]);
  const declarations = Object.entries(globals).flatMap(([from, names]) =>
    names.split(' ').map((name) => `declare const ${name}: typeof import('${from}').${name};`),
  );
  app.write({
    'globals.d.ts': `${declarations.join('\n')}
      declare const db: import('drizzle-orm/postgres-js').PostgresJsDatabase, pushSchema: typeof import('drizzle-kit/api').pushSchema;
      declare const schema: object, body: unknown, tenantId: number, config: import('drizzle-jsonalchemy').JsonAlchemyConfig;`,
    ...Object.fromEntries(
      [...inPages, ...inComments].map((code, at) => [`example${at}.ts`, `${code}\nexport {};`]),
    ),
  });
  expect((await app.typecheck()).output).toBe('');
  await expect(app.write({ 'wrong.ts': 'myView.nothing;' }).typecheck()).rejects.toThrow(
    /wrong\.ts.*Property 'nothing' does not exist/,
  );
});

test('every link in the manual leads somewhere', () => {
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return existsSync(join(root, path)) && (!anchor || anchorsOf(path).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test.each(['src/index', 'src/query/index', 'src/validator', 'codegen/kit/index'])(
  'the API page names every export of %s',
  async (entry) => {
    const source = read(`${entry}.ts`);
    const listed = [...source.matchAll(/^export (?:type )?{(.*?)}/gms)].flatMap(([, names]) =>
      names.match(/\w+(?=\s*(,|$))/g),
    );
    const names = [...listed, ...Object.keys(await import(join(root, `${entry}.ts`)))];
    expect(names.length).toBeGreaterThan(1);
    const page = read('docs/api.md');
    expect(names.filter((name) => !new RegExp(`\`${name}[\`(<]`).test(page))).toEqual([]);
  },
);
