import { geometry } from 'drizzle-orm/pg-core';
import { nameOf } from '../postgres/routine.js';
import type { ColumnType } from './shared/column-type.js';
import { matchNumber, parseNumber } from './shared/numbers.js';
import { asText, reader } from './shared/reader.js';
import type { Writer } from './shared/writer.js';

export interface Point {
  /** Longitude. */
  x: number;
  /** Latitude. */
  y: number;
}

const routine = reader(
  'to_ewkt_v1',
  'value jsonb',
  'text',
  `
DECLARE
  raw pg_catalog.text := CASE WHEN jsonb_typeof(value) = 'string' THEN ${asText} END;
  lng numeric := ${nameOf(parseNumber)}(split_part(raw, ',', 1));
  lat numeric := ${nameOf(parseNumber)}(substr(raw, strpos(raw, ',') + 1));
BEGIN
  RETURN CASE WHEN strpos(raw, ',') > 0 AND abs(lng) <= 180 AND abs(lat) <= 90
    THEN 'SRID=4326;POINT(' || round(lng, 40)::text || ' ' || round(lat, 40)::text || ')' END;
END`,
  [parseNumber],
);

function isGeopoint(text: string): boolean {
  const [lng, lat, ...rest] = text.split(',').map((it) => Number(matchNumber(it)?.[0]));
  return rest.length === 0 && Math.abs(Number(lng)) <= 180 && Math.abs(Number(lat)) <= 90;
}

/** Extended well-known binary: a byte-order flag, a header, and last the two coordinates. */
function decodePoint(value: unknown): Point {
  const bytes = Uint8Array.from(String(value).match(/../g) ?? [], (it) => Number.parseInt(it, 16));
  const read = (at: number): number => new DataView(bytes.buffer).getFloat64(at, bytes[0] === 1);
  return { x: read(bytes.length - 16), y: read(bytes.length - 8) };
}

const writer: Writer = {
  kinds: ['string'],
  takes: 'a point { x, y } on the globe',
  write: (value) => {
    const { x, y } = value as Partial<Point>;
    const isPoint = typeof x === 'number' && typeof y === 'number' && isGeopoint(`${x},${y}`);
    return isPoint ? `"${x},${y}"` : undefined;
  },
};

export const geopointType = {
  name: 'geopoint',
  selects: { type: 'string', format: 'geopoint' },
  isValid: isGeopoint,
  sqlType: 'geometry(Point, 4326)',
  reader: { stem: 'ewkt', version: 1, routine },
  reads: '"<lng>,<lat>" on the globe',
  needsPostgis: true,
  index: 'gist',
  // Drizzle's sends no SRID, so its points cannot be compared with the column.
  builder: {
    name: 'geometry',
    create: geometry,
    config: { mode: 'xy' },
    needsCodec: true,
    shorthand: 'geopoint',
  },
  codec: { decode: decodePoint, encode: ({ x, y }: Point): string => `SRID=4326;POINT(${x} ${y})` },
  writer,
} as const satisfies ColumnType;
