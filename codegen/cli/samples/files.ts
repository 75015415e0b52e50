// Reads sample documents from JSON and JSON Lines files. Documents stream, so a file may be of any size.

import { createReadStream } from 'node:fs';
import { JsonAlchemyError, messageOf } from '../../../src/errors.js';
import { parseJson } from '../../../src/schema/decode.js';
import { encodingOf } from '../../../src/text.js';
import { type Sample, sampleOf } from './sample.js';

/** What is parsed at once: a line, or a file that is one JSON value. */
const longestText = 200 * 1024 * 1024;

function tooLong(file: string): JsonAlchemyError {
  return new JsonAlchemyError(
    `${file}: one JSON value can be at most ${longestText / 2 ** 20} MB. Write a document a line.`,
    { code: 'file-error' },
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
        { code: 'file-error' },
      );
    }
    // A chunk may start inside a character, which is no fault.
    const [sound = ''] = new TextDecoder(decoder?.encoding)
      .decode(chunk)
      .replace(/^\ufffd+/, '')
      .split('\ufffd');
    throw new JsonAlchemyError(
      `${file}:${line + sound.split('\n').length - 1}: this is not UTF-8 or UTF-16. Save it as UTF-8.`,
      { code: 'file-error' },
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

/** The text of one JSON value, and the line that it starts on. */
interface Piece {
  readonly text: string;
  readonly line: number;
}

/** The slow parser takes comments and trailing commas, and says where a fault is. */
function parse({ text, line }: Piece, file: string): Sample {
  const read = (json: string): unknown => {
    const value = tryParse(json);
    return value === undefined ? parseJson(json, file, line) : value;
  };
  return sampleOf(text, read);
}

const token = /"[^"\\]*(?:\\.[^"\\]*)*"|\/\/.*|\/\*.*?(?:\*\/|$)|[[\]{}]/g;

/** Splits a file into its top-level values, whether each has one line, many, or shares one. */
async function* piecesOf(file: string, label: string): AsyncGenerator<Piece> {
  let [held, heldFrom, lineNumber, depth] = ['', 1, 0, 0];
  let [isInComment, isLineByLine] = [false, false];
  for await (const raw of linesOf(file)) {
    lineNumber++;
    // Files that were joined keep their byte-order marks, and `jq --seq` writes a separator.
    let line = raw.replace(/^[\ufeff\p{Cc}]/u, (it) => (it === '\t' ? it : ''));
    if (isInComment) {
      isInComment = !line.includes('*/');
      line = isInComment ? '' : line.replace(/^.*?\*\//, (it) => ' '.repeat(it.length));
    }
    const isWhole =
      (depth === 0 || (isLineByLine && /^[{[]/.test(line))) && tryParse(line) !== undefined;
    if (isWhole) {
      // Among documents of one line each, one that is not closed is a fault, and takes no more lines.
      if (depth > 0) yield { text: held.trimEnd(), line: heldFrom };
      yield { text: line, line: lineNumber };
      [held, depth, isLineByLine] = ['', 0, true];
      continue;
    }
    line = line.replace(token, (it) => {
      if (!it.startsWith('/')) return it;
      isInComment = it.startsWith('/*') && (it.length < 4 || !it.endsWith('*/'));
      return ' '.repeat(it.length);
    });
    let start = 0;
    const hold = (end: number): void => {
      if (held === '') [held, heldFrom] = [' '.repeat(Math.min(start, 1000)), lineNumber];
      held += line.slice(start, end);
      start = end;
    };
    for (const { 0: mark, index } of line.matchAll(token)) {
      if (mark === '{' || mark === '[') depth++;
      else if ((mark === '}' || mark === ']') && --depth <= 0) {
        hold(index + 1);
        yield { text: held, line: heldFrom };
        [held, depth, isLineByLine] = ['', 0, false];
      }
    }
    if (depth === 0 && line.slice(start).trim() === '') continue;
    hold(line.length);
    if (held.length > longestText) throw tooLong(label);
    if (depth > 0) held += '\n';
    else {
      yield { text: held, line: heldFrom };
      held = '';
    }
  }
  if (held !== '') yield { text: held, line: heldFrom };
}

/** A file holds documents one after another, or one array of them. */
export async function* documentsIn(file: string): AsyncGenerator<Sample> {
  const label = file === '-' ? 'standard input' : file;
  let first: (Sample & Piece) | undefined;
  let count = 0;
  for await (const piece of piecesOf(file, label)) {
    const sample = parse(piece, label);
    if (++count === 1) first = { ...sample, ...piece };
    else yield* count === 2 ? [first as Sample, sample] : [sample];
  }
  if (!first || count > 1) return;
  const { document, typed, text } = first;
  const isOneOfLines = /\.(jsonl|ndjson)$/i.test(file) && !text.includes('\n');
  if (!Array.isArray(document) || isOneOfLines) yield first;
  else yield* document.map((it, at) => ({ document: it, typed: (typed as unknown[])[at] }));
}
