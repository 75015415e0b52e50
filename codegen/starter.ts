/** The schema that `init` writes. While it is unchanged, `infer` may write over it. */
export const starterSchema = `{
  "$comment": "A placeholder. Edit it, or replace it with \`jsonalchemy infer --out\`.",
  "type": "object",
  "properties": {
    "name": { "type": "string" }
  }
}
`;

/** Any text as part of a file's name, on any system. */
export function fileStem(text: string): string {
  return [...text.replace(/[^\p{L}\p{N}_-]+/gu, '_')].slice(0, 50).join('') || '_';
}
