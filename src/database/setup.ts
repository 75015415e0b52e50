import { doBlock, literal, ownSchema } from '../postgres/quote.js';
import { fixedPath, type Routine, withNeeds } from '../postgres/routine.js';
import { advisoryLockOn, tryAdvisoryLocks } from './advisory-locks.js';
import { type Database, holds, reading, run } from './session.js';

const hasOwnSchema = `coalesce(has_schema_privilege('public', to_regnamespace('${ownSchema}'), 'USAGE'), false)`;

export const lacksUsage = `to_regnamespace('${ownSchema}') IS NOT NULL AND NOT ${hasOwnSchema}`;

// IF NOT EXISTS would demand the right to create schemas even where a DBA made this one. Whoever
// writes to an indexed table runs our functions, hence the grants.
export const createOwnSchema = [
  doBlock(
    `BEGIN IF to_regnamespace('${ownSchema}') IS NULL THEN CREATE SCHEMA ${ownSchema}; END IF; END`,
  ),
  `GRANT USAGE ON SCHEMA ${ownSchema} TO PUBLIC`,
];

/** The grant is for databases whose default privileges keep new functions from PUBLIC. */
export function createRoutines(routines: readonly Routine[]): string[] {
  if (routines.length === 0) return [];
  const names = routines
    .map(({ signature }) => signature)
    .join(routines.length > 2 ? ',\n  ' : ', ');
  return [...routines.map(({ sql }) => sql), `GRANT EXECUTE ON ROUTINE ${names} TO PUBLIC`];
}

const doing = `install the functions of the schema "${ownSchema}"`;

export async function installSchema(tx: Database): Promise<void> {
  if (await holds(tx, hasOwnSchema)) return;
  await tryAdvisoryLocks(tx, [advisoryLockOn(ownSchema)]);
  if (await holds(tx, hasOwnSchema)) return;
  for (const statement of createOwnSchema) await run(tx, statement, doing);
}

export async function findMissing(tx: Database, routines: readonly Routine[]): Promise<Routine[]> {
  if (routines.length === 0) return [];
  const rows = await run<{ signature: string }>(
    tx,
    `SELECT signature FROM unnest(ARRAY[${routines.map((it) => literal(it.signature))}]) signature
    WHERE to_regprocedure(signature) IS NULL`,
    reading,
  );
  return routines.filter((it) => rows.some(({ signature }) => signature === it.signature));
}

/** Installs those of these routines, and of all that they call, that the database lacks. */
export async function install(tx: Database, routines: readonly Routine[]): Promise<void> {
  if (routines.length === 0) return;
  await installSchema(tx);
  const missing = await findMissing(tx, withNeeds(routines));
  if (missing.length === 0) return;
  // A change to another table may be installing the same ones, or may just have done so.
  await tryAdvisoryLocks(
    tx,
    missing.map((it) => advisoryLockOn(it.signature)),
  );
  for (const statement of createRoutines(await findMissing(tx, missing)))
    await run(tx, statement, doing);
}

export function hasRoutine(db: Database, name: string): Promise<boolean> {
  return holds(
    db,
    `EXISTS (SELECT FROM pg_proc WHERE proname = '${name}' AND pronamespace = to_regnamespace('${ownSchema}'))`,
  );
}

/** A role that did not install our schema may lack this right, and then does without what needs it. */
export function mayCreate(db: Database): Promise<boolean> {
  return holds(db, `has_schema_privilege(to_regnamespace('${ownSchema}'), 'CREATE')`);
}

/**
 * An empty function, to hang a comment on. A table would do, but dumps by a role without the right to
 * read it would fail, and a publication of all tables would pick it up.
 */
export function createMarker(name: string): string {
  return `CREATE OR REPLACE FUNCTION ${ownSchema}.${name}() RETURNS void LANGUAGE sql ${fixedPath} AS ''`;
}
