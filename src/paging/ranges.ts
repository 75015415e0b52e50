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
  readonly where?: SQL | undefined;
  readonly orderBy: readonly SortKey[];
}

/** A sort key, with its value at the position. */
interface Bound extends SortKey {
  readonly value: string | null;
  readonly hasNullsAfter: boolean;
}

const isNull = ({ column }: Bound): SQL => sql`${column} IS NULL`;
const onward = ({ isDescending }: Bound): string => (isDescending ? '<' : '>');

function compare(bounds: readonly Bound[], symbol: string): SQL {
  const row = (parts: SQL[]): SQL => sql.join(parts, sql.raw(', '));
  const columns = row(bounds.map(({ column }) => sql`${column}`));
  const values = row(bounds.map((it) => parameterFor(it, it.value as string)));
  return sql`(${columns}) ${sql.raw(symbol)} (${values})`;
}

function isAt(bound: Bound): SQL {
  return bound.value === null ? isNull(bound) : compare([bound], '=');
}

/** The rows after these bounds whose first key is not NULL. Undefined if there can be none. */
function valuesAfter(first: Bound, rest: readonly Bound[]): SQL | undefined {
  if (first.value === null)
    return first.isDescending ? sql`${first.column} IS NOT NULL` : undefined;
  const isPlain = (it: Bound): boolean =>
    it.isDescending === first.isDescending && it.value !== null && !it.hasNullsAfter;
  if (rest.every(isPlain)) return compare([first, ...rest], onward(first));
  return and(
    compare([first], `${onward(first)}=`),
    or(compare([first], onward(first)), allAfter(rest)),
  );
}

/** Those whose first key is NULL. */
function nullsAfter(first: Bound, rest: readonly Bound[]): SQL | undefined {
  if (first.value === null) return and(isNull(first), allAfter(rest));
  return first.hasNullsAfter ? isNull(first) : undefined;
}

function allAfter([first, ...rest]: readonly Bound[]): SQL {
  return (first && or(valuesAfter(first, rest), nullsAfter(first, rest))) ?? sql`false`;
}

/**
 * The first range may have to pass over earlier rows that are level with the position. Those are fewer than
 * a page, since it holds the keys that were equal in the whole last page to their values.
 */
export function* rangesAfter(
  { values, tied }: Position,
  keys: readonly SortKey[],
  view: PagedView,
): Generator<Range> {
  const bounds = keys.map((key, at): Bound => {
    const hasNullsAfter = !key.isDescending && !view.rowKey.includes(key.key);
    return { ...key, value: values[at] ?? null, hasNullsAfter };
  });
  // The planner drops a key that is equal to a value from the order, but not one that is NULL. Without
  // it, an index on the later keys can serve. With it, one on them all can.
  const orderFrom = (start: number): readonly SortKey[] => {
    const leading = keys.slice(0, start + 1);
    const hasIndex = view.indexes?.some((it) => leading.every(({ key }, at) => it[at] === key));
    return hasIndex ? keys : keys.slice(start);
  };

  for (let at = tied; at >= 0; at--) {
    const [first, rest] = [bounds[at] as Bound, at === tied ? bounds.slice(at + 1) : []];
    const held = bounds.slice(0, at).map(isAt);
    const hasNulls = first.value !== null || rest.length > 0;
    const ranges = [
      { where: valuesAfter(first, rest), orderBy: orderFrom(at) },
      { where: hasNulls ? nullsAfter(first, rest) : undefined, orderBy: orderFrom(at + 1) },
    ];
    for (const { where, orderBy } of first.isDescending ? ranges.reverse() : ranges)
      if (where) yield { where: and(...held, where), orderBy };
  }
}
