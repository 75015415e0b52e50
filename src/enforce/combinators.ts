// The keywords that apply further schemas to the same value.

import { isRecord, type Json, type JsonObject, valueAt } from '../schema/json.js';
import { listIn, mapIn } from '../schema/serialize.js';
import { isAlias } from './graph.js';
import { addTest, blockAt, isEmpty, memberOf, type Scope } from './model.js';
import { describeChoices, isNoneOf } from './scalars.js';

/** The other alternative of a union with null. */
function besideNull(branches: readonly Json[]): Json | undefined {
  const isNull = (it: Json): boolean =>
    isRecord(it) && it.type === 'null' && Object.keys(it).length === 1;
  const others = branches.filter((it) => !isNull(it));
  return branches.length === 2 && others.length === 1 ? others[0] : undefined;
}

/** A schema that is only a reference gives way to what it refers to. */
function resolve({ compiler }: Scope, schema: Json | undefined): JsonObject {
  const target = isAlias(schema) ? compiler.follow(schema) : schema;
  return isRecord(target) ? (target as JsonObject) : {};
}

interface Discriminator {
  readonly key: string;
  /** Its values in each alternative. */
  readonly values: readonly (readonly Json[])[];
}

/** A property that all alternatives require, and none of whose values two of them allow. */
function findDiscriminator(scope: Scope, branches: readonly Json[]): Discriminator | undefined {
  const objects = branches.map((it) => resolve(scope, it));
  if (objects.length < 2 || !objects.every((it) => it.type === 'object')) return undefined;
  return mapIn(objects[0] as JsonObject, 'properties')
    .map(([key]): Discriminator => {
      const values = objects.map((it) =>
        listIn(it, 'required').includes(key)
          ? listIn(resolve(scope, valueAt(it, ['properties', key]) as Json), 'enum')
          : [],
      );
      return { key, values };
    })
    .find(({ key, values }) => {
      const all = values.flat();
      const areDistinct =
        all.every((it) => typeof it !== 'object') && new Set(all).size === all.length;
      return (
        /^[ -~]+$/.test(key) &&
        key !== '__proto__' &&
        areDistinct &&
        values.every((it) => it.length > 0)
      );
    });
}

/** Only one alternative can fit, so the others are not tried, and the fault is that one's own. */
function addDiscriminated(scope: Scope, keyword: string, { key, values }: Discriminator): void {
  const { schema, place, block, compiler } = scope;
  compiler.add({ type: 'object', required: [key] }, place, block);
  const tag = { ...scope, place: memberOf(place, key) };
  addTest(tag, keyword, isNoneOf(tag, values.flat()), describeChoices(values.flat()));
  const branches = listIn(schema, keyword).map((branch, at) => {
    const body = blockAt(block.base);
    compiler.add(branch, { ...place, types: ['object'] }, body);
    return { when: `NOT (${isNoneOf(tag, values[at] ?? [])})`, body };
  });
  block.statements.push({ kind: 'if', branches });
}

function addUnion(scope: Scope, keyword: 'anyOf' | 'oneOf'): void {
  const { schema, place, block, compiler } = scope;
  const branches = listIn(schema, keyword);
  if (branches.length === 0) return;
  const nullable = keyword === 'anyOf' ? besideNull(branches) : undefined;
  if (nullable !== undefined) {
    compiler.add(
      nullable,
      { ...place, jsonb: `nullif(${place.jsonb}, 'null')`, isNullable: true },
      block,
    );
    return;
  }
  const discriminator = findDiscriminator(scope, branches);
  if (discriminator) {
    addDiscriminated(scope, keyword, discriminator);
    return;
  }
  const failures = branches.map((it) => compiler.breaks(it, place));
  if (keyword === 'anyOf') {
    addTest(scope, keyword, failures.join('\nAND '), 'must match one of its alternatives');
    return;
  }
  const matches = `cardinality(array_positions(ARRAY[\n${failures.join(',\n')}], false))`;
  addTest(
    scope,
    keyword,
    `${place.jsonb} IS NOT NULL AND ${matches} <> 1`,
    'must match exactly one of its alternatives',
  );
}

function addCondition({ schema, place, block, compiler }: Scope): void {
  if (schema.if === undefined) return;
  const [ifMet, ifBroken] = [blockAt(block.base), blockAt(block.base)];
  compiler.add(schema.then, place, ifMet);
  compiler.add(schema.else, place, ifBroken);
  if (isEmpty(ifMet) && isEmpty(ifBroken)) return;
  const met = { when: `NOT ${compiler.breaks(schema.if, place)}`, body: ifMet };
  block.statements.push({
    kind: 'if',
    branches: isEmpty(ifBroken) ? [met] : [met, { body: ifBroken }],
  });
}

export function addCombinators(scope: Scope): void {
  const { schema, place, block, compiler } = scope;
  for (const part of listIn(schema, 'allOf')) compiler.add(part, place, block);
  addUnion(scope, 'anyOf');
  addUnion(scope, 'oneOf');
  if (schema.not !== undefined) {
    const isBroken = `${place.jsonb} IS NOT NULL AND NOT ${compiler.breaks(schema.not, place)}`;
    addTest(scope, 'not', isBroken, 'must not match the schema under "not"');
  }
  addCondition(scope);
}
