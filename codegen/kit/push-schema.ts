import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { SQL } from 'drizzle-orm';
import type { PgDialect } from 'drizzle-orm/pg-core';
import { defineConfig, type JsonAlchemyConfig } from '../../src/config.js';
import type { Database } from '../../src/database/session.js';
import { dialectOf } from '../../src/drizzle-internals.js';
import { codegenOwner } from '../../src/objects/owners.js';
import { type PlannedView, planViews } from '../../src/plan/plan.js';
import { recordOf } from '../../src/plan/record.js';
import { LocalSchemaFiles } from '../../src/schema/files.js';
import { findConfig } from '../load/configs.js';
import { pushSchemaArguments } from './behaviour.js';
import { managedTables, runPreflight } from './preflight.js';
import { finishPush } from './push.js';
import { Recorder } from './recorder.js';
import { existingOwnSchema, hiddenRows, visibleToKit } from './visible.js';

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
function recording(db: Database, dialect: PgDialect, recorder: Recorder): object {
  const send = async (query: SQL): Promise<{ rows: Record<string, unknown>[] }> => {
    const result = await db.execute(query);
    return Array.isArray(result) ? { rows: [...result] } : (result as { rows: [] });
  };
  return {
    execute: (query: SQL) => recorder.query(dialect.sqlToQuery(query).sql, () => send(query)),
  };
}

async function planAll(
  config: JsonAlchemyConfig,
  dialect: PgDialect,
  folder: string,
): Promise<readonly PlannedView[]> {
  const { views, refs } = defineConfig(config);
  if (views.some(({ options }) => options.schema === undefined)) {
    // A column's $type is only in the source, so the config's file must be found.
    const configPath = findConfig(folder, 'jsonalchemy') ?? join(folder, 'jsonalchemy.config.ts');
    return (await import('../load/project.js')).loadProject({ configPath }).views;
  }
  const inlineUrl = pathToFileURL(`${folder}/config`).href;
  return planViews(views, dialect, {
    files: new LocalSchemaFiles(folder, refs),
    inlineUrl,
    loadPackage: createRequire(inlineUrl),
  });
}

export async function pushFromCode(db: Database, options: PushSchemaOptions): Promise<void> {
  const { config, folder = process.cwd() } = options;
  const dialect = dialectOf(db);
  const views = await planAll(config, dialect, resolve(folder));
  const exported = Object.values(options.schema);
  const schemaFilter = options.schemaFilter ?? [
    ...new Set(['public', ...views.map(({ plan }) => plan.table.schema)]),
  ];
  const filters = { schemaFilter, tablesFilter: [] };
  const source = {
    ...filters,
    records: views.map(recordOf),
    owner: codegenOwner(config.owner),
    tables: managedTables(filters, exported, dialect),
  };
  const { concealment } = await runPreflight(db, source, exported);
  const recorder = new Recorder(hiddenRows(concealment), true);
  const rest = pushSchemaArguments(existingOwnSchema() !== undefined, schemaFilter, []);
  await (
    await options.pushSchema(
      ...([
        visibleToKit(exported, concealment),
        recording(db, dialect, recorder),
        ...rest,
      ] as never[]),
    )
  ).apply();
  await finishPush(db, source, recorder.statements);
}
