import { expect, test } from 'vitest';
import { succeed, viewSource } from '../support/app.js';
import { until } from '../support/database.js';
import { expectHealthy, migrate } from '../support/deploy.js';
import { arrayOf, int, object, str, testApp } from '../support/fixtures.js';
import { oneLine } from '../support/matrix.js';
import { follow } from '../support/pages.js';
import * as orders from './orders.js';

test('the page on changing shapes works as written', async () => {
  const { app, database } = await testApp();
  await follow('docs/changing-shapes.md', {
    write: (file, code) => app.write({ [file]: code }),
    npx: ([command, ...args]) => (command === 'jsonalchemy' ? app.cli(args) : app.kit(...args)),
    query: database.query,
  });
  expect(
    await database.column(
      'SELECT concat("data.contact.email", "data.state") FROM order_view ORDER BY 1',
    ),
  ).toEqual(['a@example.comnew', 'b@example.compaid', 'c@example.comnew']);
});

test.each(oneLine('next'))(
  'on %s, a config is checked, migrated, queried, and backfilled after a kill',
  async (line) => {
    const { app, database, insert } = await testApp(line);
    const member = (kind, value) => object({ kind: { const: kind }, value });
    const steps = arrayOf({
      oneOf: [member('wait', int), member('say', { type: 'object', additionalProperties: str })],
    });
    const schema = object({ ...orders.schema.properties, steps });
    const options = {
      ...orders.options,
      columns: { ...orders.options.columns, steps: { split: 'kind' } },
    };
    await migrate(app.setViews(viewSource('v', object({ count: str }))));
    await insert({ count: 'many', steps: [{ kind: 'wait', value: { $numberInt: '5' } }] });
    await database.query(
      `INSERT INTO forms (type_id, data) SELECT 1, '{"count": 2, "item": 1}' FROM generate_series(1, 2000)`,
    );

    app.setViews(viewSource('v', schema, `...${JSON.stringify(options)}`));
    expect(await app.cli(['check', '--only', 'unreadable']).done).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(
        /^v \(as in the config.*: 2,001 rows, 1 with problems\n {2}qty reads as NULL.*\n {4}id=1 \/count: "many"\n$/,
      ),
    });
    await succeed(app.cli(['check', '--pushed', '--only=unreadable']));
    await migrate(app);
    await expectHealthy(app);

    await app
      .write({
        'types.ts': `import { createJsonView, jsonView } from 'drizzle-jsonalchemy';
        import { append, merge, patch } from 'drizzle-jsonalchemy/query';
        import { expectTypeOf } from 'vitest';
        import { v, vStepsSay, vStepsWait } from './db/generated/views.js';
        import { forms } from './db/tables.js';
        declare const db: import('drizzle-orm/postgres-js').PostgresJsDatabase;
        expectTypeOf((await db.select().from(vStepsWait))[0].stepsValue).toEqualTypeOf<number | null>();
        expectTypeOf((await db.select().from(vStepsSay))[0].stepsValue).toEqualTypeOf<{ [k: string]: string } | null>();
        patch(v, { customer: merge({ city: 'Oslo' }), lines: append({ sku: 'a' }), tags: append('b') });

        const [n, text] = [{ type: 'integer' }, { type: 'string' }] as const;
        const line = { type: 'object', properties: { n } } as const;
        const made = await createJsonView(db, jsonView('w', {
          column: forms.data,
          unwrap: 'mongodb',
          schema: { type: 'object', properties: {
            qty: n, tags: { type: ['string', 'array'], items: text }, id: { properties: { $oid: text } },
            meta: { anyOf: [line, { type: 'array', maxItems: 0 }] }, lines: { anyOf: [line, { type: 'array', items: line }] },
            steps: { type: 'array', items: { oneOf: [{ properties: { kind: { const: 'wait' }, value: n } }, { properties: { kind: { const: 'say' }, value: text } }] } },
          } } as const,
          columns: { qty: { from: ['count'], default: 1 }, tags: { type: 'array' }, meta: { type: 'object' }, lines: { type: 'array' }, steps: { split: 'kind' } },
        }));
        const [row] = await db.select().from(made.view);
        expectTypeOf([row.qty, row.metaN]).toEqualTypeOf<(number | null)[]>();
        expectTypeOf(row.tags).toEqualTypeOf<(string | null)[] | null>();
        expectTypeOf(row.idOid).toBeUnknown();
        expectTypeOf((await db.select().from(made.arrays.lines))[0].linesN).toEqualTypeOf<number | null>();
        expectTypeOf((await db.select().from(made.arrays.steps_say))[0].stepsValue).toEqualTypeOf<string | null>();
        patch(made.view, { meta: merge({ n: 1 }), lines: append({ n: 1 }) });`,
      })
      .typecheck();
    const read = await app.evaluate(
      `const { fieldsOf, increment, patch } = await import('drizzle-jsonalchemy/query');
    const changed = db.update(t.forms).set({ data: patch(v.v, { qty: increment(1) }) }).where(orm.eq(t.forms.id, 2));
    return [await changed.returning({ qty: fieldsOf(v.v).qty }), await db.select({ value: v.vStepsWait.stepsValue }).from(v.vStepsWait)];`,
    );
    expect(read).toEqual([[{ qty: 3 }], [{ value: 5 }]]);

    const countOlder = async () =>
      (await database.column("SELECT count(*)::integer FROM forms WHERE data ? 'count'"))[0];
    const killed = app.cli(['backfill', 'v', '--batch-size=2']);
    await until(async () => (await countOlder()) < 1990);
    killed.child.kill('SIGKILL');
    await killed.done;
    expect(await countOlder()).toBeGreaterThan(1);
    expect(await app.cli(['backfill', 'v']).done).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('id=1 /count: "many"\n1 row keeps an older path. Mend'),
    });
    expect([
      await countOlder(),
      await database.column('SELECT sum("data.qty")::integer FROM v'),
    ]).toEqual([1, [4001]]);
  },
);
