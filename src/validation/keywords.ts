// Keywords of ajv's that give a wrong answer, or none, for schemas that people write.

import {
  _,
  type Ajv2020,
  type CodeKeywordDefinition,
  type KeywordCxt,
  str,
} from 'ajv/dist/2020.js';
import { isRecord } from '../schema/json.js';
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

export function mendKeywords(ajv: Ajv2020): void {
  ajv.addKeyword(visit);
  ajv.removeKeyword('multipleOf').addKeyword(multipleOf);
  for (const keyword of ['oneOf', 'anyOf']) {
    // Each instance has its own copy of a definition, and this keeps the keyword's place in the order.
    const definition = ajv.getKeyword(keyword) as CodeKeywordDefinition;
    const { code } = definition;
    definition.code = (cxt) =>
      cxt.schema.length > longestNestedList ? testSideBySide(cxt) : code(cxt);
  }
}
