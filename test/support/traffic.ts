import { until } from './database.js';

/**
 * Runs `step` again and again on each of several connections, until `stop`. A statement that waits
 * 4 s for a lock fails, so `errors` holds the stalls too.
 */
export function startTraffic(database, steps) {
  const traffic = { errors: [], done: 0, isStopped: false };
  const loops = steps.map(async (step) => {
    const connection = database.connect({ max: 1, connection: { lock_timeout: 4000 } });
    while (!traffic.isStopped) {
      await step(connection).catch(async (error) => {
        traffic.errors.push(`${error.message} in ${error.query}`);
        await connection.query('ROLLBACK');
      });
      traffic.done++;
      await new Promise((resolve) => setTimeout(resolve, 40));
    }
  });
  return {
    /** Resolves once this many more steps have run. */
    progress(count) {
      const target = traffic.done + count;
      return until(() => traffic.done >= target);
    },
    async stop() {
      traffic.isStopped = true;
      await Promise.all(loops);
      return [...new Set(traffic.errors)];
    },
  };
}

/** The transaction that deadlocks with a change that raises a lock it holds. */
export const readThenWrite =
  (relation) =>
  async ({ query }) => {
    await query('BEGIN');
    await query(`SELECT count(*) FROM ${relation}`);
    await query('SELECT pg_sleep(0.02)');
    await query(`INSERT INTO forms (type_id, data) VALUES (1, '{"a": 1}')`);
    await query('COMMIT');
  };

export const waitingLocks = ({ column }) =>
  column(`SELECT mode FROM pg_locks JOIN pg_database d ON d.oid = database
    WHERE NOT granted AND locktype = 'relation' AND datname = current_database()`);
