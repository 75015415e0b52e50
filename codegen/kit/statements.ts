// Reads drizzle-kit's SQL, or a hand-written migration, with Postgres's own parser. It awaits the
// parser, so nothing that a drizzle config imports may import this at its top.

import type { AlterTableCmd, DropStmt, Node, RangeVar, RawStmt, RenameStmt } from 'libpg-query';
import { loadModule, parseSync } from 'libpg-query';
import { messageOf } from '../../src/errors.js';
import type { ForeignStatement, TableEffect } from '../../src/migrate/foreign.js';
import { identifier, literal, ownSchemas, type QualifiedName } from '../../src/postgres/quote.js';

await loadModule();

export interface ParsedStatement extends ForeignStatement {
  /** The relations and schemas that it drops or alters. A schema has no `name`. */
  readonly targets: readonly { readonly schema: string; readonly name?: string }[];
  readonly drops?: 'view' | 'index' | 'table' | 'schema';
  /** The value that it adds to an enum, and the same statement with IF NOT EXISTS. */
  readonly enumValue?: { readonly value: string; readonly repeatable: string };
  /** Why Postgres cannot parse it. Nothing is then known of what it does. */
  readonly syntaxError?: string;
}

type Meaning = Partial<Omit<ParsedStatement, 'sql'>>;

const lock = 'ACCESS EXCLUSIVE';
const keyLock = 'SHARE ROW EXCLUSIVE';

function nameOf({ schemaname = 'public', relname = '' }: RangeVar = {}): QualifiedName {
  return { schema: schemaname, name: relname };
}

/** The parts of a dotted name. */
function partsOf(node: Node): string[] {
  if ('List' in node) return node.List.items?.flatMap(partsOf) ?? [];
  return 'String' in node ? [node.String.sval ?? ''] : [];
}

function nameFrom(parts: readonly string[]): QualifiedName {
  return nameOf({ schemaname: parts.at(-2), relname: parts.at(-1) });
}

function readCommand(table: QualifiedName, command: AlterTableCmd): TableEffect[] {
  const { subtype, name: column, def, behavior } = command;
  if (subtype === 'AT_AlterColumnType') return [{ table, action: 'retype column', column, lock }];
  if (subtype === 'AT_DropColumn')
    return [{ table, action: 'drop column', column, lock, cascades: behavior === 'DROP_CASCADE' }];
  const added = subtype === 'AT_AddColumn' && def && 'ColumnDef' in def ? def.ColumnDef : undefined;
  const constraints = (added?.constraints ?? [def]).flatMap((it) =>
    it && 'Constraint' in it ? it.Constraint : [],
  );
  const referenced = constraints.flatMap(({ pktable }): TableEffect[] =>
    pktable ? [{ table: nameOf(pktable), action: 'other', lock: keyLock }] : [],
  );
  if (constraints.some(({ contype }) => contype === 'CONSTR_PRIMARY'))
    return [{ table, action: 'reshape', lock }, ...referenced];
  if (added) return [{ table, action: 'add column', column: added.colname, lock }, ...referenced];
  return [{ table, action: 'other', lock: referenced.length > 0 ? keyLock : lock }, ...referenced];
}

function readMove(from: QualifiedName, to: QualifiedName, isTable: boolean): Meaning {
  const effects: TableEffect[] = [
    { table: from, action: 'rename', lock },
    { table: to, action: 'rename' },
  ];
  return { targets: [from], effects: isTable ? effects : [] };
}

function readRename({
  renameType,
  relationType,
  relation,
  subname,
  newname = '',
}: RenameStmt): Meaning {
  const table = nameOf(relation);
  if (!relation || renameType === 'OBJECT_ATTRIBUTE') return { changesType: true };
  if (subname === undefined)
    return readMove(table, { ...table, name: newname }, renameType === 'OBJECT_TABLE');
  if (renameType !== 'OBJECT_COLUMN') return { effects: [{ table, action: 'other', lock }] };
  const effects: TableEffect[] = [
    { table, action: 'rename column', column: subname, lock },
    { table, action: 'add column', column: newname },
  ];
  return { targets: [table], effects: relationType === 'OBJECT_TABLE' ? effects : [] };
}

function readDrop({ removeType, objects = [], behavior, concurrent }: DropStmt): Meaning {
  const names = objects.map(partsOf);
  const targets = names.map(nameFrom);
  const cascades = behavior === 'DROP_CASCADE';
  switch (removeType) {
    case 'OBJECT_TABLE': {
      const effects = targets.map(
        (table): TableEffect => ({ table, action: 'drop', lock, cascades }),
      );
      return { drops: 'table', targets, effects };
    }
    case 'OBJECT_VIEW':
    case 'OBJECT_MATVIEW':
      return { drops: 'view', targets, role: 'drop view' };
    case 'OBJECT_INDEX':
      return { drops: 'index', targets, isConcurrent: concurrent };
    case 'OBJECT_SCHEMA':
      return { drops: 'schema', targets: names.map(([schema = '']) => ({ schema })) };
    case 'OBJECT_POLICY':
    case 'OBJECT_TRIGGER':
      return {
        effects: names.map((it) => ({ table: nameFrom(it.slice(0, -1)), action: 'other', lock })),
      };
    default:
      return {};
  }
}

