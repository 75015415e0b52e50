// A change keeps what it can of a live view's tables.

import { randomBytes } from 'node:crypto';
import { jsonb, pgTable, serial, timestamp } from 'drizzle-orm/pg-core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createJsonView, dropJsonView, jsonView, refreshJsonView } from '../../src/index.js';
import { catalogOf, until, withoutRoutines } from '../support/database.js';
import { arrayOf, formsDatabase, int, object, str, testDatabase } from '../support/fixtures.js';
import {
  columns,
  createTwins,
  expectTwinsEqual,
  liveFiles,
  liveParts,
  orderSchema,
  series,
} from '../support/live.js';
import { explain } from '../support/plans.js';

const { n, note, lines } = orderSchema.properties;

async function liveDatabase(options = {}) {
  const database = await formsDatabase();
  await database.query(`INSERT INTO ${columns} ${series(1, 40)};
    UPDATE forms SET data = data || jsonb_build_object('added', id, 'note', repeat('x', id * 250)) WHERE id % 10 = 0`);
  await createTwins(database.db, 'v', options);
  return database;
}

describe.each([
  ['a replace', (db, options) => createTwins(db, 'v', options, { replace: true })],
  [
    'a concurrent replace',
    (db, options) => createTwins(db, 'v', options, { replace: true, concurrently: true }),
  ],
  [
    'a replace in a transaction',
    (db, options) => db.transaction((tx) => createTwins(tx, 'v', options, { replace: true })),
  ],
])('%s', (_, replace) => {
  test('touches only what the change needs', async () => {
    const indexes = ['n', 'lines.qty'];
    const database = await liveDatabase({ indexes });
    const wider = object({ n, note, lines, added: int });
    const bounded = { note: { index: 'btree' } };
    // Each is made to the one before: how many files are new, how many are gone, and the rows written.
    for (const [name, options, expected] of [
      ['order', { schema: object({ lines, note, n }), indexes }, [0, 0, 0]],
      ['index added', { indexes: [...indexes, 'note'] }, [1, 0, 0]],
      ['index dropped', { indexes }, [0, 1, 0]],
      ['property added', { schema: wider, indexes: [...indexes, 'added'] }, [1, 0, 4]],
      ['property dropped', { indexes }, [0, 1, 0]],
      ['index that bounds a string', { indexes, columns: bounded }, [1, 0, 4]],
      ['bound lifted', { indexes }, [0, 1, 4]],
    ]) {
      const before = await liveFiles(database);
      await replace(database.db, options);
      const after = await liveFiles(database);
      const without = (these, those) => these.filter((it) => !those.includes(it)).length;
      const { files, rows } = after;
      expect(
        [without(files, before.files), without(before.files, files), without(rows, before.rows)],
        name,
      ).toEqual(expected);
      await database.query(
        `UPDATE forms SET data = data || jsonb_build_object('n', length(data::text)) WHERE id = 2`,
      );
      expect(await expectTwinsEqual(database, 'v'), name).toBe(20);
    }
  });

  test('gives a B-tree to a string that is too long for one', async () => {
    const database = await liveDatabase();
    const document = JSON.stringify({ note: randomBytes(4000).toString('hex') });
    await database.query(`INSERT INTO ${columns} VALUES (41, 1, '${document}')`);
    await replace(database.db, { columns: { note: { index: 'btree' } } });
    expect(await expectTwinsEqual(database, 'v')).toBe(21);
  });
});

test.each([false, true])(
  'a change that fails at its end leaves the tables as they were (concurrently: %s)',
  async (concurrently) => {
    const database = await liveDatabase();
    await database.query('CREATE VIEW mine AS SELECT "data.note" FROM v');
    const before = withoutRoutines(await catalogOf(database));
    const schema = object({ n, lines, added: int, more: arrayOf(object({ n })) });
    await expect(
      database.create('v', schema, { storage: 'live' }, { replace: true, concurrently }),
    ).rejects.toThrow('view public.mine');
    expect(withoutRoutines(await catalogOf(database))).toEqual(before);
    await database.query(`INSERT INTO ${columns} ${series(41, 42)}`);
    expect(await expectTwinsEqual(database, 'v')).toBe(21);
  },
);

test("a column is not dropped from under an index of the user's", async () => {
  const database = await liveDatabase();
  const table = (await liveParts(database)).find((name) => /^live_\w{10}_\w{12}$/.test(name));
  await database.query(`CREATE INDEX mine ON jsonalchemy.${table} (length("data.note"))`);
  await expect(
    database.create('v', object({ n, lines }), { storage: 'live' }, { replace: true }),
  ).rejects.toThrow('index jsonalchemy.mine');
});

