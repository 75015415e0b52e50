import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { posix } from 'node:path';
import { bundleTools } from './vendor.js';

// tsc never deletes, and the output of a removed source file would be packed.
rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
// Checking the types would double the time, and `npm run typecheck` does it.
const { status } = spawnSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--noCheck'], {
  stdio: 'inherit',
});
if (status !== 0) process.exit(1);
chmodSync('dist/codegen/cli.js', 0o755);

// Drizzle's CommonJS and ESM types do not mix, so a CommonJS app needs ours as CommonJS too.
// The code behind them is the same modules, which Node can require.
for (const folder of ['src', 'codegen']) {
  cpSync(`dist/${folder}`, `dist/cjs/${folder}`, {
    recursive: true,
    filter: (path) => !/\.js(\.map)?$/.test(path),
  });
}
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
for (const { require: entry, default: module } of Object.values(exports)) {
  if (!entry) continue;
  const load = (path) => `require('${posix.relative(posix.dirname(entry.default), path)}')`;
  // The app's copy of Drizzle is the CommonJS one, and needs the hooks that ours has.
  const hooks = `${load('dist/src/drizzle-hooks.js')}.addDialect(require('drizzle-orm/pg-core').PgDialect);\n`;
  const makesQueries =
    /(index|generated)\.js$/.test(module.default) && module.default.includes('/src/');
  writeFileSync(
    entry.default,
    `${makesQueries ? hooks : ''}module.exports = ${load(module.default)};\n`,
  );
}
bundleTools();
