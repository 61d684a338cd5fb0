import type { Part, SnapshotUse, TestInfo } from '../protocol/results.js';
import type { Style, TestSettings } from '../protocol/settings.js';
import type { Program } from '../protocol/tasks.js';

/** One run of a test, of a suite's hooks or of a file's load. A death assertion is known by its number in that. */
export interface Owner {
  /** The same in a process and in its replay. */
  key: string;
}

/** What a runner wants to hear from inside a statement's process. */
export interface StatementWatch {
  /** Nothing has caught this error or rejection, and the program's own listeners have not heard of it yet. */
  uncaught(error: unknown): void;
  /** The process may end next. It is called each time that happens. */
  ending?: (() => void) | undefined;
}

/** What a death assertion needs from the runner that it is in, ours or another. */
export interface StatementHost {
  /** Whether stdin, stdout and stderr are files already, as a statement's will be. */
  readonly hasFilesForStdio: boolean;
  /** Absent where a test cannot be run again. */
  readonly replays?:
    | {
        owner: Owner;
        /** The other owners whose assertions a replay may pass on its way. */
        earlierOwners(): Owner[];
        /** How to start a process that replays the owner. `statement` reaches the death module there. */
        program(path: string, statement: unknown, withEarlierTests: boolean): Program;
        /** Gives the test its whole timeout again, so that a replay's start does not use that up. False if it cannot. */
        restartClock?(): boolean;
        /** Whether the fork that was just tried could not do its job, and a replay should follow. */
        isNeededAfterFork?(): boolean;
      }
    | undefined;
  /** For a function. Throws if it can get no process. Otherwise a fork has to come before the event loop turns. */
  chooseStyle(wanted: Style | undefined, takesInput: boolean): Promise<'fast' | 'threadsafe'>;
  /** The milliseconds that the runner can spare. */
  timeLeft(): number;
  /** Follows the message when a statement has used up `timeLeft`. */
  adviseOnTime?(): string | undefined;
  /** Whether the runner can do without its event loop until the child has ended. */
  mayPark(): boolean;
  /** A path that nothing else uses, in a folder that the host removes. */
  scratchPath(): string;
  /** The child's process group is killed if the test ends before `release`. */
  track(pid: number, isFork: boolean): void;
  /**
   * In the child: the runner lets go of the process. `stop` ends the statement, with the words after "Result:".
   * `scratch` is what `scratchPath` gave in the parent.
   */
  stepAside(stop: (problem: string) => never, scratch: string): StatementWatch | undefined;
  /** What the statement has done that it may not, as the words after "Result:". */
  findMisuse?(): string | undefined;
  /** Better words for an error that kept the child from starting. */
  explain?(error: NodeJS.ErrnoException): string | undefined;
  /** The assertion is over. `pid` is 0 if no child was started. */
  release(pid: number): void;
}

/** The options of a death assertion that another runner's host needs to see. */
export interface GuestOptions {
  timeout?: number;
  tty?: boolean;
  env?: Record<string, string | undefined>;
}

/** Stands in for the runner where there is no scope, or one that can hold no statement. */
export interface Guest {
  createHost(statement: object, options: GuestOptions): StatementHost;
  /** If a test is running, has it wait for `verdict` at its end, and fail if that throws or rejects. */
  holdTest(verdict: () => unknown): void;
  /** Sees to it that a failure of `work` counts, though the test may not await `given`. */
  keepVerdict(work: Promise<unknown>, given: Promise<unknown> & { awaited: boolean }): void;
}

export let guest: Guest;

export function provideGuest(given: Guest): void {
  guest = given;
}

/** What is running now, as assertions and mocks see it. */
export interface Scope {
  /** `test` spans `beforeEach`, the body and `afterEach`. `suite` is one `beforeAll` or `afterAll`. */
  readonly kind: 'load' | 'suite' | 'test' | 'statement' | 'environment';
  /** For a `statement`, the scope of its death assertion. Mocks tell concurrent tests apart by it. */
  readonly parent?: Scope | undefined;
  /** Work that outlives a test still finds its scope, whose `atEnd` callbacks will not run again. */
  readonly ended?: boolean;
  readonly settings: TestSettings;
  /** The file that holds each global environment's value, by name. */
  readonly environmentFiles: Record<string, string>;
  /** Absent where no death statement can run. */
  readonly statements?: StatementHost;
  /** Set for a `test`. */
  readonly test?: { info: TestInfo } | undefined;
  note?(record: { type: 'snapshot'; snapshot: SnapshotUse }): void;
  record(part: Part): void;
  warn(message: string): void;
  /** Goes to the test, else the suite, else the run. */
  recordProperty(key: string, value: string): void;
  hasRecorded(type: Part['type']): boolean;
  /** Runs when the current body or hook has returned, and may still record. */
  atPhaseEnd(callback: () => void): void;
  /** Runs when this scope ends, and may still record. */
  atEnd(callback: () => void): void;
  /** Runs after the suite's `afterAll` for a `suite` scope, never for `load`, and else with `atEnd`. */
  atLifetimeEnd(callback: () => void): void;
}

/** How many of our own assertions this process has begun. */
export let assertionsMade = 0;

export function countAssertion(): void {
  assertionsMade++;
}

let findScope: () => Scope | undefined = () => undefined;

/** Undefined outside the runner. */
export function currentScope(): Scope | undefined {
  return findScope();
}

export function provideScopes(find: () => Scope | undefined): void {
  findScope = find;
}
