import { eq, sql } from 'drizzle-orm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringFormats } from '../../src/column-types/index.js';
import { indexParts, queryParts } from '../../src/filter/print.js';
import { checkJsonView, inferSchema } from '../../src/index.js';
import { readRecord } from '../../src/legacy/record.js';
import { writeRecord } from '../../src/plan/record.js';
import { documentValidator } from '../../src/validator.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  int,
  object,
  planOf,
  str,
} from '../support/fixtures.js';
import { preferIndexes } from '../support/plans.js';

const seed = Number(process.env.TEST_SEED ?? 1);
const text = fc.string({ unit: 'grapheme' }).filter((it) => !it.includes('\0'));
const oddKeys = [
  'a',
  'A',
  'a.b',
  'a_b',
  'b',
  '0',
  '',
  '__proto__',
  'constructor',
  '"',
  "'",
  '\\',
  '\n',
  'id',
  'index',
  'parent_id',
  'é'.repeat(40),
  `${'é'.repeat(40)}x`,
];
const key = fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...oddKeys) }, text);
const date = fc.date({
  min: new Date('0001-01-01'),
  max: new Date('9999-12-31'),
  noInvalidDate: true,
});
const same = (arbitrary) => arbitrary.map((value) => [value, value]);

/** A scalar schema, with pairs of a valid stored value and what a select must give for it. */
const scalars = [
  [str, same(text)],
  [{ ...str, maxLength: 100 }, same(text)],
  [int, same(fc.maxSafeInteger())],
  [{ ...int, format: 'int32' }, same(fc.integer())],
  [
    { ...int, format: 'int64' },
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map((it) => [String(it), it]),
  ],
  [
    { type: 'number' },
    same(fc.double({ noNaN: true, noDefaultInfinity: true }).map((it) => it + 0)),
  ],
  [formatted('decimal'), same(fc.stringMatching(/^-?[1-9]\d{0,30}\.\d{1,30}$/))],
  [{ type: 'boolean' }, same(fc.boolean())],
  [formatted('uuid'), same(fc.uuid())],
  [formatted('date'), same(date.map((it) => it.toISOString().slice(0, 10)))],
  [
    formatted('date-time'),
    fc
      .tuple(date, fc.boolean())
      .map(([it, asNumber]) => [
        asNumber && (it <= 0 || it >= 1e10) ? it.getTime() : it.toISOString(),
        it,
      ]),
  ],
];

const { members: anySchema } = fc.letrec((tie) => ({
  members: fc
    .uniqueArray(fc.tuple(key, tie('property')), {
      minLength: 1,
      maxLength: 4,
      selector: ([name]) => name,
    })
    .map((it) => object(Object.fromEntries(it))),
  property: fc.oneof(
    { maxDepth: 3 },
    {
      weight: 4,
      arbitrary: fc.constantFrom({}, ...scalars.flatMap(([schema]) => [schema, arrayOf(schema)])),
    },
    tie('members'),
    tie('members').map(arrayOf),
  ),
}));

/** A valid text with one character changed, which is where a guard in front of a cast would slip. */
const nearMiss = fc
  .tuple(
    fc.oneof(
      fc
        .oneof(date, fc.date({ min: new Date('1900'), max: new Date('2100'), noInvalidDate: true }))
        .map((it) => it.toISOString())
        .chain((it) =>
          fc.constantFrom(
            it,
            it.slice(0, 10),
            it.slice(0, 19),
            it.slice(0, 23),
            `${it.slice(0, 19)}Z`,
            `${it.slice(0, 19)}+14:30`,
            `${it.slice(0, 23)}456789-0400`,
            it.slice(0, 16),
            `${it.slice(0, 19).replace('T', ' ')}+00`,
          ),
        ),
      fc.uuid(),
      fc.double().map(String),
    ),
    fc.nat(36),
    fc.constantFrom(...'0123456789-+:.TZ e,\\é', ''),
  )
  .map(
    ([valid, at, character]) =>
      valid.slice(0, at % valid.length) + character + valid.slice((at % valid.length) + 1),
  );
const junk = fc.oneof(
  nearMiss,
  fc.jsonValue({ maxDepth: 2 }),
  ...scalars.map(([, pairs]) => pairs.map(([stored]) => stored)),
);

function dirtyDocument(schema) {
  if (schema.items) return fc.oneof(fc.array(dirtyDocument(schema.items), { maxLength: 3 }), junk);
  if (!schema.properties) return junk;
  const entries = Object.entries(schema.properties).map(([name, it]) =>
    fc.tuple(fc.constant(name), dirtyDocument(it)),
  );
  return fc.oneof({ weight: 6, arbitrary: fc.tuple(...entries).map(Object.fromEntries) }, junk);
}

