import { readFileSync, writeFileSync } from 'node:fs';

export function figure(value: number): string {
  return Number(value.toPrecision(value < 1 ? 2 : 3)).toLocaleString('en-US', {
    maximumFractionDigits: 4,
  });
}

export function ratio(value: number, base: number): string {
  return `${(value / base).toFixed(value / base < 10 ? 2 : 0)}×`;
}

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const rule = header.map((_, at) => (at === 0 ? '---' : '--:'));
  return [header, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** Replaces what stands between `<!-- name -->` and `<!-- /name -->` in a page. */
export function writeSection(page: string, name: string, text: string): void {
  const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
  const current = readFileSync(page, 'utf8');
  const [start, end] = [current.indexOf(open), current.indexOf(close)];
  if (start < 0 || end < start) throw new Error(`${page} lacks ${open} … ${close}.`);
  writeFileSync(page, `${current.slice(0, start)}${open}\n${text}\n${current.slice(end)}`);
}
