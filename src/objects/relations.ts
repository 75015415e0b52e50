// A part of a script, and the statements that all kinds of object share.

import type { Lock } from '../database/locks.js';
import { hashOf } from '../hash.js';
import type { Present } from '../migrate/diff.js';
import {
  dollarQuoted,
  identifier,
  literal,
  type QualifiedName,
  qualified,
} from '../postgres/quote.js';
import type { Routine } from '../postgres/routine.js';
import { commentOf, type DbObject, type ViewObject } from './kinds.js';

/**
 * In order. `sample` and `copy` take no lock that stops the app. `build` stops writers and takes as
 * long as the table is large. The last two stop readers, and are brief.
 */
export type Phase = 'sample' | 'copy' | 'build' | 'swap' | 'drop';

export interface Step {
  readonly phase: Phase;
  readonly object: DbObject | Present;
  readonly statements: readonly string[];
  readonly locks?: readonly Lock[];
  readonly routines?: readonly Routine[];
  /** It replaces a view in place, which resets the view's options. */
  readonly isInPlace?: boolean;
}

export interface ScriptOptions {
  /** Nothing of ours can be on this table yet. */
  readonly isNewTable?: (table: QualifiedName) => boolean;
  /** The view may be a stand-in by the time that its turn comes. */
  readonly maySetAside?: (view: ViewObject, former: Present) => boolean;
}

/** Starts the name of a materialized view, or of its index, while it is built beside the old one. */
const successorPrefix = 'jsonalchemy_next_';

export function aside({ schema, name }: QualifiedName, prefix: string): QualifiedName {
  return { schema, name: prefix + hashOf(name, 16) };
}

export function successorOf(object: QualifiedName): QualifiedName {
  return aside(object, successorPrefix);
}

export function commentStatement(object: DbObject): string {
  const text = commentOf(object);
  return `COMMENT ON ${object.kind.toUpperCase()} ${qualified(object)} IS ${text.includes('\n') ? dollarQuoted(text, 'record') : literal(text)}`;
}

export function renameStatement(
  from: QualifiedName,
  to: QualifiedName,
  kind = 'TABLE IF EXISTS',
): string {
  return `ALTER ${kind} ${qualified(from)} RENAME TO ${identifier(to.name)}`;
}
