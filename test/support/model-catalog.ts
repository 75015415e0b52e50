// A model of what Postgres does with the statements of a schedule, as far as names, marks and locks go.
// It goes by the SQL alone, so it checks an operation's text against what the operation declares.

import { loadModule, parseSync } from 'libpg-query';

await loadModule();

const strength = ['SHARE UPDATE EXCLUSIVE', 'SHARE', 'SHARE ROW EXCLUSIVE', 'ACCESS EXCLUSIVE'];
const lastName = (node) => node.List.items.at(-1).String.sval;
const textOf = (node) => node.A_Const?.sval.sval ?? textOf(node.FuncCall.args[0]);
const nameIn = (regclass) => /"([^"]+)"$/.exec(textOf(regclass))[1];

export class Catalog {
  /** By name: its kind, its hash, and the relation that it is on or reads. */
  #relations = new Map();
  /** The names that this transaction's readers cannot be waiting on. */
  #created = new Set();
  #held = [];

  constructor(objects) {
    for (const { name, kind, hash, index, live } of objects)
      this.#relations.set(name, { kind, hash, on: index?.table.name ?? live?.name });
  }

  copy() {
    const copy = new Catalog([]);
    [copy.#relations, copy.#created] = structuredClone([this.#relations, this.#created]);
    return copy;
  }

  marks() {
    return [...this.#relations].map(([name, it]) => `${it.kind} ${name} ${it.hash}`).sort();
  }

  /** Throws where Postgres would, or where the statement would wait for a lock that is not `held`. */
  run(sql, held) {
    this.#held = held;
    const [[type, node]] = Object.entries(parseSync(sql).stmts[0].stmt);
    this.#statements[type]?.(node);
  }

  #needs(name, mode) {
    const isHeld = this.#held.some(
      (it) => it.name === name && strength.indexOf(it.mode) >= strength.indexOf(mode),
    );
    if (!isHeld && !this.#created.has(name))
      throw new Error(`${name} is not locked in ${mode} mode`);
  }

  #add(name, relation) {
    if (this.#relations.has(name)) throw new Error(`${name} already exists`);
    this.#relations.set(name, relation);
    this.#created.add(name);
  }

  #drop(name) {
    const relation = this.#relations.get(name);
    if (!relation) return;
    const locked = { index: relation.on, table: 'forms' }[relation.kind] ?? name;
    this.#needs(locked, 'ACCESS EXCLUSIVE');
    this.#relations.delete(name);
    for (const [other, { kind, on }] of this.#relations) {
      if (kind === 'index' && on === name) this.#relations.delete(other);
      else if (on?.startsWith(name) && relation.kind === 'table')
        throw new Error(`${other} depends on ${name}`);
    }
  }

  #statements = {
    // A view that is replaced in place is wrapped in a block, as are some calls for live tables.
    DoStmt: ({ args }) => {
      const body = args[0].DefElem.arg.String.sval;
      const locked = /LOCK \S+ IN ACCESS EXCLUSIVE/.test(body)
        ? [{ name: 'forms', mode: strength[3] }]
        : [];
      const held = [...this.#held, ...locked];
      const inner = /^CREATE OR REPLACE VIEW .*?(?=;$)|CALL \S+_(live|change)_v\d\(.*?(?=;)/gms;
      for (const [statement] of body.matchAll(inner)) this.run(statement, held);
    },
    CreateStatsStmt: ({ relations }) =>
      this.#needs(relations[0].RangeVar.relname, 'SHARE UPDATE EXCLUSIVE'),
    IndexStmt: ({ idxname, relation: { relname } }) => {
      const isOnCopy = this.#relations.has(relname);
      if (!isOnCopy) this.#needs(relname, 'SHARE');
      if (idxname !== 'own') this.#add(idxname, { kind: 'index', on: relname });
    },
    ViewStmt: ({ view: { relname }, replace, query }) => {
      if (relname === 'theirs') return;
      const [on] = /live_[0-9a-f]+_[0-9a-f]+/.exec(JSON.stringify(query)) ?? [];
      if (on && !this.#relations.has(on)) throw new Error(`${relname} reads the missing ${on}`);
      if (replace && this.#relations.get(relname)?.kind === 'view') {
        this.#needs(relname, 'ACCESS EXCLUSIVE');
        this.#relations.delete(relname);
      }
      this.#add(relname, { kind: 'view', on });
    },
    CreateTableAsStmt: ({ into }) => this.#add(into.rel.relname, { kind: 'materialized view' }),
    CommentStmt: ({ object, comment }) => {
      this.#relations.get(lastName(object)).hash = /hash=(\S+)/.exec(comment)[1];
    },
    DropStmt: ({ objects }) => this.#drop(lastName(objects[0])),
    RenameStmt: ({ relation: { relname }, newname, missing_ok }) => {
      const relation = this.#relations.get(relname);
      if (!relation && missing_ok) return;
      if (relation.kind !== 'index') this.#needs(relname, 'ACCESS EXCLUSIVE');
      this.#relations.delete(relname);
      this.#add(newname, relation);
      for (const it of this.#relations.values()) if (it.on === relname) it.on = newname;
    },
    CallStmt: ({ funccall: { funcname, args } }) => {
      const routine = funcname[1].String.sval.replace(/_v\d+$/, '');
      if (routine === 'hand_over') this.#drop(nameIn(args[0]));
      else if (routine in this.#liveRoutines) this.#liveRoutines[routine](...args.map(textOf));
    },
  };

  #markTable(name, hash, mode) {
    this.#needs('forms', mode);
    this.#relations.set(name, { kind: 'table', hash });
  }

  #liveRoutines = {
    drop_live: (name) => this.#drop(name),
    build_live: (recipe, _owner, hash) =>
      this.#markTable(JSON.parse(recipe).name, hash, 'SHARE ROW EXCLUSIVE'),
    // In place, if an earlier transaction has extended the tables or this one may.
    prepare_change: (interim, _recipe, _owner, hash) => {
      const { name } = JSON.parse(interim);
      const isExtended = this.#relations.get(name).hash === hash;
      this.#markTable(name, hash, isExtended ? 'SHARE ROW EXCLUSIVE' : 'ACCESS EXCLUSIVE');
    },
    // What the former's views read stays under the former's name, until that is dropped.
    take_over: (_former, _renames, recipe, _owner, hash) =>
      this.#markTable(JSON.parse(recipe).name, hash, 'ACCESS EXCLUSIVE'),
    finish_change: (name, hash) => this.#markTable(name, hash, 'ACCESS EXCLUSIVE'),
  };
}
