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

export interface Comparison {
  readonly name: string;
  /** The two figures, whose ratio is held to `most`. */
  readonly figures: readonly number[];
  readonly most?: number;
}

/** `labels` name the two figures. */
export function comparisonTable(labels: readonly string[], rows: readonly Comparison[]): string {
  const lines = rows.map(({ name, figures: [value = 0, base = 0], most }) => {
    const target =
      most === undefined ? '' : `${ratio(most, 1)}, ${value / base <= most ? 'met' : 'missed'}`;
    return [name, figure(value), figure(base), ratio(value, base), target];
  });
  return table([...labels, 'ratio', 'target'], lines);
}
