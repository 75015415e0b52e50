// Format 1 kept two tables of its own, and set views aside through one of them. Format 2 had other
// routines for that.

import { type Operation, operationsOf } from '../database/operation.js';
import { type Database, holds } from '../database/session.js';
import {
  doBlock,
  literal,
  ownSchema,
  type QualifiedName,
  regclassLiteral,
} from '../postgres/quote.js';
import { markPrefix } from '../sql/marks.js';
import { sweepStatistics } from '../sql/statistics.js';
import { isFormat1Statistics } from './statistics.js';

const suspended = `${ownSchema}.suspended_v1`;

/** A condition on a row of pg_class in our schema. */
export const isLegacyTable = "relname IN ('suspended_v1', 'turns_v1')";

export const hasLegacyStatistics = `EXISTS (SELECT FROM pg_statistic_ext s WHERE ${isFormat1Statistics})`;

/** Branches of PL/pgSQL's IF, for a database that lacks today's routines to set views aside. */
function byFormat(format2: string, format1: string): string {
  return `ELSIF to_regproc('${ownSchema}.set_aside_v1') IS NOT NULL THEN CALL ${ownSchema}.${format2};
  ELSIF to_regclass('${suspended}') IS NOT NULL THEN ${format1};`;
}

export function legacySetAside(table: QualifiedName, column: string): string {
  return byFormat(
    `set_aside_v1(to_regclass(${regclassLiteral(table)}), ${column})`,
    `CALL ${ownSchema}.suspend_column_v1(${literal(table.schema)}, ${literal(table.name)}, ${column})`,
  );
}

const resume = `CALL ${ownSchema}.resume_v1(NULL)`;

export function legacyBringBack(dropped: string): string {
  return byFormat(`bring_back_v1(${dropped})`, resume);
}

/** They stay while its run-time views, or a failed push of its, need them. */
export const dropLegacyTables: Operation = {
  doing: 'upgrade from format 1',
  phase: 'clean up',
  sql: doBlock(`BEGIN
  IF pg_has_role((SELECT relowner FROM pg_class WHERE oid = to_regclass('${suspended}')), 'USAGE')
    AND NOT EXISTS (SELECT FROM pg_description WHERE description LIKE '${markPrefix}1 % owner=runtime-% state=%' || chr(10) || '{"format"%')
  THEN
    IF NOT EXISTS (SELECT FROM ${suspended}) THEN DROP TABLE IF EXISTS ${suspended}, ${ownSchema}.turns_v1; END IF;
  END IF;
END`),
};

/** What a failed push left suspended comes back if it can. If not, the source has it. */
export async function upgradeTables(db: Database): Promise<Operation[]> {
  const isNeeded = await holds(
    db,
    `to_regclass('${suspended}') IS NOT NULL OR ${hasLegacyStatistics}`,
  );
  if (!isNeeded) return [];
  const tryResume = doBlock(`BEGIN ${resume}; EXCEPTION WHEN OTHERS THEN END`);
  return operationsOf(dropLegacyTables, tryResume, dropLegacyTables.sql, sweepStatistics('true'));
}
