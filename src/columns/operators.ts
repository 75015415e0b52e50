// What a request to `selectPage` may ask of a column, by its Postgres type.

/** As Drizzle 1.0's relational queries spell them. */
export type FilterOperator =
  | (typeof nullTests)[number]
  | (typeof equalities)[number]
  | (typeof comparisons)[number]
  | (typeof textMatches)[number]
  | (typeof arrayTests)[number];

const nullTests = ['isNull', 'isNotNull'] as const;
const equalities = ['eq', 'ne', 'in', 'notIn'] as const;
const comparisons = ['gt', 'gte', 'lt', 'lte'] as const;
const textMatches = ['like', 'ilike', 'notLike', 'notIlike'] as const;
const arrayTests = ['arrayContains', 'arrayContained', 'arrayOverlaps'] as const;

const kindsByType = {
  smallint: 'integer',
  integer: 'integer',
  bigint: 'integer',
  numeric: 'decimal',
  real: 'float',
  'double precision': 'float',
  boolean: 'boolean',
  text: 'text',
  varchar: 'text',
  char: 'text',
  uuid: 'uuid',
  date: 'date',
  timestamp: 'clock',
  'timestamp with time zone': 'instant',
} as const;

/** The types whose values a request can give. `enum` is any of Postgres's enum types. */
export type ValueKind = (typeof kindsByType)[keyof typeof kindsByType] | 'enum';

export interface ValueType {
  /** Undefined for such types as jsonb, which can only be tested for NULL. */
  readonly kind?: ValueKind;
  /** With no length, precision or brackets. */
  readonly name: string;
  readonly isList: boolean;
}

export function valueTypeOf(sqlType: string, isEnum = false): ValueType {
  const name = sqlType.replace(/\(.*\)|\[\d*\]/g, '');
  const kind = Object.hasOwn(kindsByType, name)
    ? kindsByType[name as keyof typeof kindsByType]
    : undefined;
  return { kind: isEnum ? 'enum' : kind, name, isList: sqlType.endsWith(']') };
}

export function isSortable({ kind, isList }: ValueType): boolean {
  return kind !== undefined && !isList;
}

export function operatorsOf({ kind, isList }: ValueType): FilterOperator[] {
  if (!kind) return [...nullTests];
  if (isList) return [...arrayTests, ...nullTests];
  return [
    ...equalities,
    ...(kind === 'boolean' ? [] : comparisons),
    ...(kind === 'text' ? textMatches : []),
    ...nullTests,
  ];
}
