import { isLegacyTable } from '../legacy/tables.js';
import { dropOrder } from '../live/routines/drop.js';
import { kinds } from '../objects/kinds.js';
import { unsafeTriggers } from '../objects/routines/enforcement.js';
import { doBlock, isInOwnSchemas, ownSchema, privateSchema } from '../postgres/quote.js';
import { scratchPrefix } from '../sql/indexes.js';
import { dependantsOf, kindOf, markOf, refuseDependants } from '../sql/marks.js';
import { uninstallHeading } from './manifest.js';

/**
 * Removes all that any release installed, for every app and tenant. It calls none of our routines and
 * never cascades, so it stops, with nothing changed, at whatever of the user's depends on ours.
 */
export const uninstallStatement = doBlock(`DECLARE
  own oid := to_regnamespace('${ownSchema}');
  command text;
  item record;
  dependants text;
BEGIN
${uninstallHeading}
  SET LOCAL lock_timeout = '800ms';
  SET LOCAL ${unsafeTriggers} = on;
  SET LOCAL citus.multi_shard_modify_mode = sequential;
  FOR command IN
    ${kinds.flatMap(({ uninstall = [] }) => uninstall).join('\n    UNION ALL ')}
  LOOP EXECUTE command; END LOOP;
  FOR item IN SELECT c.oid::regclass AS made, ${kindOf('c')} AS kind FROM pg_class c
    WHERE ${markOf('c')} IS NOT NULL
      OR (relname ~ '^${scratchPrefix}[0-9a-f]{12}_[0-9a-f]{12}$' AND NOT relispartition) OR (relnamespace = own AND ${isLegacyTable})
    ORDER BY relkind NOT IN ('i', 'I'), ${isInOwnSchemas} IS TRUE, ${dropOrder}
  LOOP
    dependants := CASE WHEN item.kind <> 'index' THEN (${dependantsOf('item.made')}) END;
    IF dependants IS NOT NULL THEN
      ${refuseDependants('item.made', 'dependants')};
    END IF;
    EXECUTE format('DROP %s %s', item.kind, item.made);
  END LOOP;
  SELECT 'DROP ROUTINE ' || string_agg(oid::regprocedure::text, ', ') INTO command FROM pg_proc
  WHERE pronamespace = own AND proname ~ '_v[0-9]+$|^(fire|trigger|route|live|record|turn)_[0-9a-f]{10}|^enforce.*_[0-9a-f]{12}';
  IF command IS NOT NULL THEN EXECUTE command; END IF;
  IF to_regnamespace('${privateSchema}') IS NOT NULL THEN DROP SCHEMA ${privateSchema}; END IF;
  DROP SCHEMA IF EXISTS ${ownSchema};
END`);
