// What the database keeps of a view, so that any process can load, refresh and check it. It is read
// in migrations, so it is a few short lines, and leaves out what follows from the rest:
//
//   table {"name":"forms","document":"data","key":["id"],"columns":{"id":"integer","data":"jsonb"}}
//   view {"name":"my_view"}, {"from":"id"}, {"path":["baz"],"type":"text","index":"hash"}
//   schema {"type":"object","properties":{"baz":{"type":"string"}}}
//
// The `implied…` functions are part of the format. What they give for a stored line never changes.

import { columnTypes } from '../column-types/index.js';
import { type Filter, followsFromSql, readFilter, type StoredFilter } from '../filter/filter.js';
import { unsplittableJson as json } from '../postgres/quote.js';
import type { Json } from '../schema/json.js';
import type { SchemaNode } from '../schema/node.js';
import { serializeSchema } from '../schema/serialize.js';
import { camelCase, compareText } from '../text.js';
import { typeOfSource } from './columns.js';
import type {
  ColumnPlan,
  ColumnSource,
  RelationPlan,
  TableColumn,
  TableInfo,
  ValueSource,
  ViewPlan,
} from './model.js';

export interface ViewRecord {
  readonly plan: ViewPlan;
  /** As `serializeSchema` writes it. */
  readonly schema: Json;
}

type Line = Record<string, unknown>;

interface TableLine {
  name: string;
  schema?: string;
  document: string;
  key: string[];
  /** By name: the SQL type, or all that is not implied. */
  columns: Record<string, string | Partial<TableColumn>>;
  hasRowSecurity?: boolean;
}

type ColumnLine = Partial<Omit<ColumnPlan, 'source'> & Omit<ValueSource, 'kind'>> & {
  from?: string;
  position?: number;
};

const firstMembers = ['name', 'path', 'type', 'index'];

/** One order, however the object was put together, since a record's text is hashed. */
function compareMembers([a]: [string, unknown], [b]: [string, unknown]): number {
  const rank = (key: string): number => [...firstMembers, key].indexOf(key);
  return rank(a) - rank(b) || compareText(a, b);
}

/** The members of `actual` that `implied` lacks, or has otherwise. */
function omitImplied(actual: object, implied: object): Line {
  const text = (value: unknown): string => JSON.stringify(value === false ? null : (value ?? null));
  return Object.fromEntries(
    Object.entries(actual)
      .filter(([key, value]) => text(value) !== text((implied as Line)[key]))
      .sort(compareMembers),
  );
}

function impliedTableColumn(name: string, sqlType: string): TableColumn {
  const readsAs =
    sqlType === 'integer' ? 'number' : /^(text|uuid)$/.test(sqlType) ? 'string' : undefined;
  return { key: camelCase(name), name, sqlType, readsAs };
}

/** Only the columns that the view reads, so that no other is tied to it. */
function tableLine({ table, document, filter, relations }: ViewPlan): TableLine {
  const key = table.primaryKey.map(({ name }) => name);
  const carried = relations.flatMap(({ columns }) =>
    columns.flatMap(({ source }) => (source.kind === 'table' ? source.column : [])),
  );
  const read = new Set(
    [document, ...table.primaryKey, ...(filter?.columns ?? []), ...carried].map(({ name }) => name),
  );
  const columns = table.columns
    .filter(({ name }) => read.has(name))
    .map((column) => {
      const { name, sqlType } = column;
      const rest = omitImplied(column, impliedTableColumn(name, sqlType));
      return [name, Object.keys(rest).length > 0 ? { sqlType, ...rest } : sqlType];
    });
  const { name, schema, hasRowSecurity } = table;
  const rest = omitImplied({ schema, hasRowSecurity }, { schema: 'public' });
  return { name, ...rest, document: document.name, key, columns: Object.fromEntries(columns) };
}

function tableOfLine({
  name,
  schema = 'public',
  key,
  columns,
  hasRowSecurity = false,
}: TableLine): TableInfo {
  const all = Object.entries(columns).map(([column, given]): TableColumn => {
    const stated = typeof given === 'string' ? { sqlType: given } : given;
    return { ...impliedTableColumn(column, stated.sqlType as string), ...stated };
  });
  const primaryKey = key.map((it) => all.find((column) => column.name === it) as TableColumn);
  return { schema, name, columns: all, primaryKey, hasRowSecurity };
}

type Context = Pick<ViewPlan, 'table' | 'document'> & Pick<RelationPlan, 'arrays'>;

function impliedColumn(line: ColumnLine, { table, document, arrays }: Context): ColumnPlan {
  const { from, position, path = [], ...rest } = line;
  const named = (
    name: string,
    words: string,
    source: ColumnSource,
    sqlType: string,
  ): ColumnPlan => ({ name, key: camelCase(words), sqlType, source });
  if (from !== undefined) {
    const column = table.columns.find(({ name }) => name === from) as TableColumn;
    const name = `${table.name}_${from}`;
    const { maxBytes } = rest;
    return named(
      name,
      name,
      { kind: 'table', column, maxBytes },
      maxBytes ? 'text' : column.sqlType,
    );
  }
  if (position !== undefined) {
    const name = `${arrays.slice(0, position).flat().join('.')}_index`;
    return named(name, name, { kind: 'position', level: position }, 'integer');
  }
  const { level = arrays.length, steps = path.slice(arrays.slice(0, level).flat().length) } = rest;
  const source: ValueSource = { ...membersOf(rest, false), kind: 'value', level, steps };
  const { part, isList } = source;
  const read = typeOfSource(source);
  const words = path.join('.') + (part ? `_${part}` : '');
  const sqlType = read ? columnTypes[read].sqlType + (isList ? '[]' : '') : 'jsonb';
  return {
    ...named(arrays.length > 0 ? words : `${document.name}.${words}`, words, source, sqlType),
    path,
  };
}

