import type { TemplateLiteralType, Type } from 'typescript';
import type { Compiler } from './program.js';

function patternOfHole(ts: Compiler, { flags }: Type): string {
  if (flags & ts.TypeFlags.BigInt) return String.raw`-?(?:\d+|0[xXoObB][\da-fA-F]+)`;
  if (!(flags & ts.TypeFlags.Number)) return String.raw`[\s\S]*`;
  // The compiler takes whatever `Number` makes a finite number of.
  return String.raw`\s*(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|0[xXoObB][\da-fA-F]+)\s*`;
}

/** A JSON Schema `pattern` for the strings of a template-literal type. */
export function patternOf(ts: Compiler, type: Type): string {
  const { texts, types } = type as TemplateLiteralType;
  const parts = texts.map((text, at) => {
    const hole = types[at];
    return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&') + (hole ? patternOfHole(ts, hole) : '');
  });
  return `^${parts.join('')}$`;
}
