import { isTableIndex } from '../../src/changes/objects.js';
import { tokenize } from '../../src/plan/condition.js';
import type { TableInfo } from '../../src/plan/model.js';
import { identifier, keyOfName } from '../../src/postgres/quote.js';
import type { TableIndex } from '../../src/sql/indexes.js';
import { generatedPath, readIfPresent } from '../load/generated-files.js';
import type { Project } from '../load/project.js';
import { runtimeModule } from './specifiers.js';
import { Imports, isBindingName, member, templateText, text } from './syntax.js';

const pgCore = 'drizzle-orm/pg-core';

function helper(
  name: string,
  table: TableInfo | undefined,
  indexes: readonly TableIndex[],
  imports: Imports,
): string {
  const usedKeys = new Set<string>();
  const template = (source: string): string => {
    const parts = tokenize(source).map((token, at, tokens) => {
      const column = table?.columns.find((it) => identifier(it.name) === token);
      if (!column || tokens[at - 1] === ':') return templateText(token);
      usedKeys.add(column.key);
      return `\${${member('t', column.key)}}`;
    });
    return `${imports.value('drizzle-orm', 'sql')}\`${parts.join('')}\``;
  };
  const declarations = indexes.map(
    ({ name, method, expression, keys = [expression], predicate, isUnique }) =>
      `${imports.value(pgCore, isUnique ? 'uniqueIndex' : 'index')}(${text(name)})` +
      `.using(${text(method)}, ${keys.map(template).join(', ')})` +
      `${predicate ? `.where(${template(predicate)})` : ''},\n`,
  );
  const keys = [...usedKeys].sort().map(text).join(' | ');
  const parameter = keys
    ? `t: Record<${keys}, ${imports.type('drizzle-orm', 'SQLWrapper')}>`
    : '_t: unknown';
  const returns = `${imports.type(pgCore, 'IndexBuilder')}[]`;
  return `export function ${name}(${parameter}): ${returns} {\nreturn [\n${declarations.join('')}];\n}\n`;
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
  const indexes = project.wanted.filter(isTableIndex).map((it) => it.index);
  const idle = idleHelpers(project, [...names.values()]);
  const imports = new Imports([...names.values(), ...idle]);
  const helpers = [
    ...[...names].map(([key, name]) =>
      helper(
        name,
        project.tables.get(key)?.info,
        indexes.filter((it) => keyOfName(it.table) === key),
        imports,
      ),
    ),
    ...idle.map(
      (name) => `/** No view uses this helper. */\n${helper(name, undefined, [], imports)}`,
    ),
  ];
  const guard = `${imports.value(runtimeModule, 'requireKitWrapper')}();\n`;
  return [imports, guard, ...helpers].join('\n');
}
