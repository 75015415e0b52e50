// What indexes cost an update of a key that none of them holds.

import { type Context, inNewDatabase } from '../context.js';
import { copySource, createOurView, createSource } from '../data.js';
import { figure, ratio, table } from '../report.js';

const variants = [
  ['no index', { indexes: false }],
  ['view, 1 index', { indexes: ['n'] }],
  ['view, 9 indexes', {}],
  ['live, 9 indexes', { storage: 'live', omit: ['lines'] }],
] as const;

export function runIndexCosts(context: Context): Promise<string> {
  const count = context.isQuick ? 5000 : 100_000;
  return inNewDatabase(context, async (session) => {
    const { query } = session;
    await createSource(session, { rows: count, size: '300 B', isDirty: false });
    const rows: { name: string; hot: number; bytes: number[] }[] = [];
    for (const [at, [name, options]] of variants.entries()) {
      const docs = `costs${at}.docs`;
      await copySource(session, `costs${at}`);
      // HOT needs room on the page.
      await query(`ALTER TABLE ${docs} SET (fillfactor = 80); CLUSTER ${docs} USING docs_pkey`);
      await createOurView(session, `costs${at}`, options);
      await query('CHECKPOINT');
      const row = { name, hot: 0, bytes: [] as number[] };
      for (const value of [1, 2]) {
        const [[start] = []] = await query('SELECT pg_current_wal_insert_lsn()::text');
        await query('SELECT pg_stat_force_next_flush()');
        await query('BEGIN');
        await query(
          `UPDATE ${docs} SET data = jsonb_set(data, '{notes}', '${value}') WHERE id % 100 = 1`,
        );
        const [[hot, bytes] = []] = await query(
          `SELECT pg_stat_get_xact_tuples_hot_updated('${docs}'::regclass), pg_current_wal_insert_lsn() - '${start}'`,
        );
        await query('COMMIT');
        row.hot = Number(hot) / (count / 100);
        row.bytes.push(Number(bytes) / (count / 100));
      }
      rows.push(row);
    }
    const base = rows[0]?.bytes ?? [];
    return table(
      ['for each row', 'HOT', 'WAL bytes after a checkpoint', 'ratio', 'WAL bytes later', 'ratio'],
      rows.map(({ name, hot, bytes }) => [
        name,
        `${Math.round(100 * hot)}%`,
        ...bytes.flatMap((it, at) => [figure(it), ratio(it, base[at] as number)]),
      ]),
    );
  });
}
