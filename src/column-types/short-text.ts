import { text } from 'drizzle-orm/pg-core';
import { literal } from '../postgres/quote.js';
import { type ColumnType, type Shortcut, textCodec } from './shared/column-type.js';
import { reader, returning } from './shared/reader.js';
import type { Writer } from './shared/writer.js';
import { textType } from './text.js';

const routine = reader(
  'to_short_text_v1',
  'value text',
  'text',
  returning('CASE WHEN octet_length(value) <= 2000 THEN value END'),
);

/** For a string that shares an index entry with others. */
export const boundedText = reader(
  'to_bounded_text_v1',
  'value text, bytes integer',
  'text',
  returning('CASE WHEN octet_length(value) <= bytes THEN value END'),
);

const shortcut: Shortcut = {
  needsValues: true,
  sql: (text, otherwise, values) =>
    `CASE ${text} ${values.map((it) => `WHEN ${literal(it)} THEN ${literal(it)}`).join(' ')} ELSE ${otherwise} END`,
};

const writer: Writer = {
  ...textType.writer,
  takes: 'a string of up to 2,000 bytes, with no NUL or lone surrogate',
  write: (value, form) =>
    typeof value === 'string' && new TextEncoder().encode(value).length <= 2000
      ? textType.writer.write(value, form)
      : undefined,
};

/** Text that fits a B-tree. It stands in for `text` where a string is bounded and indexed. */
export const shortTextType = {
  name: 'short-text',
  formerName: 'shortText',
  isInternal: true,
  sqlType: 'text',
  reader: { stem: 'short_text', version: 1, takesText: true, routine, shortcut },
  reads: 'text of up to 2,000 bytes',
  index: 'btree',
  builder: { name: 'text', create: text },
  codec: textCodec,
  isNative: true,
  writer,
} as const satisfies ColumnType;
