import { sql } from 'drizzle-orm';
import { jsonb, pgTable, primaryKey, text, timestamp } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { backfillJsonView, checkJsonView, createJsonView, jsonView } from '../../src/index.js';
import { until } from '../support/database.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  int,
  object,
  str,
  testDatabase,
} from '../support/fixtures.js';
import { rowsReadBy } from '../support/plans.js';

const renamed = [object({ n: int, other: int }), { columns: { n: { from: ['old'] } } }];
const fill = ({ query }, count) =>
  query(
    `INSERT INTO forms (type_id, data) SELECT 1, jsonb_build_object('old', n) FROM generate_series(1, ${count}) n`,
  );
const textsIn = ({ column }) => column('SELECT data::text FROM forms ORDER BY id');

test('it moves what it can, and says why each other value stays', async () => {
  const database = await formsDatabase();
  const schema = object({
    contact: object({ email: str }),
    ...{ qty: int, shown: str, copy: str, kind: str, at: int },
    lines: arrayOf(object({ parts: arrayOf(object({ at: formatted('date-time') })) })),
  });
  await database.create('v', schema, {
    where: sql`${forms.typeId} = 1 AND (${forms.data} ->> 'type' = 'a' OR ${forms.id} < 8)`,
    columns: {
      ...{
        'contact.email': { from: ['email'] },
        qty: { from: ['count', 'number'] },
        copy: { from: ['shown'] },
      },
      ...{
        kind: { from: ['type'] },
        at: { type: 'epoch-seconds', from: [{ path: 'ms', type: 'epoch-ms' }] },
      },
      'lines.parts.at': { from: [{ path: 'lines.parts.ts', type: 'epoch-seconds' }] },
    },
  });
  const cases = [
    [
      '{"big": 12345678901234567890.10, "email": "a", "count": null}',
      '{"big": 12345678901234567890.10, "contact": {"email": "a"}}',
    ],
    [
      '{"count": "many", "email": "a", "contact": {"email": "a"}}',
      '{"count": "many", "contact": {"email": "a"}}',
    ],
    ['{"email": "a", "contact": "by post"}'],
    ['{"qty": 1, "count": 2}'],
    ['{"shown": "a"}'],
    ['{"ms": 1714557600500}'],
    [
      '{"lines": [7, {"parts": [{"ts": 0.5}, {"ts": "x"}]}]}',
      '{"lines": [7, {"parts": [{"at": "1970-01-01T00:00:00.5Z"}, {"ts": "x"}]}]}',
    ],
    ['{"type": "a"}'],
    ['{"type": "a", "count": "many", "number": 2}'],
  ];
  for (const [before] of cases) await database.insert(before);
  await database.insert({ email: 'of another kind' }, 2);
  const { problems, ...counts } = await backfillJsonView(database.db, 'v', { batchSize: 3 });
  expect(counts).toEqual({ rows: 9, changed: 3, left: 8, isComplete: false });
  expect(problems.map((it) => [it.key.id, it.kind, it.path, it.pointer, it.value])).toEqual([
    [2, 'unreadable', 'qty', '/count', 'many'],
    [3, 'parent', 'contact.email', '/email', 'a'],
    [4, 'conflict', 'qty', '/count', 2],
    [5, 'changes-view', 'copy', '/shown', 'a'],
    [6, 'changes-view', 'at', '/ms', 1714557600500],
    [7, 'unreadable', 'lines.parts.at', '/lines/1/parts/1/ts', 'x'],
    [8, 'changes-view', 'kind', '/type', 'a'],
    [9, 'unreadable', 'qty', '/count', 'many'],
    [9, 'conflict', 'qty', '/number', 2],
    [9, 'changes-view', 'kind', '/type', 'a'],
  ]);
  expect(await textsIn(database)).toEqual([
    ...cases.map((it) => it.at(-1)),
    '{"email": "of another kind"}',
  ]);
});

test('one pass drops an older object that equals the new one once its keys have moved', async () => {
  const database = await formsDatabase();
  await database.create('v', object({ who: object({ city: str }) }), {
    columns: { who: { from: ['client'] }, 'who.city': { from: ['who.town'] } },
  });
  await database.insert({ who: { town: 'Oslo' }, client: { city: 'Oslo' } });
  for (const dryRun of [true, false])
    expect(await backfillJsonView(database.db, 'v', { dryRun })).toMatchObject({
      changed: 1,
      left: 0,
    });
  expect(await textsIn(database)).toEqual(['{"who": {"city": "Oslo"}}']);
});

test('a json document that jsonb cannot hold is left whole', async () => {
  const database = await formsDatabase('json');
  await database.create('v', ...renamed);
  const odd = [
    String.raw`{"old": 1, "a": "\u0000"}`,
    '{"old": 1, "a": 1e999999}',
    '{"old": 1e999999}',
  ];
  for (const it of [...odd, String.raw`{"old": 1, "a": "\ud83d\ude00 \\u0000 1e999999"}`])
    await database.insert(it);
  expect(await backfillJsonView(database.db, 'v')).toMatchObject({
    changed: 1,
    left: 3,
    problems: odd.map(() => ({
      kind: 'unreadable',
      reason: expect.stringContaining('jsonb cannot hold'),
    })),
  });
  expect((await textsIn(database)).slice(0, 3)).toEqual(odd);
  const problems = await checkJsonView(database.db, 'v', { kinds: ['unreadable'] });
  expect(problems).toMatchObject([{ key: { id: 3 }, path: 'n', pointer: '/old' }]);
});

