import { type SQL, sql } from 'drizzle-orm';
import type { Property } from '../columns/origin.js';
import { JsonAlchemyError } from '../errors.js';
import { literal } from '../postgres/quote.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import { kindOf } from './changes.js';
import { compileChange, concatenate, container, isMissing } from './new-values.js';
import { columnIn, originOf, unknownKey } from './origins.js';
import type { Changes, JsonView } from './types.js';
import { isPlaceholder, isPlainObject, propertyText, refusal } from './values.js';

interface Edit {
  readonly property: Property;
  readonly subject: string;
  readonly change: unknown;
}

/** A function takes at most 100 arguments. */
const pairsPerCall = 50;

const removes = ({ change }: Edit): boolean => kindOf(change) === 'remove';

function groupByKey(edits: readonly Edit[], depth: number): Map<string, [Edit, ...Edit[]]> {
  const groups = new Map<string, [Edit, ...Edit[]]>();
  for (const edit of edits) {
    const key = edit.property.path[depth] as string;
    const group = groups.get(key);
    if (group) group.push(edit);
    else groups.set(key, [edit]);
  }
  return groups;
}

/**
 * The object at `path` after these edits below it. Each object is unpacked once, named, and rebuilt
 * once. A `jsonb_set` for each change would copy the document as many times.
 */
function patchObject(stored: SQL, path: readonly string[], edits: readonly Edit[]): SQL {
  const [removed, constants]: [string[], string[]] = [[], []];
  const [pairs, additions]: [SQL[], SQL[]] = [[], []];
  for (const [key, group] of groupByKey(edits, path.length)) {
    const [edit] = group;
    const [name, member] = [sql.raw(literal(key)), sql.raw(`(parent.value -> ${literal(key)})`)];
    if (edit.property.path.length > path.length + 1) {
      const pair = sql`${name}, ${patchObject(member, [...path, key], group)}`;
      if (!group.every(removes)) pairs.push(pair);
      // A removal makes no parent.
      else
        additions.push(
          sql`CASE WHEN ${isMissing(member)} THEN '{}' ELSE jsonb_build_object(${pair}) END`,
        );
    } else if (removes(edit)) removed.push(literal(key));
    else if (kindOf(edit.change) || isPlaceholder(edit.change)) {
      pairs.push(sql`${name}, ${compileChange({ ...edit, stored: member }, edit.change)}`);
    } else {
      constants.push(
        `${JSON.stringify(key)}:${propertyText(edit.change, edit.property, edit.subject)}`,
      );
    }
  }
  if (constants.length > 0) additions.push(sql`${`{${constants.join(',')}}`}::text::jsonb`);
  for (let at = 0; at < pairs.length; at += pairsPerCall) {
    additions.push(
      sql`jsonb_build_object(${sql.join(pairs.slice(at, at + pairsPerCall), sql`, `)})`,
    );
  }
  const kept = sql.raw(
    `parent.value${removed.length > 0 ? ` - ARRAY[${removed.join(', ')}]` : ''}`,
  );
  const after = additions.length > 0 ? sql`${kept} || ${concatenate(additions)}` : kept;
  // `||` unpacks a compressed document, and OFFSET keeps the planner from doing so at each mention.
  const unpack = sql.raw(path.length === 0 ? " || '{}'" : '');
  return sql`(SELECT ${after} FROM (SELECT ${container('object', stored, path)}${unpack} OFFSET 0) parent(value))`;
}

function editsOf(view: JsonView, changes: unknown): Edit[] {
  const { properties } = originOf(view, 'patch');
  if (!isPlainObject(changes)) throw refusal('patch', 'an object of changes by key', changes);
  return Object.entries(changes).flatMap(([key, change]) => {
    const property = Object.hasOwn(properties, key) ? properties[key] : undefined;
    if (!property) throw unknownKey(view, key, 'patch');
    if (change === undefined) return [];
    const subject = `patch: ${JSON.stringify(key)}`;
    if (property.part) {
      throw new JsonAlchemyError(
        `${subject} is computed from the time at ${JSON.stringify(property.path.join('.'))}. Change that instead.`,
      );
    }
    return { property, subject, change };
  });
}

function patchDocument(stored: SQL, edits: readonly Edit[]): SQL {
  const [first] = edits;
  if (!first) return sql`coalesce(${stored}, '{}')`;
  if (first.property.path.length > 0) return patchObject(stored, [], edits);
  // The schema has no properties, and the view's one column is the whole document.
  if (!removes(first)) return sql`(${compileChange({ ...first, stored }, first.change)})`;
  throw new JsonAlchemyError(
    `${first.subject} is the whole document, so it takes no remove(). Give it a value.`,
  );
}

/**
 * Gives the document with these properties changed and all else kept, as one expression for an update.
 *
 * It makes missing parents, and is never NULL. `null` writes JSON null, and `undefined` changes nothing.
 * `table` is for an update of an alias.
 *
 * @example
 * await db.update(forms).set({ data: patch(orders, { state: 'taken', error: remove() }) }).where(filterOf(orders));
 * // In short: UPDATE forms SET data = data - 'error' || '{"state":"taken"}' WHERE type_id = 3
 */
export function patch<TView extends JsonView>(
  view: TView,
  changes: Changes<TView>,
  table?: object,
): SQL {
  const column = columnIn(table, originOf(view, 'patch').column, 'patch');
  const edits = editsOf(view, changes);
  if (sqlTypeOf(column).endsWith(']')) {
    throw new JsonAlchemyError(
      `patch: the column "${column.name}" is an array of documents. Set it whole, or use array_append.`,
    );
  }
  if (column.getSQLType() === 'jsonb') return patchDocument(sql`${column}`, edits);
  // Not the view's reader, which would put null in place of what jsonb cannot hold. The cast fails.
  return sql`${patchDocument(sql`${column}::jsonb`, edits)}::json`;
}
