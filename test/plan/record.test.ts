import { and, eq, sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { readRecord } from '../../src/legacy/record.js';
import { recordOf, writeRecord } from '../../src/plan/record.js';
import { selectStatement } from '../../src/sql/select.js';
import { arrayOf, formatted, forms, int, object, planOf, str } from '../support/fixtures.js';

const schema = object(
  {
    n: { ...int, title: 'N', description: 'A; b -- c' },
    state: { enum: ['a', 'b'] },
    at: formatted('date-time'),
    tags: arrayOf(str),
    any: {},
    lines: arrayOf(object({ qty: int, parts: arrayOf(object({ sku: str })) })),
  },
  { title: 'Order', id_property: 'n' },
);

test.each([
  {},
  { storage: 'live', where: eq(forms.typeId, 1) },
  { storage: 'materialized', bypassRowSecurity: true, include: { id: forms.id } },
  { useMaterializedView: true, securityInvoker: false, indexes: false },
  { where: and(eq(forms.typeId, 1), sql`${forms.data} ->> 'a' = ';'`), include: false },
  { columns: { n: { type: 'epoch-seconds', name: 'made', key: 'madeAt' } } },
])('a record that is read and written again is the same text and query: %#', (options) => {
  const view = planOf(schema, options);
  const text = writeRecord(recordOf(view));
  const read = readRecord(text, 'v');
  expect(writeRecord(read)).toBe(text);
  const queries = ({ plan }) => plan.relations.map((it) => selectStatement(plan, it));
  expect(queries(read)).toEqual(queries(view));
});
