// Kit 1.0 can load a config that has a top-level await, and `require` cannot. So kit is started on a
// config of ours, which imports the user's, sends it back through a pipe, and ends the process.

import { spawnSync } from 'node:child_process';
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

/** Starts the line with the answer, since kit and the config print too. */
const marker = 'jsonalchemy answer: ';

function answerFor(config: KitConfig): Answer {
  const credentials = credentialsOf(config);
  // A client cannot be sent, so `true` stands for it.
  const dbCredentials = { ...credentials, client: credentials.hasClient || undefined };
  const sent = { ...config, client: undefined, dbCredentials };
  return { config: sent, env: process.env };
}

/** Runs inside drizzle-kit. */
export async function sendConfig(loading: Promise<{ default?: KitConfig }>): Promise<never> {
  const answer = await loading
    .then((exports) => stringifyWithBuffers(answerFor(exports.default ?? (exports as KitConfig))))
    .catch((error: unknown) => JSON.stringify({ error: messageOf(error) }));
  await new Promise((resolve) => process.stdout.write(`\n${marker}${answer}\n`, resolve));
  process.exit(0);
}

export function askKitForConfig(path: string, kit: KitPackage): KitConfig {
  const source = `import { sendConfig } from ${JSON.stringify(fileURLToPath(import.meta.url))};
    await sendConfig(import(${JSON.stringify(path)}));`;
  const scratch = makeScratchFolder();
  try {
    const probe = writeForKit(join(scratch, 'config.mts'), source, findAliases(path)?.tsconfig);
    // The command never runs. It is one for which the wrapper leaves a config as it is.
    const { stdout } = spawnSync(process.execPath, [kit.script, 'up', `--config=${probe}`], {
      stdio: ['inherit', 'pipe', 'inherit'],
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    const line = stdout?.split('\n').find((it) => it.startsWith(marker));
    const { config, env, error } = parseWithBuffers<Answer>(line?.slice(marker.length) ?? '{}');
    if (!config) {
      throw new JsonAlchemyError(
        `Could not load ${shown(path)}: ${error ?? 'drizzle-kit stopped before it had read it.'}`,
        { code: 'invalid-config' },
      );
    }
    Object.assign(process.env, env);
    return config;
  } finally {
    removeScratchFolder(scratch);
  }
}
