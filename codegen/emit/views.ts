import { getTableColumns } from 'drizzle-orm';
import { columnTypes } from '../../src/column-types/index.js';
import { containersOf, fallbacksOf, nestedOf } from '../../src/columns/containers.js';
import { metadataOf } from '../../src/columns/metadata.js';
import { propertiesOf, stated } from '../../src/columns/origin.js';
import { pagingOf } from '../../src/columns/paging.js';
import { queryParts } from '../../src/filter/print.js';
import { liveQuery } from '../../src/live/query.js';
import { appliesPolicies } from '../../src/live/recipe.js';
import { isLive, liveTables } from '../../src/live/tables.js';
import { typeOfSource } from '../../src/plan/columns.js';
import type { ColumnPlan, RelationPlan, TableColumn, ViewPlan } from '../../src/plan/model.js';
import { keyOfName } from '../../src/postgres/quote.js';
import type { Json } from '../../src/schema/json.js';
import { serializeSchema } from '../../src/schema/serialize.js';
import { selectStatement } from '../../src/sql/select.js';
import { camelCase } from '../../src/text.js';
import { generatedPath } from '../load/generated-files.js';
import type { Project, ProjectTable } from '../load/project.js';
import type { Documents } from './documents.js';
import type { RelationNames } from './export-names.js';
import { runtimeModule, specifiersFrom } from './specifiers.js';
import { docComment, Imports, member, propertyKey, templateText, text, value } from './syntax.js';

const pgCore = 'drizzle-orm/pg-core';

function queryOf(plan: ViewPlan, relation: RelationPlan, owner: string): string {
  const live = isLive(plan) && liveTables(plan, owner)[plan.relations.indexOf(relation)];
  return live ? liveQuery(plan, live, relation.columns) : selectStatement(plan, relation);
}

function membersText(members: Record<string, object>): string {
  return Object.entries(members)
    .map(([key, it]) => `${propertyKey(key)}: ${value({ ...it } as Json)},\n`)
    .join('');
}

/** Nothing for an empty list. */
function listText(key: string, items: readonly object[]): string {
  const lines = items.map((it) => `${value({ ...it } as Json)},\n`);
  return items.length > 0 ? `${key}: [\n${lines.join('')}],\n` : '';
}

function pagingText(plan: ViewPlan, relation: RelationPlan): string {
  return value({ ...pagingOf(plan, relation) } as Json);
}

class ViewsFile {
  readonly #project: Project;
  readonly #documents: Documents;
  readonly #imports: Imports;
  readonly #specifierOf: (path: string) => string;
  readonly #schemas = new Map<string, string>();
  readonly #names: ReadonlyMap<RelationPlan, RelationNames>;

  constructor(
    project: Project,
    names: ReadonlyMap<RelationPlan, RelationNames>,
    documents: Documents,
  ) {
    this.#project = project;
    this.#names = names;
    this.#documents = documents;
    this.#imports = new Imports([...names.values()].flatMap((it) => [it.view, it.metadata]));
    this.#specifierOf = specifiersFrom(project.out);
  }

