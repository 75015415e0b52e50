import { sql } from 'drizzle-orm';

/** Postgres 15 gives a disabled scan a huge cost, at which it would compile every such query. */
export const preferIndexes = 'SET enable_seqscan = off; SET jit = off';

/** The plan of a query, as text. */
export async function explain({ column }, query) {
  return (await column(`EXPLAIN ${query}`)).join('\n');
}

/** The number of rows that the planner expects of a query. */
export async function estimate(connection, query) {
  return Number(/rows=(\d+)/.exec(await explain(connection, query))[1]);
}

/** The plan of a Drizzle query, as text. */
export async function planOfQuery(db, query) {
  const rows = await db.execute(sql`EXPLAIN ${query.getSQL()}`);
  return rows.map((row) => row['QUERY PLAN']).join('\n');
}

const readSoFar = `SELECT sum(pg_stat_get_xact_tuples_returned(oid))::integer FROM pg_class
  WHERE relkind IN ('r', 'i') AND relnamespace::regnamespace::text !~ '^(pg_|information_schema)'`;

/** The rows and index entries of tables outside the catalog that a statement reads, with its triggers. */
export function rowsRead({ client }, statement) {
  return client.begin(async (tx) => {
    const [[before]] = await tx.unsafe(readSoFar).values();
    await tx.unsafe(statement);
    return (await tx.unsafe(readSoFar).values())[0][0] - before;
  });
}

/** The same for work in many transactions, on a database's only connection. */
export async function rowsReadBy({ query, column }, work) {
  const total = async () => {
    await query('SELECT pg_stat_force_next_flush()');
    return (await column(readSoFar.replace('_xact', '')))[0];
  };
  const before = await total();
  await work();
  return (await total()) - before;
}
