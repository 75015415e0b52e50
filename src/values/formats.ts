// The string formats that become typed columns, with the rules of sql/routines/readers.ts.
// Tests hold the two to the same answers.

const blanks = /^[ \t\n\r]+|[ \t\n\r]+$/g;
const numberPattern = /^[+-]?(?:(\d+)\.?(\d*)|\.(\d+))(?:[eE]([+-]?0*\d{1,4}))?$/;
const isoPattern =
  /^(\d{4})(-?)(\d\d)\2(\d\d)(?:[Tt ](\d\d)(:?)([0-5]\d)(?:\6([0-5]\d|60)(?:[.,](\d+))?)?(?:[Zz]|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/;
const [firstMillisecond, endMillisecond] = [-62135596800000, 253402300800000];

function trim(text: string): string {
  // The pattern is quadratic in a long run of inner blanks, and no long text is valid anyway.
  return text.length > 10_000 ? text.trim() : text.replace(blanks, '');
}

function matchNumber(raw: string): RegExpExecArray | null {
  const text = trim(raw);
  return text.length > 2000 ? null : numberPattern.exec(text);
}

function isDecimal(text: string): boolean {
  const match = matchNumber(text);
  if (!match) return false;
  const [, whole = '', afterPoint, onlyFraction, exponent = 0] = match;
  const fraction = afterPoint ?? onlyFraction ?? '';
  const scale = fraction.length - Number(exponent);
  const significant = (whole + fraction).replace(/^0+/, '').length;
  return Math.max(significant && significant - scale, 0) + Math.max(scale, 0) <= 1000;
}

function isGeopoint(text: string): boolean {
  const [lng, lat, ...rest] = text.split(',').map((it) => Number(matchNumber(it)?.[0]));
  return rest.length === 0 && Math.abs(Number(lng)) <= 180 && Math.abs(Number(lat)) <= 90;
}

function isTime(keep: 'date' | 'clock' | 'instant'): (raw: string) => boolean {
  return (raw) => {
    const text = trim(raw);
    if (/^\d{12,13}$/.test(text)) return true;
    const parts = text.length > 100 ? null : isoPattern.exec(text);
    if (!parts) return false;
    const at = (group: number): number => Number(parts[group] ?? 0);
    const day = new Date(0);
    day.setUTCFullYear(at(1), at(3) - 1, at(4));
    const micros = Math.round(Number(`0.${parts[9] ?? 0}`) * 1e6);
    const seconds = at(5) * 3600 + at(7) * 60 + at(8);
    const isRealDay = at(1) > 0 && day.getUTCMonth() === at(3) - 1 && day.getUTCDate() === at(4);
    if (!isRealDay || (at(5) > 23 && (seconds !== 86400 || micros > 0))) return false;
    const offset = (parts[10] === '-' ? -60 : 60) * (at(11) * 60 + at(12));
    const shift = { date: 0, clock: seconds, instant: seconds - offset }[keep];
    const time = day.getTime() + shift * 1000 + (keep === 'date' ? 0 : Math.floor(micros / 1000));
    return time >= firstMillisecond && time < endMillisecond;
  };
}

export const stringFormats = {
  'date-time': isTime('instant'),
  'date-time-no-tz': isTime('clock'),
  date: isTime('date'),
  decimal: isDecimal,
  geopoint: isGeopoint,
  uuid: (text: string): boolean => /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text),
};
