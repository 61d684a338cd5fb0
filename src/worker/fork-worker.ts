// A worker of the fast style. It holds the runner's code and the preload modules, and forks a host for each job.
import { join } from 'node:path';
import { guardProcess, releaseStrayErrors } from '../execute/guards.js';
import { type JobContext, openJournal } from '../execute/job-context.js';
import { ProcessOutput } from '../execute/process-output.js';
import { addon } from '../isolate/addon.js';
import { fork, ownPid, waitForAny, whyForkIsUnavailable } from '../isolate/fork.js';
import { findHazard, ownDescriptors } from '../isolate/hazards.js';
import { setLifecycle } from '../isolate/lifecycle.js';
import { closeSync, openSync } from '../isolate/originals.js';
import { warmLoader } from '../loader/index.js';
import { type Job, outputPath } from '../protocol/job.js';
import type { ForkOutcome, ForkTask } from '../protocol/tasks.js';
import { loadPreloads } from './load.js';
import { crash, prepareProcess } from './prepare.js';
import { runFile } from './run-job.js';
import { loadNotedModules, markModulesKnown, shareModulesThrough } from './shared-modules.js';
import { warmUpWorker } from './warm-up.js';

/** The pipe over which the pool sends this worker its jobs. */
type Channel = { fd: number; close(): void } | undefined;

interface Worker {
  channel: Channel;
  initialEnv: NodeJS.ProcessEnv;
  /** Whether the preload modules loaded, once that has been tried. */
  preloaded?: boolean;
}

let thisWorker: Worker | undefined;

/** Users' code must not find the pool's channel on `process`. The pool has kept its own `send` by now. */
function hidePool(): Channel {
  const key = Object.getOwnPropertySymbols(process).find(
    ({ description }) => description === 'kChannelHandle',
  );
  const channel = key && (process as unknown as Record<symbol, Channel>)[key];
  if (channel) ownDescriptors.add(channel.fd);
  for (const name of ['send', 'disconnect', '__tinypool_state__']) Reflect.deleteProperty(process, name);
  delete process.env.TINYPOOL_WORKER_ID;
  return channel;
}

/** A host closes its copy of the channel, or it would take messages that are meant for the worker. */
function leavePool(channel: Channel): void {
  ownDescriptors.delete(channel?.fd ?? -1);
  process.removeAllListeners('message');
  channel?.close();
  for (const name of ['channel', 'connected']) Reflect.deleteProperty(process, name);
}

function startWorker(job: Job, coordinator: number): Worker {
  addon().becomeWorker(coordinator);
  const nothing = openSync('/dev/null', 'r');
  addon().redirect(nothing, 0);
  closeSync(nothing);
  const channel = hidePool();
  const initialEnv = prepareProcess(job);
  shareModulesThrough(`${job.base}.modules`);
  return { channel, initialEnv };
}

async function preload(context: JobContext): Promise<boolean> {
  await warmUpWorker(context);
  guardProcess(context);
  const loaded = await loadPreloads(context);
  releaseStrayErrors();
  setLifecycle({});
  // This process outlives the job, so the coordinator must not kill it with the job's other processes.
  context.journal.write({ type: 'released', pid: ownPid });
  return loaded;
}

async function forkHost(worker: Worker, context: JobContext): Promise<ForkOutcome> {
  const unavailable = whyForkIsUnavailable();
  if (unavailable) return { kind: 'unavailable', cause: unavailable };
  worker.preloaded ??= await preload(context);
  if (!worker.preloaded) return { kind: 'preloadFailed' };
  warmLoader([join(context.job.settings.root, context.job.file)]);
  loadNotedModules();
  markModulesKnown();
  const hazard = await findHazard();
  if (hazard) return { kind: 'unsafe', cause: hazard };
  const host = fork();
  if (host === 0) {
    leavePool(worker.channel);
    guardProcess(context);
    return runFile(context).catch(crash);
  }
  return { kind: 'ended', ...waitForAny((pid) => pid === host) };
}

export async function runForkTask({ job, coordinator }: ForkTask): Promise<ForkOutcome> {
  const output = new ProcessOutput(outputPath(job.base));
  output.capture();
  const journal = openJournal(job);
  thisWorker ??= startWorker(job, coordinator);
  const outcome = await forkHost(thisWorker, { job, journal, output, initialEnv: thisWorker.initialEnv });
  // What a preload module records from now on is dropped, since no job owns it.
  journal.close();
  output.close();
  return outcome;
}
