// Keeps, of a union, the members that a view's filter lets through.

import { copyOf, type SchemaNode } from './node.js';
import { Summarizer } from './summarize.js';
import type { Term } from './summary.js';

/** Every row of the view has this text at this path. */
export interface Pin {
  readonly steps: readonly string[];
  readonly text: string;
  /** It holds of a table's column with the property's name, so it rules out no member without a tag. */
  readonly isByName?: boolean;
}

type Verdict = 'has it' | 'has another' | 'may have it' | 'lacks the property';

function verdictOn(branch: SchemaNode, pin: Pin, depth: number, summarizer: Summarizer): Verdict {
  let term: Term | undefined = branch;
  for (const step of pin.steps.slice(depth))
    term = term && summarizer.summarize(term).properties.get(step);
  if (!term) return 'lacks the property';
  const { strings, numbers, booleans } = summarizer.summarize(term);
  const values = [strings, numbers, booleans].flatMap((it) => it ?? []).map(String);
  if (values.length === 0) return 'may have it';
  return values.includes(pin.text) ? 'has it' : 'has another';
}

/** No valid document passes such a filter. */
export function isRuledOut(root: SchemaNode, pin: Pin): boolean {
  return !pin.isByName && verdictOn(root, pin, 0, new Summarizer()) === 'has another';
}

export function narrow(root: SchemaNode, pin: Pin): SchemaNode {
  const summarizer = new Summarizer();
  const done = pin.steps.map(() => new Map<SchemaNode, SchemaNode>());
  let isNarrower = false;

  function choose(branches: readonly SchemaNode[], depth: number): readonly SchemaNode[] {
    const verdicts = branches.map((it) => verdictOn(it, pin, depth, summarizer));
    const isOut = (verdict: Verdict | undefined): boolean =>
      verdict === 'has another' || (verdict === 'lacks the property' && !pin.isByName);
    if (!verdicts.includes('has it') || !verdicts.some(isOut)) return branches;
    isNarrower = true;
    return branches.filter((_, at) => !isOut(verdicts[at]));
  }

  function rewrite(node: SchemaNode, depth: number): SchemaNode {
    const step = pin.steps[depth];
    const known = done[depth]?.get(node);
    if (step === undefined || known) return known ?? node;
    const copy = copyOf(node);
    done[depth]?.set(node, copy);
    const here = (it: SchemaNode): SchemaNode => rewrite(it, depth);
    const { lists, maps } = copy;
    if (node.ref) copy.ref = here(node.ref);
    if (lists.allOf) lists.allOf = lists.allOf.map(here);
    for (const keyword of ['anyOf', 'oneOf'] as const)
      if (lists[keyword]) lists[keyword] = choose(lists[keyword], depth).map(here);
    const property = maps.properties?.get(step);
    if (property)
      maps.properties = new Map(maps.properties).set(step, rewrite(property, depth + 1));
    return copy;
  }

  if (verdictOn(root, pin, 0, summarizer) === 'lacks the property') return root;
  const narrowed = rewrite(root, 0);
  return isNarrower ? narrowed : root;
}
