// The SQL for what an edit makes of a stored value. Each object or array on the way is named once and
// rebuilt once. A `jsonb_set` for each change would copy the document as many times.

import { type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { descend } from '../documents.js';
import { preparedForEdits, type Touch } from '../fallbacks.js';
import { asSql, concatenate, type Encoded, jsonText, objectOf } from '../json.js';
import { operatorOf } from '../operators.js';
import { constant, jsonParameter } from '../parameters.js';
import type { Place } from '../places.js';
import { isPlaceholder, isPlainObject, refusal } from '../values.js';
import { compileElements, type NewElement } from './arrays.js';
import { compileIncrement } from './numbers.js';
import { given, withGiven } from './sql-values.js';
import { cannotPatch, container, isMissing, nearest, nearestName, within } from './stored.js';
import { type Edit, type ElementsEdit, type MergeEdit, writes } from './tree.js';

type Rewrite = Exclude<Edit, { kind: 'remove' }>;

/** `body` sees the object or array as `nearest`. */
function withinContainer(kind: 'object' | 'array', stored: SQL, place: Place, body: SQL): SQL {
  const checked = container(kind, stored, place);
  if (place.path.length > 0) return within(checked, body);
  // This unpacks a compressed document once, where `jsonb_typeof` and each mention would do so again.
  const ifRight = constant(`strict $ ? (@.type() == "${kind}")`);
  return within(sql`coalesce(jsonb_path_query_first(${stored}, ${ifRight}), ${checked})`, body);
}

function touchesOf(edit: Edit, steps: readonly string[]): Touch[] {
  if (edit.kind === 'merge') {
    const inner = [...edit.members].flatMap(([key, it]) => touchesOf(it, [...steps, key]));
    return [{ steps, does: 'enter' }, ...inner];
  }
  const effects = {
    set: 'replace',
    remove: 'replace',
    setIfMissing: 'fill',
    mergeUnknown: 'open',
  } as const;
  return [{ steps, does: effects[edit.kind as keyof typeof effects] ?? 'use' }];
}

/** The document or element with the values that the edit needs at their own paths. Undefined if they always are. */
export function prepared(holder: SQL, edit: Rewrite): SQL | undefined {
  const fallbacks = edit.place.outline?.fallbacks ?? [];
  if (fallbacks.length === 0 || edit.kind === 'set') return undefined;
  const text = preparedForEdits(nearestName, fallbacks, touchesOf(edit, []));
  return text === nearestName ? undefined : within(holder, sql.raw(text));
}

function compileInHolder(holder: SQL, edit: Rewrite): SQL {
  const start = prepared(holder, edit);
  return start ? within(start, compileEdit(nearest, edit)) : compileEdit(holder, edit);
}

function newElementOf({ edit }: ElementsEdit): NewElement {
  if (edit.kind === 'remove') return undefined;
  return (element) => {
    const after = compileInHolder(element, edit);
    // A null element stays null under an edit that makes nothing.
    return writes(edit)
      ? after
      : sql`CASE WHEN ${element} = 'null' THEN ${element} ELSE ${after} END`;
  };
}

function compileMerge(stored: SQL, { members, place }: MergeEdit): SQL {
  const [[onlyKey = '', only] = []] = members.size === 1 ? members : [];
  if (only?.kind === 'updateWhere' || only?.kind === 'updateAt') {
    const after = compileElements(only, [onlyKey], newElementOf(only));
    return withinContainer('object', stored, place, after);
  }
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
    case 'updateAt':
      return withinContainer('array', stored, place, compileElements(edit, [], newElementOf(edit)));
  }
}
