import { expect, test } from 'vitest';
import { loadJsonView } from '../../src/index.js';
import { arrayOf, forms, formsDatabase, int, object, planOf } from '../support/fixtures.js';

const schema = object({ id: int, items: arrayOf(object({ n: int })) });

test('`include` gives carried columns their keys, in array views and loaded views too', async () => {
  const { db, create, insert } = await formsDatabase();
  await insert({ id: 7, items: [{ n: 1 }] });
  await create('v', schema, { columns: { id: { key: 'id' } } });
  const options = { include: { id: 'id', kind: 'type_id' }, columns: { id: { key: 'number' } } };
  const made = await create('v', schema, options, { replace: true });
  for (const { view, arrays } of [made, await loadJsonView(db, 'v')]) {
    expect(await db.select().from(view)).toEqual([{ id: 1, kind: 1, number: 7 }]);
    expect(await db.select().from(arrays.items)).toEqual([
      { id: 1, itemsIndex: 0, parentId: 1, itemsN: 1 },
    ]);
    expect(view.id.name).toBe('forms_id');
  }
});

test('a property that loses its key to one gets a notice', () => {
  expect(planOf(schema, { include: { id: forms.id } }).notices[0].text).toContain(
    'the key "id" reads the column "forms_id". The property "id" has the key "data.id"',
  );
});

test.each([
  [{ include: { a: forms.id, b: forms.id } }, 'the keys "a" and "b". Keep one.'],
  [{ include: { a: 'typId' } }, 'Did you mean "typeId"?'],
  [{ include: { getSQL: forms.id } }, 'Drizzle reserves the key'],
  [{ include: { a: 1 } }, 'or those by their keys'],
  [{ include: forms.id }, 'or those by their keys'],
  [
    { include: { a: forms.id }, columns: { id: { key: 'a' } } },
    'two things would have the key "a"',
  ],
])('a mistake in `include` is refused: %#', (options, message) => {
  expect(() => planOf(schema, options)).toThrow(message);
});
