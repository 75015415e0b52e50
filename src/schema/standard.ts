// Turns a Standard Schema into a JSON Schema, by its own library's converter. What an app stores is what
// the schema gave it, so this describes the output.

import { JsonAlchemyError, messageOf } from '../errors.js';
import { bigintSchema, isRecord } from './json.js';

/** Loads one of the app's packages, or throws. */
export type LoadPackage = (name: string) => unknown;

/** A JSON Schema that was made from another kind of source, and what the user should know of that. */
export interface Converted {
  readonly content: unknown;
  readonly notices: readonly string[];
}

type Side = 'input' | 'output';
type Part = Record<string, unknown>;

interface StandardSchema {
  readonly '~standard': {
    readonly vendor: string;
    readonly jsonSchema?: Record<Side, (options: object) => Part>;
  };
}

const target = 'draft-2020-12';

/** JSON has no such values, but each has one usual spelling there. */
const spellings = new Map<string, Part>([
  ['date', { type: 'string', format: 'date-time' }],
  ['bigint', bigintSchema],
]);

/** Stands for `undefined` in a union, until `loosened` makes its property optional. */
const absent = { 'x-absent': true };

/** What a string was checked for may not hold once it is trimmed or has another case. */
const unchecked = {
  pattern: undefined,
  allOf: undefined,
  minLength: undefined,
  enum: undefined,
  const: undefined,
};

/** Zod also marks the plain JSON Schemas that it writes. */
export function isStandardSchema(value: unknown): value is StandardSchema {
  if (!isRecord(value) && typeof value !== 'function') return false;
  const standard = (value as Partial<StandardSchema>)['~standard'];
  return isRecord(standard) && (standard.vendor !== 'zod' || '_zod' in value || '_def' in value);
}

export const effectFix =
  'Pass Schema.toStandardJSONSchemaV1(yourSchema), or with Effect 3 JSONSchema.make(yourSchema).';

/** One of Effect's own, which is no Standard Schema until it is wrapped. */
export function isEffectSchema(value: unknown): boolean {
  return typeof value === 'function' && 'ast' in value;
}

function converterIn<T>(load: LoadPackage | undefined, name: string, fix: string): T {
  try {
    if (load) return load(name) as T;
  } catch (error) {
    if (!/cannot find|not defined by "exports"/i.test(messageOf(error))) throw error;
  }
  throw new JsonAlchemyError(`\`schema\` needs the package ${name}, which was not found. ${fix}`, {
    code: 'invalid-schema',
  });
}

interface ZodPart {
  readonly _zod: {
    def: {
      type: string;
      check?: string;
      format?: string;
      pattern?: RegExp;
      checks?: readonly ZodPart[];
      element?: ZodPart;
      items?: readonly ZodPart[];
      rest?: ZodPart | null;
    };
    optout?: 'optional';
  };
}

/** A `pattern` has no flags, and without these it would refuse what the app accepts. */
const hasFlags = (pattern: unknown): boolean =>
  pattern instanceof RegExp && /[imsv]/.test(pattern.flags);

/** JSON has null for an element that is undefined. `elements` are the library's, for `items` and `prefixItems`. */
function withNullElements<T>(
  { items, prefixItems }: Part,
  elements: { readonly rest?: T | null; readonly first?: readonly T[] },
  isOptional: (element: T) => boolean,
): Part {
  const orNull = (part: unknown, element?: T | null): unknown =>
    element && isOptional(element) ? { anyOf: [part, { type: 'null' }] } : part;
  return {
    ...(isRecord(items) && { items: orNull(items, elements.rest) }),
    ...(Array.isArray(prefixItems) && {
      prefixItems: prefixItems.map((it, at) => orNull(it, elements.first?.[at])),
    }),
  };
}