test('it goes past a locked row, holds no lock between batches, and keeps what the other transaction wrote', async () => {
  const database = await formsDatabase();
  await fill(database, 30);
  await database.create('v', ...renamed);
  const app = database.connect({ max: 1 });
  await app.query(`BEGIN; UPDATE forms SET data = data || '{"old": 99, "other": 1}' WHERE id = 2`);
  const passes = [];
  const running = backfillJsonView(database.db, 'v', {
    batchSize: 20,
    async onProgress({ pass, changed }) {
      await database.query('SELECT FROM forms WHERE id <> 2 FOR UPDATE NOWAIT');
      passes.push([pass, changed]);
      // An older version of the app, behind the backfill's back.
      if (passes.length === 1)
        await database.query(`UPDATE forms SET data = '{"old": 7}' WHERE id = 1`);
    },
  });
  await until(() => passes.length >= 2);
  await app.query('COMMIT');
  expect(await running).toEqual({ rows: 30, changed: 31, left: 0, problems: [], isComplete: true });
  expect(passes.slice(0, 2)).toEqual([
    [1, 19],
    [1, 29],
  ]);
  expect((await textsIn(database)).slice(0, 2)).toEqual(['{"n": 7}', '{"n": 99, "other": 1}']);
});

test('it stops on a signal or a replaced view, and a second run finishes', async () => {
  const database = await formsDatabase();
  const { db } = database;
  await fill(database, 50);
  await database.create('v', ...renamed);
  const stop = new AbortController();
  const stopped = backfillJsonView(db, 'v', {
    batchSize: 10,
    signal: stop.signal,
    onProgress: () => stop.abort(),
  });
  await expect(stopped).rejects.toMatchObject({ name: 'AbortError' });
  const replace = () =>
    database.create('v', renamed[0], { ...renamed[1], indexes: false }, { replace: true });
  await expect(backfillJsonView(db, 'v', { batchSize: 10, onProgress: replace })).rejects.toThrow(
    'was changed meanwhile',
  );
  expect(await backfillJsonView(db, 'v')).toMatchObject({ changed: 40, isComplete: true });
});

test('the rows that it reads are linear in the view, with an index on the filter and no statistics', async () => {
  const reads = [];
  for (const count of [300, 3000]) {
    const database = await formsDatabase('jsonb', { max: 1 });
    await database.query(
      'ALTER TABLE forms SET (autovacuum_enabled = off); CREATE INDEX ON forms (type_id)',
    );
    await database.create('v', ...renamed);
    await fill(database, count);
    reads.push(
      await rowsReadBy(database, () => backfillJsonView(database.db, 'v', { batchSize: 50 })),
    );
  }
  expect(reads[1] / reads[0]).toBeLessThan(12);
});

test.each([8, 100])(
  'it moves 150 properties at once, with a join_collapse_limit of %i',
  async (limit) => {
    const database = await formsDatabase('jsonb', { connection: { join_collapse_limit: limit } });
    const each = (entry) => Object.fromEntries(Array.from({ length: 150 }, (_, at) => entry(at)));
    await database.create('v', object(each((at) => [`new${at}`, int])), {
      indexes: false,
      columns: each((at) => [`new${at}`, { from: [`old${at}`] }]),
    });
    await database.insert(each((at) => [`old${at}`, at]));
    expect(await backfillJsonView(database.db, 'v')).toMatchObject({
      changed: 1,
      isComplete: true,
    });
    expect((await textsIn(database)).map((it) => JSON.parse(it))).toEqual([
      each((at) => [`new${at}`, at]),
    ]);
  },
);

test('it takes any primary key, in a session with odd settings', async () => {
  const database = await testDatabase({
    connection: { TimeZone: 'Asia/Kathmandu', DateStyle: 'SQL, DMY' },
  });
  await database.query(`CREATE TABLE log (who text, at timestamptz, data jsonb, PRIMARY KEY (who, at));
    INSERT INTO log SELECT who, timestamptz '2024-01-02 00:00Z' + n * interval '1 microsecond', '{"old": 1}'
    FROM unnest(ARRAY['it''s', E'a\\\\;', 'B']) who, generate_series(0, 4) n`);
  const log = pgTable(
    'log',
    { who: text('who'), at: timestamp('at', { withTimezone: true }), data: jsonb('data') },
    (t) => [primaryKey({ columns: [t.who, t.at] })],
  );
  const where = sql`${log.at} > '2024-01-02'`;
  await createJsonView(
    database.db,
    jsonView('v', { column: log.data, where, schema: renamed[0], ...renamed[1] }),
  );
  expect(await backfillJsonView(database.db, 'v', { batchSize: 2 })).toMatchObject({
    rows: 12,
    changed: 12,
    isComplete: true,
  });
});

test('it refuses a transaction, and a role that does not see every row', async () => {
  const database = await formsDatabase();
  await database.create('v', ...renamed);
  await expect(database.db.transaction((tx) => backfillJsonView(tx, 'v'))).rejects.toThrow(
    'Pass the database itself',
  );
  await expect(backfillJsonView(database.db, 'v', { batchSize: 0 })).rejects.toThrow(
    '`batchSize` must be',
  );
  const role = await database.createRole();
  await database.query(
    `ALTER TABLE forms ENABLE ROW LEVEL SECURITY; GRANT ALL ON forms TO ${role.name}`,
  );
  await expect(backfillJsonView(role.db, 'v')).rejects.toThrow('Every row must be seen');
});
