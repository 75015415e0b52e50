// docs/queries.md, compiled and run on each Drizzle line, with the types that must not compile.

import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { checkTypesIn } from '../support/compiler.js';
import { testApp } from '../support/fixtures.js';
import { lines } from '../support/lines.js';
import { blocksOf } from '../support/pages.js';
import { documentTypeMistakes, documentTypeTests, typeMistakes } from './document-type-tests.js';
import { typeTests } from './type-tests.js';

const files = blocksOf('docs/queries.md').filter((it) => it.file);
const blocks = blocksOf('docs/queries.md').filter((it) => it.language === 'ts' && !it.file);
const titles = { stable: '// Drizzle 0.45', next: '// Drizzle 1.0' };
const documents = [
  {
    externalId: 'a-1',
    state: 'new',
    attempts: 2,
    dueAt: '2020-01-01T00:00:00Z',
    error: 'late',
    customer: { city: 'Bern' },
    tags: ['late'],
    labels: { team: 'red' },
    lines: [{ sku: 'a-1', price: '1.00' }],
  },
  { state: 'done', attempts: 1, customer: { city: 'Bern' }, tags: ['early'], labels: {} },
];
const shipped = [
  {
    state: 'new',
    attempts: 2,
    dueAt: '2020-01-01T00:00:00Z',
    customer: { city: 'Oslo' },
    lines: [
      { sku: 'a-1', qty: 1 },
      { sku: 'b-2', qty: 0 },
    ],
    usage: { '2031-01-01': 4 },
  },
  { state: 'new', lines: [{ sku: 'a-1', qty: 0 }] },
];
const seed = `DROP TABLE IF EXISTS shipments; CREATE TABLE shipments (id integer PRIMARY KEY, city text, data jsonb);
  INSERT INTO shipments VALUES (1, 'Bern', '${JSON.stringify(shipped[0])}'), (2, 'Oslo', '${JSON.stringify(shipped[1])}');
  TRUNCATE forms; INSERT INTO forms VALUES
  ${documents.map((it, at) => `(${at + 1}, 3, '${JSON.stringify(it)}')`)}, (3, 1, '{"attempts": 9, "state": "new"}');
  SELECT setval('forms_id_seq', 3)`;

const preamble = (line) => `
  import { addMissing, append, type Changes, type Field, type Fields, fieldsOf, filterOf, has, increment, is, matches, merge, patch, remove,
    removeWhere, setIfMissing, some, updateAt, updateWhere, valueAt } from 'drizzle-jsonalchemy/query';
  import { and, count, eq, gt, inArray, lt, max, sql ${line === 'next' ? ', defineRelations' : ''} } from 'drizzle-orm';
  import { alias } from 'drizzle-orm/pg-core';
  import { drizzle } from 'drizzle-orm/postgres-js';
  import postgres from 'postgres';
  import { orders } from './db/generated/views.js';
  import { shipments } from './db/shipments.js';
  import { forms } from './db/tables.js';
  const client = postgres(process.env.EXAMPLES_URL!);
  const db = drizzle({ client, ${line === 'next' ? 'relations: defineRelations({ forms })' : 'schema: { forms }'} });
  const f = fieldsOf(orders);`;

/** A function that returns what the example's last statement gives. */
function asFunction(code) {
  const last = [...code.matchAll(/^(await|rows\b)/gm)].at(-1).index;
  return `async () => { ${code.slice(0, last)} return ${code.slice(last)} }`;
}

const due = new Date('2020-01-01');
const expectedOnBoth = [
  [{ used: 5 }],
  [{ shipment: 1, depot: 2 }],
  [
    { city: 'Oslo', rows: 1 },
    { city: null, rows: 1 },
  ],
  [{ state: 'packed', attempts: 0 }],
  [{ lines: [{ sku: 'a-1', qty: 2 }] }],
  [{ id: 1, attempts: 3 }],
  [{ state: 'packed', attempts: 2 }],
  [{ attempts: 3 }],
  [{ id: 1, neighbour: 2 }],
  [{ attempts: 3 }],
  [{ packed: true }],
  [{ dueAt: new Date('2040-01-01') }],
];
const expectedLast = [[{ id: 1 }], [{ typeId: 3, state: 'new' }]];
const expected = {
  stable: [...expectedOnBoth, [{ id: 1, state: 'new' }], [due, null], ...expectedLast],
  next: [
    ...expectedOnBoth,
    [{ id: 1, dueAt: due }],
    ...expectedLast,
    [{ id: 1, order: { dueAt: due } }],
  ],
};

