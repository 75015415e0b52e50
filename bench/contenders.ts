import type { Storage } from '../src/config.js';
import type { Session } from './context.js';
import { createOurView, indexedPaths, properties } from './data.js';

/** Builds the relations `<space>.<space>` and `<space>.<space>_lines` over `<space>.docs`. */
export interface Contender {
  readonly space: string;
  readonly label: string;
  readonly isOurs?: boolean;
  readonly leastVersion?: number;
  build(session: Session): Promise<unknown>;
}

type Read = (holder: string, key: string, type: string) => string;

const bareCast: Read = (holder, key, type) => `(${holder} ->> '${key}')::${type}`;
const caughtCast: Read = (holder, key, type) =>
  type === 'text' ? bareCast(holder, key, type) : `caught.to_${type}(${holder} ->> '${key}')`;

const typedKeys = Object.entries(properties).map(([key, [, type]]) => ({ key, type }));

function viewsSql(space: string, read: Read, kind: 'VIEW' | 'TABLE' = 'VIEW'): string {
  const columns = typedKeys.map(({ key, type }) => `${read('data', key, type)} AS "data.${key}"`);
  return `CREATE ${kind} ${space}.${space} AS SELECT id AS docs_id, ${columns} FROM ${space}.docs WHERE kind = 1;
    CREATE ${kind} ${space}.${space}_lines AS SELECT id AS docs_id, ${read('line', 'qty', 'bigint')} AS "lines.qty"
    FROM ${space}.docs, jsonb_array_elements(data -> 'lines') line WHERE kind = 1;`;
}

function indexesSql(on: (key: string, type: string) => [table: string, rest: string]): string {
  return indexedPaths
    .map((key) => {
      const [, type] = properties[key];
      const [table, rest] = on(key, type);
      return `CREATE INDEX ON ${table} USING ${key === 'name' ? 'hash' : 'btree'} ${rest};`;
    })
    .join('');
}

function indexedViewsSql(space: string, read: Read): string {
  return (
    viewsSql(space, read) +
    indexesSql((key, type) => [`${space}.docs`, `((${read('data', key, type)})) WHERE kind = 1`])
  );
}

export const catchingFunctions = [...new Set(typedKeys.map(({ type }) => type))].map(
  (
    type,
  ) => `CREATE FUNCTION caught.to_${type}(value text) RETURNS ${type} LANGUAGE plpgsql IMMUTABLE AS
    'BEGIN RETURN value::${type}; EXCEPTION WHEN OTHERS THEN RETURN NULL; END';`,
);

const jsonTableSql = `CREATE VIEW sqljson.sqljson AS SELECT id AS docs_id, j.* FROM sqljson.docs,
    JSON_TABLE(data, '$' COLUMNS (${typedKeys.map(({ key, type }) => `"data.${key}" ${type} PATH '$.${key}'`)})) j WHERE kind = 1;
  CREATE VIEW sqljson.sqljson_lines AS SELECT id AS docs_id, j.* FROM sqljson.docs,
    JSON_TABLE(data, '$.lines[*]' COLUMNS ("lines.qty" bigint PATH '$.qty')) j WHERE kind = 1`;

const typedSql =
  viewsSql(
    'typed',
    (holder, key, type) => `nullif(${holder} ->> '${key}', 'n/a')::${type}`,
    'TABLE',
  ) +
  indexesSql((key) => ['typed.typed', `("data.${key}")`]) +
  'ALTER TABLE typed.typed ADD PRIMARY KEY (docs_id); CREATE INDEX ON typed.typed_lines (docs_id)';

function ours(space: string, storage: Storage): Contender {
  return {
    space,
    label: storage,
    isOurs: true,
    build: (session) => createOurView(session, space, { storage, indexes: indexedPaths }),
  };
}

function other(space: string, label: string, sql: string, leastVersion?: number): Contender {
  return { space, label, leastVersion, build: ({ query }) => query(sql) };
}

export const contenders: readonly Contender[] = [
  ours('plain', 'view'),
  ours('copied', 'materialized'),
  ours('live', 'live'),
  other('bare', 'bare casts', indexedViewsSql('bare', bareCast)),
  other(
    'caught',
    'plpgsql casts',
    catchingFunctions.join('') + indexedViewsSql('caught', caughtCast),
  ),
  other(
    'gin',
    'GIN',
    `${viewsSql('gin', bareCast)} CREATE INDEX ON gin.docs USING gin (data jsonb_path_ops)`,
  ),
  other('sqljson', 'JSON_TABLE', jsonTableSql, 17),
  other('typed', 'typed table', typedSql),
];
