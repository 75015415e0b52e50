import type { Changes } from '../../src/migrate/diff.js';
import type { Schedule } from '../../src/migrate/scheduler.js';
import { isView } from '../../src/objects/views.js';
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
