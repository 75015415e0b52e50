// A string with three distinct values, whose schema does not say so.

import { type Database, inferSchema } from '../../src/index.js';
import { findSlowIndexes, rebuildIndex } from '../../src/migrate/reindex.js';
import { findViews } from '../../src/objects/records.js';
import { type Context, inNewDatabase } from '../context.js';
import { copySource, createOurView, createSource } from '../data.js';
import { median, race, timeOf } from '../measure.js';
import { comparisonTable } from '../report.js';

const states = ['new', 'paid', 'sent'];
const schemaOf = (status: object): object => ({ type: 'object', properties: { status } });
const insert = (space: string, count: number): string =>
  `INSERT INTO ${space}.docs (kind, data) SELECT 1, jsonb_build_object('status', ('{${states}}'::text[])[1 + n % 3])
  FROM generate_series(1, ${count}) n`;

/** Until then, an index on so few values is left empty. */
async function reindex(db: Database): Promise<void> {
  for (const view of await findViews(db))
    for (const slow of await findSlowIndexes(db, view)) await rebuildIndex(db, view, slow);
}

export function runStrings(context: Context): Promise<string> {
  const [toBuild, toGrow] = context.isQuick ? [6000, 4000] : [600_000, 400_000];
  return inNewDatabase(context, async (session) => {
    const { query } = session;
    await createSource(session, { rows: 0, size: '300 B', isDirty: false });
    for (const space of ['built', 'grown', 'fresh']) await copySource(session, space);
    await query(insert('built', toBuild));
    await query('VACUUM ANALYZE built.docs');
    const builds: [number[], number[]] = [[], []];
    for (let round = 0; round < 3; round++) {
      for (const [at, status] of [{ type: 'string' }, { enum: states }].entries()) {
        const schema = schemaOf(status);
        await createOurView(session, 'built', { schema, indexes: false });
        const build = async (): Promise<void> => {
          await createOurView(session, 'built', { schema });
          await reindex(session.db);
        };
        builds[at]?.push(await timeOf(build));
      }
    }
    const schema = inferSchema(
      Array.from({ length: 100 }, (_, at) => ({ status: states[at % 3] })),
    );
    for (const space of ['grown', 'fresh']) await createOurView(session, space, { schema });
    await query(insert('grown', toGrow));
    const inserts = await race(
      context,
      ['grown', 'fresh'].map((space) => () => query(insert(space, 200))),
    );
    return comparisonTable(
      ['ms', 'this', 'that'],
      [
        {
          name: `build and reindex on ${toBuild} rows: a plain string, and an enum`,
          figures: builds.map(median),
          most: 3,
        },
        {
          name: `insert 200, inferred schema: at ${toGrow} rows, and at the start`,
          figures: inserts,
          most: 2,
        },
      ],
    );
  });
}
