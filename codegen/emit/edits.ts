import { wrapperFix } from '../../src/kit-guard.js';
import { shown } from '../load/generated-files.js';

export function wrapperEdit(kitConfigFile: string): string {
  return `In ${shown(kitConfigFile)}, wrap the config, as \`jsonalchemy wrap\` does:\n${wrapperFix}`;
}
