import { expect, test } from 'vitest';
import { checkJsonView } from '../../src/index.js';
import { succeed } from '../support/app.js';
import {
  arrayOf,
  formatted,
  formsDatabase,
  int,
  object,
  offlineApp,
  str,
} from '../support/fixtures.js';

const schema = object(
  {
    n: { ...int, minimum: 0 },
    at: formatted('date'),
    tags: arrayOf(int),
    either: { anyOf: [{ ...str, minLength: 3 }, { type: 'boolean' }] },
    maybe: { ...str, nullable: true, maxLength: 2 },
    counts: { additionalProperties: int },
    lines: arrayOf(object({ qty: int, parts: arrayOf({ id: formatted('uuid') }) })),
  },
  { required: ['n'] },
);

test.each(['jsonb', 'json'])(
  'in a %s column, each bad value is reported once, with its place',
  async (type) => {
    const database = await formsDatabase(type);
    await database.create('v', schema);
    for (const document of [
      {
        n: 1,
        at: '2024-02-29',
        tags: [1],
        maybe: null,
        counts: { a: 1 },
        lines: [{ qty: 1 }],
        extra: 1,
      },
      { n: 'five', at: '2023-02-30', tags: [1, 'x'] },
      {
        n: -1,
        tags: 7,
        either: 5,
        maybe: 'long',
        lines: [{}, { qty: 1.5, parts: [{ id: 'no' }] }],
      },
      { counts: { 'a/b': 'x' } },
      '{"n": 9007199254740993}',
      JSON.stringify(JSON.stringify({ n: 1 })),
    ]) {
      await database.insert(document);
    }
    await database.insert({ n: 'of another kind' }, 2);
    await database.query('INSERT INTO forms (type_id) VALUES (1)');
    const problems = await checkJsonView(database.db, 'v');
    expect(problems.map(({ key, kind, pointer, value }) => [key.id, kind, pointer, value])).toEqual(
      [
        [2, 'unreadable', '/n', 'five'],
        [2, 'unreadable', '/at', '2023-02-30'],
        [2, 'unreadable', '/tags/1', 'x'],
        [3, 'unreadable', '/tags', 7],
        [3, 'unreadable', '/lines/1/qty', 1.5],
        [3, 'unreadable', '/lines/1/parts/0/id', 'no'],
        [3, 'invalid', '/n', -1],
        [3, 'invalid', '/either', 5],
        [3, 'invalid', '/maybe', 'long'],
        [4, 'invalid', '/n', undefined],
        [4, 'invalid', '/counts/a~1b', 'x'],
        [5, 'unreadable', '/n', '9007199254740993'],
        [6, 'double-encoded', '', '{"n":1}'],
      ],
    );
    expect(problems[5]).toMatchObject({
      path: 'lines.parts.id',
      reason: 'reads as NULL: not a uuid',
    });
    expect(problems.slice(6, 10).map(({ reason }) => reason)).toEqual([
      'must be >= 0',
      'must match a schema in anyOf',
      'must NOT have more than 2 characters',
      'is required',
    ]);
    expect(await checkJsonView(database.db, 'v', { limit: 2 })).toEqual(problems.slice(0, 2));
  },
);

test('what only a json column can hold, and text too long for its B-tree, are reported', async () => {
  const database = await formsDatabase('json');
  await database.create('v', object({ text: str, short: str }), {
    columns: { short: { index: 'btree' } },
  });
  await database.insert(`{"text": "a\\u0000", "short": "${'x'.repeat(2001)}"}`);
  expect((await checkJsonView(database.db, 'v')).map(({ path, reason }) => [path, reason])).toEqual(
    [
      ['text', 'reads as NULL: Postgres cannot parse it'],
      ['short', 'reads as NULL: not text of up to 2,000 bytes'],
    ],
  );
});

test('what a json column loses inside a jsonb property is reported too', async () => {
  const database = await formsDatabase('json');
  const map = { type: 'object', additionalProperties: {} };
  await database.create('v', object({ map, rows: arrayOf(object({ map })) }));
  await database.insert(
    String.raw`{"map": {"cut": "a\ud83d", "k\u0000": 1, "deep": [1e999999], "whole": "\ud83d\ude00"}}`,
  );
  await database.insert(
    String.raw`{"rows": [{}, {"map": {"nul": "\u0000"}}], "unread": "\u0000", "map": {"a": ${'['.repeat(1990)}${']'.repeat(1990)}}}`,
  );
  const unparsed = 'reads as NULL: Postgres cannot parse it';
  expect((await checkJsonView(database.db, 'v')).map((it) => [it.pointer, it.reason])).toEqual([
    ['/map/cut', unparsed],
    ['/map/k\0', 'reads under another key, or is lost: Postgres cannot parse its own'],
    ['/map/deep/0', unparsed],
    ['/rows/1/map/nul', unparsed],
  ]);
});

test('the command counts by path, lists unknown keys, and prints a fix that works', async () => {
  const database = await formsDatabase();
  const app = offlineApp('stable', database.url);
  await database.create('v', schema);
  await database.insert({ n: 1, counts: { free: 1 }, lines: [{ colour: '\u001b[31m' }] });
  expect((await succeed(app.cli(['check']))).output).toBe(
    'v: 1 row, no problems\n  lines.colour is not in the schema (1 value)\n    id=1 /lines/0/colour: "\\u001b[31m"\n',
  );

  await database.query(
    `INSERT INTO forms (type_id, data) SELECT 1, '{"n": "x"}' FROM generate_series(1, 5000)`,
  );
  await database.insert(JSON.stringify('{"n": 2}'));
  const { code, stdout } = await app.cli(['check', 'v', '--json', '--samples=2']).done;
  const [{ paths, ...totals }] = JSON.parse(stdout).views;
  expect([code, totals]).toEqual([1, { view: 'v', rows: 5002, rowsWithProblems: 5001 }]);
  expect(
    paths.map(({ path, kind, count, samples }) => [
      path,
      kind,
      count,
      samples.map(({ key }) => key.id),
    ]),
  ).toEqual([
    ['', 'double-encoded', 1, [5002]],
    ['lines.colour', 'unknown-key', 1, [1]],
    ['n', 'unreadable', 5000, [2, 3]],
  ]);
  const whole = String.raw` {"n": 3, "a": [null, true, -1.5E+3, "\"x\\"]}`;
  const lookAlikes = ['[WARN] timed out', '[1] and [2]', '{name}', '{"n": 1, "cut": "a}', '[1, 2'];
  for (const text of [whole, ...lookAlikes]) await database.insert(JSON.stringify(text));
  await database.query(paths[0].fix.replace(/.* then run /, ''));
  expect(
    await database.column('SELECT "data.n" FROM v WHERE forms_id >= 5002 ORDER BY forms_id'),
  ).toEqual(['2', '3', ...lookAlikes.map(() => null)]);
  expect(await app.cli(['check', 'w']).done).toMatchObject({
    code: 2,
    output: expect.stringContaining('Did you mean "v"?'),
  });
});
