// Random patches on random documents, against a model in plain TypeScript.

import { eq } from 'drizzle-orm';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { columnTypes } from '../../src/column-types/index.js';
import { createJsonView, jsonView } from '../../src/index.js';
import { append, fieldsOf, increment, merge, patch, remove } from '../../src/query/index.js';
import { documentValidator } from '../../src/validator.js';
import { connect } from '../support/database.js';
import { arrayOf, createForms, formsOf } from '../support/fixtures.js';
import { postgisUrl } from '../support/postgis.js';
import { jsonValue, oddText, writtenTypes } from './written-types.js';

const seed = Number(process.env.TEST_SEED ?? 1);
const parents = [[], ["it's"], ["it's", '0'], ['a"\\$1', '__proto__', '; --'], ['']];
const names = ['', '?', '{a,b}', 'é ', '\n'];

const properties = [
  ...writtenTypes.flatMap((it) => [it, { ...it, isList: true, amounts: undefined }]),
  ...parents.map(() => ({ type: 'jsonb', schema: {}, values: jsonValue, stored: (it) => it })),
].map((it, at) => ({
  ...it,
  key: `p${at}`,
  path: [...parents[at % parents.length], `${names[at % 7] ?? ''}${at}`],
}));

const isObject = (it) => typeof it === 'object' && it !== null && !Array.isArray(it);
const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);
const withMember = (object, key, value) =>
  Object.fromEntries([...Object.entries(object), [key, value]]);
const without = (object, keys) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));

function schemaOf(members, depth = 0) {
  if (members[0].path.length === depth) {
    return members[0].isList ? arrayOf(members[0].schema) : members[0].schema;
  }
  const keys = [...new Set(members.map(({ path }) => path[depth]))];
  const below = (key) =>
    schemaOf(
      members.filter(({ path }) => path[depth] === key),
      depth + 1,
    );
  return { type: 'object', properties: Object.fromEntries(keys.map((key) => [key, below(key)])) };
}

const listOf = (values) => fc.array(fc.option(values, { freq: 9 }), { maxLength: 3 });
const valuesOf = ({ values, isList }) => (isList ? listOf(values) : values);
const storedFor = ({ stored }, value) => (value === null ? null : stored(value));
const storedWhole = (property, value) =>
  property.isList && value
    ? value.map((it) => storedFor(property, it))
    : storedFor(property, value);

function editsOf(property) {
  const { type, isList, amounts, values } = property;
  const members = fc.array(fc.tuple(oddText, fc.option(jsonValue, { nil: undefined })), {
    maxLength: 3,
  });
  const operands = {
    set: fc.option(valuesOf(property), { freq: 9 }),
    remove: fc.constant(0),
    ...(amounts && { increment: amounts }),
    ...((isList || type === 'jsonb') && { append: listOf(values) }),
    ...(type === 'jsonb' && { merge: members.map((it) => [...new Map(it)]) }),
  };
  const kinds = Object.entries(operands).map(([kind, operand]) => ({
    arbitrary: operand.map((it) => ({ kind, operand: it })),
    weight: kind === 'remove' ? 1 : 3,
  }));
  // What the property holds beforehand: mostly its own kind of value, or nothing.
  const before = fc.oneof(
    { arbitrary: valuesOf(property).map((it) => storedWhole(property, it)), weight: 6 },
    { arbitrary: fc.constantFrom(undefined, null), weight: 4 },
    { arbitrary: fc.constantFrom('text', true, [1], { a: 1 }), weight: 1 },
  );
  return fc
    .tuple(fc.oneof(...kinds), before)
    .map(([edit, held]) => ({ key: property.key, ...edit, held }));
}

const propertyOf = ({ key }) => properties[Number(key.slice(1))];
const changeOf = ({ kind, operand }) =>
  ({
    set: () => operand,
    remove,
    increment: () => increment(operand),
    append: () => append(...operand),
    merge: () =>
      merge(
        Object.fromEntries(operand.map(([key, it]) => [key, it === undefined ? remove() : it])),
      ),
  })[kind]();

/** Puts a value in, over whatever is in its way. */
function put(holder, [key, ...rest], value) {
  if (key === undefined) return value;
  const object = isObject(holder) ? holder : {};
  return withMember(object, key, put(own(object, key), rest, value));
}

