import { createTwoFilesPatch } from 'diff';
import { countOf } from '../../src/text.js';
import { generate } from '../emit/generate.js';
import { exitCodes } from '../exit.js';
import { type GeneratedFile, readIfPresent, shown, writeChanged } from '../load/generated-files.js';
import { type LoadOptions, loadProject } from '../load/project.js';
import { print } from '../output.js';
import { describeNotices } from './notices.js';

export interface CodegenOptions {
  readonly config?: string;
  readonly check?: boolean;
  readonly allNotices?: boolean;
}

function printDifferences(files: readonly GeneratedFile[]): number {
  const stale = files.filter(({ path, text }) => readIfPresent(path) !== text);
  for (const { path, text } of stale) {
    const name = shown(path);
    const patch = createTwoFilesPatch(
      name,
      name,
      readIfPresent(path) ?? '',
      text,
      'on disk',
      'from the config',
      { timeout: 2000 },
    );
    print(patch ?? `${name} differs throughout.`);
  }
  if (stale.length === 0) {
    print('The generated files are up to date.');
    return exitCodes.ok;
  }
  console.error('The generated files are out of date. Run `jsonalchemy codegen`.');
  return exitCodes.findings;
}

export async function codegen(
  options: CodegenOptions,
  onRead?: LoadOptions['onRead'],
): Promise<number> {
  const project = loadProject({ configPath: options.config, onRead });
  const { files, notices } = await generate(project);
  for (const line of describeNotices(notices, options.allNotices)) console.warn(line);
  if (options.check) return printDifferences(files);
  const written = writeChanged(files).map(({ path }) => shown(path));
  const arrays = project.views.flatMap(({ plan }) => plan.relations.slice(1));
  const views =
    countOf(project.views.length, 'view') +
    (arrays.length > 0 ? ` and ${countOf(arrays.length, 'array view')}` : '');
  print(`${views}: ${written.length > 0 ? `wrote ${written.join(', ')}` : 'up to date'}.`);
  return exitCodes.ok;
}
