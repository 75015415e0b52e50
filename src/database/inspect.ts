import { JsonAlchemyError } from '../errors.js';
import { type SetupStep, setupSteps } from '../sql/changes.js';
import type { TableIndex } from '../sql/indexes.js';
import type { ObjectIdentity, ObjectKind } from '../sql/objects.js';
import {
  displayName,
  keyOfName,
  literal,
  ownSchema,
  type QualifiedName,
  regclassLiteral,
} from '../sql/quote.js';
import { kindOf, markOf, markPrefix, partOwner } from '../sql/routines/marks.js';
import { suspendedTable } from '../sql/routines/suspension.js';
import { type Database, run } from './session.js';

/** One of our objects. Its hash is empty if it is damaged or suspended, so it matches no source. */
export interface InstalledObject extends ObjectIdentity {
  readonly owner: string;
  readonly isSuspended?: boolean;
  readonly tableIndex?: TableIndex;
}

export interface Installation {
  readonly missingSetup: readonly SetupStep[];
  readonly objects: readonly InstalledObject[];
}

interface ObjectRow extends QualifiedName {
  kind: ObjectKind;
  format: string;
  owner: string;
  hash: string;
  table: string | null;
  method: string;
  expression: string;
  predicate: string | null;
}

export const reading = 'read the catalog';

/** A query for the OIDs of these relations. */
export function oidsOf(objects: readonly QualifiedName[]): string {
  const names = objects.map((object) => regclassLiteral(object));
  return `SELECT to_regclass(name)::oid FROM unnest(ARRAY[${names.join(', ')}]::text[]) name`;
}

export async function findMissingSetup(db: Database): Promise<SetupStep[]> {
  // The schema's own check comes first: looking inside it needs the right that it checks.
  const [schema, ...rest] = setupSteps as [SetupStep, ...SetupStep[]];
  const digits = rest.map(({ isDone }) => `(${isDone})::integer`).join(', ');
  const query = `SELECT CASE WHEN ${schema.isDone} THEN concat(1, ${digits}) ELSE '' END AS done`;
  const [row] = await run<{ done: string }>(db, query, reading);
  return setupSteps.filter((_, position) => row?.done[position] !== '1');
}

export async function findSuspended(db: Database): Promise<InstalledObject[]> {
  const mayRead = `SELECT 1 WHERE has_table_privilege('${suspendedTable}', 'SELECT')`;
  if ((await run(db, mayRead, reading)).length === 0) return [];
  return run<InstalledObject>(
    db,
    `SELECT kind, schema_name AS schema, name, owner, '' AS hash, true AS "isSuspended"
    FROM ${suspendedTable} ORDER BY kind DESC, name`,
    reading,
  );
}

export interface Scope {
  readonly owner?: string;
  /** Looks at these names only, which costs the same however many views there are. */
  readonly among?: readonly QualifiedName[];
}

/** What we have in a database, with only the views among the parts of live tables. It changes nothing. */
export async function inspect(db: Database, { owner, among }: Scope = {}): Promise<Installation> {
  const missingSetup = await findMissingSetup(db);
  const has = (name: string): boolean => !missingSetup.some(({ id }) => id.includes(name));
  const isIntact = has('state_of_v1') ? `mark[4] = ${ownSchema}.state_of_v1(c.oid)` : 'false';
  const ownerPattern = owner === undefined ? '' : ` owner=${owner} %`;
  const rows = await run<ObjectRow>(
    db,
    `SELECT nspname AS schema, c.relname AS name, mark[1] AS format, mark[2] AS owner,
      ${kindOf('c')} AS kind,
      CASE WHEN ${isIntact} THEN mark[3] ELSE '' END AS hash,
      t.relname AS table, amname AS method, pg_get_indexdef(i.indexrelid, 1, false) AS expression,
      pg_get_expr(indpred, indrelid) AS predicate
    FROM pg_description d
    JOIN pg_class c ON d.classoid = 'pg_class'::regclass AND d.objoid = c.oid AND d.objsubid = 0
    JOIN pg_namespace n ON n.oid = c.relnamespace
    LEFT JOIN pg_am am ON am.oid = c.relam
    LEFT JOIN pg_index i ON i.indexrelid = c.oid
    LEFT JOIN pg_class t ON t.oid = i.indrelid AND t.relkind IN ('r', 'p'),
    ${markOf('c')} mark
    WHERE left(d.description, 200) LIKE ${literal(`${markPrefix}%${ownerPattern}`)}
      AND (mark[2] <> '${partOwner}' OR c.relkind = 'v' AND mark IS NOT NULL)
      ${among ? `AND c.oid = ANY (ARRAY(${oidsOf(among)}))` : ''}
    ORDER BY kind DESC, c.relname`,
    reading,
  );
  const present = rows.map(({ format, table, method, expression, predicate, ...object }) => {
    if (format !== '1') {
      throw new JsonAlchemyError(
        `${displayName(object)} was made by a newer drizzle-jsonalchemy. Upgrade this one.`,
      );
    }
    if (table === null) return object;
    const { schema, name } = object;
    return {
      ...object,
      tableIndex: { name, table: { schema, name: table }, method, expression, predicate },
    };
  });
  const suspended = has(suspendedTable) ? await findSuspended(db) : [];
  const objects = [...present, ...suspended].filter(
    (it) => owner === undefined || it.owner === owner,
  );
  return { missingSetup, objects: [...new Map(objects.map((it) => [keyOfName(it), it])).values()] };
}
