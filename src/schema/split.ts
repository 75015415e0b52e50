// Takes a union apart by the values of its discriminator.

import { withTags } from './inheritance.js';
import { narrow } from './narrow.js';
import { emptyNode, type SchemaNode } from './node.js';
import { locationOfTerm, Summarizer } from './summarize.js';
import type { Term } from './summary.js';

function nodeOf(term: Term): SchemaNode {
  if (!('op' in term)) return withTags(term);
  if ('term' in term) return nodeOf(term.term);
  const keyword = term.op === 'any' ? 'anyOf' : 'allOf';
  return { ...emptyNode(locationOfTerm(term)), lists: { [keyword]: term.terms.map(nodeOf) } };
}

/** The members for each value of the property, by its text. Empty if that tells no members apart. */
export function splitUnion(term: Term, key: string): Map<string, SchemaNode> {
  const union = nodeOf(term);
  const summarizer = new Summarizer();
  const property = summarizer.summarize(union).properties.get(key);
  if (!property) return new Map();
  const { strings, numbers, booleans } = summarizer.summarize(property);
  const texts = [strings, numbers, booleans].flatMap((it) => it ?? []).map(String);
  const members = new Map(texts.map((text) => [text, narrow(union, { steps: [key], text })]));
  return [...members.values()].some((it) => it !== union) ? members : new Map();
}
