import fc from 'fast-check';
import { expect, test } from 'vitest';
import { translatePattern } from '../../src/enforce/regex.js';
import { compilingDatabase, runs, seed } from './compiled.js';

const asDocuments = (strings) => strings.map((it) => JSON.stringify(it));
const characters = [..."abAK09_ -.[]^\\;'$:\n\r\u2028\u00a0éÉſ\u212a٣Ж😀\uffff\u{10ffff}"];

const atom = fc.constantFrom(
  ...String.raw`a b K é 😀 - ; ' : . \. \[ \] \^ \\ \$ \d \D \w \W \s \S \n \0 \cJ \x41 \u{1F600} \ud83d\ude00 \ud83d \p{L} \P{Lu} \p{Script=Cyrillic}
    [ab] [^a] [a-z] [^\s] [\w-] [\]\\^] [.:] [[] [\b] [] [^] [^\d\W] [é-😀] [:a:]`.split(/\s+/),
);
const quantifier = fc.constantFrom('', '', '', '*', '+', '?', '*?', '{2}', '{0}', '{1,2}', '{2,}');
const { pattern } = fc.letrec((tie) => ({
  piece: fc.oneof(
    { maxDepth: 2 },
    { weight: 6, arbitrary: fc.tuple(atom, quantifier).map((it) => it.join('')) },
    { weight: 2, arbitrary: fc.constantFrom('^', '$', '\\b', '\\B') },
    fc
      .tuple(fc.constantFrom('(', '(?:'), tie('pattern'), fc.constant(')'), quantifier)
      .map((it) => it.join('')),
    fc
      .tuple(fc.constantFrom('(?=', '(?!', '(?<=', '(?<!'), tie('pattern'), fc.constant(')'))
      .map((it) => it.join('')),
  ),
  pattern: fc
    .array(
      fc.array(tie('piece'), { maxLength: 3 }).map((it) => it.join('')),
      { minLength: 1, maxLength: 2 },
    )
    .map((it) => it.join('|')),
}));

test('random patterns match in Postgres what they match in JavaScript', async () => {
  const { compare, counts } = await compilingDatabase();
  const text = fc.string({ unit: fc.constantFrom(...characters), maxLength: 4 });
  const texts = asDocuments(['', ...characters, ...fc.sample(text, { seed, numRuns: 100 })]);
  const flags = fc.constantFrom('', '', '', '(?i)', '(?m)', '(?s)');
  await fc.assert(
    fc.asyncProperty(flags, pattern, fc.boolean(), async (flag, source, isWhole) => {
      const given = flag + (isWhole ? `^(?:${source})$` : source);
      // V8 lets an empty match start between the halves of a surrogate pair, against the standard.
      const mayBeEmpty = !isWhole && /\\B|\(\?<?!/.test(source);
      const tried = mayBeEmpty ? texts.filter((it) => !/[^\0-\uffff]/u.test(it)) : texts;
      expect((await compare({ pattern: given }, tried)).slice(0, 1), given).toEqual([]);
    }),
    { seed, numRuns: runs(150) },
  );
  expect(Math.min(counts.valid, counts.invalid)).toBeGreaterThan(runs(3000));
});

test.each([
  ['^a{300}$', [299, 300, 301]],
  ['^(?:a){2,600}b?$', [1, 2, 255, 256, 600, 601]],
  ['^a{256,}b?$', [255, 256, 900]],
  ['^.{2,50000}$', [1, 2, 50_000, 50_001]],
  ['^[a-z]{3000,}$', [2999, 3000]],
])("%s is past Postgres's bound of 255", async (given, lengths) => {
  const { compare, counts } = await compilingDatabase();
  expect(
    await compare({ pattern: given }, asDocuments(lengths.map((it) => 'a'.repeat(it)))),
  ).toEqual([]);
  expect(Math.min(counts.valid, counts.invalid)).toBeGreaterThan(0);
});

test.each([
  ['(a)\\1', 'has the back reference \\1'],
  ['(?<x>a)\\k<x>', 'has the back reference \\k<x>'],
  ['(a?){990}', 'optional parts or assertions in a row'],
  ['(^|$){30}', 'optional parts or assertions in a row'],
  ['(a{100}){100}', 'once its repeats are written out'],
  ['a'.repeat(6000), 'is over 5,000 characters long'],
])('a pattern with no translation is refused: %#', (given, message) => {
  const refuse = (problem) => {
    throw new Error(problem);
  };
  expect(() => translatePattern(given, refuse)).toThrow(message);
});
