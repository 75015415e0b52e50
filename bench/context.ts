import { randomBytes } from 'node:crypto';
import { drizzle, type PostgresJsDatabase } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';

export interface Context {
  readonly serverUrl: string;
  /** Small data and few rounds: it shows that the benchmark works, and little else. */
  readonly isQuick: boolean;
}

export interface Session {
  readonly url: string;
  readonly db: PostgresJsDatabase;
  /** Unprepared, as Drizzle sends a query by default. */
  query(text: string, parameters?: (string | number)[]): Promise<unknown[][]>;
}

export function progress(text: string): void {
  console.error(`${new Date().toISOString().slice(11, 19)} ${text}`);
}

const options = { max: 1, prepare: false, onnotice(): void {} };

/** Runs `work` on a new connection. */
export async function inNewSession<T>(
  url: string,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const client = postgres(url, options);
  try {
    return await work({
      url,
      db: drizzle({ client }),
      query: async (text, parameters = []) => [...(await client.unsafe(text, parameters).values())],
    });
  } finally {
    await client.end();
  }
}

/** Runs `work` on one connection to a database of its own. */
export function inNewDatabase<T>(
  { serverUrl }: Context,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const name = `jsonalchemy_bench_${randomBytes(4).toString('hex')}`;
  return inNewSession(serverUrl, async (admin) => {
    await admin.query(`CREATE DATABASE ${name} TEMPLATE template0`);
    try {
      return await inNewSession(
        Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href,
        work,
      );
    } finally {
      await admin.query(`DROP DATABASE ${name} WITH (FORCE)`);
    }
  });
}
