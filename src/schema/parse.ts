import { describeLocation, InvalidJsonSchemaError, JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import { countOf } from '../text.js';
import { allowAbsent } from './absent.js';
import { untieChildren } from './inheritance.js';
import { isRecord } from './json.js';
import { assertPattern, malformed, readPlainKeywords } from './keywords.js';
import { childKeywords, emptyNode, listKeywords, mapKeywords, type SchemaNode } from './node.js';
import {
  entriesOf,
  inside,
  locationOf,
  type Place,
  References,
  rootOf,
  type SchemaDocument,
  type SchemaFiles,
} from './references.js';

const objectValuedKeywords = new Set<string>([
  ...childKeywords,
  ...mapKeywords,
  ...['additionalItems', 'dependencies', 'dependentRequired', '$defs', 'definitions', 'const'],
  ...['default', 'example', 'examples', 'discriminator', 'xml', 'externalDocs', 'contentSchema'],
]);

/** `items: { bar: {…}, baz: {…} }` with no `type` or `properties` around it. */
function isBareProperties(items: unknown): boolean {
  if (!isRecord(items) || items.properties !== undefined) return false;
  const keys = Object.keys(items).filter((key) => key !== 'id_property');
  return (
    keys.every((key) => isRecord(items[key])) &&
    keys.some((key) => !objectValuedKeywords.has(key) && !key.startsWith('x-'))
  );
}

class LimitError extends InvalidJsonSchemaError {}

class Parser {
  readonly #references: References;
  readonly #nodes = new Map<unknown, SchemaNode>();
  /** Followed last and in a loop, so a long chain of references takes no stack. */
  readonly #pendingRefs: [SchemaNode, string, Place][] = [];

  constructor(references: References) {
    this.#references = references;
  }

  parseAll(start: Place): SchemaNode {
    const root = this.#parse(start, 0);
    for (const [node, reference, place] of this.#pendingRefs) {
      this.#keepingFault(node, (notices) => {
        const target = this.#references.resolve(reference, place);
        if (target) node.ref = this.#parse(target, 0);
        else {
          node.unresolvedRef = reference;
          notices.push(
            `${describeLocation(node.location)} refers to ${reference}, which has no local copy. ` +
              "Save it beside the schema, or map it to a file with the config's `refs`.",
          );
        }
      });
    }
    const nodes = [...this.#nodes.values()];
    for (const node of nodes) if (node.discriminator) untieChildren(node);
    if (nodes.some(({ isAbsent }) => isAbsent)) nodes.forEach(allowAbsent);
    return root;
  }

  #keepingFault(node: SchemaNode, read: (notices: string[]) => void): void {
    const notices = [...(node.notices ?? [])];
    try {
      read(notices);
    } catch (error) {
      if (!(error instanceof JsonAlchemyError) || error instanceof LimitError) throw error;
      node.fault ??= error;
    }
    if (notices.length > 0) node.notices = notices;
  }

  #parse(place: Place, depth: number): SchemaNode {
    const schema = place.value;
    if (typeof schema === 'boolean') return { ...emptyNode(locationOf(place)), never: !schema };
    if (!isRecord(schema)) {
      const fault = malformed(place, 'a schema, such as { "type": "string" },');
      return { ...emptyNode(locationOf(place)), fault };
    }
    const known = this.#nodes.get(schema);
    if (known) return known;
    const node = this.#register(place, depth);
    this.#keepingFault(node, () => {
      readPlainKeywords(node, place);
      const reference = schema.$ref ?? schema.$dynamicRef ?? schema.$recursiveRef;
      if (typeof reference === 'string') this.#pendingRefs.push([node, reference, place]);
      else if (reference !== undefined) throw malformed(inside(place, '$ref'), 'a URL or "#/…"');
      this.#parseSubschemas(node, place, depth + 1);
    });
    return node;
  }

  #register(place: Place, depth: number): SchemaNode {
    const excess =
      (depth > limits.schemaNesting && `nests more than ${limits.schemaNesting} levels deep`) ||
      (this.#nodes.size >= limits.subschemas && `has over ${countOf(limits.subschemas, 'part')}`);
    if (excess) {
      throw new LimitError(
        { file: place.document.label, pointer: place.pointer.slice(0, 200) },
        `the schema ${excess}. Give the view a schema of only the part that you query.`,
      );
    }
    const node = emptyNode(locationOf(place));
    this.#nodes.set(place.value, node);
    return node;
  }

  #parseList(place: Place, depth: number): SchemaNode[] {
    if (!Array.isArray(place.value)) throw malformed(place, 'a list of schemas');
    return entriesOf(place).map(([, entry]) => this.#parse(entry, depth));
  }

  #parseMap(entries: [string, Place][], depth: number): Map<string, SchemaNode> {
    return new Map(entries.map(([key, entry]) => [key, this.#parse(entry, depth)]));
  }

  #parseSubschemas(node: SchemaNode, place: Place, depth: number): void {
    for (const [keyword, child] of entriesOf(place)) {
      if (child.value === undefined) continue;
      const single = childKeywords.find((known) => known === keyword);
      const list = listKeywords.find((known) => known === keyword);
      const map = mapKeywords.find(
        (known) => known === (keyword === 'dependencies' ? 'dependentSchemas' : keyword),
      );
      if (keyword === 'items') this.#parseItems(node, place, depth);
      else if (single) node.children[single] = this.#parse(child, depth);
      else if (list) node.lists[list] = this.#parseList(child, depth);
      else if (map) {
        if (!isRecord(child.value)) throw malformed(child, 'an object of schemas');
        const entries = entriesOf(child).filter(
          ([, entry]) => !(keyword === 'dependencies' && Array.isArray(entry.value)),
        );
        if (map === 'patternProperties') for (const [key, it] of entries) assertPattern(key, it);
        node.maps[map] = this.#parseMap(entries, depth);
      }
    }
  }

  #parseItems(node: SchemaNode, place: Place, depth: number): void {
    const items = inside(place, 'items');
    if (Array.isArray(items.value)) {
      node.lists.prefixItems = this.#parseList(items, depth);
      const rest = inside(place, 'additionalItems');
      if (rest.value !== undefined) node.children.items = this.#parse(rest, depth);
    } else if (isBareProperties(items.value)) {
      const element = emptyNode(locationOf(items));
      const idProperty = inside(items, 'id_property').value;
      if (typeof idProperty === 'string') element.idProperty = idProperty;
      element.types = ['object'];
      const entries = entriesOf(items).filter(([key]) => key !== 'id_property');
      element.maps.properties = this.#parseMap(entries, depth + 1);
      node.children.items = element;
    } else {
      node.children.items = this.#parse(items, depth);
    }
  }
}

