import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { recordOf } from '../../src/plan/record.js';
import { documentValidator } from '../../src/validator.js';
import { viewSource } from '../support/app.js';
import { everyTypeDocument, everyTypeSchema } from '../support/every-type.js';
import { formatted, object, offlineApp, planOf, readCases } from '../support/fixtures.js';

function bundle(app, exports) {
  const stdin = {
    contents: `export ${exports} from './db/generated/documents.ts';`,
    resolveDir: app.folder,
  };
  return buildSync({
    stdin,
    bundle: true,
    minify: true,
    write: false,
    platform: 'browser',
    globalName: 'made',
  }).outputFiles[0].text;
}

test('validators run where eval is forbidden, with the results and errors of compiled ones', async () => {
  const text = '\nconst func1 = require("x");\n*/ `${1}` \u2028';
  const odd = JSON.parse('{"__proto__": {"const": {"__proto__": 1}}}');
  const schemas = [
    everyTypeSchema,
    object(
      {
        ...odd,
        [text]: { enum: [text, [1]] },
        mail: formatted('email'),
        time: formatted('iso-time'),
        step: { multipleOf: 0.01 },
        code: { pattern: '^\\-a\\_', maxLength: 2 },
        list: { uniqueItems: true },
        self: { $ref: '#' },
      },
      { additionalProperties: false },
    ),
    ...readCases('schemas').flatMap(({ schema, error }) => (error || !schema ? [] : schema)),
  ];
  const app = offlineApp().setViews(schemas.map((it, at) => viewSource(`v${at}`, it)).join());
  await app.codegen();
  await app.typecheck();
  const context = { contextCodeGeneration: { strings: false } };
  const errorsIn = runInNewContext(
    `${bundle(app, '*')}; (name, json) => JSON.stringify([made[name](JSON.parse(json)), made[name].errors])`,
    { TextEncoder },
    context,
  );
  const wrong = Object.fromEntries(Object.keys(everyTypeDocument).map((key) => [key, 'x']));
  const documents = [
    everyTypeDocument,
    wrong,
    null,
    odd,
    { [text]: [1], mail: 'a@b.co', step: 19.99, code: '-a_', self: { list: [{}, {}], time: 'x' } },
    { [text]: 2, mail: 'a', step: 1.005, code: '😀😀', other: 1 },
  ];
  for (const [at, schema] of schemas.entries()) {
    const compiled = documentValidator(recordOf(planOf(JSON.parse(JSON.stringify(schema)))).schema);
    for (const document of documents)
      expect(errorsIn(`validateV${at}`, JSON.stringify(document))).toBe(
        JSON.stringify([compiled(document), compiled.errors]),
      );
  }
});

test("the example's validator bundles to at most 30 kB", async () => {
  const schema = readFileSync(
    new URL('../../example/schemas/form.schema.json', import.meta.url),
    'utf8',
  );
  const app = offlineApp().setViews(viewSource('my_view', JSON.parse(schema)));
  await app.codegen();
  expect(bundle(app, '{ validateMyView }').length).toBeLessThan(30_000);
});
