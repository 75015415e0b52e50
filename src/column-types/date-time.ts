import { timestamp } from 'drizzle-orm/pg-core';
import type { ColumnType } from './shared/column-type.js';
import { timeReader } from './shared/time-readers.js';
import { instantCodec, isoOrEpoch, isTime, whyNoTime } from './shared/time-text.js';
import { instantWriter } from './shared/time-writers.js';
import { timeShortcut } from './shared/usual-times.js';

/** What all types share that are a timestamptz and a `Date`. */
export const instantParts = {
  sqlType: 'timestamp with time zone',
  index: 'btree',
  width: 8,
  temporal: 'instant',
  builder: {
    name: 'timestamp',
    create: timestamp,
    config: { withTimezone: true },
    needsCodec: true,
    shorthand: 'instant',
  },
  codec: instantCodec,
} as const;

export const dateTimeType = {
  ...instantParts,
  name: 'date-time',
  formerName: 'timestamptz',
  selects: { format: 'date-time' },
  isValid: isTime('instant'),
  reader: {
    stem: 'timestamptz',
    version: 2,
    routine: timeReader('timestamptz', 'instant'),
    shortcut: timeShortcut('timestamptz'),
  },
  reads: isoOrEpoch,
  whyUnread: whyNoTime,
  writer: instantWriter,
} as const satisfies ColumnType;
