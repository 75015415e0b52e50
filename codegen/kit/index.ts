import type { Database } from '../../src/database/session.js';
import { currentKitRun } from '../../src/kit-guard.js';
import { loadUtf16Env } from '../load/env.js';
import type { PushSchemaOptions } from './push-schema.js';

// Kit has read .env by now, unless it is in UTF-16. The config that imports this is about to need it.
if (currentKitRun()) loadUtf16Env();

export type { KitConfig } from '../load/configs.js';
export type { PushSchemaOptions } from './push-schema.js';
export { type WrapperOptions, withJsonViews } from './wrapper.js';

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
  // Not at the top, since every drizzle-kit command loads this module.
  await (await import('./push-schema.js')).pushFromCode(db, options);
}
