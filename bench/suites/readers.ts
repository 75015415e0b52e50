// Our readers against plpgsql casts that catch exceptions, and against themselves with a fixed search_path.

import assert from 'node:assert/strict';
import { catchingFunctions } from '../contenders.js';
import { type Context, inNewDatabase, type Session } from '../context.js';
import { copySource, createOurView, createSource, properties } from '../data.js';
import { duel } from '../measure.js';
import { type Comparison, comparisonTable } from '../report.js';

const labels = ['ms', 'view', 'plpgsql casts'];

const spellings = {
  'JavaScript, `…00.123Z`': 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"',
  'Go, `…00.123456189Z`': 'YYYY-MM-DD"T"HH24:MI:SS.US"189Z"',
  'Python, `…00.123456+00:00`': 'YYYY-MM-DD"T"HH24:MI:SS.US"+00:00"',
  'a form, `…T10:30`': 'YYYY-MM-DD"T"HH24:MI',
  'no offset, `…T10:30:00`': 'YYYY-MM-DD"T"HH24:MI:SS',
  'Postgres, `… 10:30:00+00`': 'YYYY-MM-DD HH24:MI:SS"+00"',
  'Java, `…00.123+0000`': 'YYYY-MM-DD"T"HH24:MI:SS.MS"+0000"',
  'Python with no offset, `…00.123456`': 'YYYY-MM-DD"T"HH24:MI:SS.US',
  'Go with an offset, `…00.123456189-07:00`': 'YYYY-MM-DD"T"HH24:MI:SS.US"189-07:00"',
  'a local offset, `…00+02:00`': 'YYYY-MM-DD"T"HH24:MI:SS"+02:00"',
  'a rare offset, `…00+05:45`': 'YYYY-MM-DD"T"HH24:MI:SS"+05:45"',
};

/** `columns` has the SQL type of each key to read. Both sides read the same table. */
async function raceScans(
  context: Context,
  { query }: Session,
  columns: readonly (readonly [key: string, type: string])[],
): Promise<number[]> {
  const cast = ([key, type]: readonly string[]): string =>
    type === 'text' ? `data ->> '${key}'` : `caught.to_${type}(data ->> '${key}')`;
  const sides = [
    [columns.map(([key]) => `"data.${key}"`), 'plain.plain'],
    [columns.map(cast), 'plain.docs WHERE kind = 1'],
  ] as const;
  const [ours, theirs] = await Promise.all(
    sides.map(([values, from]) => query(`SELECT ${values} FROM ${from} LIMIT 1000`)),
  );
  assert.deepEqual(ours, theirs);
  return duel(
    context,
    sides.map(
      ([values, from]) =>
        () =>
          query(`SELECT ${values.map((it) => `count(${it})`)} FROM ${from}`),
    ),
  );
}

export function runTimes(context: Context): Promise<string> {
  return inNewDatabase(context, async (session) => {
    await session.query(
      `SET max_parallel_workers_per_gather = 0; SET TimeZone = 'UTC'; CREATE SCHEMA caught; ${catchingFunctions.join('')}`,
    );
    await createSource(session, { rows: 0, size: '300 B', isDirty: false });
    await copySource(session, 'plain');
    await createOurView(session, 'plain', { indexes: false });
    const rows: Comparison[] = [];
    for (const [name, pattern] of Object.entries(spellings)) {
      await session.query(`TRUNCATE plain.docs; INSERT INTO plain.docs (kind, data)
        SELECT 1, jsonb_build_object('at', to_char(timestamp '2020-01-01' + n * interval '15013.001 seconds', '${pattern}'))
        FROM generate_series(1, ${context.isQuick ? 2000 : 10_000}) n`);
      rows.push({
        name,
        figures: await raceScans(context, session, [['at', 'timestamptz']]),
        most: 1.5,
      });
    }
    return comparisonTable(labels, rows);
  });
}

/** What a reader would cost with the `SET search_path` that database linters ask for. */
export function runSearchPath(context: Context): Promise<string> {
  return inNewDatabase(context, async (session) => {
    const { query } = session;
    await query('SET max_parallel_workers_per_gather = 0');
    await createSource(session, {
      rows: context.isQuick ? 5000 : 100_000,
      size: '300 B',
      isDirty: false,
    });
    await copySource(session, 'plain');
    await createOurView(session, 'plain', { indexes: false });
    await query('VACUUM ANALYZE');
    const readers = await query(`SELECT oid::regprocedure::text FROM pg_proc
      WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname LIKE 'to\\_%'`);
    const alter = (clause: string): string =>
      readers.map(([it]) => `ALTER FUNCTION ${it} ${clause};`).join('');
    const rows: Comparison[] = [];
    for (const [key, [, type]] of Object.entries(properties)) {
      if (type === 'text') continue;
      const scans = ['SET search_path = pg_catalog, pg_temp', 'RESET search_path'].map(
        (clause) => () => query(`${alter(clause)} SELECT count("data.${key}") FROM plain.plain`),
      );
      rows.push({ name: type, figures: await duel(context, scans) });
    }
    return comparisonTable(['ms', 'fixed path', 'as installed'], rows);
  });
}

export function runScans(context: Context): Promise<string> {
  return inNewDatabase(context, async (session) => {
    await session.query(`CREATE SCHEMA caught; ${catchingFunctions.join('')}`);
    await createSource(session, {
      rows: context.isQuick ? 5000 : 100_000,
      size: '300 B',
      isDirty: false,
    });
    await copySource(session, 'plain');
    await createOurView(session, 'plain', { indexes: ['status'] });
    await session.query('VACUUM ANALYZE');
    const columns = Object.entries(properties).map(([key, [, type]]) => [key, type] as const);
    const rows: Comparison[] = [
      { name: 'all types', figures: await raceScans(context, session, columns), most: 1 / 1.5 },
    ];
    for (const column of columns) {
      const name = column[0] === 'status' ? 'enum' : column[1];
      // Plain text is the same expression on both sides, so its ratio shows the noise.
      rows.push({
        name,
        figures: await raceScans(context, session, [column]),
        most: name === 'text' ? undefined : 1,
      });
    }
    return comparisonTable(labels, rows);
  });
}
