// How far the planner's row estimate for an indexed range is from the truth.

import { eq } from 'drizzle-orm';
import { integer, jsonb, pgTable } from 'drizzle-orm/pg-core';
import { createJsonView, jsonView } from '../../src/index.js';
import { type Context, inNewDatabase } from '../context.js';
import { ratio, table } from '../report.js';

const docs = pgTable('docs', {
  id: integer('id').primaryKey(),
  kind: integer('kind'),
  data: jsonb('data'),
});
const schema = { type: 'object', properties: { n: { type: 'integer' } } };

function estimate(context: Context, kinds: number, isShared: boolean): Promise<string[]> {
  const rows = context.isQuick ? 20_000 : 1_000_000;
  return inNewDatabase(context, async ({ db, query }) => {
    await query(`CREATE TABLE docs AS SELECT id, id % ${kinds} AS kind,
      jsonb_build_object(CASE WHEN ${isShared} OR id % ${kinds} = 0 THEN 'n' ELSE 'other' END, id) AS data
      FROM generate_series(1, ${rows}) id`);
    await createJsonView(db, jsonView('v', { column: docs.data, where: eq(docs.kind, 0), schema }));
    const range = `FROM v WHERE "data.n" BETWEEN ${rows * 0.2} AND ${rows * 0.5}`;
    const [[truth] = []] = await query(`SELECT count(*) ${range}`);
    const error = async (): Promise<string> => {
      const guess = Number(
        /rows=(\d+)/.exec(String(await query(`EXPLAIN SELECT * ${range}`)))?.[1],
      );
      return ratio(Math.max(guess, Number(truth)), Math.min(guess, Number(truth)));
    };
    const ours = await error();
    await query(`DROP STATISTICS ${await query('SELECT stxname FROM pg_statistic_ext')}`);
    return [
      `${kinds} kinds, ${isShared ? 'all have' : 'only one has'} the property`,
      ours,
      await error(),
    ];
  });
}

export async function runEstimates(context: Context): Promise<string> {
  const rows: string[][] = [];
  for (const isShared of [true, false]) {
    for (const kinds of [2, 10]) rows.push(await estimate(context, kinds, isShared));
  }
  return table(['table', 'off by', 'without our statistics'], rows);
}
