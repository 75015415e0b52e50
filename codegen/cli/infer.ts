import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { decodeTwice } from '../../src/check/scan.js';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';
import { hashOf } from '../../src/hash.js';
import { findEpochs } from '../../src/infer/epochs.js';
import { schemaOf } from '../../src/infer/infer.js';
import { Observation } from '../../src/infer/observation.js';
import { findSecondShapes } from '../../src/infer/second-shapes.js';
import { valueAt } from '../../src/schema/json.js';
import type { ExportFormat } from '../../src/schema/wrappers.js';
import { compareText, countOf } from '../../src/text.js';
import { typesLine } from '../emit/notices.js';
import { exitCodes } from '../exit.js';
import { type ConnectionOptions, withDatabase } from '../load/connection.js';
import { readIfPresent } from '../load/generated-files.js';
import { print } from '../output.js';
import { type ShowProgress, withProgress } from './progress.js';
import { printable, printJson } from './report.js';
import { documentsIn } from './samples/files.js';
import { type Sample, sampleOf } from './samples/sample.js';
import { defaultTableSample, sampleTable } from './samples/table.js';
import { fileStem, isStarter } from './starter.js';

export interface InferOptions extends ConnectionOptions {
  readonly table?: string;
  readonly column?: string;
  readonly where?: string;
  readonly by?: string;
  readonly sample?: number;
  readonly out?: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

/** The documents of one schema, and the kinds of export that their wrappers come from. */
interface Group {
  readonly seen: Observation;
  readonly exports: Set<ExportFormat>;
}

const mostGroups = 10_000;

function checkSource(files: readonly string[], options: InferOptions): void {
  if ((options.table === undefined) === (files.length === 0)) {
    throw new JsonAlchemyError(
      'Give either --table, or JSON or JSON Lines files ("-" for standard input).',
      { code: 'invalid-argument' },
    );
  }
  const misplaced = (['column', 'where', 'url'] as const).find(
    (name) => options[name] !== undefined,
  );
  if (misplaced && files.length > 0)
    throw new JsonAlchemyError(`--${misplaced} goes with --table, not with files.`, {
      code: 'invalid-argument',
    });
}

async function observe(
  files: readonly string[],
  options: InferOptions,
  show: ShowProgress,
): Promise<Map<string, Group>> {
  const { table, by, sample = table === undefined ? Infinity : defaultTableSample } = options;
  const groups = new Map<string, Group>();
  let [read, encodedTwice, ungrouped] = [0, 0, 0];
  const visit = ({ typed }: Sample, group: string | null): void => {
    if (read++ % 1000 === 0) show(`Reading: ${countOf(read - 1, 'document')}`);
    if (group === null) ungrouped++;
    else {
      const { seen, exports } = groups.get(group) ?? {
        seen: new Observation(),
        exports: new Set(),
      };
      if (groups.set(group, { seen, exports }).size > mostGroups) {
        throw new JsonAlchemyError(
          `--by "${by}" has over ${countOf(mostGroups, 'value')}. Name what tells kinds apart.`,
          { code: 'invalid-argument' },
        );
      }
      const decoded = decodeTwice(typed) && sampleOf(typed as string).typed;
      if (decoded) encodedTwice++;
      if (seen.count < sample) seen.add(decoded ?? typed, exports);
    }
  };
  if (table !== undefined) {
    await withDatabase(options, (db) =>
      sampleTable(db, { ...options, table, size: sample }, visit),
    );
  }
  for (const file of files) {
    for await (const found of documentsIn(file)) {
      const { document } = found;
      const value =
        by === undefined ? '' : (valueAt(document, [by]) ?? valueAt(document, by.split('.')));
      visit(found, typeof value === 'object' || value === undefined ? null : String(value));
      if (by === undefined && read === sample) return groups;
    }
  }
  if (encodedTwice > 0) {
    console.warn(
      `notice: stored as JSON strings: ${countOf(encodedTwice, 'document')}. The schema describes what is ` +
        'inside, which a view reads as NULL. `jsonalchemy check` prints the fix.',
    );
  }
  if (ungrouped > 0)
    console.warn(`notice: left out for lack of "${by}": ${countOf(ungrouped, 'document')}.`);
  return groups;
}

/** Some file systems ignore case, and two values may differ only in what a name cannot hold. */
function fileNames(groups: readonly string[]): string[] {
  const uses = new Map<string, number>();
  const folded = (group: string): string => fileStem(group).toLowerCase();
  for (const group of groups) uses.set(folded(group), (uses.get(folded(group)) ?? 0) + 1);
  return groups.map(
    (group) =>
      `${fileStem(group)}${uses.get(folded(group)) === 1 ? '' : `-${hashOf(group)}`}.schema.json`,
  );
}

function writeSchemas(
  files: readonly { path: string; schema: object }[],
  mayOverwrite = false,
): void {
  try {
    const texts = files.map(({ path, schema }) => {
      const text = `${JSON.stringify(schema, null, 2)}\n`;
      const current = readIfPresent(path) ?? text;
      if (mayOverwrite || current === text || isStarter(current)) return { path, text };
      throw new JsonAlchemyError(
        `${path} exists, so nothing was written. Add --force to replace it.`,
        { code: 'file-error' },
      );
    });
    for (const { path, text } of texts) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    }
  } catch (error) {
    if (error instanceof JsonAlchemyError) throw error;
    throw new JsonAlchemyError(
      `Could not write to --out, which is a file, or with --by a folder: ${messageOf(error)}`,
      { code: 'file-error' },
    );
  }
}

