import { join } from 'node:path';
import { expect, test } from 'vitest';
import { succeed, viewSource } from '../support/app.js';
import { arrayOf, formatted, int, object, offlineApp, str } from '../support/fixtures.js';
import { lines, root } from '../support/lines.js';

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

test.each(lines)(
  'on Drizzle %s, 50 queries on 500 columns cost tsc little beside the view',
  async (line) => {
    const app = offlineApp(line);
    await app.setViews(viewSource('v', schema, 'indexes: false')).codegen();
    const instantiationsWith = async (count) => {
      app.write({
        'queries.ts': imports + Array.from({ length: count }, (_, at) => query(at * 5)).join('\n'),
      });
      const tsc = join(root, 'node_modules/typescript/bin/tsc');
      const { output } = await succeed(app.node(tsc, ['--extendedDiagnostics']));
      return Number(/Instantiations: +(\d+)/.exec(output)[1]);
    };
    const [none, many] = [await instantiationsWith(0), await instantiationsWith(50)];
    expect(many - none).toBeLessThan(80_000);
  },
);
