import { chownSync, cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eq } from 'drizzle-orm';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { dropJsonView, refreshJsonView } from '../../src/index.js';
import { connect, until, withPath } from '../support/database.js';
import { createForms, forms, formsDatabase } from '../support/fixtures.js';
import {
  columns,
  createTwins,
  expectTwinsEqual,
  findingsOf,
  orderSchema,
  orderSql,
  series,
} from '../support/live.js';
import { Server, serverUser } from '../support/server.js';

const seed = Number(process.env.TEST_SEED ?? 1);
const id = fc.integer({ min: 1, max: 60 });
const statement = fc
  .tuple(fc.nat(6), id, id)
  .map(
    ([kind, a, b]) =>
      [
        `INSERT INTO forms VALUES (${a}, 1 + ${b} % 2, ${orderSql(b)}) ON CONFLICT (id) DO UPDATE SET data = excluded.data`,
        `INSERT INTO forms SELECT n, 1, ${orderSql('n')} FROM generate_series(${a}, ${a + 4}) n ON CONFLICT DO NOTHING`,
        `UPDATE forms SET data = ${orderSql(`id + ${b}`)} WHERE id BETWEEN ${a} AND ${a + 2}`,
        `UPDATE forms SET data = '{"n": ${b}}' WHERE id = ${a} * 50`,
        `UPDATE forms SET type_id = 3 - type_id WHERE id = ${a}`,
        `UPDATE forms SET id = ${b} WHERE id = ${a}`,
        `DELETE FROM forms WHERE id = ${a}`,
      ][kind],
  );
const transaction = fc
  .tuple(
    fc.constantFrom('READ COMMITTED', 'READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE'),
    fc.array(statement, { minLength: 1, maxLength: 3 }),
    fc.nat(9),
  )
  .map(([level, statements, ending]) => [
    `BEGIN ISOLATION LEVEL ${level}`,
    ...statements,
    ending ? 'COMMIT' : 'ROLLBACK',
  ]);

/** What these writers would meet with no live view too: each other, and the end of a connection. */
const isExpected = ({ code, constraint_name }) =>
  code === '23505'
    ? /^forms/.test(constraint_name)
    : /^(40001|40P01|57P0.|CONNECTION_|ECONN|EPIPE)/.test(code);

/** Runs writers until `stop`, which returns how many transactions committed. */
function startWriters(url) {
  let [isRunning, committed] = [true, 0];
  const unexpected = [];
  const writers = [0, 1, 2, 3].map(async (writer) => {
    const open = () =>
      connect(url, { max: 1, connection: { application_name: 'writer', deadlock_timeout: 20 } });
    const script = fc.sample(transaction, { seed: seed + writer, numRuns: 2000 });
    let connection = open();
    for (let at = 0; isRunning; at++) {
      try {
        for (const text of script[at % script.length]) await connection.query(text);
        committed++;
      } catch (error) {
        if (!isExpected(error)) unexpected.push(`${error.code} ${error.message}`);
        await connection.client.end({ timeout: 0 });
        connection = open();
      }
    }
    await connection.close();
  });
  return {
    progress(count) {
      const goal = committed + count;
      return until(() => committed >= goal);
    },
    async stop() {
      isRunning = false;
      await Promise.all(writers);
      expect(unexpected).toEqual([]);
    },
  };
}

const seedRows = `INSERT INTO forms SELECT n, 1 + n % 2, ${orderSql('n')} FROM generate_series(1, 3000) n`;
const partitioned = `DROP TABLE forms; ${createForms()} PARTITION BY HASH (id);
  ${[0, 1, 2].map((n) => `CREATE TABLE forms${n} PARTITION OF forms FOR VALUES WITH (MODULUS 3, REMAINDER ${n});`).join('')}`;

