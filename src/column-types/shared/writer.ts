// How `patch` spells a value in JSON, so that the reader gives it back and the validator takes it.

import type { Json } from '../../schema/json.js';

/** A JSON type. `time` is a string in ISO 8601, where a plain one would hold digits. */
export type JsonKind = 'string' | 'time' | 'number' | 'integer' | 'boolean';

/** A kind, or the two strings that stand for true and false. */
export type JsonForm = JsonKind | readonly [yes: string, no: string];

export interface Writer {
  /** In order of preference. The first that the schema allows is written, or else the first. */
  readonly kinds: readonly [JsonKind, ...JsonKind[]];
  /** The form that a schema's `enum` calls for, if any. */
  readonly formAmong?: (choices: readonly Json[]) => JsonForm | undefined;
  /** Completes "takes …" in an error. */
  readonly takes: string;
  /** What else it refuses, where it writes a JSON integer. */
  readonly limitAsNumber?: string;
  /** JSON text. Undefined for a value that would not read back. */
  readonly write: (value: unknown, form: JsonForm) => string | undefined;
  /** Whether a caller's value is what the document stores, where `write` cannot tell that. */
  readonly isStored?: (value: unknown, form: JsonForm) => boolean;
  /** SQL for what to store, from SQL for the value in the column's type. Default: by the form alone. */
  readonly writeSql?: (value: string, form: JsonForm) => string;
  /** What `increment` may add. Undefined for a type that is no number. */
  readonly adds?: 'integer' | 'number';
}

/** A number's digits as JSON of that form. */
export function writeDigits(digits: string, form: JsonForm): string | undefined {
  if (form === 'string') return JSON.stringify(digits);
  const isJson = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(digits);
  return isJson && (form !== 'integer' || Number.isInteger(Number(digits))) ? digits : undefined;
}

export function integerWriter(takes: string, fits: (value: unknown) => boolean): Writer {
  return {
    kinds: ['integer', 'string'],
    takes,
    write: (value, form) => (fits(value) ? writeDigits(String(value), form) : undefined),
    adds: 'integer',
  };
}
