// What this process is working on, and its line to the coordinator.

import { inherited, type Suite, type Test } from '../define/tree.js';
import { leave } from '../isolate/fork.js';
import { JournalWriter } from '../isolate/journal-writer.js';
import { closeSync, fstatSync, openSync, writeSync } from '../isolate/originals.js';
import { fillStandardDescriptors } from '../isolate/stdio.js';
import { EXIT_CANNOT_REPORT, type Job, journalPath } from '../protocol/job.js';
import type { JournalRecord } from '../protocol/journal.js';

export interface Journal {
  write(record: JournalRecord): void;
  writeWithNext(record: JournalRecord): void;
}

interface State {
  job: Job;
  journal: Journal;
  /** The variables that the process started with, which a replay starts with too. */
  initialEnv: NodeJS.ProcessEnv;
  /** It has become a death child, in which the runner must not go on. */
  isStatement: boolean;
  /** A body or hook that timed out may still be running, so no further test starts here. */
  hasRunaway: boolean;
}

export const state = {} as State;

export function openJournal(job: Job): JournalWriter<JournalRecord> {
  return new JournalWriter(journalPath(job.base), () => leave(EXIT_CANNOT_REPORT));
}

let outputFd: number | undefined;
let outputFile = '';

/** Opens the file that holds this process's output. The descriptor is ours, so a test may close its stdio. */
export function openOutput(path: string): number {
  if (outputFd !== undefined) closeSync(outputFd);
  outputFile = path;
  outputFd = openSync(path, 'a');
  return outputFd;
}

export function timeoutOf(node: Suite | Test): number {
  return node.options.bodyTimeout ?? inherited(node, 'timeout') ?? state.job.settings.timeout;
}

/** After a test that closed stdout, the next file that anyone opened would get what is printed. */
export function repairStdio(): void {
  try {
    writeSync(1, '');
  } catch {
    fillStandardDescriptors(outputFile);
  }
}

export function outputOffset(): number {
  if (outputFd === undefined) return 0;
  try {
    return fstatSync(outputFd).size;
  } catch {
    outputFd = undefined;
    return fstatSync(openOutput(outputFile)).size;
  }
}
