// Runs the required tests of the JSON Schema Test Suite against `enforce`, through createJsonView and INSERT.
//
//   npx tsx test/schema-suite.ts <a checkout of json-schema-org/JSON-Schema-Test-Suite> [--verbose]

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { jsonb, pgTable, serial } from 'drizzle-orm/pg-core';
import { createJsonView, JsonAlchemyError, jsonView, violationOf } from '../src/index.js';
import { createDatabase } from './support/database.js';
import { provideServer } from './support/server.js';

const [folder, flag] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder of the test suite.');
const table = pgTable('documents', { id: serial('id').primaryKey(), data: jsonb('data') });
const leastAnswered = { draft7: 0.95, 'draft2020-12': 0.75 };

const server = await provideServer();
const database = await createDatabase(server.url);
await database.query('CREATE TABLE documents (id serial PRIMARY KEY, data jsonb)');

/** Undefined for a document that jsonb cannot hold. */
async function isStored(document) {
  try {
    await database.query('INSERT INTO documents (data) VALUES ($1::text::jsonb)', [
      JSON.stringify(document),
    ]);
    return true;
  } catch (error) {
    const violation = violationOf(error);
    if (!violation) throw error;
    return violation.view ? false : undefined;
  }
}

async function runGroup(file, { schema, description, tests }, note) {
  const definition = jsonView('v', { column: table.data, schema, enforce: 'new', indexes: false });
  const handle = await createJsonView(database.db, definition, { replace: true }).catch((error) => {
    if (!(error instanceof JsonAlchemyError) || error.code === 'database-error') throw error;
    for (const _ of tests)
      note('refused', `${file}: ${description}: ${error.message.slice(0, 160)}`);
  });
  for (const { data, valid, description: detail } of handle ? tests : []) {
    const [answer, where] = [await isStored(data), `${file}: ${description}: ${detail}`];
    if (answer === undefined) note('refused', `${where}: jsonb cannot hold it`);
    else if (answer !== handle.validate(data)) note('unlike the validator', where);
    else note(answer === valid ? 'as the suite' : 'unlike the suite', where);
  }
  await database.query('TRUNCATE documents');
}

try {
  for (const [draft, least] of Object.entries(leastAnswered)) {
    const results = {
      'as the suite': [],
      'unlike the suite': [],
      'unlike the validator': [],
      refused: [],
    };
    const tests = join(folder, 'tests', draft);
    for (const file of readdirSync(tests).filter((it) => it.endsWith('.json'))) {
      for (const group of JSON.parse(readFileSync(join(tests, file), 'utf8')))
        await runGroup(file, group, (result, line) => results[result].push(line));
    }
    const total = Object.values(results).flat().length;
    const answered = 1 - results.refused.length / total;
    console.log(`${draft}: ${total} tests, ${(100 * answered).toFixed(1)}% answered`);
    for (const [result, lines] of Object.entries(results)) {
      console.log(`  ${result}: ${lines.length}`);
      const isListed =
        result === 'unlike the validator' || (flag === '--verbose' && result !== 'as the suite');
      for (const line of isListed ? new Set(lines) : [])
        console.log(`    ${lines.filter((it) => it === line).length} ${line}`);
    }
    if (answered < least || results['unlike the validator'].length > 0) process.exitCode = 1;
  }
} finally {
  await database.close();
  await server.stop();
}
