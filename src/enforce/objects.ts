// The keywords of objects.

import { literal } from '../postgres/quote.js';
import { type Json, pointerTo, valueAt } from '../schema/json.js';
import { listIn, mapIn } from '../schema/serialize.js';
import { isStorable } from '../text.js';
import { evaluatedKeys } from './evaluated.js';
import { countKeys, pointerToFirstKey, pointerToKey } from './helpers.js';
import {
  addTest,
  type Block,
  blockAt,
  blockInside,
  covered,
  ifType,
  isAlways,
  isEmpty,
  mayBe,
  memberOf,
  type Place,
  placeOf,
  type Scope,
} from './model.js';
import { addSizeTests, matchesPattern } from './scalars.js';

function hasKey({ place }: Scope, key: string): string {
  return isStorable(key) ? `${place.jsonb} ? ${literal(key)}` : `${place.jsonb} IS NULL`;
}

function arrayOfKeys(keys: readonly string[]): string {
  return `ARRAY[${[...new Set(keys)].filter(isStorable).map(literal).join(', ')}]::text[]`;
}

/** A property whose precheck of its type also notices that it is missing, which saves a second lookup. */
function isPresent({ schema, place }: Scope, key: string): boolean {
  const isTyped = valueAt(schema, ['properties', key, 'type']) !== undefined;
  const isCertain = !!place.isPresent && !place.isNullable && isAlways(place, 'object');
  return (
    isCertain &&
    isTyped &&
    isApplied(key) &&
    isStorable(key) &&
    listIn(schema, 'required').includes(key)
  );
}

function addRequired(scope: Scope): void {
  const { schema, place } = scope;
  const lacks = (key: string): string => `NOT ${hasKey(scope, key)}`;
  const pointerOf = (key: string): string =>
    pointerTo(place.pointer, isStorable(key) ? key : JSON.stringify(key));
  const required = listIn(schema, 'required').map(String);
  const others = required.filter((key) => !isPresent(scope, key));
  const lacksAny = others.every(isStorable)
    ? `NOT ${place.jsonb} ?& ${arrayOfKeys(others)}`
    : 'true';
  for (const key of required) {
    const more = { pointer: pointerOf(key), precheck: isPresent(scope, key) ? covered : lacksAny };
    addTest(scope, 'required', ifType(place, 'object', lacks(key)), 'is required', more);
  }
  for (const [cause, keys] of mapIn(schema, 'dependentRequired')) {
    for (const key of keys as readonly string[]) {
      const isBroken = ifType(place, 'object', `${hasKey(scope, cause)} AND ${lacks(key)}`);
      const message = `is required beside ${JSON.stringify(cause)}`;
      addTest(scope, 'dependentRequired', isBroken, message, { pointer: pointerOf(key) });
    }
  }
}

function addDependentSchemas(scope: Scope): void {
  const { schema, place, block, compiler } = scope;
  for (const [key, dependent] of mapIn(schema, 'dependentSchemas')) {
    const body = blockAt(block.base);
    compiler.add(dependent, { ...place, types: ['object'] }, body);
    const when = ifType(place, 'object', hasKey(scope, key));
    if (!isEmpty(body)) block.statements.push({ kind: 'if', branches: [{ when, body }] });
  }
}

/** Has `fill` write the body of a loop over the members of `object`, given the key's and the value's variables. */
function addLoop(
  scope: Scope,
  object: string,
  fill: (body: Block, key: string, member: string) => void,
): void {
  const { place, block, compiler } = scope;
  const [key, member] = [compiler.declare('key', 'text'), compiler.declare('member', 'jsonb')];
  const body = blockInside(scope, compiler.call(pointerToKey, key));
  fill(body, key, member);
  const members = isAlways(place, 'object')
    ? object
    : `CASE jsonb_typeof(${place.jsonb}) WHEN 'object' THEN ${object} END`;
  const head = `FOR ${key}, ${member} IN SELECT * FROM jsonb_each(${members})`;
  if (!isEmpty(body)) block.statements.push({ kind: 'loop', head, body });
}

