import { type Dirent, readdirSync, readFileSync, type Stats, statSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { JsonAlchemyError, messageOf } from '../errors.js';
import { limits } from '../limits.js';
import { suggest } from '../text.js';
import { decodeSchemaFile } from './decode.js';
import type { SchemaDocument, SchemaFiles } from './references.js';

const levelsToSearch = 2;

function statIfPresent(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** None for a folder that is missing, or that may not be read. */
function entriesIn(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function schemaFilesIn(folder: string): string[] {
  return entriesIn(folder)
    .map(({ name }) => name)
    .filter((name) => /\.(jsonc?|ya?ml)$/i.test(name))
    .sort()
    .map((name) => join(folder, name));
}

/** The folder, and those up to `depth` levels below it. */
function foldersFrom(folder: string, depth: number): string[] {
  if (depth === 0) return [folder];
  const inner = entriesIn(folder)
    .filter((it) => it.isDirectory() && !/^(\.|node_modules$)/.test(it.name))
    .map(({ name }) => join(folder, name));
  return [folder, ...inner.sort().flatMap((it) => foldersFrom(it, depth - 1))];
}

/** Schema files on disk, each read once. Paths and labels are relative to `folder`. */
export class LocalSchemaFiles implements SchemaFiles {
  readonly #documents = new Map<string, SchemaDocument | undefined>();
  readonly #folder: string;
  readonly #mapping: [string, string][];
  readonly #onRead: (path: string) => void;

  constructor(
    folder: string,
    mapping: Readonly<Record<string, string>> = {},
    onRead: (path: string) => void = () => {},
  ) {
    this.#folder = folder;
    this.#mapping = Object.entries(mapping).sort(([a], [b]) => b.length - a.length);
    this.#onRead = onRead;
  }

  has(path: string): boolean {
    return statIfPresent(resolve(this.#folder, path))?.isFile() ?? false;
  }

  /** The document at a path that the user gave, which must exist. */
  open(path: string): SchemaDocument {
    const absolute = resolve(this.#folder, path);
    const document = this.#readPath(absolute);
    if (document) return document;
    const nearby = schemaFilesIn(dirname(absolute)).map((it) => this.#labelOf(it));
    const label = this.#labelOf(absolute);
    throw new JsonAlchemyError(
      `${label}: there is no such schema file in ${this.#folder}.${suggest(label, nearby)}`,
      { code: 'file-error' },
    );
  }

  read(url: string): SchemaDocument | undefined {
    // A host would make this a network share, and an escaped slash is no path.
    const isLocal = new URL(url).host === '' && !/%2f|%5c|%(?![0-9a-f]{2})/i.test(url);
    return isLocal ? this.#readPath(fileURLToPath(url)) : undefined;
  }

  beside(url: string): SchemaDocument[] {
    return this.#readFolder(dirname(fileURLToPath(url)));
  }

  *near(url: string): Iterable<SchemaDocument> {
    let folder = dirname(fileURLToPath(url));
    const seen = new Set<string>();
    for (let level = 0; level <= levelsToSearch; level++, folder = dirname(folder)) {
      for (const it of foldersFrom(folder, Math.max(level, 1))) {
        if (!seen.has(it)) yield* this.#readFolder(it);
        seen.add(it);
      }
      // What is above the project is not the project's.
      if (folder === resolve(this.#folder)) return;
    }
  }

  #readFolder(folder: string): SchemaDocument[] {
    return schemaFilesIn(folder).flatMap((path) => {
      try {
        return this.#readPath(path) ?? [];
      } catch {
        // Nothing refers to this file by name, so its faults are not this schema's.
        return [];
      }
    });
  }

  mapped(url: string): string | undefined {
    const entry = this.#mapping.find(([from]) =>
      from.endsWith('/') ? url.startsWith(from) : url === from.replace(/#$/, ''),
    );
    if (!entry) return undefined;
    return this.open(join(entry[1], decodeURIComponent(url.slice(entry[0].length)))).url;
  }

  #labelOf(path: string): string {
    return relative(this.#folder, path).replaceAll(sep, '/');
  }

  #readPath(path: string): SchemaDocument | undefined {
    if (!this.#documents.has(path)) this.#documents.set(path, this.#load(path));
    return this.#documents.get(path);
  }

  #load(path: string): SchemaDocument | undefined {
    this.#onRead(path);
    const stats = statIfPresent(path);
    if (!stats?.isFile()) return undefined;
    const label = this.#labelOf(path);
    if (stats.size > limits.fileBytes) {
      throw new JsonAlchemyError(
        `${label}: a schema file can be at most ${limits.fileBytes / 2 ** 20} MB. ` +
          'Move the part that you query to a file of its own.',
        { code: 'invalid-schema' },
      );
    }
    let bytes: Buffer;
    try {
      bytes = readFileSync(path);
    } catch (error) {
      throw new JsonAlchemyError(`${label}: cannot be read (${messageOf(error)}).`, {
        code: 'file-error',
      });
    }
    return { url: pathToFileURL(path).href, label, content: decodeSchemaFile(bytes, label) };
  }
}
