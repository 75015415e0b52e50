import { date } from 'drizzle-orm/pg-core';
import type { ColumnType } from './shared/column-type.js';
import { timeReader } from './shared/time-readers.js';
import { isoOrEpoch, isTime, wallClockCodec, whyNoTime } from './shared/time-text.js';
import { wallClockWriter } from './shared/time-writers.js';

export const dateType = {
  name: 'date',
  selects: { format: 'date' },
  isValid: isTime('date'),
  sqlType: 'date',
  reader: { stem: 'date', version: 2, routine: timeReader('date', 'date') },
  reads: isoOrEpoch,
  whyUnread: whyNoTime,
  index: 'btree',
  width: 4,
  temporal: 'date',
  builder: { name: 'date', create: date },
  codec: wallClockCodec('date'),
  writer: wallClockWriter('date', '2024-03-10'),
} as const satisfies ColumnType;
