import type { pgView } from 'drizzle-orm/pg-core';
import type { Routine } from '../../postgres/routine.js';
import type { Scalar } from '../../schema/content.js';
import type { Writer } from './writer.js';

export type IndexMethod = 'btree' | 'hash' | 'gist' | 'gin' | 'trigram';

/** Its name differs between the Drizzle lines. */
export type AnyBuilder = Parameters<typeof pgView>[1][string];

/** Drivers differ in what they parse, so `decode` takes Postgres's text or a parsed value. */
export interface Codec<T> {
  decode(value: unknown): T;
  encode(value: T): string;
}

export const textCodec: Codec<string> = { decode: String, encode: String };
export const numberCodec: Codec<number> = { decode: Number, encode: String };

/** Reads the usual values itself, and leaves the others to the reader. */
export interface Shortcut {
  readonly routine?: Routine;
  /** It is for a column with an `enum`, and is given those values. */
  readonly needsValues?: boolean;
  /** `text` is SQL for the stored value, and `otherwise` for what the reader makes of it. */
  sql(text: string, otherwise: string, values: readonly string[]): string;
}

/** All that differs between column types. docs/architecture.md says how to add one. */
export interface ColumnType<T = unknown> {
  /** As `columns` and `formats` take it, and as records store it. */
  readonly name: string;
  /** Its name in format 1 records, and in the files generated beside them. */
  readonly formerName?: string;
  /** The planner chooses it. No option names it. */
  readonly isInternal?: boolean;
  /** The schemas that get it unasked. A match by `format` wins over one by `type` alone. */
  readonly selects?: { readonly type?: Scalar['type']; readonly format?: string };
  /** Whether a validator accepts a string under the format in `selects`. */
  readonly isValid?: (text: string) => boolean;
  readonly sqlType: string;
  /**
   * The function `to_<stem>_v<version>`, which takes jsonb unless it `takesText`. The one for arrays
   * is derived. Views that were made with an earlier version go on calling that.
   */
  readonly reader: {
    readonly stem: string;
    readonly version: number;
    readonly takesText?: boolean;
    /** Undefined where the value's text needs no reading. */
    readonly routine?: Routine;
    /** A quicker way to the same values, for a plain view. */
    readonly shortcut?: Shortcut;
  };
  /** Completes "reads as NULL: not …" in `check`. */
  readonly reads: string;
  /** A better reason than that, for the values that have one. */
  readonly whyUnread?: (value: unknown) => string | undefined;
  /** The reader returns text, which the view casts. This keeps PostGIS out of our functions. */
  readonly needsPostgis?: boolean;
  readonly index: IndexMethod;
  /** Bytes in a row. Undefined for a type whose values can move out of line. */
  readonly width?: number;
  readonly temporal?: 'instant' | 'wallClock' | 'date';
  /** Drizzle's builder, with its export's name and its options for generated code. */
  readonly builder: {
    readonly name: string;
    readonly create: (name: string, config: never) => AnyBuilder;
    readonly config?: Readonly<Record<string, string | boolean>>;
    /** Drizzle's conversions would misread some value, so `codec` takes their place. */
    readonly needsCodec?: boolean;
    /** What generated code calls such a column, where that is not `typedColumn`. */
    readonly shorthand?: 'instant' | 'float8' | 'geopoint';
  };
  /** Gives the TypeScript type, and converts the elements of arrays. */
  readonly codec: Codec<T>;
  /** Every driver gives its values as they are typed, with no decoder, in nested JSON too. */
  readonly isNative?: boolean;
  readonly writer: Writer;
}
