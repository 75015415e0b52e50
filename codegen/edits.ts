// The two edits that a user makes by hand.

import { dirname } from 'node:path';
import { wrapperFix } from '../src/kit/guard.js';
import { specifiersFrom } from './emit/specifiers.js';
import { generatedPath, shown } from './files.js';

export function helperEdit(helper: string, tableFile: string, out: string): string {
  const specifier = specifiersFrom(dirname(tableFile))(generatedPath(out, 'indexes'));
  return (
    `In ${shown(tableFile)}, add:\n  import { ${helper} } from '${specifier}';\n` +
    `and spread it in the table's third argument, beside what is there:\n  (t) => [...${helper}(t)]`
  );
}

export function wrapperEdit(kitConfigFile: string): string {
  return `In ${shown(kitConfigFile)}, wrap the config:\n${wrapperFix}`;
}
