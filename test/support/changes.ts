import { formsTable, viewSource } from './app.js';
import { arrayOf, int, object, str } from './fixtures.js';

/** The rows of `forms`, by id from 1. */
export const seedSql = `INSERT INTO forms (type_id, data) VALUES
  (1, '{"a": "5", "b": "x", "items": [{"n": 1}, {"n": 2}]}'), (2, '{"a": 7, "items": [{"n": 3}]}')`;

const items = arrayOf(object({ n: int }));
const view = (name, properties, more = '', typeId = 2) =>
  viewSource(name, object(properties), `where: eq(t.forms.typeId, ${typeId}), ${more}`);
const withItems = (more = '', name = 'w') => view(name, { a: int, items }, more);
const itemRows = { w_items: ['(2,0,2,3)'] };
const [rankInteger, rankText] = [
  "rank: integer('rank').default(4)",
  "rank: text('rank').default('4')",
];

/**
 * Edits to a project, each made to the one before. `rows` is all that every view then holds, and
 * `keeps` the number of indexes on the table that must not have been rebuilt.
 */
export const changes = [
  { name: 'first', views: view('v', { a: str }, '', 1), rows: { v: ['(1,5)'] } },
  {
    name: 'property added',
    views: view('v', { a: str, b: str }, '', 1),
    rows: { v: ['(1,5,x)'] },
    keeps: 1,
  },
  {
    name: 'property retyped',
    views: view('v', { a: { type: 'boolean' }, b: str }, '', 1),
    rows: { v: ['(1,,x)'] },
    keeps: 1,
  },
  {
    name: 'property removed',
    views: view('v', { b: str }, '', 1),
    rows: { v: ['(1,x)'] },
    keeps: 1,
  },
  { name: 'filter changed', views: view('v', { b: str }), rows: { v: ['(2,)'] }, keeps: 0 },
  {
    name: 'view added',
    views: `${view('v', { b: str })}, ${view('u', { a: int })}`,
    rows: { u: ['(2,7)'], v: ['(2,)'] },
    keeps: 1,
  },
  { name: 'view removed', views: view('u', { a: int }), rows: { u: ['(2,7)'] }, keeps: 1 },
  { name: 'view renamed', views: view('w', { a: int }), rows: { w: ['(2,7)'] }, keeps: 1 },
  { name: 'array added', views: withItems(), rows: { w: ['(2,7)'], ...itemRows }, keeps: 1 },
  {
    name: 'useMaterializedView',
    views: withItems('useMaterializedView: true'),
    rows: { w: ['(2,7)'], ...itemRows },
    keeps: 1,
  },
  {
    name: 'column added',
    columns: rankInteger,
    views: withItems('useMaterializedView: true'),
    rows: { w: ['(2,7,4)'], ...itemRows },
    keeps: 1,
  },
  {
    name: 'column retyped',
    columns: rankText,
    views: withItems('useMaterializedView: true'),
    rows: { w: ['(2,4,7)'], ...itemRows },
    keeps: 1,
  },
  {
    name: 'materialized',
    columns: rankText,
    views: withItems("storage: 'materialized'"),
    rows: { w: ['(2,4,7)'], ...itemRows },
  },
  {
    name: 'live',
    columns: rankText,
    views: withItems("storage: 'live'"),
    rows: { w: ['(2,4,7)'], ...itemRows },
  },
  {
    name: 'live renamed',
    columns: rankText,
    views: withItems("storage: 'live'", 'x'),
    rows: { x: ['(2,4,7)'], x_items: itemRows.w_items },
  },
  {
    name: 'live column retyped',
    columns: "rank: varchar('rank', { length: 9 }).default('4')",
    views: withItems("storage: 'live'"),
    rows: { w: ['(2,4,7)'], ...itemRows },
  },
  {
    name: 'live array removed',
    columns: "rank: varchar('rank', { length: 9 }).default('4')",
    views: view('w', { a: int }, "storage: 'live'"),
    rows: { w: ['(2,4,7)'] },
  },
  {
    name: 'plain again',
    columns: rankText,
    views: withItems(),
    rows: { w: ['(2,4,7)'], ...itemRows },
  },
  {
    name: 'array removed',
    columns: rankText,
    views: view('w', { a: int }),
    rows: { w: ['(2,4,7)'] },
    keeps: 1,
  },
  { name: 'all removed', columns: rankText, views: '', rows: {} },
];

export function edit(app, { views, columns = '' }) {
  return app.setTables(formsTable(columns)).setViews(views).codegen();
}

export async function rowsOfAllViews({ column }) {
  const names = await column(
    "SELECT relname FROM pg_class WHERE relkind IN ('v', 'm') AND relnamespace = 'public'::regnamespace",
  );
  return Object.fromEntries(
    await Promise.all(
      names.map(async (name) => [name, await column(`SELECT it::text FROM ${name} it ORDER BY 1`)]),
    ),
  );
}
