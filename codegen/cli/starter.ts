import { hashOf } from '../../src/hash.js';

/** The schema that `init` writes where it has no other source. */
export const starterSchema = `{
  "$comment": "A placeholder. Edit it, or replace it with \`jsonalchemy infer --out\`.",
  "type": "object",
  "properties": {
    "name": { "type": "string" }
  }
}
`;

/** The text of a schema that `init` inferred. */
export function inferredStarter(schema: object): string {
  const $comment = `Inferred by \`jsonalchemy init\` (${hashOf(schema)}). Edit it, or replace it with \`jsonalchemy infer --out\`.`;
  return `${JSON.stringify({ $comment, ...schema }, null, 2)}\n`;
}

/** While a file is as `init` wrote it, `infer` may write over it. */
export function isStarter(text: string): boolean {
  try {
    const { $comment: _, ...schema } = JSON.parse(text);
    return text === starterSchema || text === inferredStarter(schema);
  } catch {
    return false;
  }
}

/** Any text as part of a file's name, on any system. */
export function fileStem(text: string): string {
  return [...text.replace(/[^\p{L}\p{N}_-]+/gu, '_')].slice(0, 50).join('') || '_';
}
