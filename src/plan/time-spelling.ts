// Finds how `patch` must spell a time for the schema to accept it.

import { Script } from 'node:vm';
import type { ColumnType } from '../column-types/shared/column-type.js';
import {
  formatTime,
  type TimeSpelling,
  timeFormats,
} from '../column-types/shared/time-spellings.js';
import type { JsonForm } from '../column-types/shared/writer.js';
import { InvalidJsonSchemaError } from '../errors.js';
import { compilePattern } from '../schema/patterns.js';
import type { Shape } from '../schema/shape.js';

const day = '2024-11-22';
const clocks = ['13:14:15.123456', '13:14:15.123', '13:14:15.1', '13:14:15', '13:14'];

/** What is written unasked: Postgres leaves out a fraction's last zeros. */
const usualTimes = {
  instant: clocks.slice(0, -1).map((it) => `${day}T${it}Z`),
  wallClock: clocks.slice(0, -1).map((it) => `${day}T${it}`),
  date: [day],
};

const mostMilliseconds = 2000;

/** A schema may be a stranger's, and a pattern can be made to run for years. */
function withTimeLimit<T>({ location }: Shape, work: () => T): T {
  try {
    return new Script('work()').runInNewContext({ work }, { timeout: mostMilliseconds });
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new InvalidJsonSchemaError(
      location,
      'its pattern takes seconds to test a time. Simplify it.',
    );
  }
}

function sampleIn(format: string): string {
  const times = [...clocks.map((it) => `${day}T${it}`), day];
  return times.map((it) => formatTime(it, format)).find(Boolean) as string;
}

/** Undefined where the usual spelling will do, or where no ISO 8601 is written. */
export function spellingFor(
  { temporal, writer }: ColumnType,
  writes: JsonForm | undefined,
  shape: Shape,
): TimeSpelling | undefined {
  const isIso = writer.kinds.includes('time') ? writes === 'time' : writes === undefined;
  if (!temporal || !isIso) return undefined;
  const {
    patterns,
    length: [shortest, longest],
  } = shape.content.accepted;
  const expressions = patterns.map(compilePattern);
  const isAccepted = (text: string): boolean =>
    text.length >= shortest && text.length <= longest && expressions.every((it) => it.test(text));
  const choose = (): TimeSpelling | undefined => {
    if (usualTimes[temporal].every(isAccepted)) return undefined;
    const format = timeFormats(temporal).find((it) => isAccepted(sampleIn(it)));
    return { ...(format && { format }), ...(patterns.length > 0 && { patterns }) };
  };
  return patterns.length > 0 ? withTimeLimit(shape, choose) : choose();
}
