import { expect, test } from 'vitest';
import { viewSource } from '../support/app.js';
import { arrayOf, formatted, formsDatabase, object, offlineApp } from '../support/fixtures.js';
import { lines } from '../support/lines.js';
import { postgisUrl } from '../support/postgis.js';

const point = formatted('geopoint');

test.each(lines)('on Drizzle %s, points are read and found by their GiST index', async (line) => {
  const app = offlineApp(line, await postgisUrl());
  const schema = object({ at: point, path: arrayOf(point) });
  const live = viewSource('kept', schema, "storage: 'live'");
  await app.setViews(`${viewSource('v', schema)}, ${live}`).deploy();
  expect((await app.push()).output).not.toMatch(/^ {2}[+-] /m);
  const stored = ['13.4,52.5', ' -180 , 90 ', '181,0', '0,-90.1', '1,2,3', 'NaN,1', '', 7, null];
  const { rows, kept, plan, problems } = await app.evaluate(`
    await db.insert(t.forms).values(${JSON.stringify(stored)}.map((at) => ({ typeId: 1, data: { at, path: [at] } })));
    await db.execute('SET enable_seqscan = off');
    const near = db.select().from(v.v).where(orm.sql\`\${v.v.at} && ST_MakeEnvelope(13, 52, 14, 53, 4326)\`);
    const read = (view) => db.select({ at: view.at, path: view.path }).from(view).orderBy(view.formsId);
    return { rows: await read(v.v), kept: await read(v.kept), problems: await lib.checkJsonView(db, 'v'),
      plan: JSON.stringify(await db.execute(orm.sql\`EXPLAIN \${near.getSQL()}\`)) };`);
  const points = [{ x: 13.4, y: 52.5 }, { x: -180, y: 90 }, ...stored.slice(2).map(() => null)];
  expect(rows).toEqual(points.map((at) => ({ at, path: [at] })));
  expect(kept).toEqual(rows);
  expect(plan).toMatch(/forms_at_\w+.*Index Cond/);
  expect(problems.filter(({ kind }) => kind === 'unreadable')).toHaveLength(12);
});

test('without PostGIS the error says so', async () => {
  const database = await formsDatabase();
  await expect(database.create('v', object({ point }))).rejects.toThrow(
    /needs PostGIS.*CREATE EXTENSION postgis/s,
  );
});
