import { expect, test } from 'vitest';
import { findViews } from '../../src/changes/records.js';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { until } from '../support/database.js';
import { failure } from '../support/deploy.js';
import { arrayOf, formatted, object, offlineApp, str, testApp } from '../support/fixtures.js';

const typedForms = (type, from = "'../types.js'") =>
  `import type * as T from ${from};\n${formsTable().replace("jsonb('data')", `jsonb('data').$type<${type}>()`)}`;
const untyped = (name, options = '') => `jsonView('${name}', { column: t.forms.data, ${options} })`;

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

test('unions, recursion, enums, tuples and inferred types', async () => {
  const app = offlineApp().write({
    'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] }, fromALaterVersion: true } },
    'globals.d.ts': 'interface Everywhere { on: boolean }',
    'types.ts': `import { z } from 'zod';
      const refund = z.object({ kind: z.literal('refund'), amount: z.string(), why: z.enum(['late', 'broken']) });
      enum Level { Low = 'low', High = 'high' }
      type Json = string | number | null | Json[] | { [key: string]: Json };
      interface Tree { name: string; children: Tree[] }
      type Endless<T> = { left: Endless<T[]>; right: Endless<[T]> };
      class Money { #cents = 0; toJSON(): string { return String(this.#cents); } }
      interface Base { id: bigint; meta?: Json; greet(): void; old?: never }
      export type Event = z.infer<typeof refund> | (Base & {
        kind: 'order'; amount: number; level: Level; tree: Tree; pair: [number, string]; price: Money; flags: Everywhere;
        /** @format uuid */
        ref: string; endless: Endless<1>; set: Set<string>; size: 'S' | (string & {});
        route: [string, ...number[]]; some: [string, ...string[]]; link?: URL;
      });`,
  });
  const where = (kind) =>
    `include: false, where: eq(sql\`\${t.forms.data} ->> 'kind'\`, '${kind}')`;
  app
    .setTables(typedForms('T.Event', "'@/types'"))
    .setViews(
      [
        untyped('orders', `${where('order')}, omit: ['endless']`),
        untyped('refunds', where('refund')),
      ].join(),
    );
  await app.codegen();
  const columns = await app.evaluate(
    'return [v.ordersColumns, v.refundsColumns].map((all) => all.map((it) => [it.path, it.sqlType, ...(it.enum ?? [])].join(" ")))',
    { url: 'postgres://127.0.0.1:1/unused' },
  );
  expect(columns).toEqual([
    [
      'id bigint',
      'meta jsonb',
      'kind text order',
      'amount double precision',
      'level text low high',
      'tree.name text',
      'tree.children jsonb',
      'pair jsonb',
      'price text',
      'flags.on boolean',
      'ref uuid',
      'set jsonb',
      'size text',
      'route jsonb',
      'some text[]',
      'link text',
    ],
    ['kind text refund', 'amount text', 'why text late broken'],
  ]);
});

test('a mapped Date is a time, and what JSON.stringify leaves out is no column', async () => {
  const app = offlineApp().write({
    'types.ts': `type Deep<T> = { readonly [K in keyof T]?: Deep<T[K]> };
      class Money { cents = 0; get label(): string { return ''; } add(): void {} }
      interface Api { send(): void }
      class Moment extends Date {}
      interface Named { get name(): string }
      export type Doc = { frozen: Readonly<Date> | null; own: Moment; price: Money; named: Named; error: Pick<Error, 'message'>;
        may: { [K in keyof Api]: boolean } }
        & Deep<{ at: Date; times: Date[]; seen: Map<string, number>; fee: Money }>;`,
  });
  await app.setTables(typedForms('T.Doc')).setViews(untyped('v')).codegen();
  const columns = await app.evaluate(
    'return Object.fromEntries(v.vColumns.map((it) => [it.path, it.sqlType]))',
    { url: 'postgres://127.0.0.1:1/unused' },
  );
  const time = 'timestamp with time zone';
  expect(columns).toEqual({
    frozen: time,
    own: time,
    'price.cents': 'double precision',
    'named.name': 'text',
    'error.message': 'text',
    'may.send': 'boolean',
    at: time,
    times: `${time}[]`,
    seen: 'jsonb',
    'fee.cents': 'double precision',
  });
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

test('the compiler is not loaded for an app that gives its schemas', async () => {
  const app = offlineApp().setViews(viewSource('v', object({ a: str })));
  app.write({
    'spy.cjs': "process.on('exit', () => console.error(Object.keys(require.cache).join()));",
  });
  const { output } = await succeed(app.cli(['codegen'], { NODE_OPTIONS: '--require ./spy.cjs' }));
  expect(output).toContain('tables.ts');
  expect(output).not.toContain('typescript');
});
