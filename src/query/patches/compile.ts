// The SQL for what an edit makes of a stored value. Each object or array on the way is named once and
// rebuilt once. A `jsonb_set` for each change would copy the document as many times.

import { isSQLWrapper, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { descend } from '../documents.js';
import { asSql, concatenate, type Encoded, jsonText, objectOf } from '../json.js';
import { operatorOf } from '../operators.js';
import { constant, jsonParameter, textParameter } from '../parameters.js';
import { compileTest } from '../patterns/condition.js';
import type { Test } from '../patterns/tree.js';
import type { Place } from '../places.js';
import { isPlaceholder, isPlainObject, refusal } from '../values.js';
import { compileIncrement } from './numbers.js';
import { given, withGiven } from './sql-values.js';
import { cannotPatch, container, failure, isMissing, nearest, within } from './stored.js';
import { type Edit, type MergeEdit, positionIn, writes } from './tree.js';

type Rewrite = Exclude<Edit, { kind: 'remove' }>;

/** `body` sees the object or array as `nearest`. */
function withinContainer(kind: 'object' | 'array', stored: SQL, place: Place, body: SQL): SQL {
  const checked = container(kind, stored, place);
  // `#>` unpacks a compressed document, which each mention would otherwise do again.
  return within(place.path.length === 0 ? sql`${checked} #> '{}'` : checked, body);
}

function compileMerge(stored: SQL, { members, place }: MergeEdit): SQL {
  const removed: SQL[] = [];
  const written: [string, Encoded][] = [];
  const whereFound: SQL[] = [];
  for (const [key, edit] of members) {
    const member = descend(nearest, [key]);
    if (edit.kind === 'remove') removed.push(constant(key));
    else if (edit.kind === 'set') written.push([key, edit.json]);
    else if (writes(edit)) written.push([key, compileEdit(member, edit)]);
    else {
      const changed = objectOf([[key, compileEdit(member, edit)]]);
      whereFound.push(sql`CASE WHEN ${isMissing(member)} THEN '{}' ELSE ${changed} END`);
    }
  }
  const kept =
    removed.length > 0 ? sql`${nearest} - ARRAY[${sql.join(removed, sql`, `)}]` : nearest;
  const added = [...(written.length > 0 ? [asSql(objectOf(written))] : []), ...whereFound];
  const after = added.length > 0 ? sql`${kept} || ${concatenate(added)}` : kept;
  return withinContainer('object', stored, place, after);
}

/** One level deep. A placeholder's object may hold `remove()`. */
function compileUnknownMerge(stored: SQL, operand: SQLWrapper, place: Place): SQL {
  if (!isPlaceholder(operand)) {
    const added = withGiven(operand, container('object', given, place, 'merge() was given'));
    return withinContainer('object', stored, place, sql`${nearest} || ${added}`);
  }
  const entriesOf = (it: unknown, isRemoved: boolean): [string, unknown][] => {
    if (!isPlainObject(it)) throw refusal(place, 'an object to merge', it);
    return Object.entries(it).filter(([, value]) => (operatorOf(value) === 'remove') === isRemoved);
  };
  const error = cannotPatch(place, 'merge() takes an object, not null');
  const toKeys = (it: unknown): string =>
    jsonText(
      entriesOf(it, true).map(([key]) => key),
      { ...place, outline: undefined },
    );
  const toAdded = (it: unknown): string =>
    jsonText(Object.fromEntries(entriesOf(it, false)), place);
  const keys = sql`ARRAY(SELECT jsonb_array_elements_text(${jsonParameter(operand, toKeys, { error })}))`;
  const added = jsonParameter(operand, toAdded, { error });
  return withinContainer('object', stored, place, sql`${nearest} - ${keys} || ${added}`);
}

function compileAddMissing(stored: SQL, items: Encoded, place: Place): SQL {
  const lacking = sql`SELECT ja_item FROM jsonb_array_elements(${asSql(items)}) WITH ORDINALITY ja_items(ja_item, ja_position)
    WHERE ja_item NOT IN (SELECT jsonb_array_elements(${nearest})) GROUP BY ja_item ORDER BY min(ja_position)`;
  return withinContainer('array', stored, place, sql`${nearest} || to_jsonb(ARRAY(${lacking}))`);
}

/** A null element stays null under an edit that makes nothing. */
function compileElement(element: SQL, edit: Rewrite): SQL {
  const after = compileEdit(element, edit);
  return writes(edit)
    ? after
    : sql`CASE WHEN ${element} = 'null' THEN ${element} ELSE ${after} END`;
}

function compileUpdateWhere(stored: SQL, test: Test, edit: Edit, place: Place): SQL {
  const isMatch = compileTest(test, nearest);
  const elements = sql`jsonb_array_elements(${container('array', stored, place)}) WITH ORDINALITY ja_elements(${nearest}, ja_position)`;
  const after =
    edit.kind === 'remove'
      ? sql`SELECT ${nearest} FROM ${elements} WHERE (${isMatch}) IS NOT TRUE`
      : sql`SELECT CASE WHEN ${isMatch} THEN ${compileElement(nearest, edit)} ELSE ${nearest} END FROM ${elements}`;
  return sql`to_jsonb(ARRAY(${after} ORDER BY ja_position))`;
}

function compileUpdateAt(stored: SQL, position: unknown, edit: Edit, place: Place): SQL {
  const error = cannotPatch(place, 'updateAt() takes a position, not null');
  const text =
    isSQLWrapper(position) && !isPlaceholder(position)
      ? sql`(${position})::text`
      : textParameter(position, (it) => String(positionIn(it, place)), { error });
  const element = sql`(${nearest} -> ${text}::integer)`;
  const after =
    edit.kind === 'remove'
      ? sql`${nearest} - ${text}::integer`
      : sql`jsonb_set(${nearest}, ARRAY[${text}], ${compileElement(element, edit)})`;
  const detail = sql`concat(${text}, ' among its ', jsonb_array_length(${nearest}))`;
  const absent = failure(place, 'it has no element ', detail);
  const body = sql`CASE WHEN ${element} IS NULL THEN to_jsonb(${absent}) ELSE ${after} END`;
  return withinContainer('array', stored, place, body);
}

/** Never SQL NULL. `stored` may be mentioned several times. Whatever holds the value sees to `remove`. */
export function compileEdit(stored: SQL, edit: Rewrite): SQL {
  const { place } = edit;
  switch (edit.kind) {
    case 'set':
      return asSql(edit.json);
    case 'setIfMissing':
      return sql`coalesce(nullif(${stored}, 'null'), ${asSql(edit.json)})`;
    case 'increment':
      return compileIncrement(stored, edit.amount, place);
    case 'merge':
      return compileMerge(stored, edit);
    case 'mergeUnknown':
      return compileUnknownMerge(stored, edit.operand, place);
    case 'append':
      return sql`(${container('array', stored, place)} || ${asSql(edit.json)})`;
    case 'addMissing':
      return compileAddMissing(stored, edit.json, place);
    case 'updateWhere':
      return compileUpdateWhere(stored, edit.test, edit.edit, place);
    case 'updateAt':
      return compileUpdateAt(stored, edit.position, edit.edit, place);
  }
}
