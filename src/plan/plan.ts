import type { PgDialect } from 'drizzle-orm/pg-core';
import type { JsonViewDefinition, JsonViewOptions } from '../config.js';
import { columnName, tableOf } from '../drizzle-internals.js';
import { JsonAlchemyError, messageOf } from '../errors.js';
import { describeFilter } from '../filter/filter.js';
import { hashOf } from '../hash.js';
import { displayName } from '../postgres/quote.js';
import { type LoadedSchema, loadSchema, type SchemaAccess } from '../schema/load.js';
import type { SchemaNode } from '../schema/node.js';
import { camelCase, capitalize } from '../text.js';
import { type Carried, carriedBy } from './carried.js';
import { assertDistinctNames, checkPlan } from './checks.js';
import {
  asParentId,
  type Draft,
  fieldDrafts,
  positionDraft,
  settleNames,
  tableDraft,
} from './columns.js';
import { type Composites, isField, type Member, planComposites } from './composites.js';
import { assertDefaultsAreRead } from './defaults.js';
import { assertEnforceable } from './enforcement.js';
import { sharedKeyNotices } from './key-changes.js';
import { longStringNotices } from './long-strings.js';
import { missingIndexNotices } from './missing-indexes.js';
import type { RelationPlan, TableColumn, ViewPlan } from './model.js';
import { allocate, chosenByUser, fitName, withSuffix } from './names.js';
import { type Notice, noticesOf } from './notices.js';
import { assertOlderPathsAreRead, olderPathNotices } from './older-paths.js';
import { checkDefinition } from './options.js';
import { Selection } from './selection.js';
import { withShortcuts } from './shortcuts.js';
import { fitSchema } from './source.js';
import { describeTable } from './table.js';
import { type Field, type Level, Walk } from './walk.js';

export interface PlannedView {
  readonly definition: JsonViewDefinition;
  readonly plan: ViewPlan;
  readonly schema: SchemaNode;
  /** The values that became columns. */
  readonly fields: readonly Field[];
  readonly notices: readonly Notice[];
}

interface Context extends Omit<ViewPlan, 'relations'> {
  readonly options: JsonViewOptions;
  readonly selection: Selection;
  readonly carried: Carried;
  readonly composites: Composites;
}

function arraysDownTo(level: Level): Level[] {
  return level.parent ? [...arraysDownTo(level.parent), level] : [];
}

function parentIdDrafts(level: Level, { table, options }: Context): Draft[] {
  const [key, ...furtherKeys] = table.primaryKey;
  if (level.parentId) {
    const context = { level: arraysDownTo(level).length - 1, prefix: '', indexOption: false };
    const [draft] = fieldDrafts(level.parentId, context);
    const [{ index }] = fieldDrafts(level.parentId, {
      ...context,
      indexOption: options.indexes !== false,
    });
    // Text is read whole here, so only a hash index can take it.
    return [{ ...asParentId(draft), index: index && draft.sqlType === 'text' ? 'hash' : index }];
  }
  if (!key) {
    throw new JsonAlchemyError(
      `the array ${JSON.stringify(level.path.join('.'))} needs a parent_id, but ` +
        `${displayName(table)} has no primary key. Add one, set id_property, or \`omit\` the array.`,
      { code: 'invalid-definition' },
    );
  }
  if (furtherKeys.length > 0) return [];
  const index = options.indexes === false ? undefined : 'btree';
  return [{ ...asParentId(tableDraft(table, key)), index }];
}

function assertNoIndexAsked(level: Level, indexes: readonly unknown[], selection: Selection): void {
  const isAsked = ({ path }: Field): boolean => /gin|trigram/.test(`${selection.indexAt(path)}`);
  if (indexes.length === 0 && !level.fields.some(isAsked)) return;
  throw new JsonAlchemyError(
    `an index is asked for inside the array ${JSON.stringify(level.path.join('.'))}, but a plain ` +
      "view cannot index elements. Use storage: 'live', or `useMaterializedView`.",
    { code: 'invalid-definition' },
  );
}

function exportKeyOf({ path, member }: Level, selection: Selection): string | undefined {
  const { key } = selection.overridesAt(path);
  return key && member ? key + capitalize(camelCase(member.text)) : key;
}

