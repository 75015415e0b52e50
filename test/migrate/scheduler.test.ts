import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseStatements } from '../../codegen/kit/statements.js';
import { planLocks, stopsReaders, stopsWriters } from '../../src/database/locks.js';
import { locksOf, routinesOf } from '../../src/database/operation.js';
import { splitTransactions, undoBuilds } from '../../src/migrate/scheduler.js';
import { distinctNames } from '../../src/postgres/quote.js';
import { withNeeds } from '../../src/postgres/routine.js';
import { arrayOf, int, object, str } from '../support/fixtures.js';
import { Catalog } from '../support/model-catalog.js';
import { scheduleFor, viewObjects } from '../support/objects.js';

const seed = Number(process.env.TEST_SEED ?? 1);

const anyView = fc.record({
  properties: fc.record(
    {
      a: fc.constantFrom(int, str),
      b: fc.constant(str),
      items: fc.constant(arrayOf(object({ n: int }))),
    },
    { requiredKeys: ['a'] },
  ),
  options: fc
    .record({
      storage: fc.constantFrom('view', 'materialized', 'live'),
      typeId: fc.constantFrom(1, 2),
      securityInvoker: fc.boolean(),
      indexes: fc.constantFrom(undefined, false, [{ on: ['a'], unique: true }]),
    })
    .filter(({ storage, indexes }) => !(storage === 'materialized' && indexes)),
});
const anyViews = fc.record({ u: anyView, v: anyView, w: anyView }, { requiredKeys: [] });
const anyForeign = fc.subarray([
  'DROP VIEW theirs',
  'CREATE TABLE other (id int)',
  'ALTER TABLE forms ADD note text',
  'ALTER TABLE forms ALTER type_id SET DEFAULT 1',
  'CREATE INDEX own ON forms (id)',
  "CREATE TYPE mood AS ENUM ('ok')",
  'CREATE VIEW theirs AS SELECT 1',
]);

const objectsIn = (views) =>
  distinctNames(
    Object.entries(views).flatMap(([name, it]) => viewObjects(name, it.properties, it.options)),
  );

function expectLocksInOrder(stages) {
  const rounds = stages.map((stage, at) =>
    planLocks(locksOf(stage), locksOf(stages.slice(0, at).flat())),
  );
  const stopping = rounds.flat().filter(({ locks }) => locks.some(stopsWriters));
  // One round, and the last, so no lock that stops a query is raised, or held during a long wait.
  expect(stopping).toEqual(
    rounds
      .flat()
      .slice(-1)
      .filter((it) => stopping.includes(it)),
  );
  const locks = stopping[0]?.locks ?? [];
  expect(locks).toEqual(distinctNames(locks));
  expect(locks).toEqual(
    locks.toSorted((a, b) => !a.isOurs - !b.isOurs || (a.name < b.name ? -1 : 1)),
  );
  const earlier = rounds
    .flat()
    .slice(0, -1)
    .flatMap((it) => it.locks.map(({ name }) => name));
  for (const { name, isOurs } of locks) if (!isOurs) expect(earlier).toContain(name);
  return rounds.map((it) => it.flatMap((round) => round.locks));
}

