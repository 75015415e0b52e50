// The sources from which format 2 wrote the files beside this one. Changing them breaks that match.

import { formsTable, viewSource } from '../support/app.js';

const object = (properties) => ({ type: 'object', properties });
const [int, str] = [{ type: 'integer' }, { type: 'string' }];
const short = { type: 'string', maxLength: 20 };
const instant = { type: 'string', format: 'date-time' };
const items = { type: 'array', items: object({ sku: short, qty: int }) };

const tablesWith = (rank) =>
  formsTable(`rank: ${rank},
    created: timestamp('created', { withTimezone: true, mode: 'string' }).notNull().defaultNow(),
    updated: timestamp('updated', { withTimezone: true })`);

const plainProperties = { code: short, note: str, at: instant, items };

/** `late` comes first in the source, and last in a view that was extended in place. */
const withLate = { late: int, ...plainProperties };

function viewsWith({ plain, copyName }) {
  const ofType = (typeId) => `eq(t.forms.typeId, ${typeId})`;
  return [
    viewSource(
      'plain',
      object(plain),
      `where: ${ofType(1)}, include: false,
      indexes: ['note', { on: ['code', 'at'] }, { on: ['code'], unique: true }]`,
    ),
    viewSource(
      'recent',
      object({ n: int }),
      `where: and(${ofType(1)}, gte(t.forms.created, '2024-01-01'))`,
    ),
    viewSource(
      'touched',
      object({ n: int }),
      `where: gte(t.forms.updated, new Date('2024-02-03T04:05:06Z')), include: false`,
    ),
    viewSource(
      copyName,
      object({ n: int, note: str, items }),
      `where: ${ofType(2)}, storage: 'materialized'`,
    ),
    viewSource(
      'kept',
      object({ n: int, code: short, note: str, items }),
      `where: ${ofType(3)}, storage: 'live',
      indexes: ['n', 'note', 'items.sku', { on: ['code', 'n'], unique: true }]`,
    ),
  ].join();
}

const rankInteger = tablesWith("integer('rank').default(4)");
export const tables = tablesWith("text('rank').default('4')");

/** The views after the last migration, with `more` properties in `plain`. */
export const lastViews = (more = {}) =>
  viewsWith({ plain: { ...more, ...withLate }, copyName: 'copied' });

/** A migration each. */
export const history = [
  {
    name: 'first',
    tables: rankInteger,
    views: viewsWith({ plain: plainProperties, copyName: 'snapshot' }),
  },
  {
    name: 'property_added',
    tables: rankInteger,
    views: viewsWith({ plain: withLate, copyName: 'snapshot' }),
  },
  { name: 'column_retyped', tables, views: viewsWith({ plain: withLate, copyName: 'snapshot' }) },
  { name: 'view_renamed', tables, views: lastViews() },
];

export const document = {
  n: 5,
  late: 6,
  code: 'c',
  note: 'text',
  at: '2024-03-04T05:06:07Z',
  items: [{ sku: 'a', qty: 2 }],
};

const runtimeColumns = `{
  id: serial('id').primaryKey(), typeId: integer('type_id').notNull(), data: jsonb('data'),
  created: timestamp('created', { withTimezone: true, mode: 'string' }).notNull().defaultNow(),
}`;

/** The tables of runtime.sql. */
export const runtimeTables = `
  export const forms = pgTable('forms', ${runtimeColumns});
  export const north = pgSchema('north');
  export const orders = north.table('orders', ${runtimeColumns});`;

export const runtimeKitConfig = { schemaFilter: ['public', 'north'] };

const runtimeSchema = object({ n: int, code: short, note: str, at: instant, items });

/** Source text for the definitions of runtime.sql's views, such as `orders_live`. */
export const runtimeViews = `['forms', 'orders'].flatMap((table) =>
  ['view', 'materialized', 'live'].map((storage) =>
    lib.jsonView(table + '_' + storage, {
      column: t[table].data,
      where: orm.and(orm.eq(t[table].typeId, 1), orm.gte(t[table].created, '2024-01-01')),
      schema: ${JSON.stringify(runtimeSchema)},
      include: { id: t[table].id },
      indexes: ['n', 'note', { on: ['code', 'at'], unique: storage !== 'materialized' }],
      storage,
    })))`;
