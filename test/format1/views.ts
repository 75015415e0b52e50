import { readFileSync } from 'node:fs';
import { viewSource } from '../support/app.js';
import { arrayOf, formatted, int, object, str } from '../support/fixtures.js';

export const format1File = (name) => readFileSync(new URL(name, import.meta.url), 'utf8');

const example = (name) =>
  JSON.parse(
    readFileSync(new URL(`../../example/schemas/${name}.schema.json`, import.meta.url), 'utf8'),
  );
const third = (name, properties, storage) =>
  viewSource(name, object(properties), `where: eq(t.forms.typeId, 3), storage: '${storage}'`);

/** The views from which format 1 wrote example.sql, and then storage.sql and generated/. */
export const format1Views = [
  viewSource('my_view', example('form')),
  viewSource('list_view', example('list'), 'where: eq(t.forms.typeId, 2)'),
  third('timed', { n: int, at: formatted('date-time') }, 'view'),
  third('copied', { n: int }, 'materialized'),
  third('kept', { n: int, items: arrayOf(object({ sku: str })) }, 'live'),
  third('kept_timed', { at: formatted('date-time') }, 'live'),
].join();
