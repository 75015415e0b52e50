// Finds the one view that a caller means.

import { type Database, reading, run } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import type { ViewPlan } from '../plan/model.js';
import { fitName } from '../plan/names.js';
import { displayName, literal, type QualifiedName, regclassLiteral } from '../postgres/quote.js';
import { markOf } from '../sql/marks.js';
import { findAllViews, type StoredView, type ViewName } from './records.js';
import { tablesBehind } from './views.js';

/** What a name may stand for, the likeliest first. A view's own name may have a dot in it. */
export function readingsOf(name: ViewName): Partial<QualifiedName>[] {
  if (typeof name !== 'string') return [name];
  const dots = [...name.matchAll(/\./g)].map(({ index }) => index);
  return [{ name }, ...dots.map((at) => ({ schema: name.slice(0, at), name: name.slice(at + 1) }))];
}

function show(name: ViewName): string {
  return typeof name === 'string' ? JSON.stringify(name) : displayName(name);
}

// Neither error names another view: the caller may be one tenant among many.

export function noSuchView(name: ViewName): JsonAlchemyError {
  return new JsonAlchemyError(
    `There is no JSON view ${show(name)} in this database. Create it, or push.`,
    { code: 'view-not-found' },
  );
}

export function ambiguousName(name: ViewName): JsonAlchemyError {
  return new JsonAlchemyError(
    `Several Postgres schemas have a JSON view ${show(name)}. Put its schema and a dot before the name.`,
    { code: 'ambiguous-view' },
  );
}

/** The schema in which the search path finds a table of this name. */
export async function findOnPath(db: Database, table: string): Promise<string | undefined> {
  const [found] = await run<{ schema: string }>(
    db,
    `SELECT nspname AS schema FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE c.oid = to_regclass(quote_ident(${literal(table)})) AND n.oid <> pg_my_temp_schema()`,
    reading,
  );
  return found?.schema;
}

/** Whether the search path has been set to a schema with a table like the view's, but not to the view. */
async function isAnotherTenants(db: Database, { plan, isOffPath }: StoredView): Promise<boolean> {
  const schema = isOffPath === false ? undefined : await findOnPath(db, plan.table.name);
  return schema !== undefined && schema !== 'public' && schema !== plan.table.schema;
}

/** The owner of a view of this name that stayed behind when its table was moved to another schema. */
export async function findLeftBehind(
  db: Database,
  { name, table }: ViewPlan,
): Promise<string | undefined> {
  const [found] = await run<{ owner: string }>(
    db,
    `SELECT mark[2] AS owner FROM pg_class c, ${markOf('c')} mark
    WHERE relname = ${literal(fitName(name))} AND relkind IN ('v', 'm') AND mark IS NOT NULL
      AND NOT EXISTS (SELECT FROM pg_class WHERE relnamespace = c.relnamespace AND relname = ${literal(table.name)})
      AND to_regclass(${regclassLiteral(table)}) = ALL (${tablesBehind}) AND EXISTS (${tablesBehind})`,
    reading,
  );
  return found?.owner;
}

/** Among views of one name, the search path decides, as it would for a query. */
export async function findView(db: Database, given: ViewName): Promise<StoredView | undefined> {
  for (const { schema, name } of readingsOf(given)) {
    const inSchema = (view: StoredView, it = schema ?? view.plan.table.schema): boolean =>
      view.plan.table.schema === it;
    const views = (await findAllViews(db, String(name))).filter((it) => inSchema(it));
    if (views.length === 0) continue;
    if (schema !== undefined) return views[0];
    if (new Set(views.map(({ plan }) => plan.table.schema)).size === 1)
      return (await isAnotherTenants(db, views[0] as StoredView)) ? undefined : views[0];
    const query = 'SELECT unnest(current_schemas(false))::text AS schema';
    const path = await run<{ schema: string }>(db, query, reading);
    const [first] = path.flatMap((it) => views.filter((view) => inSchema(view, it.schema)));
    if (!first) throw ambiguousName(given);
    return first;
  }
  return undefined;
}

export async function requireView(db: Database, name: ViewName): Promise<StoredView> {
  const view = await findView(db, name);
  if (!view) throw noSuchView(name);
  if (!view.isDropped) return view;
  throw new JsonAlchemyError(
    `The view ${show(name)} was dropped from outside. Restore it with refreshJsonView, or \`jsonalchemy refresh\`.`,
    { code: 'drift' },
  );
}
