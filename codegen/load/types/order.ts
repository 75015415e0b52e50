// The compiler lists a union's members, and a mapped type's properties, in the order that it first met
// them anywhere in the program. An unrelated edit would then change a view. These go by the source text.

import type { Declaration, Node, Symbol as TsSymbol, TypeChecker } from 'typescript';
import { compareText } from '../../../src/text.js';
import type { Compiler } from './program.js';

export function byPlace(left: Declaration | undefined, right: Declaration | undefined): number {
  if (!left || !right) return Number(!left) - Number(!right);
  return (
    compareText(left.getSourceFile().fileName, right.getSourceFile().fileName) ||
    left.pos - right.pos
  );
}

/** The literals in a declaration and in the aliases, enums and constants that it names, as they are written. */
export function literalsBehind(
  ts: Compiler,
  checker: TypeChecker,
  symbol: TsSymbol | undefined,
): string[] {
  const literals: string[] = [];
  const seen = new Set<Node>();
  const follow = (named: TsSymbol | undefined): Declaration[] => {
    const isImported = named && named.flags & ts.SymbolFlags.Alias;
    return ((isImported ? checker.getAliasedSymbol(named) : named)?.declarations ?? []).filter(
      (it) =>
        ts.isTypeAliasDeclaration(it) || ts.isEnumDeclaration(it) || ts.isVariableDeclaration(it),
    );
  };
  const visit = (node: Node): void => {
    if (seen.has(node) || seen.add(node).size > 20_000) return;
    if (ts.isStringLiteralLike(node) || ts.isNumericLiteral(node)) literals.push(node.text);
    else if (ts.isIdentifier(node)) follow(checker.getSymbolAtLocation(node)).forEach(visit);
    else if (!ts.isTypeLiteralNode(node)) ts.forEachChild(node, visit);
  };
  symbol?.declarations?.forEach(visit);
  return literals;
}
