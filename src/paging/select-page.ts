import { and, asc, desc, is, SQL, sql, type View } from 'drizzle-orm';
import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import { suggest } from '../text.js';
import { describeView, exactText, type PageColumn, type PagedView } from './columns.js';
import { conditionOf } from './conditions.js';
import { type Position, readCursor, writeCursor } from './cursor.js';
import { type Range, rangesAfter } from './ranges.js';
import { parseRequest, type SortKey } from './request.js';

export interface Page<TRow> {
  readonly rows: TRow[];
  /** The `after` of the next page's request. Null on the last page. */
  readonly next: string | null;
}

/** What the app decides, and no request can change. */
export interface PageOptions<TKey extends string = string> {
  /** A condition on the view's columns that every row must also meet. */
  readonly where?: SQL | undefined;
  /** The keys that a request may filter and sort by. Default: all. */
  readonly keys?: readonly (TKey | (string & {}))[];
  /** The largest `limit` that a request may ask for. Default: 1,000. */
  readonly maxLimit?: number;
}

type Row = Record<string, unknown>;

/** The part of a Drizzle database that is used, whose own types differ between drivers and lines. */
interface Selecting {
  select(fields: object): {
    from(view: unknown): {
      where(condition: SQL | undefined): {
        orderBy(...order: SQL[]): { limit(count: number): PromiseLike<Row[]> };
      };
    };
  };
}

function checkOptions(db: unknown, options: PageOptions, { columns }: PagedView): void {
  const { where, keys = [], maxLimit = 1, ...others } = options;
  const unknownKey = Array.isArray(keys) ? keys.find((it) => !columns.has(it)) : undefined;
  const fault = [
    typeof (db as Partial<Selecting>)?.select !== 'function' &&
      '`db` must be a Drizzle database or transaction.',
    ...Object.keys(others).map(
      (it) => `\`${it}\` is not an option.${suggest(it, ['where', 'keys', 'maxLimit'])}`,
    ),
    where !== undefined && !is(where, SQL) && '`where` must be a Drizzle condition.',
    !Array.isArray(keys) && "`keys` must be a list of the view's keys.",
    unknownKey !== undefined &&
      `\`keys\` has "${unknownKey}", which the view does not.${suggest(String(unknownKey), columns.keys())}`,
    !(Number.isSafeInteger(maxLimit) && maxLimit > 0) &&
      '`maxLimit` must be a whole number from 1.',
  ].find(Boolean);
  if (fault) throw new JsonAlchemyError(`selectPage: ${fault}`, { code: 'invalid-argument' });
}

/** The row key settles ties. It goes the way of the last key, so that one index can be read backwards. */
function withRowKey(orderBy: readonly SortKey[], { rowKey, columns }: PagedView): SortKey[] {
  const isDescending = orderBy.at(-1)?.isDescending ?? false;
  const missing = rowKey.filter((key) => !orderBy.some((it) => it.key === key));
  return [
    ...orderBy,
    ...missing.map((key) => ({ ...(columns.get(key) as PageColumn), isDescending })),
  ];
}

/** The rows of a query, with each sort key's exact text beside them. */
function selectionOf({ columns }: PagedView, keys: readonly SortKey[]): object {
  const own = [...columns.values()].map(({ column }, at) => [`c${at}`, column]);
  const texts = keys.map((it, at) => [`k${at}`, exactText(it).as(`jsonalchemy_key_${at}`)]);
  return Object.fromEntries([...own, ...texts]);
}

/** `found` has one row more than the page. */
function positionOf(found: readonly Row[], keys: readonly SortKey[]): Position {
  const valuesOf = (row: Row | undefined): Position['values'] =>
    keys.map((_, at) => row?.[`k${at}`] as string | null);
  const [first, values] = [valuesOf(found[0]), valuesOf(found.at(-2))];
  const following = valuesOf(found.at(-1));
  const tied = values.findIndex((it, at) => it !== first[at] || it !== following[at]);
  return { values, tied: tied < 0 ? keys.length - 1 : tied };
}

/**
 * Selects one page of a view, for a request from outside: `{ where, orderBy, limit, after }`, as JSON.
 *
 * A bad request throws an `InvalidRequestError` before any query is sent. NULLs sort above all values.
 *
 * @example
 * const { rows, next } = await selectPage(db, myView, { where: { fooBar: { gt: 5 } }, limit: 20 });
 * // SELECT … FROM my_view WHERE "data.foo.bar" > $1 ORDER BY forms_id LIMIT 21
 */
export async function selectPage<TView extends View>(
  db: { readonly select: unknown },
  view: TView,
  request: unknown = {},
  options: PageOptions<keyof TView['$inferSelect'] & string> = {},
): Promise<Page<TView['$inferSelect']>> {
  const paged = describeView(view);
  checkOptions(db, options, paged);
  const allowed = [...paged.columns].filter(([key]) => options.keys?.includes(key) ?? true);
  const { where, orderBy, limit, after } = parseRequest(
    request,
    new Map(allowed),
    options.maxLimit ?? limits.largestPage,
  );
  const keys = withRowKey(orderBy, paged);
  const query = [paged.identity, where, keys.map((it) => [it.identity, it.isDescending])];
  const ranges: Iterable<Range> =
    after === undefined
      ? [{ orderBy: keys }]
      : rangesAfter(readCursor(after, keys, query), keys, paged);

  // In brackets, since the app's condition may be raw SQL with an OR.
  const filter = and(options.where && sql`(${options.where})`, conditionOf(where, paged));
  const selection = selectionOf(paged, keys);
  let found: Row[] = [];
  for (const range of ranges) {
    const order = range.orderBy.map((it) => (it.isDescending ? desc : asc)(it.column));
    const select = (db as Selecting).select(selection).from(view);
    found = found.concat(
      await select
        .where(and(filter, range.where))
        .orderBy(...order)
        .limit(limit + 1 - found.length),
    );
    if (found.length > limit) break;
  }
  const names = [...paged.columns.keys()];
  const rows = found
    .slice(0, limit)
    .map((row) => Object.fromEntries(names.map((key, at) => [key, row[`c${at}`]])));
  const next = found.length > limit ? writeCursor(positionOf(found, keys), query) : null;
  return { rows, next };
}
