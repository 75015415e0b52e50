// One document in three versions, from the first to the last step of docs/changing-shapes.md, under writes.

import { eq } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { backfillJsonView, checkJsonView, jsonView } from '../../src/index.js';
import { increment, patch } from '../../src/query/index.js';
import { arrayOf, formatted, forms, formsDatabase, int, object, str } from '../support/fixtures.js';
import { startTraffic } from '../support/traffic.js';

const schema = object({
  contact: object({ email: str }),
  at: formatted('date-time'),
  visits: int,
  lines: arrayOf(object({ sku: str })),
});
const columns = {
  'contact.email': { from: ['email', 'mail'] },
  at: { from: [{ path: 'ts', type: 'epoch-seconds' }] },
  visits: { from: ['count'] },
  lines: { from: ['items'] },
  'lines.sku': { from: ['lines.code'] },
};

/** The document of the row `id` in each version. */
const versions = [
  `jsonb_build_object('mail', id || '@x', 'ts', id, 'count', 0, 'items', jsonb_build_array(jsonb_build_object('code', id::text)))`,
  `jsonb_build_object('email', id || '@x', 'ts', id, 'visits', 0, 'lines', jsonb_build_array(jsonb_build_object('code', id::text)))`,
  `jsonb_build_object('contact', jsonb_build_object('email', id || '@x'), 'at', to_timestamp(id), 'visits', 0,
    'lines', jsonb_build_array(jsonb_build_object('sku', id::text)))`,
];
const insert = (version, count = 1) =>
  `INSERT INTO forms SELECT id, 1, ${versions[version]} FROM (SELECT nextval('forms_id_seq') AS id FROM generate_series(1, ${count})) ids`;

/** One statement, so that it sees the table and the views at one moment. */
const misreadRows = `SELECT count(*)::integer FROM v FULL JOIN v_lines USING (forms_id) FULL JOIN forms ON id = forms_id
  WHERE ("data.contact.email", "data.at", "lines.sku") IS DISTINCT FROM (id || '@x', to_timestamp(id), id::text)`;

test.each(['view', 'live'])(
  'with %s storage, the view reads the same at every step',
  async (storage) => {
    const database = await formsDatabase();
    const { db, query, column } = database;
    await query(`${insert(0, 300)}; ${insert(1, 300)}`);

    const definition = (more) => jsonView('v', { column: forms.data, schema, storage, ...more });
    expect(await checkJsonView(db, definition({ columns }))).toEqual([]);
    const { view } = await database.create('v', schema, { storage, columns });

    let visits = 0;
    const deployed = [0, 1];
    const traffic = startTraffic(database, [
      async (it) => it.query(insert(deployed[visits % deployed.length])),
      async (it) => {
        const row = eq(forms.id, 1 + ((visits * 37) % 600));
        await it.db
          .update(forms)
          .set({ data: patch(view, { visits: increment(1) }) })
          .where(row);
        visits++;
      },
      async (it) => expect(await it.column(misreadRows)).toEqual([0]),
    ]);
    await traffic.progress(12);
    deployed.push(2);
    await traffic.progress(12);
    deployed.splice(0, 2);
    await traffic.progress(6);

    const result = await backfillJsonView(db, 'v', {
      batchSize: 100,
      onProgress: () => traffic.progress(2),
    });
    expect(result).toMatchObject({ left: 0, isComplete: true });
    expect(result.changed).toBeGreaterThan(600);

    await database.create('v', schema, { storage }, { replace: true, concurrently: true });
    await traffic.progress(12);
    expect(await traffic.stop()).toEqual([]);
    expect(await column(misreadRows)).toEqual([0]);
    expect(await column('SELECT sum("data.visits")::integer FROM v')).toEqual([visits]);
    expect(await column('SELECT DISTINCT jsonb_object_keys(data) FROM forms ORDER BY 1')).toEqual([
      'at',
      'contact',
      'lines',
      'visits',
    ]);
  },
);
