const declarations = `
  import { addMissing, append, type DocumentChanges, every, has, increment, is, matches, merge, type Pattern, patch, remove, removeWhere, setIfMissing, some, updateAt, updateWhere, valueAt } from 'drizzle-jsonalchemy/query';
  import { eq, sql } from 'drizzle-orm';
  import { alias, integer, json, jsonb, pgTable, text, timestamp } from 'drizzle-orm/pg-core';
  import { drizzle } from 'drizzle-orm/postgres-js';
  import { expectTypeOf } from 'vitest';

  export type UserId = string & { readonly brand: 'user' };
  export interface Line { sku: string; qty: number; note?: string; size?: { w: number; h: number } }
  export interface Tree { name: string; children: Tree[]; parent?: Tree }
  export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
  export interface Doc {
    state: 'new' | 'packed';
    count: number;
    title: string;
    customer?: { city: string; zip: string; since?: Date } | null;
    lines: Line[];
    readonly tags: readonly string[];
    usage: Record<string, number>;
    byYear?: Record<number, string>;
    flags?: Partial<Record<'a' | 'b', boolean>>;
    point: [x: number, label: string];
    payment: { kind: 'card'; last4: string } | { kind: 'bank'; iban: string };
    id: string | number;
    at: Date;
    big: bigint;
    tree: Tree;
    json: Json;
    free: unknown;
    byUser: Record<UserId, number>;
  }
  const t = pgTable('t', {
    n: integer('n'), name: text('name'), madeAt: timestamp('made_at'),
    data: jsonb('data').$type<Doc>(), plain: json('plain').$type<Doc>().notNull(), any: jsonb('any'),
    list: jsonb('list').$type<Line[]>(), map: jsonb('map').$type<Record<string, Line>>(),
  });
  const db = drizzle('');
  const given = sql.placeholder('given');
  declare const key: string, position: number, keys: string[], line: Line, doc: Doc;`;

