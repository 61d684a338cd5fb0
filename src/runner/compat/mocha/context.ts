// mocha's `this`, and the objects that it leads to.
import { inspect } from 'node:util';
import { inherited, type Suite, type Test, timeoutOf } from '../../define/tree.js';
import type { Activity } from '../../execute/activity.js';
import { currentActivity } from '../../execute/current-activity.js';
import { skip } from '../../execute/test-api.js';

const UNITS: Record<string, number> = { '': 1, ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const DEFAULT_SLOW_MS = 75;

const running = (): Activity => currentActivity() as Activity;

function toMilliseconds(given: number | string): number {
  if (typeof given === 'number' && !Number.isNaN(given)) return Math.max(given, 0);
  if ((given as unknown) === false) return 0;
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*(ms|s|m|h|)[a-z]*$/.exec(String(given)) ?? [];
  if (amount === undefined)
    throw new TypeError(`${inspect(given)} is not a time. Give milliseconds, or '2s'.`);
  return Number(amount) * (UNITS[unit] as number);
}

/** Each method reads a setting when given nothing, and otherwise sets it. */
class Handle {
  readonly #node: Suite | Test;

  constructor(node: Suite | Test) {
    this.#node = node;
  }

  get title(): string {
    return this.#node.title;
  }

  get file(): string | undefined {
    return this.#node.location?.file;
  }

  get parent(): SuiteHandle | undefined {
    return this.#node.parent && new SuiteHandle(this.#node.parent);
  }

  get ctx(): Context {
    return contextOf(this.#node.kind === 'suite' ? this.#node : this.#node.parent);
  }

  titlePath(): string[] {
    const { parent, title } = this.#node;
    return parent ? [...new SuiteHandle(parent).titlePath(), title] : [];
  }

  fullTitle(): string {
    return this.titlePath().join(' ');
  }

  /** How a hook fails its test without throwing. */
  error(error?: unknown): void {
    if (error) running().recordThrown(error);
  }

  timeout(): number;
  timeout(time: number | string): this;
  timeout(time?: number | string): number | this {
    if (time === undefined) return timeoutOf(this.#node, running().settings);
    this.#node.options[this.#node.kind === 'test' ? 'bodyTimeout' : 'timeout'] = toMilliseconds(time);
    const activity = currentActivity();
    if (activity?.test?.node === this.#node && activity.phase === 'body')
      activity.restartClock(toMilliseconds(time));
    return this;
  }

  slow(): number;
  slow(time: number | string): this;
  slow(time?: number | string): number | this {
    if (time === undefined) return inherited(this.#node, 'slow') ?? DEFAULT_SLOW_MS;
    this.#node.options.slow = toMilliseconds(time);
    return this;
  }

  retries(): number;
  retries(count: number): this;
  retries(count?: number): number | this {
    if (count === undefined) return inherited(this.#node, 'retries') ?? running().settings.retries;
    if (!Number.isInteger(count)) throw new TypeError(`retries takes a whole number, not ${inspect(count)}.`);
    this.#node.options.retries = Math.max(count, 0);
    this.#node.options.retryInPlace = true;
    const activity = currentActivity();
    if (activity?.test?.node === this.#node) activity.note({ type: 'retries', count: Math.max(count, 0) });
    return this;
  }
}

export class SuiteHandle extends Handle {
  readonly #suite: Suite;

  constructor(suite: Suite) {
    super(suite);
    this.#suite = suite;
  }

  get tests(): TestHandle[] {
    return this.#suite.children.flatMap((child) => (child.kind === 'test' ? handleOf(child) : []));
  }

  get suites(): SuiteHandle[] {
    return this.#suite.children.flatMap((child) => (child.kind === 'suite' ? new SuiteHandle(child) : []));
  }
}

/** `this.test` in a `before` or `after` hook. Its parent is the suite that the hook is in. */
class HookHandle extends SuiteHandle {
  readonly #holder: SuiteHandle;

  constructor(suite: Suite) {
    super(suite);
    this.#holder = new SuiteHandle(suite);
  }

  override get parent(): SuiteHandle {
    return this.#holder;
  }
}

export class TestHandle extends Handle {
  readonly #test: Test;

  constructor(test: Test) {
    super(test);
    this.#test = test;
  }

  get #lastRun(): Activity | undefined {
    return this.#test.lastRun as Activity | undefined;
  }

  /** Set once the body has run in this process. */
  get state(): 'passed' | 'failed' | 'pending' | undefined {
    const activity = this.#lastRun;
    if (!activity) return this.#test.modifier === 'skip' || !this.#test.callback ? 'pending' : undefined;
    if (!activity.ended && activity.phase !== 'afterEach') return undefined;
    if (activity.failed) return 'failed';
    return activity.hasRecorded('skip') ? 'pending' : 'passed';
  }

  get err(): unknown {
    return this.#lastRun?.thrown;
  }

  currentRetry(): number {
    return currentActivity()?.test?.failedAttempts ?? 0;
  }

  skip(): never {
    return skip();
  }
}

/** The `this` of hooks and tests. What a hook puts on it reaches the suites within. */
export interface Context {
  timeout(): number;
  timeout(time: number | string): this;
  slow(): number;
  slow(time: number | string): this;
  retries(): number;
  retries(count: number): this;
  skip(reason?: string): never;
  readonly test: TestHandle | SuiteHandle;
  readonly currentTest: TestHandle | undefined;
  // biome-ignore lint/suspicious/noExplicitAny: suites keep whatever they like here
  [name: string]: any;
}

export function handleOf(test: Test): TestHandle {
  test.handle ??= new TestHandle(test);
  return test.handle as TestHandle;
}

function runningHandle(): TestHandle | SuiteHandle {
  const { test, suite } = running();
  return test ? handleOf(test.node) : new HookHandle(suite);
}

function forwarding(name: 'slow' | 'retries'): (value?: number) => unknown {
  return function (this: unknown, value) {
    if (value === undefined) return runningHandle()[name]();
    runningHandle()[name](value);
    return this;
  };
}

/** A getter that gives way to an assignment, because a suite may keep its own data under the same name. */
function overridable(name: string, get: () => unknown): PropertyDescriptorMap {
  function set(this: object, value: unknown): void {
    Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
  }
  return { [name]: { get, set } };
}

const baseContext: object = Object.defineProperties(
  {
    timeout(time?: number | string): unknown {
      if (time === undefined) return running().timeout;
      running().restartClock(toMilliseconds(time));
      return this;
    },
    slow: forwarding('slow'),
    retries: forwarding('retries'),
    skip: (reason?: string) => skip(reason),
    runnable: runningHandle,
  },
  {
    ...overridable('test', runningHandle),
    ...overridable('currentTest', () => (running().test ? runningHandle() : undefined)),
  },
);

const { create } = Object;

function contextOf(suite: Suite): Context {
  suite.context ??= create(suite.parent ? contextOf(suite.parent) : baseContext);
  return suite.context as Context;
}

/** The `this` for a body or hook that is about to be called. */
export function enterContext(suite: Suite): Context {
  const activity = currentActivity();
  if (activity?.test) activity.test.node.lastRun = activity;
  return contextOf(suite);
}
