import { locksOf } from '../../src/database/operation.js';
import { execute } from '../../src/migrate/executor.js';
import { uninstallStatement } from '../../src/migrate/uninstall.js';
import { inspect } from '../../src/objects/inspect.js';
import { kindOf } from '../../src/objects/kinds.js';
import { exitCodes } from '../exit.js';
import { type ConnectionOptions, changeDatabase } from '../load/connection.js';
import { print } from '../output.js';

export async function uninstall(
  options: ConnectionOptions & { readonly apply?: boolean },
): Promise<number> {
  if (!options.apply) {
    print(`${uninstallStatement};`);
    console.warn(
      'Nothing was changed. Put this in a migration of your own, or run it now with --apply.',
    );
    return exitCodes.ok;
  }
  await changeDatabase(options, async (db) => {
    // Even what cannot be inspected is removed. Its locks are then taken as they are needed.
    const installed = await inspect(db, { isQuick: true }).catch(() => []);
    const locks = locksOf(installed.flatMap((it) => kindOf(it).drop(it)));
    const doing = 'remove the JSON views';
    await execute({ db }, [{ sql: uninstallStatement, doing, phase: 'drop', locks }]);
  });
  print(
    'Removed all that drizzle-jsonalchemy installed. Your tables and their rows are as they were.',
  );
  return exitCodes.ok;
}
