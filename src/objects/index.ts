// An index: on the user's table, with its statistics objects, or on a materialized view.

import { randomUUID } from 'node:crypto';
import { type Lock, lockTable } from '../database/locks.js';
import { type Operation, operationsOf } from '../database/operation.js';
import { reading, run } from '../database/session.js';
import type { Settings } from '../database/settings.js';
import { comfortableIndexCount } from '../plan/checks.js';
import type { ViewPlan } from '../plan/model.js';
import { displayName, type QualifiedName, qualified } from '../postgres/quote.js';
import { refuseDuplicates } from '../sql/duplicates.js';
import {
  createIndex,
  scratchName,
  scratchPrefixOf,
  type TableIndex,
  tableIndexes,
} from '../sql/indexes.js';
import {
  companionOf,
  isSmallerThan,
  leaveEmptyIfRepeating,
  type Sampling,
  samplingOf,
} from '../sql/repeats.js';
import {
  isOurStatistics,
  type Statistics,
  statisticsOf,
  sweepStatistics,
} from '../sql/statistics.js';
import { buildConcurrently } from './concurrent-index.js';
import {
  type DbObject,
  damaged,
  hasSameDefinition,
  type ObjectKind,
  type Present,
} from './model.js';
import {
  basisOf,
  filterSettings,
  findRelations,
  lockTableOf,
  markStatement,
  renameStatement,
  toCreate,
} from './relations.js';
import { adoptIndex, adoptStatistics, dropUnlessAttached } from './swapped-table.js';
import { locksToDrop } from './views.js';

export interface IndexObject extends DbObject {
  readonly kind: 'index';
  readonly index: TableIndex;
  /** Set for an index on the user's table. */
  readonly statistics?: readonly Statistics[];
  /** What its build needs, if it is on the user's table. */
  readonly settings?: Settings;
  /** Set for one that repeated values would slow. */
  readonly sampling?: Sampling;
  /** A statement that fails if the rows would not fit it. */
  readonly precondition?: string;
}

export function isTableIndex(object: DbObject): object is IndexObject {
  return object.kind === 'index' && !object.parent;
}

export function withSampling(object: IndexObject, sampling: Sampling | undefined): IndexObject {
  return { ...object, sampling, companions: sampling ? [companionOf(object)] : [] };
}

/** `index` is the object's, or the same under other names. */
export function buildIndex(
  rest: Omit<Operation, 'sql'>,
  { sampling, index: own }: IndexObject,
  index = own,
): Operation[] {
  return [
    ...(sampling ? operationsOf(rest, leaveEmptyIfRepeating(index, sampling)) : []),
    { ...rest, sql: createIndex(index, 'IF NOT EXISTS'), alarmsLinters: true },
  ];
}

/** Without a record, nothing tells whether it was given a companion. */
export function withCompanion(index: Present): QualifiedName[] {
  const companions = index.recorded?.companions ?? [companionOf(index)];
  return [index, ...companions.filter(({ name }) => name !== index.name)];
}

function markIndex(object: IndexObject): string {
  const { statistics } = object;
  return markStatement(object, statistics && ` statistics=${statistics.map((it) => it.name)}`);
}

function createStatistics(object: IndexObject, former: Present | undefined): Operation[] {
  const { statistics = [], index } = object;
  const stale = former?.isOnFormerTable ? statistics : [];
  const tables = [index.table, ...(former?.table ? [former.table] : [])];
  return operationsOf(
    {
      ...toCreate(object),
      phase: 'statistics',
      locks: tables.map((it) => lockTable(it, 'SHARE UPDATE EXCLUSIVE')),
      needsAnalyze: { table: index.table, predicate: index.predicate },
    },
    ...stale.map(({ name }) => adoptStatistics(index.table, name)),
    ...statistics.map((it) => it.create),
  );
}

function checkRows(object: IndexObject): Operation[] {
  const settings = filterSettings(object.plan);
  const { precondition: sql } = object;
  return sql ? [{ ...toCreate(object), sql, phase: 'check', settings }] : [];
}

/** Statistics go with their last index. Those on other tables are left to the changes that lock them. */
const dropUnusedStatistics: Operation = {
  sql: sweepStatistics('stxrelid IN (SELECT relation FROM pg_locks WHERE pid = pg_backend_pid())'),
  doing: 'drop the statistics that no index needs',
  phase: 'clean up',
};

function locksToDropIndex(index: Present): Lock[] {
  const parent = index.recorded?.parent;
  return parent ? locksToDrop({ ...parent, kind: 'materialized view' }) : lockTableOf(index);
}

/** One each, since Citus drops no two indexes at once. */
function dropStatements(names: readonly QualifiedName[]): string[] {
  return names.map((it) => `DROP INDEX IF EXISTS ${qualified(it)}`);
}

/** Renaming stops no query, so readers wait only for the drop, and not for the build in between. */
function retire(object: IndexObject, former: Present): Operation[] {
  return withCompanion(former).flatMap((it): Operation[] => {
    const retired = { ...it, name: scratchName(object.owner, randomUUID()) };
    const locks = locksToDropIndex(former);
    return [
      ...operationsOf(
        { ...toCreate(object), phase: 'build', alarmsLinters: true },
        renameStatement('INDEX IF EXISTS', it, retired.name),
        ...(former.isOnFormerTable ? [adoptIndex(object.index.table, retired, it.name)] : []),
      ),
      { ...toCreate(object), sql: dropUnlessAttached(retired), phase: 'drop', locks },
    ];
  });
}

