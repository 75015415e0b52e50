import { bigint } from 'drizzle-orm/pg-core';
import type { ColumnType } from './shared/column-type.js';
import { integerReader } from './shared/numbers.js';
import { integerWriter } from './shared/writer.js';

function fits(value: unknown): boolean {
  return typeof value === 'bigint'
    ? BigInt.asIntN(64, value) === value
    : Number.isSafeInteger(value);
}

export const int64Type = {
  name: 'int64',
  selects: { type: 'integer', format: 'int64' },
  sqlType: 'bigint',
  reader: {
    stem: 'int64',
    version: 1,
    routine: integerReader('int64', 'bigint', '-9223372036854775808', '9223372036854775807'),
  },
  reads: 'a 64-bit integer',
  index: 'btree',
  width: 8,
  builder: { name: 'bigint', create: bigint, config: { mode: 'bigint' } },
  codec: { decode: (value: unknown): bigint => BigInt(String(value)), encode: String },
  writer: integerWriter('a bigint of up to 64 bits', fits),
} as const satisfies ColumnType;
