import { randomBytes } from 'node:crypto';
import { drizzle } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';

export const uniqueName = (prefix) => `${prefix}_${randomBytes(5).toString('hex')}`;

export function withPath(url, database) {
  return Object.assign(new URL(url), { pathname: `/${database}` }).href;
}

export function connect(url, options = {}) {
  const client = postgres(url, { max: 4, prepare: false, onnotice() {}, ...options });
  const query = async (text, parameters = []) => [...(await client.unsafe(text, parameters))];
  return {
    url,
    client,
    db: drizzle({ client }),
    query,
    rows: async (text, parameters) => (await query(text, parameters)).map(Object.values),
    column: async (text) => (await query(text)).map((row) => Object.values(row)[0]),
    close: () => client.end({ timeout: 1 }),
  };
}

/** A new, empty database. `close` drops it, and the roles made through it. */
export async function createDatabase(serverUrl, options = {}) {
  const name = uniqueName('jsonalchemy_test');
  const admin = connect(serverUrl, { max: 1, idle_timeout: 1 });
  await admin.query(`CREATE DATABASE ${name} TEMPLATE template0`);
  const connection = connect(withPath(serverUrl, name), options);
  const [roles, others] = [[], []];
  return {
    ...connection,
    name,
    /** Another connection, closed with the database. */
    connect(more = {}, url = connection.url) {
      others.push(connect(url, more));
      return others.at(-1);
    },
    /** A role that can log in, and a connection as it. */
    async createRole() {
      const role = uniqueName('role');
      await admin.query(`CREATE ROLE ${role} LOGIN PASSWORD 'pass-${role}'`);
      roles.push(role);
      const url = Object.assign(new URL(connection.url), {
        username: role,
        password: `pass-${role}`,
      });
      return { name: role, ...this.connect({}, url.href) };
    },
    async close() {
      await Promise.all([connection, ...others].map((it) => it.close()));
      await admin.query(`DROP DATABASE ${name} WITH (FORCE)`);
      for (const role of roles) await admin.query(`DROP ROLE ${role}`);
      await admin.close();
    },
  };
}

const ownNamespaces = "nspname !~ '^pg_' AND nspname NOT IN ('information_schema', 'drizzle')";

/** All that two databases must share to count as the same. */
export async function catalogOf({ column }) {
  return column(`
    SELECT concat_ws(' ', nspname, relname, relkind, reloptions, relacl, pg_get_viewdef(c.oid),
      pg_get_indexdef(c.oid), obj_description(c.oid, 'pg_class'),
      (SELECT string_agg(attname || ' ' || format_type(atttypid, atttypmod), ', ' ORDER BY attname)
        FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped))
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE ${ownNamespaces}
    UNION ALL SELECT concat_ws(' ', nspname, proname, md5(prosrc), proacl)
    FROM pg_proc JOIN pg_namespace n ON n.oid = pronamespace WHERE ${ownNamespaces}
    UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT nspname::text FROM pg_namespace WHERE ${ownNamespaces}
    ORDER BY 1`);
}

/** Our routines arrive when first needed and then stay, so two histories may leave different ones. */
export const withoutRoutines = (catalog) =>
  catalog.filter((it) => !/^jsonalchemy \w+_v\d+ \w{32}/.test(it));

/** Each relation's identity, which changes when it is dropped and made again or rebuilt. */
export async function identitiesOf({ rows }, kinds = 'ivmr') {
  return Object.fromEntries(
    await rows(`SELECT relname, c.oid || '/' || relfilenode FROM pg_class c
      JOIN pg_namespace n ON n.oid = relnamespace
      WHERE ${ownNamespaces} AND strpos('${kinds}', relkind::text) > 0`),
  );
}

/** Resolves once `isMet` does, to order one connection's steps after another's. */
export async function until(isMet) {
  for (let tries = 0; !(await isMet()); tries++) {
    if (tries > 3000) throw new Error(`Never true: ${isMet}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}
