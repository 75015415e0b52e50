// Kit 1.0 can load a config that has a top-level await, and `require` cannot. So kit is started on a
// config of ours, which imports the user's, sends it back through a pipe, and ends the process.

import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';
import { findAliases } from './aliases.js';
import type { KitConfig } from './configs.js';
import { credentialsOf, parseWithBuffers, stringifyWithBuffers } from './credentials.js';
import { shown } from './generated-files.js';
import type { KitPackage } from './kit-package.js';
import { makeScratchFolder, removeScratchFolder, writeForKit } from './scratch.js';

interface Answer {
  readonly config?: KitConfig;
  /** The config may have set variables that a driver reads. */
  readonly env?: NodeJS.ProcessEnv;
  readonly error?: string;
}

const pipe = 3;

/** Runs inside drizzle-kit. */
export async function sendConfig(loading: Promise<{ default?: KitConfig }>): Promise<never> {
  try {
    const exports = await loading;
    const config = exports.default ?? (exports as KitConfig);
    const credentials = credentialsOf(config);
    // A client cannot be sent, and only its presence matters.
    const dbCredentials = { ...credentials, client: credentials.hasClient || undefined };
    const answer = { config: { ...config, client: undefined, dbCredentials }, env: process.env };
    writeFileSync(pipe, stringifyWithBuffers(answer));
  } catch (error) {
    writeFileSync(pipe, JSON.stringify({ error: messageOf(error) }));
  }
  process.exit(0);
}

export function askKitForConfig(path: string, kit: KitPackage): KitConfig {
  const source = `import { sendConfig } from ${JSON.stringify(fileURLToPath(import.meta.url))};
    await sendConfig(import(${JSON.stringify(path)}));`;
  const scratch = makeScratchFolder();
  try {
    const probe = writeForKit(join(scratch, 'config.mts'), source, findAliases(path)?.tsconfig);
    // The command never runs. It is one for which the wrapper leaves a config as it is.
    const { output } = spawnSync(process.execPath, [kit.script, 'up', `--config=${probe}`], {
      stdio: ['inherit', 'ignore', 'inherit', 'pipe'],
    });
    const { config, env, error } = parseWithBuffers<Answer>(output?.[pipe]?.toString() || '{}');
    if (!config) {
      throw new JsonAlchemyError(
        `Could not load ${shown(path)}: ${error ?? 'drizzle-kit stopped before it had read it.'}`,
      );
    }
    Object.assign(process.env, env);
    return config;
  } finally {
    removeScratchFolder(scratch);
  }
}