describe.each(lines)('on Drizzle %s', (line) => {
  const examples = blocks
    .map(({ code }) => code)
    .filter((code) => !code.startsWith('// Drizzle') || code.startsWith(titles[line]));
  const pairs = examples
    .filter((it) => it.startsWith('// By hand'))
    .map((it) => it.split('// Typed'));
  const others = examples.filter((it) => !it.startsWith('// By hand'));
  const endings = [];
  let app = null;
  afterAll(() => Promise.all(endings.map((end) => end())));
  beforeAll(async () => {
    ({ app } = await testApp(line, undefined, (end) => endings.push(end)));
    await app.write(Object.fromEntries(files.map(({ file, code }) => [file, code]))).deploy();
    const { compilerOptions } = JSON.parse(app.read('tsconfig.json'));
    app.write({
      // A library must be able to name the types of what it exports.
      'tsconfig.json': {
        compilerOptions: { ...compilerOptions, declaration: true },
        exclude: ['script.ts'],
      },
      'examples.ts': `${preamble(line)}
        export const pairs = [${pairs.map((pair) => `[${pair.map(asFunction)}]`)}];
        export const others = [${others.map(asFunction)}];`,
      'types.ts': preamble(line) + typeTests(line),
      'document-types.ts': documentTypeTests,
    });
  });

  test('the examples give what they say, and the same as the SQL beside them', async () => {
    const found = await app.evaluate(
      `process.env.EXAMPLES_URL = ${JSON.stringify(app.url)};
      const { pairs, others } = await import('./examples.js');
      async function run(example) {
        await db.execute(${JSON.stringify(seed)});
        return { result: [...await example()], tables: [...await db.execute('SELECT data FROM forms UNION ALL SELECT data FROM shipments ORDER BY 1')] };
      }
      const found = { idle: await run(() => []), pairs: [], others: [] };
      for (const [byHand, typed] of pairs) found.pairs.push([await run(byHand), await run(typed)]);
      for (const example of others) found.others.push((await run(example)).result);
      return found;`,
    );
    expect(found.pairs).toHaveLength(8);
    for (const [byHand, typed] of found.pairs) {
      expect(typed).toEqual(byHand);
      expect(typed).not.toEqual(found.idle);
    }
    expect(found.others).toEqual(expected[line]);
  });

  test('the examples compile, and each mistake gets a short message', async () => {
    const { errors } = checkTypesIn(app.write({ 'mistakes.ts': documentTypeMistakes }).folder);
    const messages = errors.split(/^(?=\S)/m);
    expect(messages.filter((it) => !it.startsWith('mistakes.ts'))).toEqual([]);
    const firstLine = documentTypeMistakes.split('\n').length - typeMistakes.length + 1;
    for (const [at, [code, word]] of typeMistakes.entries()) {
      const own = messages.filter((it) => it.startsWith(`mistakes.ts(${firstLine + at},`));
      expect(own.join(''), code).toContain(word);
      // The first line is what an editor shows. A column's own type is long, whatever it is given to.
      if (word !== 'PgColumn') expect(own[0].indexOf('\n'), code).toBeLessThan(360);
    }
  });

  test('the entry and the generated views bundle for a browser', async () => {
    const { metafile } = await build({
      stdin: {
        contents:
          "export * from 'drizzle-jsonalchemy/query'; export * from './db/generated/views.js';",
        resolveDir: app.folder,
      },
      bundle: true,
      platform: 'browser',
      format: 'esm',
      tsconfig: join(app.folder, 'tsconfig.json'),
      write: false,
      metafile: true,
    });
    const inputs = Object.keys(metafile.inputs);
    const packages = new Set(inputs.flatMap((it) => /.*node_modules\/([^/]+)/.exec(it)?.[1] ?? []));
    expect([...packages].sort()).toEqual([
      'drizzle-jsonalchemy',
      'drizzle-orm',
      'fastest-levenshtein',
    ]);
    expect(
      inputs.filter((it) =>
        /dist\/(codegen|src\/(plan(?!\/locations)|runtime|database))\//.test(it),
      ),
    ).toEqual([]);
  });
});
