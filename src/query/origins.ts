// Finds what is behind a view, and its table's columns in whatever stands for that table.

import {
  Column,
  getTableColumns,
  getTableName,
  getViewName,
  getViewSelectedFields,
  is,
  Table,
  View,
} from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { type Origin, originKey } from '../columns/origin.js';
import { isNamedByKey, originalTableName, tableOf } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { displayName } from '../postgres/quote.js';
import { suggest } from '../text.js';

const arrayExample =
  "An array's elements are changed through the main view, as in patch(view, { items: updateWhere(…) }).";

/** `caller` names the export that was called. */
export function originOf(view: unknown, caller: string): Origin {
  const origin = (view as { [originKey]?: Origin } | null | undefined)?.[originKey];
  if (origin) return origin;
  if (is(view, View)) {
    throw new JsonAlchemyError(
      `${caller}: the view "${getViewName(view)}" has no fields. If an earlier version generated it, ` +
        'run `jsonalchemy codegen`. Else pass the main view of a jsonView: not an array view, or one of your own.' +
        (caller === 'patch' ? ` ${arrayExample}` : ''),
    );
  }
  const given = is(view, Table) ? `, not the table "${getTableName(view)}"` : '';
  throw new JsonAlchemyError(
    `${caller}: pass ${caller === 'patch' ? 'a json or jsonb column, ' : ''}a generated view, or the \`view\` of a run-time handle${given}.`,
  );
}

export function unknownKey(view: object, key: string, caller: string): JsonAlchemyError {
  const subject = `${caller}: ${JSON.stringify(key)}`;
  const name = JSON.stringify(getViewName(view as View));
  if (Object.hasOwn(getViewSelectedFields(view as View), key)) {
    return new JsonAlchemyError(
      `${subject} is a column that ${name} carries, and is not in the document. Use the table's own column.`,
    );
  }
  const { properties, containers = {} } = originOf(view, caller);
  const usable = Object.entries(caller === 'patch' ? { ...properties, ...containers } : properties);
  const [spelled] = usable.find(([, it]) => it.path.join('.') === key && !('part' in it)) ?? [];
  if (spelled !== undefined) {
    return new JsonAlchemyError(
      `${subject} is the document's spelling, and ${name} has keys of its own. Write ${JSON.stringify(spelled)}.`,
    );
  }
  const unknown = `${subject} is not a property of ${name}`;
  const container = Object.entries(containers).find(([own, it]) =>
    [own, it.path.join('.')].includes(key),
  );
  if (container?.[1].holds === 'array') {
    return new JsonAlchemyError(
      `${unknown}, but an array with a view of its own. Select from that view, or use valueAt or matches on the column.`,
    );
  }
  const path = container?.[1].path ?? [key];
  const [part] = usable.find(([, it]) => path.every((step, at) => it.path[at] === step)) ?? [];
  if (part !== undefined) {
    return new JsonAlchemyError(
      `${unknown} by itself. Use its parts, such as "${part}", or keep it whole with the type 'jsonb' in \`columns\`.`,
    );
  }
  const known = usable.map(([it]) => it);
  return new JsonAlchemyError(`${unknown}.${suggest(key, known)}`);
}

/**
 * `column` as `table` has it: the table, an alias, a subquery, or the columns that a relational query
 * passes. A loaded view knows names in Postgres, and under `casing` Drizzle 0.45 knows only keys.
 */
export function columnIn(table: object | undefined, column: PgColumn, caller: string): PgColumn {
  if (table === undefined) return column;
  const own = Object.entries(getTableColumns(tableOf(column)));
  const [key = ''] = own.find(([, it]) => it.name === column.name) ?? [];
  const given = (is(table, Table) ? getTableColumns(table) : Object(table)) as Record<
    string,
    unknown
  >;
  const columns = [given[key], ...Object.values(given)].filter((it) => is(it, Column));
  const found =
    columns.find((it) => it.name === column.name) ??
    columns.find((it) => isNamedByKey(it) && it.name === key);
  const wanted = displayName(originalTableName(column));
  const sample = found ?? columns[0];
  const other = sample && displayName(originalTableName(sample));
  if (found && other === wanted) return found as PgColumn;
  throw new JsonAlchemyError(
    other === wanted
      ? `${caller}: the view reads the column "${column.name}" of ${wanted}. Pass a table or subquery that has it.`
      : `${caller}: the view reads the table ${wanted}${other ? `, not ${other}` : ''}. Pass that table or an alias of it.`,
  );
}
