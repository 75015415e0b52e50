// One step of the drizzle-kit wrapper, in a process of its own. See protocol.ts.

import { readFileSync, writeFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { type Database, reading, run } from '../../src/database/session.js';
import { describeChanges } from '../../src/migrate/diff.js';
import { sweepAbandoned } from '../../src/migrate/upkeep.js';
import { inspect } from '../../src/objects/inspect.js';
import { findViews } from '../../src/objects/records.js';
import { isInOwnSchemas, keyOfName, type QualifiedName } from '../../src/postgres/quote.js';
import { findHazards } from '../../src/status/hazards.js';
import { exitAfter, exitCodes } from '../exit.js';
import { withConnection } from '../load/connect.js';
import { type Credentials, parseWithBuffers } from '../load/credentials.js';
import { print } from '../output.js';
import { confirm } from './confirm.js';
import { finishGenerate, historyIn, printExport } from './generate.js';
import { assertNoConflicts } from './history.js';
import type { FinishRequest, Request } from './protocol.js';
import { finishPush } from './push.js';
import type { Hidden } from './recorder.js';
import { assertSameDatabase, identify } from './same-database.js';

async function pushAndReport(
  db: Database,
  { source, statements, identity }: FinishRequest,
): Promise<void> {
  if (identity) assertSameDatabase(identity, await identify(db), 'its last step');
  const lines = describeChanges(await finishPush(db, source, statements));
  const views = (await findViews(db)).filter(({ owner }) => owner === source.owner);
  print(['[✓] JSON views are up to date', ...lines].join('\n'));
  for (const { message, fix } of await findHazards(db, views))
    console.warn(`jsonalchemy: ${message} ${fix}`);
}

async function listForPull(db: Database): Promise<Hidden> {
  const installed = await inspect(db, { isQuick: true });
  const parts = await run<QualifiedName>(
    db,
    `SELECT relnamespace::regnamespace::text AS schema, relname AS name FROM pg_class WHERE ${isInOwnSchemas}`,
    reading,
  );
  return {
    relations: [...installed, ...parts].map(keyOfName),
    indexes: installed.flatMap(({ kind, name }) => (kind === 'index' ? name : [])),
  };
}

async function perform(request: Request): Promise<unknown> {
  if (request.step === 'confirm') return { isConfirmed: await confirm() };
  const credentials = parseWithBuffers<Credentials>(await text(process.stdin));
  if ('migrations' in request && request.migrations.mustAgree)
    assertNoConflicts(historyIn(request.migrations));
  switch (request.step) {
    case 'prepare':
      return (await import('./prepare.js')).prepare(request, credentials);
    case 'finish push':
      return withConnection(credentials, (db) => pushAndReport(db, request));
    case 'finish generate':
      return finishGenerate(request);
    case 'export':
      return printExport(request.views);
    case 'list for pull':
      return withConnection(credentials, listForPull);
    case 'migrate':
      // Whatever keeps this from working stops the migration too, and kit says so.
      return withConnection(credentials, sweepAbandoned, { willChange: true }).catch(() => {});
    case 'check':
      return undefined;
  }
}

await exitAfter(async () => {
  const file = process.argv[2] as string;
  writeFileSync(
    file,
    JSON.stringify((await perform(JSON.parse(readFileSync(file, 'utf8')))) ?? {}),
  );
  return exitCodes.ok;
});