const accepted = `
  const [row] = await db.select({
    state: valueAt(t.data, 'state'),
    city: valueAt(t.data, 'customer', 'city'),
    customer: valueAt(t.plain, 'customer'),
    last: valueAt(t.data, 'lines', -1),
    tag: valueAt(t.data, 'tags', position),
    used: valueAt(t.data, 'usage', key),
    deferred: valueAt(t.data, 'usage', given),
    year: valueAt(t.data, 'byYear', '2020'),
    x: valueAt(t.data, 'point', 0),
    label: valueAt(t.data, 'point', -1),
    iban: valueAt(t.data, 'payment', 'iban'),
    kind: valueAt(t.data, 'payment', 'kind'),
    at: valueAt(t.data, 'at'),
    big: valueAt(t.data, 'big'),
    deep: valueAt(t.data, 'tree', 'children', 0, 'parent', 'children', 1, 'name'),
    free: valueAt(t.data, 'free', 'a', 0),
    any: valueAt(t.any, ...keys),
    sku: valueAt(alias(t, 'other').list, 0, 'sku'),
    inner: valueAt(valueAt(t.data, 'customer'), 'zip'),
    after: valueAt(patch(t.data, { count: 1 }), 'count'),
  }).from(t);
  expectTypeOf(row).toEqualTypeOf<{
    state: 'new' | 'packed' | null; city: string | null; customer: { city: string; zip: string; since?: string } | null;
    last: Line | null; tag: string | null; used: number | null; deferred: number | null; year: string | null; x: number | null;
    label: string | null; iban: string | null; kind: 'card' | 'bank' | null; at: string | null; big: string | null;
    deep: string | null; free: unknown; any: unknown; sku: string | null; inner: string | null; after: number | null;
  }>();
  expectTypeOf((await db.select({ json: valueAt(t.data, 'json', 'a', 0) }).from(t))[0].json).toExtend<Json>();
  eq(valueAt(t.data, 'count'), 5);
  has(valueAt(t.data, 'tags'), 'a');
  has(valueAt(t.data, 'usage'), key);

  matches(t.data, { state: 'new', customer: { city: 'Oslo', since: is('<', new Date()) }, tags: ['a'], at: new Date(), big: 5n });
  matches(t.data, { customer: null, title: is('ilike', 'a%'), count: is('>=', 1), state: is('in', ['new']), big: is('>', 1n) });
  matches(t.data, { lines: some({ sku: key, qty: is('>', 0), size: { w: 1 } }), tags: every(is('like', 'a%')), usage: some(is('>', 1)) });
  matches(t.data, { usage: { [key]: is('!=', null) }, flags: some(true), payment: { kind: 'card', last4: '1' }, id: is('>', 1) });
  matches(t.data, { tree: { children: some({ children: every({ name: is('!=', 'x') }) }, 'array') }, json: { a: some(1) }, free: some({ a: 1 }) });
  matches(t.data, { lines: is('!=', some({ qty: 0 })), title: t.name, count: given, state: is('in', given), at: is('<', given) });
  matches(t.data, { lines: [line], point: [1, 'a'], title: is('>', new Date()), state: is('in', keys as Doc['state'][]) });
  matches(t.data, { at: is('<=', sql\`now()\`), count: is('>', valueAt(t.data, 'usage', key)), title: valueAt(t.any, 'a') });
  matches(t.data, { payment: { kind: is('in', ['card', 'bank']) } });
  matches(t.data, { payment: { kind: doc.payment.kind, iban: null } });
  const growing: Pattern<Doc> = {};
  growing.state = 'new';
  matches(t.list, some({ sku: 'a' }));
  matches(t.map, every({ qty: 1 }));
  matches(t.any, { a: some({ b: is('>', 1) }), c: [1, { d: null }] });
  matches(t.any, null);

  db.update(t).set({ data: patch(t.data, { state: 'packed', count: increment(1), big: increment(1n), at: new Date(), title: undefined }) });
  patch(t.data, { customer: { city: 'a', zip: 'b' }, tags: addMissing('a', given), usage: merge({ [key]: increment(1), old: remove() }) });
  patch(t.data, { customer: merge({ city: t.name, since: t.madeAt }), count: sql\`1\`, title: valueAt(t.data, 'customer', 'city') });
  patch(t.data, { customer: remove(), byYear: setIfMissing({}), point: updateAt(0, increment(1)), tags: removeWhere(is('like', 'a%')) });
  patch(t.data, { lines: updateWhere({ sku: key }, { qty: increment(t.n), note: remove(), size: merge({ w: 1 }) }), customer: null });
  patch(t.data, { lines: append(line, { sku: given, qty: 1 }), tags: updateWhere('a', 'b'), payment: { kind: 'bank', iban: 'x' } });
  patch(t.data, { lines: append(...doc.lines), tags: append(...doc.tags), usage: merge(given), flags: merge(doc.flags ?? {}) });
  patch(t.data, { tree: merge({ children: updateAt(-1, { children: append({ name: 'a', children: [] }) }) }), free: merge({ a: increment(1) }) });
  patch(t.data, { json: merge({ a: merge({ b: append(1) }) }), lines: updateAt(given, remove()), at: '2020-01-01' });
  patch(t.data, doc);
  patch(patch(t.data, { payment: merge({ last4: '1' }) }), { at: new Date(), big: increment(1n) });
  valueAt(db.select({ it: valueAt(t.data, 'customer').as('it') }).from(t).as('inner').it, 'city');
  valueAt(t.data, 'byUser', key as UserId);
  patch(t.data, merge(alias(t, 'excluded').data));
  patch(patch(t.list, removeWhere({ qty: 0 })), append(line));
  patch(t.map, { [key]: merge({ qty: 1 }) });
  patch(t.any, { a: merge({ b: updateWhere({ c: 1 }, { d: increment(1) }) }) });
  patch(t.any, append(1));

  // What is made ahead of its place has a type of its own, and can be exported.
  export const ahead = { some: some({ sku: 'a' }), every: every({ qty: is('>', 1) }), merge: merge({ city: 'a' }), add: append('a'),
    update: updateWhere({ sku: 'a' }, { qty: 1 }), drop: removeWhere({ qty: 0 }), at: updateAt(0, { qty: 1 }), fill: setIfMissing(1) };
  matches(t.data, { lines: ahead.some });
  patch(t.data, { customer: ahead.merge, tags: ahead.add, lines: ahead.update, count: ahead.fill });
  export const pattern: Pattern<Doc> = { lines: some({ sku: 'a' }) };
  export const changes: DocumentChanges<Doc> = { lines: removeWhere({ sku: 'a' }) };
  export const built = { value: valueAt(t.data, 'lines', 0), test: matches(t.data, pattern), after: patch(t.data, changes) };`;

