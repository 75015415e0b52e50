// What the keywords of a schema are compiled into, before any of it is printed.

import { literal, unsplittableJson } from '../postgres/quote.js';
import type { Routine } from '../postgres/routine.js';
import { type Json, type JsonObject, pointerTo } from '../schema/json.js';

/** As `jsonb_typeof` names them. */
export type JsonbType = 'null' | 'boolean' | 'number' | 'string' | 'array' | 'object';

export interface JsonPath {
  readonly variable: string;
  readonly text: string;
}

/** A value in the document. Its SQL is NULL where it is missing, and then no test holds. */
export interface Place {
  readonly jsonb: string;
  /** SQL for its text, if it is a string. */
  readonly text: string;
  /** From the value that its block is about. */
  readonly pointer: string;
  /** The way to it in jsonpath, from a variable. */
  readonly path: JsonPath;
  /** It is missing only from a document that is invalid for that. */
  readonly isPresent?: boolean;
  /** JSON null counts as missing. */
  readonly isNullable?: boolean;
  /** What earlier tests have left possible. Default: any. */
  readonly types?: readonly JsonbType[];
}

/** One way to break the schema. A test may count on the tests of types before it. */
export interface Test {
  readonly isBroken: string;
  /** A cheaper condition, in SQL or jsonpath, without which it cannot be broken. Tests may share one. */
  readonly precheck?: string | JsonPath;
  readonly pointer: string;
  /** SQL for a further part of the pointer. */
  readonly pointerEnd?: string;
  readonly keyword: string;
  readonly message: string;
}

/** The precheck of a test that another test's precheck stands for. */
export const covered = 'false';

export type Statement =
  | { readonly kind: 'call'; readonly call: string; readonly pointer: string }
  | { readonly kind: 'loop'; readonly head: string; readonly body: Block }
  | { readonly kind: 'if'; readonly branches: readonly { when?: string; body: Block }[] }
  | { readonly kind: 'block'; readonly body: Block };

/** Its three lists run one after the other. */
export interface Block {
  /** SQL for the parts of the pointer to its value, from the function's argument. */
  readonly base: readonly string[];
  readonly assignments: string[];
  readonly tests: Test[];
  readonly statements: Statement[];
}

/** What a keyword needs of the compiler. */
export interface Compiler {
  /** Adds a schema's tests and statements. */
  add(schema: Json | undefined, place: Place, block: Block): void;
  /** SQL that is true if the value breaks the schema, and else false. */
  breaks(schema: Json, place: Place): string;
  /** A new variable of the current function. */
  declare(stem: string, type: string): string;
  /** SQL that calls one of our routines. */
  call(routine: Routine, ...args: string[]): string;
  /** A string constant for a regular expression, which is tried once when the functions are made. */
  regex(text: string): string;
  /** What a schema's `$ref` leads to. */
  follow(schema: JsonObject): Json | undefined;
  refuse(schema: JsonObject, keyword: string, problem: string): never;
}

/** The schema, the value and the block that a keyword is compiled for. */
export interface Scope {
  readonly schema: JsonObject;
  readonly place: Place;
  readonly block: Block;
  readonly compiler: Compiler;
}

export function placeOf(variable: string): Place {
  return {
    jsonb: variable,
    text: `${variable} #>> '{}'`,
    pointer: '',
    isPresent: true,
    path: { variable, text: '$' },
  };
}

export function memberOf({ jsonb, pointer, path }: Place, key: string | number): Place {
  const step = typeof key === 'number' ? key : literal(key);
  const accessor = typeof key === 'number' ? `[${key}]` : `.${unsplittableJson(key)}`;
  return {
    path: { ...path, text: path.text + accessor },
    jsonb: `${jsonb} -> ${step}`,
    text: `${jsonb} ->> ${step}`,
    pointer: pointerTo(pointer, key),
  };
}

export function blockAt(base: readonly string[]): Block {
  return { base, assignments: [], tests: [], statements: [] };
}

/** A block for a member of `place`, whose step only SQL can tell. */
export function blockInside({ block, place }: Scope, ...step: string[]): Block {
  return blockAt([...block.base, ...(place.pointer ? [literal(place.pointer)] : []), ...step]);
}

export function isEmpty({ tests, statements }: Block): boolean {
  return tests.length + statements.length === 0;
}

export function mayBe({ types }: Place, type: JsonbType): boolean {
  return types?.includes(type) ?? true;
}

export function isAlways({ types }: Place, type: JsonbType): boolean {
  return types?.length === 1 && types[0] === type;
}

/** A condition that is tested only for a value of that type. Postgres evaluates AND from the left here. */
export function ifType(place: Place, type: JsonbType, condition: string): string {
  return isAlways(place, type)
    ? condition
    : `jsonb_typeof(${place.jsonb}) = '${type}' AND ${condition}`;
}

export function addTest(
  { place, block }: Scope,
  keyword: string,
  isBroken: string,
  message: string,
  more: Partial<Test> = {},
): void {
  block.tests.push({ isBroken, pointer: place.pointer, keyword, message, ...more });
}
