// The child's side: it stops being a test and runs the statement as a program, in either style.

import { describeError } from '../../common/print/error.js';
import { unfaked } from '../../common/protocol/clock.js';
import { EXIT_CANNOT_REPORT } from '../../common/protocol/job.js';
import type { Part } from '../../common/protocol/results.js';
import { AssertionFailure } from '../../common/record/failure.js';
import { provideScopes, type Scope, type StatementWatch } from '../../common/record/scope.js';
import { withoutContext } from '../../common/record/trace-context.js';
import { JournalWriter } from '../../system/files/journal-writer.js';
import { keepCoverageOnAbort } from '../../system/node/coverage.js';
import {
  beforeSuddenEnd,
  exitThroughWrappers,
  isExitForced,
  keepWatchingLifecycle,
  setLifecycle,
} from '../../system/node/exit.js';
import { append, ftruncateSync, never, setImmediate, withOriginals } from '../../system/node/originals.js';
import { leave, prepareTeardown } from '../../system/process/fork.js';
import { saveCountsForNyc } from '../../system/process/nyc.js';
import { forgetWork } from '../../system/process/teardown.js';
import { verbosity } from '../mock/report.js';
import { journalPathOf } from './capture.js';
import type { StatementRecord } from './ending.js';
import type { Encounter } from './history.js';
import { workingFolder } from './start-program.js';
import type { DeathOptions } from './types.js';

export type StatementJournal = JournalWriter<StatementRecord>;

const nextTick = unfaked(process, 'nextTick');

export function openStatementJournal(scratch: string): StatementJournal {
  const journal: StatementJournal = new JournalWriter(journalPathOf(scratch), () => {
    // A lost record could turn a failure into a death. An empty journal cannot.
    try {
      ftruncateSync(journal.fd);
    } finally {
      leave(EXIT_CANNOT_REPORT);
    }
  });
  return journal;
}

/** All that assertions and mocks read of the settings. */
const guestSettings = (): Scope['settings'] =>
  ({ root: process.cwd(), mockVerbosity: verbosity(undefined), throwOnFailure: false }) as Scope['settings'];

function createScope(parent: Scope | undefined, journal: StatementJournal, cleanups: (() => void)[]): Scope {
  const recorded: Partial<Record<Part['type'], true>> = {};
  const atEnd = (callback: () => void): void => append(cleanups, callback);
  return {
    kind: 'statement',
    parent,
    settings: parent?.settings ?? guestSettings(),
    environmentFiles: parent?.environmentFiles ?? {},
    record(part) {
      recorded[part.type] = true;
      journal.write({ type: 'part', part });
    },
    warn: (message) => journal.write({ type: 'warning', message }),
    recordProperty: (name, value) => journal.write({ type: 'property', name, value }),
    hasRecorded: (type) => recorded[type] === true || parent?.hasRecorded(type) === true,
    atPhaseEnd: atEnd,
    atEnd,
    atLifetimeEnd: atEnd,
  };
}

function applyOptions(options: DeathOptions): void {
  if (options.cwd !== undefined) process.chdir(workingFolder(options));
  for (const [name, value] of Object.entries(options.env ?? {})) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
}

const listensForSignals = (): boolean => process.eventNames().some((name) => String(name).startsWith('SIG'));

function watchTheEnd(
  journal: StatementJournal,
  cleanups: (() => void)[],
  watch: StatementWatch | undefined,
): void {
  let wasIdle = false;
  let hasHadLastTurn = false;
  let hasExitCode = false;
  keepWatchingLifecycle();
  keepCoverageOnAbort();
  if (watch?.ending) beforeSuddenEnd(watch.ending);
  setLifecycle({
    uncaught: watch?.uncaught,
    idle() {
      // A signal that the statement has sent itself is heard on the next turn, and the server that would keep the real
      // program alive until then is the test's.
      if (!hasHadLastTurn && withOriginals(listensForSignals)) {
        hasHadLastTurn = true;
        setImmediate(() => {});
        return true;
      }
      wasIdle = true;
      return false;
    },
    // Looked at before the listeners, since a package such as signal-exit sets the code to what it is anyway.
    exiting() {
      hasExitCode = process.exitCode !== undefined && process.exitCode !== null;
    },
    exited(code) {
      for (let index = 0; index < cleanups.length; index++) {
        try {
          cleanups[index]?.();
        } catch (error) {
          if (!(error instanceof AssertionFailure)) throw error;
        }
      }
      saveCountsForNyc();
      watch?.ending?.();
      if (!wasIdle || isExitForced()) return;
      const { exitCode } = process;
      journal.write({ type: 'drained', hasExitCode });
      if (prepareTeardown(+(exitCode ?? code))) return;
      exitThroughWrappers(+(exitCode ?? code));
      leave(+(exitCode ?? code));
    },
  });
}

function describe(error: unknown): string {
  try {
    const { message, stack = [] } = withOriginals(() => describeError(error));
    return withOriginals(() => [message, ...stack.map((frame) => `    at ${frame}`)].join('\n'));
  } catch {
    return 'a value that cannot be printed';
  }
}

export async function runStatement(
  { statement, options, scope: parent, host }: Encounter,
  scratch: string,
  takeStdio: (journal: StatementJournal) => void,
): Promise<never> {
  const journal = openStatementJournal(scratch);
  const cleanups: (() => void)[] = [];
  const scope = createScope(parent, journal, cleanups);
  let watch: StatementWatch | undefined;
  try {
    takeStdio(journal);
    watch = host.stepAside((problem) => {
      journal.write({ type: 'stopped', problem });
      return leave(1);
    }, scratch);
    provideScopes(() => scope);
    // Standard input is the statement's, whenever its stream was made.
    forgetWork(0);
    if (process.exitCode !== undefined) process.exitCode = undefined;
    if (options.cwd !== undefined || options.env) withOriginals(() => applyOptions(options));
  } catch (error) {
    journal.write({ type: 'missed', reason: describe(error) });
    leave(1);
  }
  watchTheEnd(journal, cleanups, watch);
  journal.write({ type: 'reached' });
  try {
    // The parent applies its traces and interceptors to what the child reports.
    await withoutContext(statement as () => unknown);
  } catch (error) {
    const isRecorded = error instanceof AssertionFailure;
    if (isRecorded || !options.uncaught) {
      journal.write({ type: 'threw', description: isRecorded ? undefined : describe(error) });
      leave(1);
    }
    nextTick(() => {
      throw error;
    });
  }
  return await never();
}
