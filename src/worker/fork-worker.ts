// A pool worker of the fast style: it holds the runtime and the preload modules, and forks a host for each job.
import { join } from 'node:path';
import { guardProcess, releaseStrayErrors } from '../execute/guards.js';
import { openJournal, openOutput, state } from '../execute/job-context.js';
import { addon } from '../isolate/addon.js';
import { fork, ownPid, waitForAny, whyForkIsUnavailable } from '../isolate/fork.js';
import { findHazard, ownDescriptors } from '../isolate/hazards.js';
import { setLifecycle } from '../isolate/lifecycle.js';
import { closeSync, openSync } from '../isolate/originals.js';
import { sendOutputTo } from '../isolate/stdio.js';
import { warmLoader } from '../loader/index.js';
import { type Job, outputPath } from '../protocol/job.js';
import type { ForkOutcome } from '../protocol/tasks.js';
import { loadPreloads } from './load.js';
import { crash, prepareProcess } from './prepare.js';
import { runFile } from './run-job.js';
import { loadNotedModules, markModulesKnown, shareModulesThrough } from './shared-modules.js';
import { warmUpWorker } from './warm-up.js';

interface Channel {
  fd: number;
  close(): void;
}

let channel: Channel | undefined;
let preloaded: boolean | undefined;

/** tinypool has bound its own `send` by now. */
function hidePool(): void {
  const handle = Object.getOwnPropertySymbols(process).find(
    ({ description }) => description === 'kChannelHandle',
  );
  channel = handle && (process as unknown as Record<symbol, Channel>)[handle];
  if (channel) ownDescriptors.add(channel.fd);
  for (const name of ['send', 'disconnect', '__tinypool_state__']) Reflect.deleteProperty(process, name);
  delete process.env.TINYPOOL_WORKER_ID;
}

function leavePool(): void {
  ownDescriptors.delete(channel?.fd ?? -1);
  process.removeAllListeners('message');
  channel?.close();
  for (const name of ['channel', 'connected']) Reflect.deleteProperty(process, name);
}

function redirectOutput({ base }: Job): void {
  sendOutputTo(openOutput(outputPath(base)));
}

function startWorker(job: Job, coordinator: number): void {
  addon().becomeWorker(coordinator);
  const nothing = openSync('/dev/null', 'r');
  addon().redirect(nothing, 0);
  closeSync(nothing);
  hidePool();
  prepareProcess(job);
  shareModulesThrough(`${job.base}.modules`);
}

async function preload(job: Job): Promise<boolean> {
  await warmUpWorker(job);
  redirectOutput(job);
  guardProcess();
  const loaded = await loadPreloads();
  releaseStrayErrors();
  setLifecycle({});
  // This process outlives the job, and is not the job's to kill.
  state.journal.write({ type: 'released', pid: ownPid });
  return loaded;
}

async function forkHost(job: Job): Promise<ForkOutcome> {
  const unavailable = whyForkIsUnavailable();
  if (unavailable) return { kind: 'unavailable', cause: unavailable };
  preloaded ??= await preload(job);
  if (!preloaded) return { kind: 'preloadFailed' };
  warmLoader([join(job.settings.root, job.file)]);
  loadNotedModules();
  markModulesKnown();
  const hazard = await findHazard();
  if (hazard) return { kind: 'unsafe', cause: hazard };
  const host = fork();
  if (host === 0) {
    leavePool();
    guardProcess();
    return runFile().catch(crash);
  }
  const { status, leftProcesses } = waitForAny((pid) => pid === host);
  return { kind: 'ended', pid: host, status, leftProcesses };
}

export async function runForkTask({
  job,
  coordinator,
}: {
  job: Job;
  coordinator: number;
}): Promise<ForkOutcome> {
  redirectOutput(job);
  const journal = openJournal(job);
  state.job = job;
  state.journal = journal;
  if (!state.initialEnv) startWorker(job, coordinator);
  const outcome = await forkHost(job);
  // What a preload module does between jobs has nowhere to go.
  state.journal = { write() {}, writeWithNext() {} };
  closeSync(journal.fd);
  return outcome;
}
