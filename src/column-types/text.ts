import { text } from 'drizzle-orm/pg-core';
import { isStorable } from '../text.js';
import { type ColumnType, textCodec } from './shared/column-type.js';
import { type Writer, writeDigits } from './shared/writer.js';

const writer: Writer = {
  kinds: ['string', 'number', 'integer', 'boolean'],
  takes: 'a string with no NUL or lone surrogate',
  write: (value, form) => {
    if (typeof value !== 'string' || !isStorable(value)) return undefined;
    if (form === 'string') return JSON.stringify(value);
    if (form === 'boolean') return /^(true|false)$/.test(value) ? value : undefined;
    // Postgres would respell an exponent or a negative zero.
    return /e|^-[0.]*$/i.test(value) ? undefined : writeDigits(value, form);
  },
};

export const textType = {
  name: 'text',
  selects: { type: 'string' },
  sqlType: 'text',
  reader: { stem: 'text', version: 1, takesText: true },
  reads: 'text',
  index: 'hash',
  builder: { name: 'text', create: text },
  codec: textCodec,
  isNative: true,
  writer,
} as const satisfies ColumnType;
