// The block of a migration that takes its locks. It does in PL/pgSQL what database/transaction.ts does
// for a push, but has only the one transaction, which must build and replace alike.

import {
  blockersOf,
  inOrder,
  type Lock,
  lockCommand,
  patience,
  stopsReaders,
  waitForEach,
} from '../../src/database/locks.js';
import type { Weave } from '../../src/migrate/scheduler.js';
import { keyOfName, regclassLiteral } from '../../src/postgres/quote.js';

/** Bytes to read, for all that is yet to be built: about a second's work. */
const briefBuild = 2 ** 27;

function commands(locks: readonly Lock[]): string {
  return inOrder(locks).map(lockCommand).join(' ');
}

function bytesToBuild({ earlyBuilds }: Weave): string {
  const byTable = new Map<string, { table: string; made: string[] }>();
  for (const { object, locks: [table] = [] } of earlyBuilds) {
    if (!table) continue;
    const entry = byTable.get(keyOfName(table)) ?? { table: regclassLiteral(table), made: [] };
    byTable.set(keyOfName(table), {
      ...entry,
      made: [...entry.made, `(to_regclass(${regclassLiteral(object)}) IS NULL)::integer`],
    });
  }
  return [...byTable.values()]
    .map(
      ({ table, made }) =>
        `(${made.join('\n      + ')}) * coalesce((SELECT sum(pg_table_size(relid)) FROM pg_partition_tree(${table})), pg_table_size(${table}))`,
    )
    .join('\n      + ');
}

/**
 * Lines of PL/pgSQL that return once the locks are held. The strongest come first, unless readers would
 * then wait for a long build: there they are left to the statements that need them, which try once.
 */
export function lockLines(weave: Weave): string[] {
  const locks = inOrder(weave.locks);
  const size = locks.some(stopsReaders) ? bytesToBuild(weave) : '';
  const take = size
    ? [
        `    IF ${size} > ${briefBuild}`,
        `    THEN ${commands(weave.earlyBuilds.flatMap((it) => it.locks ?? []))} ELSE ${commands(locks)} END IF; RETURN;`,
      ]
    : [`    ${commands(locks)} RETURN;`];
  const wait = waitForEach(locks.length);
  return [
    `  SET lock_timeout = ${wait}; FOR attempt IN 1..${Math.ceil(patience.seconds / (patience.pauseSeconds + wait / 1000))} LOOP BEGIN`,
    ...take,
    // An earlier migration in the same transaction may be holding up the app already.
    `  EXCEPTION WHEN lock_not_available THEN EXIT WHEN EXISTS (SELECT FROM pg_locks WHERE NOT granted AND locktype = 'relation' AND pg_backend_pid() = ANY (pg_blocking_pids(pid)));`,
    `  END; PERFORM pg_sleep(${patience.pauseSeconds}); END LOOP;`,
    `  RAISE lock_not_available USING MESSAGE = format('lock timeout, behind %s', (${blockersOf(locks)}));`,
  ];
}
