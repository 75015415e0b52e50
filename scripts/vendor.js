// Bundles the parts of Prettier, TypeScript, json-schema-to-typescript and glob that codegen uses.
// As dependencies they would be 40 MB. postgres.js is bundled so that drizzle-kit does not find it.

import { cpSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { buildSync } from 'esbuild';

const out = 'dist/codegen/vendor';

/** The libraries that are CommonJS require Node's own modules. */
const withRequire = {
  js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);",
};

/** Also copies the licence of each package that goes into the bundle. */
function bundle(entry, options) {
  const { metafile } = buildSync({
    entryPoints: [`codegen/vendor/${entry}`],
    outfile: `${out}/${entry.replace(/\.ts$/, '.js')}`,
    format: entry.endsWith('.cjs') ? 'cjs' : 'esm',
    bundle: true,
    minify: true,
    metafile: true,
    platform: 'node',
    target: 'node20',
    logLevel: 'error',
    ...options,
  });
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
  );
  for (const folder of new Set(folders)) {
    for (const file of readdirSync(folder).filter((it) => /^(licen[cs]e|third)/i.test(it)))
      cpSync(join(folder, file), join(out, `${basename(folder)}.${file}`));
  }
}

export function bundleTools() {
  bundle('prettier.ts');
  bundle('postgres.ts');
  bundle('glob.ts', { banner: withRequire });
  bundle('typescript.cjs', { external: ['source-map-support'] });
  const omitted = ['@apidevtools/json-schema-ref-parser', 'cli-color', 'fs', 'js-yaml', 'prettier'];
  bundle('json-schema-to-typescript.ts', {
    alias: Object.fromEntries(omitted.map((name) => [name, './scripts/omitted.js'])),
    // An app's own VERBOSE would turn on the library's debug output.
    define: { 'process.env.VERBOSE': 'false' },
    banner: withRequire,
  });
  // The compiler looks for the types of the language beside itself.
  const lib = dirname(createRequire(import.meta.url).resolve('typescript'));
  for (const name of readdirSync(lib)) {
    if (/^lib\.(es|decorators)/.test(name) && !name.includes('.full.'))
      cpSync(join(lib, name), join(out, name));
  }
}
