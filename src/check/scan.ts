import { type Database, forEachRow, inTransaction } from '../database/session.js';
import type { ViewRecord } from '../plan/record.js';
import { pointerTo } from '../schema/json.js';
import type { Fault } from './fault.js';
import { invalidFinder } from './invalid.js';
import { unknownKeyFinder } from './unknown-keys.js';
import { type CheckedRow, checkQuery, unreadableFinder } from './unreadable.js';

/** A stored value that reads as NULL or breaks the schema. */
export interface ValueProblem {
  /** The row's primary key, such as `{ id: 7 }`. For a table without one, its `ctid`. */
  readonly key: Readonly<Record<string, unknown>>;
  /** Property names joined by dots, such as `'foo.bar'`. Empty for the whole document. */
  readonly path: string;
  /** The exact place as a JSON Pointer, with array positions. */
  readonly pointer: string;
  /** Undefined if it is missing. A number that JavaScript would round is given as text. */
  readonly value: unknown;
  readonly kind: 'unreadable' | 'invalid' | 'double-encoded';
  readonly reason: string;
}

export interface Finding extends Omit<ValueProblem, 'kind'> {
  readonly kind: ValueProblem['kind'] | 'unknown-key';
}

export interface Scan {
  readonly withUnknownKeys?: boolean;
  /** Called for each document. Returning false ends the scan. */
  onDocument(findings: readonly Finding[]): boolean;
}

/** The object or array inside a string, as a driver that encodes twice stores it. */
export function decodeTwice(document: unknown): object | undefined {
  if (typeof document !== 'string' || !/^\s*[{[]/.test(document)) return undefined;
  try {
    return JSON.parse(document);
  } catch {
    return undefined;
  }
}

/** Checks each of a view's documents in turn, and holds only a batch of them at a time. */
export async function scanView(
  db: Database,
  { plan, schema }: ViewRecord,
  scan: Scan,
): Promise<void> {
  const [findUnreadable, findInvalid] = [unreadableFinder(plan), invalidFinder(schema)];
  const findUnknown = scan.withUnknownKeys ? unknownKeyFinder(schema) : undefined;
  const wantsMembers = plan.relations.some(({ columns }) =>
    columns.some(({ source }) => source.kind === 'value' && source.steps.length > 0),
  );

  function faultsIn(row: CheckedRow): [Finding['kind'], Fault[]][] {
    const document: unknown = JSON.parse(row.document);
    const invalid = findInvalid(document);
    if ((invalid.length > 0 || wantsMembers) && decodeTwice(document)) {
      const reason = 'is stored as a JSON string, so every column reads as NULL';
      return [['double-encoded', [{ steps: [], value: document, reason }]]];
    }
    return [
      ['unreadable', findUnreadable(document, row)],
      ['invalid', invalid],
      ['unknown-key', findUnknown?.(document) ?? []],
    ];
  }

  function findingsIn(row: CheckedRow): Finding[] {
    const byPlace = new Map<string, Finding>();
    for (const [kind, faults] of faultsIn(row)) {
      for (const { steps, value, reason } of faults) {
        const pointer = steps.reduce<string>(pointerTo, '');
        if (byPlace.has(pointer)) continue;
        const path = steps.filter((step) => typeof step === 'string').join('.');
        byPlace.set(pointer, { key: JSON.parse(row.key), path, pointer, value, kind, reason });
      }
    }
    return [...byPlace.values()];
  }

  await inTransaction(db, (tx) =>
    forEachRow<CheckedRow>(tx, checkQuery(plan), `check the view "${plan.name}"`, (row) =>
      scan.onDocument(findingsIn(row)),
    ),
  );
}
