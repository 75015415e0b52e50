// Finds the one view that a caller means.

import { type Database, reading, run } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import { displayName, type QualifiedName } from '../postgres/quote.js';
import { findAllViews, type StoredView, type ViewName } from './records.js';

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
  );
}

export function ambiguousName(name: ViewName): JsonAlchemyError {
  return new JsonAlchemyError(
    `Several Postgres schemas have a JSON view ${show(name)}. Put its schema and a dot before the name.`,
  );
}

/** Among views of one name, the search path decides, as it would for a query. */
export async function findView(db: Database, given: ViewName): Promise<StoredView | undefined> {
  for (const { schema, name } of readingsOf(given)) {
    const inSchema = (view: StoredView, it = schema ?? view.plan.table.schema): boolean =>
      view.plan.table.schema === it;
    const views = (await findAllViews(db, String(name))).filter((it) => inSchema(it));
    if (views.length === 0) continue;
    if (new Set(views.map(({ plan }) => plan.table.schema)).size === 1) return views[0];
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
  );
}
