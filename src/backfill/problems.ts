// Says which values a backfill left alone, and why.

import { pointerTo } from '../schema/json.js';
import type { Move, Obstacle } from './move.js';
import type { BatchRow, Leftover } from './statements.js';

/** A value that is still at an older path. */
export interface BackfillProblem {
  /** The row's primary key, such as `{ id: 7 }`. */
  readonly key: Readonly<Record<string, unknown>>;
  /** The property that it belongs to. Empty for a row that was locked or refused. */
  readonly path: string;
  /** Where it is, as a JSON Pointer. */
  readonly pointer: string;
  /** Undefined if its JSON has over 1,000 characters. */
  readonly value: unknown;
  readonly kind: 'conflict' | 'parent' | 'unreadable' | 'changes-view' | 'locked' | 'refused';
  readonly reason: string;
}

const reasons: Record<Obstacle, string> = {
  conflict:
    'has another value at an older path, which the view does not read. Set the property to drop that',
  parent: 'has a parent that is no object, which a move would overwrite',
  unreadable: 'has a value at an older path that the view cannot read',
  'changes-view': 'cannot be moved without changing what the view reads, or losing data',
  unparsable: String.raw`is in a document that jsonb cannot hold, such as one with \u0000. Correct the document`,
};

const hasOwnColumn =
  'has an older path that the view also shows by itself. Take that out of the schema, or `omit` it';

export function problemsIn(row: BatchRow, moves: readonly Move[]): BackfillProblem[] {
  const leftovers: Leftover[] = JSON.parse(row.leftovers ?? '[]');
  return leftovers.map(([at, positions, obstacle, json]) => {
    const { property, older, isRead } = moves[at] as Move;
    const element = property.arrays.flatMap((steps, level) => [
      ...steps,
      positions[level] as number,
    ]);
    return {
      key: JSON.parse(row.label),
      path: [...property.arrays.flat(), ...property.steps].join('.'),
      pointer: [...element, ...older.steps].reduce<string>(pointerTo, ''),
      value: json === null ? undefined : JSON.parse(json),
      kind: obstacle === 'unparsable' ? 'unreadable' : obstacle,
      reason: isRead && obstacle === 'changes-view' ? hasOwnColumn : reasons[obstacle],
    };
  });
}

function rowProblem(
  { label }: BatchRow,
  kind: BackfillProblem['kind'],
  reason: string,
): BackfillProblem {
  return { key: JSON.parse(label), path: '', pointer: '', value: undefined, kind, reason };
}

export function lockedProblem(row: BatchRow): BackfillProblem {
  return rowProblem(row, 'locked', 'was locked by another transaction. Run the backfill again');
}

export function refusedProblem(row: BatchRow, message: string): BackfillProblem {
  return rowProblem(row, 'refused', `was refused, since ${message}`);
}
