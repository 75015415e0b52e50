import { JsonAlchemyError } from '../../src/errors.js';
import { hashOf } from '../../src/hash.js';
import type { RelationPlan } from '../../src/plan/model.js';
import { allocate, type Claim, chosenByUser } from '../../src/plan/names.js';
import { keyOfName, type QualifiedName } from '../../src/postgres/quote.js';
import { camelCase } from '../../src/text.js';
import type { Project } from '../load/project.js';
import { isBindingName } from './syntax.js';

export interface RelationNames {
  readonly view: string;
  readonly metadata: string;
}

function bindingFor(words: string, fallbackPrefix: string): string {
  const name = camelCase(words).replace(/\P{ID_Continue}/gu, '');
  return isBindingName(name) ? name : camelCase(`${fallbackPrefix} ${name}`);
}

/** By its name; then, to tell it from another, with its Postgres schema; then with a hash. */
function claimFor(
  { schema, name }: QualifiedName,
  suffix: string,
  prefix: string,
  rank: number,
): Claim {
  const plain = bindingFor(`${name} ${suffix}`, prefix);
  const withSchema =
    schema === 'public' ? plain : bindingFor(`${schema} ${name} ${suffix}`, prefix);
  return { candidates: [plain, withSchema, `${plain}_${hashOf([schema, name, suffix], 6)}`], rank };
}

function viewClaim(relation: RelationPlan): Claim {
  const { key } = relation;
  if (key === undefined) return claimFor(relation, '', 'view', relation.path ? 2 : 1);
  if (isBindingName(key)) return { candidates: [key], rank: chosenByUser };
  throw new JsonAlchemyError(
    `The key ${JSON.stringify(key)} in \`columns\` names an export, so it must be an identifier.`,
    { code: 'invalid-definition' },
  );
}

export function nameRelations({ views }: Project): Map<RelationPlan, RelationNames> {
  const relations = views.flatMap(({ plan }) => plan.relations);
  const claims = relations.flatMap((it) => [viewClaim(it), claimFor(it, 'columns', 'view', 3)]);
  const names = allocate(claims, 'export name');
  return new Map(
    relations.map((relation, at) => [
      relation,
      { view: names[2 * at] as string, metadata: names[2 * at + 1] as string },
    ]),
  );
}

/** By `keyOfName` of the table. */
export function nameHelpers({ tables }: Project): Map<string, string> {
  const infos = [...tables.values()].map(({ info }) => info);
  const claims = infos.map((it) =>
    claimFor(it, 'indexes', 'table', it.schema === 'public' ? 1 : 2),
  );
  const names = allocate(claims, 'export name');
  return new Map(infos.map((info, at) => [keyOfName(info), names[at] as string]));
}