/** The options that read what the schema alone does not say. */
function noticesOf({ seen, exports }: Group, view: string): string[] {
  const [format, other] = exports;
  const shapes = findSecondShapes(seen, format);
  const epochs = findEpochs(seen).filter(([path]) => !shapes.some(([it]) => it === path));
  const notices = [
    format && [
      `the documents are an export whose wrappers hold the schema's values. Add to ${view}:`,
      `unwrap: '${format}'`,
    ],
    other && [
      `they also have wrappers of another kind, and a view reads only one. Its option is:`,
      `unwrap: '${other}'`,
    ],
    shapes.length > 0 && [
      `some properties are stored in two ways. To read each as one type, add to ${view}:`,
      typesLine('columns', shapes),
    ],
    epochs.length > 0 && [
      `some numbers look like times since 1970. If they are, add to ${view}:`,
      typesLine('columns', epochs),
    ],
  ];
  return notices.flatMap((it) => (it ? [`notice: ${it[0]}`, `  ${it[1]}`] : []));
}

export async function infer(files: readonly string[], options: InferOptions): Promise<number> {
  checkSource(files, options);
  const { by, out } = options;
  const groups = [...(await withProgress((show) => observe(files, options, show)))]
    .sort(([left], [right]) => compareText(left, right))
    .map(([group, it]) => {
      const schema = schemaOf(it.seen);
      const view =
        by === undefined ? 'the view' : `the view where ${by} is ${JSON.stringify(group)}`;
      return { group, documents: it.seen.count, schema, notices: noticesOf(it, view) };
    });
  if (groups.length === 0) {
    const source = options.table === undefined ? files.join(', ') : `the table "${options.table}"`;
    throw new JsonAlchemyError(
      `No document in ${source} matches, so there is nothing to infer from.`,
      { code: 'invalid-argument' },
    );
  }
  for (const line of groups.flatMap(({ notices }) => notices)) console.warn(printable(line));
  if (out === undefined) {
    printJson(
      by === undefined
        ? groups[0]?.schema
        : Object.fromEntries(groups.map((it) => [it.group, it.schema])),
    );
    return exitCodes.ok;
  }
  const names = fileNames(groups.map(({ group }) => group));
  const written = groups.map((it, at) => ({
    ...it,
    path: by === undefined ? out : join(out, names[at] as string),
  }));
  writeSchemas(written, options.force);
  if (options.json) {
    printJson({
      files: written.map(({ path, group, documents }) => ({ path, documents, value: by && group })),
    });
    return exitCodes.ok;
  }
  for (const { path, group, documents } of written) {
    const source = by === undefined ? '' : ` where ${by} is ${JSON.stringify(group)}`;
    print(printable(`Wrote ${path} from ${countOf(documents, 'document')}${source}.`));
  }
  return exitCodes.ok;
}
