import { columnTypes, type IndexMethod } from '../column-types/index.js';
import { type DatePart, hasFraction, needsClock } from '../column-types/shared/date-parts.js';
import type { ColumnOptions } from '../config.js';
import { JsonAlchemyError } from '../errors.js';
import { hashOf } from '../hash.js';
import { limits } from '../limits.js';
import { camelCase, capitalize } from '../text.js';
import type { ColumnPlan, ColumnSource, TableColumn, TableInfo, ValueSource } from './model.js';
import { allocate, type Claim, chosenByUser, fitName, isUsableKey, withSuffix } from './names.js';
import type { Field } from './walk.js';

/** A column before its name and key are settled against those of the others. */
export interface Draft extends Omit<ColumnPlan, 'name' | 'key'> {
  readonly names: Claim;
  readonly keys: Claim;
}

/** Who keeps a contested name: so that a new property never renames a column of another kind. */
const ranks = { structure: 1, tableColumn: 2, property: 3, datePart: 5 };

type IndexOption = NonNullable<ColumnOptions['index']>;

function claimNames(
  identity: unknown,
  wanted: { name: string; exactPath: string; key?: string },
  rank: number,
  overrides: ColumnOptions = {},
): Pick<Draft, 'names' | 'keys'> {
  const { name, exactPath, key = camelCase(exactPath) } = wanted;
  const distinct = withSuffix(name, hashOf(identity));
  const keys = [key, exactPath, name, distinct];
  if (overrides.key !== undefined && !isUsableKey(overrides.key)) {
    throw new JsonAlchemyError(`Drizzle reserves the key "${overrides.key}". Choose another.`, {
      code: 'invalid-definition',
    });
  }
  return {
    names: overrides.name
      ? { candidates: [fitName(overrides.name)], rank: chosenByUser }
      : { candidates: [fitName(name), distinct], rank },
    keys: overrides.key
      ? { candidates: [overrides.key], rank: chosenByUser }
      : { candidates: keys.filter(isUsableKey), rank: Math.floor(rank), laterRank: rank },
  };
}

export function tableDraft(
  table: TableInfo,
  column: TableColumn,
  { key, maxBytes }: { key?: string; maxBytes?: number } = {},
): Draft {
  const name = `${table.name}_${column.name}`;
  return {
    ...claimNames(['table', column.name], { name, exactPath: name }, ranks.tableColumn, { key }),
    sqlType: maxBytes ? 'text' : column.sqlType,
    source: { kind: 'table', column, maxBytes },
  };
}

export function positionDraft(path: readonly string[], level: number): Draft {
  const name = `${path.join('.')}_index`;
  return {
    ...claimNames(['position', path], { name, exactPath: name }, ranks.structure),
    sqlType: 'integer',
    source: { kind: 'position', level },
  };
}

export function asParentId(draft: Draft): Draft {
  const name = 'parent_id';
  return { ...draft, ...claimNames([name], { name, exactPath: name }, ranks.structure) };
}

function sourceOf(
  { steps, fallbacks, reading }: Field,
  { level, indexOption, bound, isUnique }: FieldContext,
): ValueSource {
  const { isList, isBounded, writes, spelling, unwrap } = reading;
  const stored = { kind: 'value', level, steps, ...(fallbacks && { fallbacks }) } as const;
  if (!reading.type) return stored;
  const isShort =
    bound ||
    indexOption === 'btree' ||
    indexOption === 'gin' ||
    (indexOption === true && isBounded);
  const type = reading.type === 'text' && isShort ? 'short-text' : reading.type;
  const { version } = columnTypes[type].reader;
  const maxBytes = bound === limits.shortTextBytes ? undefined : bound;
  // The target of an upsert must be a call, and a choice between two readers is none.
  const hasTwoReaders = fallbacks?.at(-1)?.from?.some((it) => it.type);
  const precision = reading.precision ?? (isUnique && hasTwoReaders ? 6 : undefined);
  return { ...stored, type, version, isList, precision, writes, spelling, unwrap, maxBytes };
}

