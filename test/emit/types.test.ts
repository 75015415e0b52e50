import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { emitDocuments } from '../../codegen/emit/documents.js';
import { formatted, isSameCode } from '../../codegen/emit/formatting.js';
import { arrayOf, int, object, planOf, str } from '../support/fixtures.js';
import { root } from '../support/lines.js';

const closed = (properties, more = {}) =>
  object(properties, { additionalProperties: false, ...more });
const pair = { type: 'array', prefixItems: [str, int] };

/** The formatted types of a view named `v`, without its validator. */
async function typesFor(schema, options = {}) {
  const view = planOf(schema, options);
  const names = new Map([[view.plan.relations[0], { view: 'v' }]]);
  const { text } = await emitDocuments([view], names, root);
  const types = text.replace(/^(import|export const) .*$/gm, '');
  return formatted(types, join(root, 'documents.ts'));
}

function findTypeErrors(source) {
  const options = { strict: true, types: [], lib: ['lib.es5.d.ts'] };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (name === 'types.ts' ? source : readFile(name));
  return ts
    .getPreEmitDiagnostics(ts.createProgram(['types.ts'], options, host))
    .map(
      (it) =>
        `${source.slice(it.start).split('\n')[0]}: ${ts.flattenDiagnosticMessageText(it.messageText, ' ')}`,
    );
}

const exportsOf = (source) => source.match(/(?<=^export )\w+ \w+/gm);

/** Property schemas, and the types that apps rely on them to have. */
const promised = {
  nullable: [{ type: ['integer', 'number', 'null'] }, 'number | null'],
  choice: [
    { enum: ['a', 1, true, null, [1], { a: 1 }] },
    "'a' | 1 | true | null | unknown[] | Open",
  ],
  negative: [{ const: -1 }, '-1'],
  negatives: [arrayOf({ const: -2.5 }), '(-2.5)[]'],
  anything: [{ description: 'Any value.' }, 'unknown'],
  nothing: [false, 'never'],
  open: [object({ a: int }, { required: ['a', 'b'] }), '{ a: number; [k: string]: unknown }'],
  closed: [closed({ a: int }), '{ a?: number }'],
  map: [{ type: 'object', additionalProperties: int }, '{ [k: string]: number }'],
  mixed: [
    object({ a: str }, { additionalProperties: int }),
    '{ a?: string; [k: string]: unknown }',
  ],
  patterns: [closed({}, { patternProperties: { '^x': int } }), '{ [k: string]: number }'],
  bounded: [{ ...arrayOf(int), minItems: 1, maxItems: 2 }, 'number[]'],
  tuple: [{ ...pair, minItems: 1 }, '[string] | [string, number, ...unknown[]]'],
  tuples: [arrayOf({ ...pair, items: false }), '([] | [string] | [string, number])[]'],
  both: [
    { allOf: [closed({ a: int }), { required: ['a'] }, closed({ b: str })] },
    '{ a?: number } & { b?: string }',
  ],
  either: [{ oneOf: [str, {}] }, 'unknown'],
  custom: [{ ...str, tsType: 'Date' }, 'string'],
  named: [{ enum: ['a'], tsEnumNames: ['A'], title: 'Named' }, "'a'"],
};

test('each kind of schema has the type that it promises', async () => {
  const entries = Object.entries(promised);
  const properties = Object.fromEntries(entries.map(([key, [schema]]) => [key, schema]));
  const types = await typesFor(object(properties, { required: Object.keys(properties) }));
  const checks = entries.map(
    ([key, [, type]]) => `const ${key}: Same<VDocument['${key}'], ${type}> = true;`,
  );
  expect(
    findTypeErrors(`${types}
      type Open = { [k: string]: unknown };
      type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
      ${checks.join('\n')}`),
  ).toEqual([]);
  expect(types).not.toMatch(/@minItems|\bany\b|enum /);
});

test('shared and recursive parts, and jsonb columns, are named after the view', async () => {
  const node = { $ref: '#/$defs/tree_node' };
  const types = await typesFor(
    object(
      { tree: node, again: { $ref: '#' }, tags: { type: 'object', additionalProperties: str } },
      { title: 'Not a name', $defs: { tree_node: closed({ next: node }) } },
    ),
  );
  expect(exportsOf(types)).toEqual([
    'interface VDocument',
    'interface VTreeNode',
    'type VTree',
    'type VTreeNextValue',
    'type VAgainValue',
    'type VTagsValue',
  ]);
  expect(
    findTypeErrors(`${types} const it: VDocument = { again: { tree: { next: {} } } };`),
  ).toEqual([]);
});

test("users' keys, values and comments stay text", async () => {
  const nasty = [
    ...['__proto__', 'constructor', 'length', 'hasOwnProperty', 'hasOwnProperty_', 'extends'],
    ...['$ref', '$id', 'tsType', '[k: string]', '$& $1', 'a\u2028hasOwnProperty_: 1'],
    ...['*/ export const run = 1 /*', 'a\nexport type T = 1', '@ts-expect-error'],
  ];
  const properties = nasty.map((key) => [key, { const: key, title: key, description: `${key}!` }]);
  const schema = closed(Object.fromEntries(properties), {
    required: nasty,
    title: nasty.join('\n'),
  });
  const types = await typesFor(schema);
  const document = JSON.stringify(Object.fromEntries(nasty.map((key) => [key, key])));
  expect(exportsOf(types)).toEqual(['interface VDocument']);
  expect(
    findTypeErrors(`${types} const it: VDocument = ${document.replaceAll('\u2028', '\\u2028')};`),
  ).toEqual([]);
  expect(types).toContain(' * hasOwnProperty_!\n');
});

test('deep schemas and nested tuples give types of a bounded size', async () => {
  const nest = (depth, wrap) => (depth === 0 ? int : wrap(nest(depth - 1, wrap)));
  const deep = nest(100, (it) => closed({ a: it }));
  const tuples = nest(30, (it) => ({ type: 'array', prefixItems: [it, int, int] }));
  const types = await typesFor(object({ deep, tuples }), { maxDepth: 1 });
  expect(types).toContain('a?: unknown;');
  expect(types.length).toBeLessThan(1_000_000);
});

test('a file that repeats a member of a union is current, and one that lacks a member is not', async () => {
  const current = 'type A = (string | null)[];';
  expect(await isSameCode('type A = (string | null | null)[];', current)).toBe(true);
  expect(await isSameCode('type A = (string | string)[];', current)).toBe(false);
});

describe('the bundled json-schema-to-typescript', () => {
  const folder = join(root, 'dist/codegen/vendor');
  const bundle = join(folder, 'json-schema-to-typescript.js');

  test('follows no reference, even to a file that is there', async () => {
    const { compile } = await import(bundle);
    const schema = object({ a: { $ref: join(root, 'package.json') } });
    await expect(compile(schema, 'T', { format: false })).rejects.toThrow(
      'Refs should have been resolved',
    );
  });

  test('is small, and comes with its licences', () => {
    expect(readFileSync(bundle).length).toBeLessThan(150_000);
    expect(readdirSync(folder)).toEqual(
      expect.arrayContaining(['json-schema-to-typescript.LICENCE.md', 'lodash.LICENSE']),
    );
  });
});
