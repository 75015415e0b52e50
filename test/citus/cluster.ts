import { inject, onTestFinished } from 'vitest';
import { connect, withPath } from '../support/database.js';
import { testDatabase } from '../support/fixtures.js';

/** A new database on every node. Citus does not make one on the workers by itself. */
export async function citusDatabase() {
  const serverUrl = inject('serverUrl');
  const admin = connect(serverUrl, { max: 1 });
  onTestFinished(() => admin.close());
  const nodes = await admin.rows(
    "SELECT nodename, nodeport, groupid FROM pg_dist_node WHERE noderole = 'primary'",
  );
  const workers = nodes.filter(([, , group]) => group !== 0);
  if (workers.length === 0)
    throw new Error('TEST_CITUS_URL must name a coordinator that has workers.');

  const database = await testDatabase();
  await database.query('CREATE EXTENSION citus');
  for (const [hostname, port] of nodes.filter((it) => !workers.includes(it)))
    await database.query('SELECT citus_set_coordinator_host($1, $2)', [hostname, port]);
  for (const [hostname, port] of workers) {
    const url = Object.assign(new URL(serverUrl), { hostname, port }).href;
    const worker = connect(url, { max: 1 });
    await worker.query(`CREATE DATABASE ${database.name} TEMPLATE template0`);
    onTestFinished(() =>
      worker.query(`DROP DATABASE ${database.name} WITH (FORCE)`).finally(worker.close),
    );
    await database
      .connect({ max: 1 }, withPath(url, database.name))
      .query('CREATE EXTENSION citus');
    await database.query('SELECT citus_add_node($1, $2)', [hostname, port]);
  }
  return database;
}

export const distribute = "SELECT create_distributed_table('docs', 'tenant', shard_count := 4)";

/** Eight tenants. `n` is the id, and every thousandth is not a number. */
export const seed = `INSERT INTO docs SELECT n % 8, n, 1, jsonb_build_object('n', CASE WHEN n % 1000 = 0 THEN '"x"' ELSE to_jsonb(n) END,
    'note', 'note ' || n, 'lines', jsonb_build_array(jsonb_build_object('qty', n)))
  FROM generate_series(1, 8000) n`;