/** Each line must not compile, and its message must have the word beside it. */
export const typeMistakes = [
  ["valueAt(t.data, 'stat');", 'stat'],
  ["valueAt(t.data, 'customer', 'town');", 'town'],
  ["valueAt(t.data, 'lines', 'sku');", 'number'],
  ["valueAt(t.data, 'point', 2);", '2'],
  ["valueAt(t.data, 'title', 'length');", 'string'],
  ["valueAt(t.data, 'at', 'getTime');", 'string'],
  ["eq(valueAt(t.data, 'count'), '5');", '"5"'],
  ["eq(valueAt(t.data, 'state'), 'nwe');", 'nwe'],
  ["matches(t.data, { stat: 'new' });", 'stat'],
  ["matches(t.data, { state: 'nwe' });", 'nwe'],
  ["matches(t.data, { count: '1' });", 'string'],
  ["matches(t.data, { customer: { city: 'a', town: 'b' } });", 'town'],
  ["matches(t.data, { lines: some({ sku: 'a', qyt: 1 }) });", 'qyt'],
  ['matches(t.data, { lines: every({ size: { w: 1, d: 1 } }) });', "'d'"],
  ["matches(t.data, { lines: some({ qty: 'a' }) });", 'string'],
  ["matches(t.data, { lines: { sku: 'a' } });", 'sku'],
  ["matches(t.data, { title: some('a') });", 'Quantifier'],
  ["matches(t.data, { count: is('>', '1') });", '"1"'],
  ["matches(t.data, { count: is('like', '1%') });", 'like'],
  ["matches(t.data, { count: is('=', 1) });", '"="'],
  ["matches(t.data, { state: is('in', ['new', 'nwe']) });", 'nwe'],
  ["matches(t.data, { customer: is('!=', { city: 'a', town: 'b' }) });", 'town'],
  ["matches(t.data, { lines: is('!=', some({ sku: 'a', qyt: 1 })) });", 'qyt'],
  ["patch(t.data, { title: valueAt(t.data, 'count') });", 'number'],
  ["patch(t.data, { stat: 'new' });", 'stat'],
  ["patch(t.data, { count: 'a' });", 'string'],
  ['patch(t.data, { count: null });', 'null'],
  ['patch(t.data, { count: remove() });', 'remove'],
  ['patch(t.data, { count: t.name });', 'PgColumn'],
  ['patch(t.data, { title: increment(1) });', 'increment'],
  ["patch(t.data, { title: append('a') });", 'append'],
  ["patch(t.data, { customer: { city: 'a' } });", 'zip'],
  ["patch(t.data, { customer: merge({ city: 'a', town: 'b' }) });", 'town'],
  ["patch(t.data, { usage: merge({ a: 'b' }) });", 'string'],
  ["patch(t.data, { lines: append({ sku: 'a' }) });", 'qty'],
  ["patch(t.data, { lines: append({ sku: 'a', qty: 1, nope: 1 }) });", 'nope'],
  ["patch(t.data, { lines: updateWhere({ sku: 'a', qyt: 1 }, { qty: 1 }) });", 'qyt'],
  ["patch(t.data, { lines: updateWhere({ sku: 'a' }, { qty: 1, nope: 1 }) });", 'nope'],
  ['patch(t.data, { lines: updateAt(0, { sku: increment(1) }) });', 'increment'],
  ['patch(t.data, { lines: removeWhere({ sku: 1 }) });', 'number'],
  ['patch(t.data, { tags: addMissing(1) });', 'number'],
  ['patch(t.data, { point: append(1) });', 'append'],
  ["patch(t.data, { count: setIfMissing('a') });", 'string'],
  ["patch(t.data, { payment: { kind: 'card', iban: 'x' } });", 'bank'],
  ["patch(t.list, { sku: 'a' });", 'sku'],
  ['patch(t.data, { lines: ahead.add });', 'append'],
];

export const documentTypeTests = declarations + accepted;
export const documentTypeMistakes = `${declarations} const ahead = { add: append('a') };\n${typeMistakes.map(([code]) => code).join('\n')}`;
