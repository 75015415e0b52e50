// Asks a compiled schema about many documents at once, with no table in between.

import { createOwnSchema, createRoutines } from '../../src/database/setup.js';
import { compileFunctions } from '../../src/enforce/functions.js';
import { withNeeds } from '../../src/postgres/routine.js';
import { parseSchema } from '../../src/schema/parse.js';
import { serializeSchema } from '../../src/schema/serialize.js';
import { documentValidator } from '../../src/validator.js';
import { testDatabase } from '../support/fixtures.js';

export const seed = Number(process.env.TEST_SEED ?? 1);
export const runs = (usual) => Math.ceil(usual * Number(process.env.TEST_RUNS_FACTOR ?? 1));

/** `compare` takes documents as JSON text, and lists those on which SQL and the validator differ. */
export async function compilingDatabase() {
  const database = await testDatabase({ max: 1 });
  await database.query(createOwnSchema.join(';'));
  const installed = new Set();
  const counts = { valid: 0, invalid: 0 };

  async function compare(given, texts) {
    const content = { allOf: [true], ...given };
    const schema = serializeSchema(
      parseSchema({ url: 'inline://schema/', label: 'test', content }),
    );
    const { functions, routines } = compileFunctions({
      schema,
      viewName: 'v',
      sqlType: 'jsonb',
      name: 'test',
    });
    const missing = withNeeds(routines).filter((it) => !installed.has(it.signature));
    for (const it of missing) installed.add(it.signature);
    const creates = functions.map(
      (it) => `CREATE OR REPLACE FUNCTION jsonalchemy.${it.name}(${it.parameter}) RETURNS text[]
        LANGUAGE plpgsql STABLE STRICT AS $test$${it.body}$test$`,
    );
    await database.query([...createRoutines(missing), ...creates].join(';'));
    const faults = await database.rows(
      'SELECT jsonalchemy.test(text::jsonb) FROM json_array_elements_text($1::text::json) text',
      [JSON.stringify(texts)],
    );
    const validate = documentValidator(schema);
    return texts.flatMap((text, at) => {
      const [[fault], isValid] = [faults[at], validate(JSON.parse(text))];
      counts[isValid ? 'valid' : 'invalid']++;
      return isValid === (fault === null) ? [] : { text, fault, errors: validate.errors };
    });
  }
  return { ...database, compare, counts };
}
