import { expect, test } from 'vitest';
import { execute } from '../../src/migrate/executor.js';
import { until } from '../support/database.js';
import { testDatabase } from '../support/fixtures.js';

test('a batch is run again if a row that it locks moves to another partition', async () => {
  const database = await testDatabase();
  await database.query(`CREATE TABLE parts (id integer) PARTITION BY LIST (id);
    CREATE TABLE one PARTITION OF parts FOR VALUES IN (1); CREATE TABLE other PARTITION OF parts DEFAULT;
    CREATE TABLE copied (id integer); INSERT INTO parts VALUES (1)`);
  const writer = database.connect({ max: 1 });
  await writer.query('BEGIN; UPDATE parts SET id = 2');
  const sql = 'INSERT INTO copied SELECT id FROM parts FOR SHARE RETURNING NULL AS last';
  const copying = execute(database, [{ sql, doing: 'copy', phase: 'build', runs: 'in batches' }]);
  const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'`;
  await until(async () => (await database.query(waiting)).length > 0);
  await Promise.all([copying, writer.query('COMMIT')]);
  expect(await database.column('SELECT id FROM copied')).toEqual([2]);
});
