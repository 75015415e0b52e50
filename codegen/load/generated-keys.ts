// Reads back what each key means, and how it is read, in the views.ts that is on disk. It parses
// the file, which a formatter may have rewritten, and which may no longer load.

import type { KeyMeaning } from '../../src/plan/key-changes.js';
import type { EarlierReading } from '../../src/plan/shortcuts.js';
import { statementsOf } from '../vendor/prettier.js';
import { generatedPath, isGenerated, readIfPresent } from './generated-files.js';

/** As much of Babel's tree as is read here. */
interface Node {
  readonly type: string;
  readonly name?: string;
  readonly value?: Node & string;
  readonly key?: Node;
  readonly callee?: Node;
  readonly object?: Node;
  readonly init?: Node;
  readonly declaration?: { readonly declarations?: readonly Node[] };
  readonly arguments?: readonly Node[];
  readonly properties?: readonly Node[];
  readonly elements?: readonly Node[];
}

function membersOf(object: Node | undefined): Map<string, Node> {
  return new Map(
    object?.properties?.map(({ key, value }) => [String(key?.name ?? key?.value), value as Node]),
  );
}

/** The arguments of the innermost call, such as `pgView(…)` in `withFields(pgView(…).as(…), …)`. */
function firstArguments(call: Node): readonly Node[] {
  const inner = [call.callee?.object, call.arguments?.[0]].find(
    (it) => it?.type === 'CallExpression',
  );
  return inner ? firstArguments(inner) : (call.arguments ?? []);
}

function exportedValues(out: string): Node[] {
  const text = readIfPresent(generatedPath(out, 'views')) ?? '';
  const statements = isGenerated(text) ? statementsOf<Node>(text) : [];
  return statements.flatMap((it) => it.declaration?.declarations?.[0]?.init ?? []);
}

/** A list of metadata, bare or inside a call. */
function listIn(value: Node): Node | undefined {
  return [value, value.arguments?.[0]].find((it) => it?.type === 'ArrayExpression');
}

export interface GeneratedKey extends KeyMeaning {
  readonly isIndexed: boolean;
}

/** By the view's name. Empty for a name that two Postgres schemas share. */
export function readGeneratedKeys(out: string): Map<string, GeneratedKey[]> {
  const values = exportedValues(out);
  // The lists of metadata follow the views, in the same order.
  const lists = values.flatMap((it) => listIn(it) ?? []);
  const keys = new Map<string, GeneratedKey[]>();
  values
    .filter((it) => !listIn(it))
    .forEach((view, at) => {
      const [name, columns] = firstArguments(view);
      const described = lists[at]?.elements?.map(membersOf) ?? [];
      const byKey = new Map(described.map((it) => [it.get('key')?.value as string, it]));
      const meanings = [...membersOf(columns)].map(([key, builder]) => ({
        key,
        name: String(firstArguments(builder)[0]?.value),
        path: byKey.get(key)?.get('path')?.value,
        isIndexed: Boolean(byKey.get(key)?.get('indexed')?.value),
      }));
      keys.set(String(name?.value), keys.has(String(name?.value)) ? [] : meanings);
    });
  return keys;
}

function literalOf(node: Node): unknown {
  if (node.elements) return node.elements.map(literalOf);
  if (!node.properties) return node.value;
  return Object.fromEntries([...membersOf(node)].map(([key, it]) => [key, literalOf(it)]));
}

/** The `properties` that each main view gives to `withFields`, by the view's name. */
export function readGeneratedReadings(out: string): Map<string, EarlierReading[]> {
  const readings = new Map<string, EarlierReading[]>();
  for (const view of exportedValues(out)) {
    const properties = membersOf(membersOf(view.arguments?.[1]).get('properties')).values();
    const name = String(firstArguments(view)[0]?.value);
    const own = [...properties].map((it) => literalOf(it) as EarlierReading);
    readings.set(name, [...(readings.get(name) ?? []), ...own]);
  }
  return readings;
}