function fromZod(schema: StandardSchema, side: Side, load?: LoadPackage): Part {
  if (!('_zod' in schema)) {
    throw new JsonAlchemyError(
      "`schema` is from Zod 3, which has no converter to JSON Schema. Import z from 'zod/v4' for it, or " +
        'give the column .$type<z.infer<typeof yourSchema>>() and leave `schema` out.',
      { code: 'invalid-schema' },
    );
  }
  const libraryOptions = {
    unrepresentable: 'any',
    override({ zodSchema: { _zod }, jsonSchema }: { zodSchema: ZodPart; jsonSchema: Part }): void {
      Object.assign(jsonSchema, spellings.get(_zod.def.type));
      if (_zod.def.format === 'uint64') jsonSchema.format = 'uint64';
      if (_zod.def.type === 'undefined') Object.assign(jsonSchema, absent);
      const elements = { rest: _zod.def.element ?? _zod.def.rest, first: _zod.def.items };
      const isOptional = (it: ZodPart): boolean => it._zod.optout === 'optional';
      Object.assign(jsonSchema, withNullElements(jsonSchema, elements, isOptional));
      const checks = [{ _zod }, ...(_zod.def.checks ?? [])];
      const kinds = checks.flatMap((it) => it._zod?.def.check ?? []);
      const isRewritten = kinds.some(
        (it, at) => it !== 'overwrite' && kinds.includes('overwrite', at),
      );
      if (isRewritten && _zod.def.type === 'string') Object.assign(jsonSchema, unchecked);
      if (!checks.some((it) => hasFlags(it._zod?.def.pattern))) return;
      delete jsonSchema.pattern;
      delete jsonSchema.allOf;
    },
  };
  const own = schema['~standard'].jsonSchema;
  if (own) return own[side]({ target, libraryOptions });
  type Core = { toJSONSchema(schema: unknown, options: object): Part };
  const core = converterIn<Core>(load, 'zod/v4/core', 'Pass z.toJSONSchema(yourSchema) instead.');
  return core.toJSONSchema(schema, { ...libraryOptions, io: side });
}

/** What Valibot's actions give, where its converter would keep the type from before them. */
const valibotOutputs = new Map<string, Part | undefined>([
  ...['transform', 'raw_transform', 'parse_json'].map((it): [string, Part] => [it, {}]),
  ...['number', 'boolean', 'string'].map((type): [string, Part] => [`to_${type}`, { type }]),
  ...[...spellings].map(([name, part]): [string, Part] => [`to_${name}`, part]),
]);

/** A schema or an action of Valibot's. */
interface Step {
  readonly type: string;
  readonly requirement?: unknown;
  readonly default?: unknown;
  readonly item?: Step;
  readonly items?: readonly Step[];
  readonly rest?: Step;
  readonly options?: readonly Step[];
}

function isOptionalInValibot({ type, default: otherwise, options = [] }: Step): boolean {
  if (type === 'union') return options.some(isOptionalInValibot);
  return /optional$/.test(type) && otherwise === undefined;
}

function fromValibot(schema: StandardSchema, side: Side, load?: LoadPackage): Part {
  type Converter = { toJsonSchema(schema: unknown, options: object): Part };
  const name = '@valibot/to-json-schema';
  return converterIn<Converter>(load, name, `Run \`npm install ${name}\`.`).toJsonSchema(schema, {
    target,
    errorMode: 'ignore',
    typeMode: side,
    overrideSchema: ({
      valibotSchema: { type, item, items, rest },
      jsonSchema,
    }: {
      valibotSchema: Step;
      jsonSchema: Part;
    }) => {
      const elements = { rest: item ?? rest, first: items };
      if (item || items)
        return { ...jsonSchema, ...withNullElements(jsonSchema, elements, isOptionalInValibot) };
      if (type === 'undefined') return { ...absent };
      if (type === 'undefinedable') return { anyOf: [{ ...jsonSchema }, absent] };
      return spellings.has(type) ? { ...jsonSchema, ...spellings.get(type) } : undefined;
    },
    overrideAction: ({ valibotAction, jsonSchema }: { valibotAction: Step; jsonSchema: Part }) => {
      if (hasFlags(valibotAction.requirement)) return { ...jsonSchema, pattern: undefined };
      // These are stricter than the format, and `patch` must know that.
      if (valibotAction.type.startsWith('iso_date_time'))
        return { ...jsonSchema, pattern: (valibotAction.requirement as RegExp).source };
      if (/^(to_(upper|lower)_case|trim|normalize)/.test(valibotAction.type))
        return { ...jsonSchema, ...unchecked, type: 'string' };
      const output = valibotOutputs.get(valibotAction.type);
      return output && { ...output };
    },
  });
}

