import { expect, test } from 'vitest';
import { findDuplicateIndexes } from '../../codegen/cli/duplicate-indexes.js';
import { describeNotices } from '../../codegen/cli/notices.js';
import { findViews } from '../../src/objects/records.js';
import { noticeKinds } from '../../src/plan/notices.js';
import { viewSource } from '../support/app.js';
import { generate } from '../support/deploy.js';
import {
  arrayOf,
  forms,
  formsDatabase,
  int,
  object,
  offlineApp,
  planOf,
  str,
  typesOf,
} from '../support/fixtures.js';

test('many notices are grouped by kind on one screen, and a flag prints all', async () => {
  const map = { type: 'object' };
  const views = Array.from({ length: 30 }, (_, at) =>
    viewSource(`v${at}`, object({ a: map, b: map }), 'indexes: false'),
  );
  const app = offlineApp().setViews(views.join());
  expect((await app.codegen()).output.split('\n').slice(0, 3)).toEqual([
    'notice: Properties have no single type, so their columns are jsonb (60 notices).',
    expect.stringMatching(/^ {2}View "v0": "a" .* its column is jsonb\.$/),
    'To see all 60 notices, run codegen with --all-notices.',
  ]);
  expect(
    (await app.warmCli(['codegen', '--all-notices'])).output.match(/^notice: View/gm),
  ).toHaveLength(60);

  const ofEveryKind = Object.keys(noticeKinds).flatMap((kind) =>
    Array(50).fill({ kind, text: 'word '.repeat(70) }),
  );
  const rows = describeNotices(ofEveryKind).map((it) => Math.ceil(it.length / 100));
  expect(rows.reduce((sum, it) => sum + it)).toBeLessThanOrEqual(24);
  expect(describeNotices(ofEveryKind).filter((it) => it.startsWith('notice:'))).toHaveLength(
    Object.keys(noticeKinds).length,
  );
});

const parts = arrayOf(object({ id: int }));
const order = object({
  n: int,
  lines: arrayOf(object({ qty: int, parts })),
  notes: arrayOf(object({ text: str })),
});

test('`arrayViews` says which arrays get a view, and the others are jsonb', () => {
  const viewsWith = (arrayViews) =>
    planOf(order, { arrayViews }).plan.relations.map(({ name }) => name);
  expect([false, ['lines'], ['lines.parts']].map(viewsWith)).toEqual([
    ['v'],
    ['v', 'v_lines'],
    ['v', 'v_lines', 'v_lines__parts'],
  ]);
  const planned = planOf(order, { arrayViews: false });
  expect([typesOf(planned), planned.notices]).toEqual([
    { 'data.n': 'bigint', 'data.lines': 'jsonb', 'data.notes': 'jsonb' },
    [],
  ]);
  expect(() => viewsWith(['n'])).toThrow(
    '`arrayViews` names "n", which is not an array of objects',
  );
  expect(() => viewsWith(['line'])).toThrow('Did you mean "lines"?');
});

test('a view does without its validator or its types, and the rest still compiles', async () => {
  const options = {
    lean: 'validator: false, types: false',
    typed: 'validator: false, arrayViews: false',
    checked: 'types: false',
  };
  const app = offlineApp().setViews(
    Object.entries(options)
      .map(([name, it]) => viewSource(name, order, it))
      .join(),
  );
  await app.codegen();
  expect(app.read('db/generated/documents.ts').match(/(?<=^export \w+ )\w+/gm)).toEqual([
    'TypedDocument',
    'TypedLinesValue',
    'TypedNotesValue',
    'validateChecked',
  ]);
  expect(app.read('db/generated/compiled-validators.ts').match(/^export function/gm)).toHaveLength(
    1,
  );
  await app
    .write({
      'use.ts': `import { append, patch } from 'drizzle-jsonalchemy/query';
        import { lean, typed } from './db/generated/views.js';
        export const changes = [patch(lean, { n: 1, lines: append({ qty: 1 }) }), patch(typed, { lines: append({ qty: 1 }) })];
        export const qty = (row: typeof typed.$inferSelect): number | undefined => row.lines?.[0]?.qty;`,
    })
    .typecheck();
});

