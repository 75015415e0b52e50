// A `json` column stores strings and numbers that Postgres cannot parse. Inside a property that is read
// whole they become null, and the property itself does not.

import { valueAt } from '../schema/json.js';
import { isStorable } from '../text.js';
import type { Fault, Steps } from './fault.js';

export const cannotParse = 'Postgres cannot parse it';

const oddEscape = /\\u(0000|d[89a-f])/i;
const hugeExponent = /\de\+?0*[1-9]\d{4}/i;

/** Those at or below `start`. `text` is the document's, and rules them out for nearly all. */
export function unparsableFinder(document: unknown, text: string): (start: Steps) => Fault[] {
  const hasHugeNumber = hugeExponent.test(text);
  if (!hasHugeNumber && !oddEscape.test(text)) return () => [];
  const isUnparsable = (value: unknown): boolean =>
    typeof value === 'string'
      ? !isStorable(value)
      : hasHugeNumber && typeof value === 'number' && !Number.isFinite(value);
  return (start) => {
    const faults: Fault[] = [];
    // A queue, since a document can nest deeper than the stack.
    const places = [{ steps: start, value: valueAt(document, start) }];
    for (const { steps, value } of places) {
      if (!isStorable(String(steps.at(-1)))) {
        const reason = 'reads under another key, or is lost: Postgres cannot parse its own';
        faults.push({ steps, value, reason });
      } else if (isUnparsable(value)) {
        faults.push({ steps, value, reason: `reads as NULL: ${cannotParse}` });
      } else if (typeof value === 'object' && value !== null) {
        for (const [key, member] of Object.entries(value))
          places.push({
            steps: [...steps, Array.isArray(value) ? Number(key) : key],
            value: member,
          });
      }
    }
    return faults;
  };
}
