import { existsSync } from 'node:fs';
import { type Credentials, withConnection } from '../../src/database/connect.js';
import type { Database } from '../../src/database/session.js';
import { JsonAlchemyError } from '../../src/errors.js';
import { findConfig, loadKitConfig } from './configs.js';
import { ProjectModules } from './modules.js';

export interface ConnectionOptions {
  readonly url?: string;
}

/** drizzle.config.ts comes before DATABASE_URL, so that commands see the database that a push does. */
function findCredentials({ url }: ConnectionOptions): Credentials {
  if (url === '')
    throw new JsonAlchemyError('--url is empty. Is the variable that you passed set?');
  if (url !== undefined) return { url };
  const path = findConfig('.', 'drizzle');
  const config = path === undefined ? undefined : loadKitConfig(path, new ProjectModules());
  const fields: Credentials = { ...config?.dbCredentials, driver: config?.driver };
  if (fields.url || fields.database) return fields;
  if (existsSync('.env')) process.loadEnvFile?.();
  if (process.env.DATABASE_URL) return { url: process.env.DATABASE_URL };
  throw new JsonAlchemyError(
    'No database is named. Pass --url, set DATABASE_URL, or give drizzle.config.ts `dbCredentials`.',
  );
}

export function withDatabase<T>(
  options: ConnectionOptions,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  return withConnection(findCredentials(options), work);
}
