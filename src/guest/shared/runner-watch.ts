// A statement can end its test in the child, by calling `done` or by settling what the test waits for. The runner would
// then go on to the next test there. To do so it has to schedule something, and this notices that first.
import { createHook, executionAsyncId } from 'node:async_hooks';
import { callSites } from '../../common/record/stack.js';
import { RUNNERS } from '../runners.js';
import { withSlashes } from './origins.js';

/** Enough to get past Node's own frames. */
const FRAMES = 8;

const isScheduler = (file: string): boolean => RUNNERS.some((runner) => runner.isScheduler(file));

function isCalledByScheduler(hook: (id: number, type: string) => void): boolean {
  try {
    const caller = callSites(FRAMES, hook)
      .map((site) => withSlashes(site.getFileName() ?? ''))
      .find((file) => isScheduler(file) || (file !== '' && !file.startsWith('node:')));
    return isScheduler(caller ?? '');
  } catch {
    // Node ends the process at an error from a hook, which would pass for the statement's death.
    return false;
  }
}

export function whenRunnerGoesOn(stop: () => never): void {
  let firstOwnId: number | undefined;
  function init(id: number, type: string): void {
    firstOwnId ??= id;
    // To look at the stack of every promise would slow the statement down. The runner's wake from older ones.
    if (type === 'PROMISE' && executionAsyncId() >= firstOwnId) return;
    if (isCalledByScheduler(init)) stop();
  }
  createHook({ init }).enable();
}
