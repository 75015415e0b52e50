/** The elements of a one-dimensional Postgres array. PostGIS separates its own with a colon. */
export function parseArrayText(text: string, separator: ',' | ':'): (string | null)[] {
  const elements: (string | null)[] = [];
  const last = text.length - 1;
  for (let start = 1, end = 1; start < last; start = end + 1) {
    if (text[start] === '"') {
      for (end = start + 1; end < last && text[end] !== '"'; ) end += text[end] === '\\' ? 2 : 1;
      elements.push(text.slice(start + 1, end++).replace(/\\(.)/gs, '$1'));
    } else {
      end = text.indexOf(separator, start);
      if (end < 0) end = last;
      const element = text.slice(start, end);
      elements.push(element === 'NULL' ? null : element);
    }
  }
  return elements;
}

export function printArrayText(elements: readonly (string | null)[], separator: ',' | ':'): string {
  const quoted = elements.map((it) => (it === null ? 'NULL' : `"${it.replace(/["\\]/g, '\\$&')}"`));
  return `{${quoted.join(separator)}}`;
}
