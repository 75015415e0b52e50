// A default that a column cannot read would show as NULL in every row, and no row could be mended.

import { columnTypes } from '../column-types/index.js';
import { isStoredSpelling } from '../column-types/shared/stored-spellings.js';
import { isRecord, valueAt } from '../schema/json.js';
import { columnsError } from './fallbacks.js';
import { arraysOf, isSamePath, ownFallback } from './locations.js';
import type { ColumnPlan, Location, RelationPlan, ValueSource } from './model.js';

/** What the column takes, if it cannot read this. */
function whatItTakes(value: unknown, column: ColumnPlan): string | undefined {
  const { type, maxBytes, writes } = column.source as ValueSource;
  if (!type || value === null) return undefined;
  const columnType = columnTypes[type];
  const { kinds, formAmong } = columnType.writer;
  const forms = [...kinds, writes, formAmong?.([String(value), 'true', 'false'])];
  if (!forms.some((form) => form && isStoredSpelling(value, columnType, form)))
    return columnType.reads;
  if (maxBytes && Buffer.byteLength(String(value)) > maxBytes)
    return `text of up to ${maxBytes} bytes`;
  // The column's TypeScript type is the enum.
  const choices = columnType.sqlType === 'text' ? column.enum : undefined;
  if (!choices || choices.includes(String(value))) return undefined;
  return `one of its enum: ${choices
    .slice(0, 10)
    .map((it) => JSON.stringify(it))
    .join(', ')}`;
}

interface Misfit {
  readonly value: unknown;
  readonly takes: string;
}

type Member = RelationPlan['member'];

function isOfMember(element: unknown, member: NonNullable<Member>): boolean {
  const given = valueAt(element, member.steps);
  return String(given ?? JSON.parse(ownFallback(member)?.default ?? 'null')) === member.text;
}

/** `value` stands `depth` steps along the first of `way`, which leads through arrays to the column. */
function findMisfit(
  value: unknown,
  way: readonly Location[],
  depth: number,
  column: ColumnPlan,
  member: Member,
): Misfit | undefined {
  const [location, ...rest] = way as [Location, ...Location[]];
  if (value === null || value === undefined) return undefined;
  const key = location.steps[depth];
  if (key !== undefined) {
    if (!isRecord(value)) return { value, takes: 'an object' };
    return findMisfit(valueAt(value, [key]), way, depth + 1, column, member);
  }
  const as = ownFallback(location)?.as;
  if (as === 'object' && !isRecord(value)) return { value, takes: 'an object' };
  const isArray = rest.length > 0 || (column.source as ValueSource).isList;
  if (isArray && !Array.isArray(value) && !as) return { value, takes: 'an array' };
  const misfits = (isArray ? [value].flat() : [value]).map((it) => {
    if (rest.length === 1 && member && !isOfMember(it, member)) return undefined;
    if (rest.length > 0) return findMisfit(it, rest, 0, column, member);
    const takes = whatItTakes(it, column);
    return takes === undefined ? undefined : { value: it, takes };
  });
  return misfits.find(Boolean);
}

function assertReads(column: ColumnPlan, way: readonly Location[], member: Member): void {
  for (const [level, { steps, fallbacks = [] }] of way.entries()) {
    for (const { depth, default: text } of fallbacks) {
      const misfit = text && findMisfit(JSON.parse(text), way.slice(level), depth, column, member);
      if (!misfit) continue;
      const path = [...way.slice(0, level).flatMap((it) => it.steps), ...steps.slice(0, depth)];
      throw columnsError(
        path,
        `the column of ${JSON.stringify(column.path?.join('.'))} cannot read ${JSON.stringify(misfit.value).slice(0, 80)} ` +
          `in \`default\`. Give it ${misfit.takes}.`,
      );
    }
  }
}

export function assertDefaultsAreRead(relations: readonly RelationPlan[]): void {
  for (const relation of relations) {
    const [arrays, { member }] = [arraysOf(relation), relation];
    for (const column of relation.columns) {
      const { source } = column;
      if (source.kind !== 'value') continue;
      // The view of the whole array has the parent's id too, and the discriminator with all its values.
      if (member && (source.level < arrays.length || isSamePath(source.steps, member.steps)))
        continue;
      assertReads(column, [...arrays.slice(0, source.level), source], member);
    }
  }
}
