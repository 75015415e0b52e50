// The keywords of arrays.

import { listIn } from '../schema/serialize.js';
import { countOf } from '../text.js';
import { firstUnevaluatedItem } from './evaluated.js';
import { hasDuplicates } from './helpers.js';
import {
  addTest,
  blockAt,
  blockInside,
  ifType,
  isAlways,
  isEmpty,
  mayBe,
  memberOf,
  placeOf,
  type Scope,
} from './model.js';
import { addSizeTests } from './scalars.js';

/** SQL for the value, or for NULL if it is no array. `->` would take a scalar for an array of one. */
function onlyArray({ place }: Scope): string {
  return isAlways(place, 'array')
    ? place.jsonb
    : `CASE jsonb_typeof(${place.jsonb}) WHEN 'array' THEN ${place.jsonb} END`;
}

function loopHead(scope: Scope, position: string, first: number): string {
  return `FOR ${position} IN ${first} .. coalesce(jsonb_array_length(${onlyArray(scope)}), 0) - 1`;
}

/** Applies a keyword's schema to the items from a position on. */
function addItems(scope: Scope, keyword: string, first: number): void {
  const { schema, place, block, compiler } = scope;
  const each = schema[keyword];
  if (each === undefined) return;
  if (each === false) {
    const isBroken = ifType(place, 'array', `jsonb_array_length(${place.jsonb}) > ${first}`);
    addTest(scope, keyword, isBroken, `must have at most ${countOf(first, 'item')}`);
    return;
  }
  const [position, item] = [
    compiler.declare('position', 'int4'),
    compiler.declare('item', 'jsonb'),
  ];
  const body = blockInside(scope, "'/'", position);
  body.assignments.push(`${item} := ${place.jsonb} -> ${position}`);
  compiler.add(each, placeOf(item), body);
  if (!isEmpty(body))
    block.statements.push({ kind: 'loop', head: loopHead(scope, position, first), body });
}

function addContains(scope: Scope): void {
  const { schema, place, block, compiler } = scope;
  if (schema.contains === undefined) return;
  const { minContains: min = 1, maxContains: max } = schema as Record<string, number | undefined>;
  const position = compiler.declare('position', 'int4');
  const [item, count] = [compiler.declare('item', 'jsonb'), compiler.declare('matches', 'int4')];
  const [start, each, end] = [blockAt(block.base), blockAt(block.base), blockAt(block.base)];
  each.assignments.push(
    `${item} := ${place.jsonb} -> ${position}`,
    `${count} := ${count} + (NOT ${compiler.breaks(schema.contains, placeOf(item))})::integer`,
  );
  const require = (keyword: string, isBroken: string, words: string, limit: number): void =>
    addTest(
      { ...scope, block: end },
      keyword,
      isBroken,
      `must contain ${words} ${countOf(limit, 'matching item')}`,
    );
  require('contains', `${count} < ${min}`, 'at least', min);
  if (max !== undefined) require('maxContains', `${count} > ${max}`, 'at most', max);
  start.assignments.push(`${count} := 0`);
  start.statements.push(
    { kind: 'loop', head: loopHead(scope, position, 0), body: each },
    { kind: 'block', body: end },
  );
  block.statements.push({
    kind: 'if',
    branches: [{ when: `jsonb_typeof(${place.jsonb}) = 'array'`, body: start }],
  });
}

export function addArrayTests(scope: Scope): void {
  const { schema, place, block, compiler } = scope;
  if (!mayBe(place, 'array')) return;
  addSizeTests(scope, 'array', ['Items', 'item'], () => `jsonb_array_length(${place.jsonb})`);
  const prefix = listIn(schema, 'prefixItems');
  for (const [at, item] of prefix.entries())
    compiler.add(item, memberOf({ ...place, jsonb: onlyArray(scope) }, at), block);
  addItems(scope, 'items', prefix.length);
  addContains(scope);
  if (schema.uniqueItems) {
    const isBroken = ifType(place, 'array', compiler.call(hasDuplicates, place.jsonb));
    addTest(scope, 'uniqueItems', isBroken, 'must have no two equal items');
  }
  const unevaluated = firstUnevaluatedItem(scope);
  if (unevaluated !== undefined) addItems(scope, 'unevaluatedItems', unevaluated);
}
