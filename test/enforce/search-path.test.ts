import { expect, test } from 'vitest';
import { formsDatabase, int, object } from '../support/fixtures.js';

test.each(['view', 'live'])(
  "in %s storage, a writer's own functions get no document past `enforce`, and no rights",
  async (storage) => {
    const database = await formsDatabase();
    await database.create('v', object({ n: int }), { storage, enforce: true });
    const { name, url } = await database.createRole();
    await database.query(
      `CREATE SCHEMA own AUTHORIZATION ${name}; GRANT ALL ON forms, forms_id_seq TO ${name}`,
    );
    const writer = database.connect({ max: 1 }, url);
    await writer.query(`CREATE FUNCTION own.jsonb_typeof(value jsonb) RETURNS text LANGUAGE plpgsql AS $$ BEGIN
      IF current_user <> session_user THEN RAISE 'ran as %', current_user; END IF; RETURN pg_catalog.jsonb_typeof(value); END $$;
    CREATE FUNCTION own.never(jsonb, jsonpath) RETURNS boolean RETURN false;
    CREATE OPERATOR own.@? (LEFTARG = jsonb, RIGHTARG = jsonpath, FUNCTION = own.never);
    CREATE OPERATOR own.@@ (LEFTARG = jsonb, RIGHTARG = jsonpath, FUNCTION = own.never);
    SET search_path = own, pg_catalog, public`);
    const insert = (text) =>
      writer.query(`INSERT INTO forms (type_id, data) VALUES (1, '${text}')`);
    await insert('{"n": 1}');
    await expect(insert('{"n": "one"}')).rejects.toThrow('/n must be integer');
    expect(await database.column('SELECT "data.n" FROM v')).toEqual(['1']);
  },
);
