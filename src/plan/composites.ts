// Resolves the `{ on }` entries of `indexes`. A B-tree entry that is too long fails the write, so the
// strings of an index share its room, and each reads as NULL beyond its share.

import { getTableColumns } from 'drizzle-orm';
import { getTableConfig, type PgColumn, type PgDialect } from 'drizzle-orm/pg-core';
import { columnTypes } from '../column-types/index.js';
import type { IndexOptions, JsonViewOptions } from '../config.js';
import { columnName, isEnumColumn, tableOf } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import { displayName } from '../postgres/quote.js';
import { suggest } from '../text.js';
import type { TableColumn, TableInfo } from './model.js';
import type { Field, Level } from './walk.js';

export type Member = Field | TableColumn;

export interface Composite {
  readonly level: Level;
  readonly members: readonly Member[];
  readonly isUnique: boolean;
}

export interface Composites {
  readonly all: readonly Composite[];
  /** The most bytes that each string in one of them may have. */
  readonly bounds: ReadonlyMap<Member, number>;
}

interface Context {
  readonly table: TableInfo;
  readonly levels: readonly Level[];
  readonly options: JsonViewOptions;
  readonly dialect: PgDialect;
}

/** Of Postgres's 2,704 bytes, less the entry's header. */
const entryBytes = 2680;
const headerAndPadding = 8;
const leastShare = 64;
const widestDecimal = 520;
const narrowTypes =
  /^(smallint|integer|bigint|real|double precision|boolean|uuid|date|time(stamp)?\b.*|interval.*|inet|cidr|macaddr8?)$/;

export function isField(member: Member): member is Field {
  return 'path' in member;
}

function labelOf(member: Member): string {
  return JSON.stringify(isField(member) ? member.path.join('.') : member.name);
}

function refusal(problem: string): JsonAlchemyError {
  return new JsonAlchemyError(`\`indexes\` ${problem}`, { code: 'invalid-definition' });
}

function drizzleColumn({ key }: TableColumn, { options }: Context): PgColumn {
  return getTableColumns(tableOf(options.column))[key] as PgColumn;
}

function findMember(entry: string | PgColumn, context: Context): Member {
  const { table, levels, options, dialect } = context;
  const fields = levels.flatMap((level) => level.fields);
  const name = typeof entry === 'string' ? entry : columnName(entry, dialect);
  const isOwn = typeof entry === 'string' || tableOf(entry) === tableOf(options.column);
  const found =
    fields.find(({ path }) => path.join('.') === entry) ??
    table.columns.find((it) => isOwn && (it.name === name || it.key === entry));
  if (found) return found;
  const known = [...fields.map(({ path }) => path.join('.')), ...table.columns.map((it) => it.key)];
  throw refusal(
    `names ${JSON.stringify(name)} in \`on\`, which is not a column of the view or of ` +
      `${displayName(table)}.${suggest(name, known)}`,
  );
}

/** The most bytes that a value takes. Undefined for text with no bound. */
function widthOf(member: Member, context: Context): number | undefined {
  if (isField(member)) {
    const { type, isList } = member.reading;
    if (type === 'text' && !isList) return undefined;
    if (type && !isList && columnTypes[type].index === 'btree')
      return columnTypes[type].width ?? widestDecimal;
  } else if (!member.sqlType.endsWith(']')) {
    const [, name = '', size] = /^([^(]*)(?:\((\d+))?/.exec(member.sqlType) ?? [];
    if (isEnumColumn(drizzleColumn(member, context))) return 4;
    if (narrowTypes.test(member.sqlType)) return 24;
    if (name === 'numeric' && size) return 12 + Math.ceil(Number(size) / 2);
    if (/^(text|varchar|char)$/.test(name))
      return Number(size) <= 255 ? 4 * Number(size) : undefined;
  }
  throw refusal(
    `has ${labelOf(member)} in \`on\`, but it is not a string, number, time, uuid or boolean of ` +
      "bounded size. Leave it out. For an array or jsonb, use `index: 'gin'` in `columns`.",
  );
}

/** The table treats it as an id. Queries and upserts name such a column itself, so it stays whole. */
function isKey(member: TableColumn, context: Context): boolean {
  const column = drizzleColumn(member, context);
  const { foreignKeys, uniqueConstraints, indexes } = getTableConfig(tableOf(column));
  const keys = [
    ...foreignKeys.flatMap((it) => it.reference().columns),
    ...uniqueConstraints.flatMap((it) => it.columns),
    ...indexes.flatMap(({ config }) =>
      (config.method ?? 'btree') === 'btree' ? config.columns : [],
    ),
  ];
  return (
    column.isUnique ||
    context.table.primaryKey.includes(member) ||
    keys.some((it) => 'name' in it && it.name === column.name)
  );
}

function resolve({ on, unique = false }: IndexOptions, context: Context): Composite {
  const members = on.map((entry) => findMember(entry, context));
  const list = `[${members.map(labelOf).join(', ')}]`;
  const [withPaths, ...others] = context.levels.filter(({ fields }) =>
    fields.some((it) => members.includes(it)),
  );
  if (new Set(members).size < members.length) throw refusal(`names a column twice in ${list}.`);
  // A copy cannot use the table's own indexes, as a plain view can.
  const level =
    withPaths ?? ((context.options.storage ?? 'view') === 'view' ? undefined : context.levels[0]);
  if (!level) throw refusal(`has ${list}, with no path. Declare that index on the table itself.`);
  const isCarried = (it: Member): boolean => isField(it) || context.table.primaryKey.includes(it);
  if (others.length > 0 || (level.parent && !members.every(isCarried))) {
    throw refusal(
      `has ${list}, which are not in one view. An array's view has its elements and the table's key.`,
    );
  }
  if (unique && level.parent)
    throw refusal(`cannot make ${list} unique, since it is inside an array. Remove \`unique\`.`);
  if (unique && context.options.storage === 'materialized') {
    throw refusal(
      `cannot make ${list} unique with materialized storage, which lags behind writes. ` +
        "Use storage: 'view' or 'live'.",
    );
  }
  return { level, members, isUnique: unique };
}

export function planComposites(context: Context): Composites {
  const entries = [context.options.indexes].flat().filter((it) => typeof it === 'object');
  const all = entries.map((it) => resolve(it, context));
  const bounds = new Map<Member, number>();
  const inUnique = new Set(all.flatMap((it) => (it.isUnique ? it.members : [])));
  for (const { members } of all) {
    const widths = members.map((it) => widthOf(it, context));
    const strings = members.filter((_, at) => widths[at] === undefined);
    const room = widths.reduce<number>((left, it = 0) => left - it - headerAndPadding, entryBytes);
    if (room < leastShare * strings.length) {
      throw refusal(
        `has [${members.map(labelOf).join(', ')}], which may not fit one entry of an index. Use fewer.`,
      );
    }
    for (const it of strings) {
      if (!isField(it) && (inUnique.has(it) || isKey(it, context))) continue;
      const share = Math.floor(room / strings.length);
      bounds.set(it, Math.min(share, bounds.get(it) ?? limits.shortTextBytes));
    }
  }
  return { all, bounds };
}
