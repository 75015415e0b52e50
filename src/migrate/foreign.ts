// Statements that someone else wrote, such as drizzle-kit, and what they do to the tables under our objects.

import { type Lock, lockTable } from '../database/locks.js';
import type { Operation } from '../database/operation.js';
import { legacyBringBack, legacySetAside } from '../legacy/tables.js';
import type { DbObject, Present } from '../objects/model.js';
import { bringBack, setAside } from '../objects/routines/set-aside.js';
import {
  doBlock,
  keyOfName,
  literal,
  type QualifiedName,
  regclassLiteral,
} from '../postgres/quote.js';
import { callOf, nameOf } from '../postgres/routine.js';

/** What one statement does to a table. */
export interface TableEffect {
  readonly table: QualifiedName;
  /** After a `reshape` its key or rows may be others. After `other`, nothing that we read is. */
  readonly action:
    | 'create'
    | 'drop'
    | 'rename'
    | 'add column'
    | 'rename column'
    | 'retype column'
    | 'drop column'
    | 'reshape'
    | 'other';
  /** Undefined for all. */
  readonly column?: string;
  readonly lock?: Lock['mode'];
  /** It drops whatever depends on the table or column too. */
  readonly cascades?: boolean;
}

export interface ForeignStatement {
  readonly sql: string;
  readonly effects: readonly TableEffect[];
  /** Users' views may read ours, so they are dropped first and created last. */
  readonly role?: 'drop view' | 'create view';
  /** It changes a type, schema or function, which anything may depend on. */
  readonly changesType?: boolean;
  readonly isConcurrent?: boolean;
}

export function needsSetAside({ action }: TableEffect): boolean {
  return action === 'retype column' || action === 'drop column';
}

/** An object's record has the former name of a renamed column, so what is wanted in its place counts too. */
export function mayRead(
  { table, recorded }: Present,
  { table: changed, column }: TableEffect,
  wanted: readonly DbObject[] = [],
): boolean {
  const isChanged = (it: QualifiedName | undefined): boolean =>
    it !== undefined && keyOfName(it) === keyOfName(changed);
  if (!isChanged(table)) return false;
  if (column === undefined || !recorded || recorded.reads.includes(column)) return true;
  return wanted.some(({ plan, reads }) => reads.includes(column) && isChanged(plan.table));
}

/** Answers what a list of statements means for our objects. */
export class TableChanges {
  readonly #statements: readonly ForeignStatement[];
  readonly #wanted: readonly DbObject[];
  readonly #changesTypes: boolean;
  readonly effects: readonly TableEffect[];

  constructor(statements: readonly ForeignStatement[], wanted: readonly DbObject[]) {
    this.#statements = statements;
    this.#wanted = wanted;
    this.#changesTypes = statements.some((it) => it.changesType);
    this.effects = statements.flatMap((it) => it.effects);
  }

  #on(table: QualifiedName | undefined): TableEffect[] {
    return this.effects.filter((it) => table && keyOfName(it.table) === keyOfName(table));
  }

  has(table: QualifiedName | undefined, ...actions: TableEffect['action'][]): boolean {
    return this.#on(table).some(({ action }) => actions.includes(action));
  }

  setsAside(object: Present): boolean {
    const isLive = object.recorded?.plan.relations[0]?.storage === 'live';
    return this.#on(object.table).some(
      (it) => needsSetAside(it) && (isLive || mayRead(object, it, this.#wanted)),
    );
  }

  /** Whether the object can be built only after them. */
  holdsUp(object: DbObject): boolean {
    const { filter, table } = object.plan;
    const mayReadAnything = this.#statements.length > 0 && filter?.unindexable !== undefined;
    const isSetAside = this.#on(table).some(needsSetAside);
    return this.#changesTypes || mayReadAnything || isSetAside || this.changesWhatItReads(object);
  }

  changesWhatItReads({ plan, reads }: DbObject): boolean {
    return this.#on(plan.table).some(
      ({ action, column }) =>
        action !== 'other' && (column === undefined || reads.includes(column)),
    );
  }

  /** A table that goes must be rid of our objects first. An index would also follow one that moves. */
  needsGone({ kind, table }: Present): boolean {
    return this.has(table, 'drop') || (kind === 'index' && this.has(table, 'rename'));
  }

  /** Locks are taken before the statements have run. */
  adjust(locks: readonly Lock[]): Lock[] {
    return locks.flatMap((it) => {
      if (this.has(it, 'create')) return [];
      const mayComeLater = this.#changesTypes || this.has(it, 'rename', 'reshape');
      return mayComeLater ? { ...it, mayBeMissing: true } : it;
    });
  }
}

export function toOperation({ sql, effects, isConcurrent }: ForeignStatement): Operation {
  const locks = effects.flatMap(({ table, lock }) =>
    lock ? { ...lockTable(table, lock), mayBeMissing: true } : [],
  );
  return {
    sql,
    doing: `run ${sql}`,
    phase: 'swap',
    locks,
    runs: isConcurrent ? 'alone' : undefined,
  };
}

/** Where no view that we know of reads the column, only run-time views can, and they bring the routines. */
function ifRuntimeViews(call: string, otherwise: string): string {
  return doBlock(`BEGIN
  IF to_regproc('${nameOf(setAside)}') IS NOT NULL THEN ${call};
  ${otherwise}
  END IF;
END`);
}

/** Takes our objects off a column. `isKnown` says that there are some for certain. */
export function setColumnAside({ table, column }: TableEffect, isKnown: boolean): Operation {
  const name = column === undefined ? 'NULL' : literal(column);
  const call = callOf(setAside, `to_regclass(${regclassLiteral(table)})`, name);
  return {
    sql: isKnown ? call : ifRuntimeViews(call, legacySetAside(table, name)),
    doing: `make way for the change to "${table.name}"`,
    phase: 'swap',
    routines: isKnown ? [setAside, bringBack] : [],
  };
}

/** Puts back what was set aside, but for what has been made anew or `dropped`. */
export function bringAllBack(dropped: readonly QualifiedName[], isKnown: boolean): Operation {
  const names = `ARRAY[${dropped.map(({ name }) => literal(name)).join(', ')}]::text[]`;
  const call = callOf(bringBack, names);
  const sql = isKnown ? call : ifRuntimeViews(call, legacyBringBack(names));
  return { sql, doing: 'restore the views on a changed column', phase: 'clean up' };
}
