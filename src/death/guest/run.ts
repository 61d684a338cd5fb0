// A function statement in another runner, where deathtest is a guest. It always runs in a fork, since only our own
// runner can replay a test.

import { addon } from '../../isolate/addon.js';
import { leave } from '../../isolate/fork.js';
import { watchLifecycle } from '../../isolate/lifecycle.js';
import { nextTurn, sleep } from '../../isolate/originals.js';
import { renewRandomness } from '../../isolate/randomness.js';
import { type Global, globalOf } from '../../isolate/realms.js';
import { now } from '../../protocol/clock.js';
import { DEFAULT_TIMEOUT } from '../../protocol/settings.js';
import { provideScopes } from '../../record/scope.js';
import type { Capture } from '../capture.js';
import { cannotStart, type Ending } from '../ending.js';
import { startFork } from '../start-fork.js';
import { workingFolder } from '../start-program.js';
import {
  openStatementJournal,
  runStatement,
  type StatementJournal,
  type StatementParent,
} from '../statement.js';
import { supervise } from '../supervise.js';
import type { DeathOptions } from '../types.js';
import { Decoys } from './decoys.js';
import { OTHER_WAYS, prepareGuest } from './prepare.js';
import { restoreConsole, restoreStream } from './real-output.js';
import { restoreProcess } from './real-process.js';
import { restoreTimers } from './real-timers.js';
import { whenRunnerGoesOn } from './runner-watch.js';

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
