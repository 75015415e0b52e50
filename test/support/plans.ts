import { sql } from 'drizzle-orm';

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