  toString(): string {
    const plans = this.#project.views.map(({ plan }) => plan);
    const views = plans.flatMap((plan) => plan.relations.map((it) => this.#view(plan, it)));
    const metadata = this.#project.views.flatMap(({ plan, schema }) => {
      const serialized = serializeSchema(schema);
      return plan.relations.map((it) => this.#metadata(it, serialized));
    });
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
    const isInvoker = isLive(plan)
      ? appliesPolicies(plan)
      : plan.securityInvoker && relation.storage === 'view';
    // The formatter leaves a template as it is, and the view stands inside a call.
    const query = templateText(queryOf(plan, relation, this.#project.owner)).replace(/^/gm, '    ');
    const { path, member } = relation;
    const only = member ? ` whose \`${member.steps.join('.')}\` is \`${member.text}\`` : '';
    const summary = path && `A row for each element of \`${path.join('.')}\`${only}.`;
    const view =
      `${this.#factory(relation)}(${text(relation.name)}, {\n${columns.join('')}})` +
      (isInvoker ? '.with({ securityInvoker: true })' : '') +
      `.as(${this.#imports.value('drizzle-orm', 'sql')}\`\n${query}\n  \`)`;
    const whole = relation.path
      ? `${this.#imports.value(runtimeModule, 'withPaging')}(${view}, ${pagingText(plan, relation)})`
      : `${this.#imports.value(runtimeModule, 'withFields')}(${view}, ${this.#origin(plan, relation)})`;
    const comment = docComment(relation.title, relation.description, summary);
    return `${comment}export const ${this.#names.get(relation)?.view} = ${whole};\n`;
  }

  #origin(plan: ViewPlan, main: RelationPlan): string {
    const where =
      plan.filter &&
      queryParts(plan.filter, plan.table).map((it) =>
        typeof it === 'string' ? templateText(it) : `\${${this.#tableColumn(plan, it)}}`,
      );
    return (
      `{\ncolumn: ${this.#tableColumn(plan, plan.document)},\n` +
      (main.indexes?.some((it) => it.isUnique)
        ? `columnName: ${text(plan.document.name)},\n`
        : '') +
      (where ? `where: ${this.#imports.value('drizzle-orm', 'sql')}\`${where.join('')}\`,\n` : '') +
      `paging: ${pagingText(plan, main)},\n` +
      `properties: {\n${membersText(propertiesOf(main))}},\n${listText('fallbacks', fallbacksOf(plan))}${this.#containers(plan)}}`
    );
  }

  /** What `patch` needs to reach objects and arrays. */
  #containers(plan: ViewPlan): string {
    const containers = membersText(containersOf(plan));
    if (containers === '') return '';
    const type = this.#documents.types.get(plan);
    return (
      `containers: {\n${containers}},\n` +
      listText('nested', nestedOf(plan)) +
      (type ? `document: undefined as ${this.#importType(type)} | undefined,\n` : '')
    );
  }

  #importType(name: string): string {
    const documents = this.#specifierOf(generatedPath(this.#project.out, 'documents'));
    return this.#imports.type(documents, name);
  }

  #tableOf({ table }: ViewPlan): ProjectTable {
    return this.#project.tables.get(keyOfName(table)) as ProjectTable;
  }

  #tableColumn(plan: ViewPlan, { key }: TableColumn): string {
    const { module, exportName } = this.#tableOf(plan);
    const from = module.packageSpecifier ?? this.#specifierOf(module.path);
    return member(this.#imports.value(from, exportName), key);
  }

  #builder(plan: ViewPlan, column: ColumnPlan): string {
    const { source } = column;
    const name = text(column.name);
    const ours = (builder: string): string => this.#imports.value(runtimeModule, builder);
    if (source.kind === 'table') {
      const isRequired =
        getTableColumns(this.#tableOf(plan).table)[source.column.key]?.notNull ||
        plan.table.primaryKey.includes(source.column);
      return `${ours('tableColumn')}(${name}, ${this.#tableColumn(plan, source.column)})${isRequired && !source.maxBytes ? '.notNull()' : ''}`;
    }
    const typeName = typeOfSource(source);
    if (!typeName) {
      const type = this.#documents.jsonTypes.get(column);
      return `${ours('jsonValue')}${type ? `<${this.#importType(type)}>` : ''}(${name})`;
    }
    const choices = columnTypes[typeName].sqlType === 'text' ? column.enum : undefined;
    if (source.kind === 'value' && source.isList) {
      const element = choices && `(${[...choices, null].map(value).join(' | ')})[]`;
      return `${ours('listOf')}(${name}, ${text(typeName)})${element ? `.$type<${element}>()` : ''}`;
    }
    const { builder } = columnTypes[typeName];
    if (builder.shorthand) return `${ours(builder.shorthand)}(${name})`;
    if (builder.needsCodec) return `${ours('typedColumn')}(${name}, ${text(typeName)})`;
    const config: Json | undefined = choices ? { enum: choices } : builder.config;
    const call = this.#imports.value(pgCore, builder.name);
    return `${call}(${name}${config ? `, ${value(config)}` : ''})${source.kind === 'position' ? '.notNull()' : ''}`;
  }

  #metadata(relation: RelationPlan, schema: Json): string {
    const entries = metadataOf(relation, schema).map(
      ({ sortable: _sortable, operators: _operators, ...entry }) =>
        `${value(stated(entry) as Json)},\n`,
    );
    const call = `${this.#imports.value(runtimeModule, 'completeColumns')}([\n${entries.join('')}])`;
    const type = this.#imports.type(runtimeModule, 'ViewColumn');
    return `export const ${this.#names.get(relation)?.metadata}: readonly ${type}[] = ${call};\n`;
  }
}

export function emitViews(
  project: Project,
  names: ReadonlyMap<RelationPlan, RelationNames>,
  documents: Documents,
): string {
  return String(new ViewsFile(project, names, documents));
}
