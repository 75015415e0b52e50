import { callOf, type DbObject, type ObjectIdentity } from './objects.js';
import { dollarQuoted, keyOfName, literal, ownSchema, type QualifiedName } from './quote.js';
import { routines } from './routines/index.js';
import { createSuspendedTable, suspendedTable } from './routines/suspension.js';

export interface SetupStep {
  readonly id: string;
  /** An SQL condition. */
  readonly isDone: string;
  readonly sql: string;
  readonly isRoutine?: boolean;
}

/** See database/turns.ts. */
export const turnsTable = `${ownSchema}.turns_v1`;

/** What every database needs once. Steps are only ever added, and each can be run again. */
export const setupSteps: readonly SetupStep[] = [
  {
    id: 'schema',
    isDone: `coalesce(has_schema_privilege('public', to_regnamespace('${ownSchema}'), 'USAGE'), false)`,
    // IF NOT EXISTS would demand the right to create schemas even where a DBA made this one.
    // Whoever writes to an indexed table runs our functions, hence the grant.
    sql: `DO $body$ BEGIN
  IF to_regnamespace('${ownSchema}') IS NULL THEN CREATE SCHEMA ${ownSchema}; END IF;
  GRANT USAGE ON SCHEMA ${ownSchema} TO PUBLIC;
END $body$`,
  },
  {
    id: suspendedTable,
    isDone: `to_regclass('${suspendedTable}') IS NOT NULL`,
    sql: createSuspendedTable,
  },
  {
    id: turnsTable,
    isDone: `to_regclass('${turnsTable}') IS NOT NULL`,
    sql: `CREATE TABLE IF NOT EXISTS ${turnsTable} (
  holder uuid NOT NULL,
  source oid NOT NULL,
  until timestamptz NOT NULL,
  PRIMARY KEY (holder, source)
)`,
  },
  ...routines.map(({ signature, sql }) => ({
    id: signature,
    isRoutine: true,
    isDone: `to_regprocedure('${signature}') IS NOT NULL`,
    sql,
  })),
];

/** Follows `steps`, for databases whose default privileges keep new functions from PUBLIC. */
export function grantsAfter(steps: readonly SetupStep[]): string[] {
  const names = steps.filter((step) => step.isRoutine).map((step) => `\n  ${step.id}`);
  return names.length > 0 ? [`GRANT EXECUTE ON ROUTINE${names.join()}\nTO PUBLIC`] : [];
}

export interface Changes {
  readonly put: readonly DbObject[];
  readonly drop: readonly ObjectIdentity[];
}

export function changesBetween(
  present: readonly ObjectIdentity[],
  wanted: readonly DbObject[],
): Changes {
  const hashes = new Map(present.map((object) => [keyOfName(object), object.hash]));
  const wantedKeys = new Set(wanted.map(keyOfName));
  return {
    put: wanted.filter((object) => hashes.get(keyOfName(object)) !== object.hash),
    drop: present.filter((object) => !wantedKeys.has(keyOfName(object))),
  };
}

function call(procedure: string, ...args: string[]): string {
  return `CALL ${ownSchema}.${procedure}_v1(${args.join(', ')})`;
}

export function putStatements(object: DbObject, owner: string): string[] {
  const args = [object.kind, object.schema, object.name, owner, object.hash].map(literal);
  const note = object.note === undefined ? [] : [literal(object.note)];
  return [
    ...object.guards,
    call('put', ...args, dollarQuoted(object.create), ...note),
    ...object.afterCreate,
  ];
}

/** New indexes have no statistics until their table is analyzed. */
export function analyzeStatements(put: readonly DbObject[]): string[] {
  const tables = put.flatMap(({ tableIndex }) => tableIndex?.table ?? []);
  return [...new Set(tables.map((table) => callOf('analyze', table)))];
}

export function dropStatement({ schema, name }: QualifiedName, owner: string): string {
  return call('drop', ...[schema, name, owner].map(literal));
}

export interface ColumnAddress {
  readonly table: QualifiedName;
  readonly column: string;
}

export function suspendStatement({ table, column }: ColumnAddress): string {
  return call('suspend_column', ...[table.schema, table.name, column].map(literal));
}

export function resumeStatement(owner?: string): string {
  return call('resume', owner === undefined ? 'NULL' : literal(owner));
}
