import type { TableColumn } from '../postgres/table-info.js';
import { type Condition, isColumn, printTerm } from './tree.js';

/** Every row has this value in the column, or as text at a path inside it. All is SQL. */
export interface FilterPin {
  readonly column: TableColumn;
  /** Such as `->'a'->>'b'`. Empty for the column itself. */
  readonly path: string;
  readonly keys: readonly string[];
  readonly value: string;
}

const isString = (sql: string): boolean => /^E?'/.test(sql);

/** The tests of the form `column = constant` or `column ->> 'key' = constant` that must all hold. */
export function findPins(condition: Condition): FilterPin[] {
  if (condition.kind !== 'test')
    return condition.kind === 'AND' ? condition.operands.flatMap(findPins) : [];
  const words = condition.terms.filter((term) => term !== ' ');
  const [operator, value = ''] = words.splice(-2).map((it) => printTerm(it));
  const [first, ...rest] = words[0] === '(' && words.at(-1) === ')' ? words.slice(1, -1) : words;
  const isConstant = /^(E?'.*'|\(?-?[\d.e+-]+\)?|true|false)$/s.test(value);
  if (!isColumn(first) || first.written || operator !== '=' || !isConstant) return [];
  const steps = rest.map((it) => printTerm(it));
  const outline = steps.map((it) => (isString(it) ? 'k' : it)).join('');
  const isPath = /^jsonb?$/.test(first.column.sqlType) && /^(->k)*->>k$/.test(outline);
  if (steps.length > 0 && !isPath) return [];
  return [{ column: first.column, path: steps.join(''), keys: steps.filter(isString), value }];
}
