import { boolean } from 'drizzle-orm/pg-core';
import { literal } from '../postgres/quote.js';
import type { ColumnType, Shortcut } from './shared/column-type.js';
import { asText, reader, returning } from './shared/reader.js';
import type { Writer } from './shared/writer.js';

const routine = reader(
  'to_boolean_v2',
  'value jsonb',
  'boolean',
  returning(`CASE jsonb_typeof(value) WHEN 'boolean' THEN value::boolean
    WHEN 'number' THEN CASE value WHEN '1' THEN true WHEN '0' THEN false END
    ELSE CASE WHEN lower((${asText}) COLLATE "C") IN ('true', 'on', 'yes', '1', 'false', 'off', 'no', '0')
      THEN (${asText})::boolean END END`),
);

// The empty string spares a missing value a second look at the document.
const shortcut: Shortcut = {
  sql: (text, otherwise) =>
    `CASE coalesce(${text}, '') WHEN 'true' THEN true WHEN 'false' THEN false WHEN '' THEN NULL ELSE ${otherwise} END`,
};

const writer: Writer = {
  kinds: ['boolean', 'integer', 'string'],
  formAmong: (choices) => {
    const [yes, no] = [/^(true|on|yes|1)$/i, /^(false|off|no|0)$/i].map((words) =>
      choices.find((it): it is string => typeof it === 'string' && words.test(it)),
    );
    return yes !== undefined && no !== undefined ? [yes, no] : undefined;
  },
  takes: 'true or false',
  write: (value, form) => {
    if (typeof value !== 'boolean') return undefined;
    if (typeof form === 'object') return JSON.stringify(form[value ? 0 : 1]);
    if (form === 'string') return `"${value}"`;
    return String(form === 'integer' ? Number(value) : value);
  },
  writeSql: (value, form) => {
    if (typeof form === 'object')
      return `CASE WHEN ${value} THEN ${literal(form[0])} ELSE ${literal(form[1])} END`;
    return `${value}::${form === 'string' ? 'text' : form}`;
  },
};

export const booleanType = {
  name: 'boolean',
  selects: { type: 'boolean' },
  sqlType: 'boolean',
  reader: { stem: 'boolean', version: 2, routine, shortcut },
  reads: 'true or false',
  index: 'btree',
  width: 1,
  builder: { name: 'boolean', create: boolean },
  codec: {
    decode: (value: unknown): boolean => value === true || value === 't' || value === 'true',
    encode: String,
  },
  isNative: true,
  writer,
} as const satisfies ColumnType;
