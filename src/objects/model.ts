// What all kinds of database object have in common. docs/architecture.md shows how to add one.

import type { Operation } from '../database/operation.js';
import type { Database } from '../database/session.js';
import type { ViewPlan } from '../plan/model.js';
import type { ViewRecord } from '../plan/record.js';
import type { QualifiedName } from '../postgres/quote.js';
import type { Routine } from '../postgres/routine.js';
import type { TableIndex } from '../sql/indexes.js';

/** The hash of an object that is not in order. It matches no source. */
export const damaged = '0';
/** The hash of an object that may be there in any version, or not at all. */
export const unknown = '*';

/** What tells whether an object in a database or a migration is the one that we want. */
export interface ObjectIdentity extends QualifiedName {
  /** The `name` of its kind. */
  readonly kind: string;
  /** Of its definition. What follows a dash covers only its comment. */
  readonly hash: string;
}

export interface Call {
  readonly routine: Routine;
  readonly sql: string;
}

/** An object as a view's record describes it. */
export interface DbObject extends ObjectIdentity {
  readonly owner: string;
  readonly plan: ViewPlan;
  /** The names of the table's columns that it reads. */
  readonly reads: readonly string[];
  readonly routines: readonly Routine[];
  /** Checks that must hold for as long as the object exists. */
  readonly guards: readonly Call[];
  /** What follows the mark in its comment. */
  readonly note?: string;
  /** What an earlier release named it. */
  readonly legacyName?: string;
  /** Another of ours that it is part of, and is built again with. */
  readonly parent?: QualifiedName;
  /** Others that its build may or may not make. */
  readonly companions?: readonly QualifiedName[];
}

/** An object that a database has, or that a history of migrations leaves. */
export interface Present extends ObjectIdentity {
  /** Undefined where no view's record describes it. */
  readonly recorded?: DbObject;
  /** The user's table behind it. */
  readonly table?: QualifiedName;
  /** That table was renamed, and another has taken the name that the record gives. */
  readonly isOnFormerTable?: boolean;
  /** For a view, the names of its columns in their order, where that is known. */
  readonly order?: readonly string[];
}

export interface InstalledObject extends Present {
  readonly owner: string;
  readonly format: number;
  /** For an index on the user's table, as Postgres prints it. */
  readonly tableIndex?: TableIndex;
}

/** What a kind reads from the catalog. */
export interface Found extends Omit<InstalledObject, 'kind' | 'table' | 'recorded'> {
  /** The user's tables that it depends on. */
  readonly tables: readonly QualifiedName[];
  /** The record that it carries. */
  readonly record?: string | null;
}

export interface Scope {
  readonly owner?: string;
  /** Looks at these names only, which costs the same however many views there are. */
  readonly among?: readonly QualifiedName[];
}

export interface CreateContext {
  /** What it takes the place of. */
  readonly former?: Present;
  /** Those that name it as their `parent`. */
  readonly children: readonly DbObject[];
  /** The same change creates its table, so nothing of ours is there, and no row. */
  readonly isOnNewTable?: boolean;
  /** `former` makes way for a change to a column first, and leaves a stand-in. */
  readonly isSetAside?: boolean;
}

export interface ObjectKind<TObject extends DbObject = DbObject> {
  /** As Postgres's DROP spells it. Migrations store it. */
  readonly name: string;
  /** For messages. */
  readonly label: string;
  /** Those that a view needs, with their children. */
  objectsOf(record: ViewRecord, owner: string): DbObject[];
  /** Those in a database. One that is out of order has the hash `damaged`. */
  find(db: Database, scope: Scope): Promise<Found[]>;
  /** A slower look, for those that were edited by hand. */
  findEdited?(db: Database, present: readonly Present[]): Promise<Present[]>;
  /** Whether it can be made out of one of another name, that the same view had. */
  mayTakeOver?(object: TObject, former: Present): boolean;
  create(object: TObject, context: CreateContext): Operation[];
  drop(object: Present): Operation[];
  /**
   * Builds it without blocking writes. Each list is run before the next is asked for, but for its `swap`
   * operations, which run once all else is built too.
   */
  prebuild?(db: Database, object: TObject, former?: Present): AsyncIterable<Operation[]>;
  /** Drops what an owner's interrupted builds left. */
  sweep?(db: Database, owner: string, isConcurrent: boolean): Promise<Operation[]>;
  /** A query for the commands that remove whatever it makes that is neither a relation nor a routine. */
  readonly uninstall?: string;
}

/** Whether at most its comment differs. */
export function hasSameDefinition(object: DbObject, former: Present | undefined): boolean {
  return former?.hash.split('-')[0] === object.hash.split('-')[0];
}
