// A push uses three connections: the preflight's, kit's, and the one that makes the changes. Each asks
// its server who it is, since equal credentials prove little: a proxy or a PG* variable may differ.

import { type Database, reading, run } from '../../src/database/session.js';
import { JsonAlchemyError } from '../../src/errors.js';

/**
 * Any role may run this, also through a pooler. The moment that the server started tells it from every
 * other, where a system identifier is shared with copies such as branches and restored backups.
 */
export const identityQuery = `SELECT pg_catalog.format('the database %I as %I, on a server started at %s UTC',
  pg_catalog.current_database(), current_user,
  pg_catalog.to_char(pg_catalog.pg_postmaster_start_time() AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS.US')) AS identity`;

export async function identify(db: Database): Promise<string> {
  const [row] = await run<{ identity: string }>(db, identityQuery, reading);
  return String(row?.identity);
}

export function assertSameDatabase(expected: string, found: unknown, finder: string): void {
  if (found === expected) return;
  throw new JsonAlchemyError(
    `This push began with ${expected}, but ${finder} reached ${found}. Nothing was changed. ` +
      'Give `dbCredentials` one `url` that names the host, the port and the database, and push again.',
    { code: 'wrong-database' },
  );
}
