// What the runner does for a death assertion, which knows nothing of jobs and activities.
import { writeFileSync } from 'node:fs';
import { now } from '../../common/protocol/clock.js';
import type { Job } from '../../common/protocol/job.js';
import type { Subject } from '../../common/protocol/journal.js';
import { provideScopes, type StatementHost } from '../../common/record/scope.js';
import { encode } from '../../system/files/journal-writer.js';
import { withOriginals } from '../../system/node/originals.js';
import { pendingTimers } from '../../system/node/timers.js';
import { ownPid } from '../../system/process/fork.js';
import { nodeProgram } from '../../system/process/spawn.js';
import { inherited } from '../define/tree.js';
import type { Activity } from './activity.js';
import { releaseStrayErrors } from './guards.js';

/** What a new process needs to run up to a death statement. */
export interface ReplayInstructions {
  job: Job;
  owner: Subject['kind'];
  suiteKey: number;
  tmpDir: string;
  statement: unknown;
}

let scratchCount = 0;

export function createStatementHost(activity: Activity): StatementHost {
  const { context, test, suite, subject, tmpDir } = activity;
  const { job, journal } = context;
  return {
    style: inherited(test?.node ?? suite, 'style') ?? job.settings.deathStyle ?? job.settings.style,
    replayKey: test ? test.info.id : `${subject.kind}:${suite.key}:${activity.hookIndex}`,
    remainingTime: () =>
      activity.timeout === 0 ? Number.POSITIVE_INFINITY : activity.phaseStart + activity.timeout - now(),
    isQuietTest: () => test !== undefined && pendingTimers().length === (activity.hasAlarm ? 1 : 0),
    scratchPath: () => `${job.base}.${ownPid}-${scratchCount++}`,
    track: (pid, parent) => journal.write({ type: 'spawned', pid, parent }),
    untrack: (pid) => journal.write({ type: 'released', pid }),
    noteFallback: (cause) => journal.write({ type: 'fallback', cause }),
    replayProgram(path, statement) {
      const instructions: ReplayInstructions = {
        job: {
          ...job,
          ids: test ? [test.info.id] : [],
          attempts: test ? { [test.info.id]: test.failedAttempts } : {},
          inspectBrk: undefined,
        },
        owner: subject.kind,
        suiteKey: suite.key,
        tmpDir,
        statement,
      };
      return withOriginals(() => {
        writeFileSync(path, encode(instructions));
        return {
          ...nodeProgram('replay', path, job.execArgv),
          env: context.initialEnv,
          cwd: job.settings.root,
        };
      });
    },
    stepAside(scope) {
      context.isStatement = true;
      releaseStrayErrors();
      provideScopes(() => scope);
    },
  };
}
