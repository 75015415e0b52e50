import { run } from '../../src/database/session.js';
import { changeAtomically } from '../../src/database/transaction.js';
import { uninstallStatement } from '../../src/migrate/uninstall.js';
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
  await changeDatabase(options, (db) =>
    changeAtomically(db, (tx) => run(tx, uninstallStatement, 'remove the JSON views')),
  );
  print(
    'Removed all that drizzle-jsonalchemy installed. Your tables and their rows are as they were.',
  );
  return exitCodes.ok;
}
