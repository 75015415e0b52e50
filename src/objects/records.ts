// The records of the views in a database. A run-time view has no source to be made from again, so a
// second copy of its record outlives it.

import { type Database, reading, run } from '../database/session.js';
import { createMarker, mayCreate } from '../database/setup.js';
import { JsonAlchemyError } from '../errors.js';
import { readRecord } from '../legacy/record.js';
import { fitName } from '../plan/names.js';
import type { ViewRecord } from '../plan/record.js';
import { displayName, literal, ownSchema, type QualifiedName } from '../postgres/quote.js';
import { currentFormat, markOf, noteOf } from '../sql/marks.js';
import { isStorable } from '../text.js';
import { runtimeOwner } from './owners.js';

export interface StoredView extends ViewRecord {
  readonly owner: string;
  /** Only the copy of its record is left. */
  readonly isDropped?: boolean;
}

export function assertKnownFormat(object: QualifiedName, format: string): void {
  if (Number(format) <= currentFormat) return;
  throw new JsonAlchemyError(
    `${displayName(object)} was made by a newer drizzle-jsonalchemy. Upgrade this one.`,
  );
}

/** The views in a database, by name: all of them, or the one that is `named`. */
export async function findViews(db: Database, named?: string): Promise<StoredView[]> {
  if (named !== undefined && !isStorable(named)) return [];
  const rows = await run<QualifiedName & { format: string; owner: string; note: string }>(
    db,
    `SELECT nspname AS schema, relname AS name, mark[1] AS format, mark[2] AS owner, note
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace, ${markOf('c')} mark, ${noteOf('c.oid')} note
    WHERE relkind IN ('v', 'm') AND mark IS NOT NULL AND note IS NOT NULL
      ${named === undefined ? '' : `AND relname = ${literal(fitName(named))}`}
    ORDER BY relname`,
    reading,
  );
  return rows.map((row) => {
    assertKnownFormat(row, row.format);
    return { ...readRecord(row.note, row.name), owner: row.owner };
  });
}

function markerOf(owner: string): string {
  return owner.replace('runtime-', 'record_');
}

/** The run-time views that were dropped by something other than `dropJsonView`, given those that are there. */
export async function findDropped(
  db: Database,
  present: readonly StoredView[],
  named?: string,
): Promise<StoredView[]> {
  const markers = new Set(present.map(({ owner }) => markerOf(owner)));
  const which =
    named === undefined
      ? "BETWEEN 'record_0' AND 'record_g'"
      : `= '${markerOf(runtimeOwner(named))}'`;
  const rows = await run<{ name: string; note: string }>(
    db,
    `SELECT proname AS name, note FROM pg_proc, obj_description(oid, 'pg_proc') note
    WHERE pronamespace = to_regnamespace('${ownSchema}') AND proname ${which} AND note IS NOT NULL`,
    reading,
  );
  return rows
    .filter(({ name }) => !markers.has(name))
    .map(({ name, note }) => readRecord(note, name))
    .map((record) => ({ ...record, owner: runtimeOwner(record.plan.name), isDropped: true }));
}

/** As `findViews`, and those that can be restored. */
export async function findAllViews(db: Database, named?: string): Promise<StoredView[]> {
  const present = await findViews(db, named);
  return [...present, ...(await findDropped(db, present, named))];
}

/** Keeps the copy of a run-time view's record, or with no `note` drops it. */
export async function keepRecord(
  tx: Database,
  owner: string,
  note: string | undefined,
): Promise<void> {
  if (!(await mayCreate(tx))) return;
  const marker = `${ownSchema}.${markerOf(owner)}`;
  const statements =
    note === undefined
      ? [`DROP FUNCTION IF EXISTS ${marker}`]
      : [createMarker(markerOf(owner)), `COMMENT ON FUNCTION ${marker} IS ${literal(note)}`];
  for (const statement of statements) await run(tx, statement, "keep the view's record");
}

export function noSuchView(name: string): JsonAlchemyError {
  // No name is suggested: the caller may be one tenant among many.
  return new JsonAlchemyError(
    `There is no JSON view ${JSON.stringify(name)} in this database. Create it, or push.`,
  );
}

export async function requireView(db: Database, name: string): Promise<StoredView> {
  const [view] = await findAllViews(db, name);
  if (!view) throw noSuchView(name);
  if (!view.isDropped) return view;
  throw new JsonAlchemyError(
    `The view ${JSON.stringify(name)} was dropped from outside. Restore it with refreshJsonView, or \`jsonalchemy refresh\`.`,
  );
}
