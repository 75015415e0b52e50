// `unevaluatedProperties` and `unevaluatedItems` apply to what no other keyword has looked at. That is
// worked out here, where the schema alone can tell. Where it depends on the document, ajv departs from
// the standard in ways that SQL should not copy, so it is refused.

import type { Json, JsonObject } from '../schema/json.js';
import { listIn, mapIn } from '../schema/serialize.js';
import { closureOf } from './graph.js';
import type { Scope } from './model.js';

const conditionalsOf = (schema: JsonObject): (Json | undefined)[] => [
  ...['anyOf', 'oneOf'].flatMap((it) => listIn(schema, it)),
  ...['if', 'then', 'else'].map((it) => schema[it]),
  ...mapIn(schema, 'dependentSchemas').map(([, it]) => it),
];

interface Keywords {
  readonly own: string;
  /** It lists some members, and `rest` takes all others. */
  readonly listing: string;
  readonly rest: string;
  /** It takes those that depend on the document. */
  readonly varying: string;
}

/** The schemas that always apply to the value. Undefined if they leave nothing unevaluated. */
function alwaysApplied({ schema, compiler }: Scope, keywords: Keywords): JsonObject[] | undefined {
  const { own, listing, rest, varying } = keywords;
  const certainOf = (it: JsonObject): (Json | undefined)[] => [
    compiler.follow(it),
    ...listIn(it, 'allOf'),
  ];
  const certain = closureOf([schema], certainOf);
  if (certain.some((it) => rest in it || (it !== schema && own in it))) return undefined;
  const uncertain = closureOf(certain.flatMap(conditionalsOf), (it) => [
    ...certainOf(it),
    ...conditionalsOf(it),
  ]);
  if (
    certain.some((it) => varying in it) ||
    uncertain.some((it) => [own, listing, rest, varying].some((key) => key in it))
  ) {
    compiler.refuse(
      schema,
      own,
      `what "${own}" applies to depends on the document, through "${varying}" or a condition such as "oneOf". ` +
        `Use "${rest}" in each alternative`,
    );
  }
  return certain;
}

/** The keys that `unevaluatedProperties` leaves alone. Undefined if it applies to none. */
export function evaluatedKeys(scope: Scope): string[] | undefined {
  if (scope.schema.unevaluatedProperties === undefined) return undefined;
  return alwaysApplied(scope, {
    own: 'unevaluatedProperties',
    listing: 'properties',
    rest: 'additionalProperties',
    varying: 'patternProperties',
  })?.flatMap((it) => mapIn(it, 'properties').map(([key]) => key));
}

/** The first position that `unevaluatedItems` applies to. Undefined if there is none. */
export function firstUnevaluatedItem(scope: Scope): number | undefined {
  if (scope.schema.unevaluatedItems === undefined) return undefined;
  return alwaysApplied(scope, {
    own: 'unevaluatedItems',
    listing: 'prefixItems',
    rest: 'items',
    varying: 'contains',
  })?.reduce((most, it) => Math.max(most, listIn(it, 'prefixItems').length), 0);
}
