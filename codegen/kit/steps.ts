import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { JsonAlchemyError } from '../../src/errors.js';
import { type Credentials, stringifyWithBuffers } from '../load/credentials.js';
import { findKit, kitScriptVariable } from '../load/kit-package.js';
import type { Request } from './protocol.js';

export interface StepContext {
  readonly scratch: string;
  readonly credentials: Credentials;
  /** Standard output is kit's JSON, so ours goes to standard error. */
  readonly isJson: boolean;
}

/** Runs a step and returns its answer, or undefined once it has printed why it failed. */
export function runStep<TAnswer>(request: Request, context: StepContext): TAnswer | undefined {
  const file = join(context.scratch, 'step.json');
  writeFileSync(file, JSON.stringify(request));
  const script = fileURLToPath(new URL('./step.js', import.meta.url));
  const needsTerminal = request.step === 'confirm';
  const { status, signal, error } = spawnSync(process.execPath, [script, file], {
    stdio: [needsTerminal ? 'inherit' : 'pipe', context.isJson ? 2 : 'inherit', 'inherit'],
    input: needsTerminal ? undefined : stringifyWithBuffers(context.credentials),
    env: { ...process.env, [kitScriptVariable]: process.argv[1] },
  });
  if (status === null)
    console.error(`jsonalchemy: the ${request.step} step stopped: ${signal ?? error}`);
  return status === 0 ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
}

/** Runs the app's drizzle-kit quietly, and returns whether it succeeded. */
export function runKit(args: readonly string[]): boolean {
  const kit = findKit();
  if (!kit)
    throw new JsonAlchemyError('drizzle-kit is not installed here. Install it.', {
      code: 'kit-failed',
    });
  const stdio = ['inherit', 'ignore', 'inherit'] as const;
  return spawnSync(process.execPath, [kit.script, ...args], { stdio: [...stdio] }).status === 0;
}
