import { EXIT_CANNOT_REPORT, type Job, journalPath } from '../../common/protocol/job.js';
import type { JournalRecord, MochaSurvey } from '../../common/protocol/journal.js';
import { JournalWriter } from '../../system/files/journal-writer.js';
import { writeSync } from '../../system/node/originals.js';
import { leave } from '../../system/process/fork.js';
import type { ProcessOutput } from './process-output.js';

/** What a process works on, and how it reports. It is made once for a job, and handed to all that needs it. */
export interface JobContext {
  readonly job: Job;
  readonly journal: Pick<JournalWriter<JournalRecord>, 'write' | 'writeWithNext'>;
  readonly output: ProcessOutput;
  /** The variables that the process started with, which a replay starts with too. */
  readonly initialEnv: NodeJS.ProcessEnv;
  /** The process has become a death child, in which the runner must not go on. */
  isStatement?: boolean;
  /** Tests have run in forks of this process, which has not seen what they changed. */
  hasForkedTests?: boolean;
  /** A body or hook that timed out may still be running, so no further test starts in this process. */
  hasRunaway?: boolean;
  /** The file is node:test's, whose own process would live on until its timers had fired. */
  outwaitsTimers?: boolean;
  survey?: MochaSurvey;
}

export function openJournal(job: Job): JournalWriter<JournalRecord> {
  return new JournalWriter(journalPath(job.base), () => leave(EXIT_CANNOT_REPORT));
}

/** For an error in the runner's own code. The coordinator reports it as the crash that it is. */
export function crash(error: unknown): never {
  try {
    writeSync(2, `deathtest failed inside this process: ${(error as Error)?.stack ?? error}\n`);
  } finally {
    leave(70);
  }
}
