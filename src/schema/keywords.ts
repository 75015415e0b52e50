import { InvalidJsonSchemaError } from '../errors.js';
import { suggest } from '../text.js';
import { isRecord, type Json } from './json.js';
import { type JsonType, jsonTypes, type SchemaNode } from './node.js';
import { understandPattern } from './patterns.js';
import { inside, locationOf, type Place } from './references.js';
import { isLeftOutOfJson, withJsonType } from './typebox.js';

const numericKeywords = [
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'minLength',
  'maxLength',
  'minItems',
  'maxItems',
  'minContains',
  'maxContains',
  'minProperties',
  'maxProperties',
];

export function malformed(place: Place, expected: string): InvalidJsonSchemaError {
  const { value } = place;
  const found =
    typeof value === 'object' && value !== null
      ? `${Array.isArray(value) ? 'a list' : 'an object'}`
      : `${typeof value === 'string' ? JSON.stringify(value.slice(0, 60)) : String(value)}`;
  return new InvalidJsonSchemaError(locationOf(place), `write ${expected} here, not ${found}.`);
}

function readTypes(place: Place): JsonType[] {
  const names: unknown[] = Array.isArray(place.value) ? place.value : [place.value];
  return names.map((name) => {
    // YAML reads an unquoted `null` as the value.
    if (name === null && Array.isArray(place.value)) return 'null';
    if (typeof name !== 'string') throw malformed(place, 'a type name or a list of them');
    const type = jsonTypes.find((known) => known === name);
    if (type) return type;
    throw new InvalidJsonSchemaError(
      locationOf(place),
      `${JSON.stringify(name)} is not a JSON Schema type.${suggest(name, jsonTypes)}` +
        ` The types are ${jsonTypes.join(', ')}; dates and the like are a string with a "format".`,
    );
  });
}

function isListOfText(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((entry) => typeof entry === 'string');
}

export function assertPattern(pattern: string, place: Place): void {
  if (understandPattern(pattern)) return;
  throw new InvalidJsonSchemaError(
    locationOf(place),
    `${JSON.stringify(pattern.slice(0, 200))} is not a JavaScript regular expression, and has no evident meaning ` +
      'as one. Correct it so that new RegExp(pattern, "u") takes it, or `omit` the property.',
  );
}

function readAssertions(node: SchemaNode, place: Place): void {
  const schema = place.value as Record<string, unknown>;
  for (const keyword of numericKeywords) {
    const value = schema[keyword];
    if (typeof value === 'number') {
      if (Number.isFinite(value)) node.assertions[keyword] = value;
    } else if (value !== undefined && !(typeof value === 'boolean' && /^excl/.test(keyword))) {
      throw malformed(inside(place, keyword), 'a number');
    }
  }
  // Draft 04 spells an exclusive bound as a flag beside the bound.
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    const limit = node.assertions[bound];
    if (schema[flag] === true && limit !== undefined) node.assertions[flag] = limit;
  }
  if (schema.uniqueItems === true) node.assertions.uniqueItems = true;
  if (isListOfText(schema.required)) node.assertions.required = [...new Set(schema.required)];
  else if (schema.required !== undefined && typeof schema.required !== 'boolean') {
    throw malformed(inside(place, 'required'), 'a list of property names');
  }
  const { pattern } = schema;
  if (typeof pattern === 'string') {
    assertPattern(pattern, inside(place, 'pattern'));
    node.assertions.pattern = pattern;
  }
  const dependentRequired = [schema.dependencies, schema.dependentRequired]
    .flatMap((map) => (isRecord(map) ? Object.entries(map) : []))
    .filter((entry): entry is [string, string[]] => isListOfText(entry[1]));
  if (dependentRequired.length > 0) {
    node.assertions.dependentRequired = Object.fromEntries(dependentRequired);
  }
}

/** Copies into `node` the keywords of the schema at `place` that hold no subschema. */
export function readPlainKeywords(node: SchemaNode, given: Place): void {
  const written = given.value as Record<string, unknown>;
  const schema = withJsonType(written);
  const place = { ...given, value: schema };
  if (isLeftOutOfJson(written)) node.isAbsent = true;
  if (schema.type !== undefined) node.types = readTypes(inside(place, 'type'));
  if (schema['x-short'] === true) node.isShort = true;
  if (isRecord(schema.discriminator) && typeof schema.discriminator.propertyName === 'string')
    node.discriminator = schema.discriminator as SchemaNode['discriminator'];
  if (schema.nullable === true || schema['x-nullable'] === true) node.nullable = true;
  if (schema.const !== undefined) node.values = [schema.const as Json];
  else if (Array.isArray(schema.enum)) node.values = schema.enum;
  else if (schema.enum !== undefined) throw malformed(inside(place, 'enum'), 'a list of values');
  if (typeof schema.title === 'string') node.title = schema.title;
  if (typeof schema.description === 'string') node.description = schema.description;
  if (typeof schema.format === 'string') node.format = schema.format;
  if (typeof schema.id_property === 'string') node.idProperty = schema.id_property;
  else if (schema.id_property !== undefined) {
    throw malformed(inside(place, 'id_property'), 'the name of a property');
  }
  readAssertions(node, place);
}
