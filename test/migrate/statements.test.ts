import { expect, test } from 'vitest';
import { parseStatements, spreadRoles, touchesAny } from '../../codegen/kit/statements.js';

const parse = (sql) => parseStatements([sql]);
const effectsOf = (sql) =>
  parse(sql).flatMap(({ effects }) =>
    effects.map(({ action, table, column, lock, cascades }) =>
      [action, `${table.schema}.${table.name}`, column, lock, cascades && 'CASCADE']
        .filter(Boolean)
        .join(' | '),
    ),
  );
const [all, writers] = ['ACCESS EXCLUSIVE', 'SHARE ROW EXCLUSIVE'];

test.each([
  [
    `ALTER TABLE t ADD COLUMN "note" text DEFAULT 'pick up, drop data'`,
    [`add column | public.t | note | ${all}`],
  ],
  [
    `ALTER TABLE t ALTER note SET DEFAULT 'a, alter b type c references d'`,
    [`other | public.t | ${all}`],
  ],
  ['ALTER TABLE t ALTER COLUMN type SET NOT NULL', [`other | public.t | ${all}`]],
  ['ALTER TABLE t ALTER type TYPE text', [`retype column | public.t | type | ${all}`]],
  [
    'ALTER TABLE IF EXISTS ONLY S."T ""1""" DROP A CASCADE, DROP CONSTRAINT c, ADD U&"\\00e9" int',
    [
      `drop column | s.T "1" | a | ${all} | CASCADE`,
      `other | s.T "1" | ${all}`,
      `add column | s.T "1" | é | ${all}`,
    ],
  ],
  [
    'DROP TABLE a, s.b CASCADE',
    [`drop | public.a | ${all} | CASCADE`, `drop | s.b | ${all} | CASCADE`],
  ],
  ['TRUNCATE a, b', [`reshape | public.a | ${all}`, `reshape | public.b | ${all}`]],
  [
    'ALTER TABLE t RENAME a TO b',
    [`rename column | public.t | a | ${all}`, 'add column | public.t | b'],
  ],
  ['ALTER TABLE t RENAME CONSTRAINT a TO b', [`other | public.t | ${all}`]],
  ['ALTER TABLE t RENAME TO u', [`rename | public.t | ${all}`, 'rename | public.u']],
  ['ALTER TABLE t SET SCHEMA s', [`rename | public.t | ${all}`, 'rename | s.t']],
  ['ALTER TABLE t ADD CONSTRAINT k PRIMARY KEY (a)', [`reshape | public.t | ${all}`]],
  [
    'ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES u',
    [`other | public.t | ${writers}`, `other | public.u | ${writers}`],
  ],
  [
    'ALTER TABLE t ADD a int REFERENCES u',
    [`add column | public.t | a | ${all}`, `other | public.u | ${writers}`],
  ],
  [
    'CREATE TABLE t (); CREATE TABLE IF NOT EXISTS u ()',
    ['create | public.t', 'reshape | public.u'],
  ],
  ['CREATE INDEX ON t (a); CREATE INDEX CONCURRENTLY ON u (a)', ['other | public.t | SHARE']],
  [
    'DROP POLICY p ON s.t; CREATE POLICY p ON t',
    [`other | s.t | ${all}`, `other | public.t | ${all}`],
  ],
  ['ALTER VIEW v RENAME TO w; ALTER INDEX i SET (fillfactor = 50); /* DROP TABLE t; */', []],
])('%s', (sql, effects) => {
  expect(effectsOf(sql)).toEqual(effects);
});

test('statements end where Postgres ends them, and keep their comments', () => {
  const statements = [
    `-- é; first\nSELECT 'ü;', $x$;$x$, E'\\';'`,
    'CREATE FUNCTION f() RETURNS void BEGIN ATOMIC DELETE FROM a; DELETE FROM b; END',
    '/* a /* nested; */ comment */ SELECT 2 -- to the end\n',
    'CREATE RULE r AS ON INSERT TO t DO (SELECT 1; SELECT 2)',
  ];
  const textsOf = (sql) => parse(sql).map((it) => it.sql);
  expect(textsOf(`${statements.join(';\n')};;\n-- the end`)).toEqual(statements);
  expect(textsOf(statements.join('--> statement-breakpoint\n'))).toEqual(statements);
  expect(textsOf('SELECT 1 -- no line break')).toEqual(['SELECT 1 -- no line break\n']);
  expect(textsOf(' \n')).toEqual([]);
});

test('what Postgres cannot parse is kept whole, with the reason', () => {
  expect(parse('SELECT 1;--> statement-breakpoint\nDROP TABEL t;')).toMatchObject([
    { sql: 'SELECT 1' },
    { sql: 'DROP TABEL t', effects: [], syntaxError: 'syntax error at or near "TABEL"' },
  ]);
});

test('a new enum value can be added twice', () => {
  expect(parse(`ALTER TYPE s."E" ADD VALUE 'it''s' BEFORE 'b'`)[0]).toMatchObject({
    changesType: true,
    enumValue: {
      value: "it's",
      repeatable: `ALTER TYPE "s"."E" ADD VALUE IF NOT EXISTS 'it''s' BEFORE 'b'`,
    },
  });
  expect(parse(`ALTER TYPE e RENAME VALUE 'a' TO 'b'`)[0].enumValue).toBeUndefined();
});

test('what comes up to the last DROP VIEW goes first, and from the first CREATE VIEW last', () => {
  const sql =
    'DROP POLICY p ON t; DROP VIEW v; DROP TABLE t; CREATE MATERIALIZED VIEW v AS SELECT 1; GRANT ALL ON v TO r';
  expect(spreadRoles(parse(sql)).map(({ role }) => role)).toEqual([
    'drop view',
    'drop view',
    undefined,
    'create view',
    'create view',
  ]);
});

test.each([
  ['DROP VIEW other, v', true],
  ['ALTER VIEW public.v OWNER TO r', true],
  ['DROP SCHEMA a, jsonalchemy CASCADE', true],
  ['DROP INDEX CONCURRENTLY jsonalchemy.i', true],
  ['DROP VIEW s.v', false],
  ['CREATE VIEW w AS SELECT * FROM v', false],
])('whether %s touches ours', (sql, expected) => {
  expect(touchesAny(parse(sql)[0], [{ schema: 'public', name: 'v' }])).toBe(expected);
});
