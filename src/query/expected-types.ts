// The compiler finds a wrong key only in a literal that it checks against a known type. So an operator
// such as `some` learns, from its return type, what its place takes, and asks for that. Away from
// `matches` and `patch` nothing is expected, and it takes the type of what it is given.

import type { MemberOfAny } from './document-types.js';

/** `NoInfer`, which TypeScript has only from 5.4. */
export type Fixed<T> = [T][T extends unknown ? 0 : never];

/** An operator's parameter. */
export type Given<T, TExpected> = [TExpected] extends [never] ? T : Fixed<TExpected>;

/** The same for its rest parameter. */
export type GivenItems<T extends readonly unknown[], TExpected> = [TExpected] extends [never]
  ? T
  : readonly Fixed<TExpected>[];

/** A parameter's type, for the result to carry. */
export type Taken<T, TExpected> = Fixed<Given<T, TExpected>>;
export type TakenItems<T extends readonly unknown[], TExpected> = Fixed<GivenItems<T, TExpected>>;

/** Never, but the compiler sees `TSeen` there for as long as `T` is still being inferred. */
type WhileInferring<T, TSeen> = [T, 0] extends [unknown, 1] ? TSeen : never;

/**
 * The same as `T`. An operator's call is resolved before the column's type is known, and only a mapped
 * type then tells it what its key takes.
 */
export type Expecting<T> =
  T | WhileInferring<T, { [Key in WhileInferring<T, string>]: Expecting<MemberOfAny<T, Key>> }>;
