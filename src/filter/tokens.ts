// Reads just enough SQL to tell quoted text from code.

import { identifier } from '../postgres/quote.js';

const tokenPattern = new RegExp(
  [
    String.raw`[eE]'(?:[^'\\]|\\.|'')*'`,
    "'(?:[^']|'')*'",
    '"(?:[^"]|"")*"',
    String.raw`(\$(?:[A-Za-z_]\w*)?\$).*?\1`,
    String.raw`--[^\n]*`,
    String.raw`/\*.*?\*/`,
    String.raw`\s+`,
    String.raw`[\p{L}\p{N}_$]+`,
    '.',
  ].join('|'),
  'gsu',
);

/** Splits SQL into tokens. A run of blanks or a comment becomes one space. */
export function tokenize(sql: string): string[] {
  return (sql.match(tokenPattern) ?? []).map((it) => (/^(\s|--|\/\*)/.test(it) ? ' ' : it));
}

function unquote(token: string): string {
  return token.slice(1, -1).replaceAll(token.charAt(0).repeat(2), token.charAt(0));
}

function characterOf(hex: string): string {
  return String.fromCharCode(Number.parseInt(hex, 16));
}

/** The value of a string constant, or undefined for another token. */
export function stringValue(token: string): string | undefined {
  if (/^'.*'$/s.test(token)) return unquote(token);
  if (!/^e'/i.test(token)) return /^(\$\w*\$)(.*)\1$/s.exec(token)?.[2];
  return unquote(token.slice(1)).replace(/\\u([\da-f]{4})|\\[nrt]|\\(.)/gis, (_, hex, plain) =>
    hex ? characterOf(hex) : (plain ?? ' '),
  );
}

/** Makes a plain quoted name of each U&"…" that `identifier` wrote, which is three tokens. */
export function unescapeNames(source: readonly string[]): string[] {
  const tokens: string[] = [];
  for (const token of source) {
    if (token.startsWith('"') && tokens.slice(-2).join('') === 'U&') {
      const name = token.replace(/\\([\da-f]{4}|\\)/g, (_, it) =>
        it === '\\' ? it : characterOf(it),
      );
      tokens.splice(-2, 2, name);
    } else tokens.push(token);
  }
  return tokens;
}

/** Joins each dotted chain of quoted names into one token. `names` has the parts of each. */
export function joinNames(source: readonly string[]): {
  tokens: string[];
  names: Map<string, string[]>;
} {
  const tokens: string[] = [];
  const names = new Map<string, string[]>();
  for (let at = 0; at < source.length; at++) {
    let token = source[at] as string;
    if (token.startsWith('"')) {
      const parts = [unquote(token)];
      for (; source[at + 1] === '.' && source[at + 2]?.startsWith('"'); at += 2) {
        parts.push(unquote(source[at + 2] as string));
      }
      token = parts.map(identifier).join('.');
      names.set(token, parts);
    }
    tokens.push(token);
  }
  return { tokens, names };
}
