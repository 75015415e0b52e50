import { expect, test } from 'vitest';
import { formsTable, viewSource } from '../support/app.js';
import { everyTypeDocument, everyTypeSchema } from '../support/every-type.js';
import { arrayOf, formatted, int, object, offlineApp, str, testApp } from '../support/fixtures.js';
import { lines } from '../support/lines.js';

test.each(lines)(
  'on Drizzle %s, a Zod schema of a view takes its rows and refuses wrong values',
  async (line) => {
    const { app, insert } = await testApp(line);
    await app.setViews(viewSource('v', everyTypeSchema)).deploy();
    await insert(everyTypeDocument);
    const from = line === 'next' ? 'drizzle-orm/zod' : 'drizzle-zod';
    const lenient =
      await app.evaluate(`const schema = (await import('${from}')).createSelectSchema(v.v);
    const row = schema.parse((await db.select().from(v.v))[0]);
    return Object.keys(row).filter((key) => schema.safeParse({ ...row, [key]: Symbol() }).success);`);
    expect(lenient).toEqual([]);
  },
);

/** What `tsc` says of each key of a run-time view, beside what the view has. */
test.each(lines)(
  'on Drizzle %s, the type of a run-time row agrees with its value for every key',
  async (line) => {
    const keys = [
      'Price (USD)',
      'a&b',
      "it's",
      'HTTPServer',
      'x2Y',
      'größe',
      '価格',
      'cost€x',
      '7',
      'foo_bar',
      'fooBar',
      'constructor',
      '---',
      'formsNote',
      'formsId',
      'toString',
    ];
    const schema = object({
      ...Object.fromEntries(keys.map((key) => [key, int])),
      created: int,
      big: formatted('int64'),
      prices: arrayOf({ type: ['number', 'string'] }),
      meta: object({ a: int }),
      named: str,
      mixed: { type: ['object', 'string'], properties: { a: int } },
      rows: arrayOf(object({ index: str, at: int })),
    });
    const options = {
      formats: { int64: 'int64' },
      extractDateParts: ['year'],
      columns: {
        created: { type: 'epoch-seconds' },
        prices: { type: 'decimal' },
        meta: { type: 'jsonb' },
        named: { key: 'formsName' },
        'rows.at': { type: 'epoch-ms' },
      },
    };
    const app = offlineApp(line)
      .setTables(formsTable("note: text('note')"))
      .setViews(viewSource('v', schema, JSON.stringify(options).slice(1, -1)));
    await app.codegen();
    app.write({
      'types.ts': `import { createJsonView, jsonView } from 'drizzle-jsonalchemy';
      import { drizzle } from 'drizzle-orm/postgres-js';
      import { expectTypeOf } from 'vitest';
      import { v, vRows } from './db/generated/views.js';
      import { forms } from './db/tables.js';
      const db = drizzle('');
      const made = await createJsonView(db, jsonView('r', { column: forms.data, schema: ${JSON.stringify(schema)}, ...${JSON.stringify(options)} as const }));
      const [[row], [element], [real], [realElement]] = await Promise.all([db.select().from(made.view), db.select().from(made.arrays.rows), db.select().from(v), db.select().from(vRows)]);
      type Told<Row> = { [Key in keyof Row as unknown extends Row[Key] ? never : Key]: Row[Key] };
      expectTypeOf<Told<typeof row>>().toEqualTypeOf<Pick<typeof real,
        'priceUsd' | 'aB' | 'itS' | 'httpServer' | 'x2Y' | 'größe' | '7' | 'toString' | 'created' | 'createdYear' | 'big' | 'prices' | 'formsName'>>();
      expectTypeOf(row.created).toEqualTypeOf<Date | null>();
      expectTypeOf(row.big).toEqualTypeOf<bigint | null>();
      expectTypeOf(row.prices).toEqualTypeOf<(string | null)[] | null>();
      expectTypeOf([row.formsNote, row.fooBar, row.costX, row.meta, row.mixed]).toEqualTypeOf<unknown[]>();
      expectTypeOf(element.rowsAt).toEqualTypeOf(realElement.rowsAt);
      expectTypeOf(element.rowsIndex).toEqualTypeOf<number | null>();
      // @ts-expect-error no such type
      jsonView('x', { column: forms.data, schema: {}, columns: { a: { type: 'short-text' } } });`,
    });
    expect((await app.typecheck()).output).toBe('');
  },
);