type Readers = { readonly [Each in Node as keyof Each]?: (statement: Each[keyof Each]) => Meaning };

const changesType = (): Meaning => ({ changesType: true });
const onPolicy = ({ table }: { table?: RangeVar }): Meaning => ({
  effects: [{ table: nameOf(table), action: 'other', lock }],
});

const readers: Readers = {
  AlterTableStmt({ relation, cmds = [], objtype }) {
    const table = nameOf(relation);
    if (objtype === 'OBJECT_TYPE') return changesType();
    const commands = objtype === 'OBJECT_TABLE' ? cmds : [];
    const effects = commands.flatMap((it) =>
      'AlterTableCmd' in it ? readCommand(table, it.AlterTableCmd) : [],
    );
    return { targets: [table], effects };
  },
  RenameStmt: readRename,
  AlterObjectSchemaStmt({ relation, newschema = '', objectType }) {
    const table = nameOf(relation);
    if (!relation) return changesType();
    return readMove(table, { ...table, schema: newschema }, objectType === 'OBJECT_TABLE');
  },
  DropStmt: readDrop,
  CreateStmt: ({ relation, if_not_exists }) => ({
    effects: [{ table: nameOf(relation), action: if_not_exists ? 'reshape' : 'create' }],
  }),
  TruncateStmt: ({ relations = [] }) => ({
    effects: relations.flatMap((it) =>
      'RangeVar' in it ? { table: nameOf(it.RangeVar), action: 'reshape', lock } : [],
    ),
  }),
  IndexStmt: ({ relation, concurrent }) =>
    concurrent
      ? { isConcurrent: true }
      : { effects: [{ table: nameOf(relation), action: 'other', lock: 'SHARE' }] },
  CreatePolicyStmt: onPolicy,
  AlterPolicyStmt: onPolicy,
  ViewStmt: () => ({ role: 'create view' }),
  CreateTableAsStmt: ({ objtype, into }) =>
    objtype === 'OBJECT_MATVIEW'
      ? { role: 'create view' }
      : { effects: [{ table: nameOf(into?.rel), action: 'reshape' }] },
  AlterEnumStmt({ typeName = [], oldVal, newVal: value = '', newValNeighbor, newValIsAfter }) {
    if (oldVal !== undefined) return changesType();
    const type = typeName.flatMap(partsOf).map(identifier).join('.');
    const place = newValNeighbor
      ? ` ${newValIsAfter ? 'AFTER' : 'BEFORE'} ${literal(newValNeighbor)}`
      : '';
    const repeatable = `ALTER TYPE ${type} ADD VALUE IF NOT EXISTS ${literal(value)}${place}`;
    return { changesType: true, enumValue: { value, repeatable } };
  },
  CreateEnumStmt: changesType,
  CreateDomainStmt: changesType,
  CreateRangeStmt: changesType,
  CompositeTypeStmt: changesType,
  DefineStmt: changesType,
  CreateExtensionStmt: changesType,
  CreateFunctionStmt: changesType,
};

/** A semicolon is put after each, and must not end up in a comment. */
function trim(sql: string): string {
  return sql
    .trim()
    .replace(/--[^\n]*$/, (comment) => (sql.trimEnd() === sql ? comment : `${comment}\n`));
}

function parseChunk(sql: string): ParsedStatement[] {
  let parsed: RawStmt[];
  try {
    parsed = parseSync(`${sql}\n`).stmts ?? [];
  } catch (error) {
    return [
      { sql: trim(sql).replace(/;$/, ''), effects: [], targets: [], syntaxError: messageOf(error) },
    ];
  }
  // Places count bytes. A comment stays with the statement that follows it.
  const bytes = Buffer.from(`${sql}\n`);
  let start = 0;
  return parsed.map(({ stmt = {}, stmt_location: from = 0, stmt_len: length }) => {
    const end = length ? from + length : bytes.length;
    const text = bytes.toString('utf8', start, end).replace(/^[\s;]+/, '');
    start = end + 1;
    const [[type, node]] = Object.entries(stmt) as [[keyof Readers, never]];
    return { sql: trim(text), effects: [], targets: [], ...readers[type]?.(node) };
  });
}

/** Each text may hold several statements. They come back without their semicolons. */
export function parseStatements(texts: readonly string[]): ParsedStatement[] {
  const chunks = texts.flatMap((text) => text.split('--> statement-breakpoint'));
  return chunks.filter((it) => it.trim() !== '').flatMap(parseChunk);
}

/** Kit drops views before it changes tables, and creates them after. What stands among those goes with them. */
export function spreadRoles(statements: readonly ParsedStatement[]): ParsedStatement[] {
  const firstCreate = statements.findIndex(({ role }) => role === 'create view');
  const before = firstCreate < 0 ? statements : statements.slice(0, firstCreate);
  const lastDrop = before.findLastIndex(({ role }) => role === 'drop view');
  return statements.map((it, at) => ({
    ...it,
    role: at >= before.length ? 'create view' : at <= lastDrop ? 'drop view' : undefined,
  }));
}

/** Whether it drops or alters one of these, or our schema or something in it. */
export function touchesAny({ targets }: ParsedStatement, ours: readonly QualifiedName[]): boolean {
  return targets.some(
    ({ schema, name }) =>
      ownSchemas.includes(schema) || ours.some((it) => it.schema === schema && it.name === name),
  );
}
