import { readFileSync, statSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { encodingOf } from '../../src/schema/decode.js';

/** As Node's own, but also for a file with a byte-order mark or in UTF-16, as Windows writes it. */
export function loadEnvFile(): void {
  if (!statSync('.env', { throwIfNoEntry: false })?.isFile()) return;
  const bytes = readFileSync('.env');
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
  for (const [name, value] of Object.entries(parseEnv(text))) process.env[name] ??= value;
}
