// What `enforce` adds to an insert, against a check of the same rules by hand, and how that scales.

import { eq } from 'drizzle-orm';
import { integer, jsonb, pgTable, serial } from 'drizzle-orm/pg-core';
import {
  createJsonView,
  type JsonViewDefinition,
  type JsonViewOptions,
  jsonView,
} from '../../src/index.js';
import { type Context, inNewDatabase, type Session } from '../context.js';
import { added, duel, type Operation } from '../measure.js';
import { type Comparison, comparisonTable } from '../report.js';

const strict = (properties: object, optional: readonly string[] = []): object => ({
  type: 'object',
  properties,
  required: Object.keys(properties).filter((it) => !optional.includes(it)),
  additionalProperties: false,
});
const text = (maxLength: number): object => ({ type: 'string', minLength: 1, maxLength });

export const orderSchema = strict(
  {
    number: { type: 'integer', minimum: 1 },
    status: { type: 'string', enum: ['open', 'paid', 'shipped'] },
    total: { type: 'number', minimum: 0 },
    note: text(500),
    customer: strict({
      name: text(100),
      isBusiness: { type: 'boolean' },
      address: strict({ city: text(100), zip: { type: 'string', pattern: '^[0-9]{5}$' } }),
    }),
    lines: {
      type: 'array',
      minItems: 1,
      items: strict({
        sku: { type: 'string', pattern: '^[A-Z]+-[0-9]+$' },
        quantity: { type: 'integer', minimum: 1, maximum: 1000 },
        price: { type: 'number', exclusiveMinimum: 0 },
      }),
    },
  },
  ['note'],
);

export function orderWith(lines: number): string {
  return JSON.stringify({
    number: 1042,
    status: 'paid',
    total: 59.97,
    note: 'Leave it at the door.',
    customer: { name: 'Example Ltd', isBusiness: true, address: { city: 'Berlin', zip: '10115' } },
    lines: Array.from({ length: lines }, (_, at) => ({
      sku: `TEA-${at}`,
      quantity: 2,
      price: 19.99,
    })),
  });
}

/** As few statements as it takes, and no message. */
const byHand = `CREATE FUNCTION is_order(d jsonb) RETURNS boolean LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE c jsonb := d -> 'customer'; a jsonb := c -> 'address'; lines jsonb := d -> 'lines'; l jsonb;
BEGIN
  IF (jsonb_typeof(d) = 'object' AND d - '{number,status,total,note,customer,lines}'::text[] = '{}'
    AND jsonb_typeof(d -> 'number') = 'number' AND (d -> 'number')::numeric % 1 = 0 AND (d -> 'number')::numeric >= 1
    AND d ->> 'status' IN ('open', 'paid', 'shipped')
    AND jsonb_typeof(d -> 'total') = 'number' AND (d -> 'total')::numeric >= 0
    AND (NOT d ? 'note' OR jsonb_typeof(d -> 'note') = 'string' AND length(d ->> 'note') BETWEEN 1 AND 500)
    AND jsonb_typeof(c) = 'object' AND c - '{name,isBusiness,address}'::text[] = '{}'
    AND jsonb_typeof(c -> 'name') = 'string' AND length(c ->> 'name') BETWEEN 1 AND 100
    AND jsonb_typeof(c -> 'isBusiness') = 'boolean'
    AND jsonb_typeof(a) = 'object' AND a - '{city,zip}'::text[] = '{}'
    AND jsonb_typeof(a -> 'city') = 'string' AND length(a ->> 'city') BETWEEN 1 AND 100
    AND jsonb_typeof(a -> 'zip') = 'string' AND a ->> 'zip' ~ '^[0-9]{5}$'
    AND jsonb_typeof(lines) = 'array' AND jsonb_array_length(lines) >= 1) IS NOT TRUE THEN RETURN false; END IF;
  FOR i IN 0 .. jsonb_array_length(lines) - 1 LOOP
    l := lines -> i;
    IF (jsonb_typeof(l) = 'object' AND l - '{sku,quantity,price}'::text[] = '{}'
      AND jsonb_typeof(l -> 'sku') = 'string' AND l ->> 'sku' ~ '^[A-Z]+-[0-9]+$'
      AND jsonb_typeof(l -> 'quantity') = 'number' AND (l -> 'quantity')::numeric % 1 = 0
      AND (l -> 'quantity')::numeric BETWEEN 1 AND 1000
      AND jsonb_typeof(l -> 'price') = 'number' AND (l -> 'price')::numeric > 0) IS NOT TRUE THEN RETURN false; END IF;
  END LOOP;
  RETURN true;
END $$`;

