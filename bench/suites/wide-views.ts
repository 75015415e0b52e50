// What ten times the properties cost a plain view, each with its index.

import { jsonb, pgTable, serial } from 'drizzle-orm/pg-core';
import { createJsonView, jsonView } from '../../src/index.js';
import { type Context, inNewDatabase } from '../context.js';
import { median, timeOf } from '../measure.js';
import { comparisonTable } from '../report.js';

const docs = pgTable('docs', { id: serial('id').primaryKey(), data: jsonb('data') });

/** The milliseconds to create the view, to insert under it, and to insert under indexes written by hand. */
function measure(context: Context, count: number): Promise<number[]> {
  const keys = Array.from({ length: count }, (_, at) => `p${at}`);
  const schema = { properties: Object.fromEntries(keys.map((key) => [key, { type: 'integer' }])) };
  const document = JSON.stringify(Object.fromEntries(keys.map((key, at) => [key, at])));
  const byHand = keys.map((key) => `CREATE INDEX ON bare (((data -> '${key}')::bigint))`);
  return inNewDatabase(context, async ({ db, query }) => {
    await query(`CREATE TABLE docs (id serial PRIMARY KEY, data jsonb);
      CREATE TABLE bare (LIKE docs INCLUDING ALL); ${byHand.join(';')}`);
    const insertInto = (table: string) => () =>
      query(`INSERT INTO ${table} (data) SELECT $1::text::jsonb FROM generate_series(1, 100)`, [
        document,
      ]);
    return [
      await timeOf(() => createJsonView(db, jsonView('v', { column: docs.data, schema }))),
      await timeOf(insertInto('docs')),
      await timeOf(insertInto('bare')),
    ];
  });
}

export async function runWideViews(context: Context): Promise<string> {
  const counts = context.isQuick ? [50, 5] : [1000, 100];
  const samples = counts.map((): number[][] => []);
  for (let round = 0; round < (context.isQuick ? 1 : 3); round++)
    for (const [at, count] of counts.entries()) samples[at]?.push(await measure(context, count));
  const sumOf = (...steps: number[]): number[] =>
    samples.map((rounds) =>
      median(rounds.map((it) => steps.reduce((sum, step) => sum + (it[step] ?? 0), 0))),
    );
  return comparisonTable(
    ['ms', ...counts.map((it) => `${it} properties`)],
    [
      { name: 'create the view, and insert 100 rows', figures: sumOf(0, 1), most: 10 },
      { name: 'the insert alone', figures: sumOf(1) },
      { name: 'that insert, with bare casts for indexes', figures: sumOf(2) },
    ],
  );
}
