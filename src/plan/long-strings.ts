// An entry of a B-tree or GIN index has a limit, so a string in one reads as NULL beyond it.

import { limits } from '../limits.js';
import { countOf } from '../text.js';
import type { ColumnPlan, RelationPlan } from './model.js';
import type { Field } from './walk.js';

const mostBytesInCharacter = 4;

function ofTableColumn({ source }: ColumnPlan): string[] {
  if (source.kind !== 'table' || !source.maxBytes) return [];
  return [
    `the table's column "${source.column.name}" has no bound, so for its index the view reads it ` +
      `as NULL over ${countOf(source.maxBytes, 'byte')}, and queries on the table do not use that ` +
      'index. To avoid both, make it a varchar(255) or a foreign key.',
  ];
}

function ofProperty({ source, path, index }: ColumnPlan, field: Field | undefined): string[] {
  if (source.kind !== 'value' || source.type !== 'short-text' || !field) return [];
  const bytes = source.maxBytes ?? limits.shortTextBytes;
  const longest = Math.floor(bytes / mostBytesInCharacter);
  const { isBounded, maxLength = 0 } = field.reading;
  if (isBounded && (maxLength <= longest || field.reading.values)) return [];
  const other =
    source.maxBytes || source.isList || !index
      ? 'take it out of the index'
      : "use index: 'hash' or 'trigram'";
  return [
    `${JSON.stringify(path?.join('.'))} reads as NULL over ${countOf(bytes, 'byte')} (${countOf(Math.floor(bytes / 2), 'Cyrillic letter')}), to fit its index. ` +
      `To read any length, ${other}. If it is never that long, no value is lost, and a maxLength of up to ${longest} in its schema ends this notice.`,
  ];
}

/** Names each string that may be too long for its index, as far as its schema tells. */
export function longStringNotices(
  relations: readonly RelationPlan[],
  fields: readonly Field[],
): string[] {
  const byPath = new Map(fields.map((it) => [it.path, it]));
  const notices = relations
    .flatMap(({ columns }) => columns)
    .flatMap((it) => [...ofTableColumn(it), ...ofProperty(it, it.path && byPath.get(it.path))]);
  return [...new Set(notices)];
}
