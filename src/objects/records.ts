// The records of the views in a database. A run-time view has no source to be made from again, so a
// second copy of its record outlives it.

import { type Operation, operationsOf } from '../database/operation.js';
import { type Database, reading, run } from '../database/session.js';
import { createMarker, mayCreate } from '../database/setup.js';
import { JsonAlchemyError } from '../errors.js';
import { readRecord } from '../legacy/record.js';
import { fitName } from '../plan/names.js';
import { type ViewRecord, writeRecord } from '../plan/record.js';
import { displayName, literal, ownSchema, type QualifiedName } from '../postgres/quote.js';
import { currentFormat, markOf, noteOf } from '../sql/marks.js';
import { isStorable } from '../text.js';
import { runtimeOwner } from './owners.js';

export interface StoredView extends ViewRecord {
  readonly owner: string;
  /** Only the copy of its record is left. */
  readonly isDropped?: boolean;
  /** Its bare name does not lead to it in this session. */
  readonly isOffPath?: boolean;
}

/** A view's name, `'schema.name'`, or an object that has the two, such as the view's handle. */
export type ViewName = string | { readonly schema: string; readonly name: string };

export function nameOfView({ plan }: ViewRecord): QualifiedName {
  return { schema: plan.table.schema, name: plan.name };
}

/** The same view in another schema, with its table. */
export function moveToSchema(record: ViewRecord, schema: string): ViewRecord {
  const { plan } = record;
  const relations = plan.relations.map((it) => ({ ...it, schema }));
  return { ...record, plan: { ...plan, table: { ...plan.table, schema }, relations } };
}

/** The record on a view. Its schema may have been renamed since, and is then the one that the view is in. */
export function readRecordOn(view: QualifiedName, text: string): ViewRecord {
  return moveToSchema(readRecord(text, view.name), view.schema);
}

export function assertKnownFormat(object: QualifiedName, format: number): void {
  if (format <= currentFormat) return;
  throw new JsonAlchemyError(
    `${displayName(object)} was made by a newer drizzle-jsonalchemy. Upgrade this one.`,
    { code: 'newer-format' },
  );
}

/** The views in a database, by name: all of them, or those that are `named` so in any schema. */
export async function findViews(db: Database, named?: string): Promise<StoredView[]> {
  if (named !== undefined && !isStorable(named)) return [];
  const rows = await run<
    QualifiedName & { format: string; owner: string; note: string; isOffPath: boolean }
  >(
    db,
    `SELECT nspname AS schema, relname AS name, mark[1] AS format, mark[2] AS owner, note,
      NOT pg_table_is_visible(c.oid) AS "isOffPath"
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace, ${markOf('c')} mark, ${noteOf('c.oid')} note
    WHERE relkind IN ('v', 'm') AND mark IS NOT NULL AND note IS NOT NULL
      ${named === undefined ? '' : `AND relname = ${literal(fitName(named))}`}
    ORDER BY relname, nspname`,
    reading,
  );
  return rows.map((row) => {
    assertKnownFormat(row, Number(row.format));
    return { ...readRecordOn(row, row.note), owner: row.owner, isOffPath: row.isOffPath };
  });
}

function markerOf(owner: string): string {
  return owner.replace('runtime', 'record').replaceAll('-', '_');
}

function ownerOf(marker: string): string {
  return marker.replace('record', 'runtime').replaceAll('_', '-');
}

/** As `findViews`, and the run-time views that something other than `dropJsonView` dropped. */
export async function findAllViews(db: Database, named?: string): Promise<StoredView[]> {
  const present = await findViews(db, named);
  const markers = new Set(present.map(({ owner }) => markerOf(owner)));
  const prefix = named === undefined ? 'record_' : markerOf(runtimeOwner(named));
  const rows = await run<{ name: string; note: string }>(
    db,
    `SELECT proname AS name, note FROM pg_proc, obj_description(oid, 'pg_proc') note
    WHERE pronamespace = to_regnamespace('${ownSchema}') AND proname BETWEEN '${prefix}' AND '${prefix}g' AND note IS NOT NULL`,
    reading,
  );
  const dropped = rows
    .filter(({ name }) => !markers.has(name))
    .map(({ name, note }) => ({
      ...readRecord(note, name),
      owner: ownerOf(name),
      isDropped: true,
    }));
  return [...present, ...dropped];
}

/** A view keeps its owner, which is part of its indexes' names. `namesakes` are from `findAllViews`. */
export function chooseOwner(
  { schema, name }: QualifiedName,
  namesakes: readonly StoredView[],
): string {
  const own = namesakes.find(({ plan }) => plan.table.schema === schema);
  if (own) return own.owner;
  // A view that was made here may since have gone along with a renamed schema.
  let owner = runtimeOwner(name, schema === 'public' ? undefined : schema);
  while (namesakes.some((it) => it.owner === owner)) owner = runtimeOwner(name, schema + owner);
  return owner;
}

/** Keeps the copy of a run-time view's record, or with no `record` drops it. */
export async function keepRecord(
  db: Database,
  owner: string,
  record?: ViewRecord,
): Promise<Operation[]> {
  if (!(await mayCreate(db))) return [];
  const marker = `${ownSchema}.${markerOf(owner)}`;
  const statements = record
    ? [
        createMarker(markerOf(owner)),
        `COMMENT ON FUNCTION ${marker} IS ${literal(writeRecord(record))}`,
      ]
    : [`DROP FUNCTION IF EXISTS ${marker}`];
  return operationsOf({ doing: "keep the view's record", phase: 'clean up' }, ...statements);
}
