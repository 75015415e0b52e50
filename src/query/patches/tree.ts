// A caller's changes, checked, as a tree. Views and columns share it: a view only adds what its
// places know.

import { isSQLWrapper, type SQLWrapper } from 'drizzle-orm';
import { JsonAlchemyError } from '../../errors.js';
import { type Encoded, encode, jsonText } from '../json.js';
import { operatorOf } from '../operators.js';
import { jsonParameter } from '../parameters.js';
import { parsePattern, type Test } from '../patterns/tree.js';
import { assertDepth, inside, type Place, subjectOf } from '../places.js';
import { writingOf } from '../property-values.js';
import {
  afterToJson,
  isPlaceholder,
  isPlainObject,
  isPosition,
  refusal,
  storableText,
} from '../values.js';
import { sqlValue } from './sql-values.js';

export interface MergeEdit {
  readonly kind: 'merge';
  readonly place: Place;
  readonly members: Map<string, Edit>;
  /** It is only on the way to a view's property, so it is made only if that is written. */
  readonly isImplied?: boolean;
}

/** `edit` is that of each chosen element. */
export type ElementsEdit = { readonly place: Place; readonly edit: Edit } & (
  | { readonly kind: 'updateWhere'; readonly test: Test }
  | { readonly kind: 'updateAt'; readonly position: unknown }
);

export type Edit =
  | MergeEdit
  | ElementsEdit
  | ({ readonly place: Place } & (
      | { readonly kind: 'remove' }
      | { readonly kind: 'set' | 'setIfMissing' | 'append' | 'addMissing'; readonly json: Encoded }
      | { readonly kind: 'increment'; readonly amount: unknown }
      /** A `merge` of a placeholder or of SQL, whose keys are not known yet. */
      | { readonly kind: 'mergeUnknown'; readonly operand: SQLWrapper }
    ));

const encodeValue = (value: unknown, place: Place): Encoded =>
  encode(value, place, { fromSql: sqlValue });

/** What a view knows the value to be. Undefined where it may be any JSON. */
function kindAt({ outline }: Place): 'number' | 'array' | 'object' | 'scalar' | undefined {
  const { property, holds } = outline ?? {};
  if (!property?.type) return holds;
  if (property.isList) return 'array';
  return writingOf(property).type.writer.adds ? 'number' : 'scalar';
}

function assertKind(place: Place, change: string, wanted: 'number' | 'array' | 'object'): void {
  const kind = kindAt(place);
  if (kind === undefined || kind === wanted) return;
  const name = { number: 'a number', array: 'an array', object: 'a map or an object' }[wanted];
  const fix = {
    array: 'Use append(), updateWhere(), removeWhere() or updateAt().',
    object: 'Use merge().',
  }[kind as string];
  throw new JsonAlchemyError(
    `${subjectOf(place)} is not ${name}, so it takes no ${change}(). ${fix ?? 'Give it a value.'}`,
    { code: 'invalid-argument' },
  );
}

function parseMerge(operand: unknown, place: Place): Edit {
  assertKind(place, 'merge', 'object');
  if (isSQLWrapper(operand)) return { kind: 'mergeUnknown', place, operand };
  if (!isPlainObject(operand)) throw refusal(place, 'an object to merge', operand);
  const members = Object.entries(operand).flatMap(([key, change]) =>
    change === undefined
      ? []
      : [[storableText(key, place), parseChange(change, inside(place, key))] as const],
  );
  return { kind: 'merge', place, members: new Map(members) };
}

/** As at the root, a plain object holds changes by key. Anything else is a change of the element itself. */
function parseElementChange(changes: unknown, place: Place): Edit {
  const given = changes instanceof Date ? changes : afterToJson(changes);
  if (isPlainObject(given)) return parseMerge(given, place);
  if (!isPlaceholder(changes)) return parseChange(changes, place);
  const toText = (value: unknown): string => {
    if (!isPlainObject(value) || kindAt(place) === 'scalar') return jsonText(value, place);
    throw refusal(place, 'a scalar for a placeholder, or merge(placeholder)', value);
  };
  return { kind: 'set', place, json: jsonParameter(changes, toText) };
}

export function positionIn(value: unknown, place: Place): number {
  if (isPosition(value)) return value;
  throw refusal(place, 'a whole number for the position in updateAt()', value);
}

function parseArrayChange(kind: string, operand: unknown, place: Place): Edit {
  assertKind(place, kind, 'array');
  if (kind === 'append' || kind === 'addMissing')
    return { kind, place, json: encodeValue(operand, place) };
  const anyElement = inside(place, null);
  if (kind === 'removeWhere') {
    const edit = { kind: 'remove', place: anyElement } as const;
    return { kind: 'updateWhere', place, test: parsePattern(operand, anyElement), edit };
  }
  const { target, changes } = operand as { target: unknown; changes: unknown };
  if (kind === 'updateWhere') {
    const test = parsePattern(target, anyElement);
    return { kind, place, test, edit: parseElementChange(changes, anyElement) };
  }
  const element = isSQLWrapper(target) ? anyElement : inside(place, positionIn(target, place));
  return { kind: 'updateAt', place, position: target, edit: parseElementChange(changes, element) };
}

export function parseChange(change: unknown, place: Place): Edit {
  assertDepth(place, place.path.length);
  const kind = operatorOf(change);
  const operand = (change as { operand?: unknown } | null | undefined)?.operand;
  switch (kind) {
    case 'remove':
      return { kind, place };
    case 'merge':
      return parseMerge(operand, place);
    case 'increment':
      assertKind(place, kind, 'number');
      return { kind, place, amount: operand };
    case 'setIfMissing':
      return { kind, place, json: encodeValue(operand, place) };
    case 'append':
    case 'addMissing':
    case 'updateWhere':
    case 'removeWhere':
    case 'updateAt':
      return parseArrayChange(kind, operand, place);
    default:
      return { kind: 'set', place, json: encodeValue(change, place) };
  }
}

/** Whether it makes a value where there is none, and so its missing parents too. */
export function writes(edit: Edit): boolean {
  if (edit.kind === 'merge' && edit.isImplied) return [...edit.members.values()].some(writes);
  return edit.kind !== 'remove' && edit.kind !== 'updateWhere';
}
