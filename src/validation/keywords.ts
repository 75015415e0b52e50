// Keywords of ajv's that give a wrong answer, or none, for schemas that people write.

import {
  _,
  type Ajv2020,
  type CodeKeywordDefinition,
  type KeywordCxt,
  Name,
  str,
} from 'ajv/dist/2020.js';
import { isRecord } from '../schema/json.js';
import { findDuplicate, isAmong } from './equality.js';
import { isMultiple } from './multiples.js';
import { countVisit } from './work-limit.js';

/** Ajv divides floats, by which 19.99 is no multiple of 0.01. */
const multipleOf: CodeKeywordDefinition = {
  keyword: 'multipleOf',
  type: 'number',
  schemaType: 'number',
  error: {
    message: ({ schemaCode }) => str`must be multiple of ${schemaCode}`,
    params: ({ schemaCode }) => _`{multipleOf: ${schemaCode}}`,
  },
  code(cxt) {
    const test = cxt.gen.scopeValue('func', { ref: isMultiple, code: _`isMultiple` });
    cxt.pass(_`${test}(${cxt.data}, ${cxt.schemaCode})`);
  },
};

/** Ajv nests its code a level deeper for each alternative, and so overflows the stack on a long list. */
function testSideBySide(cxt: KeywordCxt): void {
  const { gen, keyword } = cxt;
  const passing = gen.let('passing', _`[]`);
  (cxt.schema as unknown[]).forEach((_branch, at) => {
    const valid = gen.name('_valid');
    const branch = cxt.subschema({ keyword, schemaProp: at, compositeRule: true }, valid);
    gen.if(valid, _`${passing}.push(${at})`);
    cxt.mergeValidEvaluated(branch, valid);
  });
  cxt.setParams({ passing: _`${passing}.length ? ${passing} : null` });
  cxt.result(
    keyword === 'oneOf' ? _`${passing}.length === 1` : _`${passing}.length > 0`,
    () => cxt.reset(),
    () => cxt.error(true),
  );
}

const longestNestedList = 100;

const visit: CodeKeywordDefinition = {
  keyword: 'jsonalchemyVisit',
  before: '$ref',
  code: ({ gen }) =>
    void gen.code(_`${gen.scopeValue('func', { ref: countVisit, code: _`countVisit` })}()`),
};

/** The schema, with each use of it or of a definition counted against the limit on work. */
export function countingVisits(schema: unknown): unknown {
  if (!isRecord(schema)) return schema;
  const counted = (part: unknown): unknown =>
    isRecord(part) ? { ...part, jsonalchemyVisit: true } : part;
  const definitions = Object.entries(isRecord(schema.$defs) ? schema.$defs : {});
  return counted({
    ...schema,
    $defs: Object.fromEntries(definitions.map(([name, part]) => [name, counted(part)])),
  });
}

/** Takes the place of a keyword's code. `usual` writes ajv's own. */
type Mend = (cxt: KeywordCxt, usual: () => void) => void;

const shortOrSideBySide: Mend = (cxt, usual) =>
  cxt.schema.length > longestNestedList ? testSideBySide(cxt) : usual();

/** Ajv's code for stopping at the first error overlooks a required "", and what follows `prefixItems`. */
const withAllErrors: Mend = (cxt, usual) => {
  const subschema = cxt.subschema.bind(cxt);
  cxt.subschema = (given, valid) => subschema({ ...given, allErrors: true }, valid);
  usual();
};

const mends: Readonly<Record<string, Mend>> = {
  oneOf: shortOrSideBySide,
  anyOf: shortOrSideBySide,
  not: withAllErrors,
  if: withAllErrors,

  enum(cxt, usual) {
    if (!cxt.schema.some((it: unknown) => typeof it === 'object' && it !== null)) return usual();
    const test = cxt.gen.scopeValue('func', { ref: isAmong, code: _`isAmong` });
    cxt.pass(_`${test}(${cxt.data}, ${cxt.schemaCode})`);
  },

  // Ajv's shortcut for scalars overlooks "__proto__", and the items under `prefixItems`.
  uniqueItems(cxt) {
    const { gen, data, schema, parentSchema } = cxt;
    if (!schema) return;
    const find = gen.scopeValue('func', { ref: findDuplicate, code: _`findDuplicate` });
    const found = gen.const('duplicate', _`${find}(${data})`);
    // The error names the two in ajv's order, which is the other way round for scalars.
    const types = [parentSchema.items?.type ?? 'object'].flat();
    const [i, j] = types.some((it) => it === 'object' || it === 'array') ? [0, 1] : [1, 0];
    cxt.setParams({ i: _`${found}[${i}]`, j: _`${found}[${j}]` });
    cxt.fail(found);
  },

  // For an empty array, ajv gives the answer of the last array that it saw.
  contains(cxt, usual) {
    const { gen, data, parentSchema } = cxt;
    const { minContains = 1, maxContains } = parentSchema;
    if (minContains !== 1 || maxContains !== undefined) return usual();
    cxt.setParams({ min: 1 });
    gen.if(
      _`${data}.length === 0`,
      () => cxt.error(),
      () => gen.block(usual),
    );
  },

  // After a union that failed, ajv notes the matching keys in an object that it never made.
  patternProperties({ gen, it }, usual) {
    if (it.props instanceof Name) gen.assign(it.props, _`${it.props} || {}`);
    usual();
  },
};

export function mendKeywords(ajv: Ajv2020): void {
  ajv.addKeyword(visit);
  ajv.removeKeyword('multipleOf').addKeyword(multipleOf);
  for (const [keyword, mend] of Object.entries(mends)) {
    // Each instance has its own copy of a definition, and this keeps the keyword's place in the order.
    const definition = ajv.getKeyword(keyword) as CodeKeywordDefinition;
    const { code } = definition;
    definition.code = (cxt) => mend(cxt, () => code(cxt));
  }
}
