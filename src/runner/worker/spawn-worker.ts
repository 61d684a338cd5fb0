// A worker of the threadsafe style: it starts a new process for each job, and waits for it. Most of such a process's
// life is Node's own start, so the next one is started while this one runs, and waits to be given its job.
import { closeSync, openSync } from 'node:fs';
import { type Job, outputPath } from '../../common/protocol/job.js';
import type { SpawnOutcome, SpawnTask } from '../../common/protocol/tasks.js';
import { findAddon } from '../../system/native/addon.js';
import { killChild, killLeftovers } from '../../system/process/signals.js';
import { nodeProgram, type Spawned, spawn } from '../../system/process/spawn.js';
import { openJournal } from '../execute/job-context.js';

const running = new Set<Spawned>();
let spare: { base: string; child: Spawned } | undefined;
let tasksDone = 0;

function startProcess(base: string, { execArgv, settings }: Job): Spawned {
  const output = openSync(outputPath(base), 'a');
  try {
    const program = { ...nodeProgram('job', '', execArgv), env: process.env, cwd: settings.root };
    const child = spawn(program, ['ignore', output, output, 'pipe']);
    const forget = (): boolean => running.delete(child);
    running.add(child);
    child.ended.then(forget, forget);
    return child;
  } finally {
    closeSync(output);
  }
}

/** With flags of the user's, a process may run their code, or wait for a debugger, before it asks for its job. */
const mayStartEarly = ({ execArgv }: Job): boolean =>
  execArgv.length === 0 && !process.env.NODE_OPTIONS && !process.env.NODE_V8_COVERAGE;

function takeSpare(base: string): Spawned | undefined {
  if (spare?.base !== base) return undefined;
  const { child } = spare;
  spare = undefined;
  return running.has(child) ? child : undefined;
}

async function runJob(job: Job): Promise<SpawnOutcome> {
  const journal = openJournal(job);
  try {
    const { pid = 0, channel, ended } = takeSpare(job.base) ?? startProcess(job.base, job);
    if (pid) journal.write({ type: 'spawned', pid, parent: process.pid });
    channel?.on('error', () => {}).end(`${JSON.stringify(job)}\n`);
    return { kind: 'ended', pid, status: await ended, leftProcesses: killLeftovers(pid) };
  } catch (error) {
    return { kind: 'lost', cause: `No process could be started (${(error as Error).message})` };
  } finally {
    journal.close();
  }
}

async function runTask({ jobs, nextBase }: SpawnTask): Promise<SpawnOutcome[]> {
  const outcomes = Promise.all(jobs.map(runJob));
  const job = jobs[0] as Job;
  // The end of its channel tells a spare that has not been used to leave.
  spare?.child.channel?.destroy();
  spare = undefined;
  // A worker that is used a second time is likely to be used a third. The job goes out first.
  if (tasksDone++ > 0 && mayStartEarly(job)) {
    await new Promise(setImmediate);
    try {
      spare = { base: nextBase, child: startProcess(nextBase, job) };
    } catch {
      // The next job tries again, and says why if it cannot.
    }
  }
  return await outcomes;
}

async function retire(): Promise<never> {
  for (const { pid } of running) killChild(pid ?? 0);
  await Promise.allSettled([...running].map(({ ended }) => ended));
  // The addon's way leaves out a sanitizer's check, which would report Node's own memory.
  return (findAddon() ?? process).exit(1);
}

/** Gives the pool's handler. An empty task comes last. */
export function start(): typeof runTask {
  delete process.env.TINYPOOL_WORKER_ID;
  // Ctrl-C reaches the whole foreground group, and what to stop is the coordinator's decision.
  process.on('SIGINT', () => {});
  process.on('disconnect', retire);
  return (task) => (task.jobs ? runTask(task) : retire());
}
