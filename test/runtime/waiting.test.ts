// What a run-time call waits for, and what it holds meanwhile.

import { eq } from 'drizzle-orm';
import { integer, jsonb, pgTable } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { createJsonView, jsonView, listJsonViews } from '../../src/index.js';
import { until } from '../support/database.js';
import { forms, formsDatabase, int, object } from '../support/fixtures.js';

const schema = object({ a: int });
const tenantView = (tenant, storage = 'view') =>
  jsonView(`tenant_${tenant}`, {
    column: forms.data,
    where: eq(forms.typeId, tenant),
    schema,
    storage,
  });
const range = (count) => Array.from({ length: count }, (_, at) => at + 1);

/** Resolves, once `work` has run in a transaction, to the function that commits it. */
function leaveOpen(db, work) {
  return new Promise((resolve, reject) => {
    const ended = db.transaction(async (tx) => {
      await work(tx);
      await new Promise((commit) =>
        resolve(() => {
          commit();
          return ended;
        }),
      );
    });
    ended.catch(reject);
  });
}

async function createTables(database, count) {
  for (const at of range(count))
    await database.query(`CREATE TABLE t${at} (id integer PRIMARY KEY, data jsonb)`);
  return range(count).map((at) => {
    const table = pgTable(`t${at}`, { id: integer('id').primaryKey(), data: jsonb('data') });
    return jsonView(`v${at}`, { column: table.data, schema });
  });
}

test('an open transaction that has made a view holds up no call on another table', async () => {
  const database = await formsDatabase();
  const views = await createTables(database, 6);
  await createJsonView(database.db, tenantView(1));
  const commit = await leaveOpen(database.db, (tx) => createJsonView(tx, tenantView(2)));
  const { db } = database.connect({ max: 3, connection: { statement_timeout: 20_000 } });
  const made = await Promise.allSettled(views.map((it) => createJsonView(db, it)));
  await commit();
  expect(made.map((it) => it.value?.name ?? it.reason.message)).toEqual(views.map((it) => it.name));
});

test('calls that wait for the first install of our functions leave the pool to the app', async () => {
  const database = await formsDatabase();
  const views = await createTables(database, 6);
  const commit = await leaveOpen(database.db, (tx) => createJsonView(tx, tenantView(1)));
  const sent = [];
  const pool = database.connect({ max: 3, debug: (_, query) => sent.push(query) });
  const made = Promise.all(views.map((it) => createJsonView(pool.db, it)));
  try {
    await until(() => sent.filter((it) => it === 'rollback').length >= 12);
    expect(await pool.column('SELECT 1')).toEqual([1]);
  } finally {
    await commit();
  }
  expect(await made).toHaveLength(6);
});

test.each(['the database', 'a transaction'])(
  'lockTimeout ends the wait for another change, on %s',
  async (on) => {
    const database = await formsDatabase();
    const commit = await leaveOpen(database.db, (tx) => createJsonView(tx, tenantView(1)));
    const { db } = database.connect({ connection: { statement_timeout: 20_000 } });
    const patient = createJsonView(db, tenantView(2));
    const call = (it) => createJsonView(it, tenantView(3), { lockTimeout: 50 });
    const error = await (on === 'a transaction' ? db.transaction(call) : call(db)).catch(
      (it) => it,
    );
    await commit();
    await patient.catch(() => {});
    expect(error.message).toMatch(/another change.*lock timeout|lock timeout.*another change/);
    expect((await listJsonViews(db)).map(({ name }) => name)).toEqual(['tenant_1', 'tenant_2']);
  },
);

test.each(['view', 'live'])('sign-ups at once succeed if the %s comes first', async (storage) => {
  const { db } = await formsDatabase('jsonb', { max: 6 });
  // As in docs/runtime.md.
  const signUp = (tenantId) =>
    db.transaction(async (tx) => {
      const { view } = await createJsonView(tx, tenantView(tenantId, storage));
      await tx.insert(forms).values({ typeId: tenantId, data: { a: tenantId } });
      return view;
    });
  const views = await Promise.all(range(6).map(signUp));
  const rows = await Promise.all(views.map((view) => db.select({ a: view.a }).from(view)));
  expect(rows).toEqual(range(6).map((a) => [{ a }]));
});

test('a sign-up that has written first is told to create the view before', async () => {
  const { db } = await formsDatabase();
  const write = (tx) => tx.insert(forms).values({ typeId: 1 });
  const commit = await leaveOpen(db, write);
  const create = (tx) => createJsonView(tx, tenantView(1), { lockTimeout: 50 });
  const afterWrite = await db
    .transaction((tx) => write(tx).then(() => create(tx)))
    .catch((it) => it);
  const withoutWrite = await db.transaction(create).catch((it) => it);
  await commit();
  expect(afterWrite.message).toMatch(/lock timeout.*Create the view before any write/s);
  expect(withoutWrite.message).toMatch(/lock timeout.*held by pid \d+[^\n]*$/s);
});

test('of sign-ups at once that all write first, each that fails is told so', async () => {
  const { db } = await formsDatabase('jsonb', { max: 4 });
  let written = 0;
  const signUp = (tenantId) =>
    db.transaction(async (tx) => {
      await tx.insert(forms).values({ typeId: tenantId });
      written++;
      await until(() => written === 4);
      await createJsonView(tx, tenantView(tenantId));
    });
  const failures = (await Promise.allSettled(range(4).map(signUp))).flatMap(
    (it) => it.reason ?? [],
  );
  expect(failures.length).toBeGreaterThan(0);
  for (const { message } of failures) expect(message).toContain('Create the view before any write');
});
