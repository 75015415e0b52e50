import { is, isSQLWrapper, SQL, sql, Table, View } from 'drizzle-orm';
import { originKey } from '../../columns/origin.js';
import { JsonAlchemyError } from '../../errors.js';
import type { AsRead, DataOf } from '../document-types.js';
import { type Document, documentOf, isColumn } from '../documents.js';
import type { Expecting } from '../expected-types.js';
import { jsonbColumn } from '../field.js';
import { isChange } from '../operators.js';
import { columnIn, originOf } from '../origins.js';
import { rootOf, subjectOf } from '../places.js';
import type { JsonView } from '../types.js';
import { isPlainObject, refusal } from '../values.js';
import { merge } from './changes.js';
import { compileEdit, prepared } from './compile.js';
import { nearest, within } from './stored.js';
import { guardTarget } from './target.js';
import { type Edit, parseChange } from './tree.js';
import { parseViewChanges } from './view-changes.js';
import type { Changes, PatchTarget } from './view-types.js';

/** A further `patch`, `valueAt` or `matches` can take it. */
class PatchSql extends SQL {
  readonly #type: string;
  /** The view whose keys a further patch takes. */
  readonly view?: object;

  constructor(expression: SQL, type: string, view?: object) {
    super([expression]);
    this.#type = type;
    this.view = view;
  }

  getSQLType(): string {
    return this.#type;
  }
}

/** Anything but a jsonb column is named first, since an edit mentions it several times. */
function compileRoot(stored: SQL, edit: Edit, isPlainColumn: boolean): SQL {
  if (edit.kind === 'remove') {
    throw new JsonAlchemyError(
      `${subjectOf(edit.place)} is the whole document, so it takes no remove(). Give it a value.`,
      { code: 'invalid-argument' },
    );
  }
  if (edit.kind === 'merge' && edit.members.size === 0) return sql`coalesce(${stored}, '{}')`;
  const start = prepared(stored, edit);
  if (edit.kind === 'merge' && isPlainColumn && !start) return compileEdit(stored, edit);
  return within(start ?? stored, compileEdit(nearest, edit));
}

function compilePatch({ value, type }: Document, edit: Edit, view?: object): PatchSql {
  // Not the tolerant reader, which would put null in place of what jsonb cannot hold. The cast fails.
  const after =
    type === 'jsonb'
      ? compileRoot(sql`${value}`, edit, isColumn(value))
      : sql`${compileRoot(sql`${value}::jsonb`, edit, false)}::json`;
  return guardTarget(new PatchSql(after, type, view), value);
}

function parseColumnChanges(changes: unknown): Edit {
  const root = rootOf('patch');
  if (isPlainObject(changes)) return parseChange(merge(changes), root);
  if (isChange(changes)) return parseChange(changes, root);
  const change = isSQLWrapper(changes) ? 'merge(…)' : 'append(…)';
  throw refusal(root, `an object of changes by key, or one change such as ${change}`, changes);
}

/**
 * Gives the document with these changes and all else kept, as one expression for an update.
 *
 * It takes a `json` or `jsonb` column and the document's own keys, or a view and its keys. It makes
 * missing parents, and is never NULL. `null` writes JSON null, and `undefined` changes nothing. With a
 * view, `table` is for an update of an alias. A further `patch` takes the result in place of either.
 *
 * @example
 * await db.update(shipments).set({ data: patch(shipments.data, { state: 'packed', tags: append('late') }) });
 * await db.update(forms).set({ data: patch(orders, { state: 'taken', error: remove() }) }).where(filterOf(orders));
 * // In short: UPDATE forms SET data = data - 'error' || '{"state":"taken"}' WHERE type_id = 3
 */
export function patch<TTarget extends PatchTarget>(
  target: TTarget,
  changes: Expecting<Changes<TTarget>>,
  table?: object,
): TTarget extends JsonView
  ? SQL & { readonly patchedView?: TTarget }
  : 'patchedView' extends keyof TTarget
    ? TTarget
    : SQL<AsRead<DataOf<TTarget>>> & { readonly patchedType: DataOf<TTarget> };
export function patch(target: unknown, changes: unknown, table?: object): SQL {
  if (originKey in Object(target) || is(target, View) || is(target, Table)) {
    const view = target as object;
    const column = columnIn(table, originOf(view, 'patch').column, 'patch');
    return compilePatch(documentOf(column, 'patch'), parseViewChanges(view, changes), view);
  }
  const document = documentOf(target, 'patch');
  if (table !== undefined)
    throw new JsonAlchemyError("patch: a column takes no table. Pass the alias's own column.", {
      code: 'invalid-argument',
    });
  const view = (target as Partial<PatchSql>).view;
  if (view) return compilePatch(document, parseViewChanges(view, changes), view);
  return compilePatch(document, parseColumnChanges(changes)).mapWith(jsonbColumn());
}
