// Converts a Valibot schema to a JSON Schema.

import {
  absent,
  converterIn,
  hasFlags,
  type LoadPackage,
  type Part,
  type Side,
  type StandardSchema,
  spellings,
  target,
  unchecked,
  withNullElements,
} from './converters.js';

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

export function fromValibot(schema: StandardSchema, side: Side, load?: LoadPackage): Part {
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
