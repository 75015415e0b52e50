import { createInterface } from 'node:readline/promises';
import { type Credentials, withConnection } from '../src/database/connect.js';
import { JsonAlchemyError } from '../src/errors.js';
import type { Prepared, PrepareRequest } from '../src/kit/protocol.js';
import { beginPush, describeChanges } from '../src/kit/push.js';
import { concealmentOf, survey } from '../src/kit/survey.js';
import { declaredView } from '../src/kit/visible.js';
import { type DbObject, objectsOf } from '../src/sql/objects.js';
import { displayName, keyOfName } from '../src/sql/quote.js';
import { generatedPath } from './files.js';
import { assertGeneratedIsCurrent } from './fingerprint.js';
import { findSchemaFiles } from './load/configs.js';
import { loadProject, type Project } from './load/project.js';

async function confirm(): Promise<boolean> {
  if (!process.stdin.isTTY) {
    throw new JsonAlchemyError('`strict` needs a terminal to confirm in. Use one, or add --force.');
  }
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const answer = await terminal.question('Apply these changes? [y/N] ').catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** Kit is kept from every view that has one of our names, and must not be kept from the user's. */
function assertNoRivalViews(
  project: Project,
  exported: readonly unknown[],
  wanted: readonly DbObject[],
): void {
  const generated = new Set(
    Object.values(project.modules.load(generatedPath(project.out, 'views'))),
  );
  const names = new Set(wanted.map(keyOfName));
  for (const value of exported) {
    const view = generated.has(value) ? undefined : declaredView(value);
    if (!view?.query || !names.has(keyOfName(view))) continue;
    throw new JsonAlchemyError(
      `Your Drizzle schema and jsonalchemy.config.ts both declare a view ${displayName(view)}. ` +
        'Rename one.',
    );
  }
}

/** All that the wrapper needs before drizzle-kit starts. */
export async function prepare(
  request: PrepareRequest,
  credentials: Credentials,
): Promise<Prepared> {
  const project = loadProject({ configPath: request.configPath, kit: request });
  assertGeneratedIsCurrent(project);
  const wanted = objectsOf(project.views);
  const schemaFiles = findSchemaFiles(request.schema);
  const exported = schemaFiles.flatMap((file) => Object.values(project.modules.load(file)));
  assertNoRivalViews(project, exported, wanted);
  const offline = { schemaFiles, wanted, ...concealmentOf(wanted) };
  const { push } = request;
  if (!push) return offline;

  return withConnection(credentials, async (db) => {
    const tables = [...project.tables.values()].map(({ info }) => info);
    const found = await survey(db, { ...push, wanted, tables, exported, dialect: project.dialect });
    const lines = describeChanges(found.changes);
    const hasChanges = lines.length > 0;
    if (hasChanges && push.mode !== 'apply')
      console.log(['JSON views would change:', ...lines].join('\n'));
    if (hasChanges && push.mode === 'confirm' && !(await confirm())) {
      console.log('[x] All changes were aborted');
      return { ...offline, isDeclined: true };
    }
    const concealment =
      push.mode === 'explain'
        ? concealmentOf(wanted, found.installed)
        : await beginPush(db, wanted, found);
    return {
      ...offline,
      ...concealment,
      tablesFilter: found.tablesFilter,
      hasChanges,
      hasSuspended:
        found.changingColumns.length > 0 || found.installed.some((it) => it.isSuspended),
      needsSecondPass: found.deferred.length > 0,
    };
  });
}
