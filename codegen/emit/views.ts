import { metadataOf } from '../../src/columns/metadata.js';
import { columnTypes } from '../../src/plan/column-types.js';
import { typeOfSource } from '../../src/plan/columns.js';
import type { ColumnPlan, RelationPlan, ViewPlan } from '../../src/plan/model.js';
import type { Json } from '../../src/schema/json.js';
import { isLive, liveQuery, liveTables } from '../../src/sql/live.js';
import { codegenOwner } from '../../src/sql/objects.js';
import { keyOfName } from '../../src/sql/quote.js';
import { selectStatement } from '../../src/sql/select.js';
import { camelCase } from '../../src/text.js';
import { generatedPath } from '../files.js';
import type { Project, ProjectTable } from '../load/project.js';
import type { RelationNames } from './export-names.js';
import { runtimeModule, specifiersFrom } from './specifiers.js';
import { docComment, Imports, member, propertyKey, templateText, text, value } from './syntax.js';

const pgCore = 'drizzle-orm/pg-core';

function queryOf(plan: ViewPlan, relation: RelationPlan): string {
  const live = isLive(plan) && liveTables(plan, codegenOwner)[plan.relations.indexOf(relation)];
  return live ? liveQuery(plan, live) : selectStatement(plan, relation);
}

class ViewsFile {
  readonly #project: Project;
  readonly #jsonTypes: ReadonlyMap<ColumnPlan, string>;
  readonly #imports: Imports;
  readonly #specifierOf: (path: string) => string;
  readonly #schemas = new Map<string, string>();
  readonly #names: ReadonlyMap<RelationPlan, RelationNames>;

  constructor(
    project: Project,
    names: ReadonlyMap<RelationPlan, RelationNames>,
    jsonTypes: ReadonlyMap<ColumnPlan, string>,
  ) {
    this.#project = project;
    this.#names = names;
    this.#jsonTypes = jsonTypes;
    this.#imports = new Imports([...names.values()].flatMap((it) => [it.view, it.metadata]));
    this.#specifierOf = specifiersFrom(project.out);
  }

  toString(): string {
    const plans = this.#project.views.map(({ plan }) => plan);
    const views = plans.flatMap((plan) => plan.relations.map((it) => this.#view(plan, it)));
    const metadata = [...this.#names].map(([relation, names]) => this.#metadata(relation, names));
    const schemas = [...this.#schemas].map(
      ([name, local]) =>
        `const ${local} = ${this.#imports.value(pgCore, 'pgSchema')}(${text(name)});\n`,
    );
    const guard = `${this.#imports.value(runtimeModule, 'requireKitWrapper')}();\n`;
    return [this.#imports, guard, ...schemas, ...views, ...metadata].join('\n');
  }

  #factory({ schema, storage }: RelationPlan): string {
    const isMaterialized = storage === 'materialized';
    if (schema === 'public') {
      return this.#imports.value(pgCore, isMaterialized ? 'pgMaterializedView' : 'pgView');
    }
    if (!this.#schemas.has(schema))
      this.#schemas.set(schema, this.#imports.local(camelCase(`${schema} schema`)));
    return `${this.#schemas.get(schema)}.${isMaterialized ? 'materializedView' : 'view'}`;
  }

  #view(plan: ViewPlan, relation: RelationPlan): string {
    const columns = relation.columns.map(
      (column) =>
        `${docComment(column.title, column.description)}${propertyKey(column.key)}: ${this.#builder(plan, column)},\n`,
    );
    const isInvoker = plan.securityInvoker && relation.storage === 'view';
    const query = templateText(queryOf(plan, relation)).replace(/^/gm, '  ');
    const summary = relation.path && `A row for each element of \`${relation.path.join('.')}\`.`;
    return (
      docComment(relation.title, relation.description, summary) +
      `export const ${this.#names.get(relation)?.view} = ` +
      `${this.#factory(relation)}(${text(relation.name)}, {\n${columns.join('')}})` +
      (isInvoker ? '.with({ securityInvoker: true })' : '') +
      `.as(${this.#imports.value('drizzle-orm', 'sql')}\`\n${query}\n\`);\n`
    );
  }

  #builder(plan: ViewPlan, column: ColumnPlan): string {
    const { source } = column;
    const name = text(column.name);
    const ours = (builder: string): string => this.#imports.value(runtimeModule, builder);
    if (source.kind === 'table') {
      const { module, exportName } = this.#project.tables.get(
        keyOfName(plan.table),
      ) as ProjectTable;
      const table = this.#imports.value(
        module.packageSpecifier ?? this.#specifierOf(module.path),
        exportName,
      );
      const isRequired = source.column.notNull || plan.table.primaryKey.includes(source.column);
      return `${ours('tableColumn')}(${name}, ${member(table, source.column.key)})${isRequired ? '.notNull()' : ''}`;
    }
    const typeName = typeOfSource(source);
    if (!typeName) {
      const type = this.#jsonTypes.get(column);
      const documents = this.#specifierOf(generatedPath(this.#project.out, 'documents'));
      return `${ours('jsonValue')}${type ? `<${this.#imports.type(documents, type)}>` : ''}(${name})`;
    }
    const choices = columnTypes[typeName].sqlType === 'text' ? column.enum : undefined;
    if (source.kind === 'value' && source.isList) {
      const element = choices && `(${[...choices, null].map(value).join(' | ')})[]`;
      return `${ours('listOf')}(${name}, ${text(typeName)})${element ? `.$type<${element}>()` : ''}`;
    }
    const { builder } = columnTypes[typeName];
    const config: Json | undefined = choices ? { enum: choices } : builder.config;
    const call = this.#imports.value(builder.isOurs ? runtimeModule : pgCore, builder.name);
    return `${call}(${name}${config ? `, ${value(config)}` : ''})${source.kind === 'position' ? '.notNull()' : ''}`;
  }

  #metadata(relation: RelationPlan, names: RelationNames): string {
    const entries = metadataOf(relation).map((entry) => `${value({ ...entry } as Json)},\n`);
    const type = this.#imports.type(runtimeModule, 'ColumnMetadata');
    return `export const ${names.metadata}: readonly ${type}[] = [\n${entries.join('')}];\n`;
  }
}

/** `jsonTypes` has the name, in documents.ts, of the type of each jsonb column. */
export function emitViews(
  project: Project,
  names: ReadonlyMap<RelationPlan, RelationNames>,
  jsonTypes: ReadonlyMap<ColumnPlan, string>,
): string {
  return String(new ViewsFile(project, names, jsonTypes));
}
