// A live table is filled with rows that an older snapshot does not see.

import { expect, test } from 'vitest';
import { until } from '../support/database.js';
import { formsDatabase, int, object } from '../support/fixtures.js';
import { columns, orderSchema, series } from '../support/live.js';

const wider = object({ ...orderSchema.properties, added: int });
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
    await create(wider);
    for (const [name, reader] of Object.entries(readers)) {
      await expect(reader.query(`SELECT FROM ${name}`)).rejects.toMatchObject(serializationFailure);
      await reader.query('ROLLBACK; BEGIN ISOLATION LEVEL REPEATABLE READ');
      expect(await reader.query(`SELECT FROM ${name}`)).toHaveLength(10);
      await reader.query('ROLLBACK');
    }
  },
);

test('so must one that began while the table was being filled in batches', async () => {
  const { database, create, begin } = await liveDatabase({});
  // The batch that has this row waits for it.
  const holder = database.connect({ max: 1 });
  await holder.query('BEGIN; SELECT FROM forms WHERE id = 2 FOR UPDATE');
  const replacing = create(wider, { concurrently: true });
  await until(
    async () => (await database.query("SELECT FROM pg_class WHERE relname ~ '_keys$'")).length > 1,
  );
  const reader = await begin();
  await holder.query('ROLLBACK');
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
