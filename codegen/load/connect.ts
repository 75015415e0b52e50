import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Database, describeFailure, run } from '../../src/database/session.js';
import { dialectFor } from '../../src/drizzle-internals.js';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';
import { loadKitConfig } from './configs.js';
import { type Credentials, chooseCredentials, clientOf } from './credentials.js';
import { shown } from './generated-files.js';
import { type DriverModule, findKitDriver } from './kit-package.js';
import { ProjectModules } from './modules.js';

interface Connection {
  readonly db: unknown;
  /** Where the driver says that it connects, after all its defaults. */
  readonly place: string;
  close(): Promise<void>;
}

interface Intent {
  /** Says which database this is, before the work starts. */
  readonly willChange?: boolean;
}

interface Notice {
  readonly severity?: string;
  readonly message?: string;
}

function showWarning({ severity, message }: Notice): void {
  if (severity === 'WARNING') console.warn(`jsonalchemy: ${message}`);
}

async function openPglite(url = ''): Promise<Connection> {
  const { PGlite } = await import('@electric-sql/pglite');
  const { drizzle } = await import('drizzle-orm/pglite');
  const folder = url.replace(/^file:/, '');
  const client = new PGlite(folder);
  return { db: drizzle({ client }), place: `PGlite at ${folder}`, close: () => client.close() };
}

async function openNodePostgres(pg: DriverModule, credentials: Credentials): Promise<Connection> {
  const { url, ssl: mode } = credentials;
  if (!url && !('ssl' in credentials)) {
    // With no `ssl` among the host fields, kit uses TLS. A server without it serves our commands too.
    return openNodePostgres(pg, { ...credentials, ssl: 'verify-full' }).catch(() =>
      openNodePostgres(pg, { ...credentials, ssl: undefined }),
    );
  }
  const isUnverified = ['prefer', 'require', 'allow'].includes(mode as string);
  const ssl = isUnverified ? { rejectUnauthorized: false } : mode === 'verify-full' ? {} : mode;
  const client = new pg.Client(url ? { connectionString: url } : { ...credentials, ssl });
  client.on('notice', showWarning);
  // A lost connection also fails the running query, which reports it.
  client.on('error', () => {});
  await client.connect();
  const { drizzle } = await import('drizzle-orm/node-postgres');
  const place = `${client.host}:${client.port}`;
  return { db: drizzle({ client }), place, close: () => client.end() };
}

/** Not through `drizzle-orm/postgres-js`, which loads only where the app has postgres.js. */
function asDatabase(client: DriverModule, isTransaction = false): Database {
  const dialect = dialectFor(undefined);
  return {
    // Drizzle's transactions are told by this member.
    ...(isTransaction && { rollback: undefined }),
    execute(query) {
      const { sql, params } = dialect.sqlToQuery(query);
      return client.unsafe(sql, params);
    },
    transaction: (work) =>
      client[isTransaction ? 'savepoint' : 'begin']((tx: unknown) => work(asDatabase(tx, true))),
  };
}

function openPostgresJs(postgres: DriverModule, credentials: Credentials): Connection {
  const options = { max: 1, prepare: false, onnotice: showWarning };
  const client = credentials.url
    ? postgres(credentials.url, options)
    : postgres({ ...credentials, ...options });
  const { host, port } = client.options as { host: string[]; port: number[] };
  const place = host.map((it, at) => `${it}:${port[at] ?? port[0]}`).join(' or ');
  return { db: asDatabase(client), place, close: () => client.end({ timeout: 1 }) };
}

async function loadClient(path: string): Promise<DriverModule> {
  const client = clientOf(loadKitConfig(path, new ProjectModules()));
  // A config with a top-level await was read by kit, in another process.
  if (client !== true) return client;
  const { tsImport } = await import('tsx/esm/api');
  return clientOf((await tsImport(pathToFileURL(path).href, import.meta.url)).default);
}

/** A pool of Drizzle 1.0's own driver, or a PGlite. A pool stays open, since it is the config's. */
async function openClient({ driver, configPath = '' }: Credentials): Promise<Connection> {
  const client = await loadClient(resolve(configPath));
  const { drizzle }: DriverModule = await import(`drizzle-orm/${driver ?? 'postgres'}`);
  const place = `the client in ${shown(configPath)}`;
  return { db: drizzle({ client }), place, close: async () => driver && client.close() };
}

/** Picks the driver as drizzle-kit does, since drivers read URLs and `ssl` differently. For any other, postgres.js stands in. */
async function open(given: Credentials): Promise<Connection> {
  const credentials = chooseCredentials(given);
  if (credentials.hasClient) return openClient(credentials);
  if (credentials.driver === 'pglite') return openPglite(credentials.url);
  const driver = await findKitDriver();
  if (driver?.name === 'pg') return openNodePostgres(driver.module.default, credentials);
  if (driver?.name === 'postgres') return openPostgresJs(driver.module.default, credentials);
  return openPostgresJs((await import('../vendor/postgres.js')).postgres, credentials);
}

function withoutPassword(text: string, { url = '', password }: Credentials): string {
  const secrets = [url, /:\/\/[^:]*:(.+)@/.exec(url)?.[1], password];
  return secrets.reduce<string>((rest, it) => (it ? rest.replaceAll(it, '***') : rest), text);
}

/** Opens one connection for the length of `work`. */
export async function withConnection<T>(
  credentials: Credentials,
  work: (db: Database) => Promise<T>,
  { willChange }: Intent = {},
): Promise<T> {
  let connection: Connection | undefined;
  try {
    connection = await open(credentials);
    const [row] = await run<{ name: string }>(
      connection.db as Database,
      'SELECT current_database() AS name',
      'connect',
    );
    if (willChange) {
      console.warn(
        `jsonalchemy: about to change the database ${JSON.stringify(row?.name)} on ${connection.place}`,
      );
    }
  } catch (error) {
    await connection?.close().catch(() => {});
    const cause =
      error instanceof JsonAlchemyError && error.cause
        ? describeFailure(error.cause)
        : messageOf(error);
    const isSecret = credentials.driver !== 'pglite';
    throw new JsonAlchemyError(
      `Could not connect to the database: ${isSecret ? withoutPassword(cause, credentials) : cause}`,
      { code: 'connection-failed' },
    );
  }
  try {
    return await work(connection.db as Database);
  } finally {
    await connection.close();
  }
}
