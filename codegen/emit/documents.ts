import { compile, type JSONSchema } from 'json-schema-to-typescript';
import { typeOfSource } from '../../src/plan/columns.js';
import type { ColumnPlan, RelationPlan } from '../../src/plan/model.js';
import type { PlannedView } from '../../src/plan/plan.js';
import { nameSharedNodes, serializeSchema } from '../../src/schema/serialize.js';
import { camelCase, capitalize } from '../../src/text.js';
import type { RelationNames } from './export-names.js';
import { Imports, value } from './syntax.js';
import { TypeSchemas } from './type-schema.js';

export interface Documents {
  readonly text: string;
  /** The type name of each jsonb column whose schema says anything of its values. */
  readonly jsonTypes: ReadonlyMap<ColumnPlan, string>;
}

async function declaration(name: string, schema: JSONSchema): Promise<string> {
  // It respells the name that it is given, so the real one goes in afterwards.
  const source = await compile(schema, 'T', {
    bannerComment: '',
    format: false,
    $refOptions: { resolve: { external: false } },
  });
  return source.replace(
    /^(export (?:interface|type)) T\b/m,
    (_, keywords) => `${keywords} ${name}`,
  );
}

function jsonColumnsOf({ plan }: PlannedView): ColumnPlan[] {
  return plan.relations
    .flatMap((relation) => relation.columns)
    .filter(({ source }) => source.kind === 'value' && !typeOfSource(source));
}

/** A type and a validator for each view's documents. */
export async function emitDocuments(
  views: readonly PlannedView[],
  names: ReadonlyMap<RelationPlan, RelationNames>,
): Promise<Documents> {
  const imports = new Imports([]);
  // The names that users import are settled first, so that no inner type can take one.
  const named = views.map((view) => {
    const stem = capitalize(names.get(view.plan.relations[0] as RelationPlan)?.view as string);
    return {
      view,
      stem,
      type: imports.local(`${stem}Document`),
      validator: imports.local(`validate${stem}`),
    };
  });
  const jsonTypes = new Map<ColumnPlan, string>();
  const parts: string[] = [];
  for (const { view, stem, type, validator } of named) {
    const shared = [...nameSharedNodes(view.schema)].filter(([node]) => node !== view.schema);
    const typeNames = new Map([
      [view.schema, type] as const,
      ...shared.map(([node, hint]) => [node, imports.local(stem + hint)] as const),
    ]);
    const schemas = new TypeSchemas(typeNames);
    for (const [node, name] of typeNames)
      parts.push(await declaration(name, schemas.declare(node)));
    for (const column of jsonColumnsOf(view)) {
      const term = view.jsonTerms.get(JSON.stringify(column.path));
      const schema = term && schemas.ofTerm(term);
      if (!schema) continue;
      const words = camelCase(column.path?.join(' ') ?? '').replace(/\W/g, '');
      const name = imports.local(`${stem}${capitalize(words)}Value`);
      jsonTypes.set(column, name);
      parts.push(await declaration(name, schema));
    }
    const makeValidator = imports.value('drizzle-jsonalchemy/validator', 'documentValidator');
    parts.push(
      `export const ${validator} = ${makeValidator}<${type}>(${value(serializeSchema(view.schema))});\n`,
    );
  }
  return { text: [imports, ...parts, parts.length > 0 ? '' : 'export {};'].join('\n'), jsonTypes };
}
