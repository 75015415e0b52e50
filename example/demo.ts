import { existsSync } from 'node:fs';
import { PGlite } from '@electric-sql/pglite';
import { eq, gt } from 'drizzle-orm';
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core';
import { drizzle as overPglite } from 'drizzle-orm/pglite';
import { drizzle as overPostgres } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';
import {
  type ListViewDocument,
  type MyViewDocument,
  validateMyView,
} from './generated/documents.js';
import { listView, listViewFoo, myView } from './generated/views.js';
import { forms } from './tables.js';

// drizzle-kit reads .env, and the demo must use the database that it pushed to.
if (existsSync('.env')) process.loadEnvFile();
const url = process.env.DATABASE_URL;
const client = url ? postgres(url) : new PGlite('./.pglite');
const db: PgDatabase<PgQueryResultHKT> =
  client instanceof PGlite ? overPglite(client) : overPostgres(client);

const plain: MyViewDocument[] = [
  { foo: { bar: 5 }, baz: 'spam' },
  { foo: { bar: 6 }, baz: 'quux' },
  { baz: 'quux' },
];
const lists: ListViewDocument[] = [
  {
    id: 1,
    foo: [
      { bar: 5, baz: 'spam' },
      { bar: 7, baz: 'foobar' },
    ],
  },
  {
    id: 2,
    foo: [
      { bar: 6, baz: 'hjkl' },
      { bar: 8, baz: 'foobar' },
    ],
  },
  { id: 3, baz: 'quux' },
];

if ((await db.$count(forms)) === 0) {
  await db
    .insert(forms)
    .values([
      ...plain.map((data) => ({ typeId: 1, data })),
      ...lists.map((data) => ({ typeId: 2, data })),
    ]);
}

console.log('\ndb.select().from(myView)');
console.table(await db.select().from(myView).orderBy(myView.formsId));

console.log('db.select().from(myView).where(gt(myView.fooBar, 5))');
console.table(await db.select().from(myView).where(gt(myView.fooBar, 5)));

console.log('listView joined to the elements of its array, listViewFoo');
console.table(
  await db
    .select({ id: listView.id, bar: listViewFoo.fooBar, baz: listViewFoo.fooBaz })
    .from(listView)
    .leftJoin(listViewFoo, eq(listViewFoo.parentId, listView.id))
    .orderBy(listView.id, listViewFoo.fooIndex),
);

console.log("validateMyView({ foo: { bar: 'five' } })");
console.log(validateMyView({ foo: { bar: 'five' } }), validateMyView.errors?.[0]?.message);

await (client instanceof PGlite ? client.close() : client.end());
