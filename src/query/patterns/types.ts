import type { Placeholder } from 'drizzle-orm';
import type {
  ColumnData,
  Leaf,
  Merged,
  ObjectsIn,
  Scalar,
  SqlValue,
  Value,
} from '../document-types.js';
import type { Given } from '../expected-types.js';
import type { patternKey } from '../operators.js';

type OrderOperator = '<' | '<=' | '>' | '>=';
export type ComparisonOperator = '!=' | OrderOperator | 'in' | 'like' | 'ilike';

interface Compared<TOperator, TOperand> {
  readonly [patternKey]: 'is';
  readonly operator: TOperator;
  readonly operand: TOperand;
}

/** What `is` gives. */
export interface Comparison<TOperator, TOperand, TExpected = unknown>
  extends Compared<TOperator, TOperand> {
  readonly expectedOperand?: TExpected;
}

/** `!=` takes a pattern, whose keys are checked where its place is known. */
export type OperandOf<TOperator, T, TExpected> = TOperator extends '!=' ? Given<T, TExpected> : T;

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
  | ([Ordered<T>] extends [never] ? never : Compared<OrderOperator, Ordered<T> | SqlValue<unknown>>)
  | (T extends string | Date ? Compared<'like' | 'ilike', string | Placeholder> : never);

type ObjectPattern<T> = { -readonly [Key in keyof T]?: Pattern<T[Key]> };

/** An object with known keys is no map, unless all of them are optional, as in a partial record. */
type ElementOf<T> = T extends readonly unknown[]
  ? T[number]
  : T extends Leaf
    ? never
    : Record<never, never> extends T
      ? T[keyof T]
      : never;

type Exact<T> = T extends null | undefined
  ? never
  : T extends Leaf
    ? ScalarPattern<T>
    : T extends readonly unknown[]
      ? Value<T>
      : never;

type ByType<T> = unknown extends T
  ? NonNullable<unknown>
  :
      | Exact<T>
      | ([ObjectsIn<T>] extends [never] ? never : ObjectPattern<Merged<ObjectsIn<T>>>)
      | ([ElementOf<T>] extends [never]
          ? never
          : Quantifier<Pattern<ElementOf<T>>, Pattern<ElementOf<T>>>);

/** What `matches` takes for a value of type `T`. */
export type Pattern<T> =
  | ByType<T>
  | null
  | SqlValue<ColumnData<T>>
  | Comparison<'!=', Pattern<T>, Pattern<T>>
  | Compared<'in', readonly Pattern<T>[] | Placeholder>;
