// A function statement in another runner, where deathtest is a guest. It always runs in a fork, since only our own
// runner can replay a test.

import { now } from '../common/protocol/clock.js';
import { DEFAULT_TIMEOUT } from '../common/protocol/settings.js';
import { provideScopes } from '../common/record/scope.js';
import type { Capture } from '../library/death/capture.js';
import { cannotStart, type Ending } from '../library/death/ending.js';
import { startFork } from '../library/death/start-fork.js';
import { workingFolder } from '../library/death/start-program.js';
import {
  openStatementJournal,
  runStatement,
  type StatementJournal,
  type StatementParent,
} from '../library/death/statement.js';
import { supervise } from '../library/death/supervise.js';
import type { DeathOptions } from '../library/death/types.js';
import { type Global, globalOf } from '../library/matchers/realms.js';
import { addon } from '../system/native/addon.js';
import { watchLifecycle } from '../system/node/exit.js';
import { nextTurn, sleep } from '../system/node/originals.js';
import { renewRandomness } from '../system/node/randomness.js';
import { restoreProcess } from '../system/node/restore-process.js';
import { restoreTimers } from '../system/node/restore-timers.js';
import { restoreConsole, restoreStream } from '../system/node/stdio.js';
import { leave } from '../system/process/fork.js';
import { Decoys } from './shared/decoys.js';
import { OTHER_WAYS, prepareGuest } from './shared/prepare.js';
import { whenRunnerGoesOn } from './shared/runner-watch.js';

const WAIT_FOR_REQUESTS_MS = 5000;
const BUSY_POOL = 'the thread pool has unfinished work, which would never end in a fork. Await it first.';
const BUSY_THREAD = `another thread kept running, and a fork needs them all to rest. Stop the Worker first.\n            Or ${OTHER_WAYS.replace('Give', 'give')}`;
const ONLY_FORKS = `the threadsafe style needs the deathtest runner. Leave the style out. ${OTHER_WAYS.replace('Give', 'Or give')}`;
const ENDED_TEST =
  'ended its own test, by calling done() or by settling a promise that the test waits for. The runner was stopped in the child.';

/** It ends at the start of a turn of the event loop, so that the child inherits no queued work. */
async function awaitIdlePool(): Promise<boolean> {
  for (const start = now(); now() - start < WAIT_FOR_REQUESTS_MS; await sleep(1)) {
    await nextTurn();
    if (addon().activeRequests() === 0) return true;
  }
  return false;
}

function asParent(seen: Global, journal: StatementJournal): StatementParent {
  return {
    stepAside(scope) {
      addon().disableCoreFiles();
      restoreTimers(seen);
      restoreProcess(seen.process);
      for (const each of new Set([console, seen.console])) restoreConsole(each);
      renewRandomness(seen.Math);
      watchLifecycle();
      provideScopes(() => scope);
      whenRunnerGoesOn(() => {
        journal.write({ type: 'stopped', problem: ENDED_TEST });
        return leave(1);
      });
    },
  };
}

/** `onChild` hears of the child's pid. */
export async function runAsGuest(
  statement: () => unknown,
  options: DeathOptions,
  capture: Capture,
  onChild: (pid: number) => void,
): Promise<Ending> {
  if (options.cwd !== undefined) workingFolder(options);
  const obstacle = options.style === 'threadsafe' ? ONLY_FORKS : prepareGuest();
  if (obstacle) return cannotStart(obstacle);
  if (!(await awaitIdlePool())) return cannotStart(BUSY_POOL);
  const { stdout, stderr } = process;
  const decoys = new Decoys();
  try {
    decoys.lay();
    const child = startFork(options, capture, { isGuest: true });
    if (!child) {
      decoys.putInPlace();
      restoreStream(stdout, 1);
      restoreStream(stderr, 2);
      const journal = openStatementJournal(capture.journalPath as string);
      return await runStatement(statement, options, asParent(globalOf(statement), journal), journal);
    }
    onChild(child.pid);
    const timeLeft = options.timeout === undefined ? DEFAULT_TIMEOUT : Number.POSITIVE_INFINITY;
    const findMisuse = (): string | undefined => decoys.findMisuse();
    return await supervise({ child, capture, options, isReplay: false, start: now(), timeLeft, findMisuse });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EBUSY') return cannotStart(BUSY_THREAD);
    throw error;
  } finally {
    decoys.close();
  }
}
