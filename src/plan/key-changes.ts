// A key that comes to read something else breaks no build, so it must not happen unasked.

import type { JsonViewOptions } from '../config.js';
import { JsonAlchemyError } from '../errors.js';
import { isRecord } from '../schema/json.js';
import { camelCase, quoted } from '../text.js';
import type { ColumnPlan, RelationPlan } from './model.js';

/** What a key of a view stood for. Generated files say no more than this. */
export interface KeyMeaning {
  readonly key: string;
  readonly name: string;
  /** Undefined for a column that is not read from the document. */
  readonly path?: string;
}

export function meaningOf({ key, name, path }: ColumnPlan): KeyMeaning {
  return { key, name, path: path?.join('.') };
}

function describe({ name, path }: KeyMeaning): string {
  return path === undefined
    ? `the column ${JSON.stringify(name)}`
    : `the property ${JSON.stringify(path)}`;
}

function keyLine(path: string, key: string): string {
  return `columns: { ${quoted(path)}: { key: ${quoted(key)} } }`;
}

function fixFor(
  former: KeyMeaning,
  holder: KeyMeaning,
  isStillRead: boolean,
  startAfresh: string,
): string {
  if (isStillRead)
    return `To keep its meaning, add\n    ${keyLine(former.path as string, former.key)}`;
  if (holder.path === undefined) return `If that is meant, ${startAfresh}.`;
  return `If that is meant, add\n    ${keyLine(holder.path, holder.key)}\n  or else give the property another key there.`;
}

/** `startAfresh` says how to go on with no earlier keys to compare with. */
export function assertKeysKeepMeaning(
  before: readonly KeyMeaning[],
  relation: RelationPlan,
  { columns = {}, include }: JsonViewOptions,
  startAfresh: string,
): void {
  const earlier = new Map(before.map((it) => [it.key, it]));
  const meanings = relation.columns.map(meaningOf);
  const faults = meanings.flatMap((holder) => {
    const { key, name, path } = holder;
    const former = earlier.get(key);
    // `parent_id` is the parent's id, wherever `id_property` says that is.
    if (!former || former.path === path || (name === 'parent_id' && former.name === name))
      return [];
    if (path !== undefined && Object.hasOwn(columns, path) && columns[path]?.key !== undefined)
      return [];
    if (path === undefined && isRecord(include) && Object.hasOwn(include, key)) return [];
    const isStillRead = former.path !== undefined && meanings.some((it) => it.path === former.path);
    // A property that was respelled in the schema, as from `user_name` to `userName`.
    if (!isStillRead && former.path !== undefined && path !== undefined) return [];
    return `the key ${JSON.stringify(key)} reads ${describe(former)}, and would now read ${describe(holder)}. ${fixFor(former, holder, isStillRead, startAfresh)}`;
  });
  if (faults.length === 0) return;
  throw new JsonAlchemyError(`View ${JSON.stringify(relation.name)}: ${faults.join('\n  ')}`, {
    code: 'key-changed',
  });
}

/** Says which is which, where a property's usual key went to something else. */
export function sharedKeyNotices(
  { columns }: RelationPlan,
  { columns: overrides = {} }: JsonViewOptions,
): string[] {
  const meanings = columns.map(meaningOf);
  const holders = new Map(meanings.map((it) => [it.key, it]));
  return meanings.flatMap(({ key, name, path }, at) => {
    const { source } = columns[at] as ColumnPlan;
    if (path === undefined || name === 'parent_id' || (source.kind === 'value' && source.part))
      return [];
    const holder = holders.get(camelCase(path));
    if (!holder || holder.key === key || (Object.hasOwn(overrides, path) && overrides[path]?.key))
      return [];
    return (
      `the key ${JSON.stringify(holder.key)} reads ${describe(holder)}. The property ${JSON.stringify(path)} has the key ` +
      `${JSON.stringify(key)}. To choose another, add ${keyLine(path, `${holder.key}Value`)}`
    );
  });
}
