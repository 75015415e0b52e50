import { withFractionsKept } from '../../../src/infer/fractions.js';

export interface Sample {
  readonly document: unknown;
  /** The same, but with a fraction in each number that was written as a float. */
  readonly typed: unknown;
}

export function sampleOf(json: string, parse: (json: string) => unknown = JSON.parse): Sample {
  const [document, marked] = [parse(json), withFractionsKept(json)];
  return { document, typed: marked === json ? document : parse(marked) };
}
