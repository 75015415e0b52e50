// Which combinations a test runs in, where not all of them prove something of their own.
// TEST_MATRIX=other runs the ones that are left out by default, and TEST_MATRIX=full runs all.

import { lines } from './lines.js';

const mode = process.env.TEST_MATRIX || 'default';

function choose(usual, others) {
  const chosen = { default: usual, other: others, full: [...usual, ...others] }[mode];
  if (!chosen) throw new Error(`TEST_MATRIX must be "other" or "full", not "${mode}".`);
  return chosen;
}

/** For a test in which the line makes no difference, or which CI runs on the other line and server too. */
export function oneLine(line) {
  const others = lines.filter((it) => it !== line);
  return choose([line], others);
}

/** Each line once and each way once, as `[line, way]`: `line` by push, and the other by migrations. */
export function eachLineAndWay(line) {
  const other = lines.find((it) => it !== line);
  const pairs = (pushing, migrating) => [
    [pushing, 'push'],
    [migrating, 'migrate'],
  ];
  return choose(pairs(line, other), pairs(other, line));
}

/** All four, for a test whose subject is what each kit writes. */
export const everyLineAndWay = lines.flatMap((line) => [
  [line, 'push'],
  [line, 'migrate'],
]);
