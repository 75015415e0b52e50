// A concurrent index build waits for older transactions, so it deadlocks with one that waits for its
// table. Other changes therefore wait for it beforehand. A build spans many transactions, which a pool
// may send down different connections, so it holds no lock but a lease: a marker that it renews.

import { randomBytes } from 'node:crypto';
import { doBlock, ownSchema, type QualifiedName } from '../postgres/quote.js';
import { scratchPrefix } from '../sql/indexes.js';
import { oidsOf } from './session.js';
import { createMarker } from './setup.js';

/** The lease of a process that died ends after this long. */
const leaseSeconds = 15;
export const renewalInterval = 3000;

/** A marker's comment is when its lease ends, in seconds since 1970, and then the OIDs of its tables. */
function leasesOn(tables: readonly QualifiedName[]): string {
  return `(SELECT oid::regproc AS marker, proowner, string_to_array(obj_description(oid, 'pg_proc'), ' ')::bigint[] AS fields
    FROM pg_proc WHERE pronamespace = to_regnamespace('${ownSchema}') AND proname BETWEEN 'turn_0' AND 'turn_g') leases
    WHERE fields[2:] && ARRAY(${oidsOf(tables)})::bigint[]`;
}

const isCurrent = 'fields[1] > extract(epoch FROM clock_timestamp())';

/** A condition. A build goes on in the server after its process has died. */
export function isLeased(tables: readonly QualifiedName[]): string {
  return `EXISTS (SELECT FROM ${leasesOn(tables)} AND ${isCurrent})
    OR EXISTS (SELECT FROM pg_stat_progress_create_index JOIN pg_class c ON c.oid = index_relid
      WHERE datname = current_database() AND relid IN (${oidsOf(tables)}) AND starts_with(relname, '${scratchPrefix}'))`;
}

/** The statements of a new lease on these tables. */
export function draftLease(tables: readonly QualifiedName[]): {
  take: string[];
  renew: string;
  release: string;
} {
  const marker = `turn_${randomBytes(12).toString('hex')}`;
  const dropEnded = doBlock(`DECLARE ended regproc; BEGIN
    FOR ended IN SELECT marker FROM ${leasesOn(tables)} AND NOT ${isCurrent} AND pg_has_role(proowner, 'USAGE')
    LOOP EXECUTE format('DROP FUNCTION %s', ended); END LOOP; END`);
  const renew =
    doBlock(`BEGIN EXECUTE format('COMMENT ON FUNCTION ${ownSchema}.${marker} IS %L', array_to_string(
    (extract(epoch FROM clock_timestamp())::bigint + ${leaseSeconds}) || ARRAY(${oidsOf(tables)})::bigint[], ' ')); END`);
  return {
    take: [dropEnded, createMarker(marker), renew],
    renew,
    release: `DROP FUNCTION IF EXISTS ${ownSchema}.${marker}`,
  };
}
