// --last-failed: narrows the files that were found to what the record holds.
import { resolve } from 'node:path';
import type { Picked } from '../../common/protocol/settings.js';
import type { Settings } from '../config/settings.js';
import { type Failure, readFailures } from '../report/files/failure-record.js';
import { groupBy } from '../report/group-by.js';
import { findTests } from './find-tests.js';

type Found = ReturnType<typeof findTests>;

/** A run of nothing would look like a pass, so all the tests run when there is nothing to go by. */
function everything(settings: Settings, reason: string): Found {
  const found = findTests(settings);
  return {
    ...found,
    notices: [
      ...found.notices,
      { level: 'note', message: `${reason}, so --last-failed leaves no test out.` },
    ],
  };
}

function pickOf(failures: Failure[]): Picked | undefined {
  const ids = failures.flatMap(({ id }) => id ?? []);
  return ids.length === failures.length ? { ids } : undefined;
}

export function findLastFailed(settings: Settings): Found {
  const failures = readFailures(settings.root);
  if (!failures) return everything(settings, 'There is no record of an earlier run in this folder');
  const byFile = groupBy(failures, ({ file }) => file);
  if (byFile.has('')) return everything(settings, 'The last run failed outside any test file');
  // The last run may have named files that no pattern finds.
  const paths =
    settings.paths.length > 0
      ? settings.paths
      : [...byFile.keys()].map((file) => resolve(settings.root, file));
  const found = findTests({ ...settings, paths });
  const files = found.files.filter((file) => byFile.has(file));
  if (files.length === 0) return everything(settings, 'None of these tests failed last time');
  for (const file of files) {
    const picked = found.picks.get(file) ?? pickOf(byFile.get(file) ?? []);
    if (picked) found.picks.set(file, picked);
  }
  return { ...found, files };
}
