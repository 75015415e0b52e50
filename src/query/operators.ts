// What marks the results of `is`, `increment` and the like. They are symbols, so that no parsed JSON
// can pass for one.

export const changeKey: unique symbol = Symbol.for('drizzle-jsonalchemy.change');
export const patternKey: unique symbol = Symbol.for('drizzle-jsonalchemy.pattern');

type Marked = { readonly [changeKey]?: string; readonly [patternKey]?: string } | null | undefined;

/** The name of the function that made this value. Undefined for plain data. */
export function operatorOf(value: unknown): string | undefined {
  return (value as Marked)?.[changeKey] ?? (value as Marked)?.[patternKey];
}

export function isChange(value: unknown): boolean {
  return (value as Marked)?.[changeKey] !== undefined;
}
