// How long the app's queries wait while `enforce` is turned on for a big table.

import { setTimeout } from 'node:timers/promises';
import { writeMigration } from '../../codegen/kit/migration.js';
import { dialectFor } from '../../src/drizzle-internals.js';
import { createJsonView, dropJsonView } from '../../src/index.js';
import { History } from '../../src/migrate/history.js';
import { objectsOf } from '../../src/objects/kinds.js';
import { planView } from '../../src/plan/plan.js';
import { recordOf } from '../../src/plan/record.js';
import { type Context, inNewDatabase, inNewSession } from '../context.js';
import { timeOf } from '../measure.js';
import { figure, table } from '../report.js';
import { createTable, enforcedView, orderWith } from './enforce.js';

/** The slowest run of a statement, which is sent again and again for as long as `change` takes. */
function slowestDuring(url: string, statement: string, change: Promise<unknown>): Promise<number> {
  return inNewSession(url, async ({ query }) => {
    let slowest = 0;
    const isDone = change.then(() => true);
    while (!(await Promise.race([isDone, setTimeout(5, false)])))
      slowest = Math.max(slowest, await timeOf(() => query(statement)));
    return slowest;
  });
}

export function runEnforceWaits(context: Context): Promise<string> {
  const count = context.isQuick ? 5000 : 1_000_000;
  const insert = `INSERT INTO orders (tenant, data) SELECT 1, '${orderWith(3)}'`;
  const definition = enforcedView('orders', 1);
  const wanted = objectsOf([recordOf(planView(definition, dialectFor(undefined)))], 'codegen');
  const source = { history: new History(), wanted, owner: 'codegen', hasBreakpoints: false };

  return inNewDatabase(context, async (session) => {
    const { db, query, url } = session;
    await createTable(session, 'orders');
    await query(`${insert} FROM generate_series(1, ${count})`);
    await query('VACUUM ANALYZE orders');
    const measure = async (name: string, turnOn: () => Promise<unknown>): Promise<string[]> => {
      const change = timeOf(turnOn);
      const waits = ['SELECT FROM orders WHERE id = 1', insert].map((it) =>
        slowestDuring(url, it, change),
      );
      return [name, ...(await Promise.all([change, ...waits])).map(figure)];
    };
    const atRunTime = await measure('createJsonView', () => createJsonView(db, definition));
    await dropJsonView(db, definition.name);
    const migrated = await measure('a migration', () =>
      query(String(writeMigration('', source).sql)),
    );
    return table(['ms', 'the change', 'slowest read', 'slowest write'], [atRunTime, migrated]);
  });
}
