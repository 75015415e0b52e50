import { expect, test } from 'vitest';
import { findViews } from '../../src/objects/records.js';
import { succeed, viewSource } from '../support/app.js';
import { until } from '../support/database.js';
import { failure } from '../support/deploy.js';
import { arrayOf, formatted, object, offlineApp, str, testApp } from '../support/fixtures.js';
import { typedForms, untyped } from './typed-forms.js';

test('one shape as a type, a Zod schema, a JSON Schema and a pointer gives one plan, and the same rows', async () => {
  const { app, database, insert } = await testApp();
  const number = { type: 'number' };
  const schema = object({
    state: { enum: ['placed', 'cancelled', 'done'], description: 'Where it stands.' },
    at: formatted('date-time'),
    total: number,
    paid: { type: ['boolean', 'null'] },
    customer: object({ name: str, tags: arrayOf(str) }),
    labels: { type: 'object', additionalProperties: str },
    lines: arrayOf(object({ qty: number })),
  });
  app.write({
    'api.yaml': { openapi: '3.1.0', components: { schemas: { Order: schema } } },
    'people.ts':
      'export interface Person { secret: string; name: string & { brand: 1 }; tags?: readonly string[] }',
    'types.ts': `import type { Person } from './people.js';
      export type Unrelated = 'done' | 'cancelled';
      type State = 'placed' | 'cancelled' | 'done';
      export interface Order {
        /** Where it stands. */
        state: State;
        at: Date;
        total?: number;
        paid: boolean | null;
        customer: Partial<Omit<Person, 'secret'>>;
        labels: Record<string, string>;
        lines: { qty: number }[];
      }`,
  });
  const zod = `z.object({ state: z.enum(['placed', 'cancelled', 'done']).describe('Where it stands.'), at: z.coerce.date(),
    total: z.number().optional(), paid: z.boolean().nullable(), customer: z.object({ name: z.string(), tags: z.array(z.string()) }),
    labels: z.record(z.string(), z.string()), lines: z.array(z.object({ qty: z.number() })) })`;
  const views = [
    untyped('a'),
    untyped('b', `schema: ${zod}`),
    viewSource('c', schema, ''),
    viewSource('d', './api.yaml#/components/schemas/Order', ''),
  ];
  app.setTables(typedForms('T.Order')).setViews(views.join());
  await app
    .write({
      'jsonalchemy.config.ts': `import { z } from 'zod';\n${app.read('jsonalchemy.config.ts')}`,
    })
    .deploy();

  const plans = (await findViews(database.db)).map(({ plan }) =>
    plan.relations.map(({ columns }) => columns),
  );
  expect(plans).toEqual(Array(4).fill(plans[2]));
  await insert({ state: 'done', at: new Date(0), customer: { tags: ['x'] }, labels: { a: 'b' } });
  const rows = await app.evaluate(
    'return Promise.all([v.a, v.b, v.c, v.d].map((it) => db.select().from(it)))',
  );
  expect(rows).toMatchObject(
    Array(4).fill([{ state: 'done', at: new Date(0), customerTags: ['x'], labels: { a: 'b' } }]),
  );
  await app.typecheck();

  app.write({ 'people.ts': app.read('people.ts').replace('secret', 'age: number; secret') });
  expect(await failure(app.kit('push'))).toContain('out of date');
  expect((await app.cli(['codegen', '--check']).done).stdout).toContain('+    customerAge:');
});

test('a type that is broken loses no column without a word', async () => {
  const app = offlineApp().setTables(typedForms('T.Doc')).setViews(untyped('v'));
  const codegenWith = (types) =>
    app.write({ 'types.ts': `import type { Gone } from './gone.js';\n${types}` }).cli(['codegen']);
  expect(await failure(codegenWith('export interface Doc { a: number b string }'))).toContain(
    "types.ts:2:34: ';' expected",
  );
  expect(
    await failure(
      codegenWith(
        'interface A extends Gone { a: 1; b: 2 } export type Doc = Omit<A, "b"> & { c: 3 };',
      ),
    ),
  ).toContain('types.ts:2:21: the base type Gone cannot be found');
  expect((await succeed(codegenWith('export interface Doc { a?: Gone }'))).output).toContain(
    'types.ts:2:24: the type of "a" cannot be found',
  );
});

test('a column with no type points to infer, and --watch follows the file of a type', async () => {
  const app = offlineApp().write({ 'types.ts': 'export type Doc = any;' });
  app.setTables(typedForms('T.Doc')).setViews(untyped('v'));
  const run = app.cli(['codegen', '--watch']);
  try {
    await until(() => run.output.includes('Watching'));
    expect(run.output).toContain('npx jsonalchemy infer --table forms --column data --out');
    app.write({ 'types.ts': 'export type Doc = { added: number };' });
    await until(() => run.output.includes('wrote'));
    expect(app.read('db/generated/views.ts')).toContain('added:');
  } finally {
    run.child.kill();
  }
});