const reversed = (schema) =>
  schema.items
    ? arrayOf(reversed(schema.items))
    : schema.properties
      ? object(
          Object.fromEntries(
            Object.entries(schema.properties)
              .reverse()
              .map(([name, it]) => [name, reversed(it)]),
          ),
        )
      : schema;

test('names never collide, fit Postgres, and do not depend on the order of properties', () => {
  const namesIn = (schema) => {
    const { relations } = planOf(schema, { extractDateParts: ['year'] }).plan;
    for (const names of [
      relations.map((it) => it.name),
      ...relations.flatMap(({ columns }) => [
        columns.map((it) => it.name),
        columns.map((it) => it.key),
      ]),
    ]) {
      expect(new Set(names).size).toBe(names.length);
    }
    expect(
      relations
        .flatMap((it) => [it, ...it.columns])
        .filter(({ name }) => name === '' || Buffer.byteLength(name) > 63),
    ).toEqual([]);
    return relations
      .flatMap((relation) =>
        relation.columns.map((it) => JSON.stringify([relation.name, it.path, it.name, it.key])),
      )
      .sort();
  };
  fc.assert(
    fc.property(
      anySchema,
      (schema) => void expect(namesIn(schema)).toEqual(namesIn(reversed(schema))),
    ),
    { seed, numRuns: 500 },
  );
});

test.each([
  ['jsonb', 'view'],
  ['json', 'view'],
  ['jsonb', 'live'],
])(
  'in a %s column with %s storage nothing raises, and indexes agree with scans',
  async (type, storage) => {
    const database = await formsDatabase(type, { max: 1 });
    const cases = anySchema.chain((schema) =>
      fc.tuple(
        fc.constant(schema),
        fc.array(dirtyDocument(schema), { minLength: 8, maxLength: 8 }),
      ),
    );
    let indexScans = 0;
    const holds = async ([schema, documents]) => {
      await database.query('TRUNCATE forms');
      const { view, arrays, columns } = await database.create(
        'v',
        schema,
        { storage, extractDateParts: ['year'] },
        { replace: true },
      );
      for (const document of documents) await database.insert(JSON.stringify(document));
      for (const array of Object.values(arrays)) await database.db.select().from(array);
      await checkJsonView(database.db, 'v');
      expect(await database.db.select().from(view)).toHaveLength(documents.length);
      for (const { name, sqlType } of columns.filter(
        (it) => view[it.key]?.name === it.name && it.sqlType !== 'jsonb',
      )) {
        const column = `"${name.replaceAll('"', '""')}"`;
        const query = `SELECT forms_id FROM v WHERE ${column} ${sqlType.endsWith(']') ? '&&' : '='}
        (SELECT ${column} FROM v WHERE ${column} IS NOT NULL ORDER BY forms_id + 0 LIMIT 1) ORDER BY forms_id + 0`;
        await database.query(
          'SET enable_seqscan = on; SET enable_indexscan = off; SET enable_bitmapscan = off',
        );
        const scanned = await database.rows(query);
        await database.query(`RESET ALL; ${preferIndexes}`);
        expect(await database.rows(query)).toEqual(scanned);
        if (
          scanned.length > 0 &&
          String(await database.rows(`EXPLAIN ${query}`)).match(/Index Cond: .*(\$\d|InitPlan)/)
        )
          indexScans++;
      }
    };
    await fc.assert(fc.asyncProperty(cases, holds), { seed, numRuns: 40 });
    expect(indexScans).toBeGreaterThan(10);
  },
);

test('valid values come back exactly, alone and in arrays', async () => {
  const database = await formsDatabase();
  const properties = scalars.flatMap(([schema], at) => [
    [`s${at}`, schema],
    [`l${at}`, arrayOf(schema)],
  ]);
  const { view } = await database.create('v', object(Object.fromEntries(properties)));
  const samples = fc.sample(fc.tuple(...scalars.map(([, pairs]) => pairs)), { seed, numRuns: 300 });
  const side = (which) =>
    samples.map((pairs) =>
      Object.fromEntries(
        pairs.flatMap((pair, at) => [
          [`s${at}`, pair[which]],
          [`l${at}`, [pair[which]]],
        ]),
      ),
    );
  for (const document of side(0)) await database.insert(document);
  expect(await database.db.select().from(view).orderBy(view.formsId)).toEqual(
    side(1).map((row, at) => ({ formsId: at + 1, ...row })),
  );
});

