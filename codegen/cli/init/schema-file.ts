// The schema of a column that has no `$type`.

import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeTwice } from '../../../src/check/scan.js';
import { JsonAlchemyError } from '../../../src/errors.js';
import { schemaOf } from '../../../src/infer/infer.js';
import { Observation } from '../../../src/infer/observation.js';
import type { ExportFormat } from '../../../src/schema/wrappers.js';
import { countOf } from '../../../src/text.js';
import { withConnection } from '../../load/connect.js';
import { credentialsIn, type LoadedKitConfig } from '../../load/connection.js';
import { shown } from '../../load/generated-files.js';
import { defaultTableSample, sampleTable } from '../samples/table.js';
import { inferredStarter, starterSchema } from '../starter.js';
import type { JsonColumn } from './columns.js';

async function observe(
  { table, name }: JsonColumn,
  kit: LoadedKitConfig,
  exports: Set<ExportFormat>,
): Promise<Observation> {
  const seen = new Observation();
  const sample = { table: `${table.schema}.${table.name}`, column: name, size: defaultTableSample };
  await withConnection(credentialsIn(kit), (db) =>
    sampleTable(db, sample, ({ typed }) => seen.add(decodeTwice(typed) ?? typed, exports)),
  );
  if (seen.count === 0)
    throw new JsonAlchemyError('The column has no documents yet.', { code: 'invalid-argument' });
  return seen;
}

/** Infers it if it can, and else writes a placeholder. A file that is there stays. */
export async function writeSchemaFile(
  path: string,
  chosen: JsonColumn,
  kit: LoadedKitConfig,
): Promise<{ report: string; isPlaceholder?: boolean; unwrap?: ExportFormat }> {
  if (existsSync(path)) return { report: `Its schema is ${shown(path)}.` };
  const exports = new Set<ExportFormat>();
  const seen = await observe(chosen, kit, exports).catch((error: unknown) => {
    if (error instanceof JsonAlchemyError) return error;
    throw error;
  });
  mkdirSync(dirname(path), { recursive: true });
  const isPlaceholder = seen instanceof Error;
  writeFileSync(path, isPlaceholder ? starterSchema : inferredStarter(schemaOf(seen)), {
    flag: 'wx',
  });
  const report = isPlaceholder
    ? `${shown(path)} is a placeholder, since no $type with properties was found for the column, and nothing could be inferred:\n  ${seen.message}`
    : `Its schema, ${shown(path)}, is inferred from ${countOf(seen.count, 'document')}.`;
  return { report, isPlaceholder, unwrap: [...exports][0] };
}
