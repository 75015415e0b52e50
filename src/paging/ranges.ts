// The rows after a position, as conditions that an index can start from.
//
// Postgres sorts NULL above all values, and no comparison finds it. One condition for all later rows would
// be an OR, which reads an index from its start. So they are cut into ranges, which are read in turn until
// the page is full. Nearly always the first is enough.

import { and, or, type SQL, sql } from 'drizzle-orm';
import { type PagedView, parameterFor } from './columns.js';
import type { Position } from './cursor.js';
import type { SortKey } from './request.js';

export interface Range {
  readonly where?: SQL;
  readonly orderBy: readonly SortKey[];
}

interface Bound extends SortKey {
  readonly value: string | null;
  readonly mayBeNull: boolean;
}

const isNull = ({ column }: Bound): SQL => sql`${column} IS NULL`;

function compare(bound: Bound, symbol: string): SQL {
  return sql`${bound.column} ${sql.raw(symbol)} ${parameterFor(bound, bound.value as string)}`;
}

const isAt = (bound: Bound): SQL => (bound.value === null ? isNull(bound) : compare(bound, '='));
const onward = ({ isDescending }: Bound): string => (isDescending ? '<' : '>');

/** The ranges of one column that come after its value, in order. */
function beyond(bound: Bound): SQL[] {
  const { column, value, isDescending, mayBeNull } = bound;
  if (value === null) return isDescending ? [sql`${column} IS NOT NULL`] : [];
  return [compare(bound, onward(bound)), ...(mayBeNull && !isDescending ? [isNull(bound)] : [])];
}

/** One condition for all that comes after these bounds. */
function isAfter([first, ...rest]: readonly Bound[]): SQL {
  if (!first) return sql`false`;
  return (
    or(...beyond(first), rest.length > 0 ? and(isAt(first), isAfter(rest)) : undefined) ??
    sql`false`
  );
}

/** Like `beyond`, and with the rows that are level in the first column and later in the others. */
function fromFirst([first, ...rest]: readonly [Bound, ...Bound[]]): {
  where: SQL;
  isNull: boolean;
}[] {
  const [next, ...later] = beyond(first);
  const ranges = (conditions: readonly SQL[]): { where: SQL; isNull: boolean }[] =>
    conditions.map((where, at) => ({ where, isNull: at > 0 }));
  if (rest.length === 0) return ranges(beyond(first));
  if (first.value === null)
    return [
      { where: and(isNull(first), isAfter(rest)) as SQL, isNull: true },
      ...ranges(beyond(first)),
    ];
  return ranges([
    and(compare(first, `${onward(first)}=`), or(next, isAfter(rest))) as SQL,
    ...later,
  ]);
}

/**
 * The range that starts at the position must pass over the rows that are level with it and earlier. Those
 * are fewer than a page, as the keys that were equal in the whole last page are held to their values.
 */
export function rangesAfter(
  { values, tied }: Position,
  keys: readonly SortKey[],
  view: PagedView,
): Range[] {
  const bounds = keys.map(
    (key, at): Bound => ({
      ...key,
      value: values[at] ?? null,
      mayBeNull: !view.rowKey.includes(key.key),
    }),
  );

  // The planner drops a key that is equal to a value from the order, but not one that is NULL. Without
  // it, an index on the later keys can serve. With it, one on them all can.
  const orderFrom = (start: number): readonly SortKey[] =>
    view.indexes?.some((it) => keys.slice(0, start + 1).every(({ key }, at) => it[at] === key))
      ? keys
      : keys.slice(start);

  return bounds
    .slice(0, tied + 1)
    .map((bound, at) => {
      const held = bounds.slice(0, at).map(isAt);
      const own = fromFirst([bound, ...(at === tied ? bounds.slice(at + 1) : [])]);
      return own.map((it) => ({
        where: and(...held, it.where),
        orderBy: orderFrom(it.isNull ? at + 1 : at),
      }));
    })
    .reverse()
    .flat();
}
