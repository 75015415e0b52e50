import { InvalidJsonSchemaError, type SchemaLocation } from '../errors.js';
import { suggest } from '../text.js';
import { isRecord, keysOfPointer, pointerTo } from './json.js';
import { childKeywords, listKeywords, mapKeywords } from './node.js';

export interface SchemaDocument {
  readonly url: string;
  /** What messages call it. */
  readonly label: string;
  readonly content: unknown;
}

/** Access to local files. Without one, no reference can leave its document. */
export interface SchemaFiles {
  /** The document at a `file:` URL, or undefined where there is no such file. */
  read(url: string): SchemaDocument | undefined;
  /** The readable schema files in the same folder. */
  beside(url: string): SchemaDocument[];
  /** Those in the folders around and below that one, the nearest first. */
  near(url: string): Iterable<SchemaDocument>;
  /** The `file:` URL that the config maps a remote URL to. */
  mapped(url: string): string | undefined;
}

/** A value in a document, with the base URL that applies around it. */
export interface Place {
  readonly value: unknown;
  readonly document: SchemaDocument;
  readonly pointer: string;
  readonly base: string;
}

export function locationOf(place: Place): SchemaLocation {
  return { file: place.document.label, pointer: place.pointer };
}

function absolute(reference: string, base: string): URL | undefined {
  // A URN takes no relative reference but a fragment, and older URL parsers refuse even that.
  const text = reference.startsWith('#') ? base + reference : reference;
  return URL.canParse(text, base) ? new URL(text, base) : undefined;
}

