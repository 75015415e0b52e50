const calendarParts = [
  'millennium',
  'century',
  'decade',
  'year',
  'isoyear',
  'quarter',
  'month',
  'week',
  'day',
  'dow',
  'isodow',
  'doy',
  'epoch',
  'julian',
] as const;
const clockParts = ['hour', 'minute', 'second', 'milliseconds', 'microseconds'] as const;

/** Postgres's EXTRACT fields, less the `timezone` ones, which in UTC are always 0. */
export const dateParts = [...calendarParts, ...clockParts] as const;
export type DatePart = (typeof dateParts)[number];

export function needsClock(part: DatePart): boolean {
  return (clockParts as readonly string[]).includes(part);
}

export function hasFraction(part: DatePart): boolean {
  return ['second', 'milliseconds', 'epoch', 'julian'].includes(part);
}
