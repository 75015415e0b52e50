import type { Changes } from '../../src/migrate/diff.js';
import type { Weave } from '../../src/migrate/scheduler.js';
import { isView } from '../../src/objects/kinds.js';
import { displayName } from '../../src/postgres/quote.js';

const copyAdvice =
  'If the view only carries that column and has no need of it, name the ones that it needs in `include`, or set `include: false`.';

export function warningsAbout({ lateCopies }: Weave): string[] {
  return [...new Map(lateCopies.map(({ plan }) => [plan.name, plan])).values()].map(
    ({ name, table }) =>
      `the copy behind "${name}" is rebuilt in the transaction that changes a column of ${displayName(table)}, ` +
      `and all queries on the table wait for that. ${copyAdvice}`,
  );
}

/** A column that is added to a table goes into every copy that carries all columns. */
export function carriedColumnWarnings({ formers }: Changes): string[] {
  return [...formers].flatMap(([object, { recorded }]) => {
    if (!isView(object) || object.relation.storage === 'view' || !recorded) return [];
    const column = object.reads.find((name) => !recorded.reads.includes(name));
    return column
      ? `the copy behind "${object.name}" is rebuilt, since it now reads the column "${column}". ${copyAdvice}`
      : [];
  });
}
