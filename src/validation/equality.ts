// Equality of JSON values. Ajv's own calls a document's `valueOf` or `toString`, and so throws where
// those are ordinary properties.

/** The same text for equal values, and only for those. */
function keyOf(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(keyOf)}]`;
  if (value instanceof Date) return keyOf(value.toJSON());
  const members = Object.entries(value).map(([key, it]) => `${JSON.stringify(key)}:${keyOf(it)}`);
  return `{${members.sort()}}`;
}

export function isAmong(value: unknown, choices: readonly unknown[]): boolean {
  return choices.map(keyOf).includes(keyOf(value));
}

/** The positions of the last item that repeats another, and of the nearest one that it repeats. */
export function findDuplicate(items: readonly unknown[]): [number, number] | undefined {
  const positions = new Map<string, number>();
  let found: [number, number] | undefined;
  for (const [at, key] of Array.from(items, keyOf).entries()) {
    const earlier = positions.get(key);
    if (earlier !== undefined) found = [at, earlier];
    positions.set(key, at);
  }
  return found;
}
