// Runs a query of a view that is not made yet, and so may call functions that the database lacks.

import { type Database, run } from '../database/session.js';
import { findMissing, install } from '../database/setup.js';
import { tokenize } from '../filter/tokens.js';
import { isDistributed } from '../live/citus.js';
import type { ViewPlan } from '../plan/model.js';
import { ownSchema } from '../postgres/quote.js';
import { nameOf, withNeeds } from '../postgres/routine.js';
import { readersOf } from '../sql/readers.js';

const doing = 'make temporary functions for a view that is not made yet';

/**
 * The missing functions are made as temporary ones, and `work` gets the query with its calls changed to
 * those. Real ones would hold up every change that needs them, until the scan had ended.
 */
export async function withReaders(
  tx: Database,
  plan: ViewPlan,
  query: string,
  work: (query: string) => Promise<void>,
): Promise<void> {
  const missing = await findMissing(
    tx,
    withNeeds(plan.relations.flatMap((it) => readersOf(plan, it))),
  );
  if (missing.length === 0) return work(query);
  const names = new Set(missing.map(nameOf));
  const isMissing = (name?: string): boolean => names.has(`${ownSchema}.${name}`);
  await run(tx, 'SAVEPOINT jsonalchemy_draft', doing);
  // Citus sends no temporary function to its workers.
  if (await isDistributed(tx, plan.table)) {
    await install(tx, missing);
    await work(query);
  } else {
    const call = new RegExp(`${ownSchema}\\.(\\w+)`, 'g');
    for (const { sql } of missing)
      await run(
        tx,
        sql.replace(call, (it, name) => (isMissing(name) ? `pg_temp.${name}` : it)),
        doing,
      );
    // By tokens, so that a user's key that looks like a call stays as it is.
    const tokens = tokenize(query).map((token, at, all) =>
      token === ownSchema && all[at + 1] === '.' && isMissing(all[at + 2]) ? 'pg_temp' : token,
    );
    await work(tokens.join(''));
  }
  await run(tx, 'ROLLBACK TO SAVEPOINT jsonalchemy_draft', doing);
}
