// What an older path costs a scan, and the time of `check` and `backfill`.

import assert from 'node:assert/strict';
import { backfillJsonView, checkJsonView } from '../../src/index.js';
import { type Context, inNewDatabase, type Session } from '../context.js';
import { copySource, createOurView, createSource, properties } from '../data.js';
import { duel, race, timeOf } from '../measure.js';
import { type Comparison, comparisonTable } from '../report.js';

const keys = Object.keys(properties);
// An older name is as long as the new one, since a document's layout alone changes a scan by a fifth.
const columns = Object.fromEntries(keys.map((key) => [key, { from: [key.toUpperCase()] }]));

/** The same documents, with every property under its older name in the rows that meet `isOld`. */
async function createOlder(session: Session, space: string, isOld: string): Promise<void> {
  await copySource(session, space);
  const renamed = `SELECT jsonb_object_agg(CASE WHEN key = ANY ('{${keys}}') THEN upper(key) ELSE key END, value) FROM jsonb_each(data)`;
  await session.query(`TRUNCATE ${space}.docs;
    INSERT INTO ${space}.docs SELECT id, kind, CASE WHEN ${isOld} THEN (${renamed}) ELSE data END FROM source`);
  await session.query(`VACUUM ANALYZE ${space}.docs`);
  await createOurView(session, space, { indexes: false, columns });
}

async function createPlain(session: Session, rows: number): Promise<void> {
  await createSource(session, { rows, size: '300 B', isDirty: false });
  await copySource(session, 'plain');
  await session.query('VACUUM plain.docs');
  await createOurView(session, 'plain', { indexes: false });
}

function compareScans(context: Context): Promise<Comparison[]> {
  return inNewDatabase(context, async (session) => {
    await createPlain(session, context.isQuick ? 1000 : 100_000);
    await session.query('SET max_parallel_workers_per_gather = 0');
    const rows: Comparison[] = [];
    for (const [space, isOld] of Object.entries({
      zero: 'false',
      half: 'id % 2 = 1',
      every: 'true',
    })) {
      await createOlder(session, space, isOld);
      for (const key of keys) {
        const scans = [space, 'plain'].map(
          (it) => () => session.query(`SELECT count("data.${key}") FROM "${it}"."${it}"`),
        );
        assert.deepEqual(await scans[0]?.(), await scans[1]?.());
        rows.push({
          name: `\`${key}\`, old rows: ${space}`,
          figures: await duel(context, scans),
          most: 1.3,
        });
      }
    }
    return rows;
  });
}

function compareCheck(context: Context): Promise<Comparison> {
  return inNewDatabase(context, async (session) => {
    await createPlain(session, context.isQuick ? 1000 : 1_000_000);
    await session.query('SET max_parallel_workers_per_gather = 0');
    const figures = await race(context, [
      async () =>
        assert.deepEqual(
          await checkJsonView(session.db, 'plain.plain', { kinds: ['unreadable'] }),
          [],
        ),
      () =>
        session.query(`SELECT ${keys.map((it) => `count("data.${it}")`)} FROM plain.plain;
          SELECT count("lines.qty") FROM plain.plain_lines`),
    ]);
    return { name: '`check` for `unreadable`, against a scan of the views', figures };
  });
}

function timeBackfill(context: Context, rows: number): Promise<number> {
  return inNewDatabase(context, async (session) => {
    await createSource(session, { rows, size: '300 B', isDirty: false });
    await copySource(session, 'old');
    await session.query(
      "UPDATE old.docs SET data = data - 'n' || jsonb_build_object('count', data -> 'n')",
    );
    await session.query('VACUUM FULL old.docs');
    await createOurView(session, 'old', { columns: { n: { from: ['count'] } }, indexes: ['n'] });
    return timeOf(async () => {
      const { changed, isComplete } = await backfillJsonView(session.db, 'old.old');
      assert.deepEqual([changed, isComplete], [0.9 * rows, true]);
    });
  });
}

export async function runShapes(context: Context): Promise<string> {
  const fewer = context.isQuick ? 200 : 30_000;
  const backfills = [await timeBackfill(context, 10 * fewer), await timeBackfill(context, fewer)];
  return comparisonTable(
    ['ms', 'this', 'that'],
    [
      ...(await compareScans(context)),
      await compareCheck(context),
      { name: '`backfill` of ten times the rows', figures: backfills, most: 12 },
    ],
  );
}
