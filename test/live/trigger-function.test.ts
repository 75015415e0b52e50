import { expect, test } from 'vitest';
import { formsDatabase, int, object } from '../support/fixtures.js';

// The snapshots are there to be read: they are what the templates of src/live/routines come to.
test('the functions that follow a write', async () => {
  const database = await formsDatabase();
  await database.create('v', object({ n: int }), { storage: 'live' });
  const bodyOf = async (pattern) => {
    const rows = await database.rows(
      `SELECT proname, prosrc FROM pg_proc WHERE proname ~ '${pattern}' ORDER BY 1`,
    );
    const text = rows.map(([name, body]) => `-- ${name}\n${body.replace(/^\n/, '')}\n`).join('\n');
    return text
      .replace(/live_[0-9a-f]{10}_[0-9a-f]{12}/g, 'live_MAIN')
      .replace(/[0-9a-f]{12}/g, 'ID');
  };
  await expect(await bodyOf('^trigger_[0-9a-f]{12}$')).toMatchFileSnapshot(
    'snapshots/trigger-function.sql',
  );
  await expect(await bodyOf('^live_.*_(insert|update)$')).toMatchFileSnapshot(
    'snapshots/write-functions.sql',
  );
});
