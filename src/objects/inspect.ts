import { type Database, oidsOf, reading, run } from '../database/session.js';
import { readRecord } from '../legacy/record.js';
import { hasOtherOwner } from '../live/routines/build.js';
import { faultFunction } from '../live/upkeep.js';
import { damaged, type Present } from '../migrate/diff.js';
import { keyOfName, literal, type QualifiedName } from '../postgres/quote.js';
import type { TableIndex } from '../sql/indexes.js';
import { kindOf, markOf, markPrefix, noteOf, partOwner } from '../sql/marks.js';
import { findEdited } from './edited-views.js';
import { type DbObject, type ObjectKind, objectsOf } from './kinds.js';
import { assertKnownFormat } from './records.js';

/** One of our objects in a database. */
export interface InstalledObject extends Present {
  readonly owner: string;
  readonly format: number;
  /** For an index on the user's table, as Postgres prints it. */
  readonly tableIndex?: TableIndex;
}

interface ObjectRow extends QualifiedName {
  kind: ObjectKind;
  format: string;
  owner: string;
  hash: string;
  isSound: boolean;
  note: string | null;
  columns: string | null;
  table: string | null;
  method: string;
  keys: string | null;
  isUnique: boolean;
  predicate: string | null;
}

export interface Scope {
  readonly owner?: string;
  /** Looks at these names only, which costs the same however many views there are. */
  readonly among?: readonly QualifiedName[];
  /** Takes views at their word, and does not look for edits made by hand. */
  readonly isQuick?: boolean;
}

async function listObjects(db: Database, { owner, among }: Scope): Promise<ObjectRow[]> {
  const faultOf = await faultFunction(db);
  const isLiveSound = faultOf
    ? `coalesce(${faultOf}(c.oid), '${hasOtherOwner}') = '${hasOtherOwner}'`
    : 'false';
  const ownerPattern = owner === undefined ? '' : ` owner=${owner} %`;
  return run(
    db,
    `SELECT nspname AS schema, c.relname AS name, mark[1] AS format, mark[2] AS owner, mark[3] AS hash,
      ${kindOf('c')} AS kind, ${noteOf('c.oid')} AS note,
      CASE c.relkind WHEN 'r' THEN ${isLiveSound} ELSE coalesce(indisvalid, c.relispopulated) END AS "isSound",
      (SELECT json_agg(attname ORDER BY attnum)::text FROM pg_attribute WHERE attrelid = c.oid AND c.relkind = 'v') AS columns,
      t.relname AS table, amname AS method, indisunique AS "isUnique",
      (SELECT json_agg(pg_get_indexdef(i.indexrelid, n, false))::text FROM generate_series(1, indnatts) n) AS keys,
      pg_get_expr(indpred, indrelid) AS predicate
    FROM pg_description d
    JOIN pg_class c ON d.classoid = 'pg_class'::regclass AND d.objoid = c.oid AND d.objsubid = 0
    JOIN pg_namespace n ON n.oid = c.relnamespace
    LEFT JOIN pg_am am ON am.oid = c.relam
    LEFT JOIN pg_index i ON i.indexrelid = c.oid
    LEFT JOIN pg_class t ON t.oid = i.indrelid AND t.relkind IN ('r', 'p'),
    ${markOf('c')} mark
    WHERE left(d.description, 200) LIKE ${literal(`${markPrefix}%${ownerPattern}`)} AND mark[2] <> '${partOwner}'
      ${among ? `AND c.oid = ANY (ARRAY(${oidsOf(among)}))` : ''}
    ORDER BY kind DESC, c.relname`,
    reading,
  );
}

function recordedObjects(rows: readonly ObjectRow[]): Map<string, DbObject> {
  const objects = rows.flatMap(({ kind, name, note, owner }) => {
    if (!note || !kind.endsWith('view')) return [];
    try {
      return objectsOf([readRecord(note, name)], owner);
    } catch {
      // A view whose record was edited is replaced, as one whose query was.
      return [];
    }
  });
  return new Map(objects.map((it) => [keyOfName(it), it]));
}

/** The recipe of a live table names its source as `"schema"."table"`. */
function sourceIn(recipe: string | null): QualifiedName | undefined {
  const source: string = JSON.parse(recipe ?? '{}').source ?? '';
  const [schema, name] = (source.match(/"(?:[^"]|"")*"/g) ?? []).map((it) =>
    it.slice(1, -1).replaceAll('""', '"'),
  );
  return schema && name ? { schema, name } : undefined;
}

/** What we have in a database, but for the parts of live tables. It changes nothing. */
export async function inspect(db: Database, scope: Scope = {}): Promise<InstalledObject[]> {
  const rows = await listObjects(db, scope);
  for (const row of rows) assertKnownFormat(row, row.format);
  const records = recordedObjects(rows);
  const objects = rows.map((row): InstalledObject => {
    const { kind, schema, name, owner, method, predicate, isUnique } = row;
    const keys: string[] = JSON.parse(row.keys ?? '[]');
    const recorded = records.get(keyOfName(row));
    const indexed = row.table === null ? undefined : { schema, name: row.table };
    return {
      kind,
      schema,
      name,
      owner,
      recorded,
      format: Number(row.format),
      hash: row.isSound && (recorded || kind !== 'view') ? row.hash : damaged,
      table: indexed ?? recorded?.plan.table ?? (kind === 'table' ? sourceIn(row.note) : undefined),
      order: row.columns === null ? undefined : JSON.parse(row.columns),
      tableIndex: indexed && {
        name,
        table: indexed,
        method,
        expression: keys.join(', '),
        keys,
        predicate,
        isUnique,
      },
    };
  });
  const edited = scope.isQuick ? new Set() : await findEdited(db, objects);
  return objects.map((it) => (edited.has(it) ? { ...it, hash: damaged } : it));
}
