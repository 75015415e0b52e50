/** The Postgres schema that holds our functions and tables. */
export const ownSchema = 'jsonalchemy';

/** Holds the live tables that readers are granted under a policy. Only its owner may use it. */
export const privateSchema = 'jsonalchemy_private';

export const ownSchemas: readonly string[] = [ownSchema, privateSchema];

/** A condition on a row of pg_class. */
export const isInOwnSchemas = `relnamespace IN (to_regnamespace('${ownSchema}'), to_regnamespace('${privateSchema}'))`;

export interface QualifiedName {
  readonly schema: string;
  readonly name: string;
}

// Harmless to Postgres, but migration tools split and rewrite SQL at these without reading quotes.
const unsafeInFiles = /[\p{Cc}\u2028\u2029;]|(?<=-)-|(?<=,),/gu;

function hex(character: string): string {
  return character.charCodeAt(0).toString(16).padStart(4, '0');
}

/** A string constant that means the same under either `standard_conforming_strings`. */
export function literal(text: string): string {
  const quoted = text.replaceAll("'", "''");
  const escaped = quoted.replaceAll('\\', '\\\\').replace(unsafeInFiles, (it) => `\\u${hex(it)}`);
  return escaped === quoted ? `'${quoted}'` : `E'${escaped}'`;
}

export function identifier(name: string): string {
  const quoted = name.replaceAll('"', '""');
  if (quoted.search(unsafeInFiles) < 0) return `"${quoted}"`;
  return `U&"${quoted.replaceAll('\\', '\\\\').replace(unsafeInFiles, (it) => `\\${hex(it)}`)}"`;
}

export function qualified({ schema, name }: QualifiedName): string {
  return `${identifier(schema)}.${identifier(name)}`;
}

/** A name as `regclass` reads it from text, where the U& form of `identifier` is not allowed. */
export function regclassText({ schema, name }: QualifiedName): string {
  return [schema, name].map((it) => `"${it.replaceAll('"', '""')}"`).join('.');
}

export function regclassLiteral(name: QualifiedName): string {
  return literal(regclassText(name));
}

/** Quotes text with a tag that it does not contain. */
export function dollarQuoted(text: string, word = ''): string {
  let tag = `$${word}$`;
  for (let attempt = 1; `${text}$`.includes(tag); attempt++) tag = `$${word}_${attempt}$`;
  return tag + text + tag;
}

/** JSON with no `;` or `--`, where migration tools split a file even inside a string. */
export function unsplittableJson(value: unknown): string {
  const text = JSON.stringify(value);
  return text.replace(/[;\u2028\u2029]|(?<=-)-/g, (it) => `\\u${hex(it)}`);
}

export function doBlock(body: string): string {
  return `DO ${dollarQuoted(` ${body} `)}`;
}

/** A name as messages show it. */
export function displayName({ schema, name }: QualifiedName): string {
  return JSON.stringify(schema === 'public' ? name : `${schema}.${name}`);
}

export function keyOfName({ schema, name }: QualifiedName): string {
  return JSON.stringify([schema, name]);
}

/** One for each name, in the order in which the names first come. */
export function distinctNames<T extends QualifiedName>(all: readonly (T | undefined)[]): T[] {
  return [...new Map(all.flatMap((it) => (it ? [[keyOfName(it), it] as const] : []))).values()];
}
