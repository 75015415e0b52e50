// The statements of a backfill: one that reads a batch, and two that lock and change its rows.

import { queryParts } from '../filter/print.js';
import { arraysOf, isSameArrays, overlaps, placesOf } from '../plan/locations.js';
import type { ColumnPlan, Location, RelationPlan, TableColumn, ViewPlan } from '../plan/model.js';
import { identifier, literal, qualified } from '../postgres/quote.js';
import { keyAsJson } from '../sql/row-keys.js';
import {
  asJsonb,
  columnExpression,
  fromOneDocument,
  onParsed,
  positionsOf,
  rootAt,
} from '../sql/select.js';
import { type Move, type Obstacle, obstacleTo, olderValue, withValuesMoved } from './move.js';

/** The text of each column of a primary key. */
export type Key = readonly string[];

/** A row of `readBatch`. Each is JSON. */
export interface BatchRow extends Record<string, string | null> {
  key: string;
  /** The key as reports show it. */
  label: string;
  /** The size of a document that has something to move. */
  bytes: string | null;
  leftovers: string | null;
}

/** A value that stays: its move's position in the list, its element's positions, why, and its JSON if short. */
export type Leftover = [move: number, positions: number[], obstacle: Obstacle, json: string | null];

const mostLeftoversInRow = 100;
const longestValue = 1000;

function columnOf({ table }: ViewPlan, { name }: TableColumn): string {
  return `${identifier(table.name)}.${identifier(name)}`;
}

/** With its times spelled out, since the app's triggers must run in the session's own time zone. */
function filterOf(plan: ViewPlan): string {
  const parts = plan.filter ? queryParts(plan.filter, plan.table) : ['true'];
  return parts.map((it) => (typeof it === 'string' ? it : columnOf(plan, it))).join('');
}

/** `body` sees `document` as `onParsed` has it. */
function onDocument({ table }: ViewPlan, document: string, body: string): string {
  return `(SELECT ${body} FROM (SELECT ${document}) ${identifier(table.name)}(parsed))`;
}

/** Whether a move changes any key of the document under which the value may be found. */
function isInReach(location: Location, moves: readonly Move[]): boolean {
  const changed = moves.flatMap(({ property: { arrays, steps }, older }) =>
    arrays.length > 0 ? arrays.slice(0, 1) : [steps, older.steps],
  );
  return placesOf(location).some((place) => changed.some((it) => overlaps(it.slice(0, 1), place)));
}

/** What the view reads of a document, as far as the moves reach. It has no shortcuts, whose CASE Citus garbles in an UPDATE. */
function readingOf(plan: ViewPlan, moves: readonly Move[], document: string): string {
  const scope = onParsed(plan);
  const cellOf = ({ source, ...column }: ColumnPlan): string[] =>
    source.kind === 'value' && !source.part && (source.level > 0 || isInReach(source, moves))
      ? [columnExpression(scope, { ...column, source: { ...source, shortcut: undefined } })]
      : [];
  const rows = plan.relations.flatMap((it) => {
    const [outermost] = arraysOf(it);
    const row = `ROW(${it.columns.flatMap(cellOf).join(', ')})::text`;
    if (!outermost) return row;
    const elements = `ARRAY(SELECT ${row} ${fromOneDocument(scope, it)})::text`;
    return isInReach(outermost, moves) || it.columns.some(isParentId) ? elements : [];
  });
  return onDocument(plan, document, `ARRAY[${rows.join(', ')}]`);
}

function isParentId({ source }: ColumnPlan): boolean {
  return source.kind === 'value' && source.level === 0;
}

function staysInView(plan: ViewPlan, document: string): string {
  const columns = plan.filter?.columns ?? [];
  const isDocument = ({ name }: TableColumn): boolean => name === plan.document.name;
  if (!columns.some(isDocument)) return 'true';
  const row = columns.map(
    (it) =>
      `${isDocument(it) ? `${document}::${it.sqlType}` : columnOf(plan, it)} AS ${identifier(it.name)}`,
  );
  return `(SELECT ${filterOf(plan)} FROM (SELECT ${row.join(', ')}) ${identifier(plan.table.name)})`;
}

/** A `json` document is written back from jsonb, which has null for what it cannot hold. */
function fitsJsonb(plan: ViewPlan): string {
  if (plan.document.sqlType === 'jsonb') return 'true';
  const text = `${columnOf(plan, plan.document)}::text COLLATE "C"`;
  const lacks = (pattern: string, ignored: string): string =>
    `regexp_replace(${text}, ${literal(ignored)}, '-', 'g') !~ ${literal(pattern)}`;
  return [
    lacks(String.raw`\\u(0000|[dD][89a-fA-F])`, String.raw`\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]`),
    lacks('[eE][+-]?0*[1-9][0-9]{4}|[0-9]{250}', String.raw`"(?:[^"\\]|\\.)*"`),
  ].join(' AND ');
}

/** The new document, as jsonb. NULL where nothing moves, or where the view would read anything else. */
function newDocument(plan: ViewPlan, moves: readonly Move[], before: string, fits: string): string {
  const isSafe = `${readingOf(plan, moves, 'ja_after')} = ${readingOf(plan, moves, before)} AND ${staysInView(plan, 'ja_after')} AND ${fits}`;
  return `(SELECT CASE WHEN ja_after = ${before} THEN NULL WHEN ${isSafe} THEN ja_after END
    FROM (SELECT ${withValuesMoved(before, plan, moves)} OFFSET 0) ja_after(ja_after))`;
}

