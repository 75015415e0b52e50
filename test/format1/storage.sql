-- jsonalchemy:1 put ["index","public","forms_n_2af5bef042b2","2af5bef042b2"]
CALL jsonalchemy.put_v1('index', 'public', 'forms_n_2af5bef042b2', 'codegen', '2af5bef042b2', $sql$
CREATE INDEX "forms_n_2af5bef042b2" ON "public"."forms"
  USING btree ((jsonalchemy.to_integer_v1("data" -> 'n')))
  WHERE "type_id" = 3
$sql$);--> statement-breakpoint
-- jsonalchemy:1 put ["index","public","forms_at_1a5fb95601b7","1a5fb95601b7"]
CALL jsonalchemy.put_v1('index', 'public', 'forms_at_1a5fb95601b7', 'codegen', '1a5fb95601b7', $sql$
CREATE INDEX "forms_at_1a5fb95601b7" ON "public"."forms"
  USING btree ((jsonalchemy.to_timestamptz_v1("data" -> 'at')))
  WHERE "type_id" = 3
$sql$);--> statement-breakpoint
-- jsonalchemy:1 put ["table","jsonalchemy","live_be218c9341_a0233685c776","a0233685c776"]
CALL jsonalchemy.refuse_row_security_v1('"public"."forms"');--> statement-breakpoint
CALL jsonalchemy.put_v1('table', 'jsonalchemy', 'live_be218c9341_a0233685c776', 'codegen', 'a0233685c776', $sql$
{
  "source": "\"public\".\"forms\"",
  "key": [
    "id"
  ],
  "where": "WHERE \"forms\".\"type_id\" = 3",
  "whereByKey": "WHERE CASE WHEN \"forms\".\"type_id\" = 3 THEN true END",
  "predicate": "\"type_id\" = 3",
  "pins": [
    {
      "path": "",
      "column": "type_id",
      "value": "3"
    }
  ],
  "tables": [
    {
      "name": "live_be218c9341_a0233685c776",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  jsonalchemy.to_integer_v1(\"forms\".\"data\" -> 'n') AS \"data.n\"\nFROM \"public\".\"forms\"",
      "key": "\"forms_id\"",
      "indexes": {
        "live_data_n_c23d16764381": "CREATE INDEX \"live_data_n_c23d16764381\" ON \"jsonalchemy\".\"live_be218c9341_a0233685c776\"\n  USING btree (\"data.n\")"
      }
    },
    {
      "name": "live_be218c9341_a0233685c776_1",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  (item1.n - 1)::integer AS \"items_index\",\n  \"forms\".\"id\" AS \"parent_id\",\n  item1.value ->> 'sku' AS \"items.sku\"\nFROM \"public\".\"forms\"\nCROSS JOIN jsonb_array_elements(jsonalchemy.to_array_v1(\"forms\".\"data\" -> 'items'))\n  WITH ORDINALITY AS item1(value, n)",
      "key": "\"forms_id\", \"items_index\"",
      "indexes": {
        "live_parent_id_39e2c6027304": "CREATE INDEX \"live_parent_id_39e2c6027304\" ON \"jsonalchemy\".\"live_be218c9341_a0233685c776_1\"\n  USING btree (\"parent_id\")",
        "live_items_sku_3ca9c4ba98ac": "CREATE INDEX \"live_items_sku_3ca9c4ba98ac\" ON \"jsonalchemy\".\"live_be218c9341_a0233685c776_1\"\n  USING hash (\"items.sku\")"
      }
    }
  ]
}
$sql$);--> statement-breakpoint
-- jsonalchemy:1 put ["table","jsonalchemy","live_be218c9341_030fe8f7e6d5","030fe8f7e6d5"]
CALL jsonalchemy.refuse_row_security_v1('"public"."forms"');--> statement-breakpoint
CALL jsonalchemy.put_v1('table', 'jsonalchemy', 'live_be218c9341_030fe8f7e6d5', 'codegen', '030fe8f7e6d5', $sql$
{
  "source": "\"public\".\"forms\"",
  "key": [
    "id"
  ],
  "where": "WHERE \"forms\".\"type_id\" = 3",
  "whereByKey": "WHERE CASE WHEN \"forms\".\"type_id\" = 3 THEN true END",
  "predicate": "\"type_id\" = 3",
  "pins": [
    {
      "path": "",
      "column": "type_id",
      "value": "3"
    }
  ],
  "tables": [
    {
      "name": "live_be218c9341_030fe8f7e6d5",
      "query": "SELECT\n  \"forms\".\"id\" AS \"forms_id\",\n  jsonalchemy.to_timestamptz_v1(\"forms\".\"data\" -> 'at') AS \"data.at\"\nFROM \"public\".\"forms\"",
      "key": "\"forms_id\"",
      "indexes": {
        "live_data_at_ac7129f3a24d": "CREATE INDEX \"live_data_at_ac7129f3a24d\" ON \"jsonalchemy\".\"live_be218c9341_030fe8f7e6d5\"\n  USING btree (\"data.at\")"
      }
    }
  ]
}
$sql$);--> statement-breakpoint
-- jsonalchemy:1 put ["view","public","timed","53a3008fe16a-210fb1d0"]
CALL jsonalchemy.put_v1('view', 'public', 'timed', 'codegen', '53a3008fe16a-210fb1d0', $sql$
CREATE VIEW "public"."timed" WITH (security_invoker = true) AS
SELECT
  "forms"."id" AS "forms_id",
  jsonalchemy.to_integer_v1("forms"."data" -> 'n') AS "data.n",
  jsonalchemy.to_timestamptz_v1("forms"."data" -> 'at') AS "data.at"
FROM "public"."forms"
WHERE "forms"."type_id" = 3
$sql$, E'{"format":1,"plan":{"name":"timed","table":{"schema":"public","name":"forms","columns":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"data","name":"data","sqlType":"jsonb","notNull":false}],"primaryKey":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}],"hasRowSecurity":false},"document":{"key":"data","name":"data","sqlType":"jsonb","notNull":false},"filter":{"sql":"\\"forms\\".\\"type_id\\" = 3","predicate":"\\"type_id\\" = 3","columns":[{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"}],"pinned":[{"column":"type_id","value":"3"}],"pinnedPaths":[]},"securityInvoker":true,"bypassRowSecurity":false,"relations":[{"schema":"public","name":"timed","arrays":[],"storage":"view","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"data.n","key":"n","sqlType":"bigint","source":{"kind":"value","level":0,"steps":["n"],"type":"integer","isList":false},"path":["n"],"index":"btree"},{"name":"data.at","key":"at","sqlType":"timestamp with time zone","source":{"kind":"value","level":0,"steps":["at"],"type":"timestamptz","isList":false},"path":["at"],"index":"btree"}],"rowKey":["forms_id"]}]},"schema":{"type":"object","properties":{"n":{"type":"integer"},"at":{"type":"string","format":"date-time"}}}}');--> statement-breakpoint
-- jsonalchemy:1 put ["materialized view","public","copied","b9e566f576c3-917a2712"]
CALL jsonalchemy.refuse_row_security_v1('"public"."forms"');--> statement-breakpoint
CALL jsonalchemy.put_v1('materialized view', 'public', 'copied', 'codegen', 'b9e566f576c3-917a2712', $sql$
CREATE MATERIALIZED VIEW "public"."copied" AS
SELECT
  "forms"."id" AS "forms_id",
  jsonalchemy.to_integer_v1("forms"."data" -> 'n') AS "data.n"
FROM "public"."forms"
WHERE "forms"."type_id" = 3
$sql$, E'{"format":1,"plan":{"name":"copied","table":{"schema":"public","name":"forms","columns":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"data","name":"data","sqlType":"jsonb","notNull":false}],"primaryKey":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}],"hasRowSecurity":false},"document":{"key":"data","name":"data","sqlType":"jsonb","notNull":false},"filter":{"sql":"\\"forms\\".\\"type_id\\" = 3","predicate":"\\"type_id\\" = 3","columns":[{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"}],"pinned":[{"column":"type_id","value":"3"}],"pinnedPaths":[]},"securityInvoker":true,"bypassRowSecurity":false,"relations":[{"schema":"public","name":"copied","arrays":[],"storage":"materialized","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"data.n","key":"n","sqlType":"bigint","source":{"kind":"value","level":0,"steps":["n"],"type":"integer","isList":false},"path":["n"],"index":"btree"}],"rowKey":["forms_id"]}]},"schema":{"type":"object","properties":{"n":{"type":"integer"}}}}');--> statement-breakpoint
CALL jsonalchemy.limit_readers_v1('"public"."copied"', '"public"."forms"');--> statement-breakpoint
CALL jsonalchemy.analyze_v1('"public"."copied"');--> statement-breakpoint
-- jsonalchemy:1 put ["index","public","copied_key_bb8603fba047","340f00ce4cc9"]
CALL jsonalchemy.put_v1('index', 'public', 'copied_key_bb8603fba047', 'codegen', '340f00ce4cc9', $sql$
CREATE UNIQUE INDEX "copied_key_bb8603fba047" ON "public"."copied"
  USING btree ("forms_id")
$sql$);--> statement-breakpoint
-- jsonalchemy:1 put ["index","public","copied_data_n_49c6c7336aad","d1690a3f7f85"]
CALL jsonalchemy.put_v1('index', 'public', 'copied_data_n_49c6c7336aad', 'codegen', 'd1690a3f7f85', $sql$
CREATE INDEX "copied_data_n_49c6c7336aad" ON "public"."copied"
  USING btree ("data.n")
$sql$);--> statement-breakpoint
-- jsonalchemy:1 put ["view","public","kept","60258edbff63-21d35672"]
CALL jsonalchemy.put_v1('view', 'public', 'kept', 'codegen', '60258edbff63-21d35672', $sql$
CREATE VIEW "public"."kept" AS
SELECT * FROM (SELECT * FROM "jsonalchemy"."live_be218c9341_a0233685c776") live
WHERE jsonalchemy.require_select_v1('"public"."forms"', false)
$sql$, E'{"format":1,"plan":{"name":"kept","table":{"schema":"public","name":"forms","columns":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"data","name":"data","sqlType":"jsonb","notNull":false}],"primaryKey":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}],"hasRowSecurity":false},"document":{"key":"data","name":"data","sqlType":"jsonb","notNull":false},"filter":{"sql":"\\"forms\\".\\"type_id\\" = 3","predicate":"\\"type_id\\" = 3","columns":[{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"}],"pinned":[{"column":"type_id","value":"3"}],"pinnedPaths":[]},"securityInvoker":true,"bypassRowSecurity":false,"relations":[{"schema":"public","name":"kept","arrays":[],"storage":"live","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"data.n","key":"n","sqlType":"bigint","source":{"kind":"value","level":0,"steps":["n"],"type":"integer","isList":false},"path":["n"],"index":"btree"}],"rowKey":["forms_id"]},{"schema":"public","name":"kept_items","path":["items"],"arrays":[["items"]],"storage":"live","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"items_index","key":"itemsIndex","sqlType":"integer","source":{"kind":"position","level":1}},{"name":"parent_id","key":"parentId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}},"index":"btree"},{"name":"items.sku","key":"itemsSku","sqlType":"text","source":{"kind":"value","level":1,"steps":["sku"],"type":"text","isList":false},"path":["items","sku"],"index":"hash"}],"rowKey":["forms_id","items_index"]}]},"schema":{"type":"object","properties":{"n":{"type":"integer"},"items":{"type":"array","items":{"type":"object","properties":{"sku":{"type":"string"}}}}}}}');--> statement-breakpoint
CALL jsonalchemy.require_owner_reads_v1('"public"."kept"', '"jsonalchemy"."live_be218c9341_a0233685c776"');--> statement-breakpoint
-- jsonalchemy:1 put ["view","public","kept_items","7ca52f384703"]
CALL jsonalchemy.put_v1('view', 'public', 'kept_items', 'codegen', '7ca52f384703', $sql$
CREATE VIEW "public"."kept_items" AS
SELECT * FROM (SELECT * FROM "jsonalchemy"."live_be218c9341_a0233685c776_1") live
WHERE jsonalchemy.require_select_v1('"public"."forms"', false)
$sql$);--> statement-breakpoint
CALL jsonalchemy.require_owner_reads_v1('"public"."kept_items"', '"jsonalchemy"."live_be218c9341_a0233685c776_1"');--> statement-breakpoint
-- jsonalchemy:1 put ["view","public","kept_timed","76360ef20360-55ba8a32"]
CALL jsonalchemy.put_v1('view', 'public', 'kept_timed', 'codegen', '76360ef20360-55ba8a32', $sql$
CREATE VIEW "public"."kept_timed" AS
SELECT * FROM (SELECT * FROM "jsonalchemy"."live_be218c9341_030fe8f7e6d5") live
WHERE jsonalchemy.require_select_v1('"public"."forms"', false)
$sql$, E'{"format":1,"plan":{"name":"kept_timed","table":{"schema":"public","name":"forms","columns":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"},{"key":"data","name":"data","sqlType":"jsonb","notNull":false}],"primaryKey":[{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}],"hasRowSecurity":false},"document":{"key":"data","name":"data","sqlType":"jsonb","notNull":false},"filter":{"sql":"\\"forms\\".\\"type_id\\" = 3","predicate":"\\"type_id\\" = 3","columns":[{"key":"typeId","name":"type_id","sqlType":"integer","notNull":true,"readsAs":"number"}],"pinned":[{"column":"type_id","value":"3"}],"pinnedPaths":[]},"securityInvoker":true,"bypassRowSecurity":false,"relations":[{"schema":"public","name":"kept_timed","arrays":[],"storage":"live","columns":[{"name":"forms_id","key":"formsId","sqlType":"integer","source":{"kind":"table","column":{"key":"id","name":"id","sqlType":"integer","notNull":true,"readsAs":"number"}}},{"name":"data.at","key":"at","sqlType":"timestamp with time zone","source":{"kind":"value","level":0,"steps":["at"],"type":"timestamptz","isList":false},"path":["at"],"index":"btree"}],"rowKey":["forms_id"]}]},"schema":{"type":"object","properties":{"at":{"type":"string","format":"date-time"}}}}');--> statement-breakpoint
CALL jsonalchemy.require_owner_reads_v1('"public"."kept_timed"', '"jsonalchemy"."live_be218c9341_030fe8f7e6d5"');--> statement-breakpoint
CALL jsonalchemy.analyze_v1('"public"."forms"');
