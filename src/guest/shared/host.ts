// Hosts a death assertion that no test of ours holds: one in another runner, or a command in a global environment.
// A function always runs in a fork here, since only our own runner can replay a test.
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DEFAULT_TIMEOUT } from '../../common/protocol/settings.js';
import type { StatementHost } from '../../common/record/scope.js';
import { addon } from '../../system/native/addon.js';
import { hideChannel } from '../../system/node/channel.js';
import { watchLifecycle } from '../../system/node/exit.js';
import { handleOf } from '../../system/node/handles.js';
import { nextTurn } from '../../system/node/originals.js';
import { renewRandomness } from '../../system/node/randomness.js';
import type { Global } from '../../system/node/realm.js';
import { restoreProcess } from '../../system/node/restore-process.js';
import { restoreTimers } from '../../system/node/restore-timers.js';
import { restoreConsole, restoreWrite } from '../../system/node/stdio.js';
import { ownPid } from '../../system/process/fork.js';
import { killChild } from '../../system/process/signals.js';
import { awaitIdlePool, POOL_LIMIT_MS } from '../../system/process/thread-pool.js';
import { isRunners, RUNNERS } from '../runners.js';
import { Decoys } from './decoys.js';
import { OTHER_WAYS, prepareGuest } from './prepare.js';
import { whenRunnerGoesOn } from './runner-watch.js';

const BUSY_POOL = 'the thread pool has unfinished work, which would never end in a fork. Await it first.';
const BUSY_THREAD = `another thread kept running, and a fork needs them all to rest. Stop the Worker first.\n            Or give ${OTHER_WAYS}`;
const ONLY_FORKS = `the threadsafe style needs the deathtest runner. Leave the style out. Or give ${OTHER_WAYS}`;
const ENDED_TEST =
  'ended its own test, by calling done() or by settling a promise that the test waits for. The runner was stopped in the child.';

/** The global object that a function's code sees. */
function globalOf(made: object): Global {
  try {
    return made.constructor.constructor('return globalThis')();
  } catch {
    // Making code from strings has been turned off.
    return globalThis;
  }
}

/** `oldStreams` are the stdout and stderr from before the fork, which loggers may have kept. */
function setRunnerAside(seen: Global, oldStreams: NodeJS.WriteStream[]): void {
  for (const [index, stream] of oldStreams.entries()) {
    restoreWrite(stream, isRunners);
    // libuv opens a terminal anew, under another number.
    const fd = handleOf(stream)?.fd ?? 0;
    if (fd > 2) addon().replace(index + 1, fd);
  }
  addon().disableCoreFiles();
  restoreTimers(seen, isRunners);
  restoreProcess(isRunners);
  for (const each of [process, seen.process]) hideChannel(each);
  for (const each of [console, seen.console]) restoreConsole(each, isRunners);
  for (const runner of RUNNERS) runner.stepAside?.(seen, isRunners);
  renewRandomness(seen.Math);
  watchLifecycle();
}

/** It serves one assertion. `hasTimeout`: that has a timeout of its own. */
export function createHost(statement: object, hasTimeout: boolean): StatementHost {
  const folder = mkdtempSync(join(process.getBuiltinModule('node:os').tmpdir(), 'deathtest-'));
  const decoys = new Decoys();
  const parent = ownPid;
  let child = 0;
  let streams: NodeJS.WriteStream[] = [];
  // No runner of ours is there to remove the files, or to kill the child if the process ends first.
  function cleanUp(): void {
    // A fork inherits the listeners of every assertion that is under way.
    if (ownPid !== parent) return;
    killChild(child);
    rmSync(folder, { recursive: true, force: true });
  }
  process.on('exit', cleanUp);
  return {
    hasFilesForStdio: false,
    async chooseStyle(wanted) {
      const obstacle = wanted === 'threadsafe' ? ONLY_FORKS : prepareGuest();
      if (obstacle) throw new Error(obstacle);
      await nextTurn();
      if (!(await awaitIdlePool(POOL_LIMIT_MS))) throw new Error(BUSY_POOL);
      streams = [process.stdout, process.stderr];
      decoys.lay();
      return 'fast';
    },
    timeLeft: () =>
      hasTimeout || typeof statement !== 'function' ? Number.POSITIVE_INFINITY : DEFAULT_TIMEOUT,
    mayPark: () => false,
    scratchPath: () => join(folder, 'statement'),
    track(pid) {
      child = pid;
    },
    stepAside(stop) {
      decoys.putInPlace();
      setRunnerAside(globalOf(statement), streams);
      whenRunnerGoesOn(() => stop(ENDED_TEST));
    },
    findMisuse: () => decoys.findMisuse(),
    explain: ({ code }) => (code === 'EBUSY' ? BUSY_THREAD : undefined),
    release() {
      child = 0;
      process.off('exit', cleanUp);
      decoys.close();
      cleanUp();
    },
  };
}
