/** Marks a column or a field whose conversions are ours. Registered, since an app may load two copies of us. */
export const ownTypeKey = Symbol.for('drizzle-jsonalchemy.type');

/** The SQL type of such a column or field. Undefined for anything else. */
export function ownTypeOf(value: unknown): string | undefined {
  return (value as { [ownTypeKey]?: string } | undefined)?.[ownTypeKey];
}
