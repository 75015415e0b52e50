// Writes ajv's code for each schema ahead of time, so that validators run where `eval` is forbidden.

import standaloneCode from 'ajv/dist/standalone/index.js';
import * as allTypes from '../../src/column-types/all.js';
import type { ColumnType } from '../../src/column-types/shared/column-type.js';
import { JsonAlchemyError } from '../../src/errors.js';
import type { Json } from '../../src/schema/json.js';
import { compileSchema } from '../../src/validation/compiler.js';
import { standaloneModule } from './specifiers.js';
import { Imports, member, propertyKey, text } from './syntax.js';

const directives = `// @ts-nocheck
/* eslint-disable */
// biome-ignore-all lint: ajv wrote this
// biome-ignore-all format: ajv wrote this
`;

const addsError =
  /^const (err\d+) = (\{[^\n]*\});\nif\(vErrors === null\)\{\nvErrors = \[\1\];\n\}\nelse \{\nvErrors\.push\(\1\);\n\}\nerrors\+\+;$/gm;

export class ValidatorsFile {
  readonly #imports = new Imports([]);
  readonly #functions: string[] = [];

  /** Adds a function that returns the compiled schema. False for one too deep to compile. */
  add(name: string, schema: Json): boolean {
    let code: string;
    try {
      const { ajv, validate } = compileSchema(schema, true);
      code = (standaloneCode.default ?? standaloneCode)(ajv, validate);
    } catch (error) {
      if (error instanceof JsonAlchemyError || error instanceof RangeError) return false;
      throw error;
    }
    const [head = '', main] =
      /^"use strict";\s*module\.exports = (\w+);\s*module\.exports\.default = \1;\s*/.exec(code) ??
      [];
    const type = this.#imports.type(standaloneModule, 'CompiledSchema');
    const body = this.#linked(code.slice(head.length)).replace(
      addsError,
      '(vErrors ??= []).push($2);errors++;',
    );
    this.#functions.push(
      `// prettier-ignore\nexport function ${name}(): ${type} {\n${body.trim()}\nreturn ${main};\n}\n`,
    );
    return true;
  }

  toString(): string {
    return [
      directives,
      this.#imports,
      ...this.#functions,
      this.#functions.length > 0 ? '' : 'export {};\n',
    ]
      .filter(String)
      .join('\n');
  }

  #ours(name: string): string {
    return this.#imports.value(standaloneModule, name);
  }

  /** Ajv declares each thing from outside on a line of its own, and no string of the user's has a line break. */
  #linked(code: string): string {
    const formats = new Set<string>();
    const lines = code.split('\n').map((line) => {
      const [, start, kind, value = ''] =
        /^(const (func|pattern|formats|schema)\d+ = )(.*);$/s.exec(line) ?? [];
      if (kind === 'pattern') this.#ours('compilePattern');
      if (kind === 'formats') formats.add(value.replace(/^formats(\.|\[")|"\]$/g, ''));
      // In a literal, that key would set the prototype.
      if (kind === 'schema' && value.includes('"__proto__":'))
        return `${start}JSON.parse(${text(value)});`;
      const name =
        kind === 'func' &&
        /^(?:require\("ajv\/dist\/runtime\/)?(\w+)(?:"\)\.default)?$/.exec(value)?.[1];
      return name ? `${start}${this.#ours(name)};` : line;
    });
    const tests = [...formats].map((it) => `${propertyKey(it)}: ${this.#formatTest(it)}`);
    return [
      ...(tests.length > 0 ? [`const formats = { ${tests.join(', ')} };`] : []),
      ...lines,
    ].join('\n');
  }

  #formatTest(format: string): string {
    const [name] =
      Object.entries<ColumnType>(allTypes).find(
        ([, it]) => it.isValid && it.selects?.format === format,
      ) ?? [];
    return name ? `${this.#ours(name)}.isValid` : member(this.#ours('ajvFormats'), format);
  }
}
