import type { ColumnType } from './column-type.js';
import type { JsonForm } from './writer.js';

/** Whether it is the stored spelling of some value, such as "Yes" for true, or an ISO time for a Date. */
export function isStoredSpelling(
  value: unknown,
  { writer, isValid }: ColumnType,
  form: JsonForm,
): boolean {
  if (!['string', 'number', 'boolean'].includes(typeof value)) return false;
  if (writer.isStored) return writer.isStored(value, form);
  if (typeof value === 'string' && form === 'string' && isValid) return isValid(value);
  const text = String(value);
  const meanings = [text, Number(value), true, false, /^-?\d+$/.test(text) ? BigInt(text) : text];
  return meanings.some((it) => writer.write(it, form) === JSON.stringify(value));
}
