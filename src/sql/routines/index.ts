import { accessRoutines } from './access.js';
import { liveRoutines } from './live.js';
import { liveFeedRoutines } from './live-feed.js';
import { liveSyncRoutines } from './live-sync.js';
import { markRoutines } from './marks.js';
import { putRoutines } from './put.js';
import { readers } from './readers.js';
import type { Routine } from './routine.js';
import { statisticsRoutines } from './statistics.js';
import { suspensionRoutines } from './suspension.js';

/** Each comes after those that Postgres looks for when it is created. */
export const routines: readonly Routine[] = [
  ...readers,
  ...liveSyncRoutines,
  ...liveFeedRoutines,
  ...liveRoutines,
  ...markRoutines,
  ...accessRoutines,
  ...statisticsRoutines,
  ...putRoutines,
  ...suspensionRoutines,
];
