-- live_MAIN_insert
BEGIN
  INSERT INTO jsonalchemy.live_MAIN (forms_id, "data.n") SELECT r.* FROM unnest($1) k(k1),
      LATERAL (SELECT r.* FROM jsonalchemy.live_MAIN_source r WHERE r.forms_id OPERATOR(pg_catalog.=) ANY (ARRAY[k.k1::integer]) ORDER BY r.forms_id OFFSET 0) r ON CONFLICT DO NOTHING;
  GET DIAGNOSTICS written = ROW_COUNT;
END

-- live_MAIN_update
BEGIN
  WITH changed AS MATERIALIZED (SELECT stored.place, wanted.whole, wanted.k1 IS NOT NULL AS is_wanted
    FROM (SELECT r.* FROM unnest($1) k(k1),
      LATERAL (SELECT r.ctid AS place, ROW(r.forms_id, r."data.n")::jsonalchemy.live_MAIN_source AS whole, r.forms_id AS k1 FROM jsonalchemy.live_MAIN r WHERE r.forms_id OPERATOR(pg_catalog.=) ANY (ARRAY[k.k1::integer]) ORDER BY r.forms_id OFFSET 0) r) stored
    FULL JOIN (SELECT r.* FROM unnest($1) k(k1),
      LATERAL (SELECT ROW(r.forms_id, r."data.n")::jsonalchemy.live_MAIN_source AS whole, r.forms_id AS k1 FROM jsonalchemy.live_MAIN_source r WHERE r.forms_id OPERATOR(pg_catalog.=) ANY (ARRAY[k.k1::integer]) ORDER BY r.forms_id OFFSET 0) r) wanted ON stored.k1 OPERATOR(pg_catalog.=) wanted.k1
    WHERE stored.k1 IS NULL OR wanted.k1 IS NULL OR NOT record_image_eq(stored.whole, wanted.whole)),
    gone AS (DELETE FROM jsonalchemy.live_MAIN WHERE ctid = ANY (ARRAY(SELECT place FROM changed)) RETURNING 1)
    INSERT INTO jsonalchemy.live_MAIN (forms_id, "data.n") SELECT (whole).* FROM changed
    WHERE is_wanted AND (SELECT count(*) FROM gone) >= 0 ON CONFLICT DO NOTHING;
  GET DIAGNOSTICS written = ROW_COUNT;
END