/** A query for each move, on the documents or elements that have its older path. */
function whereOlder(
  plan: ViewPlan,
  moves: readonly Move[],
  select: (move: Move, holder: string, positions: string) => string,
): string {
  const scope = onParsed(plan);
  const queries = moves.map((move) => {
    const { arrays } = move.property;
    const relation = plan.relations.find((it) => isSameArrays(it.arrays, arrays)) as RelationPlan;
    const holder = rootAt(scope, arrays.length);
    return `SELECT ${select(move, holder, positionsOf(scope, relation))} ${fromOneDocument(scope, relation)}
      WHERE ${olderValue(holder, move)} IS NOT NULL`;
  });
  return queries.join(' UNION ALL ');
}

/** `fits` is SQL for whether jsonb can hold the stored document. */
function leftoversIn(
  plan: ViewPlan,
  moves: readonly Move[],
  document: string,
  fits: string,
): string {
  const found = whereOlder(plan, moves, (move, holder, positions) =>
    [
      moves.indexOf(move),
      positions,
      `CASE WHEN ${fits} THEN ${obstacleTo(holder, move, moves)} ELSE 'unparsable' END`,
      `(${olderValue(holder, move)})::text`,
    ].join(', '),
  );
  return onDocument(
    plan,
    document,
    `to_json(ARRAY(SELECT json_build_array(move, positions, obstacle, CASE WHEN length(stored) <= ${longestValue} THEN stored END)
      FROM (${found}) found(move, positions, obstacle, stored) WHERE obstacle IS NOT NULL LIMIT ${mostLeftoversInRow}))::text`,
  );
}

function keyColumns(plan: ViewPlan): string {
  return plan.table.primaryKey.map((it) => columnOf(plan, it)).join(', ');
}

function keyText(plan: ViewPlan): string {
  return `to_json(ARRAY[${plan.table.primaryKey.map((it) => `${columnOf(plan, it)}::text`)}])::text`;
}

/** Each part takes its column's type. */
function keyConstant(key: Key): string {
  return `(${key.map(literal).join(', ')})`;
}

function parsed(plan: ViewPlan): string {
  return `${asJsonb(columnOf(plan, plan.document), plan.document.sqlType)} #> '{}'`;
}

/** The view's next rows after a key, with what a move would make of each. It locks none. */
export function readBatch(
  plan: ViewPlan,
  moves: readonly Move[],
  size: number,
  after?: Key,
): string {
  const { table, document, filter } = plan;
  const key = keyColumns(plan);
  const columns = new Set(
    [...table.primaryKey, document, ...(filter?.columns ?? [])].map((it) => columnOf(plan, it)),
  );
  const hasOlder = onDocument(plan, 'ja_before', `EXISTS (${whereOlder(plan, moves, () => '1')})`);
  return `SELECT ${keyText(plan)} AS key, ${keyAsJson(table, (it) => columnOf(plan, it))} AS label,
      pg_column_size(ja_new)::text AS bytes,
      CASE WHEN ja_has_older THEN ${leftoversIn(plan, moves, 'coalesce(ja_new, ja_before)', 'ja_fits')} END AS leftovers
    FROM (
      SELECT ${[...columns].join(', ')} FROM ${qualified(table)}
      WHERE (${filterOf(plan)}) ${after ? `AND (${key}) > ${keyConstant(after)}` : ''} ORDER BY ${key} LIMIT ${size}
    ) ${identifier(table.name)},
      LATERAL (SELECT ${parsed(plan)} OFFSET 0) ja_before(ja_before),
      LATERAL (SELECT ${hasOlder} OFFSET 0) ja_has_older(ja_has_older),
      LATERAL (SELECT ja_has_older AND ${fitsJsonb(plan)} OFFSET 0) ja_fits(ja_fits),
      LATERAL (SELECT CASE WHEN ja_has_older THEN ${newDocument(plan, moves, 'ja_before', 'ja_fits')} END OFFSET 0) ja_new(ja_new)
    ORDER BY ${key}`;
}

function hasKeyAmong(plan: ViewPlan, keys: readonly Key[]): string {
  return `(${keyColumns(plan)}) IN (${keys.map(keyConstant).join(', ')})`;
}

/** Locks those of the rows that nobody else has, and gives their keys. */
export function lockRows(plan: ViewPlan, keys: readonly Key[]): string {
  return `SELECT ${keyText(plan)} AS key FROM ${qualified(plan.table)}
    WHERE ${hasKeyAmong(plan, keys)} FOR NO KEY UPDATE SKIP LOCKED`;
}

/** It starts from each row as it is now. The CASE keeps the planner from a partial index that has the whole view. */
export function updateRows(plan: ViewPlan, moves: readonly Move[], keys: readonly Key[]): string {
  const { table, document } = plan;
  const moved = `${newDocument(plan, moves, 'ja_before', fitsJsonb(plan))}::${document.sqlType}`;
  return `UPDATE ${qualified(table)}
    SET ${identifier(document.name)} = (
      SELECT coalesce(${moved}, ${columnOf(plan, document)}) FROM (SELECT ${parsed(plan)} OFFSET 0) ja_before(ja_before)
    )
    WHERE ${hasKeyAmong(plan, keys)} AND CASE WHEN ${filterOf(plan)} THEN true END RETURNING 1`;
}
