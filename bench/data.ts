import { eq } from 'drizzle-orm';
import { bigserial, integer, jsonb, pgSchema } from 'drizzle-orm/pg-core';
import { createJsonView, type JsonViewOptions, jsonView } from '../src/index.js';
import type { Session } from './context.js';

export interface Dataset {
  readonly rows: number;
  readonly size: '300 B' | '10 kB';
  /** A tenth of the values of each type but text are "n/a". */
  readonly isDirty: boolean;
}

export function describeDataset({ rows, size, isDirty }: Dataset): string {
  return `${rows.toLocaleString('en-US')} rows of ${size}, ${isDirty ? '10% bad values' : 'clean'}`;
}

const formatted = (format: string): object => ({ type: 'string', format });

/** Each property's schema, its SQL type, and its value for the row `i` with the random number `r`. */
export const properties = {
  n: [{ type: 'integer' }, 'bigint', 'i * 7919 % 10000019'],
  price: [{ type: 'number' }, 'float8', 'r % 10000000 / 100.0::numeric(4, 1)::float8'],
  amount: [formatted('decimal'), 'numeric', '(r % 100000 * 0.01)::text'],
  active: [{ type: 'boolean' }, 'boolean', 'r % 2 = 0'],
  at: [formatted('date-time'), 'timestamptz', `to_char(moment, 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`],
  day: [formatted('date'), 'date', "to_char(moment, 'YYYY-MM-DD')"],
  ref: [formatted('uuid'), 'uuid', 'md5(i::text)::uuid'],
  status: [{ enum: ['new', 'paid', 'sent'] }, 'text', "(ARRAY['new', 'paid', 'sent'])[1 + r % 3]"],
  name: [{ type: 'string' }, 'text', "'customer ' || r"],
} as const;

export const indexedPaths = ['n', 'price', 'status', 'name'] as const;

const schema = {
  type: 'object',
  properties: {
    ...Object.fromEntries(Object.entries(properties).map(([key, [property]]) => [key, property])),
    lines: { type: 'array', items: { type: 'object', properties: { qty: { type: 'integer' } } } },
  },
};

/** Fills `source` with documents that depend on the row's number alone. A tenth are of another kind. */
export async function createSource(
  { query }: Session,
  { rows, size, isDirty }: Dataset,
): Promise<void> {
  const members = Object.entries(properties).map(([key, [, type, value]], at) => {
    const isBad =
      isDirty && type !== 'text' ? `abs(hashint8(i * 16 + ${at})::bigint) % 10 = 0` : 'false';
    return `'${key}', CASE WHEN ${isBad} THEN '"n/a"' ELSE to_jsonb(${value}) END`;
  });
  // Words that repeat, so that a large document is both compressed and moved out of line.
  const padding =
    size === '300 B'
      ? 'left(md5(r::text), 20)'
      : "(SELECT string_agg(repeat(md5((i + word)::text), 4), '') FROM generate_series(1, 76) word)";
  await query(`CREATE TABLE source AS
    SELECT i AS id, CASE WHEN i % 10 = 0 THEN 2 ELSE 1 END AS kind, jsonb_build_object(${members}, 'notes', ${padding},
      'lines', jsonb_build_array(jsonb_build_object('qty', r % 7), jsonb_build_object('qty', r % 11))) AS data
    FROM generate_series(1::bigint, ${rows}) i, abs(hashint8(i)::bigint) r,
      LATERAL (SELECT timestamp '2020-01-01' + r % 150000000 * interval '1.001 seconds') t(moment)`);
}

/** Each contender has a schema with its own copy of the table, so none pays for another's indexes. */
export async function copySource({ query }: Session, space: string): Promise<void> {
  await query(`CREATE SCHEMA ${space};
    CREATE TABLE ${space}.docs (id bigserial, kind integer NOT NULL, data jsonb);
    INSERT INTO ${space}.docs TABLE source; ALTER TABLE ${space}.docs ADD PRIMARY KEY (id);
    ALTER SEQUENCE ${space}.docs_id_seq RESTART 100000000; ANALYZE ${space}.docs`);
}

/** Creates `<space>.<space>`, and the array view `<space>.<space>_lines`. */
export async function createOurView(
  { db }: Session,
  space: string,
  options: Partial<JsonViewOptions>,
): Promise<void> {
  const docs = pgSchema(space).table('docs', {
    id: bigserial('id', { mode: 'number' }).primaryKey(),
    kind: integer('kind').notNull(),
    data: jsonb('data'),
  });
  await createJsonView(
    db,
    jsonView(space, { column: docs.data, where: eq(docs.kind, 1), schema, ...options }),
    { replace: true },
  );
}

/** The statement that inserts `count` documents. */
export function insertSql(space: string, count: number): string {
  return `INSERT INTO ${space}.docs (kind, data) SELECT 1, data FROM source LIMIT ${count}`;
}
