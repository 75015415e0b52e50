import { bigint } from 'drizzle-orm/pg-core';
import { type ColumnType, numberCodec } from './shared/column-type.js';
import { integerReader } from './shared/numbers.js';
import { integerWriter } from './shared/writer.js';

export const integerType = {
  name: 'integer',
  selects: { type: 'integer' },
  sqlType: 'bigint',
  reader: {
    stem: 'integer',
    version: 1,
    routine: integerReader('integer', 'bigint', '-9007199254740991', '9007199254740991'),
  },
  reads: 'an integer within ±(2^53−1)',
  index: 'btree',
  width: 8,
  builder: { name: 'bigint', create: bigint, config: { mode: 'number' } },
  codec: numberCodec,
  writer: integerWriter('an integer within ±(2^53−1)', Number.isSafeInteger),
} as const satisfies ColumnType;
