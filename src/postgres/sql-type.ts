import type { PgColumn } from 'drizzle-orm/pg-core';

const serialTypes = new Map([
  ['smallserial', 'smallint'],
  ['serial', 'integer'],
  ['bigserial', 'bigint'],
]);

/** One spelling on both Drizzle lines, since it goes into fingerprints. */
export function sqlTypeOf(column: PgColumn): string {
  const type = column.getSQLType().replace(/ \(/g, '(').replace(/, /g, ',');
  const dimensions = (column as { dimensions?: number }).dimensions ?? 0;
  return (serialTypes.get(type) ?? type) + '[]'.repeat(dimensions);
}
