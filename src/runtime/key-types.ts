// `camelCase` in the type system.

type IsUpper<C extends string> = C extends Lowercase<C> ? false : true;
type IsLower<C extends string> = C extends Uppercase<C> ? false : true;
type CharactersOf<S extends string, Done = never> = S extends `${infer C}${infer Rest}`
  ? CharactersOf<Rest, Done | C>
  : Done;
type Digit = CharactersOf<'0123456789'>;
type Separator = CharactersOf<' !"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~\t\n\r'>;

/** Of the others, only those with a case can be told from punctuation. Greek sigma has three forms. */
type IsKnown<C extends string> = C extends Digit | Separator
  ? true
  : C extends 'Σ' | 'İ'
    ? false
    : [IsUpper<C>, IsLower<C>] extends [true, false] | [false, true]
      ? true
      : false;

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

/** Never, where the type system cannot tell what the running code will make of the text. */
export type CamelCase<
  S extends string,
  Previous extends string = '',
  Done extends string = '',
> = S extends `${infer C}${infer Rest}`
  ? IsKnown<C> extends false
    ? never
    : CamelCase<
        Rest,
        C,
        C extends Separator
          ? Done
          : Done extends ''
            ? Lowercase<C>
            : `${Done}${StartsWord<Previous, C, Rest> extends true ? Uppercase<C> : Lowercase<C>}`
      >
  : string extends S
    ? never
    : Done;