/** The readers test these spellings byte by byte, so each byte is tried with its neighbours in ASCII. */
const oneByteOff = [
  '1996-02-28',
  '2024-02-29',
  '2024-02-28T23:59',
  '2024-12-30T13:59:59',
  '2023-02-09T20:00:50Z',
  '2024-10-31 23:59:59+00',
  '2024-01-01T00:00:00.000Z',
  '2024-11-10T23:59:59.999+0000',
  '2099-12-31T23:59:59.999999999Z',
  '2024-04-20T03:09:09.999999+00:00',
].flatMap((time) =>
  [...time].flatMap((_, at) =>
    [...'0123456789:;?/-+.,TtZ x'].map((it) => time.slice(0, at) + it + time.slice(at + 1)),
  ),
);

test('the view reads each string that passes a format, and its fast paths agree with the slow one', async () => {
  const database = await formsDatabase();
  const formats = ['date-time', 'date-time-no-tz', 'date', 'decimal', 'uuid'];
  await database.create('v', object(Object.fromEntries(formats.map((it) => [it, formatted(it)]))), {
    indexes: false,
  });
  const strings = [...fc.sample(nearMiss, { seed, numRuns: 40_000 }), ...oneByteOff];
  await database.query(
    `INSERT INTO forms SELECT n, 1, (SELECT jsonb_object_agg(format, value) FROM unnest('{${formats}}'::text[]) format)
    FROM jsonb_array_elements($1::text::jsonb) WITH ORDINALITY strings(value, n)`,
    [JSON.stringify(strings)],
  );
  for (const format of formats) {
    const isRead = await database.column(
      `SELECT "data.${format}" IS NOT NULL FROM v ORDER BY forms_id`,
    );
    expect(
      // The view also reads a space before the zone, and seconds in an offset.
      strings.filter(
        (it, at) =>
          stringFormats[format](it) !== isRead[at] &&
          !(isRead[at] && /:\d+([.,]\d+)? [-+Z]|[-+]\d\d(:?\d\d){2}$/.test(it)),
      ),
      format,
    ).toEqual([]);
  }
  const differing = await database.column(`SELECT data ->> 'date' FROM v JOIN forms ON id = forms_id
    WHERE ("data.date-time" AT TIME ZONE 'UTC', "data.date-time-no-tz", "data.date") IS DISTINCT FROM
      (${['instant', 'clock', 'date'].map((keep) => `jsonalchemy.parse_time_v2(data -> 'date', '${keep}')`)}::date)`);
  expect(differing).toEqual([]);
});

test('an inferred schema accepts its documents, and can be planned', () => {
  const holds = (documents) => {
    const schema = inferSchema(documents);
    const validate = documentValidator(schema);
    expect(documents.filter((it) => !validate(it))).toEqual([]);
    planOf(schema);
  };
  const documents = anySchema.chain((schema) =>
    fc.array(dirtyDocument(schema), { minLength: 1, maxLength: 5 }),
  );
  fc.assert(fc.property(documents, holds), { seed, numRuns: 150 });
});

test('a record gives back the plan that it was written from', () => {
  // A number is a node of the tree only if it was a parameter, so trees are compared by what they print.
  const printed = (filter, table) => ({
    ...filter,
    tree: [indexParts(filter), queryParts(filter, table)],
  });
  const facts = ({ table, filter, ...plan }) =>
    JSON.parse(
      JSON.stringify(
        { ...plan, filter: filter && printed(filter, table), key: table.primaryKey },
        (name, it) => (it === false || (name === 'version' && it === 1) ? undefined : it),
      ),
    );
  const filters = [
    undefined,
    eq(forms.typeId, 1),
    sql`${forms.data} ->> 'a;b' = ${'--\n'} or id > 1`,
  ];
  const holds = (schema, where, storage) => {
    const { plan } = planOf(schema, { extractDateParts: ['year'], where, storage, precision: 0 });
    const text = writeRecord({ plan, schema });
    expect(text).not.toMatch(/;|--/);
    for (const stored of [text, text.replaceAll('\n', '\r\n')]) {
      const read = readRecord(stored, 'v');
      expect([facts(read.plan), read.schema]).toEqual([facts(plan), schema]);
    }
  };
  fc.assert(
    fc.property(anySchema, fc.constantFrom(...filters), fc.constantFrom('view', 'live'), holds),
    { seed, numRuns: 500 },
  );
});
