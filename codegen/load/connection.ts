import { dirname } from 'node:path';
import type { Database } from '../../src/database/session.js';
import { JsonAlchemyError } from '../../src/errors.js';
import type { KitConfig } from './configs.js';
import { findConfig, loadKitConfig } from './configs.js';
import { withConnection } from './connect.js';
import { type Credentials, credentialsOf } from './credentials.js';
import { ProjectModules } from './modules.js';

export interface ConnectionOptions {
  readonly url?: string;
  /** The path of jsonalchemy.config.ts. */
  readonly config?: string;
}

export interface LoadedKitConfig {
  readonly path: string;
  readonly config: KitConfig;
}

/** The drizzle config beside jsonalchemy.config.ts, or else in the working folder. */
export function findKitConfig({ config }: ConnectionOptions): LoadedKitConfig | undefined {
  const path = findConfig(dirname(config ?? '.'), 'drizzle') ?? findConfig('.', 'drizzle');
  return path === undefined
    ? undefined
    : { path, config: loadKitConfig(path, new ProjectModules()) };
}

/** drizzle.config.ts comes before DATABASE_URL, so that commands see the database that a push does. */
export function credentialsIn(kit: LoadedKitConfig | undefined): Credentials {
  const fields = credentialsOf(kit?.config, kit?.path);
  if (fields.url || fields.database || fields.hasClient) return fields;
  if (process.env.DATABASE_URL) return { url: process.env.DATABASE_URL };
  throw new JsonAlchemyError(
    'No database is named. Pass --url, set DATABASE_URL, or give drizzle.config.ts `dbCredentials`.',
    { code: 'invalid-config' },
  );
}

function findCredentials(options: ConnectionOptions): Credentials {
  const { url } = options;
  if (url === '')
    throw new JsonAlchemyError('--url is empty. Is the variable that you passed set?', {
      code: 'invalid-argument',
    });
  return url === undefined ? credentialsIn(findKitConfig(options)) : { url };
}

export function withDatabase<T>(
  options: ConnectionOptions,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  return withConnection(findCredentials(options), work);
}

/** As `withDatabase`, and first says which database it is. */
export function changeDatabase<T>(
  options: ConnectionOptions,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  return withConnection(findCredentials(options), work, { willChange: true });
}
