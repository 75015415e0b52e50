// Prints blocks as PL/pgSQL. All the tests of a block are one CASE, whose results are constants. So a
// document that passes builds no message, and no pointer.

import { literal } from '../postgres/quote.js';
import { nameOf } from '../postgres/routine.js';
import { faultAt } from './helpers.js';
import type { Block, Statement, Test } from './model.js';

export function indent(lines: readonly string[]): string[] {
  return lines.flatMap((it) => it.split('\n')).map((it) => it && `  ${it}`);
}

export function faultSql({
  pointer,
  pointerEnd,
  keyword,
  message,
}: Omit<Test, 'isBroken'>): string {
  const start = pointerEnd && pointer === '' ? [] : [literal(pointer)];
  const whole = [...start, ...(pointerEnd ? [pointerEnd] : [])].join(' || ');
  return `ARRAY[${whole}, '${keyword}', ${literal(message)}]`;
}

/** `returned` makes a function's result of SQL for a fault. */
export function printBlock(block: Block, returned: (fault: string) => string): string[] {
  const returnFault = (pointer = ''): string => {
    const parts = [...block.base, ...(pointer ? [literal(pointer)] : [])];
    const fault =
      parts.length > 0 ? `${nameOf(faultAt)}(concat(${parts.join(', ')}), fault)` : 'fault';
    return `IF fault IS NOT NULL THEN RETURN ${returned(fault)}; END IF;`;
  };
  const inner = (body: Block): string[] => indent(printBlock(body, returned));

  function printStatement(statement: Statement): string[] {
    switch (statement.kind) {
      case 'call':
        return [`fault := ${statement.call};`, returnFault(statement.pointer)];
      case 'loop':
        return [`${statement.head} LOOP`, ...inner(statement.body), 'END LOOP;'];
      case 'block':
        return printBlock(statement.body, returned);
      case 'if':
        // Without brackets, PL/pgSQL would end a condition at the THEN of a CASE inside it.
        return [
          ...statement.branches.flatMap(({ when, body }, at) => [
            when === undefined ? 'ELSE' : `${at === 0 ? 'IF' : 'ELSIF'} (${when}) THEN`,
            ...inner(body),
          ]),
          'END IF;',
        ];
    }
  }

  const cases = block.tests.map(
    (it) => `WHEN ${it.isBroken.replaceAll('\n', '\n    ')}\n  THEN ${faultSql(it)}`,
  );
  return [
    ...block.assignments.map((it) => `${it};`),
    ...(cases.length > 0 ? ['fault := CASE', ...indent(cases), 'END;', returnFault()] : []),
    ...block.statements.flatMap(printStatement),
  ];
}
