import type { Part } from '../protocol/results.js';
import type { Style, TestSettings } from '../protocol/settings.js';

/** What a death assertion needs from the runner. */
export interface StatementHost {
  readonly style: Style;
  /** Names the scope alike in a process and in its replay. */
  readonly replayKey: string;
  /** Milliseconds until the current body or hook times out. */
  remainingTime(): number;
  /** Whether the scope is a test, and no timer is set but the runner's own. */
  isQuietTest(): boolean;
  /** A path that nothing else uses, in a folder that the runner removes. */
  scratchPath(): string;
  /** The runner kills this process group if the test ends before `untrack`. */
  track(pid: number, parent: number): void;
  untrack(pid: number): void;
  noteFallback(cause: string): void;
  /** How to start a process that replays this scope. `statement` reaches the death module there. */
  replayProgram(
    path: string,
    statement: unknown,
  ): { file: string; args: readonly string[]; env: NodeJS.ProcessEnv; cwd: string };
  /** In the child: the runner stops handling errors, and `scope` takes over. */
  stepAside(scope: Scope): void;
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