/** The model. It adds to `faults` each path that holds the wrong kind of value. */
function applied(held, edit, faults, depth = 0) {
  const property = propertyOf(edit);
  const { path } = property;
  const { kind, operand } = edit;
  const expecting = (isRight, empty) => {
    if (held === undefined || held === null) return empty;
    if (isRight) return held;
    faults.push(path.slice(0, depth).join('.') || (depth === 0 ? 'the document' : ''));
    return empty;
  };
  if (depth < path.length) {
    if (kind === 'remove' && depth > 0 && (held ?? null) === null) return held;
    const object = expecting(isObject(held), {});
    const member = applied(own(object, path[depth]), edit, faults, depth + 1);
    return member === undefined
      ? without(object, [path[depth]])
      : withMember(object, path[depth], member);
  }
  if (kind === 'remove') return undefined;
  if (kind === 'set') return storedWhole(property, operand);
  if (kind === 'increment') {
    const isNumber = typeof held === 'number' || (typeof held === 'string' && held !== 'text');
    return property.stored(Number(expecting(isNumber, 0)) + Number(operand));
  }
  if (kind === 'append') {
    return [...expecting(Array.isArray(held), []), ...operand.map((it) => storedFor(property, it))];
  }
  const removed = operand.flatMap(([key, it]) => (it === undefined ? [key] : []));
  return without(
    Object.fromEntries([...Object.entries(expecting(isObject(held), {})), ...operand]),
    removed,
  );
}

const cases = fc
  .record({
    edits: fc.uniqueArray(fc.oneof(...properties.map(editsOf)), {
      maxLength: 8,
      selector: (it) => it.key,
    }),
    bystanders: fc.array(fc.tuple(fc.constantFrom(...parents), oddText, jsonValue), {
      maxLength: 3,
    }),
    damage: fc.option(
      fc.tuple(fc.constantFrom(...parents), fc.constantFrom(undefined, null, 7, 'x', [])),
      { freq: 2 },
    ),
  })
  .map(({ edits, bystanders, damage }) => {
    const contents = [
      ...bystanders.map(([parent, key, value]) => [[...parent, `other${key}`], value]),
      ...edits.map((edit) => [propertyOf(edit).path, edit.held]),
      ...(damage ? [damage] : []),
    ];
    return {
      edits,
      text: JSON.stringify(contents.reduce((all, [path, it]) => put(all, path, it), {})),
    };
  });

test('the model has every column type', () => {
  const types = Object.values(columnTypes).flatMap((it) => (it.isInternal ? [] : it.name));
  expect(new Set(writtenTypes.map(({ type }) => type))).toEqual(new Set(types));
});

test('a patch does what the model does, and what it sets reads back and is valid', async () => {
  const database = connect(await postgisUrl(), { max: 1 });
  onTestFinished(database.close);
  const { db, query } = database;
  const schema = schemaOf(properties);
  const isValid = documentValidator(schema);
  const columns = Object.fromEntries(
    properties.map(({ path, key, type }) => [path.join('.'), { key, type }]),
  );
  columns[properties[2].path.join('.')].index = 'btree';

  for (const [type, numRuns] of [
    ['jsonb', 400],
    ['json', 100],
  ]) {
    const forms = formsOf(type);
    await query(
      `DROP TABLE IF EXISTS forms CASCADE; ${createForms(type)}; INSERT INTO forms VALUES (1, 1)`,
    );
    const { view } = await createJsonView(
      db,
      jsonView('v', { column: forms.data, schema, columns, indexes: false }),
    );
    const f = fieldsOf(view);
    const outcomes = { changed: 0, refused: 0 };
    const check = async ({ edits, text }) => {
      await query('UPDATE forms SET data = $1::text::json', [text ?? null]);
      const faults = [];
      const before = text === undefined ? {} : JSON.parse(text);
      const after = edits.reduce((document, edit) => applied(document, edit, faults), before);
      const changes = Object.fromEntries(edits.map((edit) => [edit.key, changeOf(edit)]));
      const sets = edits.filter(({ kind }) => kind === 'set');
      const selection = (from) =>
        Object.fromEntries([
          ['id', from.formsId ?? forms.id],
          ...sets.map(({ key }) => [key, from[key]]),
        ]);
      const update = db
        .update(forms)
        .set({ data: patch(view, changes) })
        .where(eq(forms.id, 1))
        .returning(selection({ ...f }));
      if (faults.length > 0) {
        const message = await update.then(
          () => 'no error',
          ({ cause }) => cause.message,
        );
        expect(faults).toContain(/Cannot patch (.*): it holds/s.exec(message)?.[1] ?? message);
        outcomes.refused++;
        return;
      }
      const read = { id: 1, ...Object.fromEntries(sets.map(({ key, operand }) => [key, operand])) };
      expect(await update).toEqual([read]);
      expect(await db.select(selection(view)).from(view)).toEqual([read]);
      const [{ stored }] = await query('SELECT data::text AS stored FROM forms');
      expect(JSON.parse(stored)).toEqual(after);
      // The validator sees only what was set, since the rest may be anything.
      for (const edit of sets.filter(({ operand }) => ![operand].flat().includes(null))) {
        const { path } = propertyOf(edit);
        const value = path.reduce((it, key) => it[key], JSON.parse(stored));
        expect([isValid(put({}, path, value)), isValid.errors]).toEqual([true, null]);
      }
      outcomes.changed++;
    };
    await fc.assert(fc.asyncProperty(cases, check), { seed, numRuns });
    expect(Math.min(outcomes.changed, outcomes.refused)).toBeGreaterThan(numRuns / 20);
  }
});
