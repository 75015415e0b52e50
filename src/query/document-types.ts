// What a column's `$type` says of the values in its documents.

import type { SQL, SQLWrapper } from 'drizzle-orm';

/** A `json` or `jsonb` column, or one of our expressions that gives JSON. */
export type JsonColumn = SQLWrapper &
  ({ mapFromDriverValue(value: never): unknown } | { readonly patchedType: unknown } | SQL.Aliased);

/** A patch's `patchedType` is only a type. It has a `Date` where the result that is read has a string. */
export type DataOf<TColumn> = TColumn extends { patchedType: infer Patched }
  ? Patched
  : TColumn extends { _: { data: infer Data } }
    ? Data
    : TColumn extends { _: { type: infer Type } }
      ? Type
      : unknown;

/** A value that Postgres supplies: a placeholder, `sql`, a subquery, a field, or a column that holds a `T`. */
export interface SqlValue<T> extends SQLWrapper {
  readonly _?: {
    readonly data?: T | null;
    readonly holds?: T;
    readonly brand?: unknown;
    readonly result?: unknown;
  };
}

/** What has no keys in JSON, though it may have in TypeScript. */
export type Leaf = string | number | boolean | bigint | null | undefined | { toJSON(): unknown };

export type ArraysIn<T> = Extract<T, readonly unknown[]>;
export type ObjectsIn<T> = Exclude<T, Leaf | readonly unknown[]>;

type KeysOfAny<T> = T extends unknown ? keyof T : never;
export type MemberOfAny<T, TKey> = T extends unknown ? T[TKey & keyof T] : never;
type IsUnion<T, TAll = T> = T extends unknown ? ([TAll] extends [T] ? never : true) : never;

/** A union of objects as one. A pattern may cover several members, and a patch does not know which it meets. */
export type Merged<T> = [IsUnion<T>] extends [never]
  ? T
  : Pick<T, keyof T> & { [Key in Exclude<KeysOfAny<T>, keyof T>]?: MemberOfAny<T, Key> };

type IsTuple<T extends readonly unknown[]> = number extends T['length'] ? false : true;

/** A value as it is read from a document, where a `Date` and a `bigint` are strings. */
export type AsStored<T> = unknown extends T
  ? T
  : T extends bigint
    ? string
    : T extends { toJSON(): infer Json }
      ? Json
      : T extends Leaf
        ? T
        : T extends readonly unknown[]
          ? IsTuple<T> extends true
            ? { [At in keyof T]: AsStored<T[At]> }
            : T extends unknown[]
              ? AsStored<T[number]>[]
              : readonly AsStored<T[number]>[]
          : { [Key in keyof T]: AsStored<T[Key]> };

/** The same, under its own name where nothing in it changes. */
export type AsRead<T> = [T] extends [AsStored<T>] ? T : AsStored<T>;

/** A scalar as the caller may give it: as its type says, or as it is stored. */
export type Scalar<T> = T | AsStored<T>;

/** What a column may hold, to stand for a `T`. A time becomes a string. */
export type ColumnData<T> = T | AsStored<T> | (string extends T ? Date : never);

/** A whole value of type `T`. Postgres may supply any part of it. */
export type Value<T> = Literal<T> | SqlValue<ColumnData<T>>;

type Literal<T> = unknown extends T
  ? unknown
  : T extends Leaf
    ? Scalar<T>
    : T extends readonly unknown[]
      ? IsTuple<T> extends true
        ? { readonly [At in keyof T]: Value<T[At]> }
        : readonly Value<T[number]>[]
      : Whole<T>;

type Whole<T> = { [Key in keyof T]: Value<T[Key]> };

export type Key = string | number | SQLWrapper;

type KeyOf<T> = unknown extends T
  ? string | number
  : T extends Leaf
    ? never
    : T extends readonly unknown[]
      ? IsTuple<T> extends true
        ? PositionIn<T>
        : number
      : (keyof T & string) | `${keyof T & number}`;

/** From the start, and from the end. */
type PositionIn<T> = T extends readonly [unknown?, ...infer Rest]
  ? T extends readonly []
    ? never
    : Rest['length'] | Negative<Required<T>['length']> | PositionIn<Rest>
  : never;
type Negative<N> = `-${N & number}` extends `${infer Result extends number}` ? Result : never;

type MemberAt<T, TKey> = unknown extends T
  ? unknown
  : T extends Leaf
    ? never
    : T extends readonly unknown[]
      ? TKey extends string
        ? never
        : `${TKey & number}` extends keyof T
          ? T[`${TKey & number}`]
          : TKey extends -1
            ? T extends readonly [...unknown[], infer Last]
              ? Last
              : T[number]
            : T[number]
      : TKey extends number
        ? never
        : TKey extends keyof T
          ? T[TKey]
          : TKey extends string
            ? TKey extends `${infer N extends number & keyof T}`
              ? T[N]
              : never
            : T[keyof T];

/** The keys that could stand in the places of `TKeys`. A list of unknown length may lead anywhere. */
export type Path<T, TKeys> = TKeys extends readonly [infer First, ...infer Rest]
  ? readonly [KeyOf<T> | SQLWrapper, ...Path<MemberAt<T, First>, Rest>]
  : TKeys extends readonly []
    ? readonly []
    : readonly Key[];

export type ValueAt<T, TKeys> = TKeys extends readonly [infer First, ...infer Rest]
  ? ValueAt<MemberAt<T, First>, Rest>
  : TKeys extends readonly []
    ? Exclude<T, null | undefined>
    : unknown;
