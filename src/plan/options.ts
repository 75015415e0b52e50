import { is, SQL } from 'drizzle-orm';
import { PgColumn } from 'drizzle-orm/pg-core';
import { distance } from 'fastest-levenshtein';
import { typeOptions } from '../column-types/index.js';
import { dateParts } from '../column-types/shared/date-parts.js';
import type {
  ColumnOptions,
  IndexOptions,
  JsonViewDefinition,
  JsonViewOptions,
  OlderPathOptions,
} from '../config.js';
import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import { isRecord } from '../schema/json.js';
import { effectFix, isEffectSchema, isStandardSchema } from '../schema/standard.js';
import { exportFormats } from '../schema/wrappers.js';
import { isStorable, suggest } from '../text.js';
import { holdsDocuments } from './table.js';

/** Returns what is wrong with an option's value, if anything. */
export type Rule = (value: unknown) => string | undefined;

export function must(expected: string, test: (value: unknown) => boolean): Rule {
  return (value) => (test(value) ? undefined : `must be ${expected}.`);
}

export function oneOf(...allowed: readonly unknown[]): Rule {
  const words = allowed.filter((it) => typeof it === 'string');
  // The message lists them all, so a far guess would only mislead.
  const nearTo = (value: string): string[] =>
    words.filter((it) => it.includes(value) || distance(it, value.toLowerCase()) <= 2);
  return (value) =>
    allowed.includes(value)
      ? undefined
      : `must be one of ${allowed.map((it) => JSON.stringify(it)).join(', ')}.` +
        (typeof value === 'string' ? suggest(value, nearTo(value)) : '');
}

export function isName(value: unknown): value is string {
  return typeof value === 'string' && value !== '' && isStorable(value);
}

/** Every fault in `given`, so that one run shows them all. */
export function faultsIn(
  given: Readonly<Record<string, unknown>>,
  rules: Readonly<Record<string, Rule>>,
  required: readonly string[] = [],
): string[] {
  return [...new Set([...required, ...Object.keys(given)])].flatMap((key) => {
    const rule = Object.hasOwn(rules, key) ? rules[key] : undefined;
    if (!rule) return `\`${key}\` is not an option.${suggest(key, Object.keys(rules))}`;
    const fault =
      given[key] === undefined && !required.includes(key) ? undefined : rule(given[key]);
    return fault ? `\`${key}\` ${fault}` : [];
  });
}

export const flag = must('true or false', (value) => typeof value === 'boolean');
export const positiveInteger = must(
  'a whole number from 1',
  (value) => Number.isInteger(value) && Number(value) > 0,
);
const isPaths = (value: unknown): boolean =>
  Array.isArray(value) && value.every((path) => typeof path === 'string');
const paths = must("a list of paths, such as ['foo.bar']", isPaths);

const isColumn = (value: unknown): boolean => is(value, PgColumn) || typeof value === 'string';

const typeName = oneOf(...typeOptions);
const precision = must('a whole number from 0 to 6', (it) =>
  [0, 1, 2, 3, 4, 5, 6].includes(it as number),
);

const columnType = oneOf(...typeOptions, 'object', 'array');

const olderPathRules: Record<keyof OlderPathOptions, Rule> = {
  path: must('a path', isName),
  type: columnType,
};

const fromRule: Rule = (value) => {
  if (!Array.isArray(value) || !value.every((it) => isName(it) || isRecord(it)))
    return "must be a list of paths, such as ['old.path', { path: 'ts', type: 'epoch-seconds' }].";
  const faults = value.flatMap((entry, at) =>
    (isRecord(entry) ? faultsIn(entry, olderPathRules, ['path']) : []).map(
      (it) => `at ${at}: ${it}`,
    ),
  );
  return faults.join(' ') || undefined;
};

function isStorableJson(value: unknown, depth = 0): boolean {
  if (typeof value === 'string') return isStorable(value);
  if (typeof value !== 'object') return typeof value === 'boolean' || Number.isFinite(value);
  if (value === null) return true;
  const isPlain = /^\[object (Array|Object)\]$/.test(Object.prototype.toString.call(value));
  if (!isPlain || depth > limits.pathDepth) return false;
  return Object.entries(value).every(
    ([key, it]) => isStorable(key) && isStorableJson(it, depth + 1),
  );
}

const columnRules: Record<keyof ColumnOptions, Rule> = {
  key: must('a name', isName),
  name: must('a name', isName),
  index: oneOf(true, false, 'btree', 'hash', 'trigram', 'gin'),
  type: columnType,
  precision,
  from: fromRule,
  default: must('JSON: no Date, bigint, NaN or undefined, and no NUL in its text', isStorableJson),
  split: must("the name of the property that tells the elements apart, such as 'kind'", isName),
};

