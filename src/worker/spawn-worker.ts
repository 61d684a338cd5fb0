// A worker of the threadsafe style: it starts a new process for each job, and waits for it.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { openJournal } from '../execute/job-context.js';
import { killChild, killGroup } from '../isolate/signals.js';
import { nodeProgram, spawn } from '../isolate/spawn.js';
import { type Job, outputPath } from '../protocol/job.js';
import type { SpawnOutcome } from '../protocol/tasks.js';

const running = new Set<number>();

async function runJob(job: Job): Promise<SpawnOutcome> {
  const journal = openJournal(job);
  const output = openSync(outputPath(job.base), 'a');
  try {
    writeFileSync(`${job.base}.job`, JSON.stringify(job));
    const program = {
      ...nodeProgram('job', `${job.base}.job`, job.execArgv),
      env: process.env,
      cwd: job.settings.root,
    };
    const { pid = 0, ended } = spawn(program, 'ignore', output, output);
    if (pid) journal.write({ type: 'spawned', pid, parent: process.pid });
    running.add(pid);
    const status = await ended.finally(() => running.delete(pid));
    return { kind: 'ended', pid, status, leftProcesses: killGroup(pid) };
  } catch (error) {
    return { kind: 'lost', cause: `No process could be started (${(error as Error).message})` };
  } finally {
    closeSync(output);
    journal.close();
  }
}

export function start(): void {
  // Ctrl-C reaches the whole foreground group, and what to stop is the coordinator's decision.
  process.on('SIGINT', () => {});
  process.on('disconnect', () => {
    for (const pid of running) killChild(pid);
    process.exit(1);
  });
  process.on('message', async (jobs: Job[]) => process.send?.(await Promise.all(jobs.map(runJob))));
}
