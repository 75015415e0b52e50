// Decides what a value is read as: by `columns`, else by `formats`, else by the schema.

import {
  type ColumnTypeName,
  columnTypes,
  type TypeOption,
  typeOfScalar,
} from '../column-types/index.js';
import type { TimeSpelling } from '../column-types/shared/time-spellings.js';
import type { JsonForm, JsonKind } from '../column-types/shared/writer.js';
import type { ColumnOptions, JsonViewOptions } from '../config.js';
import { JsonAlchemyError } from '../errors.js';
import type { Content, Scalar } from '../schema/content.js';
import { bigintSchema, type Json } from '../schema/json.js';
import type { Shape } from '../schema/shape.js';
import { temporalFormats } from '../schema/summary.js';
import type { ExportFormat } from '../schema/wrappers.js';
import { spellingFor } from './time-spelling.js';

export interface Reading {
  /** Undefined for jsonb. */
  readonly type?: ColumnTypeName;
  readonly isList?: boolean;
  readonly precision?: number;
  /** An option named the type. */
  readonly isChosen: boolean;
  /** The schema promises a string short enough for a B-tree. */
  readonly isBounded?: boolean;
  readonly maxLength?: number;
  /** The schema's `enum`, where the column's values are those. */
  readonly values?: readonly Json[];
  readonly writes?: JsonForm;
  readonly spelling?: TimeSpelling;
  readonly unwrap?: ExportFormat;
}

const shortFormats =
  /^((idn-)?(email|hostname)|ipv[46]|time|duration|uuid\d|guid|ulid|cuid2?|nanoid|int(32|64))$/;

function isBounded({ values, maxLength, format }: Scalar): boolean {
  if (values) return values.every((value) => Buffer.byteLength(String(value)) <= 2000);
  return (maxLength ?? Infinity) <= 500 || shortFormats.test(format ?? '');
}

function chosenType(
  { content }: Shape,
  path: string,
  overrides: ColumnOptions,
  options: JsonViewOptions,
): TypeOption | undefined {
  const type =
    overrides.type === 'object' || overrides.type === 'array' ? undefined : overrides.type;
  const formats = { [bigintSchema.format]: 'int64' as const, ...options.formats };
  const format = content.formats.find((it) => Object.hasOwn(formats, it));
  const chosen = type ?? (format === undefined ? undefined : formats[format]);
  if (chosen === undefined || chosen === 'jsonb' || content.form !== 'whole') return chosen;
  const option = type ? '`columns`' : `\`formats\`, by the format ${JSON.stringify(format)},`;
  throw new JsonAlchemyError(
    `${option} gives ${JSON.stringify(path)} the type "${chosen}", but it holds objects or arrays. ` +
      'The type that can apply is "jsonb". Or give types to the paths inside it.',
    { code: 'invalid-definition' },
  );
}

function hasClock(type: ColumnTypeName | undefined): boolean {
  const temporal = type && columnTypes[type].temporal;
  return temporal === 'instant' || temporal === 'wallClock';
}

function allows({ kinds, formats }: Content, kind: JsonKind): boolean {
  if (kind === 'number') return kinds.includes('fraction');
  if (kind !== 'time') return kinds.includes(kind);
  return kinds.includes('string') && formats.some((it) => temporalFormats.has(it));
}

/** Undefined where the type's first choice will do, so that records and generated code stay short. */
function formToWrite(
  type: ColumnTypeName,
  content: Content,
  choices: readonly Json[] = [],
): JsonForm | undefined {
  const { kinds, formAmong } = columnTypes[type].writer;
  if (content.formats.includes(bigintSchema.format) && kinds.indexOf('string') > 0) return 'string';
  const form = formAmong?.(choices) ?? kinds.find((kind) => allows(content, kind));
  return form === kinds[0] ? undefined : form;
}

export function readingOf(
  shape: Shape,
  path: string,
  overrides: ColumnOptions,
  options: JsonViewOptions,
): Reading {
  const scalar = 'scalar' in shape ? shape.scalar : undefined;
  const natural = scalar && typeOfScalar(scalar);
  const chosen = chosenType(shape, path, overrides, options);
  const type = chosen === 'jsonb' ? undefined : (chosen ?? natural);
  if (overrides.precision !== undefined && !hasClock(type)) {
    const times = Object.values(columnTypes).flatMap(({ name }) =>
      hasClock(name) ? `"${name}"` : [],
    );
    throw new JsonAlchemyError(
      `\`columns\` gives ${JSON.stringify(path)} a \`precision\`, but it has no seconds. ` +
        `Remove that, or give it one of the types ${times.join(', ')}.`,
      { code: 'invalid-definition' },
    );
  }
  const { precision = options.precision ?? 6 } = overrides;
  const writes = type && formToWrite(type, shape.content, scalar?.values);
  const isWrapped = type && (options.unwrap === 'mongodb' || columnTypes[type].temporal);
  return {
    type,
    isList: type && shape.content.form === 'list',
    precision: hasClock(type) && precision < 6 ? precision : undefined,
    isChosen: chosen !== undefined,
    isBounded: scalar && isBounded(scalar),
    maxLength: scalar?.maxLength,
    values:
      type === natural || (type === 'text' && scalar?.type === 'string')
        ? scalar?.values
        : undefined,
    writes,
    spelling: type && spellingFor(columnTypes[type], writes, shape),
    unwrap: isWrapped ? options.unwrap : undefined,
  };
}
