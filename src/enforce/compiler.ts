// Walks a schema, and has each keyword add its tests. A schema that is referred to, and an alternative
// that needs a loop, becomes a function of its own.

import { literal, ownSchema } from '../postgres/quote.js';
import { nameOf, type Routine } from '../postgres/routine.js';
import { isRecord, type Json, type JsonObject } from '../schema/json.js';
import { followIn } from '../schema/serialize.js';
import { addArrayTests } from './arrays.js';
import { addCombinators } from './combinators.js';
import { isAlias, subschemasIn } from './graph.js';
import { addTest, type Block, blockAt, type Compiler, type Place, placeOf } from './model.js';
import { addObjectTests } from './objects.js';
import { addEnum, addFormat, addNumberTests, addStringTests, addType } from './scalars.js';

/** A function of one jsonb `value`, which returns its first fault or NULL. */
export interface Part {
  readonly name: string;
  readonly schema: Json;
  /** Their types, by name. */
  readonly variables: Map<string, string>;
  readonly block: Block;
}

export type Refuse = Compiler['refuse'];

/** These look at a value more than once, so it is worth a variable. */
const containerKeywords = [
  'properties',
  'items',
  'prefixItems',
  'contains',
  'unevaluatedItems',
  'required',
  'oneOf',
  'anyOf',
];

const statementKeywords = [
  ...['items', 'contains', 'unevaluatedItems', 'patternProperties', 'propertyNames'],
  ...['dependentSchemas', 'if', 'anyOf', 'oneOf'],
];

/** Whether it is sure to need no more than tests, which can stand inside an expression. */
function isTestsOnly(schema: Json): boolean {
  if (!isRecord(schema)) return true;
  const needsLoop = isRecord(schema.additionalProperties) || isRecord(schema.unevaluatedProperties);
  if (needsLoop || ['$ref', ...statementKeywords].some((it) => it in schema)) return false;
  return subschemasIn(schema as JsonObject).every(isTestsOnly);
}

export class SchemaCompiler implements Compiler {
  /** The first is the root's. */
  readonly parts: Part[] = [];
  readonly routines = new Set<Routine>();
  readonly regexes = new Set<string>();
  readonly refuse: Refuse;
  readonly #root: Json;
  readonly #called = new Map<Json, Part>();
  readonly #name: string;
  #current: Part;
  #isInExpression = false;

  constructor(root: Json, name: string, refuse: Refuse) {
    this.#root = root;
    this.#name = name;
    this.refuse = refuse;
    this.#current = this.#addPart(root, name);
    // The list grows on the way, so a long chain of references takes no stack.
    for (const part of this.parts) {
      this.#current = part;
      this.add(part.schema, placeOf('value'), part.block);
    }
  }

  #addPart(schema: Json, name: string): Part {
    const part = { name, schema, variables: new Map(), block: blockAt([]) };
    this.parts.push(part);
    return part;
  }

  #callPart(schema: Json, { jsonb }: Place): string {
    const part =
      this.#called.get(schema) ?? this.#addPart(schema, `${this.#name}_${this.parts.length}`);
    this.#called.set(schema, part);
    return `${ownSchema}.${part.name}(${jsonb})`;
  }

  #withVariable(schema: JsonObject, place: Place, block: Block): Place {
    const isWorthIt = containerKeywords.some((it) => it in schema) && /\W/.test(place.jsonb);
    if (!isWorthIt || this.#isInExpression) return place;
    const variable = this.declare('value', 'jsonb');
    block.assignments.push(`${variable} := ${place.jsonb}`);
    return { ...place, jsonb: variable, text: placeOf(variable).text };
  }

  add(given: Json | undefined, at: Place, block: Block): void {
    if (given === false) {
      const scope = { schema: {}, place: at, block, compiler: this };
      addTest(scope, 'false', `${at.jsonb} IS NOT NULL`, 'is not allowed');
    }
    if (!isRecord(given)) return;
    const schema = given as JsonObject;
    const untyped = { schema, place: this.#withVariable(schema, at, block), block, compiler: this };
    const scope = { ...untyped, place: addType(untyped) };
    addEnum(scope);
    addNumberTests(scope);
    addStringTests(scope);
    addFormat(scope);
    addObjectTests(scope);
    addArrayTests(scope);
    addCombinators(scope);
    const target = this.follow(schema);
    if (target === undefined) return;
    const call = this.#callPart(target, scope.place);
    block.statements.push({ kind: 'call', call, pointer: at.pointer });
  }

  breaks(schema: Json, place: Place): string {
    if (isAlias(schema))
      return `(${this.#callPart(this.follow(schema) as Json, place)} IS NOT NULL)`;
    if (!isTestsOnly(schema)) return `(${this.#callPart(schema, place)} IS NOT NULL)`;
    const [block, wasInExpression] = [blockAt([]), this.#isInExpression];
    this.#isInExpression = true;
    this.add(schema, place, block);
    this.#isInExpression = wasInExpression;
    const conditions = block.tests.map(({ isBroken }) => isBroken);
    return conditions.length > 0 ? `((${conditions.join(' OR ')}) IS TRUE)` : 'false';
  }

  declare(stem: string, type: string): string {
    const { variables } = this.#current;
    const name = `${stem}${variables.size + 1}`;
    variables.set(name, type);
    return name;
  }

  call(routine: Routine, ...args: string[]): string {
    this.routines.add(routine);
    return `${nameOf(routine)}(${args.join(', ')})`;
  }

  regex(text: string): string {
    this.regexes.add(text);
    return literal(text);
  }

  follow(schema: JsonObject): Json | undefined {
    return followIn(this.#root, schema);
  }
}
