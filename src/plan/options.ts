import { is, SQL } from 'drizzle-orm';
import { PgColumn } from 'drizzle-orm/pg-core';
import type { ColumnOptions, JsonViewDefinition, JsonViewOptions } from '../config.js';
import { JsonAlchemyError } from '../errors.js';
import { isRecord } from '../schema/json.js';
import { isStorable, suggest } from '../text.js';
import { dateParts } from './date-parts.js';

/** Returns what is wrong with an option's value, if anything. */
export type Rule = (value: unknown) => string | undefined;

export function must(expected: string, test: (value: unknown) => boolean): Rule {
  return (value) => (test(value) ? undefined : `must be ${expected}.`);
}

export function oneOf(...allowed: readonly unknown[]): Rule {
  const words = allowed.filter((it) => typeof it === 'string');
  return (value) =>
    allowed.includes(value)
      ? undefined
      : `must be one of ${allowed.map((it) => JSON.stringify(it)).join(', ')}.` +
        (typeof value === 'string' ? suggest(value, words) : '');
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

const columnRules: Record<keyof ColumnOptions, Rule> = {
  key: must('a name', isName),
  name: must('a name', isName),
  index: oneOf(true, false, 'btree', 'hash'),
};

const viewRules: Record<keyof JsonViewOptions, Rule> = {
  column: must(
    'a json or jsonb column of a Drizzle table, such as forms.data',
    (value) =>
      is(value, PgColumn) &&
      /^jsonb?$/.test(value.getSQLType()) &&
      !(value as { dimensions?: number }).dimensions,
  ),
  schema: must(
    'a JSON Schema or the path of one. For Zod, pass z.toJSONSchema(schema)',
    (value) =>
      isName(value) ||
      typeof value === 'boolean' ||
      (isRecord(value) && typeof value.safeParse !== 'function'),
  ),
  where: must('a Drizzle condition, such as eq(forms.typeId, 1)', (value) => is(value, SQL)),
  extractDateParts: (value) =>
    Array.isArray(value)
      ? value.map(oneOf(...dateParts)).find(Boolean)
      : "must be a list, such as ['year'].",
  indexes: must('true, false or a list of paths', (it) => typeof it === 'boolean' || isPaths(it)),
  useMaterializedView: flag,
  storage: oneOf('view', 'materialized', 'live'),
  include: must(
    "true, false or a list of the table's columns",
    (value) =>
      typeof value === 'boolean' ||
      (Array.isArray(value) && value.every((it) => is(it, PgColumn) || typeof it === 'string')),
  ),
  pick: paths,
  omit: paths,
  maxDepth: positiveInteger,
  columns: (value) => {
    if (!isRecord(value)) return "must map paths to overrides: { 'foo.bar': { key: 'bar' } }.";
    const faults = Object.entries(value).flatMap(([path, options]) =>
      (isRecord(options) ? faultsIn(options, columnRules) : ['write { key, name, index }.']).map(
        (fault) => `at ${JSON.stringify(path)}: ${fault}`,
      ),
    );
    return faults.join(' ') || undefined;
  },
  strict: flag,
  securityInvoker: flag,
  bypassRowSecurity: flag,
};

/** Configs are not always type-checked, and at run time options may come from a tenant. */
export function checkDefinition({ name, options }: JsonViewDefinition): void {
  const faults = [
    ...(isName(name) ? [] : ['The name must be text that is not empty and has no NUL.']),
    ...faultsIn(isRecord(options) ? options : {}, viewRules, ['column', 'schema']),
  ];
  if (faults.length > 0) throw new JsonAlchemyError(faults.join('\n  '));
}
