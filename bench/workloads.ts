import { properties } from './data.js';

export interface Workload {
  readonly name: string;
  /** The query for a contender's schema, on its `turn`. */
  sql(space: string, turn: number): string;
}

const main = (space: string): string => `${space}.${space}`;
const [largestN, smallestTable] = [10_000_019, 5000];

/** The `n` of a row of the view. */
function storedN(turn: number): number {
  return (((((turn % 100) * 370) % smallestTable) + 1) * 7919) % largestN;
}

/** Always the same range, so that every contender finds its pages in memory. */
function between(share: number): string {
  return `"data.n" BETWEEN 3000000 AND ${Math.floor(3_000_000 + share * largestN)}`;
}

/** GIN serves containment only, so its lookup must be written for it. */
function lookup(outputs: string): Workload['sql'] {
  return (space, turn) => {
    const condition =
      space === 'gin'
        ? `docs_id IN (SELECT id FROM gin.docs WHERE data @> '{"n": ${storedN(turn)}}')`
        : `"data.n" = ${storedN(turn)}`;
    return `SELECT ${outputs} FROM ${main(space)} WHERE ${condition}`;
  };
}

const counts = (keys: readonly string[]): string =>
  keys.map((key) => `count("data.${key}")`).join();

export const workloads: readonly Workload[] = [
  { name: 'lookup, key only', sql: lookup('docs_id') },
  {
    name: 'lookup, whole row',
    sql: lookup(['docs_id', ...Object.keys(properties).map((key) => `"data.${key}"`)].join()),
  },
  {
    name: 'range of 1%',
    sql: (space) => `SELECT count(*), sum("data.n") FROM ${main(space)} WHERE ${between(0.01)}`,
  },
  {
    name: 'top 10',
    sql: (space) =>
      `SELECT "data.price" FROM ${main(space)} WHERE "data.price" IS NOT NULL ORDER BY 1 DESC LIMIT 10`,
  },
  {
    name: 'group by',
    sql: (space) => `SELECT "data.status", sum("data.n") FROM ${main(space)} GROUP BY 1 ORDER BY 1`,
  },
  {
    name: 'join to array',
    sql: (space) => `SELECT count(*), sum("lines.qty") FROM ${main(space)}
      JOIN ${main(space)}_lines USING (docs_id) WHERE ${between(0.001)}`,
  },
  {
    name: 'scan, all types',
    sql: (space) => `SELECT ${counts(Object.keys(properties))} FROM ${main(space)}`,
  },
  ...Object.entries(properties).map(
    ([key, [, type]]): Workload => ({
      name: `scan, ${key === 'status' ? 'enum' : type}`,
      sql: (space) => `SELECT ${counts([key])} FROM ${main(space)}`,
    }),
  ),
];
