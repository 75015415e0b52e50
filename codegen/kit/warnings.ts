import type { Changes } from '../../src/migrate/diff.js';
import type { Schedule } from '../../src/migrate/scheduler.js';
import { isView } from '../../src/objects/views.js';
import { olderPathsIn } from '../../src/plan/older-paths.js';
import { displayName, keyOfName } from '../../src/postgres/quote.js';

const copyAdvice =
  'If the view only carries that column and has no need of it, name the ones that it needs in `include`, or set `include: false`.';

/** These copies must be built while their table is locked against readers. `created` are the keys of new tables. */
export function lateCopyWarnings({ change }: Schedule, created: ReadonlySet<string>): string[] {
  const plans = change.flatMap(({ phase, object }) => {
    const isCopy = phase === 'copy' || (phase === 'build' && object?.kind === 'table');
    return isCopy && object && !created.has(keyOfName(object.plan.table)) ? object.plan : [];
  });
  return [...new Set(plans)].map(
    ({ name, table }) =>
      `the copy behind "${name}" is filled in the transaction that changes a column of ${displayName(table)}, ` +
      `and all queries on the table wait for that. ${copyAdvice}`,
  );
}

/** The same for the stored rows of an enforced view. */
export function lateScanWarnings({ change }: Schedule, created: ReadonlySet<string>): string[] {
  const plans = change.flatMap(({ phase, object }) => (phase === 'scan' && object?.plan) || []);
  return [...new Set(plans)]
    .filter(({ table, enforce }) => enforce === true && !created.has(keyOfName(table)))
    .map(
      ({ name, table }) =>
        `the rows of "${name}" are checked in the transaction that changes ${displayName(table)}, and all queries ` +
        "on the table wait for that. On a big table, use enforce: 'new' here, and true in a later deploy.",
    );
}

export function prebuildWarnings({ build, change }: Schedule): string[] {
  const builds = [...build, ...change].some(
    ({ phase, locks }) => phase === 'build' && locks?.length,
  );
  return builds ? ['run `jsonalchemy prebuild` on each database before this migration.'] : [];
}

/** A column that is added to a table goes into every copy that carries all columns. */
export function carriedColumnWarnings({ formers }: Changes): string[] {
  return [...formers].flatMap(([object, { recorded }]) => {
    if (!isView(object) || object.relation.storage === 'view' || !recorded) return [];
    const column = object.reads.find((name) => !recorded.reads.includes(name));
    return column
      ? `the copy behind "${object.name}" is filled, since it now reads the column "${column}". ${copyAdvice}`
      : [];
  });
}

/** No migration holds the backfill, so a database that is behind could go straight past it. */
export function backfillWarnings({ formers }: Changes): string[] {
  const warnings = [...formers].flatMap(([object, { recorded }]) => {
    if (!isView(object) || !recorded) return [];
    const kept = olderPathsIn(object.plan);
    const lost = olderPathsIn(recorded.plan).find((it) => !kept.includes(it));
    return lost
      ? `"${object.plan.name}" no longer reads the older path ${JSON.stringify(lost)}. ` +
          'Run `jsonalchemy backfill` on each database before this migration, or its old rows will read as NULL.'
      : [];
  });
  return [...new Set(warnings)];
}
