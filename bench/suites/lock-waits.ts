// The longest that a read waits while a change to its view is held up by a long report.

import postgres from 'postgres';
import { type Context, inNewDatabase } from '../context.js';
import { copySource, createOurView, createSource } from '../data.js';
import { timeOf } from '../measure.js';
import { figure, table } from '../report.js';

export function runLockWaits(context: Context): Promise<string> {
  const seconds = context.isQuick ? 2 : 15;
  return inNewDatabase(context, async (session) => {
    await createSource(session, { rows: 5000, size: '300 B', isDirty: false });
    await copySource(session, 'plain');
    await createOurView(session, 'plain', {});
    const app = postgres(session.url, { max: 2, prepare: false });
    const read = 'SELECT count(*) FROM plain.plain WHERE docs_id = 1';
    let [change, longest, isDone] = [Promise.resolve(0), 0, false];
    const report = app.begin(async (tx) => {
      await tx.unsafe(read);
      change = timeOf(() =>
        createOurView(session, 'plain', { columns: { n: { type: 'text' } } }),
      ).finally(() => {
        isDone = true;
      });
      await tx.unsafe(`SELECT pg_sleep(${seconds})`);
    });
    while (!isDone) longest = Math.max(longest, await timeOf(() => app.unsafe(read)));
    await report;
    await app.end();
    return table(
      ['seconds', 'the report', 'the change', 'the slowest read'],
      [['retyping a property', ...[seconds, (await change) / 1000, longest / 1000].map(figure)]],
    );
  });
}
