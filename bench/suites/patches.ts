// A patch of one element of a long array, against the SQL that one would write by hand.
// It imports the built package, since tsx adds work to each closure.

import {
  addMissing,
  every,
  matches,
  patch,
  removeWhere,
  updateAt,
  updateWhere,
} from 'drizzle-jsonalchemy/query';
import { type SQL, sql } from 'drizzle-orm';
import { integer, jsonb, pgTable } from 'drizzle-orm/pg-core';
import { type Context, inNewDatabase } from '../context.js';
import { duel, type Operation } from '../measure.js';
import { type Comparison, comparisonTable } from '../report.js';

const orders = pgTable('orders', { id: integer('id').primaryKey(), data: jsonb('data') });

type Patch = (n: number) => SQL;

const elements = sql`jsonb_array_elements(data -> 'lines') WITH ORDINALITY e(line, at)`;
const setQuantity = (position: SQL, n: number): SQL =>
  sql`jsonb_set(data, ARRAY['lines', ${position}, 'qty'], ${String(n)}::text::jsonb)`;

const ours: Record<string, Patch> = {
  updateWhere: (n) => patch(orders.data, { lines: updateWhere({ sku: `sku-${n}` }, { qty: n }) }),
  updateAt: (n) => patch(orders.data, { lines: updateAt(n, { qty: n }) }),
  removeWhere: (n) => patch(orders.data, { lines: removeWhere({ sku: `sku-${n}` }) }),
  addMissing: (n) => patch(orders.data, { lines: addMissing({ sku: `new-${n}` }) }),
};

/** Each stops at the first match, and copies the document once. */
const firstMatch = (n: number): SQL =>
  sql`(SELECT (at - 1)::text FROM ${elements} WHERE line ->> 'sku' = ${`sku-${n}`} LIMIT 1)`;
const byHand: Record<string, Patch> = {
  updateWhere: (n) => setQuantity(firstMatch(n), n),
  updateAt: (n) => setQuantity(sql`${String(n)}`, n),
  removeWhere: (n) => sql`data #- ARRAY['lines', ${firstMatch(n)}]`,
};

export function runPatches(context: Context): Promise<string> {
  return inNewDatabase(context, async ({ db, query }) => {
    const [short, long] = context.isQuick ? [100, 1000] : [1000, 10_000];
    await query(`CREATE TABLE orders (id integer PRIMARY KEY, data jsonb); CREATE TABLE results (data jsonb);
      INSERT INTO orders SELECT length, jsonb_build_object('state', 'new', 'lines', (
        SELECT jsonb_agg(jsonb_build_object('sku', 'sku-' || i, 'name', md5(i::text), 'qty', 1, 'packed', false))
        FROM generate_series(0, length - 1) i)) FROM unnest(ARRAY[${short}, ${long}]) length`);
    // The result is stored as an update would store it, and each turn starts from the same document.
    const run =
      (change: Patch, length: number): Operation =>
      async (turn) =>
        db.execute(
          sql`INSERT INTO results SELECT ${change((turn * 7919) % length)} FROM orders WHERE id = ${length}`,
        );
    const results: Comparison[] = [];
    for (const [name, hand] of Object.entries(byHand)) {
      const pair = [ours[name] as Patch, hand].map((it) => run(it, short));
      await query('TRUNCATE results');
      for (const operation of pair) await operation(1);
      const [[distinct] = []] = await query('SELECT count(DISTINCT data)::integer FROM results');
      if (distinct !== 1) throw new Error(`${name} gives another document than the SQL by hand.`);
      const figures = await duel(context, pair);
      results.push({ name: `\`${name}\` of one element, against SQL by hand`, figures, most: 1.5 });
    }
    for (const [name, change] of Object.entries(ours)) {
      await query('TRUNCATE results');
      const figures = await duel(context, [run(change, long), run(change, short)]);
      results.push({ name: `\`${name}\` in ten times the elements`, figures, most: 12 });
    }
    const isUnpacked = matches(orders.data, { lines: every({ packed: false }) });
    const test =
      (length: number): Operation =>
      async () =>
        db.select({ isUnpacked }).from(orders).where(sql`id = ${length}`);
    const figures = await duel(context, [test(long), test(short)]);
    results.push({ name: '`every` in ten times the elements', figures, most: 12 });
    return comparisonTable(['ms', 'this', 'that'], results);
  });
}
