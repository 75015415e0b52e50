// Reads sample documents from JSON and JSON Lines files. Lines stream, so those may be of any size.

import { createReadStream } from 'node:fs';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';
import { encodingOf, parseJson } from '../../src/schema/decode.js';

/** What is parsed at once: a line, or a file that is one JSON value. */
const longestText = 200 * 1024 * 1024;

function tooLong(file: string): JsonAlchemyError {
  return new JsonAlchemyError(
    `${file}: one JSON value can be at most ${longestText / 2 ** 20} MB. Write a document a line.`,
  );
}

async function* textOf(file: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let [chunk, line] = [new Uint8Array(), 1];
  try {
    for await (chunk of file === '-' ? process.stdin : createReadStream(file)) {
      decoder ??= new TextDecoder(encodingOf(chunk), { fatal: true });
      const text = decoder.decode(chunk, { stream: true });
      line += text.split('\n').length - 1;
      yield text;
    }
    chunk = new Uint8Array();
    yield decoder?.decode() ?? '';
  } catch (error) {
    if (!(error instanceof TypeError)) {
      throw new JsonAlchemyError(
        `${file}: cannot be read (${messageOf(error)}). Give a JSON or JSON Lines file.`,
      );
    }
    // A chunk may start inside a character, which is no fault.
    const [sound = ''] = new TextDecoder(decoder?.encoding)
      .decode(chunk)
      .replace(/^\ufffd+/, '')
      .split('\ufffd');
    throw new JsonAlchemyError(
      `${file}:${line + sound.split('\n').length - 1}: this is not UTF-8 or UTF-16. Save it as UTF-8.`,
    );
  }
}

async function* linesOf(file: string): AsyncGenerator<string> {
  let [open, endedInReturn] = ['', false];
  for await (const text of textOf(file)) {
    const rest = endedInReturn ? text.replace(/^\n/, '') : text;
    const [first = '', ...others] = rest.split(/\r\n|\r|\n/);
    endedInReturn = text.endsWith('\r');
    open += first;
    if (open.length > longestText) throw tooLong(file);
    for (const line of others) {
      yield open;
      open = line;
    }
  }
  yield open;
}

function tryParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The slow parser takes comments and trailing commas, and says where a fault is. */
function parse(text: string, file: string, firstLine: number): unknown {
  const value = tryParse(text);
  return value === undefined ? parseJson(text, file, firstLine) : value;
}

/** A JSON file holds one document, or an array of them. Content decides which kind a file is. */
export async function* documentsIn(file: string): AsyncGenerator<unknown> {
  const label = file === '-' ? 'standard input' : file;
  const isNamedLines = /\.(jsonl|ndjson)$/i.test(file);
  let [held, lineNumber, heldFrom] = ['', 0, 1];
  let form: 'empty' | 'one line' | 'lines' | 'whole' = 'empty';
  for await (const raw of linesOf(file)) {
    lineNumber++;
    // Files that were joined keep their byte-order marks.
    const line = raw.replace(/^\ufeff/, '');
    if (form === 'whole') {
      held += `\n${line}`;
      if (held.length > longestText) throw tooLong(label);
    } else if (/^\s*(\/\/|$)/.test(line)) continue;
    else if (form === 'empty') {
      [held, heldFrom] = [line, lineNumber];
      form = tryParse(line) === undefined ? 'whole' : 'one line';
    } else {
      if (form === 'one line') yield parse(held, label, heldFrom);
      form = 'lines';
      yield parse(line, label, lineNumber);
    }
  }
  if (form === 'empty' || form === 'lines') return;
  const value = parse(held, label, heldFrom);
  yield* Array.isArray(value) && !(isNamedLines && form === 'one line') ? value : [value];
}