const arkTypeOptions = {
  fallback: {
    date: ({ base }: { base: Part }): Part => ({ ...base, ...spellings.get('date') }),
    domain: ({ base, domain }: { base: Part; domain: string }): Part => ({
      ...base,
      ...spellings.get(domain),
    }),
    default: ({ base }: { base: Part }): Part => base,
  },
};

function convert(schema: StandardSchema, side: Side, load?: LoadPackage): Part {
  const { vendor, jsonSchema } = schema['~standard'];
  if (vendor === 'zod') return fromZod(schema, side, load);
  if (vendor === 'valibot') return fromValibot(schema, side, load);
  if (jsonSchema)
    return jsonSchema[side]({
      target,
      ...(vendor === 'arktype' && { libraryOptions: arkTypeOptions }),
    });
  const fix =
    vendor === 'effect'
      ? effectFix
      : `Upgrade ${vendor}, or pass the JSON Schema that its converter gives, or give the column a .$type<T>() and leave \`schema\` out.`;
  throw new JsonAlchemyError(
    `\`schema\` is from ${vendor}, and has no converter to JSON Schema of its own. ${fix}`,
    { code: 'invalid-schema' },
  );
}

const saysNothing = (part: unknown): boolean =>
  isRecord(part) && Object.keys(part).every((key) => /^(\$schema|title|description)$/.test(key));

const isAbsent = (part: unknown): boolean => isRecord(part) && part['x-absent'] === true;

function hasAbsent(part: unknown): boolean {
  return isAbsent(part) || (isRecord(part) && [part.anyOf].flat().some(hasAbsent));
}

function mayBeAbsent(part: unknown): boolean {
  const members = isRecord(part) && Array.isArray(part.anyOf) ? part.anyOf : [];
  // A transform may give undefined too, which JSON leaves out.
  return saysNothing(part) || isAbsent(part) || members.some(mayBeAbsent);
}

function hasIntersection(part: unknown): boolean {
  if (typeof part !== 'object' || part === null) return false;
  const { allOf, type } = part as Part;
  return (
    (Array.isArray(allOf) && allOf.length > 1 && type !== 'string') ||
    Object.values(part).some(hasIntersection)
  );
}

/** Takes out what would refuse documents that the library itself gives. */
function loosen(part: unknown, isIntersected: boolean): unknown {
  if (!isRecord(part)) return part;
  const { type, format, properties, required, anyOf, additionalProperties } = part;
  if (isAbsent(part)) return { ...part, 'x-absent': undefined };
  // The libraries' URLs and clock times are looser than these formats.
  if (type === 'string' && (format === 'uri' || format === 'time'))
    return { ...part, format: undefined };
  if (Array.isArray(anyOf) && !anyOf.every(isAbsent))
    return { ...part, anyOf: anyOf.filter((it) => !isAbsent(it)) };
  if (type === 'array') {
    const elements = { rest: part.items, first: part.prefixItems as unknown[] | undefined };
    return { ...part, ...withNullElements(part, elements, hasAbsent) };
  }
  if (type !== 'object' || !isRecord(properties)) return part;
  return {
    ...part,
    required: Array.isArray(required)
      ? required.filter((key) => !mayBeAbsent(properties[key]))
      : required,
    // Each half of an intersection would forbid the other's keys, and may be defined anywhere.
    additionalProperties:
      isIntersected && additionalProperties === false ? undefined : additionalProperties,
  };
}

export function jsonSchemaOf(schema: StandardSchema, load?: LoadPackage): Converted {
  try {
    const output = convert(schema, 'output', load);
    const described = saysNothing(output) ? convert(schema, 'input', load) : output;
    const isInput = saysNothing(output) && !saysNothing(described);
    const notice =
      '`schema` transforms the whole document, so the view reads what goes into it. If you store what ' +
      'comes out, end it with a `pipe` to a schema of that.';
    const isIntersected = hasIntersection(described);
    return {
      content: JSON.parse(JSON.stringify(described, (_, part) => loosen(part, isIntersected))),
      notices: isInput ? [notice] : [],
    };
  } catch (cause) {
    if (cause instanceof JsonAlchemyError) throw cause;
    throw new JsonAlchemyError(
      `${schema['~standard'].vendor} could not convert \`schema\` to a JSON Schema: ${messageOf(cause)}. ` +
        'Leave that part out of it, or pass a JSON Schema.',
      { code: 'invalid-schema', cause },
    );
  }
}
