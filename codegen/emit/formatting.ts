// How generated files are laid out, and whether two layouts are the same code.

import { createRequire } from 'node:module';
import type { Options } from 'prettier';
import { format, parse, plugins } from '../vendor/prettier.js';

/** Those of the app's Prettier, if it has one. */
async function ownStyle(path: string): Promise<Options | null> {
  try {
    return await createRequire(path)('prettier').resolveConfig(path);
  } catch {
    return null;
  }
}

export async function formatted(source: string, path: string): Promise<string> {
  const style = (await ownStyle(path)) ?? { singleQuote: true, printWidth: 100 };
  try {
    return await format(source, {
      ...style,
      parser: 'babel-ts',
      plugins,
      endOfLine: 'lf',
      embeddedLanguageFormatting: 'off',
    });
  } catch (error) {
    // Prettier runs out of stack on a deep schema. The file is right without it.
    if (error instanceof RangeError) return source;
    throw error;
  }
}

interface Node {
  readonly type?: string;
  readonly [member: string]: unknown;
}

interface File {
  readonly program: { readonly body: readonly Node[] };
  readonly comments: readonly { readonly value: string }[];
}

const layoutMembers = /^(start|end|loc|range|extra|raw|comments|\w+Comments|__\w+)$/;

function withoutLayout(name: string, value: Node | null): unknown {
  if (layoutMembers.test(name)) return undefined;
  if (name === 'key' && /^(Identifier|StringLiteral|NumericLiteral)$/.test(value?.type ?? ''))
    return String(value?.name ?? value?.value);
  if (value?.type === 'TSParenthesizedType')
    return withoutLayout(name, value.typeAnnotation as Node);
  if (value?.type !== 'TSUnionType') return value;
  // Files from earlier releases may name a member twice, and are no less current for that.
  const members = new Set((value.types as Node[]).map((it) => JSON.stringify(it, withoutLayout)));
  const types: unknown[] = [...members].map((it) => JSON.parse(it));
  return types.length > 1 ? { union: types } : types[0];
}

/** A line for each name, since formatters sort, split and merge imports. */
function importsIn(node: Node): string[] {
  const specifiers = node.specifiers as { imported?: Node; local: Node; importKind?: string }[];
  return specifiers.map(({ imported, local, importKind }) =>
    [
      (node.source as Node).value,
      imported?.name,
      local.name,
      [node.importKind, importKind].includes('type'),
    ].join(),
  );
}

function meaningOf(source: string): string {
  const { program, comments } = parse<File>(source);
  const isImport = ({ type }: Node): boolean => type === 'ImportDeclaration';
  return JSON.stringify(
    [
      program.body.filter(isImport).flatMap(importsIn).sort(),
      program.body.filter((it) => !isImport(it) && it.type !== 'EmptyStatement'),
      comments.map(({ value }) => value.replace(/[\s*]+/g, '')).sort(),
    ],
    withoutLayout,
  );
}

/** Whether they differ only as a formatter would make them. One that does not parse is like no other. */
export function isSameCode(left: string, right: string): boolean {
  if (left === right) return true;
  try {
    return meaningOf(left) === meaningOf(right);
  } catch {
    return false;
  }
}
