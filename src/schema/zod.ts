// Converts a Zod schema to a JSON Schema.

import { JsonAlchemyError } from '../errors.js';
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

export function fromZod(schema: StandardSchema, side: Side, load?: LoadPackage): Part {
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
