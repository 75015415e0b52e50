import { JsonAlchemyError } from '../errors.js';
import { hashOf } from '../hash.js';

const maxNameBytes = 63;

export function withSuffix(name: string, suffix: string): string {
  let stem = '';
  for (const character of name) {
    if (Buffer.byteLength(`${stem}${character}_${suffix}`) > maxNameBytes) break;
    stem += character;
  }
  return `${stem}_${suffix}`;
}

/** Postgres would cut a long name, and so make two names one. */
export function fitName(name: string): string {
  return Buffer.byteLength(name) <= maxNameBytes ? name : withSuffix(name, hashOf(name));
}

/** A request for a name. */
export interface Claim {
  /** In order of preference. The last must be unique to the claim. */
  readonly candidates: readonly string[];
  /** Of claims to one name, the only one of the lowest rank keeps it. Otherwise all move on. */
  readonly rank: number;
  /** The rank for every candidate after the first. */
  readonly laterRank?: number;
}

export const chosenByUser = 0;

/** Gives each claim a distinct name. The result does not depend on their order. */
export function allocate(claims: readonly Claim[], what: string): string[] {
  const names: string[] = [];
  const taken = new Set<string>();
  let waiting = claims.map((claim, position) => ({ ...claim, position }));
  for (let round = 0; waiting.length > 0; round++) {
    const rivals = new Map<string, typeof waiting>();
    for (const claim of waiting) {
      const name = claim.candidates[round];
      if (name === undefined) {
        throw new JsonAlchemyError(
          `two things would have the ${what} ${JSON.stringify(claim.candidates[0])}. ` +
            'Give one another in `columns`.',
          { code: 'invalid-definition' },
        );
      }
      rivals.set(name, [...(rivals.get(name) ?? []), claim]);
    }
    for (const [name, group] of rivals) {
      const [best, second] = group.toSorted((a, b) => a.rank - b.rank);
      if (!best || taken.has(name) || best.rank === second?.rank) continue;
      taken.add(name);
      names[best.position] = name;
    }
    waiting = waiting
      .filter(({ position }) => names[position] === undefined)
      .map((claim) => ({ ...claim, rank: claim.laterRank ?? claim.rank }));
  }
  return names;
}

/** Keys that a Drizzle view or a JavaScript object treats as its own. */
const reservedKeys = new Set(['', '_', '__proto__', '$inferSelect', 'getSQL', 'constructor']);

export function isUsableKey(key: string): boolean {
  return !reservedKeys.has(key);
}
