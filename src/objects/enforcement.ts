// The enforcement of a view's schema: the functions that it is compiled to, and the triggers that call
// them. The first function carries the mark, which has its hash only once the stored rows have passed.

import { createHash } from 'node:crypto';
import { type Lock, lockTable } from '../database/locks.js';
import { type Operation, operationsOf, type Phase } from '../database/operation.js';
import { compileFunctions } from '../enforce/functions.js';
import { hashOf } from '../hash.js';
import { isLive } from '../live/tables.js';
import {
  dollarQuoted,
  identifier,
  literal,
  ownSchema,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { callOf, fixedPath } from '../postgres/routine.js';
import type { Json } from '../schema/json.js';
import { columnsRead, typesRead } from '../sql/indexes.js';
import { markText } from '../sql/marks.js';
import { wordsOf } from '../text.js';
import { findEnforcements } from './enforcement-lookup.js';
import { attachmentOf } from './enforcement-triggers.js';
import {
  type CreateContext,
  type DbObject,
  damaged,
  type ObjectKind,
  type Present,
} from './model.js';
import { isFromCodegen } from './owners.js';
import { callOn, filterSettings, lockTableOf } from './relations.js';
import {
  detachSchema,
  dropOtherSchemas,
  dropSchema,
  functionPrefix,
  isEnforcingTrigger,
  requireEnforceable,
  rescanRows,
  scanRows,
  unsafeTriggers,
} from './routines/enforcement.js';

interface Enforcement extends DbObject {
  readonly jsonSchema: Json;
}

/** Raise it when a schema compiles to functions that give other answers, so that they are made again. */
const compilerVersion = 1;

/** Citus refuses a trigger, which might write to other shards. These read only their own row. */
const triggerSettings = { [unsafeTriggers]: 'on' };

export function isEnforcement({ kind }: Pick<Present, 'kind'>): boolean {
  return kind === enforcementKind.name;
}

/** The same for every schema that one view has had. */
function viewHashOf({ owner, plan }: Pick<DbObject, 'owner' | 'plan'>): string {
  return hashOf([owner, plan.table.schema, plan.name], 12);
}

/** The statements that make its functions, and the mark that they get in the end. */
function define({
  plan,
  jsonSchema,
  name,
  owner,
  hash,
}: Enforcement): Pick<Operation, 'routines'> & { statements: string[]; mark: string } {
  const { functions, routines, regexes } = compileFunctions({
    schema: jsonSchema,
    viewName: plan.name,
    sqlType: plan.document.sqlType,
    name,
  });
  // The first is costly, so that a scan tests all else first. Its search path holds for all that it calls,
  // so that a writer's own operators cannot stand in for the built-ins.
  const creates = functions.map(
    (it, at) =>
      `CREATE OR REPLACE FUNCTION ${ownSchema}.${it.name}(${it.parameter}) RETURNS text[]\n` +
      `LANGUAGE plpgsql STABLE STRICT ${at === 0 ? `COST 1000 ${fixedPath} ` : ''}AS ${dollarQuoted(it.body, 'body')}`,
  );
  const names = functions.map((it) => `${ownSchema}.${it.name}`).join(',\n  ');
  // A pattern that Postgres finds too complex must fail here, and not in a write.
  const trial = `SELECT count('' ~ pattern) FROM unnest(ARRAY[${regexes.map(literal).join(',\n  ')}]) pattern`;
  const digest = createHash('md5')
    .update(functions.map((it) => it.body).join(''))
    .digest('hex');
  return {
    statements: [
      ...creates,
      `GRANT EXECUTE ON FUNCTION ${names} TO PUBLIC`,
      ...(regexes.length > 0 ? [trial] : []),
    ],
    // `status` may tell the user to call that procedure.
    routines: [...routines, dropSchema],
    mark: `${markText(name, owner, hash)} view=${viewHashOf({ owner, plan })} body=${digest}`,
  };
}

/** The arguments by which a scan reads and names the view's rows. */
function rowArguments({ name, plan }: Enforcement): string {
  const { table, document, filter } = plan;
  const key = table.primaryKey.map(
    (it) => `${literal(`${it.name} `)} || ${identifier(it.name)}::text`,
  );
  const rows = `FROM ${qualified(table)} WHERE (${filter?.sql ?? 'true'})`;
  return (
    `${literal(name)},\n  row_name => ${literal(key.join(" || ', ' || ") || "'ctid ' || ctid::text")}, ` +
    `document => ${literal(identifier(document.name))},\n  rows => ${literal(rows)}`
  );
}

function create(object: Enforcement, { former }: Pick<CreateContext, 'former'>): Operation[] {
  const { plan, name, owner, hash } = object;
  const { statements, routines, mark } = define(object);
  const triggers = attachmentOf(plan, name, hash);
  const step = (phase: Phase, more: Partial<Operation>, ...sql: string[]): Operation[] =>
    operationsOf(
      { doing: `enforce the schema of the view "${plan.name}"`, phase, ...more },
      ...sql,
    );
  const comment = (text: string): string =>
    `COMMENT ON FUNCTION ${qualified(object)} IS ${literal(text)}`;
  const locks: Lock[] = [
    lockTable(plan.table, 'SHARE ROW EXCLUSIVE'),
    ...(former ? lockTableOf(former) : []),
  ];
  const settings = { ...filterSettings(plan), ...triggerSettings };
  const attach = (phase: Phase): Operation[] =>
    step(
      phase,
      { locks, settings, routines: [...triggers.routines, ...(former ? [detachSchema] : [])] },
      ...(former ? [callOf(detachSchema, literal(name))] : []),
      ...triggers.statements,
    );

  if (plan.enforce === 'new')
    return [
      ...step('scan', { routines }, ...statements),
      ...attach('swap'),
      ...step('swap', {}, comment(mark)),
    ];
  return [
    ...step(
      'scan',
      { routines },
      ...statements,
      ...(former ? [comment(markText(name, owner, damaged))] : []),
    ),
    ...step(
      'scan',
      { doing: 'turn on `enforce`', routines: [scanRows] },
      callOf(scanRows, literal(owner), rowArguments(object)),
    ),
    ...attach('enforce'),
    ...step(
      'rescan',
      { doing: 'turn on `enforce`', routines: [rescanRows] },
      callOf(rescanRows, regclassLiteral(plan.table), rowArguments(object)),
    ),
    ...step('swap', {}, comment(mark)),
  ];
}

function dropping({ name }: Pick<Present, 'name'>): Omit<Operation, 'sql'> {
  return {
    doing: `stop enforcing the schema in "${name}"`,
    phase: 'drop',
    settings: triggerSettings,
  };
}

export function dropEnforcement(object: Present): Operation[] {
  const sql = callOf(dropSchema, literal(object.name));
  return [{ ...dropping(object), sql, locks: lockTableOf(object), routines: [dropSchema] }];
}

export const enforcementKind: ObjectKind<Enforcement> = {
  name: 'function',
  label: 'enforced schema',

  objectsOf({ plan, schema: jsonSchema }, owner): Enforcement[] {
    if (!plan.enforce) return [];
    const { table, document, filter, enforce } = plan;
    // A run-time view has its owner to itself, and keeps it when its Postgres schema is renamed.
    const place = [
      isFromCodegen(owner) && table.schema,
      table.name,
      document.name,
      typesRead(plan),
    ];
    const rules = [compilerVersion, jsonSchema, enforce, filter?.predicate, isLive(plan)];
    const hash = hashOf([owner, plan.name, place, rules], 12);
    const words = wordsOf(plan.name).join('_').toLowerCase().replace(/\W/g, '').slice(0, 30);
    return [
      {
        kind: 'function',
        schema: ownSchema,
        name: `${functionPrefix}${words}_${hash}`,
        hash,
        owner,
        plan,
        jsonSchema,
        reads: columnsRead(plan, []).map(({ name }) => name),
        routines: [],
        guards: [callOn(requireEnforceable, table)],
      },
    ];
  },

  find: findEnforcements,
  create(object, context) {
    const own = create(object, context);
    if (!isFromCodegen(object.owner)) return own;
    const sql = callOf(dropOtherSchemas, literal(object.name), literal(viewHashOf(object)));
    return [...own, { ...dropping(object), sql, routines: [dropOtherSchemas] }];
  },
  drop: dropEnforcement,

  async *prebuild(_db, object, former) {
    if (object.plan.enforce === 'new') return;
    const operations = create(object, { former });
    for (const phase of ['scan', 'enforce', 'rescan', 'swap'])
      yield operations.filter((it) => it.phase === phase);
  },

  async sweep(db, owner) {
    const unfinished = (await findEnforcements(db, { owner })).filter((it) => it.isUnfinished);
    return unfinished.flatMap((it) =>
      dropEnforcement({ ...it, kind: 'function', table: it.tables[0] }),
    );
  },

  uninstall: `SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass) FROM pg_trigger WHERE ${isEnforcingTrigger}`,
};
