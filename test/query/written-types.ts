// Every column type, under each JSON type that a schema can give it, with a model of what `patch` stores.

import fc from 'fast-check';
import { formatted, int, str } from '../support/fixtures.js';

const [num, bool] = [{ type: 'number' }, { type: 'boolean' }];
const same = (it) => it;

export const oddText = fc.oneof(
  fc.string({ unit: 'grapheme', maxLength: 5 }),
  fc.constantFrom("'", '"', '\\', '$1', '?', '{a,b}', '0', 'NULL', '; --', '__proto__', '', 'a\nb'),
);
const whole = fc.integer({ min: -1e9, max: 1e9 });
const quarters = whole.map((it) => it / 4);
const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((it) => it + 0);
const large = fc.bigInt({ min: -(2n ** 62n), max: 2n ** 62n });
const dates = (from) =>
  fc.date({ min: new Date(from), max: new Date('9999-12-31T23:59:59.999Z'), noInvalidDate: true });
const [instant, recent] = [dates('0001-01-01'), dates('1971-01-01')];
const seconds = instant.map((it) => new Date(Math.floor(it / 1000) * 1000));
const dayOf = (it) => it.toISOString().slice(0, 10);
const clockOf = (it) =>
  it
    .toISOString()
    .replace('T', ' ')
    .replace(/\.?0*Z$/, '');
const iso = (it) => it.toISOString();

export const jsonValue = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(fc.constant(null), fc.boolean(), quarters, oddText),
    fc.array(tie('value'), { maxLength: 2 }),
    fc.array(fc.tuple(oddText, tie('value')), { maxLength: 2 }).map(Object.fromEntries),
  ),
})).value;

/** `type`, its schema, values as the view gives them, what is stored for one, and amounts to add. */
export const writtenTypes = [
  ['text', str, oddText, same],
  ['text', { ...str, maxLength: 400 }, oddText, same],
  ['text', num, quarters.map(String), Number],
  ['text', bool, fc.boolean().map(String), JSON.parse],
  ['integer', int, whole, same, whole],
  ['integer', str, whole, String, whole],
  ['int32', int, whole, same, fc.integer({ min: -9, max: 9 })],
  ['int64', int, large, Number],
  ['int64', str, large, String],
  ['int64', int, whole.map(BigInt), Number, whole.map(BigInt)],
  ['number', num, double, same],
  ['number', num, quarters, same, quarters],
  ['number', str, double, String],
  ['decimal', formatted('decimal'), whole.map((it) => `${it}.10`), same],
  ['decimal', num, quarters.map(String), Number, whole],
  ['boolean', bool, fc.boolean(), same],
  ['boolean', int, fc.boolean(), Number],
  ['boolean', str, fc.boolean(), String],
  ['boolean', { enum: ['No', 'Yes'] }, fc.boolean(), (it) => (it ? 'Yes' : 'No')],
  ['uuid', formatted('uuid'), fc.uuid(), same],
  ['date-time', formatted('date-time'), instant, iso],
  ['date-time', int, recent, Number],
  ['date', formatted('date'), instant.map(dayOf), same],
  ['date', int, recent.map(dayOf), Date.parse],
  [
    'date-time-no-tz',
    formatted('date-time-no-tz'),
    instant.map(clockOf),
    (it) => it.replace(' ', 'T'),
  ],
  ['date-time-no-tz', int, recent.map(clockOf), (it) => Date.parse(`${it.replace(' ', 'T')}Z`)],
  ['epoch-seconds', num, instant, (it) => it / 1000],
  ['epoch-seconds', int, seconds, (it) => it / 1000],
  ['epoch-seconds', str, instant, (it) => String(it / 1000)],
  ['epoch-seconds', formatted('date-time'), instant, iso],
  ['epoch-ms', int, instant, Number],
  ['epoch-ms', str, instant, (it) => String(Number(it))],
  [
    'geopoint',
    formatted('geopoint'),
    fc.record({ x: whole.map((it) => it / 1e7), y: whole.map((it) => it / 2e7) }),
    ({ x, y }) => `${x},${y}`,
  ],
].map(([type, schema, values, stored, amounts]) => ({ type, schema, values, stored, amounts }));
