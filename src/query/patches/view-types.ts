// What `patch` takes for a view. A key has its column's type. Below an object or array, keys and types
// are the document's own, and a property that has a column takes that column's type too.

import type { SQL } from 'drizzle-orm';
import type { ColumnTypeName, ElementOf } from '../../column-types/index.js';
import type { DataOf, JsonColumn, Leaf, SqlValue, Value, ValueAt } from '../document-types.js';
import type { ColumnsOf, DataAt, JsonView, PropertiesOf } from '../types.js';
import type { Default, DocumentChanges, Edit, Increment, Operation, Remove } from './types.js';

type NumberType = 'integer' | 'int32' | 'int64' | 'number';

type ScalarEdit<T, TProperty> =
  | T
  | SqlValue<unknown>
  | Default<T | SqlValue<unknown>, T | SqlValue<unknown>>
  | (TProperty extends { type: 'decimal' } ? Increment<string | number | bigint> : never)
  | (TProperty extends { type: NumberType } ? Increment<T | number> : never);

/** Any key of a jsonb column can be removed, as any key of a view can. */
type JsonEdit<T> =
  | Value<T>
  | Default<Value<T>, Value<T>>
  | Operation<T extends Leaf | readonly unknown[] ? T : Partial<T>>;

type PropertyEdit<T, TProperty> = unknown extends T
  ? unknown
  : [T] extends [readonly unknown[]]
    ? Edit<T>
    : TProperty extends { type: ColumnTypeName }
      ? ScalarEdit<T, TProperty>
      : JsonEdit<T>;

type Joined<TPath> = TPath extends readonly [infer First extends string, ...infer Rest]
  ? `/${First}${Joined<Rest>}`
  : '';

/** It only lets a decimal string take `increment`. No number is one. */
type Addable = number & { readonly isDecimal: true };

type ColumnValue<TType> = TType extends 'text' | 'short-text'
  ? never
  : TType extends ColumnTypeName
    ? ElementOf<TType> | (TType extends 'decimal' ? Addable : never)
    : never;

/** The type that each property's column reads, by its path. */
type ColumnValues<TProperty> = {
  [Each in TProperty as Each extends { path: infer Path; part?: undefined }
    ? Joined<Path>
    : never]: Each extends { type: infer Type } ? ColumnValue<Type> : never;
};

/** A schema allows further keys unless it says otherwise. Here they would hide a misspelt one. */
type KnownKey<T, TKey> = string extends TKey
  ? unknown extends T[TKey & keyof T]
    ? never
    : TKey
  : TKey;
type Closed<T> = { [Key in keyof T as KnownKey<T, Key>]: T[Key] };

type InView<T, TPath extends string, TValues> = unknown extends T
  ? T
  : T extends null | undefined
    ? T
    : T extends Leaf
      ? T | TValues[TPath & keyof TValues]
      : T extends readonly unknown[]
        ? number extends T['length']
          ? InView<T[number], TPath, TValues>[]
          : T
        : [keyof Closed<T>] extends [never]
          ? T
          : ObjectInView<Closed<T>, TPath, TValues>;

type ObjectInView<T, TPath extends string, TValues> = {
  [Key in keyof T]: InView<T[Key], `${TPath}/${Key & (string | number)}`, TValues>;
};

type ContainerChanges<TMeta> = TMeta extends {
  properties: infer Properties;
  containers: infer Containers;
  nested: readonly (infer Nested)[];
  document: infer Document;
}
  ? {
      -readonly [Key in keyof Containers]?: Containers[Key] extends { path: infer Path }
        ?
            | Edit<
                InView<
                  ValueAt<Document, Path>,
                  Joined<Path>,
                  ColumnValues<Properties[keyof Properties] | Nested>
                >
              >
            | Remove
            | null
        : unknown;
    }
  : unknown;

type PropertyChanges<TProperties, TColumns> = {
  -readonly [Key in keyof TProperties]?: TProperties[Key] extends { part: string }
    ? never
    : PropertyEdit<DataAt<TColumns, Key>, TProperties[Key]> | Remove | null | undefined;
};

type ViewChanges<TView> = TView extends JsonView
  ? PropertyChanges<PropertiesOf<TView>, ColumnsOf<TView>> & ContainerChanges<TView['_']>
  : never;

/** A view, a column, or a patch of either. */
export type PatchTarget = JsonView | JsonColumn | (SQL & { readonly patchedView?: JsonView });

/** What `patch` takes for a view or a column. */
export type Changes<TTarget extends PatchTarget> = TTarget extends JsonView
  ? ViewChanges<TTarget>
  : 'patchedView' extends keyof TTarget
    ? ViewChanges<TTarget['patchedView']>
    : DocumentChanges<DataOf<TTarget>>;
