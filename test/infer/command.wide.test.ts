import { expect, test } from 'vitest';
import { succeed, viewSource } from '../support/app.js';
import { formsDatabase, int, offlineApp, str } from '../support/fixtures.js';

test('a table is sampled by filter, size and group, and cannot be changed', async () => {
  const database = await formsDatabase();
  await database.query(
    `INSERT INTO forms SELECT n, n % 3, jsonb_build_object('p' || n % 3, n) FROM generate_series(1, 300) n`,
  );
  const app = offlineApp('stable', database.url);
  const infer = async (...args) =>
    JSON.parse((await succeed(app.cli(['infer', '--table=forms', ...args]))).stdout);
  expect((await infer('--where=type_id = 1')).properties).toEqual({ p1: int });
  const { files } = await infer('--by=type_id', '--sample=7', '--out=s', '--json');
  expect(files.map(({ value, documents: count }) => [value, count])).toEqual([
    ['0', 7],
    ['1', 7],
    ['2', 7],
  ]);
  expect(JSON.parse(app.read('s/2.schema.json')).required).toEqual(['p2']);
  for (const [argument, message] of [
    ['--table=form', 'Did you mean "forms"?'],
    ['--column=id', 'JSON column of "forms": data'],
    ['--by=typeId', 'Did you mean "type_id"?'],
    ['--where=id < 0', 'No document'],
    ["--where=nextval('forms_id_seq') > 0", 'read-only transaction'],
  ]) {
    expect(await app.cli(['infer', '--table=forms', argument]).done).toMatchObject({
      code: 2,
      output: expect.stringContaining(message),
    });
  }
});

test('a whole number that was written as a float is a number, in files and in tables', async () => {
  const text = '{"price": 10.0, "large": 1.0E3, "n": 10, "note": "1.0", "kind": 1.0}';
  const database = await formsDatabase();
  await database.insert(text.replace('1.0E3', '12.00'));
  const app = offlineApp('stable', database.url).write({
    'a.jsonl': `${text}\n${text}`,
    'b.json': `[${text},]`,
  });
  for (const source of ['a.jsonl', 'b.json', '--table=forms']) {
    expect(JSON.parse((await succeed(app.cli(['infer', source]))).stdout).properties).toMatchObject(
      { price: { type: 'number' }, large: { type: 'number' }, n: int, note: str },
    );
  }
  expect(
    Object.keys(JSON.parse((await succeed(app.cli(['infer', 'a.jsonl', '--by=kind']))).stdout)),
  ).toEqual(['1']);
});

test('numbers that look like times get the line that reads them', async () => {
  const stored = [
    { repo: { pushed: 1557000000 }, seen: [1600000000123], userId: 1557000000, n: 5 },
    { repo: { pushed: '2019-05-04T20:00:00Z' } },
  ];
  const app = offlineApp().write({ 'a.json': stored });
  const { output } = await succeed(app.cli(['infer', 'a.json', '--out=s.json']));
  const [line] = /columns: .*/.exec(output);
  expect(line).toBe(
    "columns: { 'repo.pushed': { type: 'epoch-seconds' }, seen: { type: 'epoch-ms' } }",
  );
  expect((await app.setViews(viewSource('v', './s.json', line)).codegen()).output).not.toContain(
    'notice',
  );
});
