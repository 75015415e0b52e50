// The row types of a view whose schema is written `as const`: src/plan, in the type system. Where
// only the running code can tell a key or its type, the row has `unknown` under every other key.

import type { DeclaredType } from '../column-types/index.js';
import type { Builder } from '../columns/builders.js';
import type { JsonViewOptions } from '../config.js';
import type { CamelCase } from './key-types.js';
import type {
  AsTyped,
  Branches,
  ChosenType,
  ColumnTypeOf,
  Composed,
  Is,
  IsUnion,
  OverridesAt,
  ValueOf,
} from './value-types.js';

/** The properties of an array's elements, or never if it is not an array of objects. */
export type ElementProperties<S> = S extends { prefixItems: unknown }
  ? never
  : S extends { items: infer Item }
    ? Is<S, 'array'> extends false
      ? never
      : Item extends { properties: infer Properties }
        ? Is<Item, 'object'> extends true
          ? Properties
          : never
        : Item extends
              | { type: string | readonly string[] }
              | { enum: unknown }
              | { const: unknown }
              | { items: unknown }
              | { format: string }
              | readonly unknown[]
              | boolean
          ? never
          : [keyof Item] extends [never]
            ? never
            : Item
    : never;

interface Column<Path extends string, Key, Value, IsChosen = false, Property = unknown> {
  kind: 'column';
  /** Only tells columns apart. */
  path: Path;
  key: Key;
  value: Value;
  isChosen: IsChosen;
  /** As much of its `Property` as decides what `patch` takes. */
  property: Property;
}

interface Rows<Path extends string, Entries, Key = Path> {
  kind: 'array';
  path: Path;
  /** In the handle's `arrays`. */
  key: Key;
  entries: Entries;
}

