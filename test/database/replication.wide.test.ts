// Logical replication between two databases of one server.

import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { refreshJsonView } from '../../src/index.js';
import { until } from '../support/database.js';
import { formsDatabase } from '../support/fixtures.js';
import { columns, createTwins, expectTwinsEqual, orderSchema, series } from '../support/live.js';
import { Server } from '../support/server.js';

let server: Server;
beforeAll(async () => {
  server = await Server.create([
    'fsync = off',
    'wal_level = logical',
    'wal_retrieve_retry_interval = 100ms',
  ]);
});
afterAll(() => server.destroy());

async function replicate(scope) {
  const [publisher, subscriber] = [
    await formsDatabase('jsonb', {}, server.url),
    await formsDatabase('jsonb', {}, server.url),
  ];
  await publisher.query(`CREATE PUBLICATION app FOR ${scope}`);
  // On one server, CREATE SUBSCRIPTION would wait for its own transaction to make the slot.
  await publisher.query(
    `SELECT pg_create_logical_replication_slot('${subscriber.name}', 'pgoutput')`,
  );
  await subscriber.query(`CREATE SUBSCRIPTION ${subscriber.name} CONNECTION '${publisher.url}'
    PUBLICATION app WITH (create_slot = false, copy_data = false)`);
  onTestFinished(() => subscriber.query(`DROP SUBSCRIPTION ${subscriber.name}`));
  const errors = async () =>
    (
      await subscriber.column(
        `SELECT apply_error_count::integer FROM pg_stat_subscription_stats WHERE subname = '${subscriber.name}'`,
      )
    )[0];
  /** Inserts rows up to that id, and returns whether they arrived. */
  const sendUpTo = async (last) => {
    await publisher.query(`INSERT INTO ${columns} ${series(1, last)} ON CONFLICT DO NOTHING`);
    const hasArrived = async () =>
      (await subscriber.query(`SELECT FROM forms WHERE id = ${last}`)).length > 0;
    await until(async () => (await hasArrived()) || (await errors()) > 0);
    return hasArrived();
  };
  return { publisher, subscriber, sendUpTo };
}

test('a publication of all tables bears plain and materialized views, and halts at a live one', async () => {
  const { publisher, sendUpTo } = await replicate('ALL TABLES');
  expect(await sendUpTo(10)).toBe(true);
  await publisher.create('plain', orderSchema);
  await publisher.create('copy', orderSchema, { storage: 'materialized' });
  expect(await publisher.column('SELECT tablename FROM pg_publication_tables')).toEqual(['forms']);
  expect(await sendUpTo(20)).toBe(true);
  await createTwins(publisher.db, 'v');
  expect(await sendUpTo(30)).toBe(false);
});

test('a publication of the schema bears live views, as they come and change', async () => {
  const { publisher, subscriber, sendUpTo } = await replicate('TABLES IN SCHEMA public');
  expect(await sendUpTo(10)).toBe(true);
  await createTwins(publisher.db, 'v');
  await publisher.query(
    `UPDATE forms SET data = '{"n": 0}' WHERE id = 2; DELETE FROM forms WHERE id = 4`,
  );
  await createTwins(publisher.db, 'v', { omit: ['note'] }, { replace: true, concurrently: true });
  expect(await sendUpTo(20)).toBe(true);
  const rows = 'SELECT * FROM forms ORDER BY id';
  expect(await subscriber.query(rows)).toEqual(await publisher.query(rows));

  // Replication fires no trigger of ours, so a subscriber's own live view waits for a refresh.
  await createTwins(subscriber.db, 'v');
  expect(await sendUpTo(30)).toBe(true);
  expect(await subscriber.query('SELECT FROM v')).toHaveLength(10);
  await refreshJsonView(subscriber.db, 'v');
  expect(await expectTwinsEqual(subscriber, 'v')).toBe(15);
});
