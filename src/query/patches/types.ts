import type { ArraysIn, Leaf, Merged, ObjectsIn, SqlValue, Value } from '../document-types.js';
import type { changeKey } from '../operators.js';
import type { Pattern } from '../patterns/types.js';

/** What `increment`, `remove` and the other changes give. */
export interface Change<TKind, TOperand> {
  readonly [changeKey]: TKind;
  readonly operand: TOperand;
}

// Each `expected…` is only a type: it carries what a place takes back to the call that stands there.

/** What `append` and `addMissing` give. */
export interface Addition<TKind, TItems, TExpected = unknown> extends Change<TKind, TItems> {
  readonly expectedItem?: TExpected;
}

/** What `merge` gives. */
export interface Merge<TMembers, TExpected = unknown> extends Change<'merge', TMembers> {
  readonly expectedMembers?: TExpected;
}

/** What `setIfMissing` gives. */
export interface Default<TValue, TExpected = unknown> extends Change<'setIfMissing', TValue> {
  readonly expectedValue?: TExpected;
}

/** What `removeWhere` gives. */
export interface Removal<TPattern, TExpected = unknown> extends Change<'removeWhere', TPattern> {
  readonly expectedRemoved?: TExpected;
}

/** What `updateWhere` and `updateAt` give. */
export interface ElementUpdate<
  TKind,
  TTarget,
  TChanges,
  TExpectedTarget = unknown,
  TExpected = unknown,
> extends Change<TKind, { readonly target: TTarget; readonly changes: TChanges }> {
  readonly expectedTarget?: TExpectedTarget;
  readonly expectedChanges?: TExpected;
}

export type Remove = Change<'remove', undefined>;
export type Increment<T> = Change<'increment', T | SqlValue<number | bigint | string>>;

type Members<T> = Keyed<Merged<T>> | SqlValue<Partial<T>>;
type ByKey<T> = [ObjectsIn<T>] extends [never] ? never : Keyed<Merged<ObjectsIn<T>>>;

/** Only what the type lets be missing can be removed. */
type Keyed<T> = {
  -readonly [Key in keyof T]?:
    | undefined
    | Edit<T[Key]>
    | (Record<never, never> extends Pick<T, Key> ? Remove : never);
};

/** A plain object holds changes by key. Any other element is replaced. */
type ElementChanges<T> = unknown extends T
  ? unknown
  : (T extends Leaf | readonly unknown[] ? Value<T> : never) | ByKey<T> | Operation<T>;

type ElementEdits<T, TRemove> =
  | ElementUpdate<
      'updateWhere',
      Pattern<T>,
      ElementChanges<T> | TRemove,
      Pattern<T>,
      ElementChanges<T> | TRemove
    >
  | ElementUpdate<
      'updateAt',
      number,
      ElementChanges<T> | TRemove,
      never,
      ElementChanges<T> | TRemove
    >;

/** A tuple keeps its length. */
type ArrayOperation<T extends readonly unknown[]> = number extends T['length']
  ?
      | Addition<'append' | 'addMissing', readonly Value<T[number]>[], Value<T[number]>>
      | Removal<Pattern<T[number]>, Pattern<T[number]>>
      | ElementEdits<T[number], Remove>
  : ElementEdits<T[number], never>;

/** The changes that work on the stored value. */
export type Operation<T> =
  | (T extends number
      ? Increment<number | `${number}`>
      : T extends bigint
        ? Increment<bigint>
        : never)
  | ([ArraysIn<T>] extends [never] ? never : ArrayOperation<ArraysIn<T>>)
  | ([ObjectsIn<T>] extends [never] ? never : Merge<Members<ObjectsIn<T>>, Members<ObjectsIn<T>>>);

/** What a property of type `T` takes, but for `remove()`. */
export type Edit<T> = Value<T> | Operation<T> | Default<Value<T>, Value<T>>;

/** What `patch` takes for a column whose documents are of type `T`. */
export type DocumentChanges<T> = unknown extends T ? object : ByKey<T> | Operation<T>;
