// plan/reading.ts in the type system: what a value with the `as const` schema `S` is read as.

import type { ColumnTypeName, DeclaredType, ElementOf } from '../column-types/index.js';

export type Composed =
  | { $ref: unknown }
  | { allOf: unknown }
  | { anyOf: unknown }
  | { oneOf: unknown }
  | { if: unknown };

type JsonTypeOf<S> = S extends { type: infer T }
  ? Exclude<T extends readonly (infer Each)[] ? Each : T, 'null'>
  : S extends { properties: object }
    ? 'object'
    : S extends { items: object }
      ? 'array'
      : S extends { enum: readonly string[] } | { const: string }
        ? 'string'
        : 'unknown';

export type Is<S, Name> = [JsonTypeOf<S>] extends [never]
  ? false
  : [JsonTypeOf<S>] extends [Name]
    ? true
    : false;

type ScalarTypeOf<S> =
  Is<S, 'integer'> extends true
    ? 'integer'
    : Is<S, 'integer' | 'number'> extends true
      ? 'number'
      : Is<S, 'boolean'> extends true
        ? 'boolean'
        : Is<S, 'string'> extends true
          ? 'string'
          : S extends { format: 'date' | 'date-time' | 'date-time-no-tz' }
            ? Is<S, 'string' | 'integer' | 'number' | 'unknown'> extends true
              ? 'string'
              : never
            : never;

type FormatOf<S> = S extends { format: infer Format } ? Format : never;
type Or<First, Second> = [First] extends [never] ? Second : First;

type Selected<Type, Format, Each = DeclaredType> = Each extends {
  name: infer Name;
  selects: infer Selects;
}
  ? Type extends (Selects extends { type: infer Wanted } ? Wanted : Exclude<Type, 'boolean'>)
    ? [FormatOf<Selects>, Format] extends [Format, FormatOf<Selects>]
      ? Name
      : never
    : never
  : never;

type NaturalType<S> = S extends Composed
  ? 'jsonb'
  : string extends FormatOf<S>
    ? 'jsonb'
    : Or<Selected<ScalarTypeOf<S>, FormatOf<S>>, Or<Selected<ScalarTypeOf<S>, never>, 'jsonb'>>;

/** Options that are not `as const` may say anything of any name. */
export type Entry<Map, Name> = [Name] extends [never]
  ? never
  : Name extends keyof Map
    ? Map[Name]
    : never;
export type OverridesAt<Options, Path> = Options extends { columns?: infer Columns }
  ? Entry<NonNullable<Columns>, Path>
  : never;

type ElementSchema<S> =
  Is<S, 'array'> extends true
    ? S extends { items: infer Item }
      ? S extends { prefixItems: unknown }
        ? unknown
        : Item
      : unknown
    : S;

type TypeAt<Options, Path> =
  OverridesAt<Options, Path> extends infer Own
    ? Own extends { type?: infer Type }
      ? Extract<Type, string>
      : never
    : never;

/** The members of a union that has nothing beside them. */
export type Branches<S> = S extends { properties: unknown } | { items: unknown } | { $ref: unknown }
  ? never
  : S extends { anyOf: readonly (infer Branch)[] } | { oneOf: readonly (infer Branch)[] }
    ? Branch
    : never;

type OfType<Branch, Name> = Branch extends Composed
  ? Branch
  : Is<Branch, Name> extends true
    ? Branch
    : never;

/** What is alone adds its properties to the elements', which only the running code can merge. */
type AsArray<Array, Lone> = Array extends { items: infer Item }
  ? [Lone] extends [never]
    ? Array
    : [Item, Lone] extends [Lone, Item]
      ? Array
      : Unsure
  : Unsure;

type Unsure = { anyOf: unknown };

type WithType<S, Name> = Omit<S, 'type' | (Name extends 'array' ? 'properties' : 'items')> & {
  type: Name;
};

type AsMember<S, Name> = S extends Composed
  ? OfType<Branches<S>, Name> extends infer Member
    ? [Member] extends [never]
      ? Unsure
      : IsUnion<Member> extends true
        ? Unsure
        : Name extends 'array'
          ? AsArray<Member, Exclude<Branches<S>, Member | { type: 'null' }>>
          : Member
    : never
  : [Name, S] extends ['array', { properties: unknown }]
    ? Unsure
    : WithType<S, Name>;

type WrapperKey = `$${string}` | '_seconds' | 'nanoseconds';

/** The schema as `type: 'object'`, `type: 'array'` and `unwrap` have it read. */
export type AsTyped<S, Path, Options> = [
  Extract<TypeAt<Options, Path>, 'object' | 'array'>,
] extends [never]
  ? [Options, S] extends [
      { unwrap: string },
      { properties: infer Keys } | { items: { properties: infer Keys } },
    ]
    ? [Extract<keyof Keys, WrapperKey>] extends [never]
      ? S
      : Unsure
    : S
  : IsUnion<TypeAt<Options, Path>> extends true
    ? Unsure
    : AsMember<S, TypeAt<Options, Path>>;

/** The type that an option names for the path, or never. */
export type ChosenType<S, Path, Options> = Or<
  Exclude<TypeAt<Options, Path>, 'object' | 'array'>,
  Options extends { formats?: infer Formats }
    ? Or<
        Entry<NonNullable<Formats>, FormatOf<ElementSchema<S>>>,
        Entry<NonNullable<Formats>, FormatOf<S>>
      >
    : never
>;

export type IsUnion<T, All = T> = [
  T extends unknown ? ([All] extends [T] ? never : true) : never,
] extends [never]
  ? false
  : true;

/** 'jsonb' also stands for a type that cannot be told. */
export type ColumnTypeOf<S, Path, Options> =
  Or<ChosenType<S, Path, Options>, NaturalType<ElementSchema<S>>> extends infer Name
    ? IsUnion<Name> extends true
      ? 'jsonb'
      : Name
    : never;

type TextOf<S> =
  Is<S, 'string'> extends false
    ? string
    : S extends { const: infer Value }
      ? Extract<Value, string>
      : S extends { enum: readonly (infer Value)[] }
        ? Or<Extract<Value, string>, string>
        : string;

export type ValueOf<S, Name> = Name extends ColumnTypeName
  ? (Name extends 'text' ? TextOf<ElementSchema<S>> : ElementOf<Name>) extends infer Element
    ? Is<S, 'array'> extends true
      ? (Element | null)[]
      : Element
    : never
  : unknown;
