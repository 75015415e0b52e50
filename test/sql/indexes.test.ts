import { randomBytes } from 'node:crypto';
import { and, desc, eq, ilike, sql } from 'drizzle-orm';
import { integer, jsonb, pgTable, serial, text } from 'drizzle-orm/pg-core';
import { describe, expect, test } from 'vitest';
import {
  checkJsonView,
  createJsonView,
  dropJsonView,
  jsonView,
  loadJsonView,
  refreshJsonView,
} from '../../src/index.js';
import { fieldsOf, filterOf, has, increment, patch } from '../../src/query/index.js';
import { catalogOf, withoutRoutines } from '../support/database.js';
import { everyTypeDocument, everyTypeSchema } from '../support/every-type.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  int,
  object,
  planOf,
  str,
  testDatabase,
} from '../support/fixtures.js';
import { planOfQuery } from '../support/plans.js';

const noise = (bytes) => randomBytes(bytes).toString('base64').slice(0, bytes);
const job = object({
  state: str,
  dueAt: formatted('date-time'),
  title: str,
  tags: arrayOf(str),
  labels: { type: 'object' },
});
const fill = `INSERT INTO forms (type_id, data) SELECT 1, jsonb_build_object('state', 's' || n % 3,
  'dueAt', timestamp '2024-01-01' + n * interval '1 minute', 'title', md5(n::text), 'tags', jsonb_build_array('t' || n),
  'labels', jsonb_build_object('k' || n, n)) FROM generate_series(1, 5000) n`;

describe.each([
  ['view', false],
  ['view', true],
  ['materialized', false],
  ['live', false],
  ['live', true],
])('in %s storage, concurrently: %s', (storage, concurrently) => {
  test('each kind of index serves its query, and no value fails a write', async () => {
    const database = await formsDatabase();
    const { db } = database;
    await database.query(`CREATE EXTENSION pg_trgm; ${fill}`);
    const indexes = [{ on: ['state', 'dueAt'] }];
    const columns = {
      title: { index: 'trigram' },
      tags: { index: 'gin' },
      labels: { index: 'gin' },
    };
    await database.create('v', job, { storage, indexes, columns }, { concurrently });
    await database.query('VACUUM ANALYZE');
    const { view } = await loadJsonView(db, 'v');
    const from = () => db.select({ id: view.formsId }).from(view);
    const latest = from().where(eq(view.state, 's1')).orderBy(desc(view.dueAt)).limit(2);
    expect(await planOfQuery(db, latest)).not.toContain('Sort');
    for (const [query, index, ids] of [
      [latest, /Backward using \w*state\w*due_at/, [4999, 4996]],
      [from().where(ilike(view.title, '%CA4238A0B9%')), /Index Scan on \w*title/, [1]],
      [from().where(has(view.tags, 't7')), /Index Scan on \w*tags/, [7]],
      [from().where(has(view.labels, 'k8')), /Index Scan on \w*labels/, [8]],
      [from().where(sql`${view.labels} @> '{"k9": 9}'`), /Index Scan on \w*labels/, [9]],
    ]) {
      expect(await planOfQuery(db, query)).toMatch(index);
      expect((await query).map(({ id }) => id)).toEqual(ids);
    }
    const long = noise(96_000);
    await database.insert({ state: long, title: long, tags: [long], labels: { [long]: long } });
    await refreshJsonView(db, 'v');
    expect(await db.select().from(view).where(eq(view.formsId, 5001))).toMatchObject([
      { state: null, title: long, tags: [null], labels: { [long]: long } },
    ]);
    await dropJsonView(db, 'v');
    expect(await database.column('SELECT stxname FROM pg_statistic_ext')).toEqual([]);
  });
});

test.each(['view', 'materialized', 'live'])(
  'the strings of a composite index share its entry, in %s storage',
  async (storage) => {
    const { db, query } = await testDatabase();
    const docs = pgTable('docs', {
      id: serial('id').primaryKey(),
      tenant: integer('tenant'),
      title: text('title'),
      data: jsonb('data'),
    });
    await query(
      'CREATE TABLE docs (id serial PRIMARY KEY, tenant integer, title text, data jsonb)',
    );
    const indexes = [{ on: ['tenant', 'a', 'b', 'sum'] }, { on: [docs.title, 'c'] }];
    const schema = object({ a: str, b: str, c: str, sum: formatted('decimal') });
    const { view } = await createJsonView(
      db,
      jsonView('v', { column: docs.data, schema, storage, include: false, indexes }),
    );
    const [fits, tooLong] = [1052, 1950].map((bytes) => ({
      a: noise(bytes),
      b: noise(bytes),
      c: noise(bytes),
    }));
    const sum = `${'7'.repeat(500)}.${'3'.repeat(500)}`;
    await db.insert(docs).values([
      { tenant: 1, title: fits.a, data: { ...fits, sum } },
      { tenant: 2, title: noise(9000), data: { ...tooLong, sum } },
    ]);
    await refreshJsonView(db, 'v');
    expect(await db.select().from(view).orderBy(view.docsId)).toEqual([
      { docsId: 1, docsTenant: 1, docsTitle: fits.a, ...fits, sum },
      { docsId: 2, docsTenant: 2, docsTitle: null, a: null, b: null, c: null, sum },
    ]);
    const problems = await checkJsonView(db, 'v');
    expect(problems.map(({ key, path }) => [key.id, path])).toEqual([
      [2, 'a'],
      [2, 'b'],
      [2, 'c'],
      [2, ''],
    ]);
    expect(problems[3].reason).toContain('"title" reads as NULL: over the 1332 bytes');
    expect(() => patch(view, { a: tooLong.a })).toThrow('up to 1052 bytes');
    await db.transaction(async (tx) => {
      await tx.execute(sql`SET LOCAL enable_seqscan = off`);
      const rows = tx
        .select()
        .from(view)
        .where(and(eq(view.docsTenant, 1), eq(view.a, 'x')))
        .orderBy(view.b);
      expect(await planOfQuery(tx, rows)).toMatch(/^(?!.*Sort).*Index Scan using \w*tenant/s);
    });
  },
);

