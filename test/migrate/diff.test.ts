import { expect, test } from 'vitest';
import { changesBetween, describeChanges } from '../../src/migrate/diff.js';
import { arrayOf, forms, int, object, str } from '../support/fixtures.js';
import { asPresent, viewObjects } from '../support/objects.js';

const between = (before, after) => changesBetween(asPresent(before), after);
const renames = (before, after) =>
  [...between(before, after).formers].flatMap(([it, former]) =>
    it.name === former.name ? [] : `${former.name} > ${it.name}`,
  );

test.each(['view', 'materialized', 'live'])('an unchanged %s needs nothing', (storage) => {
  const make = () => viewObjects('v', { a: int, b: str, items: arrayOf(int) }, { storage });
  expect(between(make(), make())).toEqual({ put: [], formers: new Map(), drop: [] });
});

test.each([
  ['a property added', { a: int, b: int }, {}, ['+ view "v"', '+ 1 index']],
  ['a title added', { a: { ...int, title: 'A' } }, {}, ['~ view "v"']],
  ['another filter', { a: int }, { typeId: 2 }, ['+ view "v"', '+ 1 index', '- 1 index']],
  ['no indexes', { a: int }, { indexes: false }, ['~ view "v"', '- 1 index']],
  [
    'a copy',
    { a: int },
    { storage: 'materialized' },
    ['+ materialized view "v"', '+ 2 indexes', '- 1 index'],
  ],
])('%s', (_, properties, options, lines) => {
  const changes = between(viewObjects('v', { a: int }), viewObjects('v', properties, options));
  expect(describeChanges(changes).map((it) => it.trim())).toEqual(lines);
});

test('a materialized view that is damaged is built again with all its indexes', () => {
  const wanted = viewObjects('v', { a: int }, { storage: 'materialized' });
  const [view, ...indexes] = asPresent(wanted);
  expect(changesBetween([{ ...view, hash: '0' }, ...indexes], wanted).put).toEqual(wanted);
});

test("a hash index's companion stays with it, and goes without it", () => {
  const wanted = viewObjects('v', { b: str });
  const companion = { ...wanted[0].companions[0], kind: 'index', hash: 'abc' };
  expect(changesBetween([...asPresent(wanted), companion], wanted).drop).toEqual([]);
  expect(changesBetween([companion], []).drop).toEqual([companion]);
});

const lent = { securityInvoker: false };

test.each([
  ['alone', {}, { a: int }, {}, true],
  ['with a new property', {}, { a: int, b: int }, {}, true],
  ['with another filter', {}, { a: int }, { typeId: 2 }, true],
  [
    'with another filter, property and storage',
    {},
    { b: int },
    { typeId: 2, storage: 'materialized' },
    true,
  ],
  ["lending its owner's rights to the same", lent, { a: int }, lent, true],
  ['lending them to fewer columns', { ...lent, include: [forms.typeId] }, { a: int }, lent, true],
  ['lending them to more columns', lent, { a: int, b: int }, lent, false],
  ['lending them to other rows', lent, { a: int }, { ...lent, typeId: 2 }, false],
  [
    'past the policies, to other rows',
    {},
    { a: int },
    { storage: 'live', bypassRowSecurity: true, typeId: 2 },
    false,
  ],
])('a view that is renamed %s', (_, formerOptions, properties, options, isPaired) => {
  const before = viewObjects('old', { a: int }, formerOptions);
  expect(renames(before, viewObjects('new', properties, options))).toEqual(
    isPaired ? ['old > new'] : [],
  );
});

test('among several renamed views, each is paired by the surest sign, or not at all', () => {
  const items = arrayOf(object({ n: int }));
  const before = [
    ...viewObjects('a', { a: int, items }),
    ...viewObjects('b', { b: int }, { typeId: 2 }),
  ];
  const after = [
    ...viewObjects('x', { b: int }, { typeId: 3 }),
    ...viewObjects('y', { c: int, items }),
  ];
  expect(renames(before, after).sort()).toEqual(['a > y', 'a_items > y_items', 'b > x']);
  const twins = [...viewObjects('x', { a: int }), ...viewObjects('y', { a: int })];
  expect(renames(viewObjects('a', { a: int }), twins)).toEqual([]);
});
