// What writes cost in live storage beside view storage, with the default index on every property.

import { type Context, inNewDatabase } from '../context.js';
import { copySource, createOurView, createSource, insertSql } from '../data.js';
import { race } from '../measure.js';
import { type Comparison, comparisonTable } from '../report.js';

const variants = [
  ['plain', { storage: 'view' }],
  ['flat', { storage: 'live', omit: ['lines'] }],
  ['nested', { storage: 'live' }],
] as const;

export function runLiveWrites(context: Context): Promise<string> {
  const rows = context.isQuick ? 20_000 : 300_000;
  const among = (turn: number, count: number): string => {
    const first = 1 + ((turn * 7910) % (rows - count));
    return `id BETWEEN ${first} AND ${first + count - 1}`;
  };
  const update = (key: string, count: number) => (space: string, turn: number) =>
    `UPDATE ${space}.docs SET data = jsonb_set(data, '{${key}}', '${turn}') WHERE ${among(turn, count)}`;
  const writes: [string, (space: string, turn: number) => string][] = [
    ['insert 1', (space) => insertSql(space, 1)],
    ['insert 10,000', (space) => insertSql(space, 10_000)],
    ['update 1', update('n', 1)],
    ['update 10,000', update('price', 10_000)],
    ['update 10,000, a key outside the view', update('notes', 10_000)],
  ];
  return inNewDatabase(context, async (session) => {
    await createSource(session, { rows, size: '300 B', isDirty: false });
    for (const [space, options] of variants) {
      await copySource(session, space);
      await createOurView(session, space, options);
    }
    await session.query('VACUUM ANALYZE');
    const lines: Comparison[] = [];
    for (const [name, sql] of writes) {
      const medians = await race(
        context,
        variants.map(
          ([space]) =>
            (turn) =>
              session.query(sql(space, turn)),
        ),
      );
      const [plain = 0, flat = 0, nested = 0] = medians;
      lines.push(
        { name, figures: [flat, plain], most: 1.5 },
        { name: `${name}, with the array`, figures: [nested, plain] },
      );
    }
    return comparisonTable(['ms', 'live', 'view'], lines);
  });
}