test(`any schedule takes its locks in order, and leaves what the plan asks (seed ${seed})`, () => {
  const property = (before, after, foreignSql, mayCommit) => {
    const [installed, wanted] = [objectsIn(before), objectsIn(after)];
    const { scheduled, changes, foreign } = scheduleFor(installed, wanted, foreignSql.join(';'));
    const transactions = splitTransactions(scheduled, mayCommit);
    const catalog = new Catalog(installed);
    for (const [at, stages] of transactions.entries()) {
      const locks = expectLocksInOrder(stages);
      for (const [step, stage] of stages.entries())
        for (const { sql } of stage) catalog.run(sql, locks.slice(0, step + 1).flat());
      if (at === transactions.length - 1) continue;
      // Between two transactions readers have waited for no build, the old views serve, and all can be undone.
      if (stages.includes(scheduled.build)) expect(locks.flat().filter(stopsReaders)).toEqual([]);
      const undone = catalog.copy();
      const undo = undoBuilds(changes, scheduled);
      for (const { sql } of undo) undone.run(sql, locksOf(undo));
      expect(undone.marks()).toEqual(new Catalog(installed).marks());
    }
    expect(catalog.marks()).toEqual(new Catalog(wanted).marks());

    const operations = transactions.flat(2);
    const theirs = foreign.map(({ sql }) => sql);
    expect(operations.map(({ sql }) => sql).filter((it) => theirs.includes(it))).toEqual(theirs);
    const routines = withNeeds(routinesOf(operations)).map(
      ({ signature }) => signature.split('(')[0],
    );
    for (const { sql } of operations.filter((it) => it.phase !== 'clean up'))
      expect(routines).toEqual(
        expect.arrayContaining(sql.match(/jsonalchemy\.\w+_v\d(?=\()/g) ?? []),
      );
  };
  const check = (views, numRuns) =>
    fc.assert(fc.property(views, views, anyForeign, fc.boolean(), property), { seed, numRuns });
  check(anyViews, 150);
  // Two random projects seldom have one live view of the same rows, which is changed in place.
  const asLive = (it) => ({ v: { ...it, options: { ...it.options, storage: 'live', typeId: 1 } } });
  check(anyView.map(asLive), 60);
});

const outline = (operations) =>
  operations.flatMap(({ sql }) =>
    /^(DO|COMMENT)/.test(sql)
      ? []
      : /^(CALL \S+?(?=\()|[A-Z ]+[A-Z])/.exec(sql)[0].replace('jsonalchemy.', ''),
  );

test('what reads a retyped column is set aside, and built after the change', () => {
  const [before, after] = [viewObjects('v', { a: int }), viewObjects('v', { a: int, c: int })];
  const { scheduled } = scheduleFor(before, after, 'ALTER TABLE forms ALTER type_id TYPE bigint');
  expect([scheduled.prepare, scheduled.build]).toEqual([[], []]);
  expect(outline(scheduled.change)).toEqual([
    'CALL set_aside_v2',
    'ALTER TABLE',
    'CREATE STATISTICS IF NOT EXISTS',
    'CREATE INDEX IF NOT EXISTS',
    'ALTER TABLE IF EXISTS',
    'CREATE VIEW',
    'CALL hand_over_v1',
    'CALL bring_back_v2',
  ]);
  expect(
    planLocks(locksOf(scheduled.change))
      .at(-1)
      .locks.map(({ name }) => name),
  ).toEqual(['v', 'forms']);
  expect(scheduled.afterCommit).toMatchObject([
    { sql: expect.stringContaining('ANALYZE'), runs: 'alone' },
  ]);
});

test('a table that is dropped is first rid of its views, and then of what they stand on', () => {
  const { scheduled } = scheduleFor(
    viewObjects('v', { a: int }, { storage: 'live' }),
    [],
    'DROP TABLE x, forms',
  );
  expect(outline(scheduled.change)).toEqual([
    'DROP VIEW IF EXISTS',
    'CALL drop_live_v2',
    'DROP TABLE',
  ]);
});

test('no view takes the place of one whose table is dropped', () => {
  const [before, after] = ['old', 'new'].map((it) => viewObjects(it, { a: int }));
  const { changes } = scheduleFor(before, after, 'DROP TABLE forms CASCADE; CREATE TABLE forms ()');
  expect(changes.drop.map(({ name }) => name)).toEqual(['old']);
});

test('a new table needs no lock, and no look at its rows', () => {
  const wanted = viewObjects('v', { a: str }, { indexes: ['a', { on: ['a'], unique: true }] });
  const { scheduled } = scheduleFor([], wanted, 'CREATE TABLE forms ()');
  expect(locksOf(scheduled.change)).toEqual([]);
  expect(scheduled.change.filter(({ sql }) => sql.startsWith('DO'))).toEqual([]);
});

test("the user's views on one that is only matched for its grants stop the change", () => {
  const guards = (typeId) =>
    scheduleFor(
      viewObjects('old', { a: int }),
      viewObjects('new', { a: int }, { typeId }),
    ).scheduled.change.filter(({ sql }) => sql.includes('dependent_objects_still_exist'));
  expect([guards(1).length, guards(2).length]).toEqual([0, 1]);
});

test('every statement is SQL that Postgres parses', () => {
  const views = (a) =>
    ['view', 'materialized', 'live'].flatMap((storage) => viewObjects(storage, { a }, { storage }));
  const { prepare, build, change } = scheduleFor(views(int), views(str)).scheduled;
  const texts = [...prepare, ...build, ...change].map(({ sql }) => sql);
  expect(parseStatements(texts).map((it) => it.syntaxError ?? it.sql)).toEqual(texts);
});