const structuralKeyword =
  /^(\$|(type|properties|items|enum|const|format|not|if|(all|any|one)Of|\w+(Properties|Items))$)/;
const assertingKeyword =
  /^((min|max)(imum|Length)|exclusiveM(in|ax)imum|multipleOf|pattern|required|contains|then|else|propertyNames|dependen(cies|tRequired|tSchemas))$/;

function assertIsSchema(start: Place): void {
  const keys = isRecord(start.value) ? Object.keys(start.value) : [];
  if (keys.some((key) => structuralKeyword.test(key))) return;
  if (keys.every((key) => assertingKeyword.test(key))) return;
  const [component] = entriesOf(inside(inside(start, 'components'), 'schemas'));
  throw new InvalidJsonSchemaError(
    locationOf(start),
    component
      ? `this is a whole OpenAPI document. Point at one of its schemas: '${start.document.label}#${component[1].pointer}'.`
      : 'this is not a JSON Schema: it has no "type", "properties" or "$ref". ' +
          'Write { "type": "object", "properties": { … } }.',
  );
}

/**
 * Reads a schema of any draft, and all that it refers to, into a graph of nodes. `fragment` starts with
 * `#`. A part that is malformed is not thrown, but kept as its node's `fault`.
 */
export function parseSchema(
  document: SchemaDocument,
  files?: SchemaFiles,
  fragment?: string,
): SchemaNode {
  const references = new References(document, files);
  const root = rootOf(document);
  const start = (fragment && references.resolve(fragment, root, 'the pointer')) || root;
  assertIsSchema(start);
  return new Parser(references).parseAll(start);
}
