// Random patterns and patches on random documents, against document-model.ts.

import { not, sql } from 'drizzle-orm';
import { integer, json, jsonb, pgTable } from 'drizzle-orm/pg-core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matches, patch, valueAt } from '../../src/query/index.js';
import { testDatabase } from '../support/fixtures.js';
import { preferIndexes } from '../support/plans.js';
import {
  changed,
  changeOf,
  changesFor,
  documents,
  isMatch,
  keys,
  operands,
  patternOf,
  patternsFor,
} from './document-model.js';

const seed = Number(process.env.TEST_SEED ?? 1);
const scale = Number(process.env.TEST_RUNS_FACTOR ?? 1);
const docs = pgTable('docs', {
  id: integer(),
  plain: json(),
  ops: jsonb(),
  pathOps: jsonb('path_ops'),
});

/** Each document as `json`, and as `jsonb` under each operator class of GIN. */
async function databaseOf(all) {
  const database = await testDatabase({ max: 1 });
  await database.query(`CREATE TABLE docs (id integer PRIMARY KEY, plain json, ops jsonb, path_ops jsonb);
    CREATE INDEX ON docs USING gin (ops); CREATE INDEX ON docs USING gin (path_ops jsonb_path_ops);
    SET TimeZone = 'Asia/Tokyo'; SET DateStyle = 'ISO, DMY'; ${preferIndexes}`);
  for (const [id, document] of all.entries()) {
    await database.query(
      'INSERT INTO docs VALUES ($1, $2::text::json, $2::text::jsonb, $2::text::jsonb)',
      [id, JSON.stringify(document) ?? null],
    );
  }
  return database;
}

const stored = fc.sample(documents, { seed, numRuns: 60 });
const anyId = fc.nat(stored.length - 1);

test('matches finds what the model does, with or without an index, and not() finds the rest', async () => {
  const { db } = await databaseOf(stored);
  const cases = fc.record({
    pattern: anyId.chain((id) => patternsFor(stored[id])),
    column: fc.constantFrom('ops', 'ops', 'pathOps', 'pathOps', 'plain'),
    isPrepared: fc.boolean(),
  });
  let selective = 0;
  const check = async ({ pattern, column, isPrepared }) => {
    const values = {};
    const condition = matches(docs[column], patternOf(pattern, operands(isPrepared && values)));
    const idsWhere = (it) =>
      sql`ARRAY(SELECT ${docs.id} FROM ${docs} WHERE ${it} ORDER BY ${docs.id} + 0)`;
    const [found] = await db
      .select({ yes: idsWhere(condition), no: idsWhere(not(condition)) })
      .from(sql`(SELECT) once`)
      .execute(values);
    const idsOf = (wanted) =>
      stored.flatMap((it, id) => (isMatch(it, pattern) === wanted ? id : []));
    expect(found).toEqual({ yes: idsOf(true), no: idsOf(false) });
    if (found.yes.length > 0 && found.no.length > 0) selective++;
  };
  const numRuns = 700 * scale;
  await fc.assert(fc.asyncProperty(cases, check), { seed, numRuns });
  expect(selective).toBeGreaterThan(numRuns / 2);
});

/** A patch with no changes looks at nothing, so it never fails. */
const fitsRoot = ([kind, operand]) =>
  kind === 'merge' ? operand.length > 0 : kind !== 'set' && kind !== 'remove';

test('patch makes what the model does, or fails with a path that the model names', async () => {
  const { db } = await databaseOf(stored);
  const cases = anyId.chain((id) =>
    fc.record({
      id: fc.constant(id),
      change: changesFor(stored[id], 4).filter(fitsRoot),
      column: fc.constantFrom('ops', 'ops', 'plain'),
      isPrepared: fc.boolean(),
    }),
  );
  const outcomes = { changed: 0, refused: 0 };
  const check = async ({ id, change, column, isPrepared }) => {
    const [values, faults] = [{}, []];
    const after =
      changed(stored[id], change, '', faults) ?? (change[0].endsWith('Where') ? [] : null);
    const patched = patch(docs[column], changeOf(change, operands(isPrepared && values)));
    const result = await db
      .select({ text: sql`(${patched})::text` })
      .from(docs)
      .where(sql`id = ${id}`)
      .execute(values)
      .then(
        ([{ text }]) => ({ text }),
        (error) => ({ error: (error.cause ?? error).message }),
      );
    if (faults.length === 0) {
      expect(result.error).toBeUndefined();
      // `toEqual` takes an own `__proto__` for no key.
      expect(isMatch([JSON.parse(result.text)], ['value', [after]]), result.text).toBe(true);
      outcomes.changed++;
      return;
    }
    const spelled = (path) => (isPrepared ? path.replace(/\[-?\d+]/g, '[]') : path);
    const named = faults.map((it) =>
      it === '' ? 'the document' : spelled(it).replace(/^\//, '').replaceAll('/', '.'),
    );
    expect(named).toContain(/Cannot patch (.*): it h/s.exec(result.error)?.[1] ?? result);
    outcomes.refused++;
  };
  const numRuns = 700 * scale;
  await fc.assert(fc.asyncProperty(cases, check), { seed, numRuns });
  expect(outcomes.changed).toBeGreaterThan(numRuns / 2);
  expect(outcomes.refused).toBeGreaterThan(numRuns / 20);
});

test('valueAt gives what is at those keys and positions', async () => {
  const { db } = await databaseOf(stored);
  const stepInto = (value, step) => {
    if (typeof step === 'number') return Array.isArray(value) ? value.at(step) : undefined;
    const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
    return isObject && Object.hasOwn(value, step) ? value[step] : undefined;
  };
  const cases = fc.record({
    path: fc.array(fc.oneof(keys, fc.integer({ min: -2, max: 1 })), { maxLength: 3 }),
    column: fc.constantFrom('ops', 'plain'),
    way: fc.constantFrom('plain', 'placeholder', 'sql'),
  });
  const asSql = (it) => (typeof it === 'number' ? sql`${it}::integer` : sql`${it}::text`);
  const check = async ({ path, column, way }) => {
    const values = {};
    const give = way === 'sql' ? asSql : operands(way === 'placeholder' && values);
    const value = valueAt(docs[column], ...path.map(give));
    const rows = await db
      .select({ value, isNull: sql`${value} IS NULL` })
      .from(docs)
      .orderBy(docs.id)
      .execute(values);
    const expected = stored.map((it) => path.reduce(stepInto, it) ?? null);
    expect(rows).toEqual(expected.map((it) => ({ value: it, isNull: it === null })));
  };
  await fc.assert(fc.asyncProperty(cases, check), { seed, numRuns: 100 * scale });
});
