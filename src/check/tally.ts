import { compareText } from '../text.js';
import type { Finding } from './scan.js';

type Counted = Omit<Finding, 'kind'> & { readonly kind: string };

/** How often one thing is wrong at one path. */
export interface PathSummary<T extends Counted = Counted> extends Pick<Counted, 'path' | 'reason'> {
  readonly kind: T['kind'];
  count: number;
  readonly samples: {
    readonly key: Finding['key'];
    readonly pointer: string;
    readonly value?: string;
  }[];
}

// A map's keys are data, so there is no end to its paths.
const mostPaths = 1000;
const otherPaths = '(other paths)';
const longestSample = 80;

/** JSON text, cut short. The copy lets go of the document that a slice would keep alive. */
function preview(value: unknown): string | undefined {
  try {
    const text = typeof value === 'number' ? String(value) : JSON.stringify(value);
    if (text === undefined || text.length <= longestSample) return text;
    return `${Buffer.from(text.slice(0, longestSample)).toString()}…`;
  } catch {
    return '(nested too deeply to show)';
  }
}

/** Counts findings by path and reason, in bounded memory. */
export class Tally<T extends Counted = Finding> {
  readonly #summaries = new Map<string, PathSummary<T>>();
  readonly #sampleCount: number;

  constructor(sampleCount: number) {
    this.#sampleCount = sampleCount;
  }

  add(finding: T): void {
    const { kind, key, pointer, value } = finding;
    const isFull = this.#summaries.size >= mostPaths;
    const own = JSON.stringify([finding.path, kind, finding.reason]);
    const [id, path, reason] =
      isFull && !this.#summaries.has(own)
        ? [kind, otherPaths, kind]
        : [own, finding.path, finding.reason];
    const summary: PathSummary<T> = this.#summaries.get(id) ?? {
      path,
      kind,
      reason,
      count: 0,
      samples: [],
    };
    this.#summaries.set(id, summary);
    if (summary.count++ < this.#sampleCount)
      summary.samples.push({ key, pointer, value: preview(value) });
  }

  /** In order of path. */
  get summaries(): PathSummary<T>[] {
    return [...this.#summaries.values()].sort(
      (left, right) => compareText(left.path, right.path) || right.count - left.count,
    );
  }
}