test('a string that an index cuts off gets a notice with the way out', async () => {
  const noticesFor = (title, options) =>
    planOf(object({ title, other: { enum: ['a'] } }), options).notices.flatMap((it) =>
      it.kind === 'long-strings' ? it.text : [],
    );
  const btree = { columns: { title: { index: 'btree' } } };
  expect(noticesFor(str, btree)).toEqual([
    `"title" reads as NULL over 2,000 bytes (1,000 Cyrillic letters), to fit its index. To read any length, use index: 'hash' or 'trigram'. If it is never that long, no value is lost, and a maxLength of up to 500 in its schema ends this notice.`,
  ]);
  expect(noticesFor({ ...str, maxLength: 1100 }, btree)).toHaveLength(1);
  expect(noticesFor(arrayOf(str), { columns: { title: { index: 'gin' } } })).toHaveLength(1);
  expect(noticesFor({ ...str, maxLength: 500 }, { indexes: [{ on: ['title', 'other'] }] })).toEqual(
    [expect.stringMatching(/1,332 bytes.*up to 333/)],
  );
  expect([noticesFor({ ...str, maxLength: 500 }, btree), noticesFor(str, {})]).toEqual([[], []]);

  const database = await formsDatabase();
  await database.insert({ title: 'ж'.repeat(1100) });
  for (const [index, length] of [
    ['btree', null],
    ['hash', 1100],
  ]) {
    await database.create(index, object({ title: str }), { columns: { title: { index } } });
    expect(await database.column(`SELECT length("data.title") FROM ${index}`)).toEqual([length]);
  }
});

test('a path that is asked for by name and gets no index has a notice', () => {
  const schema = object({ n: int, tags: arrayOf(str), parts: arrayOf(object({ sku: str })) });
  const noticesFor = (options) =>
    planOf(schema, options).notices.flatMap((it) => (it.kind === 'missing-indexes' ? it.text : []));
  expect(noticesFor({ indexes: ['n', 'tags', 'parts.sku'] })).toEqual([
    expect.stringMatching(/^"tags" gets no index.*'gin'/),
    expect.stringMatching(/^"parts.sku" gets no index.*'live'/),
  ]);
  expect(noticesFor({ columns: { 'parts.sku': { index: 'btree' } } })).toHaveLength(1);
  const served = { storage: 'live', indexes: ['parts'], columns: { tags: { index: 'gin' } } };
  expect([noticesFor(served), noticesFor({})]).toEqual([[], []]);
});

test('a string is said to have a hash index when it first gets one', async () => {
  const app = offlineApp();
  const isSaid = [];
  for (const indexes of ['false', "['name']", "['name']"]) {
    app.setViews(viewSource('v', object({ name: str }), `indexes: ${indexes}`));
    isSaid.push((await app.codegen()).output.includes('serve equality only'));
  }
  expect(isSaid).toEqual([false, true, false]);
});

test('generate says to backfill every database before a migration that removes `from`', async () => {
  const app = offlineApp();
  const isSaid = [];
  for (const options of ['', "columns: { n: { from: ['old'] } }", '']) {
    const { output } = await generate(app.setViews(viewSource('v', object({ n: int }), options)));
    isSaid.push(/"v" no longer reads the older path "old".*jsonalchemy backfill/.test(output));
  }
  expect(isSaid).toEqual([false, false, true]);
});

test("status finds an index of ours that doubles one of the app's", async () => {
  const database = await formsDatabase();
  await database.query(`CREATE INDEX by_user ON forms ((data ->> 'user'));
    CREATE INDEX by_count ON forms (((data #>> '{stats,count}')::integer), id) WHERE type_id = 1;
    CREATE INDEX by_pair ON forms (type_id, (data['code']));
    CREATE INDEX by_tags ON forms USING gin ((data -> 'tags'));
    CREATE INDEX by_other_rows ON forms ((data ->> 'state')) WHERE type_id = 2;
    CREATE INDEX by_lower ON forms (lower(data ->> 'mail'));
    CREATE INDEX by_second ON forms (id, (data ->> 'mail'));
    CREATE INDEX by_all ON forms USING gin (data)`);
  const schema = object({
    user: str,
    stats: object({ count: int }),
    code: int,
    tags: arrayOf(int),
    state: str,
    mail: str,
  });
  const indexes = [
    ...Object.keys(schema.properties),
    { on: [forms.typeId.name, 'code'] },
    { on: ['user'], unique: true },
  ];
  await database.create('v', schema, { indexes });
  const findings = await findDuplicateIndexes(database.db, await findViews(database.db));
  expect(
    findings.map(({ message }) =>
      /on (.*) in "v" doubles your index "(\w+)"/.exec(message).slice(1),
    ),
  ).toEqual([
    ['"user"', 'by_user'],
    ['"stats.count"', 'by_count'],
    ['"tags"', 'by_tags'],
    ['"type_id", "code"', 'by_pair'],
  ]);
  const { stdout } = await offlineApp().warmCli(['status', '--json', '--url', database.url]);
  expect(JSON.parse(stdout).findings.filter(({ kind }) => kind === 'duplicate-index')).toHaveLength(
    4,
  );
});
