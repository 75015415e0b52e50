// Takes each folder of a corpus (schema.json, docs.jsonl) through codegen, tsc, push, insert and a
// select from every view, and compares every cell with the oracle. Usage: tsx test/corpus.ts <folder>

import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { findViews } from '../src/objects/records.js';
import { App, viewSource } from './support/app.js';
import { createDatabase } from './support/database.js';
import { installLines } from './support/lines.js';
import { expectedRows } from './support/oracle.js';
import { provideServer } from './support/server.js';

async function check(folder: string, serverUrl: string): Promise<string> {
  const lines = readFileSync(join(folder, 'docs.jsonl'), 'utf8').trim().split('\n');
  const database = await createDatabase(serverUrl);
  const app = new App('stable', database.url).setViews(
    viewSource('v', join(folder, 'schema.json')),
  );
  try {
    await app.codegen();
    await app.typecheck();
    await app.push();
    for (const line of lines) {
      await database.query('INSERT INTO forms (type_id, data) VALUES (1, $1::text::jsonb)', [line]);
    }
    const { views, faults } = await app.evaluate(`
      const { getViewConfig, PgView } = await import('drizzle-orm/pg-core');
      const { validateV } = await import('./db/generated/documents.js');
      const views = {};
      for (const view of Object.values(v).filter((it) => orm.is(it, PgView))) {
        const { name, selectedFields } = getViewConfig(view);
        const order = Object.keys(selectedFields).filter((key) => view[key].notNull);
        views[name] = await db.select().from(view).orderBy(...order.map((key) => view[key]));
      }
      const faults = (await db.select().from(t.forms)).flatMap(({ data }) =>
        validateV(data) || validateV.errors.some((it) => it.keyword === 'format') ? [] : validateV.errors);
      return { views, faults };`);
    assert.deepEqual(faults, [], 'the generated validator refused a valid document');
    const { relations } = (await findViews(database.db))[0].plan;
    assert.deepEqual(Object.keys(views).sort(), relations.map(({ name }) => name).sort());
    const documents = lines.map((line) => JSON.parse(line));
    const cells = relations.flatMap((relation) => {
      const expected = expectedRows(relations, relation, documents);
      assert.deepEqual(views[relation.name], expected);
      return expected.flatMap(Object.values);
    });
    const filled = cells.filter((cell) => cell !== null).length;
    assert.ok(filled > documents.length, 'nothing but keys was read');
    return `${relations.length} views, ${cells.length} cells, ${filled} not null`;
  } finally {
    app.remove();
    await database.close();
  }
}

const corpus = resolve(process.argv[2] ?? assert.fail('Give the corpus folder.'));
const folders = readdirSync(corpus).filter((name) => existsSync(join(corpus, name, 'schema.json')));
assert.ok(folders.length > 0, `${corpus} has no folder with a schema.json.`);
installLines();
const server = await provideServer();
let failed = 0;
for (const name of folders) {
  const result = await check(join(corpus, name), server.url).catch((error) => {
    failed++;
    return `FAILED\n${error.message.slice(0, 4000)}`;
  });
  console.log(`${name}: ${result}`);
}
await server.stop();
console.log(`corpus: ${folders.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
