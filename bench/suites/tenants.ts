// What one tenant pays for the others' views: ten indexed properties each, in one table.

import assert from 'node:assert/strict';
import { eq } from 'drizzle-orm';
import { bigserial, integer, jsonb, pgTable, primaryKey } from 'drizzle-orm/pg-core';
import { createJsonView, jsonView } from '../../src/index.js';
import { type Context, inNewDatabase, progress, type Session } from '../context.js';
import { median, race, timeOf } from '../measure.js';
import { figure, ratio, table } from '../report.js';

type Layout = 'live' | 'view' | 'view, a partition each';

const keys = Array.from({ length: 10 }, (_, at) => `p${at}`);
export const schema = {
  type: 'object',
  properties: Object.fromEntries(keys.map((key) => [key, { type: 'integer' }])),
};
export const documentSql = (n: string): string =>
  `jsonb_build_object(${keys.map((key) => `'${key}', ${n}`)})`;
const rowsEach = 1000;

/** Returns the median time to create one of the last five views. */
async function populate({ db, query }: Session, layout: Layout, tenants: number): Promise<number> {
  const isPartitioned = layout === 'view, a partition each';
  await query(`CREATE TABLE docs (id bigserial, tenant integer, data jsonb, PRIMARY KEY (tenant, id))
    ${isPartitioned ? 'PARTITION BY LIST (tenant)' : ''}`);
  const times: number[] = [];
  for (let tenant = 0; tenant < tenants; tenant++) {
    if (isPartitioned)
      await query(`CREATE TABLE docs_${tenant} PARTITION OF docs FOR VALUES IN (${tenant})`);
    const docs = pgTable(
      isPartitioned ? `docs_${tenant}` : 'docs',
      { id: bigserial('id', { mode: 'number' }), tenant: integer('tenant'), data: jsonb('data') },
      (t) => [primaryKey({ columns: [t.tenant, t.id] })],
    );
    const where = isPartitioned ? undefined : eq(docs.tenant, tenant);
    const view = jsonView(`t${tenant}`, {
      column: docs.data,
      where,
      schema,
      storage: layout === 'live' ? 'live' : 'view',
    });
    times.push(await timeOf(() => createJsonView(db, view)));
  }
  await query(`INSERT INTO docs (tenant, data) SELECT tenant, ${documentSql('n')}
    FROM generate_series(0, ${tenants - 1}) tenant, generate_series(1, ${rowsEach}) n`);
  await query('VACUUM ANALYZE');
  return median(times.slice(-5));
}

function compare(
  context: Context,
  layout: Layout,
  counts: readonly [number, number],
): Promise<string[][]> {
  progress(`tenants: ${layout}`);
  return inNewDatabase(context, (few) =>
    inNewDatabase(context, async (many) => {
      const sides = [few, many].map((session, at) => ({
        ...session,
        tenants: counts[at] as number,
      }));
      const created = [
        await populate(few, layout, counts[0]),
        await populate(many, layout, counts[1]),
      ];
      const lookup = (tenant: number, turn: number): string =>
        `SELECT * FROM t${tenant} WHERE "data.p3" = ${1 + (turn % rowsEach)}`;
      const insert = (tenant: number, turn: number): string =>
        `INSERT INTO docs (tenant, data) VALUES (${tenant}, ${documentSql(String(rowsEach + 1 + turn))})`;
      const rows: [string, number[]][] = [];
      for (const [name, sql] of [
        ['lookup', lookup],
        ['insert', insert],
      ] as const) {
        // A connection plans each tenant's statements once, and a pool's connections live long.
        for (const { query, tenants } of sides) {
          for (let tenant = 0; tenant < tenants; tenant++) {
            assert.equal((await query(sql(tenant, 0))).length, name === 'lookup' ? 1 : 0);
          }
        }
        for (const isRotating of [false, true]) {
          const operations = sides.map(
            ({ query, tenants }) =>
              (turn: number) =>
                query(sql(isRotating ? (turn * 7) % tenants : 1, turn)),
          );
          rows.push([
            `${name}, ${isRotating ? 'each tenant in turn' : 'one tenant'}`,
            await race(context, operations),
          ]);
        }
      }
      rows.push(['create a view', created]);
      return rows.map(([name, [low = 0, high = 0]]) => [
        `${layout}: ${name}`,
        counts.map(figure).join(' → '),
        figure(low),
        figure(high),
        ratio(high, low),
      ]);
    }),
  );
}

export async function runTenants(context: Context): Promise<string> {
  const most = (count: number): [number, number] => (context.isQuick ? [3, 12] : [10, count]);
  const rows = [
    ...(await compare(context, 'live', most(1000))),
    ...(await compare(context, 'view', most(100))),
    ...(await compare(context, 'view, a partition each', most(300))),
  ];
  return table(['ms', 'tenants', 'few', 'many', 'many ÷ few'], rows);
}
