// Finds an index of ours that holds what one of the app's own already does, in whatever SQL that is spelled.

import { loadModule, type Node, parseSync } from 'libpg-query';
import { parseArrayText } from '../../src/columns/array-text.js';
import { type Database, oidsOf, reading, run } from '../../src/database/session.js';
import type { StoredView } from '../../src/objects/records.js';
import type { ColumnPlan, ViewPlan } from '../../src/plan/model.js';
import { distinctNames, keyOfName, type QualifiedName } from '../../src/postgres/quote.js';
import { tableIndexes } from '../../src/sql/indexes.js';
import { markOf } from '../../src/sql/marks.js';
import type { StatusFinding } from '../../src/status/finding.js';
import { describeColumns } from '../../src/status/indexes.js';

interface Index {
  readonly table: QualifiedName;
  readonly name: string;
  readonly isOurs: boolean;
  readonly isUnique: boolean;
  /** The access method, with the operator class where that is for trigrams. */
  readonly method: string;
  readonly keys: readonly string[];
  readonly predicate: string | null;
}

async function listIndexes(db: Database, tables: readonly QualifiedName[]): Promise<Index[]> {
  const rows = await run<{ found: string }>(
    db,
    `SELECT json_build_object('table', json_build_object('schema', nspname, 'name', t.relname), 'name', c.relname,
      'isOurs', ${markOf('c')} IS NOT NULL, 'isUnique', indisunique, 'predicate', pg_get_expr(indpred, indrelid),
      'method', (SELECT CASE WHEN opcname LIKE '%trgm%' THEN 'trigram' ELSE amname END
        FROM pg_opclass o JOIN pg_am a ON a.oid = opcmethod WHERE o.oid = indclass[0]),
      'keys', ARRAY(SELECT pg_get_indexdef(c.oid, n, false) FROM generate_series(1, indnkeyatts) n))::text AS found
    FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_class t ON t.oid = indrelid
    JOIN pg_namespace n ON n.oid = t.relnamespace WHERE indisvalid AND indrelid IN (${oidsOf(tables)})`,
    reading,
  );
  return rows.map(({ found }) => JSON.parse(found));
}

function textOf(node: Node | undefined): string | undefined {
  if (node && 'TypeCast' in node) return textOf(node.TypeCast.arg);
  if (node && 'String' in node) return node.String.sval;
  return node && 'A_Const' in node ? node.A_Const.sval?.sval : undefined;
}

type Steps = (string | null | undefined)[];

/** A column's name and then the keys below it. Any other step is undefined, and so equals no path of ours. */
function stepsOf(node: Node | undefined): Steps {
  if (!node) return [undefined];
  if ('TypeCast' in node) return stepsOf(node.TypeCast.arg);
  if ('ColumnRef' in node) return [textOf(node.ColumnRef.fields?.at(-1))];
  if ('A_Indirection' in node) {
    const { arg, indirection = [] } = node.A_Indirection;
    return [
      ...stepsOf(arg),
      ...indirection.map((it) => ('A_Indices' in it ? textOf(it.A_Indices.uidx) : undefined)),
    ];
  }
  if (!('A_Expr' in node)) return [undefined];
  const { name, lexpr, rexpr } = node.A_Expr;
  const [operator = '', operand] = [textOf(name?.at(-1)), textOf(rexpr)];
  if (/^->>?$/.test(operator)) return [...stepsOf(lexpr), operand];
  const isPath = /^#>>?$/.test(operator) && operand !== undefined;
  return isPath ? [...stepsOf(lexpr), ...parseArrayText(operand, ',')] : [undefined];
}

function placeOfKey(key: string): string {
  const statement = parseSync(`SELECT ${key}`).stmts?.[0]?.stmt;
  const target = statement && 'SelectStmt' in statement && statement.SelectStmt.targetList?.[0];
  return JSON.stringify(
    stepsOf(target && 'ResTarget' in target ? target.ResTarget.val : undefined),
  );
}

function placeOfColumn({ source }: ColumnPlan, { document }: ViewPlan): string | undefined {
  if (source.kind === 'table') return JSON.stringify([source.column.name]);
  const isWhole = source.kind === 'value' && !source.part;
  return isWhole ? JSON.stringify([document.name, ...source.steps]) : undefined;
}

/** Whether `theirs` has the same rows or more, and starts with the same places. */
function covers(theirs: Index, ours: Index, places: readonly (string | undefined)[]): boolean {
  const forEquality = [theirs, ours].every(({ method }) => method === 'btree' || method === 'hash');
  return (
    keyOfName(theirs.table) === keyOfName(ours.table) &&
    (forEquality || theirs.method === ours.method) &&
    (theirs.predicate === null || theirs.predicate === ours.predicate) &&
    (!ours.isUnique || (theirs.isUnique && theirs.keys.length === places.length)) &&
    places.every(
      (place, at) => at < theirs.keys.length && placeOfKey(theirs.keys[at] as string) === place,
    )
  );
}

export async function findDuplicateIndexes(
  db: Database,
  views: readonly StoredView[],
): Promise<StatusFinding[]> {
  const indexes = await listIndexes(db, distinctNames(views.map(({ plan }) => plan.table)));
  const byName = new Map(indexes.map((it) => [keyOfName({ ...it.table, name: it.name }), it]));
  const others = indexes.filter(({ isOurs }) => !isOurs);
  await loadModule();
  return views.flatMap((view) =>
    tableIndexes(view.plan, view.owner).flatMap((made): StatusFinding[] => {
      const { table, name } = made.index;
      const ours = byName.get(keyOfName({ ...table, name }));
      const places = made.columns.map((it) => placeOfColumn(it, view.plan));
      const theirs = ours && others.find((it) => covers(it, ours, places));
      if (!theirs) return [];
      return [
        {
          level: 'advice',
          kind: 'duplicate-index',
          name,
          message: `The index on ${describeColumns({ ...made, view })} doubles your index "${theirs.name}", and each write pays for both.`,
          fix: 'Drop your index once your queries use the view or its fields. Or take the path out of `indexes`.',
        },
      ];
    }),
  );
}
