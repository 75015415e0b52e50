// Loads the environment as drizzle-kit does, with the release of dotenv that kit bundles.

import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import dotenv, { type DotenvConfigOptions, type DotenvPopulateInput } from 'dotenv';
import { encodingOf } from '../../src/text.js';
import { kitScriptVariable } from './kit-package.js';

const require = createRequire(import.meta.url);

/** From the DOTENV_CONFIG_* variables and the command line, as in `dotenv/config`. */
const options: DotenvConfigOptions & { path?: string } = {
  ...require('dotenv/lib/env-options'),
  ...require('dotenv/lib/cli-options')(process.argv),
  quiet: true,
};

/** Under `override`, a second load would undo what a config has set. A step inherits kit's load. */
const loadedFolders = new Set(kitScriptVariable in process.env ? [process.cwd()] : []);

/** Windows may save the file as UTF-16, in which dotenv finds nothing. */
export function loadUtf16Env(): void {
  const path = options.path || '.env';
  if (options.encoding || !statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  const bytes = readFileSync(path);
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8') return;
  const variables = dotenv.parse(new TextDecoder(encoding).decode(bytes));
  dotenv.populate(process.env as DotenvPopulateInput, variables, options);
}

export function loadEnv(): void {
  if (loadedFolders.has(process.cwd())) return;
  loadedFolders.add(process.cwd());
  dotenv.config(options);
  loadUtf16Env();
}
