import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { root } from '../support/lines.js';

/** From the bottom. A file imports from its own layer and from those before it. */
const layers = [
  /^src\/(errors|hash|limits|text|kit-guard|drizzle-(internals|hooks))\.ts/,
  ...[
    'postgres',
    'schema',
    'column-types',
    'config',
    'enforce',
    'filter',
    'plan',
    'legacy/(record|statistics)',
    'sql',
    'database',
    'legacy/live',
    'live',
    'legacy/(tables|triggers)',
    'objects',
    'legacy/migrations',
    'migrate',
    'columns',
    '(validation|validator)',
    'check',
    'backfill',
    'infer',
    'status',
    'paging',
    'query',
    'runtime',
  ].map((it) => new RegExp(`^src/${it}(/|\\.ts)`)),
  /^src\/(index|generated|standalone)\.ts/,
  /^codegen\/(exit\.ts|output\.ts|vendor\/)/,
  ...['load', 'emit', 'kit', 'cli'].map((it) => new RegExp(`^codegen/${it}(/|\\.ts)`)),
];
const layerOf = (file) => layers.findIndex((it) => it.test(file));

test('imports point one way', () => {
  const files = ['src', 'codegen'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).flatMap((it) =>
      it.endsWith('.ts') ? `${folder}/${it}` : [],
    ),
  );
  expect(files.filter((it) => layerOf(it) < 0)).toEqual([]);
  const imports = files.flatMap((file) =>
    ts
      .preProcessFile(readFileSync(join(root, file), 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => [
        file,
        relative('.', join(dirname(file), fileName)).replace(/js$/, 'ts'),
      ]),
  );
  expect(imports.length).toBeGreaterThan(files.length);
  expect(
    imports.filter(([from, to]) => layerOf(to) > layerOf(from)).map((it) => it.join(' imports ')),
  ).toEqual([]);
});
