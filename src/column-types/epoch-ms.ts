import { dateTimeType, instantParts } from './date-time.js';
import type { ColumnType } from './shared/column-type.js';
import { epochReader } from './shared/time-readers.js';
import { epochWriter } from './shared/time-writers.js';

export const epochMsType = {
  ...instantParts,
  name: 'epoch-ms',
  reader: {
    stem: 'epoch_ms',
    version: 1,
    routine: epochReader('epoch_ms', 'millisecond', dateTimeType.reader.routine),
  },
  reads: 'milliseconds since 1970 or an ISO 8601 time, in the years 1 to 9999',
  writer: epochWriter(1),
} as const satisfies ColumnType;
