// Bundles the parts of Prettier, TypeScript and json-schema-to-typescript that codegen uses.
// As dependencies they would be 40 MB.

import { cpSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';

const out = 'dist/codegen/vendor';
const folderOf = (name) => dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));

export function bundleTools() {
  const common = {
    bundle: true,
    minify: true,
    platform: 'node',
    target: 'node20',
    logLevel: 'error',
  };
  buildSync({
    ...common,
    entryPoints: ['codegen/vendor/prettier.ts'],
    format: 'esm',
    outfile: `${out}/prettier.js`,
  });
  buildSync({
    ...common,
    entryPoints: ['codegen/vendor/typescript.cjs'],
    external: ['source-map-support'],
    outfile: `${out}/typescript.cjs`,
  });
  const omitted = ['@apidevtools/json-schema-ref-parser', 'cli-color', 'fs', 'js-yaml', 'prettier'];
  buildSync({
    ...common,
    entryPoints: ['codegen/vendor/json-schema-to-typescript.ts'],
    format: 'esm',
    alias: Object.fromEntries(omitted.map((name) => [name, './scripts/omitted.js'])),
    // An app's own VERBOSE would turn on the library's debug output.
    define: { 'process.env.VERBOSE': 'false' },
    // It is CommonJS, and requires `path` and `util`.
    banner: {
      js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);",
    },
    outfile: `${out}/json-schema-to-typescript.js`,
  });
  // The compiler looks for the types of the language beside itself.
  const lib = join(folderOf('typescript'), 'lib');
  for (const name of readdirSync(lib)) {
    if (/^lib\.(es|decorators)/.test(name) && !name.includes('.full.'))
      cpSync(join(lib, name), join(out, name));
  }
  for (const [name, file] of [
    ['json-schema-to-typescript', 'LICENCE.md'],
    ['lodash', 'LICENSE'],
    ['prettier', 'LICENSE'],
    ['prettier', 'THIRD-PARTY-NOTICES.md'],
    ['typescript', 'LICENSE.txt'],
    ['typescript', 'ThirdPartyNoticeText.txt'],
  ])
    cpSync(join(folderOf(name), file), join(out, `${name}.${file}`));
}
