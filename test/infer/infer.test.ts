import { expect, test } from 'vitest';
import { inferSchema } from '../../src/index.js';
import { succeed } from '../support/app.js';
import { formatted, int, offlineApp, planOf, str, typesOf } from '../support/fixtures.js';

const uuid = '2eb8aa08-aa98-11ea-b4aa-73b441d16380';

test.each([
  [[1, 2], int],
  [[1, 2.5], { type: 'number' }],
  [[1, 2 ** 60], { ...int, format: 'int64' }],
  [[1, null], { type: ['integer', 'null'] }],
  [[1, 'a'], { type: ['integer', 'string'] }],
  [[null], {}],
  [[uuid], formatted('uuid')],
  [['2024-02-29'], formatted('date')],
  [['2023-02-29'], str],
  [['20240229', '1600000000000'], str],
  [['2024-02-29T10:00:00Z', '2024-02-29', new Date(0)], formatted('date-time')],
  [['2024-02-29 10:00:00'], formatted('date-time-no-tz')],
  [['2024-02-29', 'soon'], str],
  [[[], [1]], { type: 'array', items: int }],
  [[{ a: 1 }, { a: 1, b: 1 }], { type: 'object', properties: { a: int, b: int }, required: ['a'] }],
  [[{ 1: 1, 2: 1 }, { 30: 1 }], { type: 'object', additionalProperties: int }],
  [
    Array.from({ length: 5000 }, (_, at) => ({ [`user${at}`]: at })),
    { type: 'object', additionalProperties: int },
  ],
])('infers case %#', (values, expected) => {
  expect(inferSchema(values.map((v) => ({ v }))).properties.v).toEqual(expected);
});

test('no documents are an error', () => {
  for (const given of [[], 'text', { a: 1 }])
    expect(() => inferSchema(given)).toThrow('at least one document');
});

const documents = [
  { kind: 'é', n: 1 },
  { kind: 'É', n: 2, at: '2024-01-01' },
];
const jsonLines = documents.map((it) => JSON.stringify(it)).join('\n');

test('files give the same schema however they were saved', async () => {
  const files = {
    'windows.jsonl': `\ufeff${jsonLines.replaceAll('\n', '\r\n\r\n')}\r\n`,
    'lines.json': Buffer.from(`\ufeff${jsonLines}`, 'utf16le'),
    'noted.jsonl': jsonLines.replace('\n', '\n// a note\n'),
    'jq.json': documents.map((it) => JSON.stringify(it, null, 2)).join('\n'),
    'jq.jsonl': documents
      .map((it) => JSON.stringify(it, null, '\t'))
      .join('\r\n/* "a\n} note */\r\n'),
    'joined.json': documents.map((it) => JSON.stringify(it)).join(''),
    'one-line.json': JSON.stringify(documents),
    'edited.json': `// samples\n${JSON.stringify(documents, null, 2).replace(/\n]$/, ',\n]')}`,
  };
  const app = offlineApp().write(files);
  for (const name of Object.keys(files)) {
    expect(JSON.parse((await succeed(app.cli(['infer', name]))).stdout), name).toEqual(
      inferSchema(documents),
    );
  }
});

test('a mistake gets its place and fix, and nothing is overwritten', async () => {
  const app = offlineApp().write({
    'bad.jsonl': `${jsonLines}\n{"n": }`,
    'old.jsonl': Buffer.from(`{}\n{}\n${jsonLines}`, 'latin1'),
    'cut.jsonl': `{}\n{"n": 1\n${jsonLines}`,
    'good.jsonl': jsonLines,
    'mine.json': '{}',
  });
  for (const [args, message] of [
    [['bad.jsonl'], 'bad.jsonl:3:7: not valid JSON'],
    [['cut.jsonl'], 'cut.jsonl:2:8: not valid JSON'],
    [['old.jsonl'], 'old.jsonl:3: this is not UTF-8'],
    [['missing.jsonl'], 'missing.jsonl: cannot be read'],
    [['good.jsonl', '--out', 'mine.json'], 'Add --force'],
    [[], 'Give either --table'],
  ]) {
    const { code, output } = await app.cli(['infer', ...args]).done;
    expect([code, output]).toEqual([2, expect.stringContaining(message)]);
    expect(output).not.toContain('    at ');
  }
  expect(app.read('mine.json')).toBe('{}');
});

test('--by writes a file for each value, even where names would clash', async () => {
  const app = offlineApp().write({ 'a.jsonl': `${jsonLines}\n{"kind": "../up"}\n{}` });
  const { stdout, output } = await succeed(
    app.cli(['infer', 'a.jsonl', '--by=kind', '--out=schemas', '--json']),
  );
  const { files } = JSON.parse(stdout);
  expect(new Set(files.map(({ path }) => path.toLowerCase())).size).toBe(3);
  expect(files[0]).toEqual({ path: 'schemas/_up.schema.json', documents: 1, value: '../up' });
  expect(JSON.parse(app.read(files[1].path))).toEqual(inferSchema([documents[1]]));
  expect(output).toContain('left out for lack of "kind": 1 document');
});

test('the options that it prints for exports and second shapes read them', async () => {
  const at = '2024-05-01T10:00:00Z';
  const documents = [
    {
      from: 'a',
      _id: { $oid: '65a1b2c3d4e5f60718293a4b' },
      at: { $date: at },
      n: { $numberInt: '1' },
      cost: { $numberDecimal: '1.10' },
      x: { $numberDouble: '1.0' },
    },
    {
      from: 'a',
      at: { $date: { $numberLong: '-1' } },
      n: 2,
      cost: 2.5,
      x: { $numberDouble: 'NaN' },
    },
    {
      from: 'b',
      at: { _seconds: 1714557600, _nanoseconds: 0 },
      took: { seconds: 3, nanoseconds: 0 },
    },
    { from: 'c', meta: { a: 1 }, item: { tag: 'x', due: at, score: 0.5 }, any: 1 },
    { from: 'c', meta: [], item: [{ tag: ['y'], due: '', score: 'NaN' }], any: ['x'] },
  ];
  const app = offlineApp().write({ 'a.json': documents });
  const { stdout, output } = await succeed(app.cli(['infer', 'a.json', '--by=from']));
  const types = Object.entries(JSON.parse(stdout)).map(([from, schema]) => {
    const lines = [...output.matchAll(new RegExp(`from is "${from}":\n(.*)`, 'g'))].map(
      (it) => it[1],
    );
    return typesOf(planOf(schema, { ...new Function(`return { ${lines} }`)(), omit: ['from'] }));
  });
  const [time, double] = ['timestamp with time zone', 'double precision'];
  expect(output.match(/unwrap: .*/g)).toEqual(["unwrap: 'mongodb'", "unwrap: 'firestore'"]);
  expect(types).toEqual([
    {
      'data._id': 'text',
      'data.at': time,
      'data.n': 'bigint',
      'data.cost': 'numeric',
      'data.x': double,
    },
    { 'data.at': time, 'data.took.seconds': 'bigint', 'data.took.nanoseconds': 'bigint' },
    {
      'data.meta.a': 'bigint',
      'data.any': 'jsonb',
      'item.tag': 'text[]',
      'item.due': time,
      'item.score': double,
    },
  ]);
});
