// Writes a schedule as the statements of a migration. They do in SQL what the executor does, but have
// only the one transaction, which must build and replace alike.

import {
  blockersOf,
  type Lock,
  lockCommand,
  patience,
  planLocks,
  stopsReaders,
  stopsWriters,
  waitForEach,
} from '../database/locks.js';
import { groupNeighbours, locksOf, type Operation } from '../database/operation.js';
import { settingSql } from '../database/settings.js';
import { distinctNames, doBlock, keyOfName, regclassLiteral } from '../postgres/quote.js';
import type { Schedule, Scheduled } from './scheduler.js';

/** Bytes to read, for all that is yet to be built: about a second's work. */
const briefBuild = 2 ** 27;

/** The settings are the session's, since psql may run the statements in no transaction. */
function renderOperations(operations: readonly Operation[]): string[] {
  return groupNeighbours(operations, 'settings').flatMap((group) => {
    const statements = group.map(({ sql }) => sql);
    const settings = Object.entries(group[0].settings ?? {});
    if (settings.length === 0) return statements;
    return [
      `SELECT ${settings.map(([name, value]) => `set_config('${name}', ${settingSql(value)}, false)`).join(', ')}`,
      ...statements,
      doBlock(`BEGIN ${settings.map(([name]) => `RESET ${name};`).join(' ')} END`),
    ];
  });
}

/** SQL: each table's size, times the number of objects on it that `prebuild` has not made. */
function bytesToBuild(build: readonly Scheduled[]): string {
  const builds = distinctNames(
    build.map(({ object, locks, isDone }) =>
      object && locks?.length ? { ...object, isDone } : undefined,
    ),
  );
  const sizes = distinctNames(builds.map(({ plan }) => plan.table)).map((name) => {
    const table = regclassLiteral(name);
    const missing = builds
      .filter(({ plan }) => keyOfName(plan.table) === keyOfName(name))
      .map(({ isDone, ...it }) =>
        isDone
          ? `(NOT ${isDone})::integer`
          : `(to_regclass(${regclassLiteral(it)}) IS NULL)::integer`,
      );
    return `(${missing.join('\n      + ')}) * coalesce((SELECT sum(pg_table_size(relid)) FROM pg_partition_tree(${table})), pg_table_size(${table}))`;
  });
  return sizes.join('\n      + ');
}

/**
 * Lines of PL/pgSQL that return once the locks are held. The strongest come first, unless readers would
 * then wait for a long build: there they are left to the statements that need them, which try once.
 */
function renderLocks({ prepare, build, change }: Schedule): string[] {
  const locks = locksOf([...build, ...change]);
  const rounds = planLocks(locks, locksOf(prepare));
  const last = rounds.find((it) => it.locks.some(stopsWriters));
  if (!last) return [];
  const commands = (it: readonly Lock[]): string => it.map(lockCommand).join(' ');
  const wait = waitForEach(last.locks.length);
  const first = rounds
    .slice(0, -1)
    .map(
      (it) =>
        `    PERFORM set_config('lock_timeout', ${it.timeout}::text, false); ${commands(it.locks)} SET lock_timeout = ${wait}; -- Outwaits autovacuum, and stops no query.`,
    );
  const size = locks.some(stopsReaders) ? bytesToBuild(build) : '';
  const forBuild = planLocks(locksOf(build)).at(-1)?.locks ?? [];
  const take = size
    ? [
        `    IF ${size} > ${briefBuild}`,
        `    THEN ${commands(forBuild)} ELSE ${commands(last.locks)} END IF; RETURN;`,
      ]
    : [`    ${commands(last.locks)} RETURN;`];
  const attempts = Math.ceil(patience.seconds / (patience.pauseSeconds + wait / 1000));
  return [
    `  SET lock_timeout = ${wait}; FOR attempt IN 1..${attempts} LOOP BEGIN`,
    ...first,
    ...take,
    // An earlier migration in the same transaction may be holding up the app already.
    `  EXCEPTION WHEN lock_not_available THEN EXIT WHEN EXISTS (SELECT FROM pg_locks WHERE NOT granted AND locktype = 'relation' AND pg_backend_pid() = ANY (pg_blocking_pids(pid)));`,
    `  END; PERFORM pg_sleep(${patience.pauseSeconds}); END LOOP;`,
    `  RAISE lock_not_available USING MESSAGE = format('lock timeout, behind %s', (${blockersOf(last.locks)}));`,
  ];
}

function renderBlock(lines: readonly string[]): string[] {
  return lines.length > 0
    ? [doBlock(`DECLARE it record; hash text; BEGIN\n${lines.join('\n')}\nEND`)]
    : [];
}

/** `check` is from `renderManifest`. */
export function renderSchedule(scheduled: Schedule, check: readonly string[]): string[] {
  const { prepare, build, change } = scheduled;
  const [prepared, lock] = [renderOperations(prepare), renderLocks(scheduled)];
  // One block does both, unless something with a name of its own must be made in between.
  const start = prepare.some(({ phase }) => phase === 'copy')
    ? [...renderBlock(check), ...prepared, ...renderBlock(lock)]
    : [...prepared, ...renderBlock([...check, ...lock])];
  return [
    ...start,
    ...renderOperations([...build, ...change]),
    ...(lock.length > 0 ? ['RESET lock_timeout'] : []),
  ];
}
