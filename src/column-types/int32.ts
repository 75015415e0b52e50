import { integer } from 'drizzle-orm/pg-core';
import { type ColumnType, numberCodec } from './shared/column-type.js';
import { integerReader } from './shared/numbers.js';
import { integerWriter } from './shared/writer.js';

export const int32Type = {
  name: 'int32',
  selects: { type: 'integer', format: 'int32' },
  sqlType: 'integer',
  reader: {
    stem: 'int32',
    version: 1,
    routine: integerReader('int32', 'integer', '-2147483648', '2147483647'),
  },
  reads: 'a 32-bit integer',
  index: 'btree',
  width: 4,
  builder: { name: 'integer', create: integer },
  codec: numberCodec,
  isNative: true,
  writer: integerWriter('a 32-bit integer', (it) => typeof it === 'number' && (it | 0) === it),
} as const satisfies ColumnType;
