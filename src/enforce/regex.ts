// Translates a schema's pattern into a regular expression of Postgres's that matches the same strings.

import { type AST, RegExpParser } from '@eslint-community/regexpp';
import { limits } from '../limits.js';
import { compilePattern } from '../schema/patterns.js';
import { countOf } from '../text.js';
import { printCharacter, translateSet } from './character-sets.js';

/** Completes "the pattern …". */
type Refuse = (problem: string) => never;

/** The most that Postgres takes in `{m,n}`. */
const largestBound = 255;

function repeat(atom: string, min: number, max: number): string {
  if (max === Infinity && min < 2) return atom + (min === 0 ? '*' : '+');
  if (min > largestBound)
    return `${atom}{${largestBound}}${repeat(atom, min - largestBound, max - largestBound)}`;
  if (max === Infinity) return `${atom}{${min},}`;
  if (max > largestBound)
    return repeat(atom, min, largestBound) + repeat(atom, 0, max - largestBound);
  return atom + (min === max ? `{${min}}` : min === 0 && max === 1 ? '?' : `{${min},${max}}`);
}

/** Its length once each repeat is written out, as Postgres does. */
function sizeOf(node: AST.Node): number {
  const sum = (nodes: readonly AST.Node[]): number =>
    nodes.reduce((total, it) => total + sizeOf(it), 0);
  if (node.type === 'Quantifier')
    return sizeOf(node.element) * (node.max === Infinity ? node.min + 1 : node.max);
  if (node.type === 'Alternative') return Math.max(sum(node.elements), 1);
  return 'alternatives' in node ? sum(node.alternatives) : 1;
}

function mayBeEmpty(node: AST.Node): boolean {
  if (node.type === 'Quantifier') return node.min === 0 || mayBeEmpty(node.element);
  if (node.type === 'Alternative') return node.elements.every(mayBeEmpty);
  return (
    node.type === 'Assertion' || ('alternatives' in node && node.alternatives.some(mayBeEmpty))
  );
}

const assertionWeight = 10;

/** A bound on its optional parts in a row. Postgres's time to compile is cubic in that, and worse for assertions. */
function optionalPartsOf(node: AST.Node): number {
  if (node.type === 'Quantifier') {
    const copies = node.max === Infinity ? node.min + 1 : node.max;
    return (
      (mayBeEmpty(node.element) ? copies : 1) * optionalPartsOf(node.element) +
      Number(node.min === 0)
    );
  }
  if (node.type === 'Alternative')
    return node.elements.reduce(
      (sum, it) => sum + optionalPartsOf(it),
      Number(node.elements.length === 0),
    );
  const inner = 'alternatives' in node ? Math.max(...node.alternatives.map(optionalPartsOf)) : 0;
  return node.type === 'Assertion' ? Math.max(inner, assertionWeight) : inner;
}

class Translator {
  readonly #flags: string;
  readonly #refuse: Refuse;

  constructor(flags: string, refuse: Refuse) {
    this.#flags = flags;
    this.#refuse = refuse;
  }

  alternatives({ alternatives }: { alternatives: readonly AST.Alternative[] }): string {
    return alternatives
      .map((it) => it.elements.map((each) => this.element(each)).join(''))
      .join('|');
  }

  element(node: AST.Element): string {
    switch (node.type) {
      case 'Assertion':
        return this.#assertion(node);
      case 'Backreference':
        return this.#refuse(
          `has the back reference ${node.raw}, which Postgres matches differently`,
        );
      case 'Quantifier':
        return repeat(this.element(node.element), node.min, node.max);
      case 'Group':
      case 'CapturingGroup':
        if ('modifiers' in node && node.modifiers)
          this.#refuse('has a group with flags of its own');
        return `(?:${this.alternatives(node)})`;
      case 'Character':
        if (this.#flags.includes('i')) return this.#set(`\\u{${node.value.toString(16)}}`);
        return printCharacter(node.value);
      default:
        return this.#set(node.raw);
    }
  }

  #set(source: string): string {
    return translateSet(source, this.#flags);
  }

  #assertion(node: AST.Assertion): string {
    if (node.kind === 'lookahead' || node.kind === 'lookbehind') {
      const opening = `(?${node.kind === 'lookbehind' ? '<' : ''}${node.negate ? '!' : '='}`;
      return `${opening}${this.alternatives(node)})`;
    }
    if (node.kind === 'word') {
      const word = this.#set(String.raw`\w`);
      const [afterWord, afterOther] = node.negate ? ['=', '!'] : ['!', '='];
      return `(?:(?<=${word})(?${afterWord}${word})|(?<!${word})(?${afterOther}${word}))`;
    }
    if (!this.#flags.includes('m')) return node.kind === 'start' ? '^' : '$';
    const inLine = translateSet('.', 'u');
    return node.kind === 'start' ? `(?<!${inLine})` : `(?!${inLine})`;
  }
}

export interface Translation {
  readonly regex: string;
  /** Bounds that the string's length must also keep to. */
  readonly length?: { readonly min: number; readonly max: number };
}

/** The repeat in a pattern such as `^.{1,5000}$`. */
function wholeStringRepeat({ alternatives }: AST.Pattern): AST.Quantifier | undefined {
  const [start, middle, end, ...more] = alternatives[0]?.elements ?? [];
  const isWhole = alternatives.length === 1 && start?.raw === '^' && end?.raw === '$' && !more[0];
  return isWhole && middle?.type === 'Quantifier' && middle.element.type.startsWith('Character')
    ? middle
    : undefined;
}

export function translatePattern(pattern: string, refuse: Refuse): Translation {
  const { source, flags } = compilePattern(pattern);
  if (!flags.includes('u')) refuse('is not valid under the `u` flag');
  if (source.length > limits.patternLength)
    refuse(`is over ${countOf(limits.patternLength, 'character')} long`);
  const tree = new RegExpParser().parsePattern(source, 0, source.length, { unicode: true });
  if (optionalPartsOf(tree) > limits.patternOptionalParts)
    refuse(
      'has so many optional parts or assertions in a row that Postgres is too slow to compile it',
    );
  const translator = new Translator(flags, refuse);
  if (sizeOf(tree) <= limits.patternSize) return { regex: translator.alternatives(tree) };

  const whole = flags.includes('m') ? undefined : wholeStringRepeat(tree);
  if (whole) return { regex: `^${translator.element(whole.element)}*$`, length: whole };
  return refuse(
    `has over ${countOf(limits.patternSize, 'part')} once its repeats are written out, which Postgres is too slow to compile`,
  );
}
