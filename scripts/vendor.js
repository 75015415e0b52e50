// Bundles the parts of Prettier and TypeScript that codegen uses. As dependencies they would be 35 MB.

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
  // The compiler looks for the types of the language beside itself.
  const lib = join(folderOf('typescript'), 'lib');
  for (const name of readdirSync(lib)) {
    if (/^lib\.(es|decorators)/.test(name) && !name.includes('.full.'))
      cpSync(join(lib, name), join(out, name));
  }
  for (const [name, file] of [
    ['prettier', 'LICENSE'],
    ['prettier', 'THIRD-PARTY-NOTICES.md'],
    ['typescript', 'LICENSE.txt'],
    ['typescript', 'ThirdPartyNoticeText.txt'],
  ])
    cpSync(join(folderOf(name), file), join(out, `${name}.${file}`));
}
