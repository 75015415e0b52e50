// An index cannot be built concurrently in a transaction. So it is built under a scratch name, and
// takes its real name and our mark in one that follows.

import type { Operation } from '../database/operation.js';
import { type Database, holds, inTransaction, reading, run } from '../database/session.js';
import { type Settings, withSettings } from '../database/settings.js';
import { JsonAlchemyError } from '../errors.js';
import type { ViewPlan } from '../plan/model.js';
import {
  displayName,
  doBlock,
  literal,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { createIndex, scratchName, type TableIndex } from '../sql/indexes.js';
import {
  commonValuesQuery,
  companionMark,
  noRows,
  percentToRead,
  repeatsTooMuchQuery,
  type Sampling,
  splitIndex,
  warnOfEmptyIndex,
} from '../sql/repeats.js';
import { filterSettings, renameStatement } from './relations.js';

async function assertNotPartitioned(db: Database, table: QualifiedName): Promise<void> {
  const oid = `to_regclass(${regclassLiteral(table)})`;
  if (!(await holds(db, `${oid} IN (SELECT partrelid FROM pg_partitioned_table)`))) return;
  throw new JsonAlchemyError(
    `Postgres cannot build an index concurrently on the partitioned table ${displayName(table)}. ` +
      'Point the view at one partition, or build in the ordinary way.',
    { code: 'unsupported' },
  );
}

/** Runs a query of one value on a sample of the table. */
function askSample<T>(
  db: Database,
  sampling: Sampling,
  plan: ViewPlan,
  queryOf: (sampling: Sampling, percent: string) => string,
): Promise<T | null> {
  const doing = `sample ${displayName(sampling.table)}`;
  const read = async (tx: Database): Promise<T | null> => {
    const sizeQuery = `SELECT ${percentToRead(sampling)}::text AS percent`;
    const [size] = await run<{ percent: string }>(tx, sizeQuery, doing);
    const query = `SELECT to_json(answer)::text AS answer FROM (${queryOf(sampling, String(size?.percent))}) c(answer)`;
    const [row] = await run<{ answer: string | null }>(tx, query, doing);
    return JSON.parse(row?.answer ?? 'null');
  };
  return inTransaction(db, (tx) => withSettings(tx, filterSettings(plan), () => read(tx)));
}

/** The values that would slow a hash index, the commonest first. */
export async function findCommonValues(
  db: Database,
  sampling: Sampling,
  plan: ViewPlan,
): Promise<string[]> {
  return (await askSample<string[]>(db, sampling, plan, commonValuesQuery)) ?? [];
}

/**
 * A statement outside a transaction may go down any of a pool's connections, so it can be given no
 * settings. Postgres therefore reads the predicate first, on an empty twin of the table, and prints it
 * back with times that mean the same in any session.
 */
function resolvePredicate(db: Database, index: TableIndex, settings: Settings): Promise<string> {
  const twin = { ...index.table, name: scratchName('twin', index.name) };
  const doing = `read the filter of the index "${index.name}"`;
  const read = async (tx: Database): Promise<string> => {
    await run(tx, `CREATE TABLE ${qualified(twin)} (LIKE ${qualified(index.table)})`, doing);
    await run(tx, `CREATE INDEX ON ${qualified(twin)} ((1)) WHERE ${index.predicate}`, doing);
    const query = `SELECT coalesce(pg_get_expr(indpred, indrelid), 'true') AS predicate FROM pg_index WHERE indrelid = ${regclassLiteral(twin)}::regclass`;
    const [row] = await run<{ predicate: string }>(tx, query, reading);
    await run(tx, `DROP TABLE ${qualified(twin)}`, doing);
    return String(row?.predicate);
  };
  return inTransaction(db, (tx) => withSettings(tx, settings, () => read(tx)));
}

interface Build {
  readonly plan: ViewPlan;
  readonly owner: string;
  readonly index: TableIndex;
  readonly sampling?: Sampling;
  /** The user has asked for an index whose definition lists the common values. */
  readonly mayListValues?: boolean;
}

/** What is built for an index: itself, itself with no rows, or a pair. */
async function partsOf(
  db: Database,
  { plan, sampling, mayListValues }: Build,
  index: TableIndex,
): Promise<TableIndex[]> {
  if (!sampling) return [index];
  const common = mayListValues ? await findCommonValues(db, sampling, plan) : [];
  if (common.length > 0) return splitIndex(index, `ARRAY[${common.map(literal)}]`);
  const isTooSlow = await askSample<boolean>(db, sampling, plan, repeatsTooMuchQuery);
  return [isTooSlow ? { ...index, predicate: noRows } : index];
}

/** Builds an index and any companion. Their own names must be free by the swap, which leaves the index unmarked. */
export async function buildConcurrently(
  db: Database,
  build: Build,
  doing: string,
  companionOwner = build.owner,
): Promise<Operation[]> {
  const { plan, owner, index: given } = build;
  await assertNotPartitioned(db, given.table);
  const settings = given.predicate && filterSettings(plan);
  const index = settings
    ? { ...given, predicate: await resolvePredicate(db, given, settings) }
    : given;
  const warning = doBlock(`BEGIN ${warnOfEmptyIndex(literal(JSON.stringify(index.name)))}; END`);
  return (await partsOf(db, build, index)).flatMap((part): Operation[] => {
    const scratch = { ...index.table, name: scratchName(owner, part.name) };
    const mark = `COMMENT ON INDEX ${qualified({ ...scratch, name: part.name })} IS ${literal(companionMark(index.name, companionOwner))}`;
    return [
      {
        sql: createIndex({ ...part, name: scratch.name }, 'CONCURRENTLY'),
        doing,
        phase: 'build',
        runs: 'alone',
        undo: `DROP INDEX CONCURRENTLY IF EXISTS ${qualified(scratch)}`,
      },
      { sql: renameStatement('INDEX', scratch, part.name), doing, phase: 'swap' },
      ...(part.name === index.name ? [] : [{ sql: mark, doing, phase: 'swap' } as const]),
      ...(part.predicate === noRows ? [{ sql: warning, doing, phase: 'swap' } as const] : []),
    ];
  });
}
