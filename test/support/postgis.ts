import { setImmediate } from 'node:timers/promises';
import { PGlite } from '@electric-sql/pglite';
import { postgis } from '@electric-sql/pglite-postgis';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { onTestFinished } from 'vitest';
import { testDatabase } from './fixtures.js';
import { freePort } from './server.js';

/** The test server if it has PostGIS, and else PGlite's behind a socket. */
export async function postgisUrl() {
  const database = await testDatabase();
  if (
    (await database.query("SELECT FROM pg_available_extensions WHERE name = 'postgis'")).length > 0
  ) {
    await database.query('CREATE EXTENSION postgis');
    return database.url;
  }
  const db = await PGlite.create({ extensions: { postgis } });
  await db.exec('CREATE EXTENSION postgis');
  const port = await freePort();
  // Kit's connection stays open, and idle, while the wrapper makes its own.
  const server = new PGLiteSocketServer({ db, port, host: '127.0.0.1', maxConnections: 20 });
  await server.start();
  onTestFinished(async () => {
    await server.stop();
    // The server handles a closed socket in the next turn of the event loop, and needs `db` for it.
    await setImmediate();
    await db.close();
  });
  return `postgres://postgres@127.0.0.1:${port}/postgres`;
}
