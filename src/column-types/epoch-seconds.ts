import { dateTimeType, instantParts } from './date-time.js';
import type { ColumnType } from './shared/column-type.js';
import { epochReader } from './shared/time-readers.js';
import { epochWriter } from './shared/time-writers.js';

export const epochSecondsType = {
  ...instantParts,
  name: 'epoch-seconds',
  reader: {
    stem: 'epoch_seconds',
    version: 1,
    routine: epochReader('epoch_seconds', 'second', dateTimeType.reader.routine),
  },
  reads: 'seconds since 1970 or an ISO 8601 time, in the years 1 to 9999',
  writer: epochWriter(1000),
} as const satisfies ColumnType;
