import type { Part } from '../protocol/results.js';
import type { TestSettings } from '../protocol/settings.js';

/** What is running now, as assertions and mocks see it. */
export interface Scope {
  /** `test` spans `beforeEach`, the body and `afterEach`. `suite` is one `beforeAll` or `afterAll`. */
  readonly kind: 'load' | 'suite' | 'test' | 'statement' | 'environment';
  /** For a `statement`, the scope of its death assertion. Mocks tell concurrent tests apart by it. */
  readonly parent?: Scope | undefined;
  readonly settings: TestSettings;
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

let findScope: () => Scope | undefined = () => undefined;

/** Undefined outside the runner. */
export function currentScope(): Scope | undefined {
  return findScope();
}

export function provideScopes(find: () => Scope | undefined): void {
  findScope = find;
}
