import type { ColumnOptions, JsonViewOptions } from '../config.js';
import { JsonAlchemyError } from '../errors.js';
import type { Use } from '../schema/prune.js';
import { suggest } from '../text.js';

function ancestryOf(path: readonly string[]): string[] {
  return path.map((_, end) => path.slice(0, end + 1).join('.'));
}

/** Answers what the options say of a path, and finds the options that name no path. */
export class Selection {
  readonly #options: JsonViewOptions;
  readonly #picked: ReadonlySet<string> | undefined;
  readonly #omitted: ReadonlySet<string>;
  readonly #indexed: ReadonlySet<string>;
  readonly #seen = new Set<string>();
  readonly #kept = new Set<string>();

  constructor(options: JsonViewOptions) {
    this.#options = options;
    this.#picked = options.pick && new Set(options.pick);
    this.#omitted = new Set(options.omit);
    this.#indexed = new Set([options.indexes].flat().filter((it) => typeof it === 'string'));
  }

  isPicked(path: readonly string[]): boolean {
    return !this.#picked || ancestryOf(path).some((it) => this.#picked?.has(it));
  }

  /** Whether the path, or something below it, is wanted. */
  visit(path: readonly string[]): boolean {
    const text = path.join('.');
    this.#seen.add(text);
    const leadsToPick = (): boolean =>
      this.#options.pick?.some((picked) => picked.startsWith(`${text}.`)) ?? false;
    const isKept = !this.#omitted.has(text) && (this.isPicked(path) || leadsToPick());
    if (isKept) this.#kept.add(text);
    return isKept;
  }

  useOf(path: readonly string[]): Use {
    const { pick = [], omit = [] } = this.#options;
    const below = path.length > 0 ? `${path.join('.')}.` : '';
    const leadsTo = (paths: readonly string[]): boolean => paths.some((it) => it.startsWith(below));
    if (path.length > 0 && this.#omitted.has(path.join('.'))) return 'none';
    if (this.isPicked(path)) return leadsTo(omit) ? 'part' : 'all';
    return leadsTo(pick) ? 'part' : 'none';
  }

  /** An array inside a listed one needs listing too. One around it does not. */
  hasArrayView(path: readonly string[]): boolean {
    const { arrayViews = true } = this.#options;
    if (typeof arrayViews === 'boolean') return arrayViews;
    const text = path.join('.');
    return arrayViews.some((it) => it === text || it.startsWith(`${text}.`));
  }

  overridesAt(path: readonly string[]): ColumnOptions {
    const { columns = {} } = this.#options;
    const text = path.join('.');
    return (Object.hasOwn(columns, text) && columns[text]) || {};
  }

  indexAt(path: readonly string[]): NonNullable<ColumnOptions['index']> {
    const { indexes = true } = this.#options;
    const isListed = (): boolean => ancestryOf(path).some((it) => this.#indexed.has(it));
    return this.overridesAt(path).index ?? (indexes === true || isListed());
  }

  /** `named` holds the paths that became a column or an array view, and `arrays` the latter. */
  assertAllMatched(named: ReadonlySet<string>, arrays: ReadonlySet<string>): void {
    const { pick = [], omit = [], columns = {}, arrayViews } = this.#options;
    const unmatched = (
      option: string,
      paths: Iterable<string>,
      known: ReadonlySet<string>,
      noun = 'a column of the view',
      spellings = known,
    ): string[] =>
      [...paths]
        .filter((path) => !known.has(path))
        .map((path) => {
          const isSeen = this.#seen.has(path);
          const problem = isSeen
            ? `which is not ${noun}`
            : 'which is not a path in the schema, or is below one that is left out or jsonb';
          return `\`${option}\` names ${JSON.stringify(path)}, ${problem}.${suggest(path, isSeen ? known : spellings)}`;
        });
    const faults = [
      ...unmatched('pick', pick, this.#seen),
      ...unmatched('omit', omit, this.#seen),
      ...unmatched('indexes', this.#indexed, this.#kept),
      ...unmatched(
        'arrayViews',
        Array.isArray(arrayViews) ? arrayViews : [],
        arrays,
        'an array of objects',
        this.#seen,
      ),
      ...unmatched('columns', Object.keys(columns), named),
    ];
    if (faults.length > 0)
      throw new JsonAlchemyError(faults.join('\n  '), { code: 'invalid-definition' });
  }
}