test('readers go on while an added column is filled', async () => {
  const database = await liveDatabase();
  const holder = database.connect({ max: 1 });
  await holder.query(`SELECT pg_advisory_lock(1);
    CREATE OR REPLACE FUNCTION jsonalchemy.to_integer_v1(value jsonb) RETURNS bigint LANGUAGE plpgsql IMMUTABLE STRICT
    SET lock_timeout = 0 AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN value; END'`);
  const schema = object({ n, note, lines, added: int });
  const replacing = database.create('v', schema, { storage: 'live' }, { replace: true });
  const waiting =
    "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
  await until(async () => (await database.query(waiting)).length > 0);
  const reader = database.connect({ max: 1, connection: { lock_timeout: 1 } });
  expect(await reader.query('SELECT FROM v JOIN v_lines USING (forms_id)')).toHaveLength(20);
  await holder.query('SELECT pg_advisory_unlock(1)');
  await replacing;
  expect(await reader.column('SELECT sum("data.added")::integer FROM v')).toEqual([100]);
});

const seed = Number(process.env.TEST_SEED ?? 1);

test(`after any changes, the tables are as if they were new (seed ${seed})`, async () => {
  const line = fc.record(
    { qty: fc.constant(int), sku: fc.constant(str) },
    { requiredKeys: ['qty'] },
  );
  const change = fc.record({
    properties: fc.record(
      {
        n: fc.constantFrom(int, int, str),
        note: fc.constantFrom(str, { ...str, maxLength: 9 }),
        added: fc.constant(int),
        lines: line.map((it) => arrayOf(object({ ...it }))),
      },
      { requiredKeys: ['n'] },
    ),
    options: fc.record({
      indexes: fc.constantFrom(undefined, false, ['n']),
      include: fc.constantFrom(undefined, true),
      bypassRowSecurity: fc.constantFrom(false, false, true),
    }),
    concurrently: fc.boolean(),
    hasPolicy: fc.boolean(),
  });
  const [changed, fresh] = [await liveDatabase(), await liveDatabase()];
  const liveCatalog = async (database) =>
    (await catalogOf(database))
      .filter((it) => /^jsonalchemy\w* live_/.test(it))
      .map((it) => it.replace(/\) r\(.*\)/, ''));
  for (const it of fc.sample(change, { seed, numRuns: 14 })) {
    const options = { schema: object({ ...it.properties }), ...it.options };
    const toggle = `ALTER TABLE forms ${it.hasPolicy ? 'ENABLE' : 'DISABLE'} ROW LEVEL SECURITY`;
    await changed.query(toggle);
    await changed.create(
      'v',
      options.schema,
      { ...options, storage: 'live' },
      { replace: true, concurrently: it.concurrently },
    );
    await refreshJsonView(changed.db, 'v');
    await fresh.query(toggle);
    await dropJsonView(fresh.db, 'v');
    await fresh.create('v', options.schema, { ...options, storage: 'live' });
    expect(await liveCatalog(changed), JSON.stringify(it)).toEqual(await liveCatalog(fresh));
  }
});

test("an index of the table's columns alone serves a copy, and is left to the table for a plain view", async () => {
  const database = await testDatabase();
  const events = pgTable('events', {
    id: serial('id').primaryKey(),
    createdAt: timestamp('created_at'),
    data: jsonb('data'),
  });
  await database.query(`CREATE TABLE events (id serial PRIMARY KEY, created_at timestamp, data jsonb);
    INSERT INTO events SELECT n, timestamp '2030-01-01' + n % 90 * interval '1 day', '{}' FROM generate_series(1, 2000) n`);
  const indexes = [{ on: [events.createdAt, events.id] }];
  const create = (storage) =>
    createJsonView(
      database.db,
      jsonView(storage, { column: events.data, schema: object({ n }), indexes, storage }),
    );
  for (const storage of ['live', 'materialized']) {
    await create(storage);
    const query = `SELECT * FROM ${storage} ORDER BY events_created_at DESC, events_id DESC LIMIT 5`;
    expect(await explain(database, query)).toMatch(
      /^Limit((?!Sort).)*Index Scan Backward using \w+_events_created_at_events_id/s,
    );
  }
  await expect(create('view')).rejects.toThrow('Declare that index on the table itself');
});
