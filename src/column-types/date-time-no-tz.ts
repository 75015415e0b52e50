import { timestamp } from 'drizzle-orm/pg-core';
import type { ColumnType } from './shared/column-type.js';
import { timeReader } from './shared/time-readers.js';
import { isoOrEpoch, isTime, wallClockCodec, whyNoTime } from './shared/time-text.js';
import { wallClockWriter } from './shared/time-writers.js';
import { timeShortcut } from './shared/usual-times.js';

export const dateTimeNoTzType = {
  name: 'date-time-no-tz',
  formerName: 'timestamp',
  selects: { format: 'date-time-no-tz' },
  isValid: isTime('clock'),
  sqlType: 'timestamp',
  reader: {
    stem: 'timestamp',
    version: 2,
    routine: timeReader('timestamp', 'clock'),
    shortcut: timeShortcut('timestamp'),
  },
  reads: isoOrEpoch,
  whyUnread: whyNoTime,
  index: 'btree',
  width: 8,
  temporal: 'wallClock',
  builder: { name: 'timestamp', create: timestamp, config: { mode: 'string' } },
  codec: wallClockCodec('clock'),
  writer: wallClockWriter('clock', '2024-03-10 02:30:00'),
} as const satisfies ColumnType;
