// `containersOf` in the type system: the objects and arrays that `patch` reaches in a view whose schema
// is written `as const`.

import type { JsonViewOptions } from '../config.js';
import type { CamelCase } from './key-types.js';
import type { ElementProperties } from './row-types.js';
import type { AsTyped, ColumnTypeOf, Composed, Is, ValueOf } from './value-types.js';

type Below<
  Path extends string,
  Key,
> = `${Path}${Path extends '' ? '' : '.'}${Key & (string | number)}`;

type Members<Properties, Path extends string, Options> = {
  -readonly [Key in keyof Properties]?: ValueIn<
    AsTyped<Properties[Key], Below<Path, Key>, Options>,
    Below<Path, Key>,
    Options
  > | null;
};

/** Each scalar has the type of its column. */
type ValueIn<S, Path extends string, Options> = S extends Composed | { items: Composed }
  ? unknown
  : S extends { properties: infer Properties }
    ? Members<Properties, Path, Options>
    : [ElementProperties<S>] extends [never]
      ? ScalarIn<S, ColumnTypeOf<S, Path, Options>>
      : Members<ElementProperties<S>, Path, Options>[];

type ScalarIn<S, Name> = ValueOf<S, Name> | (Name extends 'decimal' ? number : never);

type Entries<Properties, Path extends string, Steps extends unknown[], Options> = {
  [Key in keyof Properties]-?: AsTyped<Properties[Key], Below<Path, Key>, Options> extends infer S
    ? S extends { properties: infer Inner }
      ? Is<S, 'object'> extends true
        ?
            | { key: CamelCase<Below<Path, Key>>; path: [...Steps, Key] }
            | Entries<Inner, Below<Path, Key>, [...Steps, Key], Options>
        : never
      : [ElementProperties<S>] extends [never]
        ? never
        : { key: CamelCase<Below<Path, Key>>; path: [...Steps, Key] }
    : never;
}[keyof Properties];

/** Behind `infer` these keep no name, which an app's declaration files would have to import. */
export type ContainersOf<Options extends JsonViewOptions, Taken> = Options['schema'] extends {
  properties: infer Properties;
}
  ? string extends keyof Properties
    ? unknown
    : {
        readonly containers: {
          [Entry in Entries<Properties, '', [], Options> as Entry extends { key: infer Key }
            ? Exclude<Key & string, Taken>
            : never]: Entry;
        };
        readonly nested: [];
        readonly document: Members<Properties, '', Options>;
      }
  : unknown;
