// The compiler goes on past a mistake, with a type that is `any` or lacks members. A view made from that
// would lose columns without a word.

import type { Node, Program, SourceFile, Symbol as TsSymbol, Type } from 'typescript';
import { JsonAlchemyError } from '../../../src/errors.js';
import { shown } from '../generated-files.js';
import type { Compiler } from './program.js';

function isNotFound(type: Type): boolean {
  return /^(error|unresolved)$/.test((type as { intrinsicName?: string }).intrinsicName ?? '');
}

function placeIn(file: SourceFile, position: number): string {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return `${shown(file.fileName)}:${line + 1}:${character + 1}`;
}

const placeOf = (node: Node): string => placeIn(node.getSourceFile(), node.getStart());

export class Soundness {
  readonly notices = new Set<string>();
  readonly #ts: Compiler;
  readonly #program: Program;

  constructor(ts: Compiler, program: Program) {
    this.#ts = ts;
    this.#program = program;
  }

  /** Throws if the object type may have members that the compiler cannot see. */
  assertWhole(type: Type, seen = new Set<Type>()): void {
    if (seen.has(type)) return;
    seen.add(type);
    const symbols = [type.getSymbol(), ...type.getProperties()];
    const files = symbols.flatMap((it) => it?.declarations?.[0]?.getSourceFile() ?? []);
    for (const file of new Set(files)) this.#assertParsed(file);
    const parts = type.isIntersection() ? type.types : (type.aliasTypeArguments ?? []);
    for (const part of parts) this.assertWhole(part, seen);
    for (const base of this.#basesOf(type.getSymbol())) {
      const baseType = this.#program.getTypeChecker().getTypeAtLocation(base);
      if (isNotFound(baseType))
        throw new JsonAlchemyError(
          `${placeOf(base)}: the base type ${base.getText()} cannot be found. Mend its import, or install its package.`,
          { code: 'invalid-schema' },
        );
      this.assertWhole(baseType, seen);
    }
  }

  noteIfNotFound(type: Type, { name, declarations: [node] = [] }: TsSymbol): void {
    const checker = this.#program.getTypeChecker();
    const inner = checker.getIndexInfosOfType(type.getNonNullableType()).map((it) => it.type);
    const held = [type, ...inner];
    if (!held.some(isNotFound)) return;
    this.notices.add(
      `${node ? `${placeOf(node)}: ` : ''}the type of ${JSON.stringify(name)} cannot be found. Mend its import, or give it a type in \`columns\`.`,
    );
  }

  #basesOf(symbol: TsSymbol | undefined): Node[] {
    const { isInterfaceDeclaration, isClassLike, SyntaxKind } = this.#ts;
    return (symbol?.declarations ?? [])
      .flatMap((it) =>
        isInterfaceDeclaration(it) || isClassLike(it) ? (it.heritageClauses ?? []) : [],
      )
      .flatMap(({ token, types }) => (token === SyntaxKind.ExtendsKeyword ? types : []));
  }

  /** A package's files are taken as they are, since the user cannot mend them. */
  #assertParsed(file: SourceFile): void {
    if (file.fileName.includes('/node_modules/')) return;
    const [mistake] = this.#program.getSyntacticDiagnostics(file);
    if (!mistake) return;
    const message = this.#ts.flattenDiagnosticMessageText(mistake.messageText, ' ');
    throw new JsonAlchemyError(
      `${placeIn(file, mistake.start)}: ${message} Correct the file at that place.`,
      { code: 'invalid-schema' },
    );
  }
}
