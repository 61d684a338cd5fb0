// Tells --watch what a test file loads. Each fact is written at once, since the process may crash or be a death child.
import { appendFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { EVERYTHING, WATCH_FOLDER, type WatchRecord, watchLogPath } from '../../common/protocol/watch-log.js';
import { isInstalled } from '../../system/loader/kinds.js';
import { withOriginals } from '../../system/node/originals.js';
import { currentActivity } from '../execute/current-activity.js';

const folder = process.env[WATCH_FOLDER];

/** Undefined while a worker is only looking ahead, or a job is loading all of a mocha suite. */
function dependent(): string | undefined {
  const activity = currentActivity();
  if (!activity || (activity.ended && activity.phase === 'preload')) return undefined;
  if (activity.phase === 'preload') return EVERYTHING;
  return activity.settings.mocha?.isSurvey ? undefined : activity.context.job.file;
}

/** `dependsOn` is a file, or `EVERYTHING` for a program that may read any. */
export function logDependency(dependsOn: string): void {
  if (!folder) return;
  withOriginals(() => {
    const file = dependent();
    if (
      file === undefined ||
      (dependsOn !== EVERYTHING && (!isAbsolute(dependsOn) || isInstalled(dependsOn)))
    )
      return;
    const record: WatchRecord = { file, dependsOn };
    appendFileSync(watchLogPath(folder), `${JSON.stringify(record)}\n`);
  });
}