export async function createTable({ query }: Session, name: string): Promise<void> {
  await query(`CREATE TABLE ${name} (id serial PRIMARY KEY, tenant integer, data jsonb)`);
}

export function enforcedView(
  name: string,
  tenant: number,
  storage: JsonViewOptions['storage'] = 'view',
): JsonViewDefinition {
  const table = pgTable(name, {
    id: serial('id').primaryKey(),
    tenant: integer('tenant'),
    data: jsonb('data'),
  });
  const where = eq(table.tenant, tenant);
  return jsonView(`${name}_${tenant}`, {
    column: table.data,
    where,
    schema: orderSchema,
    storage,
    indexes: false,
    enforce: true,
  });
}

/** A server-side loop, since the round trip of one insert would drown what is measured. */
export function insertsInto({ query }: Session, table: string): Record<string, Operation> {
  const row = `1, '${orderWith(3)}'`;
  return {
    'in a statement of 1,000 rows': () =>
      query(`INSERT INTO ${table} (tenant, data) SELECT ${row} FROM generate_series(1, 1000)`),
    'in a transaction each': () =>
      query(
        `DO $$ BEGIN FOR n IN 1..1000 LOOP INSERT INTO ${table} (tenant, data) VALUES (${row}); COMMIT; END LOOP; END $$`,
      ),
  };
}

function againstHand(context: Context): Promise<Comparison[]> {
  return inNewDatabase(context, async (session) => {
    const names = ['enforced', 'by_hand', 'bare'];
    for (const name of names) await createTable(session, name);
    await createJsonView(session.db, enforcedView('enforced', 1));
    await session.query(`${byHand}; ALTER TABLE by_hand ADD CHECK (tenant <> 1 OR is_order(data))`);
    const rows: Comparison[] = [];
    for (const way of Object.keys(insertsInto(session, ''))) {
      const operations = names.map((it) => insertsInto(session, it)[way] as Operation);
      rows.push({
        name: `added to 1,000 inserts ${way}, against by hand`,
        figures: await added(context, operations),
        most: 1.2,
      });
    }
    return rows;
  });
}

function bySize(context: Context): Promise<Comparison> {
  return inNewDatabase(context, async (session) => {
    await createTable(session, 'orders');
    await createJsonView(session.db, enforcedView('orders', 1));
    const insert =
      (document: string): Operation =>
      () =>
        session.query('INSERT INTO orders (tenant, data) VALUES (1, $1::text::jsonb)', [document]);
    const figures = await duel(context, [insert(orderWith(10_000)), insert(orderWith(1000))]);
    return { name: 'an order of 10,000 lines, against 1,000', figures, most: 12 };
  });
}

function byTenants(context: Context): Promise<Comparison> {
  const many = context.isQuick ? 20 : 1000;
  const prepare = async (session: Session, tenants: number): Promise<Operation> => {
    await createTable(session, 'orders');
    for (let tenant = 1; tenant <= tenants; tenant++)
      await createJsonView(session.db, enforcedView('orders', tenant, 'live'));
    const insert: Operation = (turn) =>
      session.query('INSERT INTO orders (tenant, data) VALUES ($1, $2::text::jsonb)', [
        1 + (turn % tenants),
        orderWith(3),
      ]);
    // A connection's first write for a tenant compiles that tenant's functions.
    for (let turn = 0; turn < (context.isQuick ? 1 : 7) * many; turn++) await insert(turn);
    return insert;
  };
  return inNewDatabase(context, (large) =>
    inNewDatabase(context, async (small) => ({
      name: `an insert for each of ${many.toLocaleString('en-US')} live tenants in turn, against 10`,
      figures: await duel(context, [await prepare(large, many), await prepare(small, 10)]),
      most: 1.5,
    })),
  );
}

export async function runEnforce(context: Context): Promise<string> {
  return comparisonTable(
    ['ms', 'this', 'that'],
    [...(await againstHand(context)), await bySize(context)],
  );
}

export async function runEnforcedTenants(context: Context): Promise<string> {
  return comparisonTable(['ms', 'this', 'that'], [await byTenants(context)]);
}
