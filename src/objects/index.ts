import { lockTable, lockView } from '../database/locks.js';
import { damaged, hasSameDefinition, type Present } from '../migrate/diff.js';
import { type QualifiedName, qualified } from '../postgres/quote.js';
import { createIndex } from '../sql/indexes.js';
import { buildIfRepeating, companionMark, companionOf } from '../sql/repeats.js';
import type { IndexObject } from './kinds.js';
import { commentStatement, type ScriptOptions, type Step } from './relations.js';

/** `index` is the object's, or the same under other names. */
export function buildStatements(
  { sampling, name, owner, index: own }: IndexObject,
  index = own,
): string[] {
  return [
    ...(sampling ? [buildIfRepeating(index, sampling, companionMark(name, owner))] : []),
    createIndex(index, 'IF NOT EXISTS'),
  ];
}

/** A history does not know whether a hash index was given a companion. */
export function withCompanion(object: Present): QualifiedName[] {
  const { kind, recorded } = object;
  const mayHaveOne = kind === 'index' && (recorded?.kind !== 'index' || recorded.sampling);
  return mayHaveOne ? [object, companionOf(object)] : [object];
}

/** One each, since Citus drops no two indexes at once. */
export function dropIndexStatements(object: Present): string[] {
  const names = new Set(withCompanion(object).map(qualified));
  return [...names].map((name) => `DROP INDEX IF EXISTS ${name}`);
}

export function indexSteps(
  object: IndexObject,
  former: Present | undefined,
  options: ScriptOptions,
): Step[] {
  const { index, statistics, precondition } = object;
  const isKept = hasSameDefinition(object, former);
  const isEmpty = options.isNewTable?.(object.plan.table);
  const first = [
    ...(precondition && !isKept && !isEmpty ? [precondition] : []),
    ...(statistics ?? []).map((it) => it.create),
    ...(isKept ? [commentStatement(object)] : []),
  ];
  const sample: Step[] = first.length > 0 ? [{ phase: 'sample', object, statements: first }] : [];
  if (isKept) return sample;
  const isInvalid = former?.hash === damaged;
  const locks = statistics
    ? [lockTable(index.table, isInvalid ? 'ACCESS EXCLUSIVE' : 'SHARE')]
    : isInvalid
      ? [lockView(index.table)]
      : [];
  const statements = [
    ...(isInvalid ? dropIndexStatements(former) : []),
    ...(isEmpty ? [createIndex(index)] : buildStatements(object)),
    commentStatement(object),
  ];
  return [...sample, { phase: 'build', object, statements, locks }];
}
