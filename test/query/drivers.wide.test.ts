// Fields and patches of every type, through generated code, on each Drizzle line and driver.

import { expect, test } from 'vitest';
import { formsTable, viewSource } from '../support/app.js';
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

const script = (line, row) => `
  process.env.TZ = 'America/New_York';
  const row = ${row};
  const mapped = (change) => Object.fromEntries(Object.keys(row).map((key) => [key, change(key)]));
  const { forms } = t;
  const { placeholder, param } = orm.sql;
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
  return { row, seen, unfound, counted };`;

test.each(
  ['stable', 'next'].flatMap((line) =>
    ['postgres-js', 'node-postgres', 'pglite', 'bun-sql'].map((driver) => [line, driver]),
  ),
)('on Drizzle %s with %s, each type is patched, read and found', async (line, driver) => {
  const isPglite = driver === 'pglite';
  const { app } = await testApp(line);
  const columns = columnsWith(!isPglite);
  const byKey = (pick) => Object.fromEntries(columns.map((it) => [it.key, pick(it)]));
  const options = `where: ${where}, columns: ${JSON.stringify(byKey(({ type }) => ({ type })))}`;
  const url = isPglite ? './data' : await postgisUrl();
  await app
    .setKitConfig({ dbCredentials: { url }, driver: isPglite ? driver : undefined })
    .setTables(formsTable('', driver === 'node-postgres' ? 'json' : 'jsonb'))
    .setViews(viewSource('v', object(byKey(({ schema }) => schema)), options))
    .deploy();
  const { row, seen, unfound, counted } = await app.evaluate(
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
});
