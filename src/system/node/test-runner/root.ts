// Node makes its root when the first test or hook is defined, and puts listeners on the process then.
import { nodeInternal } from '../internals.js';
import type { NodeTest } from './shapes.js';

type ErrorListener = (error: unknown) => void;

export type Harness = Pick<typeof import('node:test'), 'suite' | 'test' | 'beforeEach'>;

interface Switch {
  enable(): void;
  disable(): void;
}

let root: NodeTest | undefined;
let isInUse = false;
let idleHooks: Switch[] = [];
const errorListeners: Record<string, ErrorListener | undefined> = {};

export const usesNodeTest = (): boolean => isInUse;

/** For running tests without loading node:test itself. After `end`, it is as if none had been defined. */
export function beginRehearsal(): { harness: Harness; end(): void } | undefined {
  const harness = nodeInternal<Harness>('test_runner/harness');
  const activeHooks = nodeInternal<{ getHookArrays?(): [Switch[]] }>('async_hooks')?.getHookArrays;
  if (!harness?.suite || !activeHooks) return undefined;
  const earlier = [...activeHooks()[0]];
  function end(): void {
    isInUse = false;
    // These follow every promise for node:test, which would slow other files down.
    idleHooks = activeHooks?.()[0].filter((hook) => !earlier.includes(hook)) ?? [];
    for (const hook of idleHooks) hook.disable();
    delete process.env.NODE_TEST_WORKER_ID;
    if (root) root.subtests = [];
  }
  return { harness, end };
}

/** When a test ends, Node would go on to its neighbours, and in the end to the summary. */
export function stopScheduling(holder: NodeTest): void {
  const nothing = (): void => {};
  Object.assign(holder, {
    addReadySubtest: nothing,
    processReadySubtestRange: nothing,
    processPendingSubtests: nothing,
    isClearToSend: () => true,
  });
}

/** If a later Node hides it better, both its listener and ours hear an error, and the test still fails. */
function takeListener(event: string): ErrorListener | undefined {
  const listeners = (process as NodeJS.EventEmitter).listeners(event) as ErrorListener[];
  const found = listeners.find((listener) => `${listener}`.includes('rootTest.diagnostic'));
  if (found) process.off(event, found);
  return found;
}

/** Node knows which subtest an error comes from, and fails that one. Where it knows none, it only writes a remark. */
function isClaimedBy(listener: ErrorListener, error: unknown, remarker: NodeTest): boolean {
  const { exitCode } = process;
  let isClaimed = true;
  remarker.diagnostic = () => {
    isClaimed = false;
  };
  try {
    listener(error);
  } catch {
    isClaimed = false;
  }
  Reflect.deleteProperty(remarker, 'diagnostic');
  process.exitCode = exitCode;
  return isClaimed;
}

/** Gives whether node:test has failed one of its tests with a stray error. */
export function offerToNodeTest(event: string, error: unknown): boolean {
  const listener = errorListeners[event];
  return root !== undefined && listener !== undefined && isClaimedBy(listener, error, root);
}

/** A preload module makes the root before the test file is known, so this is called for each definition. */
export function takeOverRoot(found: NodeTest, job: { file: string; workerId: number } | undefined): void {
  // Snapshots are found by it.
  if (job) found.entryFile = job.file;
  isInUse = true;
  for (const hook of idleHooks.splice(0)) hook.enable();
  // The context's `workerId` reads it, in the versions that have one.
  if (job) process.env.NODE_TEST_WORKER_ID = `${job.workerId}`;
  if (root === found) return;
  root = found;
  stopScheduling(found);
  found.reporter.unpipe().removeAllListeners('test:fail');
  process.off('beforeExit', found.harness.teardown);
  for (const event of ['uncaughtException', 'unhandledRejection'])
    errorListeners[event] = takeListener(event);
}
