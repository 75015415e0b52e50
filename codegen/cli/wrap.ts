import { readFileSync, writeFileSync } from 'node:fs';
import { JsonAlchemyError } from '../../src/errors.js';
import { wrapperFix } from '../../src/kit-guard.js';
import { exitCodes } from '../exit.js';
import { locateKitConfig } from '../load/configs.js';
import { shown } from '../load/generated-files.js';
import { print } from '../output.js';
import { statementsOf } from '../vendor/prettier.js';

/** As much of Babel's tree as is read here. */
interface Node {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly declaration?: Node;
  readonly expression?: { readonly left?: Node; readonly right?: Node };
}

/** The same text with two insertions. Undefined where it exports no expression. */
function wrapped(text: string): string | undefined {
  const body = statementsOf<Node>(text);
  const exported = body.find(({ type }) => type === 'ExportDefaultDeclaration')?.declaration;
  const assigned = body.find(
    ({ expression: { left } = {} }) =>
      left && text.slice(left.start, left.end) === 'module.exports',
  );
  const value = exported ?? assigned?.expression?.right;
  if (!value || value.type.endsWith('Declaration')) return undefined;
  const from = /(from |require\()"/.test(text)
    ? '"drizzle-jsonalchemy/kit"'
    : "'drizzle-jsonalchemy/kit'";
  const line = exported
    ? `import { withJsonViews } from ${from};`
    : `const { withJsonViews } = require(${from});`;
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  const first = body[0] as Node;
  const lastImport = body.findLast(
    ({ type, end }) => type === 'ImportDeclaration' && end < value.start,
  );
  const [at, insertion] = lastImport
    ? [lastImport.end, lineEnd + line]
    : [first.start, line + lineEnd];
  return `${text.slice(0, at)}${insertion}${text.slice(at, value.start)}withJsonViews(${text.slice(value.start, value.end)})${text.slice(value.end)}`;
}

export async function wrap(options: { readonly config?: string }): Promise<number> {
  const path = locateKitConfig(options.config);
  const bytes = readFileSync(path);
  const text = bytes.toString();
  if (text.includes('withJsonViews(')) {
    print(`${shown(path)} is wrapped already.`);
    return exitCodes.ok;
  }
  // Text that is not UTF-8 would not be written back as it was.
  const changed = bytes.equals(Buffer.from(text)) ? wrapped(text) : undefined;
  if (changed === undefined) {
    throw new JsonAlchemyError(
      `${shown(path)} is not UTF-8 with an \`export default\` to wrap, and is unchanged. Wrap it by hand:\n${wrapperFix}`,
      { code: 'file-error' },
    );
  }
  writeFileSync(path, changed);
  print(`Wrapped ${shown(path)} in withJsonViews.`);
  return exitCodes.ok;
}
