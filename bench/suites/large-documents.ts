// Documents of 10 kB, which are compressed and stored out of line.

import { type Context, inNewDatabase } from '../context.js';
import { copySource, createOurView, createSource } from '../data.js';
import { race } from '../measure.js';
import { comparisonTable } from '../report.js';

export function runLargeDocuments(context: Context): Promise<string> {
  return inNewDatabase(context, async (session) => {
    const { query } = session;
    await createSource(session, {
      rows: context.isQuick ? 500 : 5000,
      size: '10 kB',
      isDirty: false,
    });
    for (const [space, storage] of [
      ['plain', 'view'],
      ['copied', 'materialized'],
      ['live', 'live'],
    ] as const) {
      await copySource(session, space);
      await query(`ALTER TABLE ${space}.docs ADD seen integer`);
      await createOurView(session, space, { storage, indexes: false, omit: ['lines'] });
    }
    await query('CREATE MATERIALIZED VIEW by_column AS TABLE plain.plain');
    const fills = ['copied.copied', 'by_column'].map(
      (it) => () => query(`REFRESH MATERIALIZED VIEW ${it}`),
    );
    const updates = ['live', 'plain'].map(
      (it) => (turn: number) => query(`UPDATE ${it}.docs SET seen = ${turn}`),
    );
    return comparisonTable(
      ['ms', 'this', 'that'],
      [
        {
          name: 'fill a copy of nine columns: ours, and one of the plain view',
          figures: await race(context, fills),
        },
        {
          name: 'update a column that no view reads: with `live`, and with no trigger',
          figures: await race(context, updates),
        },
      ],
    );
  });
}