const columnMembers = new Set(['name', 'key', 'sqlType', 'index', 'title', 'description', 'enum']);

function membersOf(line: object, isOfColumn: boolean): Line {
  return Object.fromEntries(
    Object.entries(line).filter(([key]) => columnMembers.has(key) === isOfColumn),
  );
}

function columnLine({ source, ...column }: ColumnPlan, context: Context): ColumnLine {
  if (source.kind !== 'value') {
    const origin =
      source.kind === 'table'
        ? { from: source.column.name, maxBytes: source.maxBytes }
        : { position: source.level };
    return { ...origin, ...omitImplied(column, impliedColumn(origin, context)) };
  }
  const { path } = column;
  const own = omitImplied(source, {
    kind: 'value',
    level: context.arrays.length,
    steps: source.steps,
    version: 1,
  });
  const implied = impliedColumn({ path, ...own }, context);
  return {
    path,
    ...own,
    ...omitImplied({ steps: source.steps }, implied.source),
    ...omitImplied(column, implied),
  };
}

function impliedRelation(
  line: Partial<RelationPlan>,
  table: TableInfo,
  columns: readonly ColumnPlan[],
): Omit<RelationPlan, 'name'> {
  const { path, arrays = path ? [path] : [] } = line;
  const carried = table.primaryKey.map((key) =>
    columns.find(({ source }) => source.kind === 'table' && source.column.name === key.name),
  );
  const positions = columns.filter(({ source }) => source.kind === 'position');
  const rowKey = [...carried, ...positions].flatMap((column) => column?.name ?? []);
  return { schema: table.schema, arrays, storage: 'view', columns, rowKey };
}

/** As SQL where that says it all, and else as JSON. */
function filterLine(filter: Filter | undefined, table: TableInfo): string[] {
  if (!filter) return [];
  const { tree: _tree, ...stored } = filter;
  const isPlain = !/[;\p{Cc}\u2028\u2029]|--|U&"/u.test(filter.sql) && !filter.unindexable;
  return [
    isPlain && followsFromSql(filter, table) ? `where ${filter.sql}` : `filter ${json(stored)}`,
  ];
}

const lineWidth = 160;

function wrapLines(items: readonly string[]): string {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.at(-1);
    if (last && last.length + item.length < lineWidth) lines.splice(-1, 1, `${last}, ${item}`);
    else lines.push(last ? `  ${item}` : item);
  }
  return lines.map((line, at) => (at < lines.length - 1 ? `${line},` : line)).join('\n');
}

export function writeRecord({ plan, schema }: ViewRecord): string {
  const { table, document, filter, relations, ...view } = plan;
  const options = omitImplied(view, { name: relations[0]?.name, securityInvoker: true });
  const line = tableLine(plan);
  return [
    `table ${json(line)}`,
    ...filterLine(filter, tableOfLine(line)),
    ...(Object.keys(options).length > 0 ? [`options ${json(options)}`] : []),
    ...relations.map((relation) => {
      // In one order, so that a record that was read back is written, and hashed, the same.
      const { schema: inSchema, name, path, ...rest } = relation;
      const head = omitImplied(
        { schema: inSchema, name, path, ...rest },
        impliedRelation({ path: relation.path }, table, relation.columns),
      );
      const columns = relation.columns.map((it) =>
        columnLine(it, { table, document, arrays: relation.arrays }),
      );
      return wrapLines([`view ${json(head)}`, ...columns.map((it) => json(it))]);
    }),
    `schema ${json(schema)}`,
  ].join('\n');
}

export function parseRecord(text: string): ViewRecord {
  const sections = text
    .trim()
    .split(/\r?\n(?! )/)
    .map((it) => /^(\w+) (.*)/s.exec(it) as string[]);
  const bodies = (word: string): string[] =>
    sections.flatMap(([, first, body]) => (first === word ? [body as string] : []));
  const parsed = <T>(word: string): T | undefined => bodies(word).map((it) => JSON.parse(it))[0];
  const line = parsed<TableLine>('table') as TableLine;
  const table = tableOfLine(line);
  const document = table.columns.find(({ name }) => name === line.document) as TableColumn;
  const relations = bodies('view').map((body): RelationPlan => {
    const [relation, ...lines]: [RelationPlan, ...ColumnLine[]] = JSON.parse(`[${body}]`);
    const { arrays } = impliedRelation(relation, table, []);
    const columns = lines.map((it) => ({
      ...impliedColumn(it, { table, document, arrays }),
      ...membersOf(it, true),
    }));
    return { ...impliedRelation(relation, table, columns), ...relation };
  });
  const stored = bodies('where')[0] ?? parsed<StoredFilter>('filter');
  const filter = stored ? readFilter(stored, table) : undefined;
  const implied = {
    name: (relations[0] as RelationPlan).name,
    securityInvoker: true,
    bypassRowSecurity: false,
  };
  const plan = { ...implied, ...parsed<object>('options'), table, document, filter, relations };
  return { plan, schema: JSON.parse(bodies('schema')[0] as string) };
}

export function recordOf({ plan, schema }: { plan: ViewPlan; schema: SchemaNode }): ViewRecord {
  return { plan, schema: serializeSchema(schema) };
}
