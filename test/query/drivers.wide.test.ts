// Fields and patches of every type, through generated code, on each Drizzle line and driver.

import { expect, test } from 'vitest';
import { formsTable, viewSource } from '../support/app.js';
import { connect } from '../support/database.js';
import { arrayOf, object, testApp } from '../support/fixtures.js';
import { postgisUrl } from '../support/postgis.js';

/** By type, source text for a value. */
const values = {
  text: String.raw`'a,"b\\'`,
  integer: '9007199254740991',
  int32: '-7',
  int64: '9007199254740993n',
  number: '0.30000000000000004',
  decimal: "'12345678901234567.890'",
  boolean: 'true',
  uuid: "'2eb8aa08-aa98-11ea-b4aa-73b441d16380'",
  date: "'2024-03-10'",
  'date-time': "new Date('0042-06-01T12:00:00.120Z')",
  'date-time-no-tz': "'2024-03-10 02:30:03.125'",
  'epoch-seconds': 'new Date(1600000000500)',
  'epoch-ms': 'new Date(86400000)',
  geopoint: '{ x: 13.4, y: 52.5 }',
};
const jsonValues = ['5', "'5'", 'true', "[1, 'a']", '{ a: { b: null } }'];

/** Its text must stay text in the generated template. */
const where = `and(eq(t.forms.typeId, 1), sql\`\${t.forms.typeId}::text <> \${${JSON.stringify("`${process.exit(9)}\\'$1")}}\`)`;

function columnsWith(hasPostgis) {
  return [
    ...Object.entries(values).flatMap(([type, value], at) =>
      type === 'geopoint' && !hasPostgis
        ? []
        : [
            { key: `one${at}`, type, schema: {}, value },
            { key: `list${at}`, type, schema: arrayOf({}), value: `[${value}, null]` },
          ],
    ),
    ...jsonValues.map((value, at) => ({ key: `json${at}`, type: 'jsonb', schema: {}, value })),
  ];
}

const relationsOf = {
  stable: `const schema = { ...t, links: orm.relations(t.forms, ({ one }) =>
    ({ same: one(t.forms, { fields: [t.forms.id], references: [t.forms.id] }) })) };`,
  next: `const relations = orm.defineRelations(t, (r) =>
    ({ forms: { same: r.one.forms({ from: r.forms.id, to: r.forms.id }) } }));`,
};

/** Each key as an `extras` field, at the top and in a nested relation. */
const relationalOf = {
  stable: `
    const extras = {};
    const decoded = (row) => mapped((key) => (key in texts ? f[key].mapFromDriverValue(row[key]) : row[key]));
    const texts = {};
    for (const key in row) {
      try {
        db.query.forms.findFirst({ extras: { [key]: f[key].as(key) } }).toSQL();
        extras[key] = f[key].as(key);
      } catch (error) {
        if (!error.message.includes('does not decode')) throw error;
        extras[key] = texts[key] = orm.sql\`\${f[key]}::text\`.as(key);
      }
    }
    const top = await db.query.forms.findFirst({ where: orm.and(q.filterOf(view), orm.eq(f.one9, row.one9)), extras, with: { same: { extras } } });
    seen.push(decoded(top), decoded(top.same));`,
  next: `
    const extras = mapped((key) => (table) => q.fieldsOf(view, table)[key]);
    const RAW = (table) => orm.and(q.filterOf(view, table), orm.eq(q.fieldsOf(view, table).one9, row.one9));
    const { same, ...top } = await db.query.forms.findFirst({
      columns: {}, where: { RAW }, orderBy: (table) => q.fieldsOf(view, table).one1, extras, with: { same: { columns: {}, where: { RAW }, extras } } });
    seen.push(top, same);`,
};

const relationalMatchOf = {
  stable: `{ where: isWanted(forms), extras: { at: atOf(forms).as('at') }, with: { same: { columns: {}, extras: (table) => ({ at: atOf(table).as('at') }) } } }`,
  next: '{ where: { RAW: isWanted }, extras: { at: atOf }, with: { same: { columns: {}, where: { RAW: isWanted }, extras: { at: atOf } } } }',
};

const stored = {
  s: '5',
  b: 'true',
  n: 5,
  yes: true,
  list: [
    { k: 'a', q: 1 },
    { k: 'b', q: 2 },
  ],
  map: { x: null },
  at: '2020-01-01T01:00:00+01:00',
};

