// Says where the values are that a view reads as NULL, and why. The comparison is made with the parsed
// text of the document, since a `json` column can hold values that never reach the view's expressions.

import { columnTypes } from '../column-types/index.js';
import { arraysOf } from '../plan/locations.js';
import type { Location, ViewPlan } from '../plan/model.js';
import { hasFormerReader } from '../sql/readers.js';
import type { Container } from './containers.js';
import type { Fault, Steps } from './fault.js';
import { elementOf, type Found, isPresent, locate } from './locate.js';
import {
  boundedColumns,
  type CheckedRow,
  type Nulls,
  type Probe,
  type ValueColumn,
} from './query.js';
import { cannotParse, unparsableFinder } from './unparsable.js';

export interface Unreadable {
  readonly values: readonly Fault[];
  readonly containers: readonly Fault[];
}

const overBound = (bytes: number | undefined): string =>
  `over the ${bytes} bytes that a composite index leaves for it`;

function whyUnread(column: ValueColumn, { older }: Found, value: unknown): string {
  const name = older?.type ?? column.source.type;
  const type = name && columnTypes[name];
  const reason = `not ${type ? type.reads : 'an object'}`;
  if (column.source.maxBytes) return overBound(column.source.maxBytes);
  if (hasFormerReader(column))
    return `${reason}, to the earlier reader that this view was made with`;
  return type?.whyUnread?.(value) ?? reason;
}

function faultOf(found: Found, why: string, stored: string): Fault[] {
  const { steps, value } = found;
  if (!isPresent(found)) return [];
  const isRounded =
    typeof value === 'number' && (value === 0 || Math.abs(value) > Number.MAX_SAFE_INTEGER);
  const cause = ['', 'null'].includes(stored) ? cannotParse : why;
  const exact = isRounded && /^-?\d/.test(stored) ? stored : value;
  return [{ steps, value: exact, reason: `reads as NULL: ${cause}` }];
}

function faultsInCell(
  column: ValueColumn,
  path: string,
  holder: Found,
  cell: Nulls[1][number],
  findUnparsable?: (start: Steps) => Fault[],
): Fault[] {
  const { source } = column;
  // What cannot be parsed is null by the time that the view looks, and so leads on to a fallback.
  if (cell === null && (!findUnparsable || (source.type && !source.fallbacks))) return [];
  const found = locate(holder, source);
  if (cell === null) {
    const faults = findUnparsable?.(found.steps) ?? [];
    return faults.map((it) => (it.steps.length === found.steps.length ? { ...it, path } : it));
  }
  const why = ({ value }: Found): string => whyUnread(column, found, value);
  const faults =
    typeof cell === 'string'
      ? faultOf(found, source.isList ? 'not an array' : why(found), cell)
      : cell
          .map((n) => elementOf(found, n - 1))
          .flatMap((it) => faultOf(it, why(it), 'an element'));
  return faults.map((it) => ({ ...it, path }));
}

function containerFault(container: Container, path: string, holder: Found): Fault {
  const { steps, value } = locate(holder, container);
  const reason =
    container.holds === 'array' ? 'gives no rows: not an array' : 'reads as NULL: not an object';
  return { steps, path, value, reason };
}

function holderAt(
  document: unknown,
  arrays: readonly Location[],
  positions: readonly number[],
): Found {
  return arrays.reduce<Found>(
    (holder, array, level) => elementOf(locate(holder, array), positions[level] as number),
    { steps: [], value: document },
  );
}

/** Returns a function that lists what is unreadable in a row of `checkQuery`. */
export function unreadableFinder(
  plan: ViewPlan,
  probes: readonly Probe[],
): (document: unknown, row: CheckedRow) => Unreadable {
  const bounded = boundedColumns(plan).map(({ column, maxBytes }): Fault => {
    const reason = `is in a row whose column "${column.name}" reads as NULL: ${overBound(maxBytes)}`;
    return { steps: [], value: undefined, reason };
  });
  const isParsed = plan.document.sqlType.startsWith('jsonb');
  return (document, row) => {
    const [nulls, cut]: [Nulls[][], boolean[]] = [
      JSON.parse(row.nulls ?? '[]'),
      JSON.parse(row.cut),
    ];
    const findUnparsable = isParsed ? undefined : unparsableFinder(document, row.document);
    const rows = nulls.flatMap((ofRelation, at) => {
      const { relation, columns, containers } = probes[at] as Probe;
      const pathOf = ({ steps }: Location): string =>
        [...relation.arrays.flat(), ...steps].join('.');
      return ofRelation.map(([positions, cells, areWrong]) => {
        const holder = holderAt(document, arraysOf(relation), positions);
        return {
          values: columns.flatMap((it, n) =>
            faultsInCell(it, pathOf(it.source), holder, cells[n] ?? null, findUnparsable),
          ),
          containers: containers.flatMap((it, n) =>
            areWrong[n] ? containerFault(it, pathOf(it), holder) : [],
          ),
        };
      });
    });
    return {
      values: [...rows.flatMap((it) => it.values), ...bounded.filter((_, at) => cut[at])],
      containers: rows.flatMap((it) => it.containers),
    };
  };
}
