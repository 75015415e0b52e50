// A parameter takes the type of what it is compared with, so `data ->> 'kind' = $1` works with the
// number 2. A constant does that only in quotes. Others stay bare, since quotes would change what
// `data -> 0` or `n > 1.5` mean.

type TypeOfColumn = (token: string) => string | undefined;

const boundary = /^(and|or|not|when|then|else|where|,)$/i;
const comparison = /^(=|<>|!=|<=?|>=?|@>|<@|\?|i?like|in|between|from)$/i;
const textType = /^(text|varchar|char|citext|jsonb?)/i;
const textFunction =
  /^(lower|upper|[lrb]?trim|concat|left|right|substr(ing)?|split_part|replace|jsonb?_(extract_path(_text)?|typeof)|jsonb_path_query_first)$/i;

/** Without blanks, and with the characters of an operator or a `::` as one word. */
function wordsOf(tokens: readonly string[]): string[] {
  const isSymbol = (token = ''): boolean => /^[-<>=!@#|?:]$/.test(token);
  const words: string[] = [];
  tokens.forEach((token, at) => {
    if (isSymbol(token) && isSymbol(tokens[at - 1])) words.push(words.pop() + token);
    else if (token !== ' ') words.push(token);
  });
  return words;
}

/** The operand that `words` starts with. Read backwards, the one that it ends with. */
function operandIn(words: readonly string[], opening: '(' | ')'): string[] {
  let depth = 0;
  const end = words.findIndex((word) => {
    if (word === '(' || word === ')') depth += word === opening ? 1 : -1;
    return depth < 0 || (depth === 0 && boundary.test(word));
  });
  return words.slice(0, end < 0 ? undefined : end);
}

function isText(words: readonly string[], typeOf: TypeOfColumn): boolean {
  let depth = 0;
  const outer = words.filter((word) => {
    if (word === ')') depth--;
    return (word === '(' ? depth++ : depth) === 0;
  });
  if (outer.some((word) => /^(->>?|#>>?|\|\|)$/.test(word))) return true;
  const [first = ''] = outer;
  if (outer.includes('::')) return textType.test(outer[outer.lastIndexOf('::') + 1] ?? '');
  if (outer.length === 1) return textType.test(typeOf(first) ?? '');
  if (outer.length > 3 || outer.at(-2) !== '(') return false;
  if (!/^(\(|coalesce|nullif)$/i.test(first)) return textFunction.test(first);
  return isText(operandIn(words.slice(words.indexOf('(') + 1), '('), typeOf);
}

/** Whether the parameter at `at` is compared with text or JSON, as far as the SQL itself shows. */
export function standsForText(
  tokens: readonly string[],
  at: number,
  typeOf: TypeOfColumn,
): boolean {
  // Past the other members of an IN list, or the lower bound of a BETWEEN.
  const start = tokens.findLastIndex((it, position) => position < at && !/^( |,|\$\d+)$/.test(it));
  const isListed =
    tokens[start] === '(' &&
    /^in$/i.test(tokens.findLast((it, position) => position < start && it !== ' ') ?? '');
  const near = (from: number, to: number): string[] => wordsOf(tokens.slice(Math.max(from, 0), to));
  const end = isListed ? start : at;
  const before = near(end - 500, end).reverse();
  const [next = '', ...after] = near(at + 1, at + 500);
  if (next === '::') return false;
  if (/^and$/i.test(before[0] ?? '') && /^between$/i.test(before[2] ?? '')) before.splice(0, 2);
  const [operator = '', ...rest] = before;
  if (
    /^(coalesce|nullif)$/i.test(rest[operandIn(rest, ')').length + 1] ?? '') &&
    operator === ','
  ) {
    return isText(operandIn(rest, ')').reverse(), typeOf);
  }
  if (comparison.test(operator)) {
    const left = rest.slice(rest.findIndex((word) => !/^(not|is|distinct)$/i.test(word)));
    return isText(operandIn(left, ')').reverse(), typeOf);
  }
  const startsOperand = operator === '' || operator === '(' || boundary.test(operator);
  return startsOperand && comparison.test(next) && isText(operandIn(after, '('), typeOf);
}