function withoutFragment(url: URL): string {
  return url.href.replace(/#.*$/s, '');
}

function idOf({ value, document }: Place): string | undefined {
  if (!isRecord(value)) return undefined;
  if (typeof value.$id === 'string') return value.$id;
  const dialect = isRecord(document.content) ? document.content.$schema : undefined;
  const usesBareId = typeof dialect === 'string' && /draft-0[34]/.test(dialect);
  return usesBareId && typeof value.id === 'string' ? value.id : undefined;
}

function baseInside(place: Place): string {
  const id = idOf(place);
  const url = id === undefined ? undefined : absolute(id, place.base);
  return url ? withoutFragment(url) : place.base;
}

export function rootOf(document: SchemaDocument): Place {
  return { value: document.content, document, pointer: '', base: document.url };
}

export function inside(place: Place, key: string | number): Place {
  const holder = place.value;
  const isPresent = typeof holder === 'object' && holder !== null && Object.hasOwn(holder, key);
  return {
    value: isPresent ? (holder as Record<string, unknown>)[key] : undefined,
    document: place.document,
    pointer: pointerTo(place.pointer, key),
    base: baseInside(place),
  };
}

export function entriesOf(place: Place): [string, Place][] {
  const keys = typeof place.value === 'object' && place.value ? Object.keys(place.value) : [];
  return keys.map((key) => [key, inside(place, key)]);
}

const collectionKeywords = [
  ...listKeywords,
  ...mapKeywords,
  'dependencies',
  '$defs',
  'definitions',
];

function subschemaPlaces(place: Place): Place[] {
  return entriesOf(place).flatMap(([keyword, child]) => {
    const isSingle = [...childKeywords, 'additionalItems'].includes(keyword);
    if (isSingle && !Array.isArray(child.value)) return [child];
    if (!isSingle && !collectionKeywords.includes(keyword)) return [];
    return entriesOf(child).map(([, entry]) => entry);
  });
}

function decodeFragment(hash: string): string {
  try {
    return decodeURIComponent(hash);
  } catch {
    return hash;
  }
}

/**
 * A set of schemas may give each file a relative `$id`, such as `common/user.json`, that starts at the set's
 * root and not at the file. A reference then starts there too, or at its own file's `$id`.
 */
function findByRelativeId(
  address: string,
  from: SchemaDocument,
  files: SchemaFiles,
): SchemaDocument | undefined {
  const root = 'file:///root/';
  const idIn = (document: SchemaDocument): string | undefined => {
    const id = idOf(rootOf(document));
    const url = id === undefined ? undefined : absolute(id, root);
    return url && withoutFragment(url);
  };
  const meanings = [idIn(from) ?? root, root].flatMap((it) => absolute(address, it)?.href ?? []);
  for (const meaning of new Set(meanings)) {
    for (const document of files.near(from.url)) if (idIn(document) === meaning) return document;
  }
  return undefined;
}

/** Finds what a `$ref` points to, among the documents seen so far and local files. */
export class References {
  readonly #byUrl = new Map<string, Place>();
  readonly #indexed = new Set<unknown>();
  readonly #root: SchemaDocument;
  readonly #files: SchemaFiles | undefined;

  constructor(root: SchemaDocument, files?: SchemaFiles) {
    this.#root = root;
    this.#files = files;
    this.#index(root);
  }

  /** Undefined for a document that is out of reach: remote, or outside a schema object. */
  resolve(reference: string, from: Place, noun = '$ref'): Place | undefined {
    const fail = (problem: string): never => {
      throw new InvalidJsonSchemaError(
        locationOf(from),
        `${noun} ${JSON.stringify(reference)} ${problem}`,
      );
    };
    const [address = '', ...hashParts] = reference.split('#');
    const url = absolute(address || '#', baseInside(from));
    const target = url && withoutFragment(url);
    const resource =
      (target && this.#byUrl.get(target)) || this.#load(address, target, from.document);
    if (!resource) {
      if (!this.#files || !target?.startsWith('file:')) return undefined;
      return fail('names a file that does not exist. Its path is relative to this schema.');
    }
    const fragment = decodeFragment(hashParts.join('#'));
    if (fragment !== '' && !fragment.startsWith('/')) {
      return (
        this.#byUrl.get(`${baseInside(resource)}#${fragment}`) ??
        fail(`names no $anchor. A JSON Pointer starts with "#/".`)
      );
    }
    const found = follow(resource, fragment);
    if (!found.missing) return found.place;
    // Bundled schemas often keep an inner $id while their pointers still start at the file's root.
    const fromFileRoot = follow(rootOf(resource.document), fragment);
    if (!fromFileRoot.missing) return fromFileRoot.place;
    const { key, siblings } = found.missing;
    return fail(`points to nothing: there is no ${JSON.stringify(key)}.${suggest(key, siblings)}`);
  }

  #index(document: SchemaDocument): Place {
    const root = rootOf(document);
    this.#byUrl.set(document.url, root);
    const pending = [root];
    for (const place of pending) {
      if (!isRecord(place.value) || this.#indexed.has(place.value)) continue;
      this.#indexed.add(place.value);
      const base = baseInside(place);
      const anchors = [place.value.$anchor, place.value.$dynamicAnchor, idOf(place)?.split('#')[1]];
      const urls = anchors.filter(Boolean).map((anchor) => `${base}#${anchor}`);
      for (const url of [base, ...urls]) if (!this.#byUrl.has(url)) this.#byUrl.set(url, place);
      for (const child of subschemaPlaces(place)) pending.push(child);
    }
    return root;
  }

  #load(address: string, target: string | undefined, from: SchemaDocument): Place | undefined {
    const files = this.#files;
    if (!files) return undefined;
    const firstOf = (urls: (string | undefined)[]): SchemaDocument | undefined => {
      for (const url of urls) {
        const document = url?.startsWith('file:') ? files.read(url) : undefined;
        if (document) return document;
      }
      return undefined;
    };
    const document =
      firstOf([target && files.mapped(target), target, absolute(address, from.url)?.href]) ??
      (target ? this.#localCopy(target, from, files) : undefined) ??
      (target?.startsWith('file:') ? findByRelativeId(address, from, files) : undefined);
    return document && (this.#byUrl.get(document.url) ?? this.#index(document));
  }

  /** A file that stands for a remote URL: by its own `$id`, or else by its path. */
  #localCopy(target: string, from: SchemaDocument, files: SchemaFiles): SchemaDocument | undefined {
    const holders = [from, this.#root];
    const byPath = holders.flatMap((holder) => {
      const folder = absolute('.', baseInside(rootOf(holder)))?.href;
      const below = folder && target.startsWith(folder) ? [target.slice(folder.length)] : [];
      const paths = target.startsWith('file:') ? below : [...below, target.replace(/^.*\//, '')];
      return paths.flatMap((path) =>
        ['', '.json', '.schema.json', '.yaml', '.yml'].flatMap(
          (extension) => files.read(new URL(`./${path}${extension}`, holder.url).href) ?? [],
        ),
      );
    });
    const idIn = (document: SchemaDocument): string => baseInside(rootOf(document));
    const claimsTarget = (document: SchemaDocument): boolean => idIn(document) === target;
    return (
      byPath.find(claimsTarget) ??
      holders.flatMap((holder) => files.beside(holder.url)).find(claimsTarget) ??
      byPath.find(
        (document) =>
          idIn(document).startsWith('file:') && holders.every(({ url }) => url !== document.url),
      )
    );
  }
}

interface Followed {
  readonly place: Place;
  readonly missing?: { readonly key: string; readonly siblings: string[] };
}

function follow(start: Place, pointer: string): Followed {
  let place = start;
  for (const key of keysOfPointer(pointer)) {
    const next = inside(place, key);
    if (next.value === undefined) {
      return { place, missing: { key, siblings: entriesOf(place).map(([name]) => name) } };
    }
    place = next;
  }
  return { place };
}
