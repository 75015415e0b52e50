/** Source text that compiles after the manual's imports. */
export const typeTests = (line) => `
  import { createJsonView, type JsonViewHandle, jsonView, loadJsonView } from 'drizzle-jsonalchemy';
  import { expectTypeOf } from 'vitest';

  type State = 'new' | 'taken' | 'done';
  type Row = { state: State | null; attempts: number | null; dueAt: Date | null; tags: (string | null)[] | null };
  const picked = { state: f.state, attempts: f.attempts, dueAt: f.dueAt, tags: f.tags };
  const other = alias(forms, 'other');
  expectTypeOf(await db.select(picked).from(forms)).toEqualTypeOf<Row[]>();
  expectTypeOf(await db.select(picked).from(forms).leftJoin(other, eq(other.id, f.attempts))).toEqualTypeOf<Row[]>();
  expectTypeOf(await db.delete(forms).returning(picked)).toEqualTypeOf<Row[]>();
  expectTypeOf((await db.select({ picked }).from(forms).innerJoin(other, eq(other.id, forms.id)))[0].picked!).toEqualTypeOf<Row>();
  const inner = db.select({ state: f.state.as('state'), due: f.dueAt.as('due') }).from(forms).as('inner');
  expectTypeOf(await db.select().from(inner)).toEqualTypeOf<{ state: State | null; due: Date | null }[]>();
  expectTypeOf((await db.select(f).from(forms))[0].customerCity).toEqualTypeOf<string | null>();
  expectTypeOf((await db.select({ last: max(f.dueAt).mapWith(f.dueAt) }).from(forms))[0].last).toExtend<Date | null>();
  expectTypeOf((await db.select().from(orders))[0].id).toEqualTypeOf<number>();
  const [related] = await db.query.forms.findMany({ extras: ${
    line === 'next'
      ? '{ state: (t) => fieldsOf(orders, t).state }'
      : "{ state: f.state.as('state') }"
  } });
  expectTypeOf(related.state).toEqualTypeOf<State | null>();
  db.select({ state: f.state }).from(forms).groupBy(f.state, f.dueAt).orderBy(f.state, f.dueAt);
  db.update(forms).set({ typeId: f.attempts });
  f satisfies Fields<typeof orders>;
  f.dueAt satisfies Field<Date>;
  const changes: Changes<typeof orders> = { state: 'done', error: null, dueAt: undefined, tags: ['a', null] as const };
  patch(orders, { ...changes, tags: append('a', sql.placeholder('b')), attempts: increment(sql.placeholder('n')) });
  patch(orders, { labels: merge({ a: 'b', c: remove() }) });
  patch(orders, { labels: merge(sql.placeholder('labels')) });
  has(orders.tags, 'a');
  const update = <View extends typeof orders>(view: View, changes: Changes<View>) => db.update(forms).set({ data: patch(view, changes) });
  let twice = patch(patch(orders, { lines: removeWhere({ qty: 0 }) }), { lines: append({ sku: 'a' }), dueAt: new Date() });
  twice = sql\`\${twice}\`;
  // @ts-expect-error a further patch takes the view's keys too
  patch(patch(orders, {}), { missing: 1 });
  update(orders, { attempts: increment(1) });
  patch(shipments.data, { attempts: increment(1) } satisfies Changes<typeof shipments.data>);
  patch(orders, { customer: merge({ city: f.error }), lines: updateWhere({ sku: 'a' }, { qty: increment(1), sentAt: new Date(), price: increment('0.10') }) });
  patch(orders, { customer: { city: 'a' }, lines: append({ sku: 'a', sentAt: '2020-01-01T00:00:00Z' }), tags: addMissing('a'), state: setIfMissing('new') });
  patch(orders, { customer: remove(), lines: removeWhere({ qty: is('<', 1), sentAt: is('<', new Date()) }), attempts: forms.typeId, dueAt: sql\`now()\` });
  patch(orders, { lines: null, tags: updateWhere('a', 'b'), labels: merge({ a: setIfMissing('b') }) });

  // @ts-expect-error a number takes no string
  gt(f.attempts, '5');
  // @ts-expect-error a time takes no string
  lt(f.dueAt, '2020-01-01');
  // @ts-expect-error not in the enum
  eq(f.state, 'nwe');
  // @ts-expect-error not in the enum
  inArray(f.state, ['new', 'nwe']);
  // @ts-expect-error no such property
  f.missing;
  // @ts-expect-error a carried column is no field
  f.id;
  // @ts-expect-error not a view
  fieldsOf(forms);
  // @ts-expect-error a number takes no string
  patch(orders, { attempts: '5' });
  // @ts-expect-error not in the enum
  patch(orders, { state: 'nwe' });
  // @ts-expect-error a string is no number
  patch(orders, { error: increment(1) });
  // @ts-expect-error a time is no number
  patch(orders, { dueAt: increment(1) });
  // @ts-expect-error a time is no map
  patch(orders, { dueAt: merge({}) });
  // @ts-expect-error a string is no array
  patch(orders, { error: append('a') });
  // @ts-expect-error the elements are strings
  patch(orders, { tags: append(1) });
  // @ts-expect-error the map holds strings
  patch(orders, { labels: merge({ a: 1 }) });
  // @ts-expect-error no such property
  patch(orders, { missing: 1 });
  // @ts-expect-error a carried column is not in the document
  patch(orders, { id: 1 });
  // @ts-expect-error no such property in the object
  patch(orders, { customer: merge({ city: 'a', town: 'b' }) });
  // @ts-expect-error no such property in the elements
  patch(orders, { lines: updateWhere({ sku: 'a', qyt: 1 }, { qty: 1 }) });
  // @ts-expect-error a sku is no time
  patch(orders, { lines: append({ sku: new Date() }) });
  // @ts-expect-error a sku is no number
  patch(orders, { lines: updateAt(0, { sku: increment(1) }) });
  // @ts-expect-error an array is no object
  patch(orders, { lines: merge({}) });
  // @ts-expect-error an object has no field
  f.customer;
  // @ts-expect-error the elements are strings
  has(f.tags, 1);
  // @ts-expect-error a string has no keys
  has(f.error, 'a');

  const { view, arrays } = await createJsonView(db, jsonView('made', {
    column: forms.data,
    include: { id: forms.id },
    extractDateParts: ['year'],
    schema: { properties: {
      kind: { enum: ['a', 'b'] }, kinds: { type: 'array', items: { enum: ['a', 'b'] } }, day: { type: 'string', format: 'date' },
      price: { type: 'string', format: 'decimal' }, large: { type: 'integer', format: 'int64' }, anything: {},
      items: { type: 'array', items: { properties: { sku: { type: 'string' } } } },
    } },
  }));
  const made = fieldsOf(view);
  expectTypeOf(await db.select({ kind: made.kind, year: made.dayYear, large: made.large }).from(forms))
    .toEqualTypeOf<{ kind: 'a' | 'b' | null; year: number | null; large: bigint | null }[]>();
  expectTypeOf((await db.select().from(view))[0].id).toEqualTypeOf<number | null>();
  patch(view, { price: increment('0.10'), large: increment(1n), kinds: append('a'), anything: merge({ a: 1 }) });
  patch(view, { items: updateWhere({ sku: 'a' }, { sku: 'b' }) });
  // @ts-expect-error no such property in the elements
  patch(view, { items: append({ name: 'a' }) });
  // @ts-expect-error not in the enum
  patch(view, { kinds: append('c') });
  // @ts-expect-error a date is a string, but no number
  patch(view, { day: increment(1) });
  // @ts-expect-error a date part is computed
  patch(view, { dayYear: 2020 });
  // @ts-expect-error a carried column is not in the document
  patch(view, { id: 1 });
  // @ts-expect-error an array view has no fields
  fieldsOf(arrays.items);

  const { view: loaded } = await loadJsonView(db, 'made');
  patch(loaded, { any: increment(1), other: 'x', items: removeWhere({ sku: 'a' }) });
  expectTypeOf((await db.select({ any: fieldsOf(loaded).any }).from(forms))[0].any).toBeUnknown();
  eq(fieldsOf(loaded).any, 5);
  has(fieldsOf(loaded).any, 5);

  const handles: JsonViewHandle[] = [await createJsonView(db, jsonView('any', { column: forms.data, schema: {} as object }))];
  patch(handles[0].view, { any: 1 });

  export const exported = { f, picked, view, made, loaded, retry: { attempts: increment(1), error: remove() } };
`;
