import type { PgDialect } from 'drizzle-orm/pg-core';
import type { JsonViewDefinition, JsonViewOptions } from '../config.js';
import { JsonAlchemyError, messageOf } from '../errors.js';
import { loadSchema, type SchemaAccess } from '../schema/load.js';
import type { SchemaNode } from '../schema/node.js';
import type { ParsedSchema } from '../schema/parse.js';
import { shapeOfDocument } from '../schema/shape.js';
import type { Term } from '../schema/summary.js';
import { displayName } from '../sql/quote.js';
import { hashOf, suggest } from '../text.js';
import { assertDistinctNames, checkPlan } from './checks.js';
import {
  asParentId,
  type Draft,
  fieldDrafts,
  positionDraft,
  settleNames,
  tableDraft,
} from './columns.js';
import { describeFilter } from './filter.js';
import type { RelationPlan, TableColumn, ViewPlan } from './model.js';
import { allocate, chosenByUser, fitName, withSuffix } from './names.js';
import { checkDefinition } from './options.js';
import { Selection } from './selection.js';
import { columnName, describeTable, tableOf } from './table.js';
import { type Level, Walk } from './walk.js';

export interface PlannedView {
  readonly definition: JsonViewDefinition;
  readonly plan: ViewPlan;
  readonly schema: SchemaNode;
  /** The subschemas of each jsonb column, by its path as JSON. */
  readonly jsonTerms: ReadonlyMap<string, Term>;
  readonly notices: readonly string[];
}

interface Context extends Omit<ViewPlan, 'relations'> {
  readonly options: JsonViewOptions;
  readonly selection: Selection;
  readonly dialect: PgDialect;
}

function carriedColumns({ table, document, filter, options, dialect }: Context): TableColumn[] {
  const { include } = options;
  const listed = (typeof include === 'object' ? include : []).map((entry) => {
    const name = typeof entry === 'string' ? entry : columnName(entry, dialect);
    const isOwn = typeof entry === 'string' || tableOf(entry) === tableOf(options.column);
    const column = isOwn && table.columns.find((it) => it.name === name || it.key === entry);
    if (column) return column;
    const keys = table.columns.map(({ key }) => key);
    throw new JsonAlchemyError(
      `\`include\` names "${name}", which is not a column of ${displayName(table)}.` +
        suggest(name, keys),
    );
  });
  return table.columns.filter((column) => {
    if (table.primaryKey.includes(column) || listed.includes(column)) return true;
    if (column === document || include === true) return column !== document;
    return include === undefined && !filter?.pinned.some((pin) => pin.column === column.name);
  });
}

function lineageOf(level: Level): Level[] {
  return level.parent ? [...lineageOf(level.parent), level] : [];
}

function parentIdDrafts(level: Level, { table, options }: Context): Draft[] {
  const [key, ...furtherKeys] = table.primaryKey;
  if (level.parentId) {
    const context = { level: lineageOf(level).length - 1, prefix: '', wish: false };
    const [draft] = fieldDrafts(level.parentId, context);
    const [{ index }] = fieldDrafts(level.parentId, {
      ...context,
      wish: options.indexes !== false,
    });
    // Text is read whole here, so only a hash index can take it.
    return [{ ...asParentId(draft), index: index && draft.sqlType === 'text' ? 'hash' : index }];
  }
  if (!key) {
    throw new JsonAlchemyError(
      `the array ${JSON.stringify(level.path.join('.'))} needs a parent_id, but ` +
        `${displayName(table)} has no primary key. Add one, set id_property, or \`omit\` the array.`,
    );
  }
  if (furtherKeys.length > 0) return [];
  const index = options.indexes === false ? undefined : 'btree';
  return [{ ...asParentId(tableDraft(table, key)), index }];
}

