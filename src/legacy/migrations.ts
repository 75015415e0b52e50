// Migrations of formats 1 and 2 have no manifest. What one would say is read from their SQL.

import type { Operation } from '../database/operation.js';
import type { Present } from '../objects/model.js';
import { isView, type ViewObject } from '../objects/views.js';
import { identifier, ownSchema, qualified } from '../postgres/quote.js';
import { dropLegacyTables } from './tables.js';
import { replaceTriggers } from './triggers.js';

const constant = `E?'[^']*(?:''[^']*)*'`;

function textOf(literal: string): string {
  const inner = literal.replace(/^E?'|'$/g, '').replaceAll("''", "'");
  if (!literal.startsWith('E')) return inner;
  return inner.replace(/\\(?:u([0-9a-f]{4})|\\)/g, (_, code) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : '\\',
  );
}

type Row = Record<'kind' | 'schema' | 'name' | 'after', string> & { before?: string };

/** The objects that the line `-- jsonalchemy:<format> …` at the start of `text` lists. Throws if they are damaged. */
export function readLegacyEntries(format: number, text: string): Row[] {
  if (format === 1) {
    const [, action, json = ''] = /^\s*\S+ \S+ (\w+) (.*)/.exec(text) ?? [];
    const [kind, schema, name, hash] = JSON.parse(json);
    return action === 'setup' ? [] : [{ kind, schema, name, after: action === 'put' ? hash : '' }];
  }
  const fields = Array(5).fill(`(${constant})`).join(String.raw`\s*,\s*`);
  const row = new RegExp(String.raw`\s*\(\s*${fields}\s*\)\s*(,?)`, 'gy');
  const rows = [...text.replace(/^.*?\bVALUES\b/is, '').matchAll(row)];
  if (rows.at(-1)?.[6] !== '') throw new SyntaxError('The list does not end.');
  return rows.map((it) => {
    const [kind, schema, name, before, after] = it.slice(1, 6).map(textOf);
    return { kind, schema, name, before, after } as Row;
  });
}

export function readLegacyRoutines(sql: string): string[] {
  const created = /CREATE (?:OR REPLACE )?(?:FUNCTION|PROCEDURE) (jsonalchemy\.\w+)/g;
  return [...sql.matchAll(created)].map(([, name]) => name as string);
}

export function readLegacyRecords(sql: string): string[] {
  const records = sql.matchAll(new RegExp(String.raw`\$sql\d*\$, (${constant})\)`, 'g'));
  return [...records].map(([, text]) => textOf(text as string));
}

export function isLegacyUninstall(statement: string): boolean {
  return statement.includes(`DROP SCHEMA IF EXISTS ${ownSchema};`);
}

/** The order that a migration gave the columns of a view that it made, where that can be known. */
export function readLegacyOrder(
  format: number,
  sql: string,
  view: ViewObject,
  former: Present | undefined,
  isKept: boolean,
): readonly string[] | undefined {
  const names = view.relation.columns.map(({ name }) => name);
  if (format === 1) {
    if (isKept) return former?.order;
    // It kept the old order for a view with dependants, and only the database knows if it had any.
    const before = isView(former?.recorded) ? former.recorded.relation.columns : [];
    const couldExtend = former && before.every(({ name }) => names.includes(name));
    const isSame = former?.order && before.every(({ name }, at) => names[at] === name);
    return !couldExtend || isSame ? names : undefined;
  }
  const head = `VIEW ${qualified(view)}${view.live ? '' : view.options} AS SELECT`;
  if (!sql.includes(head)) return isKept ? former?.order : undefined;
  const query = sql.slice(sql.indexOf(head) + head.length);
  const placeOf = (name: string): number =>
    query.indexOf((view.live ? '' : ' AS ') + identifier(name));
  return names.every((it) => placeOf(it) >= 0)
    ? names.sort((a, b) => placeOf(a) - placeOf(b))
    : undefined;
}

/** What starts and ends the migration that follows one of `format`. */
export function upgradeAfter(
  format: number,
  present: readonly Present[],
): { first: Operation[]; last: Operation[] } {
  if (format > 1) return { first: [], last: [] };
  const hasLive = present.some(({ kind }) => kind === 'table');
  return { first: hasLive ? [replaceTriggers] : [], last: [dropLegacyTables] };
}
