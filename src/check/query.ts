// The query behind `check`. The view's own expressions decide what is NULL, so the two cannot disagree.

import { readsAsObject } from '../plan/locations.js';
import type {
  ColumnPlan,
  ColumnSource,
  RelationPlan,
  ValueSource,
  ViewPlan,
} from '../plan/model.js';
import type { ViewRecord } from '../plan/record.js';
import { identifier, literal, qualified } from '../postgres/quote.js';
import { isPresent } from '../sql/locations.js';
import { keyAsJson } from '../sql/row-keys.js';
import {
  asJsonb,
  columnExpression,
  fromOneDocument,
  onParsed,
  positionsOf,
  storedValue,
} from '../sql/select.js';
import { type Container, containersIn, isOfWrongKind, typesOfDocument } from './containers.js';

export interface CheckedRow extends Record<string, string | null> {
  key: string;
  document: string;
  /** For each relation, its `Nulls`. Null where nothing in the document can be unreadable. */
  nulls: string | null;
  /** For each of `boundedColumns`, whether it is too long. */
  cut: string;
}

export type ValueColumn = ColumnPlan & { readonly source: ValueSource };

/** For one row of a view: its array positions, what of each column is NULL, and which containers are wrong. */
export type Nulls = [
  positions: number[],
  cells: (null | string | number[])[],
  areWrong: (boolean | null)[],
];

/** What is looked at in each row of one relation. */
export interface Probe {
  readonly relation: RelationPlan;
  readonly columns: readonly ValueColumn[];
  readonly containers: readonly Container[];
}

export function probesOf({ plan, schema }: ViewRecord): Probe[] {
  const documentTypes = typesOfDocument(schema);
  return plan.relations.map((relation) => ({
    relation,
    columns: relation.columns.filter(
      (it): it is ValueColumn =>
        it.source.kind === 'value' && it.source.level === relation.arrays.length && !it.source.part,
    ),
    containers: containersIn(plan, relation, documentTypes),
  }));
}

/** The table's columns that the view reads only up to a length. */
export function boundedColumns({
  relations: [main],
}: ViewPlan): (ColumnSource & { kind: 'table' })[] {
  return (main?.columns ?? []).flatMap(({ source }) =>
    source.kind === 'table' && source.maxBytes ? source : [],
  );
}

function wrongKinds(scope: ViewPlan, { relation, containers }: Probe): string[] {
  return containers.map((it) => isOfWrongKind(scope, relation.arrays.length, it));
}

function nullsQuery(scope: ViewPlan, probe: Probe): string {
  const cells = probe.columns.map((column) => {
    const value = columnExpression(scope, column);
    const elements = column.source.isList ? `ELSE to_json(array_positions(${value}, NULL))` : '';
    const stored = `coalesce((${storedValue(scope, column.source)})::text, '')`;
    return `CASE WHEN (${value}) IS NULL THEN to_json(${stored}) ${elements} END`;
  });
  const parts = [
    positionsOf(scope, probe.relation),
    `ARRAY[${cells}]::json[]`,
    `ARRAY[${wrongKinds(scope, probe)}]::boolean[]`,
  ];
  return `to_json(ARRAY(SELECT json_build_array(${parts.join(', ')}) ${fromOneDocument(scope, probe.relation)}))`;
}

/** It calls each reader once, as a scan of the view does. */
function mayBeUnreadable(scope: ViewPlan, column: ValueColumn): string[] {
  const { type, isList, maxBytes } = column.source;
  const readsAnything = type
    ? type === 'text' && !isList && !maxBytes
    : !readsAsObject(column.source);
  if (readsAnything) return [];
  const value = columnExpression(scope, column);
  const hasNull = isList
    ? `coalesce(cardinality(array_positions(${value}, NULL)) > 0, true)`
    : `(${value}) IS NULL`;
  return [`CASE WHEN ${hasNull} THEN ${isPresent(storedValue(scope, column.source))} END`];
}

const mayNotParse = String.raw`\\u(0000|[dD][89a-fA-F])|[0-9][eE][+-]?[0-9]{4,}([]}, \t\n\r]|$)|[0-9]{100}`;

/** True for each document that has something unreadable, and for few others. */
function isSuspect(plan: ViewPlan, probes: readonly Probe[], text: string): string {
  const scope = onParsed(plan);
  const inRelations = probes.flatMap((probe) => {
    const { relation, columns } = probe;
    const all = [
      ...columns.flatMap((it) => mayBeUnreadable(scope, it)),
      ...wrongKinds(scope, probe),
    ];
    if (all.length === 0 || relation.arrays.length === 0) return all;
    return `EXISTS (SELECT ${fromOneDocument(scope, relation)} WHERE ${all.join(' OR ')})`;
  });
  const isParsed = plan.document.sqlType.startsWith('jsonb');
  const unparsed = isParsed ? [] : [`${text} COLLATE "C" ~ ${literal(mayNotParse)}`];
  return ['parsed IS NULL', ...unparsed, ...inRelations].join(' OR ');
}

/** FROM and WHERE for the documents that are checked. */
export function checkedRows({ table, document, filter }: ViewPlan): string {
  return `FROM ${qualified(table)} WHERE ${identifier(document.name)} IS NOT NULL AND (${filter?.sql ?? true})`;
}

export interface Wanted {
  /** Every document is sent, and not just those that may be unreadable or encoded twice. */
  readonly allDocuments: boolean;
  readonly unreadable: boolean;
}

/** A `CheckedRow` for each document of the view. */
export function checkQuery(plan: ViewPlan, probes: readonly Probe[], wanted: Wanted): string {
  const { table, document } = plan;
  const keys =
    table.primaryKey.length > 0
      ? table.primaryKey
      : [{ name: 'ctid', key: 'ctid', sqlType: 'tid' }];
  const stored = identifier(document.name);
  const text = `${document.sqlType.endsWith(']') ? 'to_json(ARRAY(SELECT unnest(stored)))' : 'stored'}::text`;
  const cuts = boundedColumns(plan).map(
    ({ column, maxBytes }) => `octet_length(${identifier(column.name)}) > ${maxBytes}`,
  );
  const suspect = wanted.unreadable ? isSuspect(plan, probes, text) : 'false';
  const nulls = `to_json(ARRAY[${probes.map((it) => nullsQuery(onParsed(plan), it))}])::text`;
  const isSent = `jsonb_typeof(parsed) = 'string' OR true = ANY (cut) OR ${suspect}`;
  return `SELECT ${keyAsJson({ ...table, primaryKey: keys }, (_, at) => `key${at}`)} AS key,
      ${text} AS document, to_json(cut)::text AS cut,
      CASE WHEN ${wanted.allDocuments ? suspect : wanted.unreadable} THEN ${nulls} END AS nulls
    FROM (
      SELECT ${keys.map(({ name }, at) => `${identifier(name)} AS key${at}`).join(', ')}, ${stored} AS stored,
        ${asJsonb(stored, document.sqlType)} #> '{}' AS parsed, ARRAY[${cuts}]::boolean[] AS cut
      ${checkedRows(plan)} OFFSET 0
    ) ${identifier(table.name)}
    ${wanted.allDocuments ? '' : `WHERE ${isSent}`}`;
}
