import { closest } from 'fastest-levenshtein';

/** Orders by code unit, so that no output depends on the locale. */
export function compareText(left: string, right: string): number {
  return left < right ? -1 : Number(left > right);
}

export function wordsOf(text: string): string[] {
  return text
    .replace(/([\p{Ll}\p{N}])(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1 $2')
    .split(/[^\p{L}\p{M}\p{N}]+/u)
    .filter(Boolean);
}

export function capitalize(word: string): string {
  return word.replace(/^./u, (first) => first.toUpperCase());
}

export function camelCase(text: string): string {
  return wordsOf(text)
    .map((word, position) => (position === 0 ? word.toLowerCase() : capitalize(word.toLowerCase())))
    .join('');
}

/** A sentence that offers the nearest of `known`, with a leading space; empty if there is none. */
export function suggest(given: string, known: Iterable<string>): string {
  const candidates = [...known];
  if (candidates.length === 0) return '';
  const letters = (text: string): string => wordsOf(text).join('').toLowerCase();
  const respelled = candidates.filter((it) =>
    [it, it.slice(it.lastIndexOf('.') + 1)].map(letters).includes(letters(given)),
  );
  // "int" is nearer to "null" than to "integer", by edits alone.
  const containing = candidates.filter((it) => it.toLowerCase().includes(given.toLowerCase()));
  const likeliest = [respelled, given.length > 2 ? containing : []].find((it) => it.length > 0);
  return ` Did you mean ${JSON.stringify(closest(given, likeliest ?? candidates))}?`;
}

export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? singular : plural}`;
}

/** Postgres text holds neither NUL nor half of a surrogate pair. */
export function isStorable(text: string): boolean {
  return !text.includes('\0') && text.isWellFormed();
}

/** Text as a string literal, for the lines that users paste into a config. */
export function quoted(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}

/** One argument of a command that is printed for the user to run. */
export function shellWord(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** By the byte-order mark, or else by where the first character, which is ASCII, has its zero. */
export function encodingOf([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}