/** The functions that need no view, with plain values and with placeholders. */
const documentsScript = (line) => `
  const stored = ${JSON.stringify(stored)};
  const whole = { read: [], found: [], patched: [] };
  await db.execute('TRUNCATE forms');
  await db.execute(\`INSERT INTO forms VALUES (1, 1, '\${JSON.stringify(stored)}'), (2, 1, NULL)\`);
  const valuesIn = (column) => Object.fromEntries(Object.keys(stored).map((key) => [key, q.valueAt(column, key)]));
  const isFirst = orm.eq(forms.id, 1);
  const idsWhere = async (condition, values) => (await db.select({ id: forms.id }).from(forms).where(condition).execute(values)).map(({ id }) => id).join();
  whole.read.push(...(await db.select(valuesIn(forms.data)).from(forms).where(isFirst).orderBy(q.valueAt(forms.data, 'n'))));
  const named = db.select(Object.fromEntries(Object.entries(valuesIn(forms.data)).map(([key, it]) => [key, it.as(key)]))).from(forms).as('named');
  whole.read.push(...(await db.select().from(named).where(orm.eq(named.s, '5'))));
  whole.read.push((await db.select({ it: q.patch(forms.data, { n: 5 }) }).from(forms).where(isFirst))[0].it);
  for (const [key, value] of Object.entries(stored)) {
    const at = q.valueAt(forms.data, key);
    whole.found.push(await idsWhere(orm.eq(at, value)), await idsWhere(orm.eq(at, param(placeholder('value'), at)), { value }));
  }
  const values = { s: '5', none: null, time: new Date('2020-01-01'), list: ['a', 'c'], like: 'A%', zero: 0, key: 'b', last: -1, added: { k: 'c' } };
  for (const give of [(name) => values[name], placeholder]) {
    const isWanted = (table) => q.matches(table.data, { s: give('s'), map: { x: give('none') }, at: q.is('>=', give('time')),
      list: q.some({ k: q.is('in', give('list')), q: q.is('>', give('zero')) }), b: q.is('!=', q.is('ilike', give('like'))) });
    const atOf = (table) => q.valueAt(table.data, 'list', give('last'), 'k');
    whole.found.push(await idsWhere(orm.and(isWanted(forms), q.has(q.valueAt(forms.data, 'map'), 'x')), values));
    const [related, ...others] = await db.query.forms.findMany(${relationalMatchOf[line]}).prepare('related' + whole.found.length).execute(values);
    const changes = { list: q.updateWhere({ k: give('key') }, { q: q.increment(give('last')) }), map: q.merge({ x: q.addMissing(give('added')), y: forms.typeId }) };
    const [upserted] = await db.insert(forms).values({ id: 1, typeId: 1 })
      .onConflictDoUpdate({ target: forms.id, set: { data: q.patch(forms.data, changes) }, setWhere: q.matches(forms.data, { s: give('s') }) })
      .returning({ q: q.valueAt(forms.data, 'list', 1, 'q'), map: q.valueAt(forms.data, 'map') }).execute(values);
    whole.patched.push([related.at, related.same.at, others, upserted]);
    await db.update(forms).set({ data: q.patch(forms.data, { list: stored.list, map: stored.map }) }).where(isFirst);
  }
  const lists = (await import('drizzle-orm/pg-core')).pgTable('lists', (it) => ({ words: it.text().array() }));
  [whole.listed] = await db.select({ a: q.has(lists.words, 'a'), b: q.has(lists.words, 'b') }).from(orm.sql\`(SELECT ARRAY['a'] AS words) lists\`);
  whole.refused = await idsWhere(q.matches(forms.data, { n: q.is('>', placeholder('none')) }), values).catch((error) => /not null/.test(error.cause ?? error));
  try {
    db.update(forms).set({ typeId: q.patch(forms.data, {}) }).toSQL();
  } catch (error) {
    whole.misplaced = error.message;
  }`;

