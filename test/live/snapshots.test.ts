// A live table is filled with rows that an older snapshot does not see.

import { expect, test } from 'vitest';
import { until } from '../support/database.js';
import { formsDatabase, int, object } from '../support/fixtures.js';
import { columns, orderSchema, series } from '../support/live.js';

const wider = object({ ...orderSchema.properties, added: int });
const retyped = object({ ...orderSchema.properties, note: int });
const serializationFailure = { code: '40001' };

async function liveDatabase(options) {
  const database = await formsDatabase();
  await database.query(`INSERT INTO ${columns} ${series(1, 20)}`);
  const create = (schema, more) =>
    database.create('v', schema, { storage: 'live', ...options }, { replace: true, ...more });
  await create(orderSchema);
  const begin = async () => {
    const reader = database.connect({ max: 1 });
    await reader.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SELECT 1');
    return reader;
  };
  return { database, create, begin };
}

test.each([{}, { bypassRowSecurity: true }, { securityInvoker: false }])(
  'a reader whose snapshot is older than the fill must retry, and never sees the view empty: %o',
  async (options) => {
    const { create, begin } = await liveDatabase(options);
    const readers = { v: await begin(), v_lines: await begin() };
    await create(retyped);
    for (const [name, reader] of Object.entries(readers)) {
      await expect(reader.query(`SELECT FROM ${name}`)).rejects.toMatchObject(serializationFailure);
      await reader.query('ROLLBACK; BEGIN ISOLATION LEVEL REPEATABLE READ');
      expect(await reader.query(`SELECT FROM ${name}`)).toHaveLength(10);
      await reader.query('ROLLBACK');
    }
  },
);

test('so must one that is older than an added column, while the array views read on', async () => {
  const { create, begin } = await liveDatabase({});
  const reader = await begin();
  await create(wider);
  expect(await reader.query('SELECT FROM v_lines')).toHaveLength(10);
  await expect(reader.query('SELECT FROM v')).rejects.toMatchObject(serializationFailure);
  await reader.query('ROLLBACK');
});

test.each([
  ['table', retyped],
  ['column', wider],
])('so must one that began while a new %s was being filled in batches', async (_, schema) => {
  const { database, create, begin } = await liveDatabase({ indexes: false });
  // Each row that is copied waits for this lock.
  const holder = database.connect({ max: 1 });
  await holder.query(`SELECT pg_advisory_lock(1);
    CREATE OR REPLACE FUNCTION jsonalchemy.to_integer_v1(value jsonb) RETURNS bigint LANGUAGE plpgsql IMMUTABLE STRICT
    AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN 1; END'`);
  const replacing = create(schema, { concurrently: true });
  const waiting =
    "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
  await until(async () => (await database.query(waiting)).length > 0);
  const reader = await begin();
  await holder.query('SELECT pg_advisory_unlock(1)');
  await replacing;
  await expect(reader.query('SELECT FROM v')).rejects.toMatchObject(serializationFailure);
  await reader.query('ROLLBACK');
});

test('a change that keeps the live table lets an older snapshot read on', async () => {
  const { create, begin } = await liveDatabase({});
  const reader = await begin();
  await create({ ...orderSchema, description: 'Only the record changes.' });
  expect(await reader.query('SELECT FROM v')).toHaveLength(10);
  await reader.query('ROLLBACK');
});

test('a writer that still sees a deleted row, and inserts its key again, must retry', async () => {
  const { database } = await liveDatabase({});
  const writer = database.connect({ max: 1 });
  await writer.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
  await database.query('DELETE FROM forms WHERE id = 2');
  await expect(writer.query(`INSERT INTO forms VALUES (2, 1, '{"n": 0}')`)).rejects.toMatchObject(
    serializationFailure,
  );
  await writer.query('ROLLBACK');
});
