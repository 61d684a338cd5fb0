// What we need to know of another runner, in whose process deathtest is only a library.
import type { Global } from '../system/node/realm.js';
import type { Path } from './shared/paths.js';

/** The runner's timeout for the test or hook that is running. */
export interface Clock {
  timeout: number;
  /** In milliseconds. */
  left(): number;
  /** Absent where the runner does not allow it. */
  restart?: (() => void) | undefined;
}

/** Where a death assertion stands: in a test or its hooks, in the hooks of a suite, or in a file's load. */
export interface Place {
  file: string;
  path: Path;
  isTest: boolean;
  /** The runner's own object for the test or suite. */
  node: object;
  /** Changes when the runner tries that test again. */
  attempt?: unknown;
  clock?: (() => Clock | undefined) | undefined;
  /** Set if the place cannot be found again in a new process. It ends a sentence, and gives the remedy. */
  whyNoReplay?: string | undefined;
  /** What `Runner.replay` needs to run the file again. It has to be plain data. */
  describeRun(): unknown;
}

/** A replay, as its runner sees it. */
export interface Replay<Run> {
  run: Run;
  file: string;
  path: Path;
  withEarlierTests: boolean;
  /** The statement can no longer be reached. The reason follows "because". It returns only once it has been. */
  miss(reason: string): Promise<never>;
}

/** Carries a runner's coverage from a statement's process to the test's. */
export interface Coverage {
  /** In the child: what has run since the last call, as JSON data. */
  take(): unknown;
  /** In the parent. */
  add(counts: never): void;
}

/** A line from a statement's process back to the runner. */
export interface Relay {
  address: string;
  close(): void;
}

export interface Child {
  /** The global object of the statement's code. */
  seen: Global;
  isRunners(value: unknown): boolean;
  /** Ends the statement, since one of the runner's assertions has failed in it. */
  fail(error: unknown): never;
  /** Set in a fork, if the runner has opened one. */
  relayAddress: string | undefined;
}

export interface Runner {
  name: string;
  /** Matches the files of its own code. In a death child, whatever they have put in the place of Node's is taken off. */
  files: RegExp;
  /** Whether this is the file that goes from one test to the next, which must never happen in a death child. */
  isScheduler(file: string): boolean;
  /** Called as deathtest is imported, whichever runner is running. */
  attach?(seen: Global): void;
  /** Undefined unless it is this runner that is running. */
  locate(): Place | undefined;
  /** Runs the file in this new process, up to the statement. It writes no snapshot or report. */
  replay(replay: Replay<never>, relayAddress: string | undefined): Promise<unknown>;
  /** For a runner whose tests get their modules from another process. `scratch` is a path of the assertion's own. */
  openRelay?(scratch: string): Promise<Relay>;
  /** Undefined while it collects none. */
  coverage?(): Coverage | undefined;
  /** If one of its tests is running, has that wait for `verdict`, and fail if that throws or rejects. */
  holdTest?(verdict: () => unknown): void;
  /** In a death child, undoes what `files` does not show. */
  stepAside?(child: Child): void;
  /** Whether its own code threw this to fail a test, and not the code under test. */
  isOwnFailure?(error: object): boolean;
}

/** Also matches a package's parts, which are named as in jest-circus and @jest/console. */
export const filesOfPackages = (...names: string[]): RegExp =>
  new RegExp(`/node_modules/@?(${names.join('|')})[-/](?!.*/node_modules/)`);

/** For a part that a runner of another version may lack. */
export const describeMissing = (runner: string, part: string): string =>
  `this version of ${runner} has no ${part} that deathtest knows. Update deathtest, or give the assertion a command(...).`;
