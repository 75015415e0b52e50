// The row types of a view whose schema is written `as const`: src/plan, in the type system.

import type { Builder } from '../columns/builders.js';
import type { JsonViewOptions } from '../config.js';
import type { Point } from '../values/codecs.js';

type IsUpper<C extends string> = C extends Lowercase<C> ? false : true;
type IsLower<C extends string> = C extends Uppercase<C> ? false : true;
type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9';
type Separator = ' ' | '.' | '_' | '-' | '+' | '/' | ':' | '$' | '@' | '#';

type StartsWord<
  Previous extends string,
  C extends string,
  Rest extends string,
> = Previous extends Separator
  ? true
  : IsUpper<C> extends false
    ? false
    : Previous extends Digit
      ? true
      : IsLower<Previous> extends true
        ? true
        : Rest extends `${infer Next}${string}`
          ? IsLower<Next>
          : false;

type CamelCase<
  S extends string,
  Previous extends string = '',
  Done extends string = '',
> = S extends `${infer C}${infer Rest}`
  ? CamelCase<
      Rest,
      C,
      C extends Separator
        ? Done
        : Done extends ''
          ? Lowercase<C>
          : `${Done}${StartsWord<Previous, C, Rest> extends true ? Uppercase<C> : Lowercase<C>}`
    >
  : Done;

type TypeOf<S> = S extends { type: infer T }
  ? Exclude<T extends readonly (infer Each)[] ? Each : T, 'null'>
  : S extends { properties: object }
    ? 'object'
    : S extends { items: object }
      ? 'array'
      : S extends { enum: readonly string[] } | { const: string }
        ? 'string'
        : 'unknown';

type Is<S, Name> = [TypeOf<S>] extends [Name] ? true : false;

type StringOf<S> = S extends { format: 'geopoint' }
  ? Point
  : S extends { format: 'uuid' | 'decimal' }
    ? string
    : S extends { enum: readonly (infer Value)[] }
      ? Extract<Value, string>
      : S extends { const: infer Value }
        ? Value
        : string;

type ScalarOf<S> = S extends { format: 'date-time' }
  ? Date
  : S extends { format: 'date' | 'date-time-no-tz' }
    ? string
    : Is<S, 'string'> extends true
      ? StringOf<S>
      : Is<S, 'integer'> extends true
        ? S extends { format: 'int64' }
          ? bigint
          : number
        : Is<S, 'integer' | 'number'> extends true
          ? number
          : Is<S, 'boolean'> extends true
            ? boolean
            : unknown;

type ValueOf<S> = S extends { items: infer Item }
  ? unknown extends ScalarOf<Item>
    ? unknown
    : (ScalarOf<Item> | null)[]
  : ScalarOf<S>;

/** The properties of an array's elements, or never if it is not an array of objects. */
type ElementProperties<S> = S extends { items: infer Item }
  ? Item extends { properties: infer Properties }
    ? Properties
    : Item extends
          | { type: string | readonly string[] }
          | { enum: unknown }
          | { const: unknown }
          | { items: unknown }
          | readonly unknown[]
      ? never
      : Item
  : never;

type Composed =
  | { $ref: unknown }
  | { allOf: unknown }
  | { anyOf: unknown }
  | { oneOf: unknown }
  | { if: unknown };

interface Entry<Kind extends string, Path extends string, Value> {
  kind: Kind;
  path: Path;
  value: Value;
}

type Covers<Paths, Path> = Path extends Paths | `${Paths & string}.${string}` ? true : false;

type IsKept<Options, Path> = Options extends { omit: readonly (infer Omitted)[] }
  ? Covers<Omitted, Path> extends true
    ? false
    : IsKept<Omit<Options, 'omit'>, Path>
  : Options extends { pick: readonly (infer Picked)[] }
    ? Covers<Picked, Path>
    : true;

type ClockPart = 'hour' | 'minute' | 'second' | 'milliseconds' | 'microseconds';

type DatePartEntries<S, Path extends string, Options> = Options extends {
  extractDateParts: readonly (infer Part extends string)[];
}
  ? S extends { format: 'date' | 'date-time' | 'date-time-no-tz' }
    ? (S extends { format: 'date' } ? Exclude<Part, ClockPart> : Part) extends infer Each
      ? Each extends string
        ? Entry<'column', `${Path}_${Each}`, number>
        : never
      : never
    : never
  : never;

/** An `open` entry marks a part of the schema whose columns only the running code can work out. */
type EntriesOf<S, Path extends string, Options> = S extends Composed
  ? Entry<'open', Path, never>
  : S extends { properties: infer Properties }
    ? PropertyEntries<Properties, `${Path}.`, Options>
    : [ElementProperties<S>] extends [never]
      ? IsKept<Options, Path> extends true
        ? Entry<'column', Path, ValueOf<S>> | DatePartEntries<S, Path, Options>
        : never
      : S extends { items: Composed }
        ? Entry<'open', Path, never>
        : Entry<'array', Path, PropertyEntries<ElementProperties<S>, `${Path}.`, Options>>;

type PropertyEntries<Properties, Prefix extends string, Options> = string extends keyof Properties
  ? Entry<'open', Prefix, never>
  : {
      [Key in keyof Properties & string]: EntriesOf<Properties[Key], `${Prefix}${Key}`, Options>;
    }[keyof Properties & string];

type Open = Entry<'open', '', never>;

/** A schema that is not `as const` has `type: string`, and says nothing of its columns. */
export type DocumentEntries<Options extends JsonViewOptions> = Options extends
  | { maxDepth: unknown }
  | { columns: unknown }
  ? Open
  : Options['schema'] extends { type: infer Type }
    ? string extends Type
      ? Open
      : RootEntries<Options>
    : RootEntries<Options>;

type RootEntries<Options extends JsonViewOptions> = Options['schema'] extends Composed
  ? Open
  : Options['schema'] extends { properties: infer Properties }
    ? PropertyEntries<Properties, '', Options>
    : Open;

type ColumnsIn<Entries> = {
  [E in Extract<Entries, Entry<'column', string, unknown>> as CamelCase<E['path']>]: Builder<
    E['value']
  >;
} & ([Extract<Entries, { kind: 'open' }>] extends [never]
  ? unknown
  : Record<string, Builder<unknown>>);

/** A column's type names its table but not the table's other columns, so those are `unknown`. */
type Carried<Options extends JsonViewOptions> = Record<
  `${CamelCase<Options['column']['_']['tableName']>}${Capitalize<string>}`,
  Builder<unknown>
>;

export type MainColumns<Options extends JsonViewOptions> = ColumnsIn<DocumentEntries<Options>> &
  Carried<Options>;

/** Each array with the paths of the arrays around it. */
type ArraysIn<Entries, Around extends string = never> =
  Entries extends Entry<'array', infer Path, infer Inner>
    ? { path: Path; entries: Inner; positions: Around | Path } | ArraysIn<Inner, Around | Path>
    : never;

export type ArrayColumns<Options extends JsonViewOptions> = {
  [A in ArraysIn<DocumentEntries<Options>> as A['path']]: ColumnsIn<A['entries']> &
    Carried<Options> &
    Record<CamelCase<`${A['positions']}_index`>, Builder<number>> & { parentId: Builder<unknown> };
} & ([Extract<DocumentEntries<Options>, { kind: 'open' }>] extends [never]
  ? unknown
  : Record<string, Record<string, Builder<unknown>>>);
