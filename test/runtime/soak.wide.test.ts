// TEST_SEED and SOAK_CHANGES make another run, or a longer one.

import { eq } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { createJsonView, dropJsonView, jsonView, refreshJsonView } from '../../src/index.js';
import { until } from '../support/database.js';
import { arrayOf, forms, formsDatabase, int, object, str } from '../support/fixtures.js';
import { readThenWrite, startTraffic, waitingLocks } from '../support/traffic.js';

const seed = Number(process.env.TEST_SEED ?? 1);
const changeCount = Number(process.env.SOAK_CHANGES ?? 40);

function picker(state) {
  return (choices) => {
    state = (state * 48271) % 2147483647;
    return choices[Math.floor(state / 7) % choices.length];
  };
}

test(`views change in every storage under mixed traffic (seed ${seed})`, {
  timeout: 3_600_000,
}, async () => {
  const database = await formsDatabase();
  const { db, query, column } = database;
  const document =
    "jsonb_build_object('a', (random() * 99)::integer, 'b', md5(random()::text), 'items', '[{\"n\": 1}, {\"n\": \"2\"}]'::jsonb)";
  await query(
    `INSERT INTO forms (type_id, data) SELECT 1 + n % 2, ${document} FROM generate_series(1, 3000) n`,
  );
  const [pick, pickId] = [picker(seed), picker(seed + 1)];
  const ids = Array.from({ length: 3000 }, (_, at) => at + 1);
  const definitions = {};
  const define = async (name, storage, options) => {
    definitions[name] = {
      column: forms.data,
      where: eq(forms.typeId, pick([1, 1, 2])),
      schema: object({
        a: pick([int, str]),
        ...pick([{}, { b: str }]),
        items: arrayOf(object({ n: pick([int, str]) })),
      }),
    };
    await createJsonView(db, jsonView(name, { ...definitions[name], storage }), {
      replace: true,
      ...options,
    });
  };
  const storages = ['view', 'materialized', 'live'];
  const names = ['v1', 'v2', 'v3'];
  for (const [at, name] of names.entries()) await define(name, storages[at]);

  const traffic = startTraffic(database, [
    readThenWrite('v1'),
    readThenWrite('forms'),
    (it) =>
      it.query(
        `UPDATE forms SET data = ${document}, type_id = 3 - type_id WHERE id = ${pickId(ids)}`,
      ),
    (it) => it.query(`DELETE FROM forms WHERE id = ${pickId(ids)}`),
    (it) => it.query('SELECT count(*) FROM v2 JOIN v2_items USING (forms_id)'),
    (it) => it.query('SELECT count(*) FROM v3_items JOIN v3 USING (forms_id)'),
  ]);
  for (let count = 0; count < changeCount; count++) {
    const name = pick(names);
    await pick([
      () => define(name, pick(storages)),
      () => define(name, pick(storages), { concurrently: true }),
      () => refreshJsonView(db, name),
      () => define('passing', pick(storages)).then(() => dropJsonView(db, 'passing')),
    ])();
    await traffic.progress(6);
  }
  expect(await traffic.stop()).toEqual([]);

  for (const name of names) {
    if ((await column(`SELECT relkind = 'm' FROM pg_class WHERE relname = '${name}'`))[0])
      await refreshJsonView(db, name);
    await createJsonView(db, jsonView('plain', { ...definitions[name], indexes: false }), {
      replace: true,
    });
    for (const suffix of ['', '_items']) {
      const rowsOf = (view) =>
        column(`SELECT to_jsonb(it)::text FROM ${view}${suffix} it ORDER BY 1`);
      const rows = await rowsOf('plain');
      expect(rows.length).toBeGreaterThan(100);
      expect(await rowsOf(name), name + suffix).toEqual(rows);
    }
  }
});

test.each(['replace', 'drop', 'refresh'])(
  '%s gives way behind a long report, and succeeds once it ends',
  async (action) => {
    const database = await formsDatabase();
    await database.create('v', object({ a: int }), { storage: 'live' });
    if (action === 'refresh') await database.query('ALTER TABLE forms DISABLE TRIGGER USER');
    const report = database.connect({ max: 1 });
    await report.query('BEGIN; SELECT count(*) FROM v; DELETE FROM forms WHERE id = 0');
    const traffic = startTraffic(database, [readThenWrite('forms')]);
    const change = {
      replace: () => database.create('v', object({ a: str }), {}, { replace: true }),
      drop: () => dropJsonView(database.db, 'v'),
      refresh: () => refreshJsonView(database.db, 'v'),
    }[action]();
    for (let attempt = 0; attempt < 3; attempt++) {
      await until(async () => (await waitingLocks(database)).length > 0);
      await until(async () => (await waitingLocks(database)).length === 0);
      await traffic.progress(2);
    }
    await report.query('COMMIT');
    await change;
    expect(await traffic.stop()).toEqual([]);
  },
);
