// The job of making one run-time view match a record: a new one, or the one that it has.

import type { Database } from '../database/session.js';
import { hasRoutine, install, mayCreate } from '../database/setup.js';
import { isLive } from '../live/recipe.js';
import { dropLive } from '../live/routines/build.js';
import { sweepUnfinished } from '../live/upkeep.js';
import { inspect } from '../objects/inspect.js';
import { isView, objectsOf } from '../objects/kinds.js';
import { runtimeOwner } from '../objects/owners.js';
import { keepRecord } from '../objects/records.js';
import { bringBack, setAside } from '../objects/routines/set-aside.js';
import type { ViewRecord } from '../plan/record.js';
import type { Job } from './apply.js';
import { sweepScratch } from './prebuild.js';

/** `isNew` spares the search for all else that the view's owner has. */
export function runtimeJob(
  record: ViewRecord,
  isNew: (tx: Database) => Promise<boolean> = async () => false,
): Job {
  const { plan } = record;
  const owner = runtimeOwner(plan.name);
  const wanted = objectsOf([record], owner);
  let among: typeof wanted | undefined;
  return {
    wanted,
    tables: [plan.table],
    async findPresent(tx, isQuick) {
      if (!isQuick) among = (await isNew(tx)) ? wanted : undefined;
      return inspect(tx, { owner, among, isQuick });
    },
    async finish(tx) {
      await sweepScratch(tx, owner);
      await sweepUnfinished(tx, owner);
      // A migration that changes a column finds run-time views through these.
      if (!(await hasRoutine(tx, 'suspend_column_v1')) || (await mayCreate(tx))) {
        await install(tx, [setAside, bringBack, ...(isLive(plan) ? [dropLive] : [])]);
      }
      await keepRecord(tx, owner, wanted.find(isView)?.note);
    },
  };
}
