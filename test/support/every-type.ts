import { arrayOf, formatted, int, object, str } from './fixtures.js';

const id = '2eb8aa08-aa98-11ea-b4aa-73b441d16380';

/** For each row of the value table: its schema, what is stored, and what a select gives. */
export const everyType = {
  text: [str, 'spam', 'spam'],
  choice: [{ enum: ['a', 'b'] }, 'b', 'b'],
  whole: [int, '5', 5],
  small: [{ ...int, format: 'int32' }, -7, -7],
  large: [{ ...int, format: 'int64' }, '9007199254740993', 9007199254740993n],
  real: [{ type: 'number' }, 2.5, 2.5],
  exact: [formatted('decimal'), '0.10', '0.10'],
  flag: [{ type: 'boolean' }, 'False', false],
  instant: [formatted('date-time'), 1600000000123, new Date(1600000000123)],
  clock: [formatted('date-time-no-tz'), '2020-03-04T05:06:07+02:00', '2020-03-04 05:06:07'],
  day: [formatted('date'), '2020-03-04T23:00:00-05:00', '2020-03-04'],
  id: [formatted('uuid'), id.toUpperCase(), id],
  counts: [arrayOf(int), [1, 'x', null], [1, null, null]],
  words: [arrayOf({ ...str, maxLength: 9 }), ['a,"b', 'NULL', null], ['a,"b', 'NULL', null]],
  times: [arrayOf(formatted('date-time')), [0, 'now'], [new Date(0), null]],
  anything: [{}, '1', '1'],
  map: [{ type: 'object', additionalProperties: int }, { a: 1 }, { a: 1 }],
};

const column = (at) =>
  Object.fromEntries(Object.entries(everyType).map(([key, row]) => [key, row[at]]));
export const everyTypeSchema = object(column(0));
export const [everyTypeDocument, everyTypeRow] = [column(1), column(2)];
export const nullRow = Object.fromEntries(Object.keys(everyType).map((key) => [key, null]));

/** Types that only an option gives, on the same schema. */
export const everyTypeOptions = {
  columns: { whole: { type: 'epoch-seconds' }, counts: { type: 'epoch-ms', precision: 3 } },
};
