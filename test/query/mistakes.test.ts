import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { fieldsOf, increment, merge, patch } from '../../src/query/index.js';
import { viewsOf } from '../../src/runtime/handles.js';
import { forms, formsDatabase, int, object, planOf } from '../support/fixtures.js';

test.each([
  'constructor',
  '__proto__',
  'toString',
  'hasOwnProperty',
  '__defineGetter__',
  '_id',
  '$ref',
])('the key %s is unknown like any other', (key) => {
  const { view } = viewsOf(planOf(object({ n: int })).plan, forms);
  const message = `"${key}" is not a property of "v"`;
  expect(() => fieldsOf(view)[key]).toThrow(message);
  expect(() => patch(view, { [key]: 1 })).toThrow(message);
});

test('a property may have the name of a method, and fields can be awaited', async () => {
  const { view } = viewsOf(planOf(object({ toString: int })).plan, forms);
  expect((await fieldsOf(view)).toString.getSQLType()).toBe('bigint');
});

test('a null for the placeholder of increment or merge is refused in plain words', async () => {
  const { db, create, insert, query, column } = await formsDatabase('jsonb', { max: 1 });
  const { view } = await create('v', object({ n: int, map: { type: 'object' } }), {
    indexes: false,
  });
  await insert({});
  const it = sql.placeholder('it');
  for (const [changes, message] of [
    [{ n: increment(it) }, 'Cannot patch n: increment() takes a number, not null'],
    [{ map: merge(it) }, 'Cannot patch map: merge() takes an object, not null'],
  ]) {
    const update = db.update(forms).set({ data: patch(view, changes) });
    await expect(async () => update.execute({ it: null })).rejects.toThrow(/^patch: .* not null/);
    // Drizzle 1.0 sends the null as it is.
    const { sql: text, params } = update.toSQL();
    await query(`PREPARE change AS ${text}`);
    for (const mode of ['force_custom_plan', 'force_generic_plan']) {
      await query(`SET plan_cache_mode = ${mode}`);
      await expect(query(`EXECUTE change(${params.map(() => 'NULL')})`)).rejects.toThrow(message);
      if (changes.n) await query(`EXECUTE change(${params.map(() => "'2'")})`);
    }
    await query('DEALLOCATE change');
  }
  expect(await column('SELECT data FROM forms')).toEqual([{ n: 4 }]);
});
