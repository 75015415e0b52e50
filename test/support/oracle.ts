// The value rules of docs/values.md, written again in TypeScript from the text and with no code
// from src/. It gives what a Drizzle select should return for a stored value.

const numberText = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;

function asNumber(value: unknown): number | null {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && numberText.test(value) ? Number(value) : null;
}

function plainDecimal(value: number): string {
  const [mantissa = '', exponent] = String(value).split('e');
  if (exponent === undefined) return mantissa;
  const [sign, digits] = [value < 0 ? '-' : '', mantissa.replace(/[-.]/g, '')];
  const power = Number(exponent);
  return (
    sign + (power > 0 ? digits.padEnd(power + 1, '0') : `0.${'0'.repeat(-power - 1)}${digits}`)
  );
}

/** As jsonb prints it: shorter keys first, and a space after each comma and colon. */
export function jsonbText(value: unknown): string {
  if (typeof value === 'number') return plainDecimal(value);
  if (Array.isArray(value)) return `[${value.map(jsonbText).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const entries = Object.entries(value).sort(
    ([a], [b]) =>
      Buffer.byteLength(a) - Buffer.byteLength(b) || Buffer.compare(Buffer.from(a), Buffer.from(b)),
  );
  return `{${entries.map(([key, it]) => `${JSON.stringify(key)}: ${jsonbText(it)}`).join(', ')}}`;
}

function asInstant(value: unknown): Date | null {
  if (typeof value === 'number' || /^\d{12,13}$/.test(String(value)))
    return Number(value) > 0 && Number(value) < 1e10 ? null : new Date(Number(value));
  const text = typeof value === 'string' ? value.trim() : '';
  if (!/^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/.test(text)) return null;
  return new Date(/T[\d:.]+$/.test(text) ? `${text}Z` : text);
}

export function expectedValue(sqlType: string, value: unknown): unknown {
  if (value === undefined || value === null) return null;
  if (sqlType.endsWith('[]')) {
    return Array.isArray(value) ? value.map((it) => expectedValue(sqlType.slice(0, -2), it)) : null;
  }
  const text = typeof value === 'string' ? value : undefined;
  switch (sqlType) {
    case 'jsonb':
      return value;
    case 'text':
      return text ?? jsonbText(value);
    case 'bigint':
      return Number.isSafeInteger(asNumber(value)) ? Number(value) + 0 : null;
    case 'double precision':
      return asNumber(value) === null ? null : Number(value) + 0;
    case 'boolean':
      if (typeof value === 'object') return null;
      if (/^(true|on|yes|1)$/i.test(String(value))) return true;
      return /^(false|off|no|0)$/i.test(String(value)) ? false : null;
    case 'uuid': {
      const parts =
        /^([\da-f]{8})(-?)([\da-f]{4})\2([\da-f]{4})\2([\da-f]{4})\2([\da-f]{12})$/i.exec(
          text?.replace(/^\{(.*)\}$/, '$1') ?? '',
        );
      return (
        parts &&
        [1, 3, 4, 5, 6]
          .map((at) => parts[at])
          .join('-')
          .toLowerCase()
      );
    }
    case 'timestamp with time zone':
      return asInstant(value);
    case 'date':
      return asInstant(value) && text?.trim().slice(0, 10);
    default:
      throw new Error(`The oracle has no rule for ${sqlType}.`);
  }
}

export function valueAt(root: unknown, steps: readonly string[]): unknown {
  return steps.reduce((holder, key) => {
    const isObject = typeof holder === 'object' && holder !== null && !Array.isArray(holder);
    return isObject && Object.hasOwn(holder, key)
      ? (holder as Record<string, unknown>)[key]
      : undefined;
  }, root);
}

interface Row {
  positions: number[];
  /** The document and each enclosing element, with its path. */
  holders: { path: readonly string[]; value: unknown }[];
}

/** The rows of the view at the last of `arrayPaths`, which lists the enclosing arrays too. */
export function rowsOf(document: unknown, arrayPaths: readonly (readonly string[])[]): Row[] {
  return arrayPaths.reduce<Row[]>(
    (rows, path) =>
      rows.flatMap(({ positions, holders }) => {
        const array = cellOf({ positions, holders }, path);
        return (Array.isArray(array) ? array : []).map((value, at) => ({
          positions: [...positions, at],
          holders: [...holders, { path, value }],
        }));
      }),
    [{ positions: [], holders: [{ path: [], value: document }] }],
  );
}

export function isPrefix(prefix: readonly string[], path: readonly string[]): boolean {
  return prefix.every((key, at) => path[at] === key);
}

export function cellOf({ holders }: Row, path: readonly string[]): unknown {
  const holder = holders.findLast((it) => isPrefix(it.path, path));
  return holder && valueAt(holder.value, path.slice(holder.path.length));
}

/** What each relation of a plan should hold. Of the plan it takes only paths, keys and SQL types. */
export function expectedRows(relations, relation, documents: readonly unknown[]): object[] {
  const arrayPaths = relations.flatMap(({ path }) =>
    path && relation.path && isPrefix(path, relation.path) ? [path] : [],
  );
  return documents.flatMap((document, at) =>
    rowsOf(document, arrayPaths).map((row) => {
      const positions = [...row.positions];
      const cells = relation.columns.map(({ key, path, sqlType, source }) => {
        if (path) return [key, expectedValue(sqlType, cellOf(row, path))];
        return [key, source.kind === 'position' ? positions.shift() : at + 1];
      });
      return Object.fromEntries(cells);
    }),
  );
}
