// A view is made in UTC, with the year first in a date. A query would read the same text by its
// session's TimeZone and DateStyle, so it gets a spelling that leaves nothing to them.

import type { TimeType } from './tree.js';

const month =
  /(?<![a-z])(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)(?![a-z])/i;
const dateInParts = /(\d+|[a-z]{3,9})([-/.])(\d+|[a-z]{3,9})\2\d+/i;
/** 20240131, 240131, a year with its day, or a Julian day. */
const dateInOne =
  /^\s*((\d\d){1,2}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])|\d{4}[-.]\d{3}|j\d+)(?!\d)/i;
const otherWords =
  /(?<![a-z])((sun|mon|tue|wed|thu|fri|sat)[a-z]*|[ap]m|ad|bc|at|on|t)(?![a-z/])/gi;
const clockAndOffset = /\d+:[\d:.]*([+-][\d:]+)?|\s[+-][\d:]+/g;

export function hasDate(text: string): boolean {
  return [dateInParts, dateInOne, month].some((it) => it.test(text));
}

/** Where no number is plainly the year, the first one is. */
function spellYear(text: string): string {
  const date = text.replace(clockAndOffset, (it) => ' '.repeat(it.length));
  const first = /\d+/.exec(date);
  if (!first || /\d{3}/.test(date)) return text;
  const century = /\bbc\b/i.test(text) ? '00' : Number(first[0]) < 70 ? '20' : '19';
  const year = century + first[0].padStart(2, '0');
  return text.slice(0, first.index) + year + text.slice(first.index + first[0].length);
}

function spellZone(text: string): string {
  const rest = [dateInParts, dateInOne, month, otherWords].reduce(
    (left, it) => left.replace(it, ' '),
    text,
  );
  if (/[a-z+-]/i.test(rest)) return text;
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return `${text} 00:00+00`;
  return /:[\d.]+$/.test(text) ? `${text}+00` : `${text} +00`;
}

/** Other text, such as 'infinity', an interval or the bounds '[)', stays as it is. */
function spellValue(text: string, type: TimeType): string {
  if (type === 'timetz') return /\d:\d/.test(text) ? spellZone(text) : text;
  if (!hasDate(text)) return text;
  return type === 'local' ? spellYear(text) : spellZone(spellYear(text));
}

/** `text` is one value, or an array or a range of them. */
export function spellInUtc(text: string, type: TimeType): string {
  if (!/^\s*[{[(]/.test(text)) return spellValue(text, type);
  return text.replace(/"([^"\\{}[\]()]*)"|[^"\\{}[\](),]+/g, (element, quoted) =>
    quoted === undefined ? spellValue(element, type) : `"${spellValue(quoted, type)}"`,
  );
}
