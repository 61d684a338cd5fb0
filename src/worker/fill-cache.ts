// A worker that held TypeScript's compiler would make each of its forks several times dearer. So when the cache lacks a
// file, a fork of the worker compiles all that the run will need, and ends.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fork, leave, waitForAny } from '../isolate/fork.js';
import { findHazard } from '../isolate/hazards.js';
import { compileWithImports, warmLoader } from '../loader/index.js';
import { fileListPath, type Job } from '../protocol/job.js';

function filesOfRun({ base, settings }: Job): string[] {
  try {
    const files: string[] = JSON.parse(readFileSync(fileListPath(dirname(base)), 'utf8'));
    return files.map((file) => join(settings.root, file));
  } catch {
    // There is no list when no test file is TypeScript.
    return [];
  }
}

/** What is still missing afterwards is compiled by the process that loads it. */
export async function readyFiles(job: Job, files: string[]): Promise<void> {
  if (warmLoader(files) || (await findHazard())) return;
  const compiler = fork({});
  if (compiler === 0) {
    try {
      compileWithImports([...files, ...filesOfRun(job)]);
    } finally {
      leave(0);
    }
  }
  waitForAny((pid) => pid === compiler);
  warmLoader(files);
}