/** The indexes that a column can have. */
function methodsOf({ type, isList }: ValueSource): IndexOption[] {
  if (!type) return ['gin'];
  const { index, sqlType } = columnTypes[type];
  if (index === 'gist') return [];
  if (isList) return ['gin', 'btree'];
  return sqlType === 'text' ? ['btree', 'hash', 'trigram'] : ['btree', 'hash'];
}

function methodFor(
  source: ValueSource,
  indexOption: IndexOption,
  path: string,
): IndexMethod | undefined {
  if (indexOption === false) return undefined;
  const natural = source.type && columnTypes[source.type].index;
  if (indexOption === true)
    return source.isList ? (natural === 'btree' ? 'gin' : undefined) : natural;
  const methods = methodsOf(source);
  if (methods.includes(indexOption)) return source.isList ? 'gin' : indexOption;
  const fix = methods.length > 0 ? `, or use '${methods[0]}'` : '';
  throw new JsonAlchemyError(
    `\`columns\` asks for a ${indexOption} index on ${JSON.stringify(path)}, whose type takes none. ` +
      `Remove that \`index\`${fix}.`,
    { code: 'invalid-definition' },
  );
}

export interface FieldContext {
  readonly level: number;
  /** What stands before the path in the column's name. */
  readonly prefix: string;
  readonly indexOption: IndexOption;
  /** The most bytes that a composite index leaves for this string. */
  readonly bound?: number;
  /** It is in a unique index. */
  readonly isUnique?: boolean;
  readonly overrides?: ColumnOptions;
  readonly dateParts?: readonly DatePart[];
}

/** The column of a field, followed by those of its date parts. */
export function fieldDrafts(field: Field, context: FieldContext): [Draft, ...Draft[]] {
  const { path, shape, reading } = field;
  const { prefix, indexOption, overrides = {}, dateParts = [] } = context;
  const source = sourceOf(field, context);
  const type = source.type && columnTypes[source.type];
  const exactPath = path.join('.');
  const name = prefix + exactPath;
  // A key with a dot yields its name to the nested property that it looks like.
  const rank = ranks.property + (path.some((key) => key.includes('.')) ? 0.5 : 0);
  const column: Draft = {
    ...claimNames(['value', path], { name, exactPath }, rank, overrides),
    sqlType: type ? type.sqlType + (source.isList ? '[]' : '') : 'jsonb',
    source,
    path,
    index: methodFor(source, indexOption, exactPath),
    title: shape.title,
    description: shape.description,
    enum: reading.values,
  };
  const applies = (part: DatePart): boolean =>
    type?.temporal !== undefined &&
    !source.isList &&
    (type.temporal !== 'date' || !needsClock(part));
  const parts = [...new Set(dateParts)].filter(applies).map((part): Draft => {
    const wanted = {
      name: `${overrides.name ?? name}_${part}`,
      exactPath: `${exactPath}_${part}`,
      key: overrides.key && overrides.key + capitalize(part),
    };
    return {
      ...claimNames(['part', path, part], wanted, ranks.datePart),
      sqlType: columnTypes[typeOfPart(part)].sqlType,
      source: { ...source, part, writes: undefined, spelling: undefined },
      path,
      index: indexOption === false ? undefined : 'btree',
    };
  });
  return [column, ...parts];
}

export function typeOfPart(part: DatePart): 'number' | 'int32' {
  return hasFraction(part) ? 'number' : 'int32';
}

/** The entry of `columnTypes` that a column's values have. Undefined for jsonb and table columns. */
export function typeOfSource(source: ColumnSource): keyof typeof columnTypes | undefined {
  if (source.kind === 'table') return undefined;
  if (source.kind === 'position') return 'int32';
  return source.part ? typeOfPart(source.part) : source.type;
}

export function settleNames(drafts: readonly Draft[]): ColumnPlan[] {
  const names = allocate(
    drafts.map((draft) => draft.names),
    'column name',
  );
  const keys = allocate(
    drafts.map((draft) => draft.keys),
    'key',
  );
  return drafts.map(({ names: _names, keys: _keys, ...column }, position) => ({
    name: names[position] as string,
    key: keys[position] as string,
    ...column,
  }));
}
