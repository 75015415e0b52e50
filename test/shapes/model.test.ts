// Random documents of mixed shapes, read, checked, patched and backfilled.

import { eq } from 'drizzle-orm';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { backfillJsonView, checkJsonView, createJsonView, jsonView } from '../../src/index.js';
import {
  addMissing,
  append,
  fieldsOf,
  increment,
  merge,
  patch,
  remove,
  removeWhere,
  setIfMissing,
  updateWhere,
} from '../../src/query/index.js';
import { keysOfPointer } from '../../src/schema/json.js';
import { jsonValue, writtenTypes } from '../query/written-types.js';
import { connect } from '../support/database.js';
import {
  arrayOf,
  createForms,
  forms,
  formsDatabase,
  formsOf,
  object,
} from '../support/fixtures.js';
import { postgisUrl } from '../support/postgis.js';
import {
  documents,
  expectedRow,
  insertAll,
  options,
  rowsOf,
  schema,
  withoutFrom,
  word,
} from './orders.js';

const seed = Number(process.env.TEST_SEED ?? 1);
const factor = Number(process.env.TEST_RUNS_FACTOR ?? 1);
const sample = (arbitrary, count) => fc.sample(arbitrary, { seed, numRuns: count * factor });
const storedIn = async ({ column }) =>
  (await column('SELECT data::text FROM forms ORDER BY id')).map((it) => JSON.parse(it));

function leavesOf(value, key = '') {
  if (typeof value !== 'object') return key === 'ts' || key === '$date' ? [] : [value];
  return Object.entries(value ?? {}).flatMap(([name, it]) => leavesOf(it, name));
}

test.each([
  ['jsonb', 'view'],
  ['jsonb', 'live'],
  ['json', 'view'],
])(
  'in a %s column with %s storage, a backfill changes no reading and loses no value',
  async (type, storage) => {
    const database = await formsDatabase(type);
    const { db } = database;
    const all = sample(documents, 400);
    await insertAll(database, all);
    const handle = await database.create('v', schema, { ...options, storage });
    const expected = all.map(expectedRow);
    expect(await rowsOf(db, handle)).toEqual(expected);
    const fields = { ...fieldsOf(handle.view) };
    expect(await db.select(fields).from(formsOf(type)).orderBy(forms.id)).toEqual(
      expected.map(({ lines: _lines, ...row }) => row),
    );

    const problems = await checkJsonView(db, 'v');
    for (const { key, pointer, value } of problems)
      expect(keysOfPointer(pointer).reduce((it, step) => it?.[step], all[key.id - 1])).toEqual(
        value,
      );
    const quick = await checkJsonView(db, 'v', { kinds: ['unreadable'] });
    expect(quick).toEqual(
      expect.arrayContaining(problems.filter((it) => it.kind === 'unreadable')),
    );
    const reported = quick.filter(({ path }) => path === 'qty').map(({ key }) => key.id);
    expect(reported.toSorted((a, b) => a - b)).toEqual(
      expected.flatMap(({ qty }, at) => (qty === null ? at + 1 : [])),
    );

    const dry = await backfillJsonView(db, 'v', { dryRun: true, batchSize: 150 });
    expect(await storedIn(database)).toEqual(all);
    const result = await backfillJsonView(db, 'v', { batchSize: 150 });
    expect(result).toEqual(dry);
    expect(await rowsOf(db, handle)).toEqual(expected);
    const stored = await storedIn(database);
    for (const [at, document] of all.entries())
      expect(leavesOf(stored[at])).toEqual(expect.arrayContaining(leavesOf(document)));

    // Each row that would read otherwise with no `from` is one that was reported for more than a conflict.
    const plain = await rowsOf(db, await database.create('w', schema, withoutFrom));
    const differing = plain.flatMap((row, at) =>
      JSON.stringify(row) === JSON.stringify(expected[at]) ? [] : at + 1,
    );
    expect(differing.length).toBeLessThan(all.length / 3);
    await database.query(`DELETE FROM forms WHERE id NOT IN (${differing})`);
    expect(await backfillJsonView(db, 'v')).toMatchObject({ changed: 0, left: differing.length });
    expect(result.problems.filter(({ kind }) => kind === 'changes-view')).toEqual([]);
  },
);

const each = (row, isChosen, change) =>
  row.lines.map((it) => (isChosen(it) ? { ...it, ...change(it) } : it));
const date = new Date('2031-01-01T00:00:00Z');