function planRelation(level: Level, name: string, context: Context): RelationPlan {
  const { table, document, options, selection } = context;
  const lineage = lineageOf(level);
  const isMain = lineage.length === 0;
  const chosenStorage = options.storage ?? 'view';
  const isMaterializedArray = !isMain && options.useMaterializedView && chosenStorage === 'view';
  const storage = isMaterializedArray ? 'materialized' : chosenStorage;
  const carried = isMain ? carriedColumns(context) : table.primaryKey;
  const positions = lineage.map((array, depth) => positionDraft(array.path, depth + 1));
  const drafts = [
    ...carried.map((column) => tableDraft(table, column)),
    ...positions,
    ...(isMain ? [] : parentIdDrafts(level, context)),
    ...level.fields.flatMap((field) =>
      fieldDrafts(field, {
        level: lineage.length,
        prefix: isMain && field.steps.length > 0 ? `${document.name}.` : '',
        wish: selection.indexAt(field.path),
        overrides: selection.overridesAt(field.path),
        dateParts: options.extractDateParts,
      }),
    ),
  ];
  const isIndexable = isMain || storage !== 'view';
  const columns = settleNames(drafts).map((it) => (isIndexable ? it : { ...it, index: undefined }));
  const keyPositions = [
    ...table.primaryKey.map((column) => carried.indexOf(column)),
    ...positions.map((draft) => drafts.indexOf(draft)),
  ];
  return {
    schema: table.schema,
    name,
    key: isMain ? undefined : selection.overridesAt(level.path).key,
    path: isMain ? undefined : level.path,
    arrays: lineage.map((array) => array.steps),
    storage,
    columns,
    rowKey: keyPositions.flatMap((position) => columns[position]?.name ?? []),
    title: level.shape.title,
    description: level.shape.description,
  };
}

function relationNames(levels: readonly Level[], { name, selection }: Context): string[] {
  const claims = levels.map(({ path, parent }) => {
    const chosen = parent ? selection.overridesAt(path).name : name;
    if (chosen !== undefined) return { candidates: [fitName(chosen)], rank: chosenByUser };
    const wanted = `${name}_${path.join('__')}`;
    const rank = path.some((key) => key.includes('__')) ? 2 : 1;
    return { candidates: [fitName(wanted), withSuffix(wanted, hashOf(path))], rank };
  });
  return allocate(claims, 'view name');
}

function plan(
  definition: JsonViewDefinition,
  schema: ParsedSchema,
  dialect: PgDialect,
): PlannedView {
  const { name, options } = definition;
  const table = describeTable(tableOf(options.column), dialect);
  const documentName = columnName(options.column, dialect);
  const common = {
    name,
    table,
    document: table.columns.find((column) => column.name === documentName) as TableColumn,
    filter: options.where && describeFilter(options.where, table, dialect),
    securityInvoker: options.securityInvoker ?? true,
    bypassRowSecurity: options.bypassRowSecurity ?? false,
  };
  const selection = new Selection(options);
  const context = { ...common, options, selection, dialect };
  const { levels, notices } = new Walk(
    shapeOfDocument(schema.root),
    documentName,
    options,
    selection,
  );
  const fields = levels.flatMap((level) => level.fields);
  selection.assertAllMatched(
    new Set([...levels.slice(1), ...fields].map(({ path }) => path.join('.'))),
  );
  const names = relationNames(levels, context);
  const relations = levels.map((level, at) => planRelation(level, names[at] as string, context));
  const viewPlan = { ...common, relations };
  return {
    definition,
    plan: viewPlan,
    schema: schema.root,
    jsonTerms: new Map(fields.map(({ path, shape }) => [JSON.stringify(path), shape.term])),
    notices: [...schema.notices, ...notices, ...checkPlan(viewPlan)],
  };
}

/** Decides all about one view. */
export function planView(
  definition: JsonViewDefinition,
  dialect: PgDialect,
  access: SchemaAccess = {},
): PlannedView {
  try {
    checkDefinition(definition);
    return plan(
      definition,
      loadSchema(definition.name, definition.options.schema, access),
      dialect,
    );
  } catch (error) {
    if (error instanceof JsonAlchemyError) {
      error.message = `View ${JSON.stringify(definition.name)}: ${error.message}`;
    }
    throw error;
  }
}

/** Plans views that will stand side by side. An error reports the faults of them all. */
export function planViews(
  definitions: readonly JsonViewDefinition[],
  dialect: PgDialect,
  access: SchemaAccess,
): PlannedView[] {
  const errors: JsonAlchemyError[] = [];
  const views = definitions.flatMap((definition) => {
    try {
      return planView(definition, dialect, access);
    } catch (error) {
      if (!(error instanceof JsonAlchemyError)) throw error;
      errors.push(error);
      return [];
    }
  });
  if (errors.length === 1) throw errors[0];
  if (errors.length > 1) throw new JsonAlchemyError(errors.map(messageOf).join('\n'));
  assertDistinctNames(views.map((view) => view.plan));
  return views;
}
