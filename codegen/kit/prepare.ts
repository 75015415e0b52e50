import { dialectFor } from '../../src/drizzle-internals.js';
import { JsonAlchemyError } from '../../src/errors.js';
import { describeChanges } from '../../src/migrate/diff.js';
import type { DbObject } from '../../src/objects/model.js';
import { recordOf } from '../../src/plan/record.js';
import { displayName, keyOfName } from '../../src/postgres/quote.js';
import { locateConfig } from '../load/configs.js';
import { withConnection } from '../load/connect.js';
import { type Credentials, namesOneDatabase } from '../load/credentials.js';
import { assertGeneratedIsCurrent } from '../load/fingerprint.js';
import { generatedPath } from '../load/generated-files.js';
import { findKitDriver } from '../load/kit-package.js';
import { ProjectModules } from '../load/modules.js';
import { loadProject, type Project } from '../load/project.js';
import { findSchemaFiles, loadSchemaFiles } from '../load/schema-files.js';
import { print } from '../output.js';
import { beginGenerate, warnOfUnwritten } from './generate.js';
import { managedTables, runPreflight, wantedBy } from './preflight.js';
import type { Prepared, PrepareRequest } from './protocol.js';
import { identify } from './same-database.js';
import { declaredView } from './visible.js';
import { carriedColumnWarnings } from './warnings.js';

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
      { code: 'name-taken' },
    );
  }
}

/** With a driver that we cannot watch, only the credentials can show which database kit will reach. */
async function assertKitCanBeFollowed(credentials: Credentials): Promise<void> {
  const { driver, hasClient } = credentials;
  if (driver || hasClient || namesOneDatabase(credentials) || (await findKitDriver())) return;
  throw new JsonAlchemyError(
    'It cannot be told which database drizzle-kit would reach with its driver. Give `dbCredentials` ' +
      'one `url` that names the host, the port and the database, or install `pg`.',
    { code: 'wrong-database' },
  );
}

/** All that the wrapper needs before drizzle-kit starts. */
export async function prepare(
  request: PrepareRequest,
  credentials: Credentials,
): Promise<Prepared> {
  const { configPath, push, command, migrations } = request;
  const project = configPath === undefined ? undefined : loadProject({ configPath, kit: request });
  if (project) assertGeneratedIsCurrent(project);
  const modules = project?.modules ?? new ProjectModules();
  const views = {
    records: project?.views.map(recordOf) ?? [],
    owner: project?.owner,
    requirePrebuild: project?.requirePrebuild,
  };
  const wanted = wantedBy(views);
  const loaded = loadSchemaFiles(findSchemaFiles(request.schema), modules);
  const schemaFiles = [...loaded.keys()];
  const exported = [...loaded.values()].flatMap(Object.values);
  if (project) assertNoRivalViews(project, exported, wanted);
  // Only an app whose views all come at run time can do without a config.
  else if (modules.hasMetGenerated) locateConfig(undefined);
  const offline = { ...views, schemaFiles, hidden: wanted.map(keyOfName), held: [], existing: [] };
  if (command === 'check') warnOfUnwritten(migrations, views);
  if (command === 'generate') return { ...offline, before: beginGenerate(migrations, views) };
  if (!push) return offline;

  const source = {
    ...views,
    ...push,
    tables: managedTables(push, exported, project?.dialect ?? dialectFor(request.casing)),
  };
  await assertKitCanBeFollowed(credentials);
  const { changes, concealment, identity } = await withConnection(
    credentials,
    async (db) => ({
      ...(await runPreflight(db, source, exported)),
      identity: credentials.driver === 'pglite' ? undefined : await identify(db),
    }),
    { willChange: push.mode !== 'explain' },
  );
  const lines = describeChanges(changes);
  if (lines.length > 0 && push.mode !== 'apply')
    print(['JSON views would change:', ...lines].join('\n'));
  for (const warning of carriedColumnWarnings(changes)) console.warn(`jsonalchemy: ${warning}`);
  const mustConfirm = lines.length > 0 && push.mode === 'confirm';
  return { ...offline, ...concealment, push: source, identity, mustConfirm };
}
