// The SQL of a request's `where`.

import { and, or, type SQL, sql } from 'drizzle-orm';
import type { FilterOperator } from '../columns/operators.js';
import { type PageColumn, type PagedView, parameterFor } from './columns.js';
import type { Criterion } from './request.js';

const symbols: Readonly<Record<FilterOperator, string>> = {
  eq: '=',
  ne: '<>',
  gt: '>',
  gte: '>=',
  lt: '<',
  lte: '<=',
  in: 'IN',
  notIn: 'NOT IN',
  like: 'LIKE',
  ilike: 'ILIKE',
  notLike: 'NOT LIKE',
  notIlike: 'NOT ILIKE',
  arrayContains: '@>',
  arrayContained: '<@',
  arrayOverlaps: '&&',
  isNull: 'IS NULL',
  isNotNull: 'IS NOT NULL',
};

function testSql(target: PageColumn, operator: FilterOperator, values: readonly string[]): SQL {
  const { column, type } = target;
  const symbol = sql.raw(symbols[operator]);
  if (operator === 'isNull' || operator === 'isNotNull') return sql`${column} ${symbol}`;
  if (type.isList)
    return sql`${column}${type.kind === 'enum' ? sql`::text[]` : sql``} ${symbol} ${parameterFor(target, values)}`;
  if (values.length === 0) return operator === 'in' ? sql`false` : sql`true`;
  return sql`${column} ${symbol} (${sql.join(
    values.map((it) => parameterFor(target, it)),
    sql`, `,
  )})`;
}

/** Undefined for a filter that says nothing. As in Drizzle, AND, OR and NOT leave such a one out. */
export function conditionOf(criterion: Criterion, view: PagedView): SQL | undefined {
  if (criterion.kind === 'test')
    return testSql(
      view.columns.get(criterion.key) as PageColumn,
      criterion.operator,
      criterion.values,
    );
  if (criterion.kind !== 'NOT')
    return (criterion.kind === 'AND' ? and : or)(
      ...criterion.operands.map((it) => conditionOf(it, view)),
    );
  const inner = conditionOf(criterion.operand, view);
  return inner && sql`NOT (${inner})`;
}
