// A view with every option for older shapes, random documents for it, and what it must read of them.
// The model follows the manual, and takes no code from src/.

import fc from 'fast-check';
import { arrayOf, formatted, int, object, str } from '../support/fixtures.js';
import { expectedValue, valueAt } from '../support/oracle.js';

const line = object({ sku: str, n: int });

export const schema = object({
  qty: int,
  name: str,
  title: str,
  at: formatted('date-time'),
  tags: { anyOf: [str, arrayOf(str)] },
  customer: {
    anyOf: [object({ city: str, vip: { type: 'boolean' } }), { type: 'array', maxItems: 0 }],
  },
  lines: { anyOf: [line, arrayOf(line)] },
});

const columns = {
  qty: { from: ['count', 'old.0'], default: 1 },
  name: { from: ['label'] },
  title: { from: ['label'] },
  at: { from: [{ path: 'ts', type: 'epoch-seconds' }] },
  tags: { type: 'array', from: ['tag'] },
  customer: { type: 'object', from: ['client'], default: { vip: true } },
  'customer.city': { from: ['customer.town', 'city'] },
  lines: { type: 'array', from: ['items'] },
  'lines.sku': { from: ['lines.code'] },
  'lines.n': { default: 0 },
};

export const options = { columns, unwrap: 'mongodb', include: false };

export const withoutFrom = {
  ...options,
  columns: Object.fromEntries(
    Object.entries(columns).map(([path, { from: _from, ...rest }]) => [path, rest]),
  ),
};

const weighted = (...pairs) =>
  fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const sometimes = (values) =>
  weighted(
    [10, values],
    [12, fc.constant(undefined)],
    [2, fc.constant(null)],
    [1, fc.constantFrom('junk', [], [7], { a: 1 })],
  );
const recordOf = (members) =>
  fc.record(Object.fromEntries(Object.entries(members).map(([key, it]) => [key, sometimes(it)])), {
    noNullPrototype: true,
  });

const small = fc.integer({ min: 0, max: 3 });
const count = fc.oneof(
  small,
  small.map(String),
  small.map((it) => ({ $numberInt: `${it}` })),
);
export const word = fc.constantFrom('a', 'b', "it's");
const seconds = small.map((it) => 1714557600 + it / 4);
const iso = seconds.map((it) => new Date(it * 1000).toISOString());
const oneOrMany = (values) => fc.oneof(values, fc.array(values, { maxLength: 3 }));
const customer = recordOf({ city: word, town: word, vip: fc.boolean() });
const lines = oneOrMany(recordOf({ sku: word, code: word, n: count }));

export const documents = recordOf({
  ...{ qty: count, count, old: recordOf({ 0: count }), name: word, title: word, label: word },
  ...{
    at: fc.oneof(
      iso,
      iso.map(($date) => ({ $date })),
    ),
    ts: seconds,
  },
  ...{ tags: oneOrMany(word), tag: oneOrMany(word), customer, client: customer, city: word },
  ...{ lines, items: lines },
}).map((it) => JSON.parse(JSON.stringify(it)));

const at = (holder, path) => valueAt(holder, path.split('.'));
const plain = (it) => it?.$date ?? (it?.$numberInt ? Number(it.$numberInt) : it);
const read = (sqlType, value) => expectedValue(sqlType, plain(value));
const asList = (it) => (it === undefined || it === null || Array.isArray(it) ? it : [it]);

/** The row of the main view, with those of the array view in `lines`. */
export function expectedRow(document) {
  const own = document.customer ?? document.client ?? { vip: true };
  const fromSeconds = typeof document.ts === 'number' ? new Date(document.ts * 1000) : null;
  return {
    qty: read('bigint', document.qty ?? document.count ?? at(document, 'old.0') ?? 1),
    name: read('text', document.name ?? document.label),
    title: read('text', document.title ?? document.label),
    at:
      (document.at ?? null) === null ? fromSeconds : read('timestamp with time zone', document.at),
    tags: read('text[]', asList(document.tags ?? document.tag)),
    customerCity: read('text', at(own, 'city') ?? at(own, 'town') ?? document.city),
    customerVip: read('boolean', at(own, 'vip')),
    lines: (asList(document.lines ?? document.items) ?? []).map((it) => ({
      linesSku: read('text', at(it, 'sku') ?? at(it, 'code')),
      linesN: read('bigint', at(it, 'n') ?? 0),
    })),
  };
}

/** What a view reads, in the form of `expectedRow` and in order of id. */
export async function rowsOf(db, { view, arrays: { lines } }) {
  const rows = await db.select().from(view).orderBy(view.formsId);
  const elements = await db.select().from(lines).orderBy(lines.linesIndex);
  return rows.map(({ formsId, ...row }) => ({
    ...row,
    lines: elements.flatMap(({ formsId: id, linesSku, linesN }) =>
      id === formsId ? { linesSku, linesN } : [],
    ),
  }));
}

export const insertAll = ({ query }, all) =>
  query(
    'INSERT INTO forms (type_id, data) SELECT 1, it FROM json_array_elements($1::text::json) it',
    [JSON.stringify(all)],
  );