/** A change, and what it makes of the row. A value that is unreadable before makes NaN, or throws. */
const edits = word.chain((text) =>
  fc.constantFrom(
    [{ qty: 7 }, () => ({ qty: 7 })],
    [{ qty: remove() }, () => ({ qty: 1 })],
    [{ qty: increment(2) }, (row) => ({ qty: row.qty + 2 })],
    [{ name: text }, () => ({ name: text })],
    [{ name: null, at: date }, () => ({ name: null, at: date })],
    [{ title: setIfMissing(text) }, (row) => ({ title: row.title ?? text })],
    [{ tags: append(text) }, (row) => ({ tags: [...(row.tags ?? []), text] })],
    [
      { tags: addMissing(text) },
      ({ tags }) => ({ tags: tags?.includes(text) ? tags : [...(tags ?? []), text] }),
    ],
    [{ customerCity: text }, () => ({ customerCity: text })],
    [{ customerCity: remove() }, () => ({ customerCity: null })],
    [{ customer: merge({ vip: false }) }, () => ({ customerVip: false })],
    [{ customer: { vip: false } }, () => ({ customerVip: false, customerCity: null })],
    [
      { lines: append({ sku: text }) },
      (row) => ({ lines: [...row.lines, { linesSku: text, linesN: 0 }] }),
    ],
    [
      { lines: removeWhere({ sku: text }) },
      (row) => ({ lines: row.lines.filter((it) => it.linesSku !== text) }),
    ],
    [
      { lines: updateWhere({ sku: text }, { n: increment(1) }) },
      (row) => ({
        lines: each(
          row,
          (it) => it.linesSku === text,
          (it) => ({ linesN: it.linesN + 1 }),
        ),
      }),
    ],
    [
      { lines: updateWhere({ sku: text }, { sku: remove() }) },
      (row) => ({
        lines: each(
          row,
          (it) => it.linesSku === text,
          () => ({ linesSku: null }),
        ),
      }),
    ],
  ),
);

test('a patch starts from what the view reads, reads back, and changes no other column', async () => {
  const database = await formsDatabase();
  const { db } = database;
  const handle = await database.create('v', schema, { ...options, indexes: false });
  const cases = sample(fc.tuple(documents, edits), 400);
  await insertAll(
    database,
    cases.map(([document]) => document),
  );
  const expected = [];
  let refused = 0;
  for (const [at, [document, [changes, model]]] of cases.entries()) {
    const before = expectedRow(document);
    const update = db
      .update(forms)
      .set({ data: patch(handle.view, changes) })
      .where(eq(forms.id, at + 1));
    const error = await update.then(
      () => undefined,
      ({ cause }) => cause.message,
    );
    if (error) {
      expect([error, JSON.stringify(document)]).toEqual([
        expect.stringContaining('Cannot patch'),
        expect.stringMatching(/junk|\[7?\]|"a":1/),
      ]);
      refused++;
    }
    expected.push(error ? before : { ...before, ...model(before) });
  }
  const rows = await rowsOf(db, handle);
  for (const [at, row] of rows.entries())
    expect(row, JSON.stringify([cases[at][0], cases[at][1][0]])).toEqual(expected[at]);
  expect(refused / cases.length).toBeLessThan(0.1);
});

test('every type reads a value at an older path, or as a default, as it does at its own', async () => {
  const database = connect(await postgisUrl(), { max: 1 });
  onTestFinished(database.close);
  const { db, query } = database;
  await query(`DROP TABLE IF EXISTS forms CASCADE; ${createForms()}`);
  const types = writtenTypes.flatMap((it) => {
    const stored = it.values.map(it.stored);
    return [
      { type: it.type, schema: it.schema, stored },
      { type: it.type, schema: arrayOf(it.schema), stored: fc.array(stored, { maxLength: 2 }) },
    ];
  });
  const defaults = types.map(({ stored }) => fc.sample(stored, { seed, numRuns: 1 })[0]);
  const byKey = (pick) => Object.fromEntries(types.map((it, at) => [`p${at}`, pick(it, at)]));
  const create = (name, typeId, more) =>
    createJsonView(
      db,
      jsonView(name, {
        ...{ column: forms.data, where: eq(forms.typeId, typeId), indexes: false, include: false },
        schema: object(byKey((it) => it.schema)),
        columns: byKey(({ type }, at) => ({ type, ...more(at) })),
      }),
    );
  const own = await create('own', 1, () => ({}));
  const older = await create('older', 2, (at) => ({
    from: ['none', `old.p${at}`],
    default: defaults[at],
  }));
  const all = sample(
    fc.record(byKey(({ stored }) => fc.oneof(stored, jsonValue, fc.constant(null)))),
    40,
  );
  for (const values of all) {
    const texts = [byKey((_, at) => values[`p${at}`] ?? defaults[at]), { old: values }].map((it) =>
      JSON.stringify(it),
    );
    await query(
      'INSERT INTO forms (type_id, data) VALUES (1, $1::text::jsonb), (2, $2::text::jsonb)',
      texts,
    );
  }
  const read = async ({ view }) =>
    (await db.select().from(view).orderBy(view.formsId)).map(({ formsId: _id, ...row }) => row);
  const expected = await read(own);
  expect(await read(older)).toEqual(expected);
  expect(await backfillJsonView(db, 'older')).toMatchObject({ changed: all.length });
  expect(await read(older)).toEqual(expected);
});