test.each([
  ['plain', ''],
  ['partitioned', partitioned],
])(
  'on a %s table, views made and changed among writers that get killed lose no write',
  async (_, ddl) => {
    const database = await formsDatabase();
    await database.query(ddl + seedRows);
    const writers = startWriters(database.url);
    const patient = { replace: true, lockTimeout: 60_000 };
    try {
      for (const [round, concurrently] of [false, true, true, false, true].entries()) {
        await createTwins(
          database.db,
          'one',
          { indexes: !concurrently, omit: round % 2 ? [] : ['n'] },
          { ...patient, concurrently },
        );
        await createTwins(
          database.db,
          'two',
          { where: eq(forms.typeId, 2) },
          { ...patient, concurrently },
        );
        await writers.progress(150);
        await database.query(
          "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'writer'",
        );
        await writers.progress(150);
        // Each comparison is one statement, so it holds at any moment.
        for (const name of ['one', 'two'])
          expect(await expectTwinsEqual(database, name)).toBeGreaterThan(1000);
        await dropJsonView(database.db, 'two');
      }
    } finally {
      await writers.stop();
    }
    await expectTwinsEqual(database, 'one');
  },
);

async function ownServer() {
  const server = await Server.create();
  onTestFinished(() => server.destroy());
  return { server, database: await formsDatabase('jsonb', {}, server.url) };
}

test('a crash among writers loses nothing', async () => {
  const { server, database } = await ownServer();
  await database.query(seedRows);
  await createTwins(database.db, 'v');
  const writers = startWriters(database.url);
  await writers.progress(300);
  server.stop('immediate');
  server.start();
  await writers.progress(100).finally(writers.stop);
  expect(await expectTwinsEqual(database.connect(), 'v')).toBeGreaterThan(1000);
});

test('a crash empties the live view of an UNLOGGED table along with it', async () => {
  const { server, database } = await ownServer();
  await database.query(`ALTER TABLE forms SET UNLOGGED; ${seedRows}`);
  await createTwins(database.db, 'v');
  await database.query('CHECKPOINT');
  server.stop('immediate');
  server.start();
  expect(await expectTwinsEqual(database.connect(), 'v')).toBe(0);
});

test('a loop of TRUNCATE and INSERT fails no reader, no check and no writer', async () => {
  const database = await formsDatabase();
  await createTwins(database.db, 'v');
  const refill = `BEGIN; TRUNCATE forms; INSERT INTO ${columns} ${series(1, 20)}; COMMIT`;
  const repeat = async (step) => {
    const connection = database.connect({ max: 1 });
    for (let turn = 0; turn < 200; turn++) await step(connection);
  };
  await database.connect({ max: 1 }).query(refill);
  await Promise.all([
    repeat((it) => it.query(refill)),
    repeat(async (it) => expect(await it.query('SELECT FROM v')).toHaveLength(10)),
    repeat((it) => it.query('SELECT FROM v_lines JOIN v USING (forms_id); SELECT FROM forms')),
    repeat(async (it) => expect(await findingsOf(it)).toEqual([])),
  ]);
});

test('a streaming replica serves all three storages', async () => {
  const { server, database } = await ownServer();
  const replica = new Server();
  server.stop();
  cpSync(server.data, replica.data, { recursive: true });
  writeFileSync(join(replica.data, 'standby.signal'), '');
  for (const name of serverUser ? ['', ...readdirSync(replica.data, { recursive: true })] : []) {
    chownSync(join(replica.data, name), serverUser.uid, serverUser.gid);
  }
  await replica.configure([`primary_conninfo = '${server.url}'`]);
  server.start();
  replica.start();
  onTestFinished(() => replica.destroy());

  const primary = database.connect();
  await createTwins(primary.db, 'v');
  await database.create('copy', orderSchema, { storage: 'materialized' });
  await primary.query(seedRows);
  await refreshJsonView(primary.db, 'copy');
  const [position] = await primary.column('SELECT pg_current_wal_lsn()');
  const standby = database.connect({}, withPath(replica.url, database.name));
  await until(
    async () => (await standby.column(`SELECT pg_last_wal_replay_lsn() >= '${position}'`))[0],
  );
  expect(await expectTwinsEqual(standby, 'v')).toBe(1500);
  expect(
    await standby.rows('SELECT pg_is_in_recovery(), count(*)::integer FROM copy_lines__parts'),
  ).toEqual([[true, 3000]]);
});
