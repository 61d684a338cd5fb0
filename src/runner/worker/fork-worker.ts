// A worker of the fast style. It holds the runner's code and the preload modules, and forks a host for each job.
import { isAbsolute, join } from 'node:path';
import { type Job, journalPath, outputPath } from '../../common/protocol/job.js';
import { type ForkOutcome, TASK_CHANNEL } from '../../common/protocol/tasks.js';
import { addon } from '../../system/native/addon.js';
import { setLifecycle } from '../../system/node/exit.js';
import { activeHandles } from '../../system/node/handles.js';
import { closeSync } from '../../system/node/originals.js';
import { FOR_EVERY_TEST, NO_CHANNEL } from '../../system/node/probes/for-verdicts.js';
import { whyBroken, works } from '../../system/node/probes/part.js';
import { renewStreams } from '../../system/node/stdio.js';
import { tuneForForks } from '../../system/node/v8-flags.js';
import { allowBorrowing } from '../../system/process/borrow.js';
import { fork, ownPid, waitForAny, whyForkIsUnavailable } from '../../system/process/fork.js';
import { findHazard } from '../../system/process/hazards.js';
import { guardProcess, releaseStrayErrors } from '../execute/guards.js';
import { crash, type JobContext, openJournal } from '../execute/job-context.js';
import { unwatchFatalSignals, watchFatalSignals } from '../execute/last-words.js';
import { ProcessOutput } from '../execute/process-output.js';
import { expectTestFile } from '../warm/compiled-ahead.js';
import { readyFiles } from '../warm/fill-cache.js';
import { expectRealForks, wantsHugePages } from '../warm/huge-pages.js';
import { rehearseHttpOnceUsed } from '../warm/rehearse-http.js';
import { settleHeap } from '../warm/settle-heap.js';
import { learnFromJob, markModulesKnown, shareModulesThrough } from '../warm/shared-modules.js';
import { warmUpWorker } from '../warm/warm-up.js';
import { answerWith, keepPoolOutOfSight } from './hidden-pool.js';
import { loadPreloads } from './load.js';
import { runFile } from './run-job.js';
import { ifNodeAllows, startUp } from './start-up.js';

interface Worker {
  initialEnv: NodeJS.ProcessEnv;
  /** Whether the preload modules loaded, once that has been tried. */
  preloaded?: boolean;
  /** A guess at how many processes there will be below this one. */
  descendants?: number;
}

let thisWorker: Worker | undefined;

function setUpWorker(job: Job): Worker {
  // A module from --require may have made a stream for the pipe that stdin was.
  if (activeHandles().some(({ fd }) => fd === 0)) renewStreams('all');
  const initialEnv = startUp(job);
  ifNodeAllows(tuneForForks);
  shareModulesThrough(`${job.base}.modules`);
  return { initialEnv };
}

async function preload(context: JobContext): Promise<boolean> {
  guardProcess(context);
  watchFatalSignals(context);
  const loaded = await loadPreloads(context);
  unwatchFatalSignals();
  releaseStrayErrors();
  setLifecycle({});
  // This process outlives the job, so the coordinator must not kill it with the job's other processes.
  context.journal.write({ type: 'released', pid: ownPid });
  return loaded;
}

async function forkHost(worker: Worker, context: JobContext): Promise<ForkOutcome> {
  const { job } = context;
  const unavailable = whyForkIsUnavailable();
  if (unavailable) return { kind: 'unavailable', cause: unavailable };
  allowBorrowing(job.settings.borrow ? journalPath(job.base) : undefined);
  worker.descendants ??= await warmUpWorker(context);
  if (worker.preloaded === undefined) await readyFiles(job, job.settings.preload.filter(isAbsolute));
  worker.preloaded ??= await preload(context);
  if (!worker.preloaded) return { kind: 'preloadFailed' };
  const file = join(job.settings.runRoot, job.file);
  expectTestFile(file);
  await readyFiles(job, [file]);
  if (wantsHugePages()) expectRealForks(worker.descendants);
  learnFromJob(worker.descendants);
  await rehearseHttpOnceUsed();
  markModulesKnown();
  const hazard = await findHazard();
  if (hazard) return { kind: 'unsafe', cause: hazard };
  settleHeap('worker', worker.descendants);
  const host = fork({ parked: { expected: job.filesPerWorker } });
  if (host === 0) {
    closeSync(TASK_CHANNEL);
    guardProcess(context);
    watchFatalSignals(context);
    return runFile(context).catch(crash);
  }
  return { kind: 'ended', ...waitForAny((pid) => pid === host) };
}

async function runJob(job: Job): Promise<ForkOutcome> {
  const output = new ProcessOutput(outputPath(job.base));
  output.capture();
  const journal = openJournal(job);
  try {
    thisWorker ??= setUpWorker(job);
    return await forkHost(thisWorker, { job, journal, output, initialEnv: thisWorker.initialEnv });
  } catch (error) {
    return { kind: 'lost', cause: `The worker process failed (${(error as Error).message})` };
  } finally {
    // What a preload module records from now on is dropped, since no job owns it.
    journal.close();
    output.close();
  }
}

/** Gives the pool's handler. An empty task comes last. */
export function start(coordinator: number): (task: { job?: Job }) => unknown {
  // The pool's own code is still to load, and starts threads that the addon has to see start.
  addon().becomeWorker(coordinator);
  if (works(NO_CHANNEL)) keepPoolOutOfSight();
  const broken = whyBroken([NO_CHANNEL, ...FOR_EVERY_TEST]);
  if (broken) return () => ({ kind: 'unavailable', cause: broken });
  return ({ job }) => (job ? answerWith(runJob(job)) : retire());
}

function retire(): never {
  addon().dismissTwin();
  return addon().exit(0);
}
