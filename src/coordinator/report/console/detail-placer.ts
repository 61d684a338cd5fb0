import type { TestResult } from '../../../common/protocol/results.js';
import type { Settings } from '../../config/settings.js';
import { keyOf } from '../text.js';
import type { Tally } from './tally.js';

/** Characters of details that may wait for the summary. Past that, they are printed as they come. */
const WAITING_BUDGET = 2_000_000;

/**
 * Decides where a failure's details go, and returns the lines to print now. They wait for the summary,
 * where later passes cannot scroll them away, unless the run may never end or more follows that needs them.
 */
export function detailPlacer(
  { repeat, brief, diagnose, capture }: Settings,
  tally: Tally,
): (result: TestResult, details: string[]) => string[] {
  const lastShown = new Map<string, string>();
  let budget = brief || diagnose || !capture ? 0 : WAITING_BUDGET;

  return (result, details) => {
    if (details.length === 0) return details;
    const key = keyOf(result.file, result.id);
    const text = details.join('\n');
    if (repeat !== 1) {
      const isNew = lastShown.get(key) !== text;
      lastShown.set(key, text);
      return isNew ? details : [];
    }
    const trouble = (result.status === 'failed' ? tally.failed : tally.flaky).get(key);
    if (!trouble || text.length > budget) return details;
    budget -= text.length;
    trouble.details = [...trouble.details, ...details];
    return [];
  };
}
