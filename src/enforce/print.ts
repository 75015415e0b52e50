// Prints blocks as PL/pgSQL.
//
// PL/pgSQL sets an expression up again in each transaction that reaches it, at a cost for each operator.
// So most tests stand behind one short precheck, which a valid document passes without reaching them.

import { dollarQuoted, literal } from '../postgres/quote.js';
import { nameOf } from '../postgres/routine.js';
import { faultAt } from './helpers.js';
import { type Block, covered, type JsonPath, type Statement, type Test } from './model.js';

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

/** Postgres takes stack for each `||` of a jsonpath. */
const mostPredicates = 100;

/** The jsonpaths come first, since they have the tests of types, which the others count on. */
function printPrecheck(tests: readonly Test[]): string {
  const all = tests.flatMap(({ precheck = [] }) => precheck);
  const paths = all.filter((it): it is JsonPath => typeof it !== 'string');
  const matches = [...new Set(paths.map(({ variable }) => variable))].flatMap((variable) => {
    const texts = paths.filter((it) => it.variable === variable).map(({ text }) => text);
    return Array.from({ length: Math.ceil(texts.length / mostPredicates) }, (_, at) => {
      const chunk = texts.slice(at * mostPredicates, (at + 1) * mostPredicates);
      return `(${variable} @@ ${dollarQuoted(` ${chunk.join('\n    || ')} `, 'path')}) IS NOT FALSE`;
    });
  });
  return [
    ...matches,
    ...new Set(all.filter((it) => typeof it === 'string' && it !== covered)),
  ].join('\n  OR ');
}

/** `returned` makes a function's result of SQL for a fault. */
export function printBlock(block: Block, returned: (fault: string) => string): string[] {
  const inner = (body: Block): string[] => indent(printBlock(body, returned));

  function returnIf(condition: string, fault: string, pointer = ''): string {
    const parts = [...block.base, ...(pointer ? [literal(pointer)] : [])];
    const whole =
      parts.length > 0 ? `${nameOf(faultAt)}(concat(${parts.join(', ')}), ${fault})` : fault;
    return `IF ${condition} THEN RETURN ${returned(whole)}; END IF;`;
  }

  const returnFault = (pointer?: string): string => returnIf('fault IS NOT NULL', 'fault', pointer);

  function printTests(tests: readonly Test[]): string[] {
    if (tests.length < 2) return tests.map((it) => returnIf(`(${it.isBroken})`, faultSql(it)));
    const cases = tests.map(
      (it) => `WHEN ${it.isBroken.replaceAll('\n', '\n    ')} THEN ${faultSql(it)}`,
    );
    return ['fault := CASE', ...indent(cases), 'END;', returnFault()];
  }

  // Without brackets, PL/pgSQL would end a condition at the THEN of a CASE inside it.
  function printStatement(statement: Statement): string[] {
    switch (statement.kind) {
      case 'call':
        return [`fault := ${statement.call};`, returnFault(statement.pointer)];
      case 'loop':
        return [`${statement.head} LOOP`, ...inner(statement.body), 'END LOOP;'];
      case 'block':
        return printBlock(statement.body, returned);
      case 'if':
        return [
          ...statement.branches.flatMap(({ when, body }, at) => [
            when === undefined ? 'ELSE' : `${at === 0 ? 'IF' : 'ELSIF'} (${when}) THEN`,
            ...inner(body),
          ]),
          'END IF;',
        ];
    }
  }

  const prechecked = block.tests.filter((it) => it.precheck);
  return [
    ...block.assignments.map((it) => `${it};`),
    ...(prechecked.length > 0
      ? [`IF (${printPrecheck(prechecked)})`, 'THEN', ...indent(printTests(prechecked)), 'END IF;']
      : []),
    ...printTests(block.tests.filter((it) => !it.precheck)),
    ...block.statements.flatMap(printStatement),
  ];
}
