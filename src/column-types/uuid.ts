import { uuid } from 'drizzle-orm/pg-core';
import { type ColumnType, textCodec } from './shared/column-type.js';
import { declareRaw, reader } from './shared/reader.js';
import type { Writer } from './shared/writer.js';

// The first test is the fast one, for the usual spelling. 32 digits can be a JSON number too.
const routine = reader(
  'to_uuid_v2',
  'value jsonb',
  'uuid',
  `${declareRaw}
BEGIN
  RETURN CASE WHEN raw LIKE '________-____-____-____-____________'
      AND raw !~ '[^-0-9a-fA-F]' AND octet_length(replace(raw, '-', '')) = 32
    OR octet_length(raw) BETWEEN 32 AND 38 AND jsonb_typeof(value) = 'string'
      AND (raw LIKE '{%') = (raw LIKE '%}')
      AND raw ~ '^[{]?([0-9a-fA-F]{32}|[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){4}[0-9a-fA-F]{8})[}]?$'
    THEN raw::uuid END;
END`,
);

function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}

const writer: Writer = {
  kinds: ['string'],
  takes: 'a uuid with its dashes',
  write: (value) => (typeof value === 'string' && isUuid(value) ? `"${value}"` : undefined),
};

export const uuidType = {
  name: 'uuid',
  selects: { type: 'string', format: 'uuid' },
  isValid: isUuid,
  sqlType: 'uuid',
  reader: { stem: 'uuid', version: 2, routine },
  reads: 'a uuid',
  index: 'btree',
  width: 16,
  builder: { name: 'uuid', create: uuid },
  codec: textCodec,
  isNative: true,
  writer,
} as const satisfies ColumnType;