function planRelation(level: Level, name: string, context: Context): RelationPlan {
  const { table, document, options, selection, composites } = context;
  const arrays = arraysDownTo(level);
  const isMain = arrays.length === 0;
  const chosenStorage = options.storage ?? 'view';
  const isMaterializedArray = !isMain && options.useMaterializedView && chosenStorage === 'view';
  const storage = isMaterializedArray ? 'materialized' : chosenStorage;
  const carried = isMain ? context.carried.columns : table.primaryKey;
  const positions = arrays.map((array, depth) => positionDraft(array.path, depth + 1));
  const drafts = [
    ...carried.map((column) =>
      tableDraft(table, column, {
        key: context.carried.keys.get(column),
        maxBytes: composites.bounds.get(column),
      }),
    ),
    ...positions,
    ...(isMain ? [] : parentIdDrafts(level, context)),
    ...level.fields.flatMap((field) =>
      fieldDrafts(field, {
        level: arrays.length,
        prefix: isMain && field.steps.length > 0 ? `${document.name}.` : '',
        indexOption: selection.indexAt(field.path),
        bound: composites.bounds.get(field),
        isUnique: composites.all.some((it) => it.isUnique && it.members.includes(field)),
        overrides: selection.overridesAt(field.path),
        dateParts: options.extractDateParts,
      }),
    ),
  ];
  const isIndexable = isMain || storage !== 'view';
  const columns = settleNames(drafts).map((it) => (isIndexable ? it : { ...it, index: undefined }));
  const nameOf = (member: Member): string =>
    (isField(member)
      ? columns.findLast(({ path, source }) => path === member.path && !('part' in source))
      : columns[carried.indexOf(member)]
    )?.name as string;
  const indexes = composites.all
    .filter((it) => it.level === level)
    .map(({ members, isUnique }) => ({ on: members.map(nameOf), ...(isUnique && { isUnique }) }));
  if (!isIndexable) assertNoIndexAsked(level, indexes, selection);
  const keyPositions = [
    ...table.primaryKey.map((column) => carried.indexOf(column)),
    ...positions.map((draft) => drafts.indexOf(draft)),
  ];
  return {
    schema: table.schema,
    name,
    key: isMain ? undefined : exportKeyOf(level, selection),
    path: isMain ? undefined : level.path,
    arrays: arrays.map((array) => array.steps),
    ...(arrays.some((it) => it.fallbacks) && {
      arrayFallbacks: arrays.map((it) => it.fallbacks ?? []),
    }),
    ...(level.member && { member: level.member }),
    storage,
    columns,
    indexes: indexes.length > 0 ? indexes : undefined,
    rowKey: keyPositions.flatMap((position) => columns[position]?.name ?? []),
    title: level.shape.title,
    description: level.shape.description,
  };
}

function relationNames(levels: readonly Level[], { name, selection }: Context): string[] {
  const claims = levels.map(({ path, parent, member }) => {
    const chosen = parent ? selection.overridesAt(path).name : name;
    const wanted = chosen ?? `${name}_${path.join('__')}`;
    if (member) {
      const own = `${wanted}_${member.text}`;
      return { candidates: [fitName(own), withSuffix(own, hashOf([path, member.text]))], rank: 3 };
    }
    if (chosen !== undefined) return { candidates: [fitName(chosen)], rank: chosenByUser };
    const rank = path.some((key) => key.includes('__')) ? 2 : 1;
    return { candidates: [fitName(wanted), withSuffix(wanted, hashOf(path))], rank };
  });
  return allocate(claims, 'view name');
}

function planLoaded(
  definition: JsonViewDefinition,
  loaded: LoadedSchema,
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
    ...(options.enforce && { enforce: options.enforce }),
  };
  const selection = new Selection(options);
  const source = fitSchema(loaded, common, options, selection);
  const { levels, objects, notices } = new Walk(source.shape, documentName, options, selection);
  const fields = levels.flatMap((level) => level.fields);
  const pathsOf = (list: readonly Field[]): Set<string> =>
    new Set(list.map(({ path }) => path.join('.')));
  const arrays = levels.slice(1);
  selection.assertAllMatched(pathsOf([...arrays, ...objects, ...fields]), pathsOf(arrays));
  const composites = planComposites({ table, levels, options, dialect });
  const indexed = composites.all.flatMap((it) => it.members);
  const carried = carriedBy(common, options, dialect, indexed);
  const context = { ...common, options, selection, carried, composites };
  const names = relationNames(levels, context);
  const relations = levels.map((level, at) => planRelation(level, names[at] as string, context));
  assertOlderPathsAreRead(relations);
  assertDefaultsAreRead(relations);
  const viewPlan = withShortcuts({ ...common, relations });
  if (viewPlan.enforce) assertEnforceable(viewPlan, source.schema);
  return {
    definition,
    plan: viewPlan,
    schema: source.schema,
    fields,
    notices: [
      ...noticesOf('schema', source.notices),
      ...notices,
      ...noticesOf(
        'keys',
        relations.flatMap((it) => sharedKeyNotices(it, options)),
      ),
      ...noticesOf('older-paths', olderPathNotices(viewPlan)),
      ...noticesOf('long-strings', longStringNotices(relations, fields)),
      ...noticesOf('missing-indexes', missingIndexNotices(relations, options)),
      ...checkPlan(viewPlan),
    ],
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
    return planLoaded(definition, loadSchema(definition.name, definition.options, access), dialect);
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
  if (errors.length > 1)
    throw new JsonAlchemyError(errors.map(messageOf).join('\n'), {
      code: (errors[0] as JsonAlchemyError).code,
    });
  assertDistinctNames(views.map((view) => view.plan));
  return views;
}
