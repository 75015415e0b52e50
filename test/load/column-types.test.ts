import { expect, test } from 'vitest';
import { succeed, viewSource } from '../support/app.js';
import { object, offlineApp, str } from '../support/fixtures.js';
import { typedForms, untyped } from './typed-forms.js';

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

test('the compiler is not loaded for an app that gives its schemas', async () => {
  const app = offlineApp().setViews(viewSource('v', object({ a: str })));
  app.write({
    'spy.cjs': "process.on('exit', () => console.error(Object.keys(require.cache).join()));",
  });
  const { output } = await succeed(app.cli(['codegen'], { NODE_OPTIONS: '--require ./spy.cjs' }));
  expect(output).toContain('tables.ts');
  expect(output).not.toContain('typescript');
});

test('global types that nothing imports, template literals, and elements that may be undefined', async () => {
  const app = offlineApp().write({
    'globals.ts': `export {};
      declare global { namespace App { type Id = \`usr_\${string}\`; interface Meta { id: Id; lines: Line[] } } }`,
    'line.ts': `interface Line { sizes: (\`\${number}px\` | 'auto' | undefined)[] }`,
    'types.ts': `export type Doc = App.Meta | Record<\`x-\${string}\`, number>;`,
  });
  await app.setTables(typedForms('T.Doc')).setViews(untyped('v')).codegen();
  const documents = [
    { id: 'usr_1', lines: [{ sizes: ['1.5px', 'auto', null] }] },
    { 'x-a': 1 },
    { id: 'org_1', lines: [], 'x-a': 'one' },
    { id: 'usr_1', lines: [{ sizes: ['wide'] }], 'x-a': 'one' },
  ];
  const results = await app.evaluate(
    `const { validateV } = await import('./db/generated/documents.js');
    return [v.vLinesColumns.map((it) => it.sqlType), ${JSON.stringify(documents)}.map(validateV)]`,
    { url: 'postgres://127.0.0.1:1/unused' },
  );
  expect(results).toEqual([['text[]'], [true, true, false, false]]);
});
