// Finds the properties that a schema plainly means as something other than what they are read as.
// No released config may change its types, so the user is told, with the option to add.

import { distance } from 'fastest-levenshtein';
import { stringFormats, type TypeOption } from '../column-types/index.js';
import type { Content } from '../schema/content.js';
import { compilePattern } from '../schema/patterns.js';
import type { ContainerType, Shape } from '../schema/shape.js';
import type { Reading } from './reading.js';

export interface TypeHint {
  /** Completes "These properties …". Hints that agree in it get one notice. */
  readonly problem: string;
  readonly type: TypeOption | ContainerType;
  /** Set where `formats` can say it. Otherwise `columns` must. */
  readonly format?: string;
}

/** The formats that a new config gives a type. */
export const advisedFormats: Readonly<Record<string, TypeOption>> = {
  int64: 'int64',
  uint64: 'decimal',
  decimal: 'decimal',
  'unix-time': 'epoch-seconds',
  uuid4: 'uuid',
  datetime: 'date-time',
};

const otherSpellings: [RegExp, TypeOption][] = [
  [/^(uuidv?\d|guid)$/, 'uuid'],
  [/^(timestamp(tz)?|(google|iso)datetime|iso8601|rfc3339)$/, 'date-time'],
  [/^(datetimelocal|localdatetime)$/, 'date-time-no-tz'],
];

function typeMeantBy(format: string, isString: boolean): TypeOption | undefined {
  if (Object.hasOwn(advisedFormats, format)) return advisedFormats[format];
  if (!isString) return undefined;
  const letters = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '');
  const given = letters(format);
  // Among four letters, one that differs makes another word.
  const isNear = (known: string): boolean =>
    distance(given, letters(known)) <= (known.length > 4 ? 2 : 0);
  const near = Object.keys(stringFormats).find(isNear) as TypeOption | undefined;
  return otherSpellings.find(([pattern]) => pattern.test(given))?.[1] ?? near;
}

const secondShapes = {
  object: 'can be an object or an empty list, so they are jsonb',
  array: 'can be a list or a single element, so they are jsonb',
};

/** How JSON from other languages spells a number that it cannot hold. */
export function isNotFinite(text: string): boolean {
  return /^[+-]?(nan|inf(inity)?)$/i.test(text);
}

export function findTypeHint({
  shape,
  reading,
}: {
  shape: Shape;
  reading: Reading;
}): TypeHint | undefined {
  const { form, kinds, formats, choices, timeFormat } = shape.content;
  if (reading.isChosen) return undefined;
  if (shape.likelyMember)
    return { problem: secondShapes[shape.likelyMember], type: shape.likelyMember };
  if (form === 'whole') return undefined;
  if (timeFormat && (!reading.type || reading.type === 'text')) {
    const problem = `can be a ${timeFormat} or another string, so they are not times. As times, the others read as NULL`;
    return { problem, type: timeFormat as TypeOption };
  }
  const hasNumbers = kinds.includes('integer') || kinds.includes('fraction');
  for (const format of formats) {
    const type = typeMeantBy(format, kinds.includes('string'));
    if (!type || type === reading.type || format === reading.type) continue;
    const problem = `have the format ${JSON.stringify(format)}, which does not make them ${type} by itself`;
    return { problem, type, format };
  }
  if (!hasNumbers || !kinds.includes('string')) return undefined;
  if (reading.type === 'date-time') {
    const problem =
      'can be a time or a number, and a number is read as milliseconds. Seconds read as NULL';
    return { problem, type: 'epoch-seconds' };
  }
  const isNumeric = kinds.every((it) => ['integer', 'fraction', 'string'].includes(it));
  if (reading.type || !isNumeric) return undefined;
  if (choices?.every((it) => isNotFinite(String(it)))) {
    const type = kinds.includes('fraction') ? 'number' : 'integer';
    const problem = `can be ${type === 'number' ? 'a number' : 'an integer'} or a word such as "NaN", so they are jsonb. As numbers, the words read as NULL`;
    return { problem, type };
  }
  if (choices || !kinds.includes('fraction')) return undefined;
  return {
    problem: 'can be a number or a string, so they are jsonb. They may be decimals',
    type: 'decimal',
  };
}

const samples: [TypeOption, string[]][] = [
  ['date-time', ['2021-07-04T08:00:01Z', '2021-07-04T08:00:01.123Z', '2021-07-04T08:00:01+02:00']],
  ['date-time-no-tz', ['2021-07-04T08:00:01', '2021-07-04 08:00:01']],
  ['date', ['2021-07-04']],
];

function findPatternHint({ pattern, formats }: Content): TypeHint | undefined {
  if (pattern === undefined || formats.length > 0) return undefined;
  const matches = (text: string): boolean => compilePattern(pattern).test(text);
  if (['text', 'a-b', '1-2-3', '1:2', '202-107-04'].some(matches)) return undefined;
  const [type] = samples.find(([, texts]) => texts.some(matches)) ?? [];
  if (!type) return undefined;
  const partial = matches('2021-07') ? ' As a type, a bare year or month reads as NULL' : '';
  return {
    problem: `are text, though their pattern is that of a ${type}${partial && `.${partial}`}`,
    type,
  };
}

/** As `findTypeHint`, and by the schema's patterns too. It runs them, so it is for codegen only. */
export function findAnyTypeHint(field: { shape: Shape; reading: Reading }): TypeHint | undefined {
  const isText = field.reading.type === 'text' && !field.reading.isChosen;
  return findTypeHint(field) ?? (isText ? findPatternHint(field.shape.content) : undefined);
}
