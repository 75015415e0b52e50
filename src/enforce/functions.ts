// The functions that test documents against one schema. The first takes the table's column, and returns
// NULL, or the document's first fault with the view's name after it.

import { InvalidJsonSchemaError, type SchemaLocation } from '../errors.js';
import { limits } from '../limits.js';
import { literal } from '../postgres/quote.js';
import { nameOf, type Routine } from '../postgres/routine.js';
import { isRecord, type Json, type JsonObject } from '../schema/json.js';
import { followIn } from '../schema/serialize.js';
import { countOf } from '../text.js';
import { type Part, type Refuse, SchemaCompiler } from './compiler.js';
import { closureOf, measure, subschemasIn } from './graph.js';
import { countVisit, faultAt, visitsSetting } from './helpers.js';
import { faultSql, indent, printBlock } from './print.js';

export interface SchemaSource {
  readonly schema: Json;
  readonly viewName: string;
  /** Of the column. */
  readonly sqlType: string;
  /** Of the first function. The others have a number after it. */
  readonly name: string;
  /** Where a subschema was written. */
  readonly locations?: ReadonlyMap<Json, SchemaLocation>;
}

export interface SchemaFunctions {
  readonly functions: readonly { name: string; parameter: string; body: string }[];
  readonly routines: readonly Routine[];
  readonly regexes: readonly string[];
}

export function unenforceable(location: SchemaLocation, problem: string): InvalidJsonSchemaError {
  const message = `\`enforce\` cannot check this: ${problem}, or leave \`enforce\` off.`;
  return new InvalidJsonSchemaError(location, message, 'unenforceable-schema');
}

/** Whether only a limit at run time can bound the work, by the document's depth and by its visits. */
function needsLimits(root: Json, refuse: Refuse): { depth: boolean; visits: boolean } {
  if (!isRecord(root)) return { depth: false, visits: false };
  const next =
    (isOfSameValue: boolean) =>
    (schema: JsonObject): JsonObject[] => {
      const target = followIn(root, schema);
      return [
        ...subschemasIn(schema, isOfSameValue),
        ...(isRecord(target) ? [target as JsonObject] : []),
      ];
    };
  const all = closureOf([root], next(false));
  const onTooDeep = (schema: JsonObject): never =>
    refuse(
      schema,
      '',
      `the schema nests over ${countOf(limits.schemaNesting, 'level')} deep, with its references. Flatten it`,
    );

  const { circular: endless } = measure(all, next(true), limits.schemaNesting, onTooDeep);
  if (endless)
    refuse(
      endless,
      '',
      'the schema applies itself to the same value without end. Break the circle',
    );
  const { size, circular } = measure(
    [root as JsonObject],
    next(false),
    limits.schemaNesting,
    onTooDeep,
  );
  return {
    depth: !!circular,
    visits: !!circular || size > Math.max(limits.visitsForAnyDocument / 100, 10 * all.length),
  };
}

/** A session compiles a function once, so a type's bare name could be taken for one that it made itself. */
function bodyOf(
  { variables }: Part,
  more: readonly string[],
  lines: readonly string[],
  end: readonly string[] = [],
): string {
  const declarations = [
    ...more,
    'fault pg_catalog.text[];',
    ...[...variables].map(([name, type]) => `${name} pg_catalog.${type};`),
  ];
  return [
    '',
    'DECLARE',
    ...indent(declarations),
    'BEGIN',
    ...indent([...lines, 'RETURN NULL;']),
    ...end,
    'END',
    '',
  ].join('\n');
}

type Named = (fault: string) => string;

function returnFault(named: Named, keyword: string, message: string): string {
  return `RETURN ${named(faultSql({ pointer: '', keyword, message }))};`;
}

/** Lines that set `value`. A stored jsonb may be compressed, and is unpacked only this once. */
function readDocument(sqlType: string, named: Named): string[] {
  if (sqlType === 'jsonb') return ["value := document #> '{}';"];
  return [
    'BEGIN',
    `  value := ${sqlType === 'json' ? 'document::jsonb' : 'to_jsonb(document)'};`,
    'EXCEPTION WHEN data_exception OR program_limit_exceeded THEN',
    `  ${returnFault(named, 'jsonb', 'must be a value that jsonb can hold')}`,
    'END;',
  ];
}

export function compileFunctions(source: SchemaSource): SchemaFunctions {
  const { schema, viewName, sqlType, name, locations } = source;
  const refuse: Refuse = (at, keyword, problem) => {
    const { file, pointer } = locations?.get(at) ?? { file: `schema of ${viewName}`, pointer: '' };
    throw unenforceable({ file, pointer: keyword ? `${pointer}/${keyword}` : pointer }, problem);
  };
  const needs = needsLimits(schema, refuse);
  const { parts, routines, regexes } = new SchemaCompiler(schema, name, refuse);
  const [main, ...others] = parts as [Part, ...Part[]];
  if (parts.length > limits.enforcingFunctions)
    refuse(
      schema as JsonObject,
      '',
      `it would take over ${countOf(limits.enforcingFunctions, 'function')}. Give the view a smaller schema`,
    );

  const named: Named = (fault) => `array_append(${fault}, ${literal(viewName)})`;
  const { enforcedDepth: depth } = limits;
  // A value takes at least four bytes, and the validators allow 20 visits for each value and definition.
  const visits = `${limits.visitsForAnyDocument} + pg_column_size(value)::bigint * ${5 * parts.length}`;
  const start = [
    ...readDocument(sqlType, named),
    ...(needs.depth
      ? [
          `IF value @? 'strict $.**{${depth + 1}}' THEN ${returnFault(named, 'depth', `must nest at most ${depth} levels deep`)} END IF;`,
        ]
      : []),
    ...(needs.visits ? [`PERFORM set_config('${visitsSetting}', (${visits})::text, true);`] : []),
  ];
  const end = [
    'EXCEPTION WHEN program_limit_exceeded THEN',
    `  ${returnFault(named, 'work', 'takes too much work to validate')}`,
  ];
  const declared = ['value pg_catalog.jsonb;'];
  const counting = needs.visits ? [`is_counted boolean := ${nameOf(countVisit)}();`] : [];
  return {
    functions: [
      {
        name,
        parameter: `document ${sqlType}`,
        body: bodyOf(
          main,
          declared,
          [...start, ...printBlock(main.block, named)],
          needs.visits ? end : [],
        ),
      },
      ...others.map((part) => ({
        name: part.name,
        parameter: 'value jsonb',
        body: bodyOf(
          part,
          counting,
          printBlock(part.block, (fault) => fault),
        ),
      })),
    ],
    routines: [faultAt, ...(needs.visits ? [countVisit] : []), ...routines],
    regexes: [...regexes],
  };
}
