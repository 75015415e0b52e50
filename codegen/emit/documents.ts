import { typeOfSource } from '../../src/plan/columns.js';
import type { ColumnPlan, RelationPlan, ViewPlan } from '../../src/plan/model.js';
import type { PlannedView } from '../../src/plan/plan.js';
import { nameSharedNodes, serializeSchema } from '../../src/schema/serialize.js';
import { camelCase, capitalize } from '../../src/text.js';
import { countDefinitions } from '../../src/validation/work-limit.js';
import { generatedPath } from '../load/generated-files.js';
import { declareType } from './declarations.js';
import type { RelationNames } from './export-names.js';
import { specifiersFrom, standaloneModule } from './specifiers.js';
import { Imports, value } from './syntax.js';
import { TypeSchemas } from './type-schemas.js';
import { ValidatorsFile } from './validators.js';

export interface Documents {
  readonly text: string;
  readonly validators: string;
  /** The type name of each view's documents, where it has one. */
  readonly types: ReadonlyMap<ViewPlan, string>;
  /** The type name of each jsonb column whose schema says anything of its values. */
  readonly jsonTypes: ReadonlyMap<ColumnPlan, string>;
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
  out: string,
): Promise<Documents> {
  const validators = new ValidatorsFile();
  const compiledModule = specifiersFrom(out)(generatedPath(out, 'compiled-validators'));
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
  const addTypes = async (view: PlannedView, stem: string, type: string): Promise<void> => {
    const shared = [...nameSharedNodes(view.schema)].filter(([node]) => node !== view.schema);
    const typeNames = new Map([
      [view.schema, type] as const,
      ...shared.map(([node, hint]) => [node, imports.local(stem + hint)] as const),
    ]);
    const schemas = new TypeSchemas(typeNames);
    for (const [node, name] of typeNames)
      parts.push(await declareType(name, schemas.ofDeclaration(node)));
    // By the very array, since the members of a split union have equal paths.
    const terms = new Map(view.fields.map(({ path, shape }) => [path, shape.term]));
    for (const column of jsonColumnsOf(view)) {
      const term = column.path && terms.get(column.path);
      const columnType = term && schemas.ofColumn(term);
      if (!columnType) continue;
      const words = camelCase(column.path?.join(' ') ?? '').replace(/\W/g, '');
      const name = imports.local(`${stem}${capitalize(words)}Value`);
      jsonTypes.set(column, name);
      parts.push(await declareType(name, columnType));
    }
  };
  const addValidator = (view: PlannedView, validator: string, type: string): void => {
    const schema = serializeSchema(view.schema);
    const compiled = validator.replace(/^validate/, 'compiled');
    const made = validators.add(compiled, schema)
      ? `${imports.value(standaloneModule, 'validatorFrom')}<${type}>(${imports.value(compiledModule, compiled)}, ${countDefinitions(schema)})`
      : `${imports.value('drizzle-jsonalchemy/validator', 'documentValidator')}<${type}>(${value(schema)})`;
    parts.push(`export const ${validator} = /* @__PURE__ */ ${made};\n`);
  };
  const types = new Map<ViewPlan, string>();
  for (const { view, stem, type, validator } of named) {
    const { types: hasTypes = true, validator: hasValidator = true } = view.definition.options;
    if (hasTypes) {
      await addTypes(view, stem, type);
      types.set(view.plan, type);
    }
    if (hasValidator) addValidator(view, validator, hasTypes ? type : 'unknown');
  }
  const text = [imports, ...parts, parts.length > 0 ? '' : 'export {};'].join('\n');
  return { text, validators: String(validators), types, jsonTypes };
}
