import { expect, test } from 'vitest';
import { viewSource } from '../support/app.js';
import { everyTypeDocument, everyTypeSchema } from '../support/every-type.js';
import { testApp } from '../support/fixtures.js';
import { serveDataApi } from '../support/hosts.js';
import { lines } from '../support/lines.js';

const script = `
  const values = { text: 'spam', choice: 'b', whole: 5, small: -7, large: 9007199254740993n, real: 2.5, exact: '0.10', flag: false,
    instant: new Date(1600000000123), clock: '2020-03-04 05:06:07', day: '2020-03-04', id: '2eb8aa08-aa98-11ea-b4aa-73b441d16380',
    counts: [1, null, null], times: [new Date(0), null], map: { a: 1 } };
  const [f, { forms }] = [q.fieldsOf(v.v), t];
  const found = {};
  const count = async (name, query, given) => {
    found[name] = await query.execute(given).then((rows) => rows.length, (error) => String(error.cause ?? error));
  };
  const where = (condition) => db.select({ id: forms.id }).from(forms).where(condition);
  for (const [key, value] of Object.entries(values)) {
    await count(key, where(orm.eq(f[key], value)));
    await count(key + ' by placeholder', where(orm.eq(f[key], orm.sql.param(orm.sql.placeholder('value'), f[key]))), { value });
  }
  for (const key of ['real', 'instant', 'counts', 'times', 'map']) {
    const inView = db.select({ id: v.v.formsId }).from(v.v).where(orm.inArray(v.v[key], [values[key]]));
    await count(key + ' in the view', where(orm.inArray(forms.id, inView)));
    await count(key + ' in a subquery', db.select().from(inView.as('inner')));
  }
  await count('has', where(orm.and(q.has(f.counts, 1), q.has(f.map, 'a'))));
  await count('valueAt', where(orm.eq(q.valueAt(forms.data, 'small'), -7)));
  await count('matches', where(q.matches(forms.data, { text: 'spam', real: q.is('>', 2) })));
  await count('patch', db.update(forms).set({ data: q.patch(v.v, { whole: q.increment(1), instant: new Date(0) }) }).returning({ id: forms.id }));
  const page = await q.selectPage(db, v.v, { where: { day: '2020-03-04', instant: { lt: '2020-01-01' } } });
  return { found, page: page.rows.map(({ instant }) => instant) };`;

test.each(lines)(
  'on Drizzle %s, each parameter has a type that the Data API can bind',
  async (line) => {
    const { app, database, insert } = await testApp(line);
    await database.query(`ALTER DATABASE ${database.name} SET TimeZone = 'Asia/Tokyo'`);
    await app.setViews(viewSource('v', everyTypeSchema)).deploy();
    await insert(everyTypeDocument);
    const { found, page } = await app.evaluate(script, {
      driver: 'aws-data-api/pg',
      setup:
        "import { RDSDataClient } from '@aws-sdk/client-rds-data'; import * as q from 'drizzle-jsonalchemy/query';",
      client: `new RDSDataClient({ endpoint: '${await serveDataApi(database.url)}', region: 'none', defaultsMode: 'standard',
      credentials: { accessKeyId: 'a', secretAccessKey: 'b' } })`,
      options: "database: 'unused', resourceArn: 'unused', secretArn: 'unused'",
    });
    expect(Object.keys(found)).toHaveLength(44);
    expect(Object.entries(found).filter(([, rows]) => rows !== 1)).toEqual([]);
    expect(page).toEqual([new Date(0)]);
  },
);
