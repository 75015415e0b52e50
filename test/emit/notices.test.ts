import { expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { arrayOf, formatted, int, object, offlineApp, str } from '../support/fixtures.js';

const doubtful = {
  id: formatted('int64'),
  other: formatted('int64'),
  size: formatted('uint64'),
  price: { type: 'number', format: 'decimal' },
  created: { ...int, format: 'unix-time' },
  ref: formatted('uuid4'),
  typo: formatted('datetime'),
  slip: formatted('date-tiem'),
  amount: { anyOf: [{ type: 'number' }, str] },
  pushed: { oneOf: [int, formatted('date-time')] },
  born: { ...str, pattern: '^\\d{4}(-\\d\\d(-\\d\\d)?)?$' },
};
const sound = {
  slug: { ...str, pattern: '^[A-Za-z0-9.-]{1,64}$' },
  mail: formatted('email'),
  clock: formatted('time'),
  blob: formatted('data'),
  large: { ...int, format: 'int64' },
  at: formatted('date-time'),
  local: formatted('date-time-no-tz'),
};

test('each kind of doubt gets one notice, whose line ends it', async () => {
  const schema = object({ ...doubtful, ...sound });
  const views = ['v', 'w'].map((name) => viewSource(name, schema, 'indexes: false'));
  const app = offlineApp().setViews(views.join());
  const { output } = await app.codegen();
  expect(output.match(/^notice:/gm)).toHaveLength(Object.keys(doubtful).length - 1);
  const merged = (pattern) => [...output.matchAll(pattern)].map(([, entries]) => entries).join();
  const [formats, columns] = [merged(/formats: \{ (.*) \}/g), merged(/"v": columns: \{ (.*) \}/g)];
  expect(formats).toBe(
    "int64: 'int64',uint64: 'decimal',decimal: 'decimal','unix-time': 'epoch-seconds',uuid4: 'uuid',datetime: 'date-time','date-tiem': 'date-time'",
  );
  expect(columns).toBe(
    "amount: { type: 'decimal' },pushed: { type: 'epoch-seconds' },born: { type: 'date' }",
  );
  app.setViews(
    viewSource('v', schema, `indexes: false, columns: { ${columns} }`),
    `defaults: { formats: { ${formats} } }`,
  );
  expect((await app.codegen()).output).not.toContain('notice');
});

test('an app on postgres.js 3 is told of the arrays whose nulls that driver loses', async () => {
  const schema = object({
    tags: arrayOf(str),
    flags: arrayOf({ type: 'boolean' }),
    ns: arrayOf(int),
  });
  const app = offlineApp().setViews(viewSource('v', schema, 'indexes: false'));
  const noticeWith = async (version, dependencies) => {
    app.write({
      'package.json': { type: 'module', dependencies },
      'node_modules/postgres/package.json': { version },
    });
    return (await app.codegen()).output.match(/postgres\.js 3.*(columns: .*?)$/ms)?.[1];
  };
  expect(await noticeWith('4.3.0', { postgres: '4' })).toBeUndefined();
  expect(await noticeWith('3.4.11', { pg: '8' })).toBeUndefined();
  const line = await noticeWith('3.4.11', { postgres: '3' });
  expect(line).toBe("columns: { tags: { type: 'jsonb' }, flags: { type: 'jsonb' } }");
  app.setViews(viewSource('v', schema, `indexes: false, ${line}`));
  expect(await noticeWith('3.4.11', { postgres: '3' })).toBeUndefined();
});

test('init writes defaults that type those formats and carry no other column', async () => {
  const app = offlineApp().setTables(formsTable("secret: text('secret')"));
  await succeed(
    app.write({ 'schemas/forms.schema.json': object({ created: doubtful.created }) }).cli(['init']),
  );
  await app.codegen();
  expect(app.read('db/generated/views.ts')).toContain("instant('data.created')");
  expect(app.read('db/generated/views.ts')).not.toContain('secret');
  await app.typecheck();
  expect(
    (await app.setViews('', 'defaults: { inclde: false }').cli(['codegen']).done).output,
  ).toContain('Did you mean "include"?');
});

test('codegen stops where a generated key would change its meaning, and names a collision that was always there', async () => {
  const schema = object({ formsStatus: str });
  const app = offlineApp()
    .write({ '.prettierrc': { printWidth: 30, quoteProps: 'preserve' } })
    .setViews(viewSource('v', schema, ''));
  await app.codegen();
  const before = app.read('db/generated/views.ts');
  const { code, output } = await app
    .setTables(formsTable("status: text('status')"))
    .cli(['codegen']).done;
  expect([code, app.read('db/generated/views.ts')]).toEqual([2, before]);
  await app.setViews(viewSource('v', schema, /columns: .*/.exec(output)[0])).codegen();
  expect(app.read('db/generated/views.ts')).toMatch(/formsStatus: text\(\s*"data.formsStatus"/);

  const fresh = offlineApp()
    .setTables(formsTable("status: text('status')"))
    .setViews(viewSource('v', schema, ''));
  expect((await fresh.codegen()).output).toContain(
    'the key "formsStatus" reads the column "forms_status". The property "formsStatus" has the key "data.formsStatus"',
  );
});

const nested = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, int);
const inherited = Object.getOwnPropertyNames(Object.prototype);

test('no schema ends codegen in a stack trace', async () => {
  const properties = Object.fromEntries(
    inherited.map((key) => [
      key,
      { type: 'object', additionalProperties: { $ref: `#/$defs/${key}` } },
    ]),
  );
  const schemas = {
    inherited: object(properties, {
      required: inherited,
      $defs: Object.fromEntries(inherited.map((key) => [key, object({ [key]: formatted(key) })])),
    }),
    maps: object({ a: nested(250, (it) => ({ type: 'object', additionalProperties: it })) }),
    lists: object({ a: nested(250, (items) => ({ type: 'array', items })) }),
    tuples: object({ a: nested(120, (it) => ({ type: 'array', prefixItems: [it, int] })) }),
    unions: object({ a: nested(120, (it) => ({ anyOf: [it, { type: 'null' }] })) }),
    choices: object({
      a: {
        oneOf: Array.from({ length: 2000 }, (_, at) => ({
          const: `c${at}`,
          title: `Choice ${at}`,
        })),
      },
    }),
  };
  const app = offlineApp().setViews(
    Object.entries(schemas)
      .map(([name, schema]) => viewSource(name, schema))
      .join(),
  );
  await app.codegen();
  await app.typecheck();
  const tooDeep = await app
    .setViews(viewSource('v', object({ a: nested(300, (items) => ({ items })) })))
    .cli(['codegen']).done;
  expect([tooDeep.code, tooDeep.output]).toEqual([
    2,
    expect.stringMatching(/^jsonalchemy: .*256 levels[^\n]*\n$/),
  ]);
});
