import type { Placeholder } from 'drizzle-orm';
import type { ColumnData, Leaf, Scalar, SqlValue, Value } from '../document-types.js';
import type { patternKey } from '../operators.js';

type OrderOperator = '<' | '<=' | '>' | '>=';
export type ComparisonOperator = '!=' | OrderOperator | 'in' | 'like' | 'ilike';

/** What `is` gives. */
export interface Comparison<TOperator, TOperand> {
  readonly [patternKey]: 'is';
  readonly operator: TOperator;
  readonly operand: TOperand;
}

/** What `some` and `every` give. */
export interface Quantifier<TPattern, TExpected = unknown> {
  readonly [patternKey]: 'some' | 'every';
  readonly pattern: TPattern;
  readonly only?: 'array';
  readonly expectedPattern?: TExpected;
}

type Ordered<T> = T extends Date
  ? Date | string
  : T extends string
    ? string extends T
      ? string | Date
      : string
    : T extends number
      ? number
      : T extends bigint
        ? bigint
        : never;

type ScalarPattern<T> =
  | Scalar<T>
  | ([Ordered<T>] extends [never] ? never : Comparison<OrderOperator, Ordered<T> | Placeholder>)
  | (T extends string | Date ? Comparison<'like' | 'ilike', string | Placeholder> : never);

type Elements<T> = Quantifier<Pattern<T>, Pattern<T>>;
type ObjectPattern<T> = { readonly [Key in keyof T]?: Pattern<T[Key]> };

/** An object with known keys is no map, unless all of them are optional, as in a partial record. */
type MapValues<T> = Record<never, never> extends T ? Elements<T[keyof T]> : never;

type ByType<T> = unknown extends T
  ? NonNullable<unknown>
  : T extends null | undefined
    ? never
    : T extends Leaf
      ? ScalarPattern<T>
      : T extends readonly unknown[]
        ? Value<T> | Elements<T[number]>
        : ObjectPattern<T> | MapValues<T>;

/** What `matches` takes for a value of type `T`. */
export type Pattern<T> =
  | ByType<T>
  | null
  | SqlValue<ColumnData<T>>
  | Comparison<'!=', Pattern<T>>
  | Comparison<'in', readonly Pattern<T>[] | Placeholder>;
