import { figure } from './report.js';

export interface Panel {
  readonly title: string;
  readonly bars: readonly {
    readonly label: string;
    readonly milliseconds: number;
    readonly isOurs: boolean;
  }[];
}

const [panelWidth, labelWidth, barWidth, rowHeight, top] = [400, 130, 185, 22, 62];

function drawPanel({ title, bars }: Panel, position: number): string {
  const longest = Math.max(...bars.map((bar) => bar.milliseconds));
  const rows = bars.map(({ label, milliseconds, isOurs }, at) => {
    const [y, width] = [
      top + at * rowHeight,
      Math.max(1, Math.round((barWidth * milliseconds) / longest)),
    ];
    return (
      `<text x="${labelWidth - 8}" y="${y + 12}" text-anchor="end">${label}</text>` +
      `<rect x="${labelWidth}" y="${y}" width="${width}" height="15" fill="${isOurs ? '#2f6feb' : '#afb8c1'}"/>` +
      `<text x="${labelWidth + width + 6}" y="${y + 12}">${figure(milliseconds)} ms</text>`
    );
  });
  const heading = `<text x="16" y="${top - 12}" font-weight="bold">${title}</text>`;
  return `<g transform="translate(${position * panelWidth})">\n${[heading, ...rows].join('\n')}\n</g>`;
}

/** Bar charts side by side, as SVG. */
export function drawChart(caption: string, panels: readonly Panel[]): string {
  const width = panels.length * panelWidth;
  const height = top + 10 + rowHeight * Math.max(...panels.map(({ bars }) => bars.length));
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="sans-serif" font-size="12" fill="#1f2328" role="img">
<title>${caption}</title>
<rect width="${width}" height="${height}" fill="#fff"/>
<text x="16" y="22" fill="#59636e">${caption}</text>
${panels.map(drawPanel).join('\n')}
</svg>
`;
}
