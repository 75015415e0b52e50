import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Casing, defineConfig, type JsonAlchemyConfig } from '../../src/config.js';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';
import {
  defaultsRule,
  faultsIn,
  flag,
  isName,
  must,
  oneOf,
  type Rule,
} from '../../src/plan/options.js';
import { isRecord } from '../../src/schema/json.js';
import { askKitForConfig } from './ask-kit.js';
import { loadEnv } from './env.js';
import { shown } from './generated-files.js';
import { findKit } from './kit-package.js';
import type { ProjectModules } from './modules.js';

/** The fields of a drizzle-kit config that the wrapper reads. It passes on all others. */
export interface KitConfig {
  readonly dialect: 'postgresql' | (string & {});
  readonly schema?: string | string[];
  readonly out?: string;
  readonly casing?: Casing;
  readonly driver?: 'pglite' | (string & {});
  readonly dbCredentials?: object;
  readonly tablesFilter?: string | string[];
  readonly schemaFilter?: string | string[];
  readonly breakpoints?: boolean;
  readonly strict?: boolean;
}

const extensions = {
  jsonalchemy: ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'],
  // Kit looks for .ts, .js and .json. The rest need its --config, but a .json cannot be wrapped.
  drizzle: ['ts', 'js', 'mts', 'cts', 'mjs', 'cjs', 'json'],
};

export function findConfig(folder: string, tool: 'jsonalchemy' | 'drizzle'): string | undefined {
  return extensions[tool].map((it) => resolve(folder, `${tool}.config.${it}`)).find(existsSync);
}

export function locateConfig(given: string | undefined): string {
  const path = given === undefined ? findConfig('.', 'jsonalchemy') : resolve(given);
  if (path && existsSync(path)) return path;
  throw new JsonAlchemyError(
    `There is no ${given ?? 'jsonalchemy.config.ts'} in ${process.cwd()}. ` +
      'Run `jsonalchemy init`, or give its path.',
    { code: 'invalid-config' },
  );
}

export function locateKitConfig(given: string | undefined): string {
  const path = given === undefined ? findConfig('.', 'drizzle') : resolve(given);
  if (path && statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
  throw new JsonAlchemyError(
    `There is no ${given ?? 'drizzle.config.ts'} in ${process.cwd()}. Run this in a Drizzle app's folder, ` +
      'or name its drizzle config with --config.',
    { code: 'invalid-config' },
  );
}

const configRules: Record<keyof JsonAlchemyConfig, Rule> = {
  out: must("a folder, such as './src/db/generated'", isName),
  views: must(
    'a list of jsonView(…) calls',
    (value) => Array.isArray(value) && value.every((it) => isRecord(it) && 'options' in it),
  ),
  defaults: defaultsRule,
  owner: must(
    'a name of up to 40 small letters, digits and dashes, such as "billing"',
    (it) => typeof it === 'string' && /^[-a-z0-9]{1,40}$/.test(it),
  ),
  requirePrebuild: flag,
  casing: oneOf('snake_case', 'camelCase'),
  refs: must('a map of URLs to paths', (it) => isRecord(it) && Object.values(it).every(isName)),
};

export function loadConfig(path: string, modules: ProjectModules): JsonAlchemyConfig {
  const exports = modules.load(path);
  const config = exports.default ?? ('views' in exports ? exports : undefined);
  const faults = isRecord(config)
    ? faultsIn(config, configRules, ['out', 'views'])
    : ['it needs `export default defineConfig({ out, views })`.'];
  if (faults.length > 0)
    throw new JsonAlchemyError(`${shown(path)}: ${faults.join('\n  ')}`, {
      code: 'invalid-config',
    });
  return defineConfig(config as unknown as JsonAlchemyConfig);
}

export function loadKitConfig(path: string, modules: ProjectModules): KitConfig {
  // drizzle-kit reads .env before its config, and configs count on it.
  loadEnv();
  try {
    const exports = modules.load(path);
    return (exports.default ?? exports) as KitConfig;
  } catch (error) {
    const kit = findKit();
    if (!kit?.isNext || !/top-level await|async module/i.test(messageOf(error))) throw error;
    return askKitForConfig(path, kit);
  }
}