describe.each(['view', 'live'])('a unique index in %s storage', (storage) => {
  const schema = object({ externalId: int, seen: int });
  const options = { storage, indexes: [{ on: ['externalId'], unique: true }] };

  test("compares values as read, among the filter's rows, and serves an upsert", async () => {
    const database = await formsDatabase();
    const { view } = await database.create('v', schema, options);
    for (const externalId of [1, 'n/a', 'n/a', null, null]) await database.insert({ externalId });
    await database.insert({ externalId: 1 }, 2);
    await expect(database.insert({ externalId: '1' })).rejects.toMatchObject({ code: '23505' });
    const f = fieldsOf(view);
    await database.db
      .insert(forms)
      .values({ typeId: 1, data: { externalId: '1' } })
      .onConflictDoUpdate({
        target: f.externalId,
        targetWhere: filterOf(view),
        set: { data: patch(view, { seen: increment(1) }) },
      });
    expect(await database.db.select().from(view).where(eq(view.externalId, 1))).toEqual([
      { formsId: 1, externalId: 1, seen: 1 },
    ]);
    expect(() =>
      database.db.insert(forms).values({}).onConflictDoNothing({ target: f.seen }),
    ).toThrow('unique: true');
  });

  test.each([false, true])(
    'is refused over duplicates, with nothing changed; concurrently: %s',
    async (concurrently) => {
      const database = await formsDatabase();
      await database.create('v', schema, { storage });
      for (const externalId of [1, '1', 1, 2, 2, 3, null, null])
        await database.insert({ externalId });
      const before = withoutRoutines(await catalogOf(database));
      await expect(
        database.create('v', schema, options, { replace: true, concurrently }),
      ).rejects.toThrow('unique on (externalId), since rows share (1) in 3 rows, (2) in 2 rows\n');
      expect(withoutRoutines(await catalogOf(database))).toEqual(before);
    },
  );
});

test.each(['jsonb', 'json'])(
  'a field of every scalar type in a %s column is the target of an upsert',
  async (type) => {
    const database = await formsDatabase(type);
    const { relations } = planOf(everyTypeSchema).plan;
    const scalars = relations[0].columns.filter(
      ({ path, sqlType }) => path && !/jsonb|]|geometry/.test(sqlType),
    );
    expect(scalars.length).toBeGreaterThan(8);
    const indexes = scalars.map(({ path }) => ({ on: ['typeId', path.join('.')], unique: true }));
    const { view } = await database.create('v', everyTypeSchema, { indexes });
    await database.insert(everyTypeDocument);
    for (const { key } of scalars) {
      const rows = await database.db
        .insert(forms)
        .values({ typeId: 1, data: everyTypeDocument })
        .onConflictDoUpdate({
          target: [forms.typeId, fieldsOf(view)[key]],
          targetWhere: filterOf(view),
          set: { typeId: 1 },
        })
        .returning({ id: forms.id });
      expect([key, rows]).toEqual([key, [{ id: 1 }]]);
    }
  },
);

test('a missing pg_trgm is an error with the fix', async () => {
  const database = await formsDatabase();
  await expect(
    database.create('v', job, { columns: { title: { index: 'trigram' } } }),
  ).rejects.toThrow('CREATE EXTENSION pg_trgm');
});

test.each([
  [{ indexes: [{ on: ['stat'] }] }, 'Did you mean "state"?'],
  [{ indexes: [{ on: [] }] }, 'at 0: `on` must be a list of 1 to 32'],
  [{ indexes: [{ on: ['state'], uniqe: true }] }, 'Did you mean "unique"?'],
  [{ indexes: [{ on: ['state', 'state'] }] }, 'twice'],
  [{ indexes: [{ on: ['typeId'] }] }, 'on the table itself'],
  [{ indexes: [{ on: ['state', 'tags'] }] }, "use `index: 'gin'`"],
  [{ indexes: [{ on: ['state', 'data'] }] }, 'of bounded size'],
  [{ indexes: [{ on: ['state', 'lines.qty'] }], storage: 'live' }, 'not in one view'],
  [{ indexes: [{ on: ['lines.qty'] }] }, "Use storage: 'live'"],
  [{ indexes: [{ on: ['lines.qty'], unique: true }], storage: 'live' }, 'inside an array'],
  [
    { indexes: [{ on: ['state'], unique: true }], storage: 'materialized' },
    "Use storage: 'view' or 'live'",
  ],
  [{ columns: { dueAt: { index: 'trigram' } } }, "or use 'btree'"],
  [{ columns: { state: { index: 'gin' } } }, 'takes none'],
])('%j is refused', (options, message) => {
  const schema = object({ ...job.properties, lines: arrayOf(object({ qty: int })) });
  expect(() => planOf(schema, options)).toThrow(message);
});
