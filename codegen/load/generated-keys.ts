// Reads back what each key means in the views.ts that is on disk. It parses the file, which a
// formatter may have rewritten, and which may no longer load.

import type { KeyMeaning } from '../../src/plan/key-changes.js';
import { parse } from '../vendor/prettier.js';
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

async function exportedValues(text: string): Promise<Node[]> {
  try {
    const { program } = await parse<{ program: { body: Node[] } }>(text);
    return program.body.flatMap((it) => it.declaration?.declarations?.[0]?.init ?? []);
  } catch {
    // Such as one with the marks of a merge conflict, which codegen is run to mend.
    return [];
  }
}

/** By the view's name. Empty for a name that two Postgres schemas share. */
export async function readGeneratedKeys(out: string): Promise<Map<string, KeyMeaning[]>> {
  const text = readIfPresent(generatedPath(out, 'views')) ?? '';
  const values = isGenerated(text) ? await exportedValues(text) : [];
  // The lists of metadata follow the views, in the same order.
  const lists = values.filter(({ type }) => type === 'ArrayExpression');
  const keys = new Map<string, KeyMeaning[]>();
  values
    .filter(({ type }) => type === 'CallExpression')
    .forEach((view, at) => {
      const [name, columns] = firstArguments(view);
      const described = lists[at]?.elements?.map(membersOf) ?? [];
      const paths = new Map(
        described.map((it) => [it.get('key')?.value as string, it.get('path')?.value]),
      );
      const meanings = [...membersOf(columns)].map(([key, builder]) => ({
        key,
        name: String(firstArguments(builder)[0]?.value),
        path: paths.get(key),
      }));
      keys.set(String(name?.value), keys.has(String(name?.value)) ? [] : meanings);
    });
  return keys;
}
