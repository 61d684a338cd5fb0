// What the runner does for a death assertion, which knows nothing of jobs and activities.
import { writeFileSync } from 'node:fs';
import { now, timeToSpare } from '../../common/protocol/clock.js';
import { type Hazard, refusal } from '../../common/protocol/hazard.js';
import type { Job } from '../../common/protocol/job.js';
import type { Subject } from '../../common/protocol/journal.js';
import type { Style } from '../../common/protocol/settings.js';
import type { Program } from '../../common/protocol/tasks.js';
import type { Owner, StatementHost } from '../../common/record/scope.js';
import { encode } from '../../system/files/journal-writer.js';
import { explainRefusal } from '../../system/files/other-user.js';
import { findAddon } from '../../system/native/addon.js';
import { append, nextTurn, withOriginals } from '../../system/node/originals.js';
import { ACTIVE_HANDLES, ACTIVE_REQUESTS } from '../../system/node/probes/for-verdicts.js';
import { whyBroken } from '../../system/node/probes/part.js';
import { isStdinRead } from '../../system/node/stdio.js';
import { pendingTimers } from '../../system/node/timers.js';
import { ownPid, whyForkIsUnavailable } from '../../system/process/fork.js';
import { findHazard } from '../../system/process/hazards.js';
import { nodeProgram } from '../../system/process/spawn.js';
import { inherited } from '../define/tree.js';
import type { Activity } from './activity.js';
import { releaseStrayErrors } from './guards.js';
import { unwatchFatalSignals } from './last-words.js';

/** What a new process needs to run up to a death statement. */
export interface ReplayInstructions {
  job: Job;
  owner: Subject['kind'];
  suiteKey: number;
  tmpDir: string;
  statement: unknown;
}

let scratchCount = 0;
/** The load and the suite hooks that have held a death assertion, since every later replay runs through them. */
const setUpOwners: Owner[] = [];

const NO_EARLIER_TESTS =
  'earlierTests works only in another runner. Here a replay leaves out the tests that share its process, so set up what it needs in a hook.';

const READER_MISSES_INPUT =
  "Something began to read process.stdin before the death statement, and in the fast style it gets none of the statement's input. " +
  'Start it in the statement, or use the style auto or threadsafe.';

async function chooseStyle(
  activity: Activity,
  style: Style,
  takesInput: boolean,
): Promise<'fast' | 'threadsafe'> {
  const broken = whyBroken(findAddon() ? [ACTIVE_HANDLES] : [ACTIVE_HANDLES, ACTIVE_REQUESTS]);
  if (broken) throw new Error(`${broken}. Give the assertion a command(...).`);
  // What the test has queued runs first, so that the child inherits none of it.
  await nextTurn();
  if (style === 'threadsafe') return style;
  const unavailable = whyForkIsUnavailable();
  if (unavailable && style === 'fast') throw new Error(`The fast style is unavailable: ${unavailable}.`);
  if (unavailable) return 'threadsafe';
  // A test's own standard input is empty, so an earlier reader has seen the end of it already.
  const missesInput = takesInput && isStdinRead();
  if (missesInput && style === 'fast') activity.warn(READER_MISSES_INPUT);
  const cause: Hazard | undefined =
    missesInput && style === 'auto' ? { kind: 'stdinReader' } : await findHazard();
  if (!cause) return 'fast';
  if (style === 'fast') throw new Error(refusal({ kind: 'unsafe', cause }));
  activity.context.journal.write({ type: 'fallback', cause });
  return 'threadsafe';
}

function replayProgram(
  { context, test, suite, subject, tmpDir }: Activity,
  path: string,
  statement: unknown,
  withEarlierTests: boolean,
): Program {
  if (withEarlierTests && subject.kind === 'test' && !subject.alone) throw new Error(NO_EARLIER_TESTS);
  const ids = test ? [test.info.id] : [];
  const attempts = test ? { [test.info.id]: test.failedAttempts } : {};
  const job = { ...context.job, ids, attempts, inspectBrk: undefined };
  const instructions: ReplayInstructions = {
    job,
    owner: subject.kind,
    suiteKey: suite.key,
    tmpDir,
    statement,
  };
  return withOriginals(() => {
    writeFileSync(path, encode(instructions));
    return { ...nodeProgram('replay', path, job.execArgv), env: context.initialEnv, cwd: job.settings.root };
  });
}

export function createStatementHost(activity: Activity): StatementHost {
  const { context, test, suite, subject } = activity;
  const { job, journal } = context;
  const style = inherited(test?.node ?? suite, 'style') ?? job.settings.deathStyle ?? job.settings.style;
  const parent = ownPid;
  // Reading it fixes it, so that the test and its death children agree on it.
  void activity.tmpDir;
  const owner = { key: test ? test.info.id : `${subject.kind}:${suite.key}:${activity.hookIndex}` };
  if (!test) append(setUpOwners, owner);
  return {
    hasFilesForStdio: true,
    replays: {
      owner,
      earlierOwners: () => setUpOwners,
      program: (path, statement, withEarlierTests) =>
        replayProgram(activity, path, statement, withEarlierTests),
    },
    explain: explainRefusal,
    chooseStyle: (wanted, takesInput) => chooseStyle(activity, wanted ?? style, takesInput),
    timeLeft: () =>
      timeToSpare(
        activity.timeout === 0 ? Number.POSITIVE_INFINITY : activity.phaseStart + activity.timeout - now(),
      ),
    mayPark: () => test !== undefined && pendingTimers().length === (activity.hasAlarm ? 1 : 0),
    scratchPath: () => `${job.base}.${ownPid}-${scratchCount++}`,
    track: (pid, isFork) => isFork || journal.write({ type: 'spawned', pid, parent }),
    stepAside() {
      // A fork announces itself, since its parent may not run again until it has ended.
      if (ownPid !== parent) journal.write({ type: 'spawned', pid: ownPid, parent });
      context.isStatement = true;
      releaseStrayErrors();
      unwatchFatalSignals();
      return undefined;
    },
    release: (pid) => pid && journal.write({ type: 'released', pid }),
  };
}
