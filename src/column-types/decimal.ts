import { numeric } from 'drizzle-orm/pg-core';
import { type ColumnType, textCodec } from './shared/column-type.js';
import { matchNumber, numberReader } from './shared/numbers.js';
import { declareRaw } from './shared/reader.js';
import { type Writer, writeDigits } from './shared/writer.js';

const routine = numberReader(
  'decimal',
  'numeric',
  `${declareRaw.trim().replace('\n', '')} BEGIN
    IF octet_length(raw) < 500 AND raw ~ '^-?[0-9]+[.]?[0-9]*$' THEN RETURN raw::numeric; END IF;
  END`,
  `(abs(n) < 1e500 AND scale(n) <= 500)
    OR length(replace(ltrim(abs(n)::text, '0'), '.', '')) <= 1000`,
);

function isDecimal(text: string): boolean {
  const match = matchNumber(text);
  if (!match) return false;
  const [, whole = '', afterPoint, onlyFraction, exponent = 0] = match;
  const fraction = afterPoint ?? onlyFraction ?? '';
  const scale = fraction.length - Number(exponent);
  const significant = (whole + fraction).replace(/^0+/, '').length;
  return Math.max(significant && significant - scale, 0) + Math.max(scale, 0) <= 1000;
}

const writer: Writer = {
  kinds: ['string', 'number', 'integer'],
  takes: 'a string of up to 1,000 digits, such as "19.99"',
  write: (value, form) =>
    typeof value === 'string' && isDecimal(value) ? writeDigits(value, form) : undefined,
  adds: 'number',
};

export const decimalType = {
  name: 'decimal',
  selects: { type: 'string', format: 'decimal' },
  isValid: isDecimal,
  sqlType: 'numeric',
  reader: { stem: 'decimal', version: 1, routine },
  reads: 'a decimal of up to 1,000 digits',
  index: 'btree',
  builder: { name: 'numeric', create: numeric },
  codec: textCodec,
  writer,
} as const satisfies ColumnType;
