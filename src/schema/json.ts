export type Json = null | boolean | number | string | readonly Json[] | JsonObject;
export type JsonObject = { readonly [key: string]: Json };

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function valueAt(document: unknown, steps: readonly (string | number)[]): unknown {
  return steps.reduce<unknown>((holder, step) => {
    const fits = typeof step === 'number' ? Array.isArray(holder) : isRecord(holder);
    const members = holder as Record<string, unknown>;
    return fits && Object.hasOwn(members, step) ? members[step] : undefined;
  }, document);
}

export function pointerTo(parent: string, key: string | number): string {
  return `${parent}/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`;
}

export function keysOfPointer(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** A JavaScript bigint, which apps store as digits in a string, since JSON.parse would round a number. */
export const bigintSchema = {
  type: ['string', 'integer'],
  format: 'javascript-bigint',
  pattern: '^-?[0-9]+$',
};
