// A worker that held TypeScript's compiler would make each of its forks several times dearer. So when the cache lacks a
// file, a fork of the worker compiles all that the run will need, and ends.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { contains } from '../../common/plan/glob.js';
import { fileListPath, type Job } from '../../common/protocol/job.js';
import { compileWithImports, warmLoader } from '../../system/loader/index.js';
import { addon } from '../../system/native/addon.js';
import { fork, waitForAny } from '../../system/process/fork.js';
import { findHazard } from '../../system/process/hazards.js';

function filesOfRun({ base, settings }: Job): string[] {
  try {
    const files: string[] = JSON.parse(readFileSync(fileListPath(dirname(base)), 'utf8'));
    const { root, runRoot } = settings;
    // Another project's files go into a cache of its own.
    return files
      .map((file) => join(runRoot, file))
      .filter((path) => root === runRoot || contains(root, path));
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
      // A preloaded addon's exit handlers are the user's code, and must not run here.
      addon().exit(0);
    }
  }
  waitForAny((pid) => pid === compiler);
  warmLoader(files);
}
