// Postgres's classes follow the locale, and JavaScript's do not. So JavaScript is asked which
// characters one of its classes matches, and Postgres gets those as plain ranges.

type Range = readonly [first: number, last: number];

/** What Postgres text can hold: all but NUL and the surrogates. */
const storable: readonly Range[] = [
  [1, 0xd7ff],
  [0xe000, 0x10ffff],
];
const lastAscii = 0x7f;

function textOf([first, last]: Range): string {
  const chunks: string[] = [];
  for (let start = first; start <= last; start += 4096) {
    const length = Math.min(4096, last - start + 1);
    chunks.push(String.fromCodePoint(...Array.from({ length }, (_, at) => start + at)));
  }
  return chunks.join('');
}

let allCharacters: string | undefined;

function rangesMatching(source: string, flags: string): Range[] {
  const mayLeaveAscii = flags.includes('i') || /^\.$|^\[\^|\\[DSWpPsux]|[^ -~]/.test(source);
  if (mayLeaveAscii) allCharacters ??= storable.map(textOf).join('');
  const characters = mayLeaveAscii ? String(allCharacters) : textOf([1, lastAscii]);
  return [...characters.matchAll(new RegExp(`(?:${source})+`, `g${flags}`))].map(([run]) => [
    run.codePointAt(0) as number,
    [...run.slice(-2)].at(-1)?.codePointAt(0) as number,
  ]);
}

function complementOf(ranges: readonly Range[]): Range[] {
  const starts = [1, ...ranges.map(([, last]) => last + 1)];
  const ends = [...ranges.map(([first]) => first - 1), 0x10ffff];
  return starts
    .map((start, at): Range => [start, ends[at] as number])
    .filter(([first, last]) => first <= last);
}

function escaped(code: number): string {
  const digits = code.toString(16);
  return code > 0xffff ? `\\U${digits.padStart(8, '0')}` : `\\u${digits.padStart(4, '0')}`;
}

function inBrackets(code: number): string {
  const character = String.fromCodePoint(code);
  if (/[-[\\\]^]/.test(character)) return `\\${character}`;
  return /[ -~]/.test(character) ? character : escaped(code);
}

function printRanges(ranges: readonly Range[]): string {
  return ranges
    .map(([first, last]) => [...new Set([first, last])].map(inBrackets).join('-'))
    .join('');
}

/** A pattern that matches nowhere. */
const nothing = '(?:(?=a)b)';

/** One character, in Postgres's spelling. */
export function printCharacter(code: number): string {
  if (!storable.some(([first, last]) => code >= first && code <= last)) return nothing;
  const character = String.fromCodePoint(code);
  return /[$()*+.?[\\\]^{|}]/.test(character)
    ? `[${inBrackets(code)}]`
    : /[ -~]/.test(character)
      ? character
      : escaped(code);
}

function printSet(ranges: readonly Range[]): string {
  const others = complementOf(ranges);
  if (ranges.length === 0) return nothing;
  if (others.length === 0) return '.';
  if (others.length < ranges.length) return `[^${printRanges(others)}]`;
  return `[${printRanges(ranges)}]`;
}

const known = new Map<string, string>();
const mostKnown = 1000;

/** Postgres's spelling of a JavaScript pattern that matches one character, such as `\w` or `[^a-z]`. */
export function translateSet(source: string, flags: string): string {
  const key = `${flags}/${source}`;
  if (known.size > mostKnown) known.clear();
  if (!known.has(key)) known.set(key, printSet(rangesMatching(source, flags)));
  return known.get(key) as string;
}
