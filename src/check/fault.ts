import { isRecord } from '../schema/json.js';

export type Steps = readonly (string | number)[];

/** Something wrong at one place in one document. */
export interface Fault {
  readonly steps: Steps;
  readonly value: unknown;
  readonly reason: string;
}

export function valueAt(document: unknown, steps: Steps): unknown {
  return steps.reduce<unknown>((holder, step) => {
    const fits = typeof step === 'number' ? Array.isArray(holder) : isRecord(holder);
    const members = holder as Record<string, unknown>;
    return fits && Object.hasOwn(members, step) ? members[step] : undefined;
  }, document);
}
