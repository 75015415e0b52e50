// Reads just enough SQL to tell quoted text from code, and AND and OR from the rest.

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

export type Condition =
  | { readonly op: 'AND' | 'OR'; readonly operands: readonly Condition[] }
  | { readonly op?: undefined; readonly tokens: readonly string[] };

function depthChange(token: string): number {
  if (/^([([]|case)$/i.test(token)) return 1;
  return /^([)\]]|end)$/i.test(token) ? -1 : 0;
}

function unwrap(tokens: readonly string[]): readonly string[] {
  const inner = tokens.slice(
    tokens.findIndex((token) => token !== ' '),
    tokens.findLastIndex((token) => token !== ' ') + 1,
  );
  let depth = 0;
  const firstClose = inner.findIndex((token) => {
    depth += depthChange(token);
    return depth === 0;
  });
  const isWrapped = inner[0] === '(' && firstClose === inner.length - 1;
  const isSubquery = /^\(\s*(select|with|values)\b/i.test(inner.slice(0, 4).join(''));
  return isWrapped && !isSubquery ? unwrap(inner.slice(1, -1)) : inner;
}

function splitAt(tokens: readonly string[], op: string): string[][] {
  const parts: string[][] = [[]];
  let depth = 0;
  let isInBetween = false;
  for (const token of tokens) {
    depth += depthChange(token);
    const word = depth === 0 ? token.toUpperCase() : '';
    if (word === op && !isInBetween) parts.push([]);
    else parts.at(-1)?.push(token);
    if (word === 'BETWEEN' || word === 'AND') isInBetween = word === 'BETWEEN';
  }
  return parts;
}

/** The Drizzle lines bracket conditions differently. Both give the same tree, so the same hash. */
export function parseCondition(input: readonly string[]): Condition {
  const tokens = unwrap(input);
  for (const op of ['OR', 'AND'] as const) {
    const parts = splitAt(tokens, op);
    if (parts.length === 1) continue;
    const operands = parts.map(parseCondition).flatMap((it) => (it.op === op ? it.operands : it));
    return { op, operands };
  }
  return { tokens };
}

export function printCondition(condition: Condition, spell: (token: string) => string): string {
  if (!condition.op) return condition.tokens.map(spell).join('');
  return condition.operands
    .map((it) => (it.op ? `(${printCondition(it, spell)})` : printCondition(it, spell)))
    .join(` ${condition.op} `);
}
