import { describe, expect, test } from 'vitest';
import { formsTable, viewSource } from '../support/app.js';
import { identitiesOf } from '../support/database.js';
import {
  everyType,
  everyTypeDocument,
  everyTypeRow,
  everyTypeSchema,
  nullRow,
} from '../support/every-type.js';
import { arrayOf, formatted, int, object, str, testApp } from '../support/fixtures.js';
import { oneLine } from '../support/matrix.js';

const driverOf = { stable: 'postgres-js', next: 'node-postgres' };
const indexedKeys = Object.keys(everyType).filter((key) => !['anything', 'map'].includes(key));

/** For each key, the plan of a Drizzle query, sent plainly and as a generic prepared statement. */
const explainEach = `
  const [row] = await db.select().from(v.v).orderBy(v.v.formsId);
  return db.transaction(async (tx) => {
    await tx.execute('SET enable_seqscan = off; SET plan_cache_mode = force_generic_plan');
    const plans = {};
    for (const key of ${JSON.stringify(indexedKeys)}) {
      const value = row[key];
      const condition = Array.isArray(value) ? orm.arrayContains(v.v[key], [value[0]]) : orm.eq(v.v[key], value);
      const query = tx.select({ id: v.v.formsId }).from(v.v).where(condition);
      await tx.execute('PREPARE "' + key + '" AS ' + query.toSQL().sql);
      const results = [await tx.execute(orm.sql\`EXPLAIN \${query.getSQL()}\`), await tx.execute('EXPLAIN EXECUTE "' + key + '"(NULL)')];
      const indexes = results.map((it) => JSON.stringify(it.rows ?? it).match(/forms_([a-z]+)_[0-9a-f]{12}/)?.[1]);
      plans[key] = [...indexes, (await query).length];
    }
    return plans;
  });`;

