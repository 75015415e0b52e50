import { type FilterPart, indexParts } from '../../src/filter/print.js';
import type { ColumnPlan, ViewPlan } from '../../src/plan/model.js';
import { identifier, keyOfName } from '../../src/postgres/quote.js';
import { tableIndexes } from '../../src/sql/indexes.js';
import { generatedPath, readIfPresent } from '../load/generated-files.js';
import type { Project } from '../load/project.js';
import { runtimeModule } from './specifiers.js';
import { Imports, isBindingName, member, templateText, text } from './syntax.js';

const pgCore = 'drizzle-orm/pg-core';

/** A key of an index reads one column of the table, and first names it ahead of any of the user's text. */
function keyParts(key: string, { source }: ColumnPlan, plan: ViewPlan): FilterPart[] {
  const column = source.kind === 'table' ? source.column : plan.document;
  const name = identifier(column.name);
  const at = key.indexOf(name);
  return [key.slice(0, at), column, key.slice(at + name.length)];
}

function emitHelper(
  name: string,
  plans: readonly ViewPlan[],
  { owner }: Project,
  imports: Imports,
): string {
  const usedKeys = new Set<string>();
  const template = (parts: readonly FilterPart[]): string => {
    const pieces = parts.map((part) => {
      if (typeof part === 'string') return templateText(part);
      // Drizzle would not escape what kit splits statements at.
      if (identifier(part.name).startsWith('U&')) return templateText(identifier(part.name));
      usedKeys.add(part.key);
      return `\${${member('t', part.key)}}`;
    });
    return `${imports.value('drizzle-orm', 'sql')}\`${pieces.join('')}\``;
  };
  const declarations = plans.flatMap((plan) =>
    tableIndexes(plan, owner).map(({ index, columns }) => {
      const { name, method, expression, keys = [expression], isUnique } = index;
      const on = keys.map((key, at) => template(keyParts(key, columns[at] as ColumnPlan, plan)));
      return (
        `${imports.value(pgCore, isUnique ? 'uniqueIndex' : 'index')}(${text(name)})` +
        `.using(${text(method)}, ${on.join(', ')})` +
        `${plan.filter ? `.where(${template(indexParts(plan.filter))})` : ''},\n`
      );
    }),
  );
  const keys = [...usedKeys].sort().map(text).join(' | ');
  const parameter = keys
    ? `t: Record<${keys}, ${imports.type('drizzle-orm', 'SQLWrapper')}>`
    : '_t: unknown';
  const returns = `${imports.type(pgCore, 'IndexBuilder')}[]`;
  // Two views with the same filter and property share one index.
  const list = [...new Set(declarations)].join('');
  return `export function ${name}(${parameter}): ${returns} {\nreturn [\n${list}];\n}\n`;
}

/** A table keeps its helper when its last view goes, so that its file still compiles. */
function idleHelpers({ out, usedHelpers }: Project, active: readonly string[]): string[] {
  const earlier = readIfPresent(generatedPath(out, 'indexes')) ?? '';
  const exported = [...earlier.matchAll(/^export function ([^(]+)\(/gm)].map(
    (it) => it[1] as string,
  );
  const names = [...new Set([...exported, ...usedHelpers])];
  return names.filter((name) => isBindingName(name) && !active.includes(name)).sort();
}

/** `names` has each table's helper name, by `keyOfName`. */
export function emitIndexes(project: Project, names: ReadonlyMap<string, string>): string {
  const plans = project.views.map(({ plan }) => plan);
  const idle = idleHelpers(project, [...names.values()]);
  const imports = new Imports([...names.values(), ...idle]);
  const helpers = [
    ...[...names].map(([key, name]) =>
      emitHelper(
        name,
        plans.filter((it) => keyOfName(it.table) === key),
        project,
        imports,
      ),
    ),
    ...idle.map(
      (name) => `/** No view uses this helper. */\n${emitHelper(name, [], project, imports)}`,
    ),
  ];
  const guard = `${imports.value(runtimeModule, 'requireKitWrapper')}();\n`;
  return [imports, guard, ...helpers].join('\n');
}