/** Applies a schema to each member that has none of these keys, and whose key matches none of the patterns. */
function addRest(
  scope: Scope,
  keyword: string,
  keys: readonly string[],
  patterns: readonly string[] = [],
): void {
  const { schema, place, compiler } = scope;
  const rest = schema[keyword];
  if (rest === undefined) return;
  const others = `${/\W/.test(place.jsonb) ? `(${place.jsonb})` : place.jsonb} - ${arrayOfKeys(keys)}`;
  if (rest === false && patterns.length === 0) {
    const pointerEnd = compiler.call(pointerToFirstKey, others);
    const isBroken = ifType(place, 'object', `${others} <> '{}'`);
    addTest(scope, keyword, isBroken, 'is not allowed', { pointerEnd, precheck: isBroken });
    return;
  }
  addLoop(scope, keys.length > 0 ? others : place.jsonb, (loop, key, member) => {
    const body = patterns.length > 0 ? blockAt(loop.base) : loop;
    if (rest !== false) compiler.add(rest, placeOf(member), body);
    else body.tests.push({ isBroken: 'true', pointer: '', keyword, message: 'is not allowed' });
    if (body === loop || isEmpty(body)) return;
    const matches = patterns.map((it) => matchesPattern(scope, 'patternProperties', it, key));
    loop.statements.push({
      kind: 'if',
      branches: [{ when: `NOT (${matches.join(' OR ')})`, body }],
    });
  });
}

function addKeyTests(scope: Scope, patterns: readonly [string, Json][]): void {
  const { schema, place, compiler } = scope;
  if (schema.propertyNames === undefined && patterns.length === 0) return;
  addLoop(scope, place.jsonb, (loop, key, member) => {
    if (schema.propertyNames !== undefined) {
      const name: Place = { ...placeOf(`to_jsonb(${key})`), text: key, types: ['string'] };
      const isBroken = compiler.breaks(schema.propertyNames, name);
      loop.tests.push({
        isBroken,
        pointer: '',
        keyword: 'propertyNames',
        message: 'has a name that is not allowed',
      });
    }
    for (const [pattern, each] of patterns) {
      const body = blockAt(loop.base);
      compiler.add(each, placeOf(member), body);
      const when = matchesPattern(scope, 'patternProperties', pattern, key);
      if (!isEmpty(body)) loop.statements.push({ kind: 'if', branches: [{ when, body }] });
    }
  });
}

/** Ajv applies no schema by this key. */
const isApplied = (key: string): boolean => key !== '__proto__';
/** In a longer list than this, ajv still counts that key as listed. */
const longestInlinedList = 8;

export function addObjectTests(scope: Scope): void {
  const { schema, place, block, compiler } = scope;
  if (!mayBe(place, 'object')) return;
  const listed = mapIn(schema, 'properties');
  const properties = listed.filter(([key]) => isApplied(key));
  const patterns = mapIn(schema, 'patternProperties').filter(([key]) => isApplied(key));
  const known = properties.length > longestInlinedList ? listed : properties;

  addSizeTests(scope, 'object', ['Properties', 'property', 'properties'], () =>
    compiler.call(countKeys, place.jsonb),
  );
  addRequired(scope);
  for (const [key, property] of properties)
    if (isStorable(key))
      compiler.add(property, { ...memberOf(place, key), isPresent: isPresent(scope, key) }, block);
  addKeyTests(scope, patterns);
  addRest(
    scope,
    'additionalProperties',
    known.map(([key]) => key),
    patterns.map(([pattern]) => pattern),
  );
  addDependentSchemas(scope);
  const evaluated = evaluatedKeys(scope);
  if (evaluated) addRest(scope, 'unevaluatedProperties', evaluated.filter(isApplied));
}
