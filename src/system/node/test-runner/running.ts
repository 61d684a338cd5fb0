// Under `node --test`: finds the test or hook that is running. Only Node 24 has a public way to ask, and none to get from
// its answer to the test's place in the file.
import { type AsyncLocalStorage, executionAsyncId } from 'node:async_hooks';
import { hasVariableInScope, readVariableInScope } from '../hidden-values.js';
import { builtinList, internalModule } from '../internals.js';
import { hasLoadedBuiltin } from '../loaded-builtins.js';
import { lineageOf, type NodeTest } from './shapes.js';

interface Harness {
  root: NodeTest;
  /** The test or hook whose async context this is. Before Node 24, one that awaits another's promise gets that one's. */
  byContext(): NodeTest | undefined;
}

let harness: Harness | undefined;

export const isNodeTestLoaded = (): boolean => hasLoadedBuiltin('internal/test_runner/harness');

function readHarness(name: string): unknown {
  return readVariableInScope(internalModule<{ test: object }>('test_runner/harness').test, name);
}

function findContextReader(): Harness['byContext'] | undefined {
  const storage = readHarness('testStorage') as AsyncLocalStorage<NodeTest> | undefined;
  if (storage) return () => storage.getStore();
  const resources = readHarness('testResources') as Map<number, NodeTest> | undefined;
  return resources && (() => resources.get(executionAsyncId()));
}

function findHarness(): Harness | undefined {
  const root = harness || !builtinList() ? undefined : (readHarness('globalRoot') as NodeTest | undefined);
  if (root) harness = { root, byContext: findContextReader() ?? (() => undefined) };
  return harness;
}

/** For `deathtest doctor`, which must define no test. The root is made only for the first, so its name has to do. */
export function canFindRunning(): boolean {
  const { test } = internalModule<{ test: object }>('test_runner/harness');
  return hasVariableInScope(test, 'globalRoot') && findContextReader() !== undefined;
}

const isRunning = (test: NodeTest): boolean => test.startTime !== null && !test.finished;
const isHookRunning = (hook: NodeTest): boolean => hook.startTime !== null && !hook.passed && !hook.error;

export interface Running {
  /** The test, suite or root. */
  holder: NodeTest;
  /** The holder, or one of its hooks. */
  step: NodeTest;
}

function descend(holder: NodeTest, inContext: NodeTest | undefined): Running | undefined {
  const { before, after } = holder.hooks;
  // A test that waits for such a hook counts as running too.
  const hook = [...before, ...after].find(isHookRunning);
  if (hook) return { holder, step: hook };
  const running = holder.subtests.filter(isRunning);
  const mayOverlap = running.length > 1 || (running.length === 1 && holder.concurrency > 1);
  const next = mayOverlap
    ? running.find((test) => inContext && lineageOf(inContext).includes(test))
    : running[0];
  if (next) return descend(next, inContext);
  const step = inContext?.hookType ? inContext : holder;
  return mayOverlap && inContext !== holder ? undefined : { holder, step };
}

/** `'nothing'` before any test is defined, and undefined in a hook that may be for any of several concurrent tests. */
export function findRunning(): Running | 'nothing' | undefined {
  const found = findHarness();
  return found ? descend(found.root, found.byContext()) : 'nothing';
}