describe.each(oneLine('next'))('on Drizzle %s', (line) => {
  const driver = driverOf[line];

  test.each(['jsonb', 'json'])(
    'each type in a %s column is read, and found by its own index',
    async (type) => {
      const { app, database, insert } = await testApp(line);
      await app.setTables(formsTable('', type)).setViews(viewSource('v', everyTypeSchema)).deploy();
      await insert(everyTypeDocument);
      await insert(everyTypeDocument, 2);
      await database.query(
        "INSERT INTO forms (type_id, data) SELECT 1, '{}' FROM generate_series(1, 3000); ANALYZE",
      );
      const rows = await app.evaluate(
        'return db.select().from(v.v).orderBy(v.v.formsId).limit(2)',
        { driver },
      );
      expect(rows).toEqual([
        { formsId: 1, ...everyTypeRow },
        { formsId: 3, ...nullRow },
      ]);
      expect(await app.evaluate(explainEach, { driver })).toEqual(
        Object.fromEntries(indexedKeys.map((key) => [key, [key, key, 1]])),
      );
    },
  );

  test('any Postgres schema, key, casing and filter; and a second push changes nothing', async () => {
    const { app, database } = await testApp(line);
    const schema = object({ n: int, items: arrayOf(object({ sku: str })) });
    const casing = line === 'stable' ? { casing: 'snake_case' } : {};
    const crm = line === 'stable' ? "pgSchema('crm')" : "snakeCase.schema('crm')";
    app.setKitConfig({ schemaFilter: ['public', 'crm'], ...casing });
    app.setTables(`${line === 'next' ? "import { snakeCase } from 'drizzle-orm/pg-core';" : ''}
      export const crm = ${crm};
      export const deals = crm.table('deals', {
        tenantId: integer().notNull(), dealId: uuid().notNull(), ownerName: text(), madeAt: timestamp({ withTimezone: true }), extraData: jsonb(),
      }, (t) => [primaryKey({ name: 'deals_pk', columns: [t.tenantId, t.dealId] }), ...dealsIndexes(t)]);
      export const logs = pgTable('logs', { body: json('body') }, (t) => [...logsIndexes(t)]);`);
    app.setViews(`
      jsonView('won', { column: t.deals.extraData, schema: ${JSON.stringify(schema)}, useMaterializedView: true,
        where: and(inArray(t.deals.tenantId, [1, 2]), or(eq(t.deals.ownerName, "O'Neil; -- \\\\ $$"), gte(t.deals.madeAt, new Date('2024-01-01')))) }),
      jsonView('recent', { column: t.deals.extraData, schema: { properties: { n: { type: 'integer' } } }, indexes: false,
        where: sql\`\${t.deals.madeAt} > now() - interval '1 day'\` }),
      jsonView('log', { column: t.logs.body, schema: { properties: { n: { type: 'integer' } } } })`);
    await app.deploy();
    // Kit 0.31 sometimes rebuilds a table's composite key though nothing changed.
    const before = { ...(await identitiesOf(database)), deals_pk: expect.any(String) };
    expect((await app.push()).output).not.toMatch(/^ {2}[+-] /m);
    expect(await identitiesOf(database)).toEqual(before);
    const found = await app.evaluate(
      `const deal = (tenantId, n, ownerName, madeAt) =>
        ({ tenantId, dealId: '00000000-0000-0000-0000-00000000000' + n, ownerName, madeAt: new Date(madeAt), extraData: { n, items: [{ sku: 's' + n }] } });
      await db.insert(t.deals).values([deal(1, 1, "O'Neil; -- \\\\ $$", 0), deal(2, 2, 'x', '2024-01-01'), deal(1, 3, 'x', 0), deal(3, 4, 'x', Date.now())]);
      await db.insert(t.logs).values({ body: { n: 9 } });
      await lib.refreshJsonView(db, 'won');
      return [await db.select().from(v.won).orderBy(v.won.n), await db.select().from(v.wonItems).orderBy(v.wonItems.itemsSku),
        await db.select({ n: v.recent.n }).from(v.recent), await db.select().from(v.log)];`,
      { driver, options: JSON.stringify(casing).slice(1, -1) },
    );
    const key = (n) => ({
      dealsTenantId: n,
      dealsDealId: `00000000-0000-0000-0000-00000000000${n}`,
    });
    expect(found).toEqual([
      [
        { ...key(1), dealsOwnerName: "O'Neil; -- \\ $$", dealsMadeAt: new Date(0), n: 1 },
        { ...key(2), dealsOwnerName: 'x', dealsMadeAt: new Date('2024-01-01'), n: 2 },
      ],
      [1, 2].map((n) => ({ ...key(n), itemsIndex: 0, itemsSku: `s${n}` })),
      [{ n: 4 }],
      [{ n: 9 }],
    ]);
    expect(
      await database.column(
        "SELECT count(*)::integer FROM pg_indexes WHERE tablename = 'won_items'",
      ),
    ).toEqual([2]);
  });

  test("users' text stays text in SQL and in TypeScript", async () => {
    const { app, insert } = await testApp(line);
    const nasty = [
      '*/ throw 1 /*',
      '`${process.exit(9)}`',
      '$$; DROP TABLE forms; --',
      `"'\\`,
      'a\nb\u2028',
      '__proto__',
      'é'.repeat(40),
      '--> statement-breakpoint',
    ];
    const schema = object(
      Object.fromEntries(nasty.map((key) => [key, { enum: nasty, title: key, description: key }])),
      { title: nasty.join() },
    );
    await app.setViews(viewSource(nasty.slice(0, 4).join(''), schema)).codegen();
    await app.kit('generate').done;
    await app.kit('migrate').done;
    await insert(Object.fromEntries(nasty.map((key) => [key, key])));
    const [row] = await app.evaluate(
      'return db.select().from(Object.values(v).find((it) => !Array.isArray(it)))',
      { driver },
    );
    expect(Object.values(row)).toEqual([1, ...nasty]);
    await app.typecheck();
  });

  test('rows have exact types, from codegen and at run time', async () => {
    const { app } = await testApp(line);
    const schema = object({
      ...everyTypeSchema.properties,
      place: formatted('geopoint'),
      foo: object({ bar_baz: int }),
      items: arrayOf({ sku: str }),
    });
    await app.setViews(viewSource('v', schema)).codegen();
    app.write({
      'types.ts': `import { createJsonView, type Database, jsonView } from 'drizzle-jsonalchemy';
        import { eq, gt } from 'drizzle-orm';
        import { drizzle } from 'drizzle-orm/postgres-js';
        import { expectTypeOf } from 'vitest';
        import { type VDocument, validateV } from './db/generated/documents.js';
        import { v, vItems } from './db/generated/views.js';
        import { forms } from './db/tables.js';
        const db = drizzle('');
        type Typed = { text: string; choice: 'a' | 'b'; whole: number; small: number; large: bigint; real: number; exact: string;
          flag: boolean; instant: Date; clock: string; day: string; id: string; counts: (number | null)[]; words: (string | null)[];
          times: (Date | null)[]; place: { x: number; y: number }; fooBarBaz: number };
        type Nullable = { [Key in keyof Typed]: Typed[Key] | null };
        const [row] = await db.select().from(v);
        expectTypeOf<Omit<typeof row, 'formsId' | 'anything' | 'map'>>().toEqualTypeOf<Nullable>();
        expectTypeOf(row.formsId).toEqualTypeOf<number>();
        expectTypeOf(row.anything).toBeUnknown();
        expectTypeOf(row.map?.a).toEqualTypeOf<number | undefined>();
        expectTypeOf(await db.select().from(vItems)).toEqualTypeOf<{ formsId: number; itemsIndex: number; parentId: number; itemsSku: string | null }[]>();
        // @ts-expect-error a number column takes no string
        gt(v.whole, '5');
        // @ts-expect-error not in the enum
        eq(v.choice, 'c');
        // @ts-expect-error no such column
        v.missing;
        // @ts-expect-error no such option
        jsonView('x', { column: forms.data, schema: {}, indexs: false });
        const body: unknown = {};
        if (validateV(body)) expectTypeOf(body).toEqualTypeOf<VDocument>();

        const made = await createJsonView(db, jsonView('r', { column: forms.data, schema: ${JSON.stringify(schema)} as const }));
        const [atRunTime] = await db.select().from(made.view);
        expectTypeOf<Pick<typeof atRunTime, keyof Typed>>().toEqualTypeOf<Nullable>();
        expectTypeOf((await db.select().from(made.arrays.items))[0].itemsSku).toEqualTypeOf<string | null>();
        // @ts-expect-error a number column takes no string
        gt(made.view.whole, '5');
        await db.transaction(async (tx) => tx satisfies Database);`,
    });
    expect((await app.typecheck()).output).toBe('');
  });
});
