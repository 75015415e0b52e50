import { JsonAlchemyError } from '../errors.js';
import { fitName } from '../plan/names.js';
import { readRecord, type ViewRecord } from '../plan/record.js';
import { literal } from '../sql/quote.js';
import { markOf, noteOf } from '../sql/routines/marks.js';
import { isStorable } from '../text.js';
import { reading } from './inspect.js';
import { type Database, run } from './session.js';

export interface StoredView extends ViewRecord {
  readonly owner: string;
}

/** The views in a database, by name: all of them, or the one that is `named`. */
export async function findViews(db: Database, named?: string): Promise<StoredView[]> {
  if (named !== undefined && !isStorable(named)) return [];
  const rows = await run<{ name: string; owner: string; note: string }>(
    db,
    `SELECT relname AS name, mark[2] AS owner, note
    FROM pg_class c, ${markOf('c')} mark, ${noteOf('c.oid')} note
    WHERE relkind IN ('v', 'm') AND mark IS NOT NULL AND note IS NOT NULL
      ${named === undefined ? '' : `AND relname = ${literal(fitName(named))}`}
    ORDER BY relname`,
    reading,
  );
  return rows.map(({ name, owner, note }) => ({ ...readRecord(note, name), owner }));
}

export async function requireView(db: Database, name: string): Promise<StoredView> {
  const [view] = await findViews(db, name);
  if (view) return view;
  // No name is suggested: the caller may be one tenant among many.
  throw new JsonAlchemyError(
    `There is no JSON view ${JSON.stringify(name)} in this database. Create it, or push.`,
  );
}