/** A part of the schema whose columns only the running code can work out. */
interface Open {
  kind: 'open';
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
type ChosenKey<Options, Path> =
  OverridesAt<Options, Path> extends infer Own
    ? Own extends { key?: infer Key }
      ? Extract<Key, string>
      : never
    : never;

type DateParts<Name, Options> = Options extends {
  extractDateParts: readonly (infer Part extends string)[];
}
  ? Extract<DeclaredType, { name: Name; temporal: string }> extends infer Type
    ? Type extends { temporal: 'date' }
      ? Exclude<Part, ClockPart>
      : Type extends unknown
        ? Part
        : never
    : never
  : never;

type PartColumns<Part, Path extends string, Key extends string> = Part extends string
  ? Column<
      `${Path} ${Part}`,
      [Key] extends [never] ? CamelCase<`${Path}_${Part}`> : `${Key}${Capitalize<Part>}`,
      number,
      false,
      { part: Part }
    >
  : never;

type UniquePaths<Options> = Options extends { indexes: readonly (infer Entry)[] }
  ? Entry extends { unique: true; on: readonly (infer Member)[] }
    ? Member
    : never
  : never;

type ColumnsAt<
  S,
  Path extends string,
  Options,
  Name = ColumnTypeOf<S, Path, Options>,
  Key extends string = ChosenKey<Options, Path>,
  Property = { type: Name; isUnique: Path extends UniquePaths<Options> ? true : false },
> =
  IsKept<Options, Path> extends false
    ? never
    : string extends Key
      ? Open
      :
          | ([Key] extends [never]
              ? Column<Path, CamelCase<Path>, ValueOf<S, Name>, false, Property>
              : Column<Path, Key, ValueOf<S, Name>, true, Property>)
          | (Is<S, 'array'> extends true
              ? never
              : PartColumns<DateParts<Name, Options>, Path, Key>);

type RowsOfMember<Member, Tag, Path extends string, Options> = Member extends {
  properties: infer Properties;
}
  ? Properties[Tag & keyof Properties] extends {
      const: infer Text extends string | number | boolean;
    }
    ? Rows<Path, PropertyEntries<Properties, `${Path}.`, Options>, `${Path}_${Text}`>
    : never
  : never;

/** The views that `split` adds. */
type MemberRows<S, Path extends string, Options> = [S, OverridesAt<Options, Path>] extends [
  { items: infer Item },
  { split: infer Tag },
]
  ? RowsOfMember<Branches<Item>, Tag, Path, Options>
  : never;

type EntriesOf<S, Path extends string, Options> = S extends false
  ? never
  : S extends Composed | { items: Composed }
    ? Open | MemberRows<S, Path, Options>
    : [ChosenType<S, Path, Options>] extends [never]
      ? S extends { properties: infer Properties }
        ? Is<S, 'object'> extends true
          ? PropertyEntries<Properties, `${Path}.`, Options>
          : ColumnsAt<S, Path, Options>
        : [ElementProperties<S>] extends [never]
          ? ColumnsAt<S, Path, Options>
          : Rows<Path, PropertyEntries<ElementProperties<S>, `${Path}.`, Options>>
      : ColumnsAt<S, Path, Options>;

type PropertyEntries<Properties, Prefix extends string, Options> = string extends keyof Properties
  ? Open
  : {
      [Key in keyof Properties]-?: EntriesOf<
        AsTyped<Properties[Key], `${Prefix}${Key & (string | number)}`, Options>,
        `${Prefix}${Key & (string | number)}`,
        Options
      >;
    }[keyof Properties];

/** A schema that is not `as const` has `type: string`, and says nothing of its columns. */
type DocumentEntries<Options extends JsonViewOptions> = Options extends
  | { maxDepth: unknown }
  | { arrayViews: false | readonly string[] }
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

type AnyColumn = Column<string, unknown, unknown, boolean>;

/** The paths that want each key. */
type Claims<Entries> = { [E in Extract<Entries, AnyColumn> as E['key'] & string]: E['path'] };

/** The columns that are sure of their key: no other wants it, and it is not among `Taken`. */
type Settled<Entries, Taken, Wanted = Claims<Entries>> =
  Entries extends Column<string, infer Key, unknown, infer IsChosen>
    ? IsChosen extends true
      ? Entries
      : [Key] extends [Taken | '' | 'constructor']
        ? Open
        : IsUnion<Wanted[Key & keyof Wanted]> extends true
          ? Open
          : Entries
    : Entries;

type Typed<Entries> = {
  [E in Extract<Entries, AnyColumn> as E['key'] & string]: Builder<E['value']>;
} & ([Extract<Entries, Open>] extends [never] ? unknown : Record<string, Builder<unknown>>);

/** A column's type names its table but not the table's other columns. Any such key may be theirs. */
type CarriedKey<Options extends JsonViewOptions> =
  `${CamelCase<Options['column']['_']['tableName']>}${Capitalize<string>}`;
type Contested<Entries, Options extends JsonViewOptions> = Extract<
  Entries,
  AnyColumn
>['key'] extends infer Key
  ? Key extends `${CamelCase<Options['column']['_']['tableName']>}${infer Rest}`
    ? Rest extends ''
      ? never
      : Rest extends Capitalize<Rest>
        ? Key
        : never
    : never
  : never;

/** The table's columns that `include` gives keys to. */
type Renamed<Options> = Options extends { include: infer Include }
  ? Include extends boolean | readonly unknown[] | undefined
    ? unknown
    : {
        -readonly [Key in keyof Include]: Builder<
          Include[Key] extends { _: { data: infer Data } } ? Data : unknown
        >;
      }
  : unknown;

type SettledIn<Entries, Options extends JsonViewOptions, Taken = never> = Settled<
  Entries,
  Taken | keyof Renamed<Options> | Contested<Entries, Options>
>;

type ColumnsIn<Entries, Options extends JsonViewOptions, Taken = never> = Typed<
  SettledIn<Entries, Options, Taken>
> &
  Record<[CarriedKey<Options>] extends [never] ? string : CarriedKey<Options>, Builder<unknown>>;

export type MainColumns<Options extends JsonViewOptions> = ColumnsIn<
  DocumentEntries<Options>,
  Options
> &
  Renamed<Options>;

/** Behind `infer` it keeps no name, which an app's declaration files would have to import. */
export type MainProperties<Options extends JsonViewOptions> = [
  SettledIn<DocumentEntries<Options>, Options>,
] extends [infer Entries]
  ? { [E in Extract<Entries, AnyColumn> as E['key'] & string]: E['property'] } & ([
      Extract<Entries, Open>,
    ] extends [never]
      ? unknown
      : Record<string, unknown>)
  : never;

/** Each array with the keys of its position and of those around it. */
type ArraysIn<Entries, Around extends string = never> =
  Entries extends Rows<infer Path, infer Inner, infer Key extends string>
    ?
        | { path: Key; entries: Inner; positions: Around | CamelCase<`${Path}_index`> }
        | ArraysIn<Inner, Around | CamelCase<`${Path}_index`>>
    : never;

export type ArrayColumns<Options extends JsonViewOptions> = {
  [A in ArraysIn<DocumentEntries<Options>> as A['path']]: ColumnsIn<
    A['entries'],
    Options,
    A['positions'] | 'parentId'
  > &
    // Of the renamed columns, only the primary key's are here, and a type does not tell which those are.
    Record<keyof Renamed<Options>, Builder<unknown>> &
    Record<A['positions'], Builder<number>> & { parentId: Builder<unknown> };
} & ([Extract<DocumentEntries<Options>, Open>] extends [never]
  ? unknown
  : Record<string, Record<string, Builder<unknown>>>);