const indexRules: Record<keyof IndexOptions, Rule> = {
  on: must(
    'a list of 1 to 32 paths and table columns',
    (it) => Array.isArray(it) && it.length > 0 && it.length <= 32 && it.every(isColumn),
  ),
  unique: flag,
};

const indexesRule: Rule = (value) => {
  if (typeof value === 'boolean') return undefined;
  if (!Array.isArray(value) || !value.every((it) => typeof it === 'string' || isRecord(it)))
    return "must be true, false or a list of paths and of { on: ['a', 'b'] }.";
  const faults = value.flatMap((entry, at) =>
    (isRecord(entry) ? faultsIn(entry, indexRules, ['on']) : []).map((it) => `at ${at}: ${it}`),
  );
  return faults.join(' ') || undefined;
};

const schemaRule: Rule = (value) => {
  if (isName(value) || typeof value === 'boolean' || isStandardSchema(value)) return undefined;
  if (isEffectSchema(value)) return `is from Effect. ${effectFix}`;
  if (isRecord(value) && typeof value.safeParse !== 'function') return undefined;
  return 'must be a JSON Schema, the path of one, or a schema from Zod, Valibot or ArkType.';
};

const viewRules: Record<keyof JsonViewOptions, Rule> = {
  column: must(
    'a json or jsonb column of a Drizzle table, such as forms.data',
    (value) => is(value, PgColumn) && holdsDocuments(value),
  ),
  schema: schemaRule,
  narrow: flag,
  where: must('a Drizzle condition, such as eq(forms.typeId, 1)', (value) => is(value, SQL)),
  extractDateParts: (value) =>
    Array.isArray(value)
      ? value.map(oneOf(...dateParts)).find(Boolean)
      : "must be a list, such as ['year'].",
  indexes: indexesRule,
  useMaterializedView: flag,
  storage: oneOf('view', 'materialized', 'live'),
  include: must(
    "true, false or a list of the table's columns, or those by their keys: { id: forms.id }",
    (value) =>
      typeof value === 'boolean' ||
      (Array.isArray(value) && value.every(isColumn)) ||
      (isRecord(value) && Object.entries(value).every(([key, it]) => isName(key) && isColumn(it))),
  ),
  pick: paths,
  omit: paths,
  maxDepth: positiveInteger,
  arrayViews: must(
    "true, false or a list of paths, such as ['lines']",
    (value) => typeof value === 'boolean' || isPaths(value),
  ),
  validator: flag,
  types: flag,
  columns: (value) => {
    if (!isRecord(value)) return "must map paths to overrides: { 'foo.bar': { key: 'bar' } }.";
    const faults = Object.entries(value).flatMap(([path, options]) =>
      (isRecord(options)
        ? faultsIn(options, columnRules)
        : [`write { ${Object.keys(columnRules).join(', ')} }.`]
      ).map((fault) => `at ${JSON.stringify(path)}: ${fault}`),
    );
    return faults.join(' ') || undefined;
  },
  formats: (value) => {
    if (!isRecord(value)) return "must map formats to types: { 'unix-time': 'epoch-seconds' }.";
    const faults = Object.entries(value).flatMap(([format, type]) => {
      const fault = typeName(type);
      return fault ? `at ${JSON.stringify(format)}: the type ${fault}` : [];
    });
    return faults.join(' ') || undefined;
  },
  precision,
  unwrap: oneOf(...exportFormats),
  enforce: oneOf(true, false, 'new'),
  strict: flag,
  securityInvoker: flag,
  bypassRowSecurity: flag,
};

export const defaultsRule: Rule = (value) => {
  if (!isRecord(value)) return 'must hold options of jsonView, such as { include: false }.';
  const own = must('left to each view', () => false);
  const faults = faultsIn(value, { ...viewRules, column: own, schema: own });
  return faults.length > 0 ? `has a mistake: ${faults.join(' ')}` : undefined;
};

/** Configs are not always type-checked, and at run time options may come from a tenant. */
export function checkDefinition({ name, options }: JsonViewDefinition): void {
  const faults = [
    ...(isName(name) ? [] : ['The name must be text that is not empty and has no NUL.']),
    ...faultsIn(isRecord(options) ? options : {}, viewRules, ['column']),
  ];
  if (faults.length > 0)
    throw new JsonAlchemyError(faults.join('\n  '), { code: 'invalid-definition' });
}
