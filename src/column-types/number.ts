import { doublePrecision } from 'drizzle-orm/pg-core';
import { type ColumnType, numberCodec } from './shared/column-type.js';
import { numberReader } from './shared/numbers.js';
import { type Writer, writeDigits } from './shared/writer.js';

const routine = numberReader(
  'double',
  'float8',
  `IF jsonb_typeof(value) = 'number' AND abs(value::numeric) BETWEEN 1e-300 AND 1e300
  THEN RETURN value::float8; END IF`,
  'abs(n) BETWEEN 2.5e-324 AND 1.7976931348623158e308 OR n = 0',
);

const writer: Writer = {
  kinds: ['number', 'string', 'integer'],
  takes: 'a finite number',
  write: (value, form) => (Number.isFinite(value) ? writeDigits(String(value), form) : undefined),
  adds: 'number',
};

export const numberType = {
  name: 'number',
  selects: { type: 'number' },
  sqlType: 'double precision',
  reader: { stem: 'double', version: 1, routine },
  reads: 'a number that fits double precision',
  index: 'btree',
  width: 8,
  builder: {
    name: 'doublePrecision',
    create: doublePrecision,
    needsCodec: true,
    shorthand: 'float8',
  },
  codec: numberCodec,
  isNative: true,
  writer,
} as const satisfies ColumnType;
