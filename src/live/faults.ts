// Asks a database what is wrong with a view's live tables.

import { type Database, holds, reading, run } from '../database/session.js';
import { isLegacyRecipe, legacyDriftFunction, legacyFaultFunctions } from '../legacy/live.js';
import type { ViewPlan } from '../plan/model.js';
import { literal, ownSchema } from '../postgres/quote.js';
import { nameOf } from '../postgres/routine.js';
import { noteOf } from '../sql/marks.js';
import { isMissing, keyOf, relationNamed, sourceOf } from './routines/catalog.js';
import { liveDrift, liveFault } from './routines/fault.js';
import { shapeFault } from './routines/shapes.js';
import { isLive, type LiveTable, liveTables } from './tables.js';

/** The newest installed version of the function that says what is out of order with a live table. */
export async function findFaultFunction(db: Database): Promise<string | undefined> {
  const names = [nameOf(liveFault), ...legacyFaultFunctions.map((it) => `${ownSchema}.${it}`)];
  const [row] = await run<{ name: string }>(
    db,
    `SELECT name FROM unnest(ARRAY[${names.map(literal)}]) WITH ORDINALITY f(name, n)
    WHERE to_regproc(name) IS NOT NULL ORDER BY n LIMIT 1`,
    reading,
  );
  return row?.name;
}

/** What is wrong with a view's live tables, if anything. It reads all their rows, and stops no query. */
export async function findLiveFault(db: Database, main: LiveTable): Promise<string | undefined> {
  const live = relationNamed(literal(main.name));
  const faultOf = await findFaultFunction(db);
  const isLegacy = await holds(db, isLegacyRecipe(noteOf(live)));
  const driftOf = isLegacy ? legacyDriftFunction : nameOf(liveDrift);
  const [row] = await run<{ fault: string | null }>(
    db,
    `SELECT coalesce(${faultOf}(live), 'rows that differ from the table: ' || nullif(${driftOf}(live), 0)) AS fault
    FROM ${live} live`,
    'compare the live tables with their source',
  );
  return row?.fault ?? undefined;
}

const hasShapeFault = `to_regproc('${nameOf(shapeFault)}') IS NOT NULL`;

/** SQL for one of `shapeFaults`, or NULL. `main` is SQL for a name. */
export function shapeFaultOf(main: string): string {
  return `${nameOf(shapeFault)}(${noteOf(relationNamed(main))}::jsonb, ${sourceOf(main)})`;
}

/** Whether the view's tables have not followed their source's row-level security or persistence. */
export async function findShapeFault(db: Database, main: LiveTable): Promise<string | undefined> {
  if (!(await holds(db, hasShapeFault))) return undefined;
  const query = `SELECT ${shapeFaultOf(literal(main.name))} AS fault`;
  return (await run<{ fault: string | null }>(db, query, reading))[0]?.fault ?? undefined;
}

/** Those under row-level security whose tables have no policy, only since their owner may not use the private schema. */
export async function findWithoutPolicy<TView extends { plan: ViewPlan; owner: string }>(
  db: Database,
  views: readonly TView[],
): Promise<TView[]> {
  const live = views.filter(({ plan }) => isLive(plan));
  if (live.length === 0 || !(await holds(db, hasShapeFault))) return [];
  const names = live.map(({ plan, owner }) => liveTables(plan, owner)[0].name);
  const rows = await run<{ main: string }>(
    db,
    `SELECT main FROM unnest(ARRAY[${names.map(literal)}]) main JOIN pg_class c ON c.oid = ${sourceOf('main')}
    WHERE relrowsecurity AND NOT ${isMissing('main', 'seen')} AND (SELECT bool_and(is_leakproof) FROM ${keyOf('c.oid')})`,
    reading,
  );
  const found = new Set(rows.map(({ main }) => main));
  return live.filter((_, at) => found.has(names[at] as string));
}
