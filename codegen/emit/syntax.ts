// Users' text becomes TypeScript only through these.

import type { Json } from '../../src/schema/json.js';

const identifierPattern = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

const reservedWords = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new
  null package private protected public return static super switch this throw true try typeof
  undefined var void while with yield require module exports`.split(/\s+/),
);

export function isBindingName(name: string): boolean {
  return identifierPattern.test(name) && !reservedWords.has(name);
}

export function escapeLineSeparators(source: string): string {
  return source.replace(/[\u2028\u2029]/g, (it) => `\\u${it.charCodeAt(0).toString(16)}`);
}

export function text(value: string): string {
  return escapeLineSeparators(JSON.stringify(value));
}

export function propertyKey(key: string): string {
  // In a literal, only the computed form makes `__proto__` a property.
  if (key === '__proto__') return `[${text(key)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(key) ? key : text(key);
}

export function member(object: string, key: string): string {
  return propertyKey(key) === key ? `${object}.${key}` : `${object}[${text(key)}]`;
}

export function value(json: Json): string {
  if (typeof json === 'string') return text(json);
  if (typeof json !== 'object' || json === null) return String(json);
  if (Array.isArray(json)) return `[${json.map(value).join(', ')}]`;
  const entries = Object.entries(json).map(([key, it]) => `${propertyKey(key)}: ${value(it)}`);
  return `{ ${entries.join(', ')} }`;
}

/** Escapes text for the inside of a template literal. */
export function templateText(raw: string): string {
  return raw.replace(/[\\`]|\$(?=\{)/g, '\\$&').replaceAll('\r', '\\r');
}

/** Prose that cannot end its comment or act as a directive such as `@ts-expect-error`. */
export function commentText(...paragraphs: (string | undefined)[]): string {
  return [...new Set(paragraphs.map((it) => it?.trim()).filter(Boolean))]
    .join('\n\n')
    .toWellFormed()
    .replace(/\r\n?|[\u2028\u2029]/g, '\n')
    .replace(/(?!\n)\p{Cc}/gu, ' ')
    .replaceAll('*/', '*\\/')
    .replace(/@(?=ts-|jsx|internal)/g, '@ ');
}

export function docComment(...paragraphs: (string | undefined)[]): string {
  const prose = commentText(...paragraphs);
  if (prose === '') return '';
  if (!prose.includes('\n')) return `/** ${prose} */\n`;
  return `/**\n${prose.replace(/^/gm, ' * ')}\n */\n`;
}

/** Collects a file's imports, and renames those whose name the file exports. */
export class Imports {
  readonly #taken: Set<string>;
  readonly #byModule = new Map<string, Map<string, string>>();

  constructor(exported: Iterable<string>) {
    this.#taken = new Set(exported);
  }

  /** A name that nothing else in the file has. */
  local(wanted: string): string {
    let name = isBindingName(wanted) ? wanted : 'table';
    while (this.#taken.has(name)) name += '_';
    this.#taken.add(name);
    return name;
  }

  value(module: string, name: string): string {
    return this.#use(`import\0${module}`, name);
  }

  type(module: string, name: string): string {
    return this.#use(`import type\0${module}`, name);
  }

  #use(source: string, name: string): string {
    const names = this.#byModule.get(source) ?? new Map<string, string>();
    this.#byModule.set(source, names);
    if (!names.has(name)) names.set(name, this.local(name));
    return names.get(name) as string;
  }

  toString(): string {
    const sortKey = (source: string): string => source.replace(/.*\0/, '').replace(/^\./, '~');
    return [...this.#byModule]
      .sort(([a], [b]) => (sortKey(a) < sortKey(b) ? -1 : 1))
      .map(([source, names]) => {
        const [keyword, module = ''] = source.split('\0');
        const list = [...names].map(([name, local]) =>
          name === local ? name : `${name} as ${local}`,
        );
        return `${keyword} { ${list.sort().join(', ')} } from ${text(module)};\n`;
      })
      .join('');
  }
}
