import type { Column } from 'drizzle-orm';
import { dimensionsOf } from '../drizzle-internals.js';

const serialTypes = new Map([
  ['smallserial', 'smallint'],
  ['serial', 'integer'],
  ['bigserial', 'bigint'],
]);

/** One spelling on both Drizzle lines, since it goes into fingerprints. */
export function sqlTypeOf(column: Column): string {
  const type = column.getSQLType().replace(/ \(/g, '(').replace(/, /g, ',');
  return (serialTypes.get(type) ?? type) + '[]'.repeat(dimensionsOf(column));
}
