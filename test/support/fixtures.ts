import { readFileSync } from 'node:fs';
import { eq } from 'drizzle-orm';
import { integer, json, jsonb, pgTable, serial } from 'drizzle-orm/pg-core';
import { inject, onTestFinished } from 'vitest';
import { dialectFor } from '../../src/drizzle-internals.js';
import { createJsonView, jsonView } from '../../src/index.js';
import { planView } from '../../src/plan/plan.js';
import { App } from './app.js';
import { createDatabase } from './database.js';

export const object = (properties, more = {}) => ({ type: 'object', properties, ...more });
export const arrayOf = (items) => ({ type: 'array', items });
export const formatted = (format) => ({ type: 'string', format });
export const [int, str] = [{ type: 'integer' }, { type: 'string' }];

export const formsOf = (type) =>
  pgTable('forms', {
    id: serial('id').primaryKey(),
    typeId: integer('type_id').notNull(),
    data: { json, jsonb }[type]('data'),
  });
export const forms = formsOf('jsonb');
export const createForms = (type = 'jsonb') =>
  `CREATE TABLE forms (id serial PRIMARY KEY, type_id integer NOT NULL, data ${type})`;

export function readCases(name) {
  const text = readFileSync(new URL(`../cases/${name}.jsonl`, import.meta.url), 'utf8');
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** An empty database for the length of this test. */
export async function testDatabase(
  options = {},
  serverUrl = inject('serverUrl'),
  atEnd = onTestFinished,
) {
  const database = await createDatabase(serverUrl, options);
  atEnd(() => database.close());
  return database;
}

export const insertInto =
  (database) =>
  (text, typeId = 1) =>
    database.query('INSERT INTO forms (type_id, data) VALUES ($1, $2::text::json)', [
      typeId,
      typeof text === 'string' ? text : JSON.stringify(text),
    ]);

/** A database with the table `forms`. `insert` takes JSON text or a value. */
export async function formsDatabase(type = 'jsonb', options = {}, serverUrl = undefined) {
  const database = await testDatabase(options, serverUrl);
  await database.query(createForms(type));
  const table = formsOf(type);
  return {
    ...database,
    insert: insertInto(database),
    create: (name, schema, viewOptions = {}, createOptions = {}) =>
      createJsonView(
        database.db,
        jsonView(name, { column: table.data, where: eq(table.typeId, 1), schema, ...viewOptions }),
        createOptions,
      ),
  };
}

export function offlineApp(line = 'stable', url = '', atEnd = onTestFinished) {
  const app = new App(line, url);
  atEnd(() => app.remove());
  return app;
}

/** An app and its empty database. A concurrent test passes its own `onTestFinished`. */
export async function testApp(line = 'stable', serverUrl = undefined, atEnd = onTestFinished) {
  const database = await testDatabase({}, serverUrl, atEnd);
  return { app: offlineApp(line, database.url, atEnd), database, insert: insertInto(database) };
}

export const planOf = (schema, options = {}, name = 'v') =>
  planView(jsonView(name, { column: forms.data, schema, ...options }), dialectFor(undefined));

/** The SQL type of each property's column, by name, over all of a view's relations. */
export function typesOf({ plan }) {
  const columns = plan.relations.flatMap((relation) => relation.columns);
  return Object.fromEntries(columns.filter((it) => it.path).map((it) => [it.name, it.sqlType]));
}