const script = (line, row) => `
  process.env.TZ = 'America/New_York';
  const row = ${row};
  const mapped = (change) => Object.fromEntries(Object.keys(row).map((key) => [key, change(key)]));
  const { forms } = t;
  const { placeholder, param } = orm.sql;
  await db.execute('SET extra_float_digits = 0');
  const [seen, unfound, counted] = [[], [], []];
  for (const view of [v.v, (await lib.loadJsonView(db, 'v')).view]) {
    const f = q.fieldsOf(view);
    const reset = async () => {
      await db.execute('TRUNCATE forms');
      await db.execute("INSERT INTO forms VALUES (1, 1, NULL), (2, 1, '{}')");
    };
    const update = (changes) => db.update(forms).set({ data: q.patch(view, changes) }).where(orm.eq(forms.id, 1)).returning(f);
    await reset();
    seen.push(...(await update(mapped(placeholder)).prepare('set' + seen.length).execute(row)));
    await reset();
    seen.push(...(await update(row)));
    seen.push(...(await db.select(mapped((key) => view[key])).from(view).where(orm.eq(view.formsId, 1))));
    const inner = db.select(mapped((key) => f[key].as(key))).from(forms).where(orm.eq(forms.id, 1)).as('inner');
    seen.push(...(await db.select().from(inner).where(orm.eq(inner.one9, row.one9))));
    ${relationalOf[line]}
    for (const [key, value] of Object.entries(row)) {
      const member = key.startsWith('list') ? value[0] : { json3: 1, json4: 'a' }[key];
      const conditions = {
        eq: orm.eq(f[key], value),
        inArray: orm.inArray(f[key], [value]),
        placeholder: orm.eq(f[key], param(placeholder('value'), f[key])),
        ...(member !== undefined && { has: q.has(f[key], member), hasPlaceholder: q.has(f[key], placeholder('member')) }),
      };
      for (const [name, condition] of Object.entries(conditions)) {
        const ids = await db.select({ id: forms.id }).from(forms).where(orm.and(q.filterOf(view), condition)).execute({ value, member })
          .catch((error) => [{ id: String(error.cause ?? error) }]);
        if (ids.map(({ id }) => id).join() !== '1') unfound.push([key, name, ids]);
      }
    }
    const changes = { one2: q.increment(placeholder('n')), one0: placeholder('nothing'), list0: q.append('z'), json4: q.merge({ a: q.remove(), c: 1 }) };
    const [{ one2, one0, list0, json4 }] = await update(changes).execute({ n: 2, nothing: null });
    counted.push([one2, one0, list0.length, json4, await update(changes).execute({ n: null, nothing: null }).catch((error) => /number, not null/.test(error.cause ?? error) && 'refused')]);
  }
  ${documentsScript(line)}
  return { row, seen, unfound, counted, whole };`;

test.each([
  ...['stable', 'next'].flatMap((line) =>
    ['postgres-js', 'node-postgres', 'pglite', 'bun-sql'].map((driver) => [line, driver]),
  ),
  ['next', 'postgres'],
])('on Drizzle %s with %s, each type is patched, read and found', async (line, driver) => {
  const isPglite = driver === 'pglite';
  const { app } = await testApp(line);
  const columns = columnsWith(!isPglite);
  const byKey = (pick) => Object.fromEntries(columns.map((it) => [it.key, pick(it)]));
  const options = `where: ${where}, columns: ${JSON.stringify(byKey(({ type }) => ({ type })))}`;
  const url = isPglite ? './data' : await postgisUrl();
  if (!isPglite) {
    // As on Supabase. The script sets it too, for PGlite.
    const admin = connect(url, { max: 1 });
    await admin.query(
      `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET extra_float_digits = 0`,
    );
    await admin.close();
  }
  await app
    .setKitConfig({ dbCredentials: { url }, driver: isPglite ? driver : undefined })
    .setTables(formsTable('', driver === 'node-postgres' ? 'json' : 'jsonb'))
    .setViews(viewSource('v', object(byKey(({ schema }) => schema)), options))
    .deploy();
  const { row, seen, unfound, counted, whole } = await app.evaluate(
    script(line, `{ ${columns.map(({ key, value }) => `${key}: ${value}`)} }`),
    {
      driver,
      url,
      setup: `import * as q from 'drizzle-jsonalchemy/query'; ${relationsOf[line]}`,
      options: line === 'next' ? 'relations' : 'schema',
    },
  );
  expect(Object.keys(row)).toHaveLength(columns.length);
  expect(seen).toEqual(Array(12).fill(row));
  expect(unfound).toEqual([]);
  expect(counted).toEqual(Array(2).fill([-5, null, 3, { c: 1 }, 'refused']));
  expect(whole).toEqual({
    read: Array(3).fill(stored),
    found: Array(16).fill('1'),
    patched: Array(2).fill(['b', 'b', [], { q: 1, map: { x: [{ k: 'c' }], y: 1 } }]),
    listed: { a: true, b: false },
    refused: true,
    misplaced: expect.stringContaining('would overwrite the column "type_id"'),
  });
});
