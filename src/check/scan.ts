import { type Database, forEachRow, inTransaction, run } from '../database/session.js';
import { withSettings } from '../database/settings.js';
import { filterSettings } from '../objects/relations.js';
import type { ViewPlan } from '../plan/model.js';
import type { ViewRecord } from '../plan/record.js';
import { pointerTo } from '../schema/json.js';
import { documentReader } from './as-read.js';
import { withReaders } from './draft.js';
import type { Fault } from './fault.js';
import { invalidFinder } from './invalid.js';
import { type CheckedRow, checkedRows, checkQuery, probesOf } from './query.js';
import { unknownKeyFinder } from './unknown-keys.js';
import { unreadableFinder } from './unreadable.js';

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
  readonly kinds: readonly Finding['kind'][];
  /** The view is not made yet. */
  readonly isDraft?: boolean;
  /** Called for each document, or if `sendsAll` is false for those that may have a finding. Returning false ends the scan. */
  onDocument(findings: readonly Finding[]): boolean;
}

/** Postgres itself can tell which documents may have a finding of the other kinds. */
export function sendsAll(kinds: Scan['kinds']): boolean {
  return kinds.includes('invalid') || kinds.includes('unknown-key');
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

type Faults = [Finding['kind'], readonly Fault[]][];

/** Returns a function that holds a document against the schema. */
function schemaFaultFinder(
  { plan, schema }: ViewRecord,
  kinds: Scan['kinds'],
): (document: unknown, text: string) => Faults {
  const findInvalid = kinds.includes('invalid') ? invalidFinder(schema) : () => [];
  const findUnknown = kinds.includes('unknown-key') ? unknownKeyFinder(schema) : () => [];
  const read = sendsAll(kinds) ? documentReader(plan) : undefined;
  return (document, text) => {
    const asRead = read?.(document, text);
    if (!asRead)
      return [
        ['invalid', findInvalid(document)],
        ['unknown-key', findUnknown(document)],
      ];
    const [invalid = [], unknown = []] = [findInvalid, findUnknown].map((find) =>
      find(asRead.document).flatMap((it) => asRead.asStored(it)),
    );
    // The schema may describe the older shapes too. Then only the values that were moved are in question.
    const isValidAsStored = invalid.length > 0 && findInvalid(document).length === 0;
    return [
      ['invalid', invalid.filter((it) => it.isMoved || !isValidAsStored)],
      ['unknown-key', unknown],
    ];
  };
}

/** Each place once, as the first kind that it has. */
function findingsOf({ key }: CheckedRow, all: Faults): Finding[] {
  const byPlace = new Map<string, Finding>();
  for (const [kind, faults] of all) {
    for (const { steps, value, reason, path: own } of faults) {
      const pointer = steps.reduce<string>(pointerTo, '');
      if (byPlace.has(pointer)) continue;
      const path = own ?? steps.filter((step) => typeof step === 'string').join('.');
      byPlace.set(pointer, { key: JSON.parse(key), path, pointer, value, kind, reason });
    }
  }
  return [...byPlace.values()];
}

/** Checks each of a view's documents in turn, and holds only a batch of them at a time. */
export async function scanView(db: Database, record: ViewRecord, scan: Scan): Promise<void> {
  const { plan, schema } = record;
  const { kinds } = scan;
  const probes = probesOf(record);
  const [findUnreadable, findInSchema] = [
    unreadableFinder(plan, probes),
    schemaFaultFinder(record, kinds),
  ];
  const findInvalid = invalidFinder(schema);
  const wantsMembers = probes.some(({ columns }) =>
    columns.some(({ source }) => source.steps.length > 0),
  );

  function faultsIn(row: CheckedRow): Faults {
    const document: unknown = JSON.parse(row.document);
    const mayBeEncoded = kinds.includes('double-encoded') && decodeTwice(document);
    if (mayBeEncoded && (wantsMembers || findInvalid(document).length > 0)) {
      const reason = 'is stored as a JSON string, so every column reads as NULL';
      return [['double-encoded', [{ steps: [], value: document, reason }]]];
    }
    const inSchema = findInSchema(document, row.document);
    if (!kinds.includes('unreadable')) return inSchema;
    const { values, containers } = findUnreadable(document, row);
    return [['unreadable', values], ...inSchema, ['unreadable', containers]];
  }

  const query = checkQuery(plan, probes, {
    allDocuments: sendsAll(kinds),
    unreadable: kinds.includes('unreadable'),
  });
  await inTransaction(db, (tx) => {
    const visit = (sql: string): Promise<void> =>
      forEachRow<CheckedRow>(tx, sql, `check the view "${plan.name}"`, (row) =>
        scan.onDocument(findingsOf(row, faultsIn(row))),
      );
    // The query is long, and most of it seldom runs, so compiling it would cost more than it saves.
    return withSettings(tx, { ...filterSettings(plan), jit: 'off' }, () =>
      scan.isDraft ? withReaders(tx, plan, query, visit) : visit(query),
    );
  });
}

/** How many documents a scan covers. */
export async function countDocuments(db: Database, plan: ViewPlan): Promise<number> {
  const query = `SELECT count(*)::text AS count ${checkedRows(plan)}`;
  const [row] = await inTransaction(db, (tx) =>
    withSettings(tx, filterSettings(plan), () =>
      run<{ count: string }>(tx, query, `check the view "${plan.name}"`),
    ),
  );
  return Number(row?.count);
}
