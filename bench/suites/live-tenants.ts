// Whether one tenant's work in live storage follows that tenant's size, and what a connection keeps of many.

import { eq } from 'drizzle-orm';
import { integer, jsonb, pgTable, primaryKey } from 'drizzle-orm/pg-core';
import {
  type CreateOptions,
  createJsonView,
  dropJsonView,
  jsonView,
  refreshJsonView,
} from '../../src/index.js';
import { findViews } from '../../src/objects/records.js';
import { findLiveDrift } from '../../src/status/drift.js';
import { type Context, inNewDatabase, inNewSession, type Session } from '../context.js';
import { median, race, timeOf } from '../measure.js';
import { type Comparison, comparisonTable, figure, table } from '../report.js';
import { documentSql, schema } from './tenants.js';

const docs = pgTable(
  'docs',
  { id: integer('id'), tenant: integer('tenant'), data: jsonb('data') },
  (t) => [primaryKey({ columns: [t.tenant, t.id] })],
);

function insertSql(tenants: string, from: number, to: number): string {
  return `INSERT INTO docs SELECT n, tenant, ${documentSql('n')} FROM ${tenants} tenant, generate_series(${from}, ${to}) n`;
}

const only = (tenant: number): string => `generate_series(${tenant}, ${tenant})`;

async function createDocs({ query }: Session, tenants: number, rowsEach: number): Promise<void> {
  await query(`CREATE TABLE docs (id integer, tenant integer, data jsonb, PRIMARY KEY (tenant, id));
    CREATE INDEX ON docs (tenant); ${insertSql(`generate_series(1, ${tenants})`, 1, rowsEach)}; ANALYZE docs`);
}

function createView({ db }: Session, tenant: number, options?: CreateOptions): Promise<unknown> {
  const where = eq(docs.tenant, tenant);
  const view = jsonView(`t${tenant}`, { column: docs.data, where, schema, storage: 'live' });
  return createJsonView(db, view, options);
}

/** The statistics know ten tenants, and none of those that are imported. */
function importTenants(context: Context): Promise<Comparison> {
  const rows = context.isQuick ? 500 : 10_000;
  return inNewDatabase(context, async (session) => {
    await createDocs(session, 10, 1000);
    let tenant = 10;
    const timeImport = async (count: number): Promise<number> => {
      await createView(session, ++tenant);
      return timeOf(() => session.query(insertSql(only(tenant), 1, count)));
    };
    const [large, small]: [number[], number[]] = [[], []];
    for (let round = 0; round < 3; round++) {
      small.push(await timeImport(rows));
      large.push(await timeImport(4 * rows));
    }
    const name = `importing ${figure(4 * rows)} rows, against ${figure(rows)}`;
    return { name, figures: [median(large), median(small)], most: 5 };
  });
}

function smallTenant(context: Context): Promise<Comparison[]> {
  const tenants = context.isQuick ? 50 : 3000;
  const works: Record<string, (session: Session) => Promise<unknown>> = {
    'a concurrent create and a drop': async (session) => {
      await createView(session, 1, { concurrently: true });
      await dropJsonView(session.db, 't1');
    },
    refresh: ({ db }) => refreshJsonView(db, 't2'),
    "status's comparison": async ({ db }) => findLiveDrift(db, await findViews(db), () => {}),
  };
  return inNewDatabase(context, (among) =>
    inNewDatabase(context, async (alone) => {
      await createDocs(among, tenants, 100);
      await createDocs(alone, 2, 100);
      for (const session of [among, alone]) await createView(session, 2);
      const rows: Comparison[] = [];
      for (const [name, work] of Object.entries(works)) {
        rows.push({
          name: `${name}, 100 rows among ${figure(100 * tenants)}, against among 200`,
          figures: await race(context, [() => work(among), () => work(alone)]),
          most: 1.5,
        });
      }
      return rows;
    }),
  );
}

function connectionMemory(context: Context): Promise<string[][]> {
  const tenants = context.isQuick ? 5 : 300;
  const writes: Record<string, (tenant: number) => string> = {
    inserted: (tenant) => insertSql(only(tenant), 0, 0),
    'and updated': (tenant) =>
      `UPDATE docs SET data = ${documentSql('-1')} WHERE (tenant, id) = (${tenant}, 0)`,
    'and deleted': (tenant) => `DELETE FROM docs WHERE (tenant, id) = (${tenant}, 0)`,
  };
  return inNewDatabase(context, async (session) => {
    await createDocs(session, tenants, 1000);
    for (let tenant = 1; tenant <= tenants; tenant++) await createView(session, tenant);
    return inNewSession(session.url, async ({ query }) => {
      const rows: string[][] = [];
      for (const [name, sql] of Object.entries(writes)) {
        const time = await timeOf(async () => {
          for (let tenant = 1; tenant <= tenants; tenant++) await query(sql(tenant));
        });
        const [[bytes] = []] = await query(
          'SELECT sum(total_bytes) FROM pg_backend_memory_contexts',
        );
        rows.push([
          `${name} for ${tenants} tenants`,
          figure(Number(bytes) / 2 ** 20),
          figure(time / tenants),
        ]);
      }
      return rows;
    });
  });
}

export async function runLiveTenants(context: Context): Promise<string> {
  const rows = [await importTenants(context), ...(await smallTenant(context))];
  const memory = table(
    ['a connection has', 'MB', 'ms for a first write'],
    await connectionMemory(context),
  );
  return `${comparisonTable(['ms', 'this', 'that'], rows)}\n\n${memory}`;
}
