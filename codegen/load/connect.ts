import { type Database, describeFailure, run } from '../../src/database/session.js';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';

/** drizzle-kit's `dbCredentials`, with its `driver`. */
export interface Credentials {
  readonly driver?: string;
  readonly url?: string;
  readonly password?: string;
  readonly ssl?: unknown;
  readonly [field: string]: unknown;
}

interface Connection {
  readonly db: unknown;
  close(): Promise<void>;
}

interface Notice {
  readonly severity?: string;
  readonly message?: string;
}

function showWarning({ severity, message }: Notice): void {
  if (severity === 'WARNING') console.warn(`jsonalchemy: ${message}`);
}

interface NodePostgres {
  Client: new (
    options: object,
  ) => {
    connect(): Promise<unknown>;
    end(): Promise<void>;
    on(event: string, listener: (notice: Notice) => void): void;
  };
}

async function importNodePostgres(): Promise<NodePostgres | undefined> {
  const name = 'pg';
  return (await import(name).catch(() => undefined))?.default;
}

async function openPglite(url = ''): Promise<Connection> {
  const { PGlite } = await import('@electric-sql/pglite');
  const { drizzle } = await import('drizzle-orm/pglite');
  const client = new PGlite(url.replace(/^file:/, ''));
  return { db: drizzle({ client }), close: () => client.close() };
}

async function openNodePostgres(pg: NodePostgres, credentials: Credentials): Promise<Connection> {
  const { url, ssl: mode } = credentials;
  const isUnverified = ['prefer', 'require', 'allow'].includes(mode as string);
  const ssl = isUnverified ? { rejectUnauthorized: false } : mode === 'verify-full' ? {} : mode;
  const client = new pg.Client(url ? { connectionString: url } : { ...credentials, ssl });
  client.on('notice', showWarning);
  // A lost connection also fails the running query, which reports it.
  client.on('error', () => {});
  await client.connect();
  const { drizzle } = await import('drizzle-orm/node-postgres');
  return { db: drizzle({ client: client as never }), close: () => client.end() };
}

async function openPostgresJs(credentials: Credentials): Promise<Connection> {
  const { default: postgres } = await import('postgres');
  const { drizzle } = await import('drizzle-orm/postgres-js');
  const options = { max: 1, prepare: false, onnotice: showWarning };
  const client = credentials.url
    ? postgres(credentials.url, options)
    : postgres({ ...(credentials as object), ...options });
  return { db: drizzle({ client }), close: () => client.end({ timeout: 1 }) };
}

/** Picks the driver as drizzle-kit does, since drivers read URLs and `ssl` differently. */
async function open(credentials: Credentials): Promise<Connection> {
  if (credentials.driver === 'pglite') return openPglite(credentials.url);
  if (credentials.driver !== undefined) {
    throw new JsonAlchemyError(
      `the "${credentials.driver}" driver is not supported. Use a Postgres URL, or migrations.`,
    );
  }
  // The drivers would fall back on a default server, which nobody asked for.
  if (!credentials.url && !credentials.database) {
    throw new JsonAlchemyError('`dbCredentials` has no `url` or `database`. Is DATABASE_URL set?');
  }
  const pg = await importNodePostgres();
  return pg ? openNodePostgres(pg, credentials) : openPostgresJs(credentials);
}

function withoutPassword(text: string, { url = '', password }: Credentials): string {
  const secrets = [url, /:\/\/[^:]*:(.+)@/.exec(url)?.[1], password];
  return secrets.reduce<string>((rest, it) => (it ? rest.replaceAll(it, '***') : rest), text);
}

/** Opens one connection for the length of `work`. */
export async function withConnection<T>(
  credentials: Credentials,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  let connection: Connection | undefined;
  try {
    connection = await open(credentials);
    await run(connection.db as Database, 'SELECT 1', 'connect');
  } catch (error) {
    await connection?.close().catch(() => {});
    const cause =
      error instanceof JsonAlchemyError && error.cause
        ? describeFailure(error.cause)
        : messageOf(error);
    const isSecret = credentials.driver !== 'pglite';
    throw new JsonAlchemyError(
      `Could not connect to the database: ${isSecret ? withoutPassword(cause, credentials) : cause}`,
    );
  }
  try {
    return await work(connection.db as Database);
  } finally {
    await connection.close();
  }
}
