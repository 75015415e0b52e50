import { describe, expect, test } from 'vitest';
import { arrayOf, formsDatabase, int, object } from '../support/fixtures.js';

const before = object({ n: int });
const after = object({
  n: int,
  lines: arrayOf(object({ qty: int, parts: arrayOf(object({ id: int })) })),
});

describe.each([
  { storage: 'view' },
  { storage: 'view', securityInvoker: false },
  { useMaterializedView: true },
  { storage: 'materialized' },
  { storage: 'live' },
])('with %j', (options) => {
  test('a new array view gets the grants of its main view, and no others', async () => {
    const database = await formsDatabase();
    await database.insert({ n: 1, lines: [{ qty: 2, parts: [{ id: 3 }] }] });
    const [reporter, partial, revoked] = [
      await database.createRole(),
      await database.createRole(),
      await database.createRole(),
    ];
    await database.query(
      `GRANT SELECT ON forms TO PUBLIC; ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO ${revoked.name}`,
    );
    await database.create('v', before, options);
    await database.query(`GRANT SELECT ON v TO ${reporter.name} WITH GRANT OPTION;
      GRANT SELECT ("data.n") ON v TO ${partial.name}; REVOKE ALL ON v FROM ${revoked.name}`);
    await database.create('v', after, options, { replace: true });
    expect(
      await reporter.rows('SELECT "lines.qty", "lines.parts.id" FROM v_lines, v_lines__parts'),
    ).toEqual([['2', '3']]);
    expect(
      await database.column(
        `SELECT has_table_privilege('${reporter.name}', 'v_lines', 'SELECT WITH GRANT OPTION')`,
      ),
    ).toEqual([true]);
    for (const role of [partial, revoked])
      await expect(role.query('TABLE v_lines')).rejects.toThrow('permission denied');

    await database.query(`REVOKE ALL ON v_lines FROM ${reporter.name}`);
    await database.create('v', object({ ...after.properties, more: int }), options, {
      replace: true,
    });
    await expect(reporter.query('TABLE v_lines')).rejects.toThrow('permission denied');
  });
});

test('a plain view passes on a DELETE and an UPDATE of a table column, and a copy refuses them', async () => {
  const database = await formsDatabase();
  await database.insert({ n: 1 });
  for (const storage of ['view', 'materialized', 'live'])
    await database.create(`v_${storage}`, before, { storage });
  for (const name of ['v_materialized', 'v_live']) {
    for (const statement of [`DELETE FROM ${name}`, `UPDATE ${name} SET forms_id = 7`])
      await expect(database.query(statement)).rejects.toThrow(/cannot (change|delete|update)/);
  }
  await expect(database.query('UPDATE v_view SET "data.n" = 2')).rejects.toThrow('cannot update');
  await database.query('UPDATE v_view SET forms_id = 7');
  expect(await database.column('SELECT id::text FROM forms')).toEqual(['7']);
  await database.query('DELETE FROM v_view');
  expect(await database.column('SELECT id FROM forms')).toEqual([]);
});
