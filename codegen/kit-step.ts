// One step of the drizzle-kit wrapper, in a process of its own. See src/kit/protocol.ts.

import { readFileSync, writeFileSync } from 'node:fs';
import { type Credentials, withConnection } from '../src/database/connect.js';
import { credentialsVariable, type Request } from '../src/kit/protocol.js';
import { describeChanges, finishPush, undoPush } from '../src/kit/push.js';
import { exitAfter, exitCodes } from './report.js';

const credentials: Credentials = JSON.parse(process.env[credentialsVariable] ?? '{}', (_, value) =>
  typeof value?.base64 === 'string' ? Buffer.from(value.base64, 'base64') : value,
);

async function perform(request: Request): Promise<object> {
  if (request.step === 'prepare') {
    const { prepare } = await import('./kit-prepare.js');
    return prepare(request, credentials);
  }
  await withConnection(credentials, async (db) => {
    if (request.step === 'undo') return undoPush(db);
    const lines = describeChanges(await finishPush(db, request.wanted));
    console.log(['[✓] JSON views are up to date', ...lines].join('\n'));
  });
  return {};
}

await exitAfter(async () => {
  const file = process.argv[2] as string;
  writeFileSync(file, JSON.stringify(await perform(JSON.parse(readFileSync(file, 'utf8')))));
  return exitCodes.ok;
});
