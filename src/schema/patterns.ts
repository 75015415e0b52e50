// JSON Schema's patterns are JavaScript's, with the `u` flag. Many real ones were written for another
// dialect. Without the flag most of those would compile, and some would mean something else: `\p{L}`
// would match the letter "p". So they are respelled for the flag instead.

const posixClasses = new Map([
  ['alpha', 'A-Za-z'],
  ['digit', '0-9'],
  ['alnum', 'A-Za-z0-9'],
  ['upper', 'A-Z'],
  ['lower', 'a-z'],
  ['xdigit', '0-9A-Fa-f'],
  ['word', String.raw`\w`],
  ['space', String.raw` \t-\r`],
  ['blank', String.raw` \t`],
  ['punct', String.raw`!-\/:-@\[-\x60{-~`],
  ['graph', '!-~'],
  ['print', ' -~'],
  ['cntrl', String.raw`\x00-\x1f\x7f`],
]);

const anchors = new Map([
  [String.raw`\A`, '^'],
  [String.raw`\Z`, '$'],
  [String.raw`\z`, '$'],
]);

const escaped = String.raw`\\[pP](?:\{[^}]*\}|[A-Z])|\\[xu]\{[\da-fA-F]+\}|\\[^]`;
const posixClass = String.raw`\[:[a-z]+:\]`;
const quantifier = String.raw`(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?`;
const characterClass = String.raw`\[(?:${posixClass}|\\[^]|[^\]\\])*\]`;
const tokens = new RegExp(
  [escaped, characterClass, quantifier, String.raw`\(\?(?:P<|>)?`, '[^]'].join('|'),
  'gu',
);
const classTokens = new RegExp([escaped, posixClass, '[^]'].join('|'), 'gu');

function compileIfValid(source: string, flags: string): RegExp | undefined {
  try {
    return new RegExp(source, flags);
  } catch {
    return undefined;
  }
}

/** Java names POSIX's classes as properties, and it and PCRE name a script with no `Script=`. */
function respellProperty(token: string, isInClass: boolean): string {
  const [letter, name] = [token.charAt(1), token.slice(2).replace(/[{}]/g, '')];
  const bare = name.replace(/^Is/, '');
  const known = [name, bare, `Script=${bare}`]
    .map((it) => `\\${letter}{${it}}`)
    .find((it) => compileIfValid(it, 'u'));
  const members = letter === 'p' && posixClasses.get(name.toLowerCase());
  if (known || !members) return known ?? token;
  return isInClass ? members : `[${members}]`;
}

function respellEscape(token: string, isInClass: boolean): string {
  const rest = token.slice(1);
  if (/^[pP]./.test(rest)) return respellProperty(token, isInClass);
  if (rest.startsWith('x{')) return `\\u${rest.slice(1)}`;
  if (/^[^A-Za-z0-9]/.test(rest)) return `\\u{${rest.codePointAt(0)?.toString(16)}}`;
  return (!isInClass && anchors.get(token)) || token;
}

function respellClass(token: string): string {
  const parts = token.slice(1, -1).match(classTokens) ?? [];
  const isSet = (part = ''): boolean => /^(\\[dDsSwWpP]|\[:)/.test(part);
  const respelled = parts.map((part, at) => {
    // A set cannot be the end of a range, so the dash beside one is itself.
    if (part === '-' && (isSet(parts[at - 1]) || isSet(parts[at + 1]))) return String.raw`\-`;
    if (part.startsWith('[:')) return posixClasses.get(part.slice(2, -2)) ?? part;
    return part.startsWith('\\') ? respellEscape(part, true) : part;
  });
  return `[${respelled.join('')}]`;
}

function respell(token: string): string {
  if (token.startsWith('\\')) return respellEscape(token, false);
  if (/^[{}\]]$/.test(token)) return `\\${token}`;
  if (token.startsWith('[') && token.length > 1) return respellClass(token);
  // Possessive quantifiers and atomic groups only forbid backtracking.
  if (/^[*+?{].*\+$/.test(token)) return token.slice(0, -1);
  return token === '(?>' ? '(?:' : token.replace('(?P<', '(?<');
}

/** Undefined for a pattern that has no evident meaning. */
export function understandPattern(pattern: string): RegExp | undefined {
  const asWritten = compileIfValid(pattern, 'u');
  if (asWritten) return asWritten;
  const [, start = '', flags = '', rest = ''] =
    /^(\^?)(?:\(\?([ims]+)\))?(.*)$/s.exec(pattern) ?? [];
  return compileIfValid(start + rest.replace(tokens, respell), `u${flags}`);
}

/** Compiles a schema's pattern. A stored schema may have one that only compiles without the flag. */
export function compilePattern(pattern: string): RegExp {
  return understandPattern(pattern) ?? new RegExp(pattern);
}
