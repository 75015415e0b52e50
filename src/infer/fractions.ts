const token =
  /"[^"\\]*(?:\\.[^"\\]*)*"|\/\/[^\n]*|\/\*.*?\*\/|-?\d+(?:\.\d+(?:[eE][+-]?\d+)?|[eE][+-]?\d+)/gs;

/**
 * JSON text in which each whole number that was written as a float, such as `10.0`, has a fraction.
 * Parsing would lose that, and the first 10.5 would then be no integer. Every place stays where it is.
 */
export function withFractionsKept(json: string): string {
  if (!/\d(\.0+(?!\d)|[eE][+-]?\d+\s*([,\]}]|$))/.test(json)) return json;
  return json.replace(token, (text) => {
    if (!Number.isInteger(Number(text))) return text;
    const near = `${text.slice(0, -1)}5`;
    return /e/i.test(text) || Number.isInteger(Number(near)) ? '0.5'.padEnd(text.length) : near;
  });
}
