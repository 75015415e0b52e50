// Adds a view to a config that exists, and leaves the rest of its text as it is.

import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { JsonAlchemyConfig } from '../../../src/config.js';
import { JsonAlchemyError } from '../../../src/errors.js';
import { shown } from '../../load/generated-files.js';
import { statementsOf } from '../../vendor/prettier.js';
import { importText, type NewView, specifierOf, viewLines } from './config-text.js';

/** As much of Babel's tree as is read here. */
interface Node {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly name?: string;
  readonly key?: Node;
  readonly value?: Node;
  readonly source?: Node;
  readonly local?: Node;
  readonly imported?: Node;
  readonly declaration?: Node;
  readonly expression?: Node;
  readonly arguments?: readonly Node[];
  readonly properties?: readonly Node[];
  readonly elements?: readonly Node[];
  readonly specifiers?: readonly Node[];
}

/** The object inside `defineConfig(…)` or `… satisfies Config`. */
function objectIn(node: Node | undefined): Node | undefined {
  return !node || node.properties ? node : objectIn(node.arguments?.[0] ?? node.expression);
}

function findViewList(body: readonly Node[]): Node | undefined {
  const exported = body.find(({ type }) => type === 'ExportDefaultDeclaration')?.declaration;
  const views = objectIn(exported)?.properties?.find(({ key }) => key?.name === 'views')?.value;
  return views?.elements && views;
}

function importsName({ specifiers = [] }: Node, name: string): boolean {
  return specifiers.some(({ local, imported }) => local?.name === name && imported?.name === name);
}

function withoutExtension(specifier: string): string {
  return specifier.replace(/\.[cm]?[jt]s$/, '');
}

/** The import of the table, if one is needed, and the name that the table then has. */
function tableImport(
  text: string,
  imports: readonly Node[],
  { chosen }: NewView,
  folder: string,
): { line?: string; local: string } {
  const wanted = withoutExtension(specifierOf(chosen, folder));
  const isImported = imports.some(
    (it) =>
      importsName(it, chosen.exportName) && withoutExtension(String(it.source?.value)) === wanted,
  );
  if (isImported) return { local: chosen.exportName };
  const words = new Set(text.replace(/\/\/.*/g, '').match(/[\p{ID_Continue}$]+/gu));
  let local = chosen.exportName;
  while (words.has(local)) local += 'Table';
  return { line: importText(chosen, folder, local), local };
}

/** Undefined where the config has no plain list of views. */
function withView(
  text: string,
  view: NewView,
  options: readonly string[],
  folder: string,
): string | undefined {
  const body = statementsOf<Node>(text);
  const list = findViewList(body);
  const imports = body.filter(
    (it) => it.type === 'ImportDeclaration' && it.end < (list?.start ?? 0),
  );
  const lastImport = imports.at(-1);
  if (!list || !lastImport) return undefined;
  const { line, local } = tableImport(text, imports, view, folder);
  const hasFunction = imports.some((it) => importsName(it, 'jsonView'));
  const added = [hasFunction ? undefined : "import { jsonView } from 'drizzle-jsonalchemy';", line];

  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  const last = list.elements?.at(-1);
  const afterLast = last?.end ?? list.start + 1;
  const tail = text.slice(afterLast, list.end - 1);
  const comma = last && !/^\s*,/.test(tail.replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '')) ? ',' : '';
  const lines = viewLines(view, local, options).map((it) => `${lineEnd}    ${it}`);
  return [
    text.slice(0, lastImport.end),
    ...added.flatMap((it) => (it ? lineEnd + it : [])),
    text.slice(lastImport.end, afterLast),
    `${comma}${tail.trimEnd()}${lines.join('')}${lineEnd}  `,
    text.slice(list.end - 1),
  ].join('');
}

export function addView(path: string, { defaults }: JsonAlchemyConfig, view: NewView): void {
  const options = (['include', 'indexes'] as const).flatMap((name) =>
    defaults?.[name] === undefined ? `${name}: false,` : [],
  );
  const bytes = readFileSync(path);
  const text = bytes.toString();
  // Text that is not UTF-8 would not be written back as it was.
  const changed = bytes.equals(Buffer.from(text)) && withView(text, view, options, dirname(path));
  if (changed) {
    writeFileSync(path, changed);
    return;
  }
  const lines = [
    importText(view.chosen, dirname(path)),
    ...viewLines(view, view.chosen.exportName, options),
  ];
  throw new JsonAlchemyError(
    `${shown(path)} is not UTF-8 with a list of \`views\` in its \`export default\`, and is unchanged. Add this by hand:\n  ${lines.join('\n  ')}`,
    { code: 'file-error' },
  );
}
