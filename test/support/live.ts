import { eq } from 'drizzle-orm';
import { expect } from 'vitest';
import { createJsonView, jsonView } from '../../src/index.js';
import { findViews } from '../../src/objects/records.js';
import { findLiveDrift } from '../../src/status/drift.js';
import { arrayOf, forms, int, object, str } from './fixtures.js';

export const orderSchema = object({
  n: int,
  note: str,
  lines: arrayOf(object({ qty: int, parts: arrayOf(object({ sku: str })) })),
});

export const order = (n) => ({
  n,
  note: `note ${n}`,
  lines: Array.from({ length: n % 3 }, (_, at) => ({ qty: n + at, parts: [{ sku: `s${n}` }, {}] })),
});

/** SQL for a document like `order`'s, from an integer expression. */
export const orderSql = (n) =>
  `jsonb_build_object('n', ${n}, 'lines', jsonb_build_array(
    jsonb_build_object('qty', ${n}, 'parts', '[{"sku": "a"}, {"sku": "b"}]'::jsonb)))`;

/** A live view, and a plain view of the same definition to hold it to. */
export async function createTwins(db, name, options = {}, createOptions = {}) {
  const common = {
    column: forms.data,
    where: eq(forms.typeId, 1),
    schema: orderSchema,
    ...options,
  };
  await createJsonView(db, jsonView(`${name}_plain`, { ...common, indexes: false }), {
    replace: true,
  });
  return createJsonView(db, jsonView(name, { ...common, storage: 'live' }), createOptions);
}

/** Returns the number of rows that the main view has. */
export async function expectTwinsEqual(
  { column },
  name,
  suffixes = ['', '_lines', '_lines__parts'],
) {
  for (const suffix of suffixes) {
    const [live, plain] = [name, `${name}_plain`].map(
      (it) => `SELECT to_jsonb(v.*)::text AS v FROM ${it}${suffix} v`,
    );
    const differing = await column(`SELECT 'extra ' || v FROM (${live} EXCEPT ALL ${plain}) d
      UNION ALL SELECT 'missing ' || v FROM (${plain} EXCEPT ALL ${live}) d LIMIT 5`);
    expect(differing, name + suffix).toEqual([]);
  }
  return (await column(`SELECT count(*)::integer FROM ${name}`))[0];
}

/** The tables, views, functions and triggers that live storage has made. */
export function liveParts({ column }) {
  return column(`SELECT relname::text FROM pg_class WHERE relname ~ '^live_'
    UNION ALL SELECT proname FROM pg_proc WHERE proname ~ '^(live_[0-9a-f]{10}|(fire|trigger)_[0-9a-f]{12}|route_)'
    UNION ALL SELECT tgname FROM pg_trigger WHERE NOT tgisinternal AND tgname ~ '^jsonalchemy'`);
}

/** Rows for `columns`. Those with an even id have the type 1. */
export const series = (from, to) =>
  `SELECT n, 1 + n % 2, ${orderSql('n')} FROM generate_series(${from}, ${to}) n`;
export const columns = 'forms (id, type_id, data)';

/** The files of the live tables and their indexes, and each version of their rows. A rename changes none. */
export async function liveFiles({ rows, column }) {
  const relations =
    await rows(`SELECT oid::regclass::text, relkind::text, relfilenode::text FROM pg_class
    WHERE relkind IN ('r', 'i') AND relnamespace::regnamespace::text ~ '^jsonalchemy' AND relname !~ '_v1(_pkey)?$'
    ORDER BY pg_class.relfilenode`);
  const versions = [];
  for (const [name, kind, file] of relations)
    if (kind === 'r')
      versions.push(
        ...(await column(`SELECT concat_ws(' ', ${file}, xmin, ctid) FROM ${name} ORDER BY ctid`)),
      );
  return { files: relations.map(([, , file]) => file), rows: versions };
}

/** What `status` says of the live views: each level, with the reason. */
export async function findingsOf({ db }) {
  const findings = await findLiveDrift(db, await findViews(db), () => {});
  return findings.map(({ level, message }) => `${level}: ${/: (.*)\.$/.exec(message)[1]}`);
}
