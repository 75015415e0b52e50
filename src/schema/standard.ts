// Turns a Standard Schema into a JSON Schema, by its own library's converter. What an app stores is what
// the schema gave it, so this describes the output.

import { JsonAlchemyError, messageOf } from '../errors.js';
import {
  type LoadPackage,
  type Part,
  type Side,
  type StandardSchema,
  spellings,
  target,
  withNullElements,
} from './converters.js';
import { isRecord } from './json.js';
import { fromValibot } from './valibot.js';
import { fromZod } from './zod.js';

/** A JSON Schema that was made from another kind of source, and what the user should know of that. */
export interface Converted {
  readonly content: unknown;
  readonly notices: readonly string[];
}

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
