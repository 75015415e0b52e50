CALL jsonalchemy.put_v1('index', 'public', 'forms_n_4446ff233ea9', 'runtime-67c9fc7a9c253d9db2c96808', '4446ff233ea9', $sql$
CREATE INDEX "forms_n_4446ff233ea9" ON "public"."forms"
  USING btree ((jsonalchemy.to_integer_v1("data" -> 'n')))
  WHERE "type_id" = 4
$sql$);
CALL jsonalchemy.put_v1('index', 'public', 'forms_at_5577b2fa850c', 'runtime-67c9fc7a9c253d9db2c96808', '5577b2fa850c', $sql$
CREATE INDEX "forms_at_5577b2fa850c" ON "public"."forms"
  USING btree ((jsonalchemy.to_timestamptz_v1("data" -> 'at')))
  WHERE "type_id" = 4
$sql$);
CALL jsonalchemy.put_v1('view', 'public', 'r_view', 'runtime-67c9fc7a9c253d9db2c96808', '92027b8cd9b2-48ccca9d', $sql$
CREATE VIEW "public"."r_view" WITH (security_invoker = true) AS
SELECT
  "forms"."id" AS "forms_id",
  jsonalchemy.to_integer_v1("forms"."data" -> 'n') AS "data.n",
  jsonalchemy.to_timestamptz_v1("forms"."data" -> 'at') AS "data.at"
FROM "public"."forms"
WHERE "forms"."type_id" = 4
$sql$, E'{"format":1,"plan":{"name":"r_view","table":{"schema":"public","name":"forms","columns":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"data","name":"data","sqlType":"jsonb","notNull":false}],"primaryKey":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}],"hasRowSecurity":false},"document":{"key":"data","name":"data","sqlType":"jsonb","notNull":false},"filter":{"sql":"\\"forms\\".\\"type_id\\" = 4","predicate":"\\"type_id\\" = 4","columns":[{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"}],"pinned":[{"column":"type_id","value":"4"}],"pinnedPaths":[]},"securityInvoker":true,"bypassRowSecurity":false,"relations":[{"schema":"public","name":"r_view","arrays":[],"storage":"view","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"data.n","key":"n","sqlType":"bigint","source":{"kind":"value","level":0,"steps":["n"],"type":"integer","isList":false},"path":["n"],"index":"btree"},{"name":"data.at","key":"at","sqlType":"timestamp with time zone","source":{"kind":"value","level":0,"steps":["at"],"type":"timestamptz","isList":false},"path":["at"],"index":"btree"}],"rowKey":["forms_id"]}]},"schema":{"properties":{"n":{"type":"integer"},"at":{"type":"string","format":"date-time"}}}}');
CALL jsonalchemy.analyze_v1('"public"."forms"');
CALL jsonalchemy.refuse_row_security_v1('"public"."forms"');
CALL jsonalchemy.put_v1('materialized view', 'public', 'r_materialized', 'runtime-cbee4d5ddae9ff5c41523d42', '6e9e40ca3c14-e70d1d35', $sql$
CREATE MATERIALIZED VIEW "public"."r_materialized" AS
SELECT
  "forms"."id" AS "forms_id",
  jsonalchemy.to_integer_v1("forms"."data" -> 'n') AS "data.n",
  jsonalchemy.to_timestamptz_v1("forms"."data" -> 'at') AS "data.at"
FROM "public"."forms"
WHERE "forms"."type_id" = 4
$sql$, E'{"format":1,"plan":{"name":"r_materialized","table":{"schema":"public","name":"forms","columns":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"data","name":"data","sqlType":"jsonb","notNull":false}],"primaryKey":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}],"hasRowSecurity":false},"document":{"key":"data","name":"data","sqlType":"jsonb","notNull":false},"filter":{"sql":"\\"forms\\".\\"type_id\\" = 4","predicate":"\\"type_id\\" = 4","columns":[{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"}],"pinned":[{"column":"type_id","value":"4"}],"pinnedPaths":[]},"securityInvoker":true,"bypassRowSecurity":false,"relations":[{"schema":"public","name":"r_materialized","arrays":[],"storage":"materialized","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"data.n","key":"n","sqlType":"bigint","source":{"kind":"value","level":0,"steps":["n"],"type":"integer","isList":false},"path":["n"],"index":"btree"},{"name":"data.at","key":"at","sqlType":"timestamp with time zone","source":{"kind":"value","level":0,"steps":["at"],"type":"timestamptz","isList":false},"path":["at"],"index":"btree"}],"rowKey":["forms_id"]}]},"schema":{"properties":{"n":{"type":"integer"},"at":{"type":"string","format":"date-time"}}}}');
CALL jsonalchemy.limit_readers_v1('"public"."r_materialized"', '"public"."forms"');
CALL jsonalchemy.analyze_v1('"public"."r_materialized"');
CALL jsonalchemy.put_v1('index', 'public', 'r_materialized_key_1eb253e1cb48', 'runtime-cbee4d5ddae9ff5c41523d42', '34619af2d10b', $sql$
CREATE UNIQUE INDEX "r_materialized_key_1eb253e1cb48" ON "public"."r_materialized"
  USING btree ("forms_id")
$sql$);
CALL jsonalchemy.put_v1('index', 'public', 'r_materialized_data_n_fad8a38f1335', 'runtime-cbee4d5ddae9ff5c41523d42', '77835c7752cf', $sql$
CREATE INDEX "r_materialized_data_n_fad8a38f1335" ON "public"."r_materialized"
  USING btree ("data.n")
$sql$);
CALL jsonalchemy.put_v1('index', 'public', 'r_materialized_data_at_11b0229b418a', 'runtime-cbee4d5ddae9ff5c41523d42', 'c2ee9ecf786d', $sql$
CREATE INDEX "r_materialized_data_at_11b0229b418a" ON "public"."r_materialized"
  USING btree ("data.at")
$sql$);
CALL jsonalchemy.refuse_row_security_v1('"public"."forms"');
CALL jsonalchemy.put_v1('table', 'jsonalchemy', 'live_e16cd53544_2482b9e54c27', 'runtime-189821ed3c05a34acb33888b', '2482b9e54c27', $sql$
{
  "source": "\"public\".\"forms\"",
  "key": [
    "id"
  ],
  "where": "WHERE \"forms\".\"type_id\" = 4",
  "whereByKey": "WHERE CASE WHEN \"forms\".\"type_id\" = 4 THEN true END",
  "predicate": "\"type_id\" = 4",
  "pins": [
    {
      "path": "",
      "column": "type_id",
      "value": "4"
    }
  ],
  "tables": [
    {
      "name": "live_e16cd53544_2482b9e54c27",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  jsonalchemy.to_integer_v1(\"forms\".\"data\" -> 'n') AS \"data.n\",\n  jsonalchemy.to_timestamptz_v1(\"forms\".\"data\" -> 'at') AS \"data.at\"\nFROM \"public\".\"forms\"",
      "key": "\"forms_id\"",
      "indexes": {
        "live_data_n_4d861e3b9540": "CREATE INDEX \"live_data_n_4d861e3b9540\" ON \"jsonalchemy\".\"live_e16cd53544_2482b9e54c27\"\n  USING btree (\"data.n\")",
        "live_data_at_f6843e676a55": "CREATE INDEX \"live_data_at_f6843e676a55\" ON \"jsonalchemy\".\"live_e16cd53544_2482b9e54c27\"\n  USING btree (\"data.at\")"
      }
    }
  ]
}
$sql$);
CALL jsonalchemy.put_v1('view', 'public', 'r_live', 'runtime-189821ed3c05a34acb33888b', '49973e5be926-0908ab33', $sql$
CREATE VIEW "public"."r_live" AS
SELECT * FROM (SELECT * FROM "jsonalchemy"."live_e16cd53544_2482b9e54c27") live
WHERE jsonalchemy.require_select_v1('"public"."forms"', false)
$sql$, E'{"format":1,"plan":{"name":"r_live","table":{"schema":"public","name":"forms","columns":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"data","name":"data","sqlType":"jsonb","notNull":false}],"primaryKey":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}],"hasRowSecurity":false},"document":{"key":"data","name":"data","sqlType":"jsonb","notNull":false},"filter":{"sql":"\\"forms\\".\\"type_id\\" = 4","predicate":"\\"type_id\\" = 4","columns":[{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"}],"pinned":[{"column":"type_id","value":"4"}],"pinnedPaths":[]},"securityInvoker":true,"bypassRowSecurity":false,"relations":[{"schema":"public","name":"r_live","arrays":[],"storage":"live","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"data.n","key":"n","sqlType":"bigint","source":{"kind":"value","level":0,"steps":["n"],"type":"integer","isList":false},"path":["n"],"index":"btree"},{"name":"data.at","key":"at","sqlType":"timestamp with time zone","source":{"kind":"value","level":0,"steps":["at"],"type":"timestamptz","isList":false},"path":["at"],"index":"btree"}],"rowKey":["forms_id"]}]},"schema":{"properties":{"n":{"type":"integer"},"at":{"type":"string","format":"date-time"}}}}');
CALL jsonalchemy.require_owner_reads_v1('"public"."r_live"', '"jsonalchemy"."live_e16cd53544_2482b9e54c27"');
