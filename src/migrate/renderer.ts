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

/** What a migration may still read under `requirePrebuild`, as on a new database. It takes a moment. */
const trivialBuild = 2 ** 23;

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
    const table = `to_regclass(${regclassLiteral(name)})`;
    const missing = builds
      .filter(({ plan }) => keyOfName(plan.table) === keyOfName(name))
      .map(({ isDone, ...it }) =>
        isDone
          ? `(NOT ${isDone})::integer`
          : `(to_regclass(${regclassLiteral(it)}) IS NULL)::integer`,
      );
    return `(${missing.join('\n      + ')}) * coalesce((SELECT sum(pg_table_size(relid)) FROM pg_partition_tree(${table})), pg_table_size(${table}), 0)`;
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

/** Fails where the migration would hold up writers to build something. */
function renderPrebuildCheck({ build, change }: Schedule): string[] {
  const size = bytesToBuild([...build, ...change].filter(({ phase }) => phase === 'build'));
  if (!size) return [];
  return [
    doBlock(`BEGIN IF ${size} > ${trivialBuild} THEN
  RAISE 'this migration would block writes to build an index or a live table, which requirePrebuild forbids'
    USING HINT = 'Run jsonalchemy prebuild, and migrate again. A new column that a view reads needs a migration of its own first.';
END IF; END`),
  ];
}

/** After that check these statements are brief, so they go where a linter does not refuse them. */
function inBlocks(operations: readonly Operation[]): Operation[] {
  return operations.map((it) =>
    it.alarmsLinters ? { ...it, sql: doBlock(`BEGIN ${it.sql}; END`) } : it,
  );
}

/** `check` is from `renderManifest`. */
export function renderSchedule(
  scheduled: Schedule,
  check: readonly string[],
  requirePrebuild = false,
): string[] {
  const { prepare, build, change } = scheduled;
  const render = (operations: readonly Operation[]): string[] =>
    renderOperations(requirePrebuild ? inBlocks(operations) : operations);
  const [prepared, lock] = [render(prepare), renderLocks(scheduled)];
  // One block does both, unless something with a name of its own must be made in between.
  const start = prepare.some(({ phase }) => phase === 'copy')
    ? [...renderBlock(check), ...prepared, ...renderBlock(lock)]
    : [...prepared, ...renderBlock([...check, ...lock])];
  return [
    ...(requirePrebuild ? renderPrebuildCheck(scheduled) : []),
    ...start,
    ...render([...build, ...change]),
    ...(lock.length > 0 ? ['RESET lock_timeout'] : []),
  ];
}
