// A path in `indexes` covers whatever can be indexed below it, and that may be nothing.

import type { JsonViewOptions } from '../config.js';
import type { RelationPlan } from './model.js';

function askedPaths({ indexes, columns = {} }: JsonViewOptions): string[] {
  const listed = [indexes].flat().filter((it) => typeof it === 'string');
  const paths = new Set([...listed, ...Object.keys(columns).filter((it) => columns[it]?.index)]);
  return [...paths].filter((it) => !Object.hasOwn(columns, it) || columns[it]?.index !== false);
}

/** Names each path that was asked for by name, and has no index. */
export function missingIndexNotices(
  relations: readonly RelationPlan[],
  options: JsonViewOptions,
): string[] {
  return askedPaths(options).flatMap((asked) => {
    const below = relations.flatMap((relation) =>
      relation.columns
        .filter(({ path }) => path && `${path.join('.')}.`.startsWith(`${asked}.`))
        .map((column) => ({ relation, column })),
    );
    if (below.length === 0 || below.some(({ column }) => column.index)) return [];
    const isInPlainArray = below.every(
      ({ relation }) => relation.path && relation.storage === 'view',
    );
    const reason = isInPlainArray
      ? "a plain view cannot index the elements of an array. Use storage: 'live', or `useMaterializedView`."
      : "jsonb and arrays of long strings have none by default. To search inside one, give it index: 'gin' in `columns`.";
    return `${JSON.stringify(asked)} gets no index, since ${reason}`;
  });
}
