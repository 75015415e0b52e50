import { expect, test } from 'vitest';
import { viewSource } from '../support/app.js';
import { arrayOf, formatted, int, object, offlineApp, str } from '../support/fixtures.js';
import { lines } from '../support/lines.js';

const kinds = [int, str, formatted('date-time'), { enum: ['a', 'b'] }, arrayOf(str)];
const schema = object(
  Object.fromEntries(Array.from({ length: 500 }, (_, at) => [`p${at}`, kinds[at % 5]])),
);

const imports = `import { append, fieldsOf, filterOf, has, increment, patch } from 'drizzle-jsonalchemy/query';
  import { and, eq } from 'drizzle-orm';
  import { drizzle } from 'drizzle-orm/postgres-js';
  import { v } from './db/generated/views.js';
  import { forms } from './db/tables.js';
  const db = drizzle('');
  export const rows = await db.select().from(v);
  export const ids = await db.update(forms).set({ typeId: 1 }).where(eq(forms.id, 1)).returning({ id: forms.id });`;

const query = (at) => `await db.update(forms)
  .set({ data: patch(v, { p${at}: increment(1), p${at + 3}: 'a', p${at + 4}: append('x') }) })
  .where(and(filterOf(v), eq(fieldsOf(v).p${at + 3}, 'b'), has(fieldsOf(v).p${at + 4}, 'x')))
  .returning({ at: fieldsOf(v).p${at + 2} });`;

const memberTypes = ['number', 'string', 'Date', 'Node[]', 'Record<string, Node>'];
const recursiveType = `import { append, increment, is, matches, merge, patch, some, updateWhere, valueAt } from 'drizzle-jsonalchemy/query';
  import { jsonb, pgTable } from 'drizzle-orm/pg-core';
  import { drizzle } from 'drizzle-orm/postgres-js';
  interface Node { ${Array.from({ length: 500 }, (_, at) => `p${at}?: ${memberTypes[at % 5]}`).join('; ')} }
  const nodes = pgTable('nodes', { data: jsonb('data').$type<Node>() });
  const db = drizzle('');
  await db.update(nodes).set({ data: {} }).returning({ data: nodes.data });`;

const documentQuery = (at) => `await db.update(nodes)
  .set({ data: patch(nodes.data, { p${at}: increment(1), p${at + 3}: updateWhere({ p${at + 1}: 'a' }, { p3: append({ p0: 1 }) }),
    p${at + 4}: merge({ a: merge({ p2: new Date() }) }) }) })
  .where(matches(nodes.data, { p${at + 3}: some({ p${at}: is('>', 1), p4: some({ p1: 'a' }) }) }))
  .returning({ at: valueAt(nodes.data, 'p${at + 3}', 0, 'p4', 'a', 'p${at + 2}'), node: valueAt(nodes.data, 'p3', -1) });`;

/** The type instantiations that 50 queries add to a file. */
async function costOf(app, start, queryAt) {
  const instantiationsWith = async (count) => {
    const queries = Array.from({ length: count }, (_, at) => queryAt(at * 5));
    app.write({ 'queries.ts': start + queries.join('\n') });
    return (await app.typecheck()).instantiations;
  };
  return (await instantiationsWith(50)) - (await instantiationsWith(0));
}

test.each(lines)(
  'on Drizzle %s, 50 queries on 500 columns cost tsc little beside the view',
  async (line) => {
    const app = offlineApp(line);
    await app.setViews(viewSource('v', schema, 'indexes: false')).codegen();
    expect(await costOf(app, imports, query)).toBeLessThan(80_000);
  },
);

test.each(lines)(
  'on Drizzle %s, so do 50 on a recursive type with 500 properties',
  async (line) => {
    const app = offlineApp(line).write({ 'db/tables.ts': '' });
    expect(await costOf(app, recursiveType, documentQuery)).toBeLessThan(150_000);
  },
);
