// Whether a late page of `selectPage` costs what the first does.

import { integer, jsonb, pgTable } from 'drizzle-orm/pg-core';
import { createJsonView, jsonView, selectPage } from '../../src/index.js';
import { type Context, inNewDatabase } from '../context.js';
import { duel } from '../measure.js';
import { type Comparison, comparisonTable } from '../report.js';

const tasks = pgTable('tasks', { id: integer('id').primaryKey(), data: jsonb('data') });
const time = { type: 'string', format: 'date-time' };
const schema = {
  type: 'object',
  properties: {
    dueAt: time,
    doneAt: time,
    status: { type: 'string', enum: ['open', 'held', 'done'] },
  },
};
const limit = 20;

const orders: Record<string, object> = {
  'the primary key': {},
  'a time': { dueAt: 'asc' },
  'a time, descending': { dueAt: 'desc' },
  'a time, among its NULLs': { doneAt: 'asc' },
  'one of three values, and then a time': { status: 'asc', dueAt: 'asc' },
  'a time, and then the other way by a second key': { dueAt: 'desc', status: 'asc' },
};

function pagesIn(context: Context, storage: 'view' | 'live'): Promise<Comparison[]> {
  const page = context.isQuick ? 100 : 10_000;
  return inNewDatabase(context, async ({ db, query }) => {
    // Three rows share each time, and half have no `doneAt`.
    await query(`CREATE TABLE tasks (id integer PRIMARY KEY, data jsonb);
      INSERT INTO tasks SELECT n, jsonb_strip_nulls(jsonb_build_object('status', (ARRAY['open', 'held', 'done'])[1 + n % 3],
        'dueAt', at, 'doneAt', CASE WHEN n % 2 = 0 THEN at END))
      FROM generate_series(1, ${36 * page}) n, LATERAL (SELECT timestamptz '2030-01-01Z' + n::bigint * 7919 % ${12 * page} * interval '1.000001 s') t(at)`);
    const indexes = [
      { on: ['dueAt', tasks.id] },
      { on: ['doneAt', tasks.id] },
      { on: ['status', 'dueAt', tasks.id] },
    ];
    const { view } = await createJsonView(
      db,
      jsonView('v', { column: tasks.data, schema, storage, indexes }),
    );
    await query('VACUUM ANALYZE');
    const rows: Comparison[] = [];
    for (const [name, orderBy] of Object.entries(orders)) {
      const skipped = await selectPage(
        db,
        view,
        { orderBy, limit: (page - 2) * limit },
        { maxLimit: page * limit },
      );
      const { next: after } = await selectPage(db, view, { orderBy, limit, after: skipped.next });
      const figures = await duel(context, [
        () => selectPage(db, view, { orderBy, limit, after }),
        () => selectPage(db, view, { orderBy, limit }),
      ]);
      const hasMatchingIndex = new Set(Object.values(orderBy)).size < 2;
      rows.push({
        name: `${storage}, by ${name}`,
        figures,
        most: hasMatchingIndex ? 1.5 : undefined,
      });
    }
    return rows;
  });
}

export async function runPages(context: Context): Promise<string> {
  const rows = [...(await pagesIn(context, 'view')), ...(await pagesIn(context, 'live'))];
  return comparisonTable(['ms', 'page 10,000', 'page 1'], rows);
}
