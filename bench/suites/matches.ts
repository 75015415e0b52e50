// `matches` and `has` on the app's own GIN index, against the SQL that one would write by hand.
// It imports the built package, since tsx adds work to each closure.

import { createJsonView, jsonView } from 'drizzle-jsonalchemy';
import { fieldsOf, has, is, matches, some } from 'drizzle-jsonalchemy/query';
import { type SQL, sql } from 'drizzle-orm';
import { integer, jsonb, pgTable } from 'drizzle-orm/pg-core';
import { type Context, inNewDatabase, type Session } from '../context.js';
import { duel } from '../measure.js';
import { type Comparison, comparisonTable } from '../report.js';

const orders = pgTable('orders', { id: integer('id').primaryKey(), data: jsonb('data') });

interface Contest {
  readonly name: string;
  readonly ours: (n: number) => SQL;
  readonly byHand: (n: number) => SQL;
}

const contains = (json: object): SQL => sql`data @> ${JSON.stringify(json)}::text::jsonb`;
const inStock = (n: number): SQL =>
  sql`data @? ${`$.lines[*] ? (@.sku == "sku-${n}" && @.qty > 0)`}::text::jsonpath`;

async function contestsOn({ db }: Session): Promise<Contest[]> {
  const schema = { properties: { tags: { type: 'array', items: { type: 'string' } } } } as const;
  const { view } = await createJsonView(
    db,
    jsonView('tagged', { column: orders.data, schema, indexes: false }),
  );
  const { tags } = fieldsOf(view);
  const city = (n: number): { customer: { city: string } } => ({ customer: { city: `city-${n}` } });
  return [
    {
      name: 'a nested equality',
      ours: (n) => matches(orders.data, city(n)),
      byHand: (n) => contains(city(n)),
    },
    {
      name: 'an equality and a comparison',
      ours: (n) => matches(orders.data, { ...city(n), total: is('>', 10) }),
      byHand: (n) => sql`${contains(city(n))} AND (data -> 'total')::numeric > ${10}`,
    },
    {
      name: '`some` with an equality',
      ours: (n) => matches(orders.data, { lines: some({ sku: `sku-${n}` }) }),
      byHand: (n) => contains({ lines: [{ sku: `sku-${n}` }] }),
    },
    {
      name: "the same with `'array'`",
      ours: (n) => matches(orders.data, { lines: some({ sku: `sku-${n}` }, 'array') }),
      byHand: (n) => contains({ lines: [{ sku: `sku-${n}` }] }),
    },
    {
      name: "`some` with an equality, a comparison and `'array'`",
      ours: (n) =>
        matches(orders.data, { lines: some({ sku: `sku-${n}`, qty: is('>', 0) }, 'array') }),
      byHand: inStock,
    },
    {
      name: '`has` on a list of text',
      ours: (n) => has(tags, `tag-${n}`),
      byHand: (n) => contains({ tags: [`tag-${n}`] }),
    },
  ];
}

export function runMatches(context: Context): Promise<string> {
  return inNewDatabase(context, async (session) => {
    const { db, query } = session;
    const rows = context.isQuick ? 2000 : 500_000;
    const warmUps = context.isQuick ? 0 : 10_000;
    // Each city, sku and tag is in ten rows.
    const values = rows / 10;
    await query(`CREATE TABLE orders (id integer PRIMARY KEY, data jsonb);
      INSERT INTO orders SELECT i, jsonb_build_object('state', 'new', 'total', i % 97,
        'customer', jsonb_build_object('name', md5(i::text), 'city', 'city-' || i % ${values}),
        'tags', jsonb_build_array('common', 'tag-' || i % ${values}),
        'lines', jsonb_build_array(jsonb_build_object('sku', 'other-' || i, 'qty', 1),
          jsonb_build_object('sku', 'sku-' || i % ${values}, 'qty', i % 7)))
      FROM generate_series(1, ${rows}) i`);
    const contests = await contestsOn(session);
    const results: Comparison[] = [];
    for (const operators of ['jsonb_ops', 'jsonb_path_ops']) {
      await query(
        `DROP INDEX IF EXISTS own; CREATE INDEX own ON orders USING gin (data ${operators})`,
      );
      await query('VACUUM ANALYZE orders');
      for (const { name, ours, byHand } of contests) {
        const pair = [ours, byHand].map((where) => {
          const select = (turn: number) =>
            db
              .select({ id: orders.id })
              .from(orders)
              .where(where((turn * 7919) % values));
          // As in a server under traffic, V8 has compiled the code that builds the query.
          for (let turn = 0; turn < warmUps; turn++) select(turn).toSQL();
          return select;
        });
        const [found, wanted] = await Promise.all(
          pair.map(async (it) =>
            (await it(1))
              .map(({ id }) => id)
              .sort()
              .join(),
          ),
        );
        if (found !== wanted || found === '') throw new Error(`${name}: ${found} is not ${wanted}`);
        const figures = await duel(context, pair);
        results.push({ name: `${operators}: ${name}`, figures, most: 1.2 });
      }
    }
    return comparisonTable(['ms', 'ours', 'by hand'], results);
  });
}
