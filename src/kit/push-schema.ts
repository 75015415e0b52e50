import { pathToFileURL } from 'node:url';
import type { SQL } from 'drizzle-orm';
import type { JsonAlchemyConfig } from '../config.js';
import type { Database } from '../database/session.js';
import { planViews } from '../plan/plan.js';
import { dialectOf } from '../runtime/create.js';
import { objectsOf } from '../sql/objects.js';
import { pushSchemaArguments } from './behaviour.js';
import { beginPush, finishPush, undoPush } from './push.js';
import { survey } from './survey.js';
import { existingOwnSchema, visibleToKit } from './visible.js';

export interface PushSchemaOptions {
  /** From `drizzle-kit/api`, or on Drizzle 1.0 from `drizzle-kit/api-postgres`. */
  readonly pushSchema: (...args: never[]) => Promise<{ apply(): Promise<void> }>;
  /** The exports of your schema files. */
  readonly schema: object;
  /** The default export of jsonalchemy.config.ts. */
  readonly config: JsonAlchemyConfig;
  /** The folder that the config's paths start from. Default: the working folder. */
  readonly folder?: string;
  /** The Postgres schemas to push. Default: `public` and those of the views' tables. */
  readonly schemaFilter?: readonly string[];
}

/** `pushSchema` reads `.rows`, which postgres.js does not give. */
function withRows(db: Database): object {
  const execute = async (query: SQL): Promise<unknown> => {
    const result = await db.execute(query);
    return Array.isArray(result) ? { rows: result } : result;
  };
  return { execute };
}

/**
 * Does what `drizzle-kit push` does under `withJsonViews`, from code: for test databases.
 *
 * @example
 * await pushSchemaWithJsonViews(db, { pushSchema, schema, config });
 */
export async function pushSchemaWithJsonViews(
  db: Database,
  options: PushSchemaOptions,
): Promise<void> {
  const { config, folder = process.cwd() } = options;
  // Not at the top: every drizzle-kit command loads this module.
  const { LocalSchemaFiles } = await import('../schema/files.js');
  const dialect = dialectOf(db);
  const files = new LocalSchemaFiles(folder, config.refs);
  const views = planViews(config.views, dialect, {
    files,
    inlineUrl: pathToFileURL(`${folder}/config`).href,
  });
  const [wanted, tables] = [objectsOf(views), views.map(({ plan }) => plan.table)];
  const exported = Object.values(options.schema);
  const schemaFilter = options.schemaFilter ?? [
    ...new Set(['public', ...tables.map((it) => it.schema)]),
  ];
  const found = await survey(db, {
    wanted,
    tables,
    exported,
    dialect,
    tablesFilter: [],
    schemaFilter,
  });
  const visible = visibleToKit(exported, await beginPush(db, wanted, found));
  const filters = pushSchemaArguments(
    existingOwnSchema() !== undefined,
    schemaFilter,
    found.tablesFilter,
  );
  try {
    await (await options.pushSchema(...([visible, withRows(db), ...filters] as never[]))).apply();
  } catch (error) {
    await undoPush(db);
    throw error;
  }
  await finishPush(db, wanted);
  if (found.deferred.length > 0) await pushSchemaWithJsonViews(db, options);
}