/**
 * To plan its workers, each build reads all of the table's statistics objects, which is quadratic in a
 * wide view. A small table would get no workers in any case.
 */
function buildSettings(plan: ViewPlan, indexCount: number): Settings | undefined {
  if (indexCount <= comfortableIndexCount) return filterSettings(plan);
  const isSmall = isSmallerThan(
    plan.table,
    "pg_size_bytes(current_setting('min_parallel_table_scan_size'))",
  );
  const sql = `CASE WHEN ${isSmall} THEN '0' ELSE current_setting('max_parallel_maintenance_workers') END`;
  return { ...filterSettings(plan), max_parallel_maintenance_workers: { sql } };
}

export const indexKind: ObjectKind<IndexObject> = {
  name: 'index',
  label: 'index',

  objectsOf({ plan }, owner) {
    const indexes = tableIndexes(plan, owner);
    const settings = buildSettings(plan, indexes.length);
    return indexes.map((made) => {
      const { columns, index, hash } = made;
      const basis = basisOf(plan, owner, [{ arrays: [], columns }]);
      const statistics = columns.flatMap((it) => (it.path ? statisticsOf(plan, it) : []));
      const object: IndexObject = {
        ...basis,
        kind: 'index',
        schema: plan.table.schema,
        name: index.name,
        hash: `${hash}-2`,
        index,
        statistics,
        settings,
        precondition: index.isUnique ? refuseDuplicates(plan.name, made) : undefined,
        routines: [...basis.routines, ...statistics.flatMap((it) => it.routines)],
      };
      return withSampling(object, samplingOf(plan, made));
    });
  },

  async find(db, scope) {
    const own = 'FROM pg_index WHERE indexrelid = c.oid';
    const rows = await findRelations<Omit<TableIndex, 'name' | 'table'>>(db, scope, {
      relkinds: 'i,I',
      isSound: `(SELECT indisvalid ${own})`,
      tables: `SELECT indrelid ${own} AND (SELECT relkind <> 'm' FROM pg_class WHERE oid = indrelid)`,
      details: `SELECT (SELECT amname FROM pg_am WHERE oid = c.relam) AS method, indisunique AS "isUnique",
        ARRAY(SELECT pg_get_indexdef(c.oid, n, false) FROM generate_series(1, indnatts) n) AS keys,
        pg_get_expr(indpred, indrelid) AS predicate ${own}`,
    });
    return rows.map(({ details, ...it }) => {
      const [table] = it.tables;
      if (!table || !details) return it;
      const expression = String(details.keys?.join(', '));
      return { ...it, tableIndex: { ...details, name: it.name, table, expression } };
    });
  },

  create(object, { former, isOnNewTable }) {
    const { index, parent, settings } = object;
    const mark = { ...toCreate(object), sql: markIndex(object) };
    const statistics = createStatistics(object, former);
    if (hasSameDefinition(object, former))
      return [...statistics, { ...mark, phase: 'swap' }, ...(parent ? [] : [dropUnusedStatistics])];
    const locks = parent ? [] : [lockTable(index.table, 'SHARE')];
    const build = { ...toCreate(object), phase: 'build', locks, settings } as const;
    return [
      ...(isOnNewTable ? [] : checkRows(object)),
      ...statistics,
      ...(former?.hash === damaged ? retire(object, former) : []),
      ...(isOnNewTable
        ? [{ ...build, sql: createIndex(index), alarmsLinters: true }]
        : buildIndex(build, object)),
      { ...mark, phase: 'build', settings },
    ];
  },

  drop(index) {
    const doing = `drop the index ${displayName(index)}`;
    const drop = {
      doing,
      phase: 'drop',
      locks: locksToDropIndex(index),
      alarmsLinters: true,
    } as const;
    return [...operationsOf(drop, ...dropStatements(withCompanion(index))), dropUnusedStatistics];
  },

  async *prebuild(db, object, former) {
    const swap = { ...toCreate(object), phase: 'swap' } as const;
    const taken = [...(former ? [object] : []), ...(object.companions ?? [])];
    yield [
      ...checkRows(object),
      ...createStatistics(object, former).map((it) => ({ ...it, phase: swap.phase })),
      ...operationsOf({ ...swap, locks: former && lockTableOf(former) }, ...dropStatements(taken)),
      ...(await buildConcurrently(db, object, swap.doing)),
      { ...swap, sql: markIndex(object) },
    ];
  },

  async sweep(db, owner, isConcurrent) {
    const prefix = scratchPrefixOf(owner);
    const leftovers = await run<QualifiedName>(
      db,
      `SELECT nspname AS schema, relname AS name FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
      WHERE relkind IN ('i'${isConcurrent ? '' : ", 'I'"}) AND NOT relispartition AND relname BETWEEN '${prefix}0' AND '${prefix}g'`,
      reading,
    );
    return leftovers.map((it) => ({
      sql: `DROP INDEX ${isConcurrent ? 'CONCURRENTLY' : ''} IF EXISTS ${qualified(it)}`,
      doing: 'drop an unfinished index',
      phase: 'clean up',
      runs: isConcurrent ? 'alone' : undefined,
    }));
  },

  uninstall: `SELECT format('DROP STATISTICS %s.%I', stxnamespace::regnamespace, stxname) FROM pg_statistic_ext s
    WHERE ${isOurStatistics}`,
};
