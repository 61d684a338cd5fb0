// The suites, tests and hooks of a file, as it defined them.
import type { Location } from '../../common/protocol/results.js';
import type { Isolation, Style, TestSettings } from '../../common/protocol/settings.js';

export interface TestOptions {
  /** Milliseconds for the body, and for each hook; 0 for none. */
  timeout?: number;
  /** How often a failed test runs again, each time in a new process. */
  retries?: number;
  /** Runs beside its concurrent neighbours. */
  concurrent?: boolean;
  /** How the test and its death statements get their processes. */
  style?: Style;
}

export interface SuiteOptions extends TestOptions {
  isolation?: Isolation;
}

/** Options, with those that only the handles of `compat` can set. */
export interface NodeOptions extends SuiteOptions {
  slow?: number;
  /** A test's `.timeout()`, which leaves its hooks alone. */
  bodyTimeout?: number;
  /** In a shared process, a retry follows at once and there, and not in a new process. */
  retryInPlace?: boolean;
  /** How many `concurrent` tests run at a time, if fewer than usual. */
  atOnce?: number;
}

export type Modifier = 'skip' | 'todo' | 'only';
export type HookType = 'beforeAll' | 'beforeEach' | 'afterEach' | 'afterAll';
export type Callback = (this: unknown, done?: (error?: unknown) => void) => unknown;

/** Gives the `this` for a test or hook of the suite. */
export type ThisIn = (suite: Suite) => object;

export interface Hook {
  callback: Callback;
  thisIn?: ThisIn;
  timeout: number | undefined;
  location: Location | undefined;
}

export interface TreeNode {
  title: string;
  options: NodeOptions;
  modifier: Modifier | undefined;
  /** Why it is skipped. */
  reason?: string | undefined;
  location: Location | undefined;
}

export interface Test extends TreeNode {
  kind: 'test';
  parent: Suite;
  callback: Callback | undefined;
  thisIn: ThisIn | undefined;
  /** The activity of its latest attempt in this process, which `compat` reads its state from. */
  lastRun?: object | undefined;
  /** What `compat` gives out for it, made on first use. */
  handle?: object;
}

/** What sets an instance of a parameterised or typed suite apart. */
export interface Instance {
  /** Its part of an id, in place of the one made from its title. Empty for none. */
  segment?: string;
  /** Follows the names of its tests. */
  suffix?: string;
  valueParam?: string;
  typeParam?: string;
}

export interface Suite extends TreeNode {
  kind: 'suite';
  /** Its position in the order of definition. The file itself is 0. */
  key: number;
  parent: Suite | undefined;
  /** From the file down to itself. */
  lineage: Suite[];
  children: (Suite | Test)[];
  hooks: Record<HookType, Hook[]>;
  instance: Instance;
  /** For a fixture's tests that are written in another suite than the fixture: the suite that gives them their ids. */
  namedAfter?: Suite;
  /** The `this` of its hooks and tests, made on first use. */
  context?: object | undefined;
}

/** The nearest setting of an option, going outwards. */
export function inherited<Name extends keyof NodeOptions>(node: Suite | Test, name: Name): NodeOptions[Name] {
  for (let at: Suite | Test | undefined = node; at; at = at.parent) {
    if (at.options[name] !== undefined) return at.options[name];
  }
  return undefined;
}

export function timeoutOf(node: Suite | Test, settings: TestSettings): number {
  return node.options.bodyTimeout ?? inherited(node, 'timeout') ?? settings.timeout;
}

export function isWithin(suite: Suite, ancestor: Suite): boolean {
  return suite.lineage[ancestor.lineage.length - 1] === ancestor;
}

export function holdsTestToRun({ children }: Suite): boolean {
  return children.some((child) => {
    if (child.modifier === 'skip' || child.modifier === 'todo') return false;
    return child.kind === 'test' ? child.callback !== undefined : holdsTestToRun(child);
  });
}
