import { type ParseError, printParseErrorCode, visit } from 'jsonc-parser';
import { parseDocument } from 'yaml';
import { InvalidJsonSchemaError, messageOf } from '../errors.js';
import { limits } from '../limits.js';
import { encodingOf, wordsOf } from '../text.js';

function unreadable(file: string, place: string, problem: string): InvalidJsonSchemaError {
  const error = new InvalidJsonSchemaError({ file, pointer: '' }, problem);
  error.message = `${file}${place}: ${problem}`;
  return error;
}

function placeAt(text: string, offset: number, firstLine = 1): string {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return `:${lines.length + firstLine - 1}:${(lines.at(-1)?.length ?? 0) + 1}`;
}

function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  const lenient = new TextDecoder(encoding).decode(bytes);
  try {
    if (!lenient.includes('\0')) return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    // Reported below, with its place.
  }
  const offset = Math.max(lenient.indexOf('\ufffd'), lenient.indexOf('\0'));
  throw unreadable(
    file,
    placeAt(lenient, offset),
    'this is not UTF-8 or UTF-16. Save it as UTF-8.',
  );
}

/** JSON with comments and trailing commas. A repeated key is an error, as one would be lost. */
export function parseJson(text: string, file: string, firstLine = 1): unknown {
  const fail = (offset: number, problem: string): never => {
    throw unreadable(file, placeAt(text, offset, firstLine), problem);
  };
  const top: unknown[] = [];
  const open: object[] = [top];
  let key = '';
  const add = (value: unknown): void => {
    const holder = open.at(-1);
    if (Array.isArray(holder)) holder.push(value);
    // Assignment would treat "__proto__" as the prototype.
    else Object.defineProperty(holder, key, { value, enumerable: true, writable: true });
  };
  const begin = (holder: object, offset: number): void => {
    if (open.length > 4 * limits.schemaNesting) {
      fail(offset, 'this nests too deeply. Keep only the part that you query.');
    }
    add(holder);
    open.push(holder);
  };
  visit(
    text,
    {
      onObjectBegin: (offset) => begin({}, offset),
      onArrayBegin: (offset) => begin([], offset),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onLiteralValue: add,
      onObjectProperty: (name, offset) => {
        if (Object.hasOwn(open.at(-1) as object, name)) {
          fail(offset, `the key ${JSON.stringify(name)} appears twice. Remove one.`);
        }
        key = name;
      },
      onError: (code: ParseError['error'], offset) => {
        const cause = wordsOf(printParseErrorCode(code)).join(' ').toLowerCase();
        fail(offset, `not valid JSON: ${cause}. Correct the file at that place.`);
      },
    },
    { allowTrailingComma: true },
  );
  return top[0];
}

function parseYaml(text: string, file: string): unknown {
  const fail = (place: string, cause: string): never => {
    throw unreadable(file, place, `not valid YAML: ${cause}. Correct the file at that place.`);
  };
  // The core schema keeps `on`, `no` and dates as text, whatever version the file names.
  const document = parseDocument(text, { schema: 'core', merge: true, prettyErrors: false });
  const [error] = document.errors;
  if (error) return fail(placeAt(text, error.pos[0]), error.message);
  try {
    return document.toJS({ maxAliasCount: 10_000 });
  } catch (cause) {
    return fail('', messageOf(cause));
  }
}

/** The value in a schema file, as editors on any system save it. */
export function decodeSchemaFile(bytes: Uint8Array, file: string): unknown {
  const text = decodeText(bytes, file);
  if (text.trim() === '') throw unreadable(file, ':1:1', 'the file is empty. Put a schema in it.');
  const isJson = /\.json[c5]?$/i.test(file) || (!/\.ya?ml$/i.test(file) && /^\s*[{/]/.test(text));
  return isJson ? parseJson(text, file) : parseYaml(text.replace(/\r\n?/g, '\n'), file);
}
